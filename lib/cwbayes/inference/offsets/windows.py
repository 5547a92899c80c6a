"""The prior on each offset from the par file's value."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, quoted, suggestion
from cwbayes.model.pulsar import Pulsar

SPIN = ("F0", "F1", "F2")
POSITION = ("RAJ", "DECJ", "ELONG", "ELAT")
ORBIT = ("A1", "PB", "FB0", "T0", "TASC", "ECC", "OM", "EPS1", "EPS2")
KEYS = (*SPIN, "GLPH", *POSITION, *ORBIT)
_ALIASES = {"RA": "RAJ", "DEC": "DECJ", "E": "ECC", "LAMBDA": "ELONG", "BETA": "ELAT"}
_UNITS = {
    "F0": "Hz",
    "F1": "Hz/s",
    "F2": "Hz/s²",
    "GLPH": "rotations",
    "RAJ": "s",
    "DECJ": "arcsec",
    "A1": "light s",
}
_UNITS |= {
    "ELONG": "deg",
    "ELAT": "deg",
    "OM": "deg",
    "PB": "days",
    "T0": "days",
    "TASC": "days",
    "FB0": "Hz",
}
_GAUSSIAN_REACH = (
    5.0  # standard deviations, beyond which lies under a millionth of the prior
)
_GLITCH_REACH = 0.25  # rotations: the signal repeats every half turn

Vary = Mapping[str, float | None]


@dataclass(frozen=True)
class Window:
    """Uniform within ± ``width``, or Gaussian with that standard deviation, in the par file's units."""

    key: str
    width: float
    gaussian: bool = False

    @property
    def name(self) -> str:
        return f"delta_{self.key}"

    @property
    def unit(self) -> str:
        return _UNITS.get(self.key.partition("_")[0], "")

    @property
    def is_glitch(self) -> bool:
        return self.key.startswith("GLPH")

    @property
    def reach(self) -> float:
        """The largest offset."""
        return self.width * (_GAUSSIAN_REACH if self.gaussian else 1.0)

    @functools.cached_property
    def _table(self) -> tuple[Array, Array]:
        if not self.gaussian:
            return np.array([-self.width, self.width]), np.array([0.0, 1.0])
        sigmas = np.linspace(-_GAUSSIAN_REACH, _GAUSSIAN_REACH, 2001)
        below = np.array([math.erf(x / math.sqrt(2)) for x in sigmas])
        return sigmas * self.width, (below - below[0]) / (below[-1] - below[0])

    def cdf(self, offsets: Array) -> Array:
        return np.interp(offsets, *self._table)

    def quantile(self, probabilities: Array) -> Array:
        return np.interp(probabilities, *self._table[::-1])


def checked_vary(vary: Vary) -> dict[str, float | None]:
    """``vary`` under standard keys, with everything checked that needs no par file."""
    if not isinstance(vary, Mapping):
        raise InputError(
            f"vary is {quoted(vary)}. Map each key to a half-width or None, as in {{'F0': 1e-5}}."
        )
    checked: dict[str, float | None] = {}
    for given, width in vary.items():
        key = _ALIASES.get(str(given).upper(), str(given).upper())
        if key not in KEYS:
            raise InputError(f"Cannot vary {quoted(given)}. {suggestion(key, KEYS)}")
        if key in checked:
            raise InputError(f"{key} is varied twice. Give it once.")
        if key == "GLPH" and width is not None:
            raise InputError(
                "GLPH takes no width: the phase after each glitch is wholly free. Give it alone."
            )
        if width is not None and (
            isinstance(width, bool)
            or not isinstance(width, Real)
            or not 1e-100 < width < 1e100
        ):
            raise InputError(
                f"The half-width of {key} is {quoted(width)}. Give a positive number."
            )
        checked[key] = None if width is None else float(width)
    return checked


def glitch_epochs_mjd(pulsar: Pulsar) -> dict[str, float]:
    """By the key of each glitch's phase."""
    terms = pulsar.timing.pint_terms if pulsar.timing else ()
    return {
        term.key.replace("GLEP", "GLPH"): float(term.fields[0])
        for term in terms
        if term.key.startswith("GLEP_")
    }


def windows_of(
    vary: Vary, pulsar: Pulsar, first_mjd: float, last_mjd: float
) -> tuple[Window, ...]:
    """One window for each key, and for GLPH one for each glitch between these dates."""
    windows = []
    for key, width in sorted(
        checked_vary(vary).items(), key=lambda item: KEYS.index(item[0])
    ):
        if key == "GLPH":
            within = [
                name
                for name, mjd in glitch_epochs_mjd(pulsar).items()
                if first_mjd < mjd < last_mjd
            ]
            windows += [Window(name, _GLITCH_REACH) for name in within]
        elif width is not None:
            windows.append(Window(key, width))
        elif pulsar.timing and key in pulsar.timing.uncertainties:
            windows.append(Window(key, pulsar.timing.uncertainties[key], gaussian=True))
        else:
            raise InputError(
                f"{pulsar.label} gives no uncertainty for {key}. Give a half-width, as in --vary {key}=WIDTH."
            )
    return tuple(windows)
