"""Timing offsets, two harmonics and sky shifts, taken together."""

import csv
import json
import math
import signal as signals
import subprocess
from dataclasses import replace

import h5py
import numpy as np
import pytest
from scipy import special, stats

import cwbayes
from cwbayes import FirstHarmonic, InputError, Prior, Signal, infer
from cwbayes.inference.mixture import members, mixed_draws
from cwbayes.inference.mixture.strata import hilbert_distances
from cwbayes.inference.modulations.timing.modulation import TimingOffsets
from drifting import elapsed_s, middles, noise, par_phase, star
from processes import CWBAYES, awkward_settings, environment
from reference import timing as reference
from reference.sky_shifts import shifted_data
from support import START_GPS

PULSAR = star(PEPOCH=57277)


def observe(pulsar, detector, harmonic, signal, first, cycles_of, seed, bin_s=600):
    """A day of B_k, in which the signal's phase gains ``cycles_of(data)`` at 2f."""
    options = {"start_gps": START_GPS, "duration_s": 86400, "bin_s": bin_s}
    options |= {"harmonic": harmonic}
    data = cwbayes.simulate(pulsar, detector, seed=seed, **options)
    clean = cwbayes.simulate(
        pulsar, detector, signal=signal, first_harmonic=first, sigma=0, **options
    )
    drift = np.exp(2j * np.pi * cycles_of(data) * harmonic / 2)
    values = data.values + clean.values * drift
    return cwbayes.HeterodynedData(
        data.times_gps, values, detector, data.sigmas, data.provenance
    )


def spinning_faster(delta_f0):
    return lambda data: 2 * delta_f0 * elapsed_s(PULSAR, data)


@pytest.fixture(scope="module")
def reference_run(shared, tmp_path_factory):
    """The reference case's own command, with sky shifts too."""
    folder = shared / "reference/models"
    case = json.loads((folder / "answers.json").read_text())["harmonics_and_frequency"]
    out = tmp_path_factory.mktemp("combined")
    words = [*case["command"].split(), "--sky-shifts", "2", "--json", "--out", out]

    def ignore_children():
        signals.signal(signals.SIGCHLD, signals.SIG_IGN)  # as some schedulers do

    result = subprocess.run(
        [*CWBAYES, *words],
        cwd=folder,
        capture_output=True,
        check=True,
        env=environment(**awkward_settings(tmp_path_factory.mktemp("user"))),
        preexec_fn=ignore_children,
    )
    return case["answers"], json.loads(result.stdout), out


def test_two_harmonics_with_an_unknown_frequency_match_the_reference(reference_run):
    answers, summary, _ = reference_run
    for path, (expected, standard_error) in answers.items():
        value = summary
        for key in path.split("."):
            value = value[key]
        assert value == pytest.approx(expected, abs=3 * standard_error, rel=0), path
    background = summary["background"]
    assert background["observed"] == pytest.approx(summary["ln_bayes_factor"], abs=0.05)
    assert background["p_value"] == 1 / 3


def test_the_stored_file_says_what_it_holds_and_opens_whole(reference_run):
    _, summary, out = reference_run
    assert cwbayes.read_posterior(out / "posterior.h5").summary() == summary
    with h5py.File(out / "posterior.h5") as file:
        assert file.attrs["format_version"] == 3
        assert file.attrs["holds"] == "harmonics offsets sky_shifts"
        assert file.attrs["parameters"].split() == list(summary["parameters"])


def test_samples_csv_has_every_parameter_to_every_digit(reference_run):
    _, summary, out = reference_run
    with (out / "samples.csv").open(newline="") as stream:
        header, *rows = csv.reader(stream)
    assert header == list(summary["parameters"])
    with h5py.File(out / "posterior.h5") as file:
        for name, column in zip(header, np.array(rows, float).T, strict=True):
            np.testing.assert_array_equal(column, file[f"samples/{name}"])


def test_plots_take_every_parameter(reference_run):
    _, summary, out = reference_run
    stems = {path.stem for path in out.glob("*.pdf")}
    assert stems == {"corner", "harmonics", "offsets", "background"}

    posterior = cwbayes.read_posterior(out / "posterior.h5")
    corner = cwbayes.plot.plot_corner(posterior)
    labels = [axes.get_xlabel() for axes in corner.axes[-7:]]
    assert len(corner.axes) == 7 * 8 // 2
    assert "C_{21}" in labels[4] and labels[6] == "ΔF0 ($10^{-6}$ Hz)"

    (axes,) = cwbayes.plot.plot_contours(posterior, "h0", "delta_F0").axes
    low, high = axes.get_ylim()
    assert low < summary["parameters"]["delta_F0"]["q50"] / 1e-6 < high < low + 4
    with pytest.raises(InputError, match="Did you mean 'delta_F0'"):
        cwbayes.plot.plot_contours(posterior, "h0", "deltaF0")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("h0", "c21", "likelihood"),
    [(0.0, 0.0, "gaussian"), (150.0, 300.0, "student-t")],
    ids=["noise", "loud"],
)
def test_two_harmonics_with_offsets_agree_with_the_plain_sum(h0, c21, likelihood):
    """One of the two detectors has no first harmonic."""
    signal = Signal(h0, math.cos(1.1), 0.2, 1.0)
    true_f0 = 4e-6
    window = 5e-6
    sets = [
        observe(
            PULSAR, name, k, signal, FirstHarmonic(c21), spinning_faster(true_f0), i
        )
        for i, (name, k) in enumerate([("H1", 2), ("L1", 2), ("H1", 1)])
    ]
    bounds = {"h0_max": 10 + 2 * h0, "c21_max": 40 + 2 * c21}
    posterior = infer(
        sets[:2],
        PULSAR,
        data_1f=sets[2],
        likelihood=likelihood,
        **bounds,
        vary={"F0": window},
    )

    centre, reach = (true_f0, 4e-8) if h0 else (0.0, window)
    offsets = middles(centre - reach, centre + reach, 16)
    templates = []
    for f0 in offsets:
        phases = [
            (one.harmonic * f0 * elapsed_s(PULSAR, one), one.harmonic * f0 * 600)
            for one in sets
        ]
        templates.append(reference.template(posterior, sets, phases))
    priors = np.full(len(offsets), reach / window / len(offsets))
    second = reference.mixture(templates, priors)
    first = reference.mixture(templates, priors, harmonic=1)
    assert posterior.ln_bayes_factor == pytest.approx(second.ln_evidence, abs=0.02)
    assert posterior.upper_limit() == pytest.approx(second.limit, rel=0.007)
    assert posterior.quantile("c21", 0.95) == pytest.approx(first.limit, rel=0.015)


def test_with_a_first_harmonic_a_glitch_is_free_over_a_whole_rotation(monkeypatch):
    """A step of 0.4 rotations looks like one of -0.1 at twice the spin frequency."""
    # Only the offset's draws are read, and they need few members.
    monkeypatch.setattr(mixed_draws, "_MOST_PROXIES", 2)
    monkeypatch.setattr(members, "_FEW_STRATA", 12)
    pulsar = star(GLEP_1=57277.5, GLPH_1=0)
    glitched = star(GLEP_1=57277.5, GLPH_1=0.4)

    def cycles_of(data):
        rotations = par_phase(pulsar, glitched, data)[0] / 2
        return 2 * (rotations - np.rint(rotations))

    signal = Signal(12.0, math.cos(1.1), 0.2, 1.0)
    data, data_1f = (
        observe(pulsar, "H1", k, signal, FirstHarmonic(16.0), cycles_of, k)
        for k in (2, 1)
    )
    options = {"likelihood": "gaussian", "vary": {"GLPH": None}}
    both = infer(data, pulsar, data_1f=data_1f, c21_max=40, **options)
    low, high = both.interval("delta_GLPH_1", 0.999)
    assert 0.3 < low < 0.4 < high
    alone = infer(data, pulsar, **options)
    assert alone.mean("delta_GLPH_1") == pytest.approx(-0.1, abs=0.05)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("extension", ["vary", "data_1f"])
def test_shifted_odds_are_those_of_data_heterodyned_for_that_position(extension):
    signal = Signal(0.0)
    sets = [
        observe(PULSAR, name, k, signal, None, spinning_faster(0), seed, bin_s=120)
        for seed, (name, k) in enumerate([("H1", 2), ("L1", 2), ("H1", 1)])
    ]

    def analysed(sets, **options):
        if extension == "vary":
            return infer(sets[:2], PULSAR, h0_max=10, vary={"F0": 1e-5}, **options)
        options |= {"data_1f": sets[2], "c21_max": 50}
        return infer(sets[:2], PULSAR, h0_max=10, **options)

    posterior = analysed(sets, sky_shifts=2)
    background = posterior.background
    assert background.observed == pytest.approx(posterior.ln_coherence_odds, abs=0.05)
    for value, position in zip(
        background.values, background.positions_rad, strict=True
    ):
        shifted = [shifted_data(one, PULSAR, *position) for one in sets]
        assert analysed(shifted).ln_coherence_odds == pytest.approx(value, abs=0.07)


def test_no_shift_finds_the_source_again_through_an_offset():
    """An offset in F0 can stand in for the Doppler shift of a nearby position."""
    signal = Signal(4.0, 0.3, 0.2, 1.0)
    data = observe(PULSAR, "H1", 2, signal, None, spinning_faster(0), 0, bin_s=120)
    options = {"likelihood": "gaussian", "h0_max": 20, "sky_shifts": 100}
    with pytest.warns(cwbayes.CWBayesWarning, match="hold only"):
        background = infer(data, PULSAR, vary={"F0": 1e-4}, **options).background
    assert 3 < len(background.values) < 30
    assert background.values.max() < background.observed / 2


@pytest.mark.slow
def test_p_values_with_offsets_are_uniform_on_noise(trials=16, shifts=3):
    def p_value(rng, h0=0.0):
        signal = Signal(h0, 0.8)
        data = observe(PULSAR, "H1", 2, signal, None, spinning_faster(5e-6), rng, 300)
        options = {"likelihood": "gaussian", "h0_max": 100, "vary": {"F0": 1e-5}}
        seed = int(rng.integers(2**31))
        background = infer(
            data, PULSAR, sky_shifts=shifts, seed=seed, **options
        ).background
        return background.p_value - rng.random() / (shifts + 1)  # spread over its step

    on_noise = cwbayes.run_trials(p_value, trials, 0, progress=False)
    assert stats.kstest(on_noise, "uniform").pvalue > 0.01
    loud = cwbayes.run_trials(lambda rng: p_value(rng, 3.0), 6, 0, progress=False)
    assert stats.kstest(loud, "uniform").pvalue < 1e-3


def test_unbounded_amplitudes_get_bounds_for_the_shifts_alone():
    data, data_1f = (noise(PULSAR, seed=seed) for seed in (0, 1))
    posterior = infer(data, PULSAR, data_1f=data_1f, sky_shifts=1)
    background = posterior.background
    assert posterior.ln_bayes_factor is None and posterior.c21_max is None
    bounds = {"h0_max": background.h0_max, "c21_max": background.c21_max}
    bounded = infer(data, PULSAR, data_1f=data_1f, **bounds)
    assert background.observed == pytest.approx(bounded.ln_bayes_factor, abs=0.01)


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("width", [3e-4, 3e-3, 0.05])
@pytest.mark.parametrize("vary", [None, {"F0": 1e-15}], ids=str)
def test_either_spin_gives_the_same_evidence_by_every_route(width, vary):
    """The evidence is the mean of those for the two spins, each with a single peak."""
    data = noise(star(), hours=48)
    prior = Prior(h0_max=10, iota=(1.0, width))
    mirrored = replace(prior, iota=(math.pi - 1.0, width))
    each = [infer(data, star(), prior=one).ln_bayes_factor for one in (prior, mirrored)]
    expected = special.logsumexp(each, b=0.5)

    either = replace(prior, either_spin=True)
    posterior = infer(data, star(), prior=either, vary=vary, sky_shifts=1)
    assert posterior.ln_bayes_factor == pytest.approx(expected, abs=3e-3)
    assert posterior.background.observed == pytest.approx(expected, abs=3e-3)


class TestRefusalsComeBeforeAnyWork:
    @pytest.fixture(autouse=True)
    def no_work(self, monkeypatch):
        def fail(*arguments):
            pytest.fail("the work began")

        monkeypatch.setattr(TimingOffsets, "propose", fail)
        monkeypatch.setattr("cwbayes.inference.analysis.choose_sky_shifts", fail)

    def test_one_detector_that_needs_more_templates_than_the_network(
        self, o1_folder, monkeypatch
    ):
        monkeypatch.setattr(
            "cwbayes.inference.modulations.timing.scan.steps.MOST_ON_GRID", 2e8
        )
        folder = o1_folder
        crab = cwbayes.read_par(folder / "J0534+2200.par")
        data = [
            cwbayes.read_heterodyned(folder / f"O1_Crab_{name}.txt.gz", detector=name)
            for name in ("H1", "L1")
        ]
        with pytest.raises(InputError, match=r"\(H1\).* 2\.\d+e\+08 independent"):
            infer(data, crab, vary={"F0": 2e-3, "F1": 3.7e-11})

    def test_too_many_shifts_of_a_wide_search(self):
        data = noise(PULSAR, hours=240)
        with pytest.raises(InputError, match=r"about \d+.* hours.* at most \d+"):
            infer(data, PULSAR, vary={"F0": 1e-3, "F1": 1e-9}, sky_shifts=20_000)


def test_the_hilbert_curve_fills_the_square_in_steps_between_neighbours():
    x, y = np.indices((256, 256)).reshape(2, -1)
    distances = hilbert_distances((x + 0.5) / 256, (y + 0.5) / 256)
    order = np.argsort(distances)
    np.testing.assert_array_equal(distances[order], np.arange(256**2))
    assert (np.abs(np.diff(x[order])) + np.abs(np.diff(y[order])) == 1).all()
