"""The choices in a heterodyne, and the rates and margins that follow from them."""

import math
from dataclasses import dataclass

from cwbayes.errors import InputError, quoted, suggestion, warn
from cwbayes.heterodyne.filters import group_delay_s

METHODS = ("fast", "direct")

# σ_k comes from a band 4 Hz wide (Section IV A): 2 Hz on each side of the signal.
NOISE_KNEE_HZ = 2.0

_MAX_BIN_S = 1800
_MIN_KNEE_HZ = 0.01
_MAX_KNEE_HZ = 8

# The filter smears noise over about 1/knee seconds, so neighbouring bins are
# independent only if knee × bin length is large. Below the first of these values the
# settings are refused, and below the second they cause a warning.
_MIN_KNEE_TIMES_BIN = 0.5
_SAFE_KNEE_TIMES_BIN = 2

# At this many times the knee, the filter has reduced aliases by a factor of 10⁸.
_RESAMPLE_RATE_IN_KNEES = 8

# The resampled rate must hold the noise band.
_MIN_RESAMPLE_HZ = 4

# The filter's start-up transient falls by a factor of 10⁸ in this many times 1/knee.
_SETTLING_PERIODS = 7

# The time allowed for delays besides that of the narrowest filter. The first of two
# stages adds up to 0.95 s, and a delay is rounded up to a sample of at most 0.25 s.
_OTHER_DELAYS_S = 1.2

# The fast method needs this much strain after each sample that it makes.
_LOOK_AHEAD_S = 1


@dataclass(frozen=True)
class Settings:
    """The choices in a heterodyne, which are checked when the object is made.

    Attributes
    ----------
    bin_s : float
        The length of the average that makes each B_k, in whole seconds.
    knee_hz : float
        The knee of the low-pass filter for the narrow band, in hertz.
    method : str
        "fast", or "direct" for the paper's chain as written.
    stages : int
        Whether the direct method removes the signal's phase in 1 step or in 2.
    """

    bin_s: float = 60
    knee_hz: float = 0.25
    method: str = "fast"
    stages: int = 1

    def __post_init__(self) -> None:
        self._check_method()
        self._check_bin_and_knee()

        if self.knee_hz * self.bin_s < _SAFE_KNEE_TIMES_BIN:
            safe_knee_hz = _SAFE_KNEE_TIMES_BIN / self.bin_s
            warn(
                f"With a knee of {self.knee_hz:g} Hz, neighbouring bins of "
                f"{self.bin_s:g} s share noise. It will be underestimated by 3 to 20%, "
                "and limits will be too low. "
                f"Give a knee of at least {safe_knee_hz:.3g} Hz, or longer bins."
            )

    def _check_method(self) -> None:
        if self.method not in METHODS:
            advice = suggestion(str(self.method), METHODS)
            raise InputError(f"Unknown method {quoted(self.method)}. {advice}")

        allowed_stages = (1, 2) if self.method == "direct" else (1,)
        if self.stages not in allowed_stages:
            raise InputError(
                "The direct method has one stage or two, and the fast method one. "
                "Change --stages."
            )

    def _check_bin_and_knee(self) -> None:
        if not (1 <= self.bin_s <= _MAX_BIN_S and self.bin_s == int(self.bin_s)):
            raise InputError(
                f"The bin is {self.bin_s} s. "
                f"Give a whole number of seconds from 1 to {_MAX_BIN_S}."
            )
        if not _MIN_KNEE_HZ <= self.knee_hz <= _MAX_KNEE_HZ:
            raise InputError(
                f"The knee is {self.knee_hz} Hz. "
                f"Give a frequency from {_MIN_KNEE_HZ} to {_MAX_KNEE_HZ} Hz."
            )
        if self.knee_hz * self.bin_s < _MIN_KNEE_TIMES_BIN:
            lowest_knee_hz = _MIN_KNEE_TIMES_BIN / self.bin_s
            raise InputError(
                f"A knee of {self.knee_hz:g} Hz would make bins of {self.bin_s:g} s "
                "depend on each other. "
                f"Give a knee of at least {lowest_knee_hz:.3g} Hz, or longer bins."
            )

    @property
    def resample_hz(self) -> int:
        """The rate after the filter: a power of two that leaves negligible aliases."""
        exponent = math.ceil(math.log2(_RESAMPLE_RATE_IN_KNEES * self.knee_hz))
        return max(_MIN_RESAMPLE_HZ, 2**exponent)

    @property
    def first_knee_hz(self) -> float:
        """The knee of the filter after the first of two stages."""
        return self.resample_hz / 4

    @property
    def delay_s(self) -> float:
        """The time by which the filters of all stages delay the narrow band."""
        delay_s = group_delay_s(self.knee_hz)
        if self.stages == 2:
            delay_s += group_delay_s(self.first_knee_hz)
        return delay_s

    @property
    def lead_in_s(self) -> int:
        """The time discarded at the start of a stretch, while the filters settle."""
        return math.ceil(_SETTLING_PERIODS / self._narrowest_knee_hz)

    @property
    def lead_out_s(self) -> int:
        """The strain needed after the end of a bin, because the filters delay it.

        The time is the same for every method, so that all give the same bins.
        """
        longest_delay_s = group_delay_s(self._narrowest_knee_hz) + _OTHER_DELAYS_S
        return math.ceil(longest_delay_s) + _LOOK_AHEAD_S

    @property
    def _narrowest_knee_hz(self) -> float:
        """The knee of whichever band's filter responds more slowly."""
        return min(self.knee_hz, NOISE_KNEE_HZ)
