"""One mystery data set: what is hidden in it, and what an analysis of it can know."""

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
H0_MAX = 1e-22  # over ten times the largest amplitude that is ever hidden
_DURATION_S = 2 * DAY_S
_LEVELS = (2e-25, 2e-24)  # the range of the r.m.s. of each part of B_k
_SNRS = (
    8.0,
    14.0,
)  # too faint to see in a plot of the B_k, and nearly always loud enough to find
_GLITCH_COUNT, _GLITCH_SIGMAS = 6, (12.0, 20.0)  # in each detector


class Kind(StrEnum):
    NOISE = "noise"
    PULSAR = "pulsar"
    LINE = "line"
    GLITCHY = "glitchy"


@dataclass(frozen=True)
class Mystery:
    kind: Kind
    data: list[HeterodynedData]
    signal: Signal | None


@dataclass(frozen=True)
class Solution:
    """One student's entry in the key: the hidden truth, and the posterior from that student's data."""

    kind: Kind
    injected_h0: float
    supported_kind: (
        Kind  # what the data say, which bad luck can make differ from ``kind``
    )
    h0_95: float
    h0_median: float
    ln_bayes_factor: float
    ln_coherence_odds: float
    detector_h0_95: dict[str, float]
    detector_ln_bayes_factor: dict[str, float]


def _pulsar_signal(
    pulsar: Pulsar, times_gps: Array, snr: float, rng: np.random.Generator
) -> Signal:
    """A random orientation, with the amplitude that gives the network this signal-to-noise ratio at σ = 1."""
    unit = replace(random_signal(rng, 1.0), h0=1.0)
    power = sum(
        np.sum(np.abs(signal_model(unit, name, pulsar, times_gps)) ** 2)
        for name in DETECTORS
    )
    return replace(unit, h0=snr / math.sqrt(power))


def _line(
    pulsar: Pulsar,
    detector: str,
    times_gps: Array,
    snr: float,
    rng: np.random.Generator,
) -> Array:
    """A steady tone at the strongest of a signal's five frequencies, so that one detector mistakes it for a pulsar."""
    face_on = signal_model(
        Signal(1.0, float(rng.choice([-1.0, 1.0]))), detector, pulsar, times_gps
    )
    tones = np.exp(1j * np.outer(np.arange(-2, 3), sidereal_angle_rad(times_gps)))
    matches = np.abs(tones.conj() @ face_on) / np.linalg.norm(face_on)
    return (
        snr
        / matches.max()
        * tones[matches.argmax()]
        * np.exp(2j * math.pi * rng.random())
    )


def _glitches(count: int, rng: np.random.Generator) -> Array:
    values = np.zeros(count, complex)
    sizes, turns = (
        rng.uniform(*_GLITCH_SIGMAS, _GLITCH_COUNT),
        rng.random(_GLITCH_COUNT),
    )
    values[rng.choice(count, _GLITCH_COUNT, replace=False)] = sizes * np.exp(
        2j * math.pi * turns
    )
    return values


def draw_mystery(kind: Kind, rng: np.random.Generator) -> Mystery:
    """Two days at H1 and L1. The times, and the r.m.s. of the whole set, do not depend on ``kind``."""
    pulsar = parse_par(PAR)
    level, snr = math.exp(rng.uniform(*np.log(_LEVELS))), rng.uniform(*_SNRS)
    noise = [
        simulate(pulsar, name, duration_s=_DURATION_S, seed=rng) for name in DETECTORS
    ]
    times, values = noise[0].times_gps, np.array([one.values for one in noise])
    noise_rms = np.std(values.view(float), axis=1)

    signal = (
        _pulsar_signal(pulsar, times, snr, rng)
        if kind in (Kind.PULSAR, Kind.GLITCHY)
        else None
    )
    if signal:
        values += [signal_model(signal, name, pulsar, times) for name in DETECTORS]
    if kind is Kind.LINE:
        index = rng.integers(len(DETECTORS))
        values[index] += _line(pulsar, DETECTORS[index], times, snr, rng)
    if kind is Kind.GLITCHY:
        values += [_glitches(len(times), rng) for _ in DETECTORS]

    # What was added raises the r.m.s., which would give it away. One factor for both detectors keeps a signal coherent.
    scale = (
        level
        * np.linalg.norm(noise_rms)
        / np.linalg.norm(np.std(values.view(float), axis=1))
    )
    data = [
        HeterodynedData(times, scale * row, name)
        for name, row in zip(DETECTORS, values, strict=True)
    ]
    return Mystery(kind, data, signal and replace(signal, h0=float(scale * signal.h0)))


def solve(mystery: Mystery) -> Solution:
    """The analysis that students are asked for: Student-t (Eq. 25), both detectors (Eq. 27), h0 uniform to `H0_MAX`."""
    posterior = infer(mystery.data, parse_par(PAR), h0_max=H0_MAX)
    singles = {name: posterior.for_detector(name) for name in DETECTORS}
    ln_factors = {
        name: float(single.ln_bayes_factor or 0) for name, single in singles.items()
    }
    if posterior.ln_coherence_odds > 0:
        supported = (
            Kind.GLITCHY if mystery.kind is Kind.GLITCHY else Kind.PULSAR
        )  # glitches are plain to see
    else:
        supported = Kind.LINE if max(ln_factors.values()) > 0 else Kind.NOISE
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
