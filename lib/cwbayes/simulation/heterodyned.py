"""Simulated B_k."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cwbayes._arrays import Array, in_segments, merge_segments
from cwbayes._version import __version__
from cwbayes.errors import InputError
from cwbayes.model.constants import DAY_S
from cwbayes.model.data import MAX_SAMPLES, HeterodynedData, Provenance, as_harmonics
from cwbayes.model.detectors import Detector
from cwbayes.model.pulsar import FirstHarmonic, Pulsar, Signal, as_pulsar
from cwbayes.model.waveform import first_harmonic_model, signal_model

DEFAULT_START_GPS = (
    1_126_051_200  # the start of Advanced LIGO's first run, to the minute
)


def simulate(
    pulsar: Pulsar,
    detector: str | Detector,
    *,
    duration_s: float = 10 * DAY_S,
    start_gps: float = DEFAULT_START_GPS,
    bin_s: float = 60.0,
    sigma: float | Callable[[Array], Array] = 1.0,
    signal: Signal | None = None,
    segments: ArrayLike | None = None,
    seed: int | np.random.Generator | None = None,
    harmonic: int = 2,
    first_harmonic: FirstHarmonic | None = None,
) -> HeterodynedData:
    """B_k = y_k + noise (Eqs. 13, 18), with standard deviation ``sigma`` in each of the real and imaginary parts.

    ``sigma`` may be a function of the seconds since ``start_gps``. Only bins inside ``segments``, which are GPS
    (start, end) pairs, are kept. With ``harmonic=1`` the data are at the rotation frequency, and hold
    ``first_harmonic`` (by default the pulsar's own) with the orientation of ``signal``. Give each its own seed.
    """
    pulsar, (harmonic,) = as_pulsar(pulsar), as_harmonics([harmonic])
    if first_harmonic and not signal:
        raise InputError(
            "A first harmonic takes its orientation from the signal. Give one, if only with h0 = 0."
        )
    if not (0 < bin_s <= duration_s < math.inf and 0 <= start_gps < 1e10):
        raise InputError(
            f"Cannot simulate {duration_s} s in bins of {bin_s} s from GPS {start_gps}. Check all three."
        )
    if duration_s / bin_s > MAX_SAMPLES:
        raise InputError(
            f"{duration_s / bin_s:.3g} samples is over the limit of {MAX_SAMPLES:.0e}. Simulate fewer."
        )
    times = start_gps + bin_s * (np.arange(int(duration_s / bin_s + 1e-9)) + 0.5)
    if segments is not None:
        times = times[
            in_segments(times - bin_s / 2, times + bin_s / 2, merge_segments(segments))
        ]
    sigmas = np.asarray(
        sigma(times - start_gps) if callable(sigma) else sigma, dtype=float
    )
    if sigmas.shape not in ((), times.shape) or not np.all(
        (sigmas >= 0) & (sigmas < np.inf)
    ):
        raise InputError(
            "sigma must be zero or positive: one number, or a function that gives one for each time."
        )
    values = np.random.default_rng(seed).standard_normal(2 * len(times)).view(complex)
    values *= sigmas
    settings: dict[str, Any] = {
        "bin_s": bin_s,
        "signal": vars(signal) if signal else None,
        "harmonic": harmonic,
    }
    if signal and harmonic == 2:
        values += signal_model(signal, detector, pulsar, times)
    elif signal and (first := first_harmonic or pulsar.first_harmonic):
        values += first_harmonic_model(first, signal, detector, pulsar, times)
        settings["first_harmonic"] = vars(first)
    provenance = Provenance(
        "", pulsar.name, pulsar, settings, __version__, simulated=True
    )
    return HeterodynedData(
        times, values, detector, sigmas if sigmas.all() else None, provenance
    )


def alternating_sigma(
    first: float, second: float, every_s: float = 1800.0
) -> Callable[[Array], Array]:
    """A ``sigma`` for `simulate` that switches between two levels, as in Section V C."""
    return lambda elapsed_s: np.where(
        np.floor(elapsed_s / every_s).astype(int) & 1, second, first
    )


def random_segments(
    start_gps: float, duration_s: float, duty_cycle: float, rng: np.random.Generator
) -> Array:
    """Observing stretches and gaps of exponential lengths: on average eight hours together, or an eighth of the run."""
    if not 0 < duty_cycle <= 1:
        raise InputError(
            f"The duty cycle is {duty_cycle}. Give a fraction above 0 and at most 1."
        )
    cycle_s = min(8 * 3600, duration_s / 8)
    cycles = int(2 * min(duration_s / cycle_s, 1e6)) + 50
    lengths_s = rng.exponential(cycle_s, (cycles, 2)) * [duty_cycle, 1 - duty_cycle]
    edges = np.minimum(
        np.cumsum(np.r_[0, lengths_s.ravel()[:-1]]).round(), duration_s
    ).reshape(-1, 2)
    return merge_segments(start_gps + edges[edges[:, 1] > edges[:, 0]])
