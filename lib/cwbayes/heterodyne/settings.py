"""The choices in a heterodyne, and the rates and margins that follow from them."""

import math
from dataclasses import dataclass

from cwbayes.errors import InputError, quoted, suggestion, warn
from cwbayes.heterodyne.filters import group_delay_s

METHODS = ("fast", "direct")
NOISE_KNEE_HZ = 2.0  # σ_k comes from a band 4 Hz wide (Section IV A)


@dataclass(frozen=True)
class Settings:
    bin_s: float = 60
    knee_hz: float = 0.25
    method: str = "fast"
    stages: int = 1

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(
                f"Unknown method {quoted(self.method)}. {suggestion(str(self.method), METHODS)}"
            )
        if self.stages not in (1, 2) or (self.stages == 2 and self.method != "direct"):
            raise InputError(
                "The direct method has one stage or two, and the fast method one. Change --stages."
            )
        if not (1 <= self.bin_s <= 1800 and self.bin_s == int(self.bin_s)):
            raise InputError(
                f"The bin is {self.bin_s} s. Give a whole number of seconds from 1 to 1800."
            )
        if not 0.01 <= self.knee_hz <= 8:
            raise InputError(
                f"The knee is {self.knee_hz} Hz. Give a frequency from 0.01 to 8 Hz."
            )
        if self.knee_hz * self.bin_s < 0.5:
            raise InputError(
                f"A knee of {self.knee_hz:g} Hz would make bins of {self.bin_s:g} s depend on each other. "
                f"Give a knee of at least {0.5 / self.bin_s:.3g} Hz, or longer bins."
            )
        if self.knee_hz * self.bin_s < 2:
            warn(
                f"With a knee of {self.knee_hz:g} Hz, neighbouring bins of {self.bin_s:g} s share noise. It will be "
                "underestimated by 3 to 20%, and limits will be too low. "
                f"Give a knee of at least {2 / self.bin_s:.3g} Hz, or longer bins."
            )

    @property
    def resample_hz(self) -> int:
        """The rate after the filter: a power of two at which aliases are down by 10⁸."""
        return max(4, 2 ** math.ceil(math.log2(8 * self.knee_hz)))

    @property
    def first_knee_hz(self) -> float:
        """The knee after the first of two stages."""
        return self.resample_hz / 4

    @property
    def delay_s(self) -> float:
        return group_delay_s(self.knee_hz) + (
            group_delay_s(self.first_knee_hz) if self.stages == 2 else 0.0
        )

    @property
    def lead_in_s(self) -> int:
        """What is discarded at the start of a stretch, while the filters' transients fall by 10⁸."""
        return math.ceil(7 / min(self.knee_hz, NOISE_KNEE_HZ))

    @property
    def lead_out_s(self) -> int:
        """The strain needed after a bin's end: the same for every method, so that all give the same bins."""
        return math.ceil(group_delay_s(min(self.knee_hz, NOISE_KNEE_HZ)) + 1.2) + 1
