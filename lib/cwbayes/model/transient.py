"""A signal that lasts for a limited time, such as one that follows a glitch."""

import math
from dataclasses import dataclass

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, quoted, suggestion

SHAPES = ("rect", "exp")
# An exponential is nothing by then, and is slow to compute once it underflows.
_MOST_DURATIONS = 300.0


def checked_shape(shape: object) -> str:
    """The name of a transient's shape, in lower case."""
    name = str(shape).lower()
    if name not in SHAPES:
        raise InputError(
            f"Unknown shape of transient {quoted(shape)}. {suggestion(name, SHAPES)}"
        )
    return name


def transient_envelope(shape: str, elapsed_s: Array, tau_s: float) -> Array:
    """The share of a signal's amplitude, ``elapsed_s`` after the transient's start."""
    has_begun = elapsed_s >= 0
    if shape == "rect":
        return (has_begun & (elapsed_s <= tau_s)).astype(float)
    durations = np.clip(elapsed_s / tau_s, 0, _MOST_DURATIONS)
    return has_begun * np.exp(-durations)


@dataclass(frozen=True)
class Transient:
    """The start and duration of a signal that is to be simulated.

    Parameters
    ----------
    shape : {"rect", "exp"}
        A rectangular signal is steady from t0 to t0 + τ. An exponential one is
        multiplied by exp(-(t - t0)/τ) from t0 on.
    t0_gps : float
        The start t0, in GPS seconds at the detector.
    tau_s : float
        The duration τ, in seconds.

    Raises
    ------
    InputError
        If the shape is unknown, or the duration is not positive.

    Examples
    --------
    >>> import cwbayes
    >>> cwbayes.Transient("exp", t0_gps=1126100000, tau_s=7200)
    Transient(shape='exp', t0_gps=1126100000, tau_s=7200)
    """

    shape: str
    t0_gps: float
    tau_s: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "shape", checked_shape(self.shape))
        if not (math.isfinite(self.t0_gps) and 0 < self.tau_s < math.inf):
            raise InputError(f"{self} needs a finite start and a positive duration.")


def amplitude_shares(transient: Transient, times_gps: Array) -> Array:
    """The share of a signal's amplitude at each time."""
    elapsed_s = times_gps - transient.t0_gps
    return transient_envelope(transient.shape, elapsed_s, transient.tau_s)
