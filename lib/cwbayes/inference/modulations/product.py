"""Several modulations at once: their g multiply, and their θ are put end to end."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cwbayes._arrays import Array, joined
from cwbayes.inference.inputs.sample_terms import Gain
from cwbayes.inference.mixture.proposal import Proposal
from cwbayes.inference.prior import BindingPrior
from cwbayes.inference.problem import Problem
from cwbayes.inference.results.parameters import Parameter
from cwbayes.model.data import HeterodynedData

from .base import Modulation, PhaseFreedom, modulation_of
from .pairing import paired


def _slices(lengths: Sequence[int]) -> list[slice]:
    ends = np.cumsum(lengths)
    return [slice(end - size, end) for end, size in zip(ends, lengths, strict=True)]


@dataclass(frozen=True)
class Product(Modulation):
    """The factors are in the registry's order. The basis is theirs, as rows."""

    kind = "product"

    _factors: tuple[Modulation, ...]

    @property
    def factors(self) -> tuple[Modulation, ...]:
        return self._factors

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return tuple(row for factor in self.factors for row in factor.parameters)

    @property
    def _rows(self) -> list[slice]:
        """Where each factor's basis lies."""
        return _slices([math.prod(factor.basis_shape) for factor in self.factors])

    @property
    def _columns(self) -> list[slice]:
        """Where each factor's θ lies."""
        return _slices([len(factor.parameters) for factor in self.factors])

    @property
    def basis_shape(self) -> tuple[int, ...]:
        return (self._rows[-1].stop,)

    def _basis_of(self, index: int, basis: Array) -> Array:
        return basis[self._rows[index]].reshape(*self.factors[index].basis_shape, -1)

    def basis(self, data: HeterodynedData, harmonic: int, times_gps: Array) -> Array:
        each = [factor.basis(data, harmonic, times_gps) for factor in self.factors]
        return np.vstack([own.reshape(-1, len(times_gps)) for own in each])

    def _gain_of(self, indices: Sequence[int], basis: Array, theta: Array) -> Gain:
        gain = Gain()
        for index in indices:
            own_theta = theta[self._columns[index]]
            own = self.factors[index].gain(self._basis_of(index, basis), own_theta)
            gain = gain.times(own)
        return gain

    def gain(self, basis: Array, theta: Array) -> Gain:
        return self._gain_of(range(len(self.factors)), basis, theta)

    def _only(self, problem: Problem, indices: Sequence[int]) -> Problem:
        """The problem with some of the factors, and with g = 1 for the others."""
        kept = product_of([self.factors[index] for index in indices])
        assert kept is not None

        def kept_basis(basis: Array) -> Array:
            rows = np.vstack([basis[self._rows[index]] for index in indices])
            return rows.reshape(*kept.basis_shape, -1)

        return problem.with_modulation(kept, kept_basis)

    def _given_others(self, problem: Problem, index: int, theta: Array) -> Problem:
        """The problem with one factor, and with the others fixed at their ``theta``."""
        others = [other for other in range(len(self.factors)) if other != index]
        data = tuple(
            one.modulated(self._gain_of(others, one.samples.basis, theta))
            for one in problem.data
        )
        return self._only(replace(problem, data=data), [index])

    def without(self, problem: Problem, factor: Modulation) -> Problem:
        kept = [index for index, one in enumerate(self.factors) if one is not factor]
        return self._only(problem, kept)

    def propose(self, problem: Problem) -> Proposal:
        last = self.factors[-1]
        earlier = self.without(problem, last)
        if last.can_hide_signal:
            return modulation_of(earlier).around(last).propose(earlier)

        # The last factor is too slight to hide a signal. So the others are scanned
        # without it, and it is scanned at their best fit.
        first = modulation_of(earlier).propose(earlier)
        at_best = self._given_others(problem, len(self.factors) - 1, first.best_theta)
        return paired(first, last.propose(at_best), np.random.default_rng(problem.seed))

    def planned_seconds(self, problem: Problem) -> float:
        last = self.factors[-1]
        earlier = self.without(problem, last)
        if last.can_hide_signal:
            return modulation_of(earlier).around(last).planned_seconds(earlier)
        alone = self._only(problem, [len(self.factors) - 1])
        seconds = modulation_of(earlier).planned_seconds(earlier)
        return seconds + last.planned_seconds(alone)

    def check(self, problem: Problem) -> None:
        for index, factor in enumerate(self.factors):
            factor.check(self._only(problem, [index]))

    def binding_priors(
        self, problem: Problem, proposal: Proposal, snr: float
    ) -> list[BindingPrior]:
        found = []
        for index, factor in enumerate(self.factors):
            own = self._given_others(problem, index, proposal.best_theta)
            own_proposal = _projected(proposal, self._columns[index])
            found += factor.binding_priors(own, own_proposal, snr)
        return found

    def remarks(
        self, problem: Problem, best_theta: Array, snr: float, templates: float
    ) -> list[str]:
        remarks = []
        for index, factor in enumerate(self.factors):
            own_theta = best_theta[self._columns[index]]
            own = self._only(problem, [index])
            remarks += factor.remarks(own, own_theta, snr, templates)
        return remarks

    def phase_freedom(self, basis: Array) -> PhaseFreedom | None:
        each = [
            factor.phase_freedom(self._basis_of(index, basis))
            for index, factor in enumerate(self.factors)
        ]
        freedoms = [freedom for freedom in each if freedom]
        return joined(freedoms) if freedoms else None


def product_of(modulations: Sequence[Modulation | None]) -> Modulation | None:
    """One modulation for all those given, or None if there are none."""
    match [modulation for modulation in modulations if modulation]:
        case []:
            return None
        case [only]:
            return only
        case factors:
            return Product(tuple(factors))


def _projected(proposal: Proposal, columns: slice) -> Proposal:
    """The same cells, with only some of their θ."""
    return replace(
        proposal,
        thetas=proposal.thetas[:, columns],
        draw_within=lambda rows, rng: proposal.draw_within(rows, rng)[:, columns],
    )
