"""A stretch of calibrated detector output."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError

MAX_RATE_HZ = 2**17

# The relative amount by which rounding may leave a sample rate off a whole number.
_RATE_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Strain:
    """A stretch of evenly sampled detector output, s(t) = h(t) + n(t) of Eq. 7.

    Here h(t) is the signal and n(t) the noise. `heterodyne_strain` reduces strain to
    the heterodyned samples B_k that `infer` takes.

    Parameters
    ----------
    samples : numpy.ndarray
        The dimensionless strain, as a one-dimensional array of real numbers. NaN marks
        a missing sample.
    start_gps : float
        The time of the first sample, in GPS seconds.
    rate_hz : float
        The sample rate in Hz: a whole number, up to 131072.
    detector : str or None, default None
        The name of the detector that recorded the strain. If given, it is checked
        against the detector being analysed.
    good : numpy.ndarray or None, default None
        One quality flag for each second, true if that second may be used. The flags
        start with the GPS second that holds the first sample. None flags nothing.
    source : str, default "The strain"
        How messages refer to this strain, such as by the name of its file.
    simulated : bool, default False
        Whether the strain is simulated. The B_k made from it record this.

    Raises
    ------
    InputError
        If the samples, the start or the sample rate are not as described above.

    Examples
    --------
    >>> import cwbayes
    >>> import numpy as np
    >>> samples = np.random.default_rng(0).normal(0, 1e-22, size=4096)
    >>> strain = cwbayes.Strain(samples, start_gps=1126051200, rate_hz=512)
    >>> strain.duration_s
    8.0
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
                f"{self.source}: the samples must be a one-dimensional array of real "
                "numbers."
            )
        if not (isinstance(self.start_gps, Real) and isinstance(self.rate_hz, Real)):
            raise InputError(
                f"{self.source}: give the start and the sample rate as plain numbers, "
                "without units."
            )
        if not _is_usable_rate(self.rate_hz):
            raise InputError(
                f"{self.source}: the sample rate is {self.rate_hz:g} Hz. "
                f"Resample to a whole number up to {MAX_RATE_HZ}."
            )
        if not math.isfinite(self.start_gps):
            raise InputError(
                f"{self.source}: the start time is {self.start_gps}. "
                "Give it in GPS seconds."
            )

    @property
    def duration_s(self) -> float:
        """The length of the stretch in seconds, missing samples included."""
        return len(self.samples) / self.rate_hz


def _is_usable_rate(rate_hz: float) -> bool:
    if not 1 <= rate_hz <= MAX_RATE_HZ:
        return False
    return abs(rate_hz - round(rate_hz)) < _RATE_TOLERANCE * rate_hz


def as_strain(series: Any) -> Strain:
    """Convert a gwpy ``TimeSeries`` to a `Strain`. A `Strain` is returned as it is."""
    if isinstance(series, Strain):
        return series
    if not (hasattr(series, "t0") and hasattr(series, "sample_rate")):
        raise InputError(
            f"A {type(series).__name__} is not strain. "
            "Give cwbayes.Strain(samples, start_gps, rate_hz), "
            "a gwpy TimeSeries, or cwbayes.read_strain(files)."
        )

    channel = str(getattr(series, "name", None) or "")
    return Strain(
        series.value,
        start_gps=float(series.t0.value),
        rate_hz=float(series.sample_rate.value),
        detector=channel_detector(channel),
    )


def channel_detector(channel: str) -> str | None:
    """Return the detector in a channel's name: ``H1`` for ``H1:GDS-CALIB_STRAIN``."""
    return channel[:2].upper() if channel[2:3] == ":" else None
