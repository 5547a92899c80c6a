"""The heterodyne from strain to B_k and σ_k, by each of its methods."""

import types
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cwbayes
from support import INJECTION, PAR, START_GPS, par_with

PULSAR = cwbayes.parse_par(PAR)
RATE_HZ = 512
METHODS = [{"method": "fast"}, {"method": "direct"}, {"method": "direct", "stages": 2}]

# The noise here has a spectral density of 1, which no detector has.
pytestmark = pytest.mark.filterwarnings("ignore:.*noisier than H1 can be")


def noise(seconds, seed=0):
    """White noise, with a one-sided spectral density of 1."""
    rng = np.random.default_rng(seed)
    return rng.normal(0, np.sqrt(RATE_HZ / 2), seconds * RATE_HZ)


def heterodyne(strain, **options):
    if isinstance(strain, np.ndarray):
        strain = cwbayes.Strain(strain, START_GPS, RATE_HZ, simulated=True)
    return cwbayes.heterodyne_strain(strain, PULSAR, "H1", **options)[0]


SHORT = noise(700)
WHOLE = heterodyne(SHORT)


def test_the_chain_equals_the_papers_steps_done_by_hand():
    from scipy import signal

    knots = np.arange(701.0)
    at_knots = cwbayes.PhaseModel(PULSAR, "H1").rotation_cycles(START_GPS + knots)
    wander = np.unwrap(at_knots - PULSAR.f0_hz * knots, period=1)
    elapsed_s = np.arange(len(SHORT)) / RATE_HZ
    rotations = np.interp(elapsed_s, knots, wander) + PULSAR.f0_hz * elapsed_s

    samples = SHORT * np.exp(-4j * np.pi * rotations)
    butterworth = signal.butter(3, 0.25, fs=RATE_HZ, output="sos")
    for _ in range(3):
        samples = signal.sosfilt(butterworth, samples)

    # The filters delay the signal by 16 samples at 4 Hz. A minute is 240 samples.
    resampled = samples[:: RATE_HZ // 4][16:]
    expected = resampled[240:2640].reshape(-1, 240).mean(axis=1)

    found = heterodyne(SHORT, method="direct").values
    assert found == pytest.approx(expected, abs=1e-4 * np.std(expected))
    assert list(WHOLE.times_gps - START_GPS) == list(range(90, 690, 60))


@pytest.mark.parametrize("options", METHODS[1:], ids=str)
def test_fast_and_direct_agree(options):
    direct = heterodyne(SHORT, **options)
    tolerance = 0.05 if options.get("stages") else 1e-3
    assert np.abs(direct.values - WHOLE.values).max() < tolerance * WHOLE.sigmas.mean()
    assert direct.sigmas == pytest.approx(WHOLE.sigmas, rel=0.01)


@pytest.mark.parametrize("options", METHODS, ids=str)
@pytest.mark.parametrize(
    ("bin_s", "knee_hz", "kept_by_filters"),
    [
        (60, 0.25, 0.99),
        (1, 2, 0.94),
        (8, 0.25, 0.94),
        pytest.param(
            4, 0.25, 0.87, marks=pytest.mark.filterwarnings("ignore:.*share noise")
        ),
    ],
)
def test_white_noise_gives_the_stated_sigma(options, bin_s, knee_hz, kept_by_filters):
    data = heterodyne(noise(3000, seed=1), bin_s=bin_s, knee_hz=knee_hz, **options)
    variance = np.mean(data.sigmas**2)
    # σ² = S_n/(4Δt), less the filters' share.
    assert variance * 4 * bin_s == pytest.approx(kept_by_filters, rel=0.04)

    scatter = np.mean(np.abs(data.values) ** 2) / 2
    assert scatter == pytest.approx(variance, rel=3.5 / np.sqrt(len(data)))


def test_bins_that_share_noise_give_a_warning_of_the_right_size():
    with pytest.warns(cwbayes.CWBayesWarning, match="underestimated by 3 to 20%"):
        data = heterodyne(noise(6000, seed=1), bin_s=2)

    # Student-t takes the scatter of the bins for the noise at the signal's frequency,
    # which the filters leave whole.
    frequency_hz = np.linspace(-2, 2, 4001)
    power_gain = np.sinc(2 * frequency_hz) ** 2 / (1 + (frequency_hz / 0.25) ** 6) ** 3
    kept = 2 * np.trapezoid(power_gain, frequency_hz)
    unfiltered_std = np.sqrt(2 / (4 * 2))
    ratio = np.std(data.values) / unfiltered_std
    assert ratio == pytest.approx(np.sqrt(kept), abs=0.03)
    assert 0.80 < np.sqrt(kept) < 0.82


def test_sigmas_from_short_bins_are_as_good_as_known():
    data = heterodyne(noise(3000, seed=1), bin_s=1, knee_hz=2)
    model = cwbayes.signal_model(cwbayes.Signal(5, 1), "H1", PULSAR, data.times_gps)
    values = data.values + model
    estimated = cwbayes.HeterodynedData(
        data.times_gps, values, "H1", data.sigmas, data.provenance
    )
    known = cwbayes.HeterodynedData(data.times_gps, values, "H1", np.sqrt(0.94 / 4))
    face_on = cwbayes.Prior(iota=(0, 0.01))

    def h0_width(data):
        posterior = cwbayes.infer(data, PULSAR, likelihood="gaussian", prior=face_on)
        return np.ptp(posterior.interval("h0", 0.9))

    assert h0_width(estimated) == pytest.approx(h0_width(known), rel=0.03)


@pytest.mark.parametrize("options", METHODS, ids=str)
@pytest.mark.parametrize("offset_hz", [-96, -32, 8, 16, 64])
def test_a_loud_line_at_a_multiple_of_the_resampled_rate_does_not_alias(
    options, offset_hz
):
    model = cwbayes.PhaseModel(PULSAR, "H1")
    cycles = model.rotation_cycles([START_GPS + 350, START_GPS + 351])
    signal_hz = 2 * (51 + np.diff(cycles)[0] % 1)
    phase_rad = 2 * np.pi * (signal_hz + offset_hz) * np.arange(len(SHORT)) / RATE_HZ
    line = 1e4 * SHORT.std() * np.sin(phase_rad)

    with_line = heterodyne(SHORT + line, **options).values
    without_line = heterodyne(SHORT, **options).values
    assert np.abs(with_line - without_line).max() < 0.02 * WHOLE.sigmas.mean()


@pytest.mark.parametrize(
    ("terms", "rate_hz", "starts"),
    [
        ({"F0": 700.1}, 4096, [0]),
        (
            {
                "F0": 700.1,
                "BINARY": "BT",
                "PB": 0.1,
                "A1": 1.4,
                "ECC": 0.09,
                "T0": 57277,
                "OM": 10,
            },
            4096,
            [0, 2160],
        ),
        (
            {"F0": 29.66, "F1": -3.7e-10, "F2": 1.1e-20},
            256,
            [0, 15_000_000, 31_557_600],
        ),
        ({"F0": 1.3}, 256, [0]),
    ],
    ids=["1.4 kHz", "tight binary", "Crab over a year", "near zero frequency"],
)
def test_the_band_follows_the_signal(terms, rate_hz, starts):
    pulsar = cwbayes.parse_par(par_with(**terms) + INJECTION)

    def strain():
        for start in starts:
            yield from cwbayes.simulate_strain(
                pulsar,
                "H1",
                start_gps=START_GPS + start,
                duration_s=400,
                rate_hz=rate_hz,
            )

    (data,) = cwbayes.heterodyne_strain(strain(), pulsar, "H1")
    model = cwbayes.signal_model(pulsar.injection, "H1", pulsar, data.times_gps)
    assert len(data) == 5 * len(starts)
    assert np.abs(data.values / model - 1).max() < 1e-3


def test_two_stages_refuse_a_signal_that_leaves_their_band():
    par = par_with(F0=100, BINARY="BT", PB=0.01, A1=2, ECC=0, T0=57277, OM=0)
    pulsar = cwbayes.parse_par(par)
    strain = cwbayes.Strain(SHORT, START_GPS, RATE_HZ)
    with pytest.raises(cwbayes.InputError, match="--stages 1"):
        cwbayes.heterodyne_strain(strain, pulsar, "H1", method="direct", stages=2)


@settings(max_examples=12)
@given(
    st.lists(st.integers(1, len(SHORT) - 1), unique=True, max_size=5),
    st.sampled_from(["fast", "direct"]),
)
def test_splitting_the_strain_anywhere_changes_nothing(cuts, method):
    bounds = pairwise([0, *sorted(cuts), len(SHORT)])
    pieces = [
        cwbayes.Strain(SHORT[a:b], START_GPS + a / RATE_HZ, RATE_HZ) for a, b in bounds
    ]
    split = heterodyne(pieces[::-1], method=method)
    whole = heterodyne(SHORT, method=method)
    assert split.values == pytest.approx(whole.values, rel=1e-6)
    assert split.sigmas == pytest.approx(whole.sigmas, rel=1e-6)


def test_each_pulsar_gets_the_same_whatever_its_company_and_the_threads():
    others = [cwbayes.parse_par(par_with(F0=20 + 3 * n)) for n in range(14)]
    pulsars = [*others, PULSAR]
    strain = cwbayes.Strain(SHORT, START_GPS, RATE_HZ)
    one_thread = cwbayes.heterodyne_strain(strain, pulsars, "H1", workers=1)[-1]
    two_threads = cwbayes.heterodyne_strain(strain, pulsars, "H1", workers=2)[-1]
    assert np.array_equal(one_thread.values, two_threads.values)
    assert one_thread.values == pytest.approx(WHOLE.values, abs=1e-12)  # σ is 1


def test_samples_between_whole_seconds_keep_their_phase():
    pulsar = cwbayes.parse_par(PAR + INJECTION)
    (fine,) = cwbayes.simulate_strain(pulsar, "H1", duration_s=200, rate_hz=4 * RATE_HZ)
    shifted = cwbayes.Strain(fine.samples[1::4], START_GPS + 0.25 / RATE_HZ, RATE_HZ)
    for options in METHODS:
        (data,) = cwbayes.heterodyne_strain(shifted, pulsar, "H1", **options)
        model = cwbayes.signal_model(pulsar.injection, "H1", pulsar, data.times_gps)
        assert data.values / model == pytest.approx(1, abs=2e-3)


def test_every_second_is_accounted_for():
    samples = noise(1000)
    good = np.ones(600, dtype=bool)
    samples[200 * RATE_HZ + 7] = np.nan
    samples[900 * RATE_HZ : 903 * RATE_HZ] = 0
    good[400:410] = False
    pieces = [
        cwbayes.Strain(samples[: 600 * RATE_HZ], START_GPS, RATE_HZ, good=good),
        cwbayes.Strain(samples[580 * RATE_HZ :], START_GPS + 580, RATE_HZ),
        cwbayes.Strain(samples[: 30 * RATE_HZ], START_GPS + 1100, RATE_HZ),
    ]
    data = heterodyne(pieces, segments=[(START_GPS + 5.5, START_GPS + 2000)])
    assert list(data.times_gps - START_GPS) == [
        90,
        150,
        270,
        330,
        510,
        570,
        630,
        690,
        750,
        810,
    ]
    assert data.provenance.strain_seconds == {
        "used": 600,
        "gaps between files": 100,
        "overlap between files": 20,
        "outside the segments": 6,
        "flagged by the quality mask": 10,
        "NaN samples": 1,
        "all-zero samples": 3,
        "filter start-up and partial bins": 410,
    }


def test_a_gwpy_series_is_taken_by_its_attributes():
    t0 = types.SimpleNamespace(value=START_GPS)
    rate = types.SimpleNamespace(value=RATE_HZ)
    series = types.SimpleNamespace(
        value=SHORT, t0=t0, sample_rate=rate, name="H1:STRAIN"
    )
    assert np.array_equal(heterodyne(series).values, WHOLE.values)
    series.name = "L1:STRAIN"
    with pytest.raises(cwbayes.InputError, match="from L1, not H1"):
        heterodyne(series)


def test_signals_near_and_above_nyquist():
    strain = cwbayes.Strain(SHORT, START_GPS, RATE_HZ)
    with pytest.warns(cwbayes.CWBayesWarning, match="not fit for use"):
        cwbayes.heterodyne_strain(strain, cwbayes.parse_par(par_with(F0=120)), "H1")
    with pytest.raises(cwbayes.InputError, match="Nyquist"):
        cwbayes.heterodyne_strain(strain, cwbayes.parse_par(par_with(F0=130)), "H1")
