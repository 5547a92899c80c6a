"""A stretch of calibrated detector output."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError

MAX_RATE_HZ = 2**17


@dataclass(frozen=True, eq=False)
class Strain:
    """s(t) = h(t) + n(t) of Eq. 7, evenly sampled. NaN marks missing samples.

    ``detector``, if given, is checked against the one being analysed. ``good`` has one quality flag for each second,
    counted from the start of the second that holds the first sample.
    """

    samples: Array
    start_gps: float
    rate_hz: float
    detector: str | None = None
    good: Array | None = None
    source: str = "The strain"
    simulated: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "samples", np.asarray(self.samples))
        if self.samples.ndim != 1 or self.samples.dtype.kind not in "fiu":
            raise InputError(
                f"{self.source}: the samples must be a one-dimensional array of real numbers."
            )
        if not (isinstance(self.start_gps, Real) and isinstance(self.rate_hz, Real)):
            raise InputError(
                f"{self.source}: give the start and the sample rate as plain numbers, without units."
            )
        if not (
            1 <= self.rate_hz <= MAX_RATE_HZ
            and abs(self.rate_hz - round(self.rate_hz)) < 1e-9 * self.rate_hz
        ):
            raise InputError(
                f"{self.source}: the sample rate is {self.rate_hz:g} Hz. "
                f"Resample to a whole number up to {MAX_RATE_HZ}."
            )
        if not math.isfinite(self.start_gps):
            raise InputError(
                f"{self.source}: the start time is {self.start_gps}. Give it in GPS seconds."
            )

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.rate_hz


def as_strain(series: Any) -> Strain:
    """A `Strain` as it is, or a gwpy ``TimeSeries`` as one."""
    if isinstance(series, Strain):
        return series
    if not (hasattr(series, "t0") and hasattr(series, "sample_rate")):
        raise InputError(
            f"A {type(series).__name__} is not strain. Give cwbayes.Strain(samples, start_gps, rate_hz), "
            "a gwpy TimeSeries, or cwbayes.read_strain(files)."
        )
    name = str(getattr(series, "name", None) or "")
    return Strain(
        series.value,
        float(series.t0.value),
        float(series.sample_rate.value),
        channel_detector(name),
    )


def channel_detector(channel: str) -> str | None:
    """The ``H1`` of ``H1:GDS-CALIB_STRAIN``."""
    return channel[:2].upper() if channel[2:3] == ":" else None
