"""One mystery data set: what is hidden in it, and what an analysis of it can know.

The data are first drawn with noise of σ = 1 in each part of B_k, and are scaled to a
realistic strain at the end.
"""

import math
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.analysis import infer
from cwbayes.io.par import parse_par
from cwbayes.model.clock import sidereal_angle_rad
from cwbayes.model.constants import DAY_S
from cwbayes.model.data import HeterodynedData
from cwbayes.model.pulsar import Pulsar, Signal
from cwbayes.model.waveform import signal_model
from cwbayes.simulation.ensembles import random_signal
from cwbayes.simulation.heterodyned import simulate

PAR = """\
PSRJ    MYSTERY
RAJ     06:30:00.000
DECJ    +30:00:00.00
F0      50.0
PEPOCH  57277
UNITS   TDB
EPHEM   DE421
"""
DETECTORS = ("H1", "L1")

# The end of the prior on h0: over ten times the largest amplitude that is ever hidden.
H0_MAX = 1e-22

_DURATION_S = 2 * DAY_S

# The range of the r.m.s. of each part of B_k.
_RMS_RANGE = (2e-25, 2e-24)

# A signal-to-noise ratio in this range is too faint to see in a plot of the B_k, and
# nearly always loud enough to find.
_SNR_RANGE = (8.0, 14.0)

_GLITCHES_PER_DETECTOR = 6

# The range of a glitch's size, in standard deviations of the noise.
_GLITCH_SIZE_RANGE = (12.0, 20.0)

# The Earth's rotation splits a signal into five frequencies. These are their offsets,
# in cycles per sidereal day.
_SIDEBANDS = np.arange(-2, 3)


class Kind(StrEnum):
    """What a mystery data set holds besides Gaussian noise."""

    # Nothing.
    NOISE = "noise"
    # A pulsar's signal.
    PULSAR = "pulsar"
    # An instrumental line in one detector.
    LINE = "line"
    # A pulsar's signal, and a few loud outliers.
    GLITCHY = "glitchy"


@dataclass(frozen=True)
class Mystery:
    """One student's B_k for each detector, with the kind and signal hidden in them."""

    kind: Kind
    data: list[HeterodynedData]
    signal: Signal | None


@dataclass(frozen=True)
class Solution:
    """One student's entry in the key: the hidden truth, and what the data say of it.

    Attributes
    ----------
    kind : Kind
        What was hidden in the data.
    injected_h0 : float
        The amplitude of the hidden signal, or zero if there is none.
    supported_kind : Kind
        What the data point to, which bad luck can make differ from ``kind``.
    h0_95, h0_median : float
        The 95% upper limit on h0 and its median, from both detectors together.
    ln_bayes_factor : float
        The logarithm of the Bayes factor for a signal against noise.
    ln_coherence_odds : float
        The logarithm of the odds that the detectors share one coherent signal.
    detector_h0_95, detector_ln_bayes_factor : dict
        The limit and the logarithm of the Bayes factor from each detector alone.
    """

    kind: Kind
    injected_h0: float
    supported_kind: Kind
    h0_95: float
    h0_median: float
    ln_bayes_factor: float
    ln_coherence_odds: float
    detector_h0_95: dict[str, float]
    detector_ln_bayes_factor: dict[str, float]


def _draw_signal(
    pulsar: Pulsar, times_gps: Array, snr: float, rng: np.random.Generator
) -> Signal:
    """Draw an orientation, and set h0 to give the network this signal-to-noise."""
    unit_signal = replace(random_signal(rng, 1.0), h0=1.0)
    models = [signal_model(unit_signal, name, pulsar, times_gps) for name in DETECTORS]
    unit_snr_squared = sum(np.sum(np.abs(model) ** 2) for model in models)
    return replace(unit_signal, h0=snr / math.sqrt(unit_snr_squared))


def _draw_line(
    pulsar: Pulsar,
    detector: str,
    times_gps: Array,
    snr: float,
    rng: np.random.Generator,
) -> Array:
    """Draw a steady tone that one detector alone mistakes for a pulsar.

    The tone is at the strongest of the five frequencies of a face-on signal. A template
    for that signal finds the tone with the signal-to-noise ratio ``snr``.
    """
    cosiota = float(rng.choice([-1.0, 1.0]))
    template = signal_model(Signal(1.0, cosiota), detector, pulsar, times_gps)

    tones = np.exp(1j * np.outer(_SIDEBANDS, sidereal_angle_rad(times_gps)))
    unit_snrs = np.abs(tones.conj() @ template) / np.linalg.norm(template)
    strongest = unit_snrs.argmax()

    amplitude = snr / unit_snrs[strongest]
    phase_factor = np.exp(2j * math.pi * rng.random())
    return amplitude * tones[strongest] * phase_factor


def _draw_glitches(sample_count: int, rng: np.random.Generator) -> Array:
    """Draw samples that are zero but for a few loud ones, with random phases."""
    sizes = rng.uniform(*_GLITCH_SIZE_RANGE, _GLITCHES_PER_DETECTOR)
    phases_cycles = rng.random(_GLITCHES_PER_DETECTOR)
    indices = rng.choice(sample_count, _GLITCHES_PER_DETECTOR, replace=False)

    values = np.zeros(sample_count, complex)
    values[indices] = sizes * np.exp(2j * math.pi * phases_cycles)
    return values


def _network_rms(values: Array) -> np.floating:
    """Add in quadrature the r.m.s. of the parts of B_k in each detector's row."""
    return np.linalg.norm(np.std(values.view(float), axis=1))


def draw_mystery(kind: Kind, rng: np.random.Generator) -> Mystery:
    """Draw two days of B_k at H1 and L1.

    Neither the times nor the r.m.s. of the whole set depend on ``kind``.
    """
    pulsar = parse_par(PAR)
    rms = math.exp(rng.uniform(*np.log(_RMS_RANGE)))
    snr = rng.uniform(*_SNR_RANGE)

    noise = [
        simulate(pulsar, name, duration_s=_DURATION_S, seed=rng) for name in DETECTORS
    ]
    times_gps = noise[0].times_gps
    values = np.array([data.values for data in noise])
    noise_rms = _network_rms(values)

    signal = None
    if kind in (Kind.PULSAR, Kind.GLITCHY):
        signal = _draw_signal(pulsar, times_gps, snr, rng)
        values += [signal_model(signal, name, pulsar, times_gps) for name in DETECTORS]
    if kind is Kind.LINE:
        row = rng.integers(len(DETECTORS))
        values[row] += _draw_line(pulsar, DETECTORS[row], times_gps, snr, rng)
    if kind is Kind.GLITCHY:
        values += [_draw_glitches(len(times_gps), rng) for _ in DETECTORS]

    # What was added raises the r.m.s., which would give it away, so the scale undoes
    # the rise. One scale for both detectors keeps a signal coherent.
    scale = rms * noise_rms / _network_rms(values)
    if signal:
        signal = replace(signal, h0=float(scale * signal.h0))
    data = [
        HeterodynedData(times_gps, scale * detector_values, name)
        for name, detector_values in zip(DETECTORS, values, strict=True)
    ]
    return Mystery(kind, data, signal)


def _supported_kind(
    hidden: Kind, ln_coherence_odds: float, detector_ln_factors: dict[str, float]
) -> Kind:
    """Return the kind that the standard analysis of the data points to."""
    if ln_coherence_odds > 0:
        # Glitches are plain to see in a plot, so they need no statistic.
        return Kind.GLITCHY if hidden is Kind.GLITCHY else Kind.PULSAR
    if max(detector_ln_factors.values()) > 0:
        return Kind.LINE
    return Kind.NOISE


def solve(mystery: Mystery) -> Solution:
    """Do the analysis that the students are asked for.

    It uses the Student-t likelihood (Eq. 25), both detectors (Eq. 27), and a prior on
    h0 that is uniform up to `H0_MAX`.
    """
    posterior = infer(mystery.data, parse_par(PAR), h0_max=H0_MAX)
    singles = {name: posterior.for_detector(name) for name in DETECTORS}
    ln_factors = {
        name: float(single.ln_bayes_factor or 0) for name, single in singles.items()
    }
    supported = _supported_kind(mystery.kind, posterior.ln_coherence_odds, ln_factors)

    return Solution(
        kind=mystery.kind,
        injected_h0=mystery.signal.h0 if mystery.signal else 0.0,
        supported_kind=supported,
        h0_95=posterior.upper_limit(),
        h0_median=posterior.quantile("h0", 0.5),
        ln_bayes_factor=float(posterior.ln_bayes_factor or 0),
        ln_coherence_odds=posterior.ln_coherence_odds,
        detector_h0_95={name: single.upper_limit() for name, single in singles.items()},
        detector_ln_bayes_factor=ln_factors,
    )
