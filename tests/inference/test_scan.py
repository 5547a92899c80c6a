"""The scan's fast paths, against direct sums over the samples."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special

import cwbayes
from cwbayes.inference import analysis
from cwbayes.inference.mixture.approximate.amplitude_table import AmplitudeTable
from cwbayes.inference.mixture.approximate.loud_signal import weighted_samples
from cwbayes.inference.mixture.strata import Strata
from cwbayes.inference.modulations.timing.scan import bands
from cwbayes.inference.modulations.timing.scan.lattice import Lattice
from drifting import noise, star

SPIN = {"F0": 1e-3, "F1": 2e-10}
ORBIT = {"BINARY": "ELL1", "PB": 0.3, "A1": 2.0, "TASC": 57277, "EPS1": 0, "EPS2": 0}


def lattice_for(monkeypatch, pulsar, data, vary, **options):
    """The samples and the lattice that `infer` would scan."""
    monkeypatch.setattr(analysis, "Posterior", lambda problem, **_: problem)
    problem = cwbayes.infer(data, pulsar, vary=vary, **options)
    samples = weighted_samples(problem)
    return samples, Lattice(samples, problem.modulation.windows)


def assert_matches_direct_sums(samples, lattice):
    """The totals of noise have a standard deviation of one in each part."""
    scanned = bands.scan_lattice(samples, lattice, progress=False)
    rows = np.random.default_rng(0).choice(len(scanned.centres), 200)
    harmonics = zip(samples, lattice.cycles, scanned.totals, strict=True)
    for one, cycles, totals in harmonics:
        phasors = np.exp(-2j * np.pi * scanned.centres[rows] @ cycles)
        errors = np.abs(totals[:, rows] - one.overlaps @ phasors.T)
        assert np.sqrt(np.mean(errors**2)) < 0.02


def test_nearby_rows_share_a_pass_in_each_of_several_bands(monkeypatch):
    pulsar = star(PEPOCH=57282)
    data = [noise(pulsar, "H1", hours=240), noise(pulsar, "L1", hours=200, seed=1)]
    monkeypatch.setattr(bands, "_BAND_LENGTHS", (4000,))
    samples, lattice = lattice_for(monkeypatch, pulsar, data, SPIN)

    tiling = bands.choose_tiling(samples, lattice)
    assert tiling.bands_in_row > 1
    assert tiling.stride == 2
    assert 1 < len(tiling.row_groups) < lattice.row_count / 4
    assert_matches_direct_sums(samples, lattice)


def test_rows_that_differ_in_a_quick_orbit_do_not_share(monkeypatch):
    pulsar = star(**ORBIT)
    vary = {"F0": 1e-5, "A1": 0.01}
    samples, lattice = lattice_for(monkeypatch, pulsar, noise(pulsar, hours=480), vary)

    assert len(bands.choose_tiling(samples, lattice).row_groups) == lattice.row_count
    assert_matches_direct_sums(samples, lattice)


def test_a_few_distant_samples_are_not_interpolated(monkeypatch):
    pulsar = star()
    data = noise(pulsar, hours=240).select(np.r_[0:1400, 14_000:14_030])
    samples, lattice = lattice_for(monkeypatch, pulsar, data, {"F0": 1e-3})

    assert bands.choose_tiling(samples, lattice).stride == 1
    assert_matches_direct_sums(samples, lattice)


def test_two_harmonics_with_a_glitch_as_a_third_axis(monkeypatch):
    pulsar = star(PEPOCH=57277, GLEP_1=57278.2, GLPH_1=0.1)
    data, data_1f = (
        cwbayes.simulate(pulsar, "H1", duration_s=2 * 86400, harmonic=k, seed=k)
        for k in (2, 1)
    )
    vary = {"F0": 1e-4, "F1": 1e-10, "GLPH": None}
    samples, lattice = lattice_for(monkeypatch, pulsar, data, vary, data_1f=data_1f)

    assert len(lattice.steps) == 3
    assert_matches_direct_sums(samples, lattice)


def test_every_cell_is_kept_once_or_stood_for(monkeypatch):
    pulsar = star(PEPOCH=57277)
    monkeypatch.setattr(bands, "_BAND_LENGTHS", (500,))
    samples, lattice = lattice_for(monkeypatch, pulsar, noise(pulsar), SPIN)

    whole = bands.scan_lattice(samples, lattice, progress=False)
    cell_count = len(np.unique(lattice.whitened(whole.centres).round(3), axis=0))
    assert cell_count == len(whole.centres) >= lattice.row_count * lattice.row_length
    priors = lattice.prior_masses(whole.centres, np.zeros(cell_count))
    assert priors.sum() == pytest.approx(1, abs=1e-4)

    monkeypatch.setattr(bands, "_FAINT_CELLS_KEPT", 2000)
    thinned = bands.scan_lattice(samples, lattice, progress=False)
    assert len(thinned.centres) < cell_count / 3
    assert thinned.multiplicities.sum() == pytest.approx(cell_count, rel=0.03)


def test_memory_is_bounded_when_every_cell_is_bright(monkeypatch):
    pulsar = star(PEPOCH=57277)
    data = noise(pulsar)
    understated = cwbayes.HeterodynedData(data.times_gps, data.values, "H1", 0.2)
    arguments = monkeypatch, pulsar, understated, SPIN
    samples, lattice = lattice_for(*arguments, likelihood="gaussian")
    whole = bands.scan_lattice(samples, lattice, progress=False)

    monkeypatch.setattr(bands, "_MOST_CELLS_KEPT", 200)
    few = bands.scan_lattice(samples, lattice, progress=False)
    assert len(few.centres) < 400 < len(whole.centres) / 10
    assert np.abs(few.totals).max() == np.abs(whole.totals).max()


def test_a_heavy_cell_is_its_own_member():
    strata = Strata(np.array([1, 0]), np.array([0.88, 1.0]), np.linspace(0, 1, 33))
    assert list(strata.rows[strata.member_of_cell]) == [0, 1]
    assert strata.shares == pytest.approx([0.88, 0.12], abs=1 / 64)


def test_strata_are_split_only_where_the_members_disagree():
    cumulative = np.arange(1, 10_001) / 10_000
    strata = Strata(np.arange(10_000), cumulative, np.linspace(0, 1, 101))
    is_noisy = strata.rows > 8000
    values = strata.rows / 1e4 + is_noisy * np.random.default_rng(0).normal(size=100)

    finer = strata.split(strata.variances(values))
    new_rows = np.setdiff1d(finer.rows, strata.rows)
    assert len(new_rows) > 20
    assert new_rows.min() > 7000
    assert finer.shares.sum() == pytest.approx(1)


@given(
    snr=st.floats(0, 15),
    ln_energy=st.floats(-12, 2),
    h0_max=st.sampled_from([None, 50.0]),
)
def test_the_table_matches_the_integral(snr, ln_energy, h0_max):
    prior = cwbayes.Prior(h0_max=h0_max)
    sigma = np.exp(-ln_energy / 2) / 1000

    def scaled_integrand(x):
        return np.exp(-((x - snr) ** 2) / 2) * special.i0e(x * snr)

    integral, _ = integrate.quad(scaled_integrand, 0, snr + 10)
    expected = np.log(integral * sigma / (h0_max or 1)) + snr**2 / 2
    table = AmplitudeTable(prior, norm=1e6)
    (found,) = table.ln_integrals(np.array([snr**2]), np.exp([ln_energy]))
    assert found == pytest.approx(expected, abs=0.02)


def test_the_table_does_not_depend_on_what_it_was_asked_before():
    """Threads share a table, and one seed must still give one result."""
    faint = np.array([4.0, 9.0]), np.ones(2)
    table = AmplitudeTable(cwbayes.Prior(), norm=1.0)
    before = table.ln_integrals(*faint)
    table.ln_integrals(np.array([1e4]), np.ones(1))
    np.testing.assert_array_equal(table.ln_integrals(*faint), before)
