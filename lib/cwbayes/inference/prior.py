"""Priors. The defaults are the paper's (Section IV): uniform in h0, cos ι, ψ and φ0."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, quoted, suggestion

H0_PRIORS = ("uniform", "log-uniform", "half-normal")
# The squares of amplitudes, and their inverses, must fit in a float64.
_SMALLEST_AMPLITUDE = 1e-100
_LARGEST_AMPLITUDE = 1e100
# A half-normal prior has no weight beyond this many times its width.
_HALF_NORMAL_REACH = 20
# A Gaussian prior on ι has no weight at a pole that is this many σ away.
_POLE_SIGMAS = 7.0


def _is_amplitude(value: float) -> bool:
    return _SMALLEST_AMPLITUDE < value < _LARGEST_AMPLITUDE


def _checked_gaussian(
    name: str, pair: tuple[float, float] | None, low: float, high: float
) -> tuple[float, float] | None:
    """A mean and a standard deviation, as a tuple of floats."""
    if pair is None:
        return None
    if not (len(pair) == 2 and low <= pair[0] <= high and 1e-4 <= pair[1] <= 1):
        raise InputError(
            f"The prior on {name} is {pair}. Give radians, not degrees: a mean from "
            f"{low:.3g} to {high:.3g} and a standard deviation from 0.0001 to 1."
        )
    return float(pair[0]), float(pair[1])


@dataclass(frozen=True, kw_only=True)
class Prior:
    """The prior on h0, cos ι, ψ and φ0. The default is the paper's: uniform in each.

    Parameters
    ----------
    h0 : {"uniform", "log-uniform", "half-normal"}, default "uniform"
        The shape of the prior on the amplitude h0.
    h0_min : float, default 0
        The lowest h0, as strain. A log-uniform prior needs a positive one.
    h0_max : float, optional
        The highest h0, as strain. By default there is none, which gives a limit but no
        Bayes factor. A log-uniform prior needs one.
    h0_scale : float, optional
        The width of the half-normal prior, as strain. Only that prior takes it.
    iota : tuple of float, optional
        The mean and standard deviation, in radians, of a Gaussian prior on the
        inclination ι. By default cos ι is uniform.
    psi : tuple of float, optional
        The same for the polarisation angle ψ. By default ψ is uniform.
    either_spin : bool, default False
        Give half of the weight on ι to π - ι. A nebula shows a pulsar's spin axis, but
        not the sense of its rotation.

    Raises
    ------
    InputError
        If the values are out of range or do not belong together.

    Examples
    --------
    >>> import cwbayes
    >>> cwbayes.Prior().is_proper
    False
    >>> nebula = cwbayes.Prior(h0_max=1e-23, iota=(1.08, 0.02), either_spin=True)
    >>> nebula.is_proper
    True
    """

    h0: str = "uniform"
    h0_min: float = 0.0
    h0_max: float | None = None
    h0_scale: float | None = None
    iota: tuple[float, float] | None = None
    psi: tuple[float, float] | None = None
    either_spin: bool = False

    def __post_init__(self) -> None:
        self._check_amplitude()
        iota = _checked_gaussian("iota", self.iota, 0, math.pi)
        psi = _checked_gaussian("psi", self.psi, -2 * math.pi, 2 * math.pi)
        object.__setattr__(self, "iota", iota)
        object.__setattr__(self, "psi", psi)
        if self.either_spin and self.iota is None:
            raise InputError(
                "either_spin mirrors a Gaussian prior on iota. Give that prior too."
            )

    def _check_amplitude(self) -> None:
        if self.h0 not in H0_PRIORS:
            raise InputError(
                f"Unknown prior on h0 {quoted(self.h0)}. "
                f"{suggestion(str(self.h0), H0_PRIORS)}"
            )
        has_usable_max = self.h0_max is None or _is_amplitude(self.h0_max)
        if not (0 <= self.h0_min < self.upper and has_usable_max):
            raise InputError(
                f"h0_min is {self.h0_min} and h0_max {self.h0_max}. Give finite "
                "0 ≤ h0_min < h0_max."
            )
        if self.h0 == "log-uniform" and not (self.h0_min > 0 and self.h0_max):
            raise InputError(
                "A log-uniform prior needs both ends. Give a positive h0_min and "
                "h0_max."
            )
        if (self.h0 == "half-normal") != (self.h0_scale is not None):
            raise InputError(
                "h0_scale is the width of the half-normal prior on h0. Give both or "
                "neither."
            )
        if self.h0_scale is None:
            return
        reaches_min = self.h0_min < _HALF_NORMAL_REACH * self.h0_scale
        if not (_is_amplitude(self.h0_scale) and reaches_min):
            raise InputError(
                f"h0_scale is {self.h0_scale}. Give a positive width that reaches "
                "h0_min."
            )

    @property
    def upper(self) -> float:
        """The highest h0, as strain. It is infinite if there is no ``h0_max``."""
        return math.inf if self.h0_max is None else self.h0_max

    @property
    def is_proper(self) -> bool:
        """Whether the prior is normalised, as a Bayes factor needs."""
        return self.h0_max is not None or self.h0_scale is not None

    def ln_h0_density(self, h0: Any) -> Array:
        """The logarithm of the prior's density in h0.

        Parameters
        ----------
        h0 : array_like
            Amplitudes within the prior's range, as strain.

        Returns
        -------
        numpy.ndarray
            ln p(h0), per unit of strain. It is zero for the unbounded uniform prior.

        Examples
        --------
        >>> import cwbayes, numpy as np
        >>> np.exp(cwbayes.Prior(h0_max=4).ln_h0_density([1, 3]))
        array([0.25, 0.25])
        """
        h0 = np.asarray(h0, dtype=float)
        if self.h0_scale is not None:
            width = self.h0_scale * math.sqrt(2)
            share_in_range = math.erfc(self.h0_min / width) - math.erfc(
                self.upper / width
            )
            area = share_in_range * width * math.sqrt(math.pi) / 2
            return -((h0 / width) ** 2) - math.log(area)
        if self.h0 == "log-uniform":
            return -np.log(h0 * math.log(self.upper / self.h0_min))
        if self.h0_max is None:
            return np.zeros(h0.shape)
        return np.full(h0.shape, -math.log(self.h0_max - self.h0_min))


def first_harmonic_prior(prior: Prior, c21_max: float | None) -> Prior:
    """The prior at the rotation frequency, in which "h0" stands for C21.

    C21 is uniform from zero, and the orientation's prior is that of harmonic 2.
    """
    if c21_max is not None and not _is_amplitude(c21_max):
        raise InputError(f"c21_max is {c21_max}. Give a positive amplitude.")
    if c21_max is None and prior.iota:
        mean_rad, sigma_rad = prior.iota
        if min(mean_rad, math.pi - mean_rad) < _POLE_SIGMAS * sigma_rad:
            raise InputError(
                "This prior on ι reaches a pole, where the data say nothing of C21, so "
                "its posterior needs a bound. Give --c21-max, or c21_max in Python "
                "or a config."
            )
    return Prior(
        h0_max=c21_max, iota=prior.iota, psi=prior.psi, either_spin=prior.either_spin
    )


class BindingPrior(NamedTuple):
    """A prior that sets an upper limit in place of the data."""

    name: str  # as in "set by the prior's h0_max"
    message: str  # the warning, with its remedy
