"""The posterior of six parameters: the usual four, and the first harmonic's amplitude C21 and phase φ21."""

import functools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, warn
from cwbayes.inference.harmonics.integrand import (
    HarmonicIntegrand,
    OrientationWeight,
    build_integrands,
)
from cwbayes.inference.posterior import TOLERANCE, Posterior, Problem, _checked_name
from cwbayes.inference.prior import Prior
from cwbayes.inference.quadrature import Marginal, OrientationGrid, marginal_from_grid
from cwbayes.inference.summary import describe_data
from cwbayes.model.pulsar import PARAMETERS, FirstHarmonic, Signal

_AS_USUAL = {
    "c21": "h0",
    "phi21": "phi0",
}  # what the first harmonic's own posterior calls them
_CROSS_DRAWS = 2**18
_POLE_SIGMAS = 7.0  # a Gaussian prior on ι has no weight beyond this


def first_harmonic_prior(prior: Prior, c21_max: float | None) -> Prior:
    """C21 is uniform from zero, and the orientation's prior is shared."""
    if c21_max is not None and not 1e-100 < c21_max < 1e100:
        raise InputError(f"c21_max is {c21_max}. Give a positive amplitude.")
    if (
        c21_max is None
        and prior.iota
        and min(prior.iota[0], math.pi - prior.iota[0]) < _POLE_SIGMAS * prior.iota[1]
    ):
        raise InputError(
            "This prior on ι reaches a pole, where the data say nothing of C21, so its posterior needs a bound. "
            "Give --c21-max, or c21_max in Python or a config."
        )
    return Prior(
        h0_max=c21_max, iota=prior.iota, psi=prior.psi, either_spin=prior.either_spin
    )


class _OneOfTwo(Posterior):
    """One harmonic's amplitude and phase, and the orientation, with the other harmonic integrated out."""

    _index: int
    _integrands: Callable[[], list[HarmonicIntegrand]]

    @functools.cached_property
    def _integrand(self) -> HarmonicIntegrand:
        return self._integrands()[self._index]

    @functools.cached_property
    def _grid(self) -> OrientationGrid:
        weight = OrientationWeight(self._integrands()[1 - self._index])
        return OrientationGrid(self._integrand, weight, self._integrand.peaks[1:])

    def _integrate_h0(self) -> Marginal:
        return marginal_from_grid(self._integrand, self._grid, TOLERANCE)


class _FirstOfTwo(_OneOfTwo):
    """Its h0 is C21, and its φ0 is φ21."""

    _index = 0

    def __init__(
        self,
        problem: Problem,
        integrands: Callable[[], list[HarmonicIntegrand]],
        marginal: Marginal | None,
    ) -> None:
        self._integrands = integrands
        super().__init__(problem, marginal)

    def _warn_if_unreliable(self) -> None:
        if not (error := self.upper_limit_error()) < 5e-3:
            warn(
                f"{self._label}: the limit on C21 did not converge, and may be wrong by {error:.1%}. Use longer data."
            )
        if self._limited_by_prior:
            warn(
                f"{self._label}: the posterior presses against c21_max = {self.prior.upper:g}, so the prior sets the "
                "limit on C21, not the data. Raise --c21-max, or c21_max in Python or a config."
            )


class TwoHarmonicPosterior(_OneOfTwo):
    """The posterior from both harmonics. It adds the parameters "c21" and "phi21"; h0 is 2 C22, and φ0 is φ22 + π."""

    _index = 1

    def __init__(
        self,
        problem: Problem,
        first: Problem,
        marginal: Marginal | None = None,
        c21: Marginal | None = None,
    ) -> None:
        self._integrands = functools.cache(lambda: build_integrands(first, problem))
        self._first = _FirstOfTwo(first, self._integrands, c21)
        super().__init__(problem, marginal)

    @property
    def parameters(self) -> tuple[str, ...]:
        return (*PARAMETERS, *_AS_USUAL)

    @property
    def c21_max(self) -> float | None:
        return self._first.prior.h0_max

    @property
    def ln_bayes_factor(self) -> float | None:
        """For a signal in both harmonics against noise in both. None unless both amplitudes are bounded."""
        return None if self.c21_max is None else super().ln_bayes_factor

    def for_detector(self, name: str) -> Posterior:
        """From one detector's data alone: an ordinary posterior if it has no first harmonic."""
        if (
            name in self._first.detectors
            and len(self.detectors) > 1
            and name not in self._singles
        ):
            self._singles[name] = TwoHarmonicPosterior(*self._problems_of(name))
        return super().for_detector(name)

    def _problems_of(self, name: str) -> tuple[Problem, Problem]:
        return self._problem.of_detector(name), self._first._problem.of_detector(name)

    def _holder(self, parameter: str) -> tuple[Any, str]:
        """The posterior that answers for a parameter, and its name there."""
        _checked_name(parameter, self.parameters)
        return (
            (self._first, _AS_USUAL[parameter])
            if parameter in _AS_USUAL
            else (super(), parameter)
        )

    def quantile(self, parameter: str, probability: float) -> float:
        holder, name = self._holder(parameter)
        return holder.quantile(name, probability)

    def mean(self, parameter: str) -> float:
        """The mean of C21 is infinite if it is unbounded and the prior is isotropic: its tail falls as 1/C21²."""
        holder, name = self._holder(parameter)
        return (
            math.inf
            if parameter == "c21" and not (self.c21_max or self.prior.iota)
            else holder.mean(name)
        )

    def interval(self, parameter: str, credibility: float = 0.9) -> tuple[float, float]:
        holder, name = self._holder(parameter)
        return holder.interval(name, credibility)

    def credible_levels(
        self,
        signal: Signal,
        points: int = 2**16,
        first_harmonic: FirstHarmonic | None = None,
    ) -> dict[str, float]:
        """With a ``first_harmonic``, by default the pulsar's own, the levels of C21 and φ21 too."""
        levels, first = (
            super().credible_levels(signal),
            first_harmonic or self.pulsar.first_harmonic,
        )
        if first is None:
            return levels
        own = self._first.credible_levels(
            replace(signal, h0=first.c21, phi0=first.phi21)
        )
        return levels | {name: own[usual] for name, usual in _AS_USUAL.items()}

    def marginal(
        self,
        *parameters: str,
        bins: int = 60,
        points: int = 2**19,
        unwrap: bool = False,
    ) -> tuple[Array, ...]:
        """As for any posterior, but that a pair with one of C21 and φ21 and one of h0 and φ0 is binned from draws."""
        names = [self._holder(parameter)[1] for parameter in parameters]
        if not set(parameters) & set(_AS_USUAL):
            return super().marginal(*parameters, bins=bins, unwrap=unwrap)
        if len(parameters) != 2 or not set(parameters) & set(_AS_USUAL.values()):
            return self._first.marginal(*names, bins=bins, unwrap=unwrap)
        centres = [
            self.marginal(parameter, bins=bins, unwrap=unwrap)[0]
            for parameter in parameters
        ]
        edges = [np.r_[x, 2 * x[-1] - x[-2]] - (x[1] - x[0]) / 2 for x in centres]
        draws = self.samples(_CROSS_DRAWS, seed=0)
        turns = np.round(
            (draws["psi"] - (self._peak_centres["psi"] if unwrap else 0.0))
            / (np.pi / 2)
        )
        x, y = (
            (draws[parameter] + np.pi * turns - edge[0]) % (2 * np.pi) + edge[0]
            if name == "phi0"
            else draws[parameter]
            for parameter, name, edge in zip(parameters, names, edges, strict=True)
        )
        area = math.prod(edge[1] - edge[0] for edge in edges)
        return *centres, np.histogram2d(x, y, edges)[0] / (_CROSS_DRAWS * area)

    def samples(
        self, count: int, seed: int | np.random.Generator | None = None
    ) -> dict[str, Array]:
        rng = np.random.default_rng(seed)
        draws = super().samples(count, rng)
        first = self._first._grid.draw_given(draws["cosiota"], draws["psi"], rng)
        return draws | {name: first[usual] for name, usual in _AS_USUAL.items()}

    def summary(self) -> dict[str, Any]:
        summary, injection, first = (
            super().summary(),
            self.pulsar.injection,
            self.pulsar.first_harmonic,
        )
        summary["prior"]["c21_max"] = self.c21_max
        if math.isinf(summary["parameters"]["c21"]["mean"]):
            summary["parameters"]["c21"]["mean"] = None  # JSON has no infinity
        if injection and first:
            phi21 = replace(injection, phi0=first.phi21).canonical().phi0
            summary["injection"] |= {"c21": first.c21, "phi21": phi21}
        for name, use in self._first.detectors.items():
            c21_95 = self.for_detector(name).quantile("c21", 0.95)
            summary["detectors"][name] |= {
                "c21_95": c21_95,
                "data_1f": describe_data(use),
            }
        return summary | {
            "c21_95": self._first.upper_limit(),
            "c22_95": summary["h0_95"] / 2,
            "c21_limited_by_prior": self._first._limited_by_prior,
            "snr_1f": self._first._snr,
        }
