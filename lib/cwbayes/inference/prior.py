"""Priors. The defaults are the paper's (Section IV): uniform in h0, cos ι, ψ and φ0."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, quoted, suggestion

H0_PRIORS = ("uniform", "log-uniform", "half-normal")


@dataclass(frozen=True, kw_only=True)
class Prior:
    """The prior on the four parameters.

    ``h0`` is "uniform" (to ``h0_max``, or unbounded), "log-uniform" (``h0_min`` to ``h0_max``) or "half-normal" (of
    width ``h0_scale``). ``iota`` and ``psi`` are each a Gaussian's (mean, standard deviation) in radians. A nebula
    shows the spin axis but not the sense of rotation: ``either_spin`` gives half the weight to π - ι.
    """

    h0: str = "uniform"
    h0_min: float = 0.0
    h0_max: float | None = None
    h0_scale: float | None = None
    iota: tuple[float, float] | None = None
    psi: tuple[float, float] | None = None
    either_spin: bool = False

    def __post_init__(self) -> None:
        if self.h0 not in H0_PRIORS:
            raise InputError(
                f"Unknown prior on h0 {quoted(self.h0)}. {suggestion(str(self.h0), H0_PRIORS)}"
            )
        if not (
            0 <= self.h0_min < self.upper
            and (self.h0_max is None or 1e-100 < self.h0_max < 1e100)
        ):
            raise InputError(
                f"h0_min is {self.h0_min} and h0_max {self.h0_max}. Give finite 0 ≤ h0_min < h0_max."
            )
        if self.h0 == "log-uniform" and not (self.h0_min > 0 and self.h0_max):
            raise InputError(
                "A log-uniform prior needs both ends. Give a positive h0_min and h0_max."
            )
        if (self.h0 == "half-normal") != (self.h0_scale is not None):
            raise InputError(
                "h0_scale is the width of the half-normal prior on h0. Give both or neither."
            )
        if self.h0_scale is not None and not (
            1e-100 < self.h0_scale < 1e100 and self.h0_min < 20 * self.h0_scale
        ):
            raise InputError(
                f"h0_scale is {self.h0_scale}. Give a positive width that reaches h0_min."
            )
        for name, low, high in (
            ("iota", 0, math.pi),
            ("psi", -2 * math.pi, 2 * math.pi),
        ):
            pair = getattr(self, name)
            if pair is None:
                continue
            if not (len(pair) == 2 and low <= pair[0] <= high and 1e-4 <= pair[1] <= 1):
                raise InputError(
                    f"The prior on {name} is {pair}. Give radians, not degrees: a mean from {low:.3g} to {high:.3g} "
                    "and a standard deviation from 0.0001 to 1."
                )
            object.__setattr__(self, name, (float(pair[0]), float(pair[1])))
        if self.either_spin and self.iota is None:
            raise InputError(
                "either_spin mirrors a Gaussian prior on iota. Give that prior too."
            )

    @property
    def upper(self) -> float:
        return math.inf if self.h0_max is None else self.h0_max

    @property
    def is_proper(self) -> bool:
        """Whether the prior is normalised, as a Bayes factor needs."""
        return self.h0_max is not None or self.h0_scale is not None

    def ln_h0_density(self, h0: Any) -> Array:
        """ln p(h0) inside the prior's range; zero for the unbounded uniform prior."""
        h0 = np.asarray(h0, dtype=float)
        if self.h0_scale is not None:
            width = self.h0_scale * math.sqrt(2)
            mass = math.erfc(self.h0_min / width) - math.erfc(self.upper / width)
            return -((h0 / width) ** 2) - math.log(
                mass * width * math.sqrt(math.pi) / 2
            )
        if self.h0 == "log-uniform":
            return -np.log(h0 * math.log(self.upper / self.h0_min))
        return np.full(
            h0.shape,
            0.0 if self.h0_max is None else -math.log(self.h0_max - self.h0_min),
        )
