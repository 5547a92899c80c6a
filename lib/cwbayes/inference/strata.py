"""Stratified importance sampling: a few cells of a proposal stand for all the rest.

The cells are put in order of the amplitude that they favour, and cut into *strata* of
about equal probability under the proposal. The cell in the middle of each stratum is
solved with the true likelihood, and is called a *member* of the mixture. The ratio of
its true evidence to the proposal's estimate corrects the weight of the whole stratum.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from cwbayes._arrays import Array
from cwbayes.inference.modulations.base import Proposal

_MOST_STRATA = 2048
# Above this many templates, the strata crowd towards the highest amplitudes.
_MANY_TEMPLATES = 1000
_CROWDING_POWER = 1.5
# The Hilbert curve has 2^this steps along each side of its square.
_HILBERT_ORDER = 8


@dataclass(frozen=True, eq=False)
class Strata:
    """The members of one stratification, in the strata's order.

    A heavy cell fills several strata, and is then the one member for all of them.
    """

    rows: Array  # of the members' cells in the proposal
    probabilities: Array  # of each stratum, under the proposal
    member_of_stratum: Array
    member_of_cell: Array  # for every cell, the index of the member that stands for it

    @property
    def shares(self) -> Array:
        """The proposal's probability that each member stands for."""
        return np.bincount(self.member_of_stratum, self.probabilities)

    def standard_error(self, values: Array) -> float:
        """The standard error of the mean, over the strata, of a value for each member.

        A smooth trend along the strata causes no error, so second differences are used.
        """
        second_differences = np.diff(values[self.member_of_stratum], 2)
        errors = second_differences * self.probabilities[1:-1]
        return math.sqrt(np.sum(errors**2) / 6)


@dataclass(frozen=True, eq=False)
class Correction:
    """What the members' true evidences say of a proposal."""

    ln_evidence: float  # of the whole mixture
    ln_ratios: Array  # each member's true evidence over its estimate, less their mean
    weights: Array  # each member's posterior probability
    evidence_error: float  # the relative standard error

    @classmethod
    def of(
        cls, proposal: Proposal, strata: Strata, ln_evidences: Array
    ) -> "Correction":
        """``ln_evidences`` are the members' true ones."""
        shares = strata.shares
        ln_ratios = ln_evidences - proposal.ln_evidences[strata.rows]
        ln_mean_ratio = logsumexp(ln_ratios, b=shares)
        ratios = np.exp(ln_ratios - ln_mean_ratio)
        return cls(
            ln_evidence=float(logsumexp(proposal.ln_masses) + ln_mean_ratio),
            ln_ratios=ln_ratios - ln_mean_ratio,
            weights=ratios * shares,
            evidence_error=strata.standard_error(ratios),
        )


def evenly_chosen(ln_masses: Array, count: int, start: float = 0.5) -> Array:
    """``count`` rows, at equal steps of probability. A heavy row is repeated.

    ``start``, from 0 to 1, is how far into each step its row is taken.
    """
    cumulative = np.cumsum(np.exp(ln_masses - ln_masses.max()))
    levels = (np.arange(count) + start) / count
    return np.searchsorted(cumulative, levels * cumulative[-1])


def hilbert_distances(x: Array, y: Array) -> Array:
    """How far along a Hilbert curve lie some points of the unit square."""
    side = 2**_HILBERT_ORDER
    x = np.minimum(x * side, side - 1).astype(int)
    y = np.minimum(y * side, side - 1).astype(int)
    distances = np.zeros(len(x), int)
    while side > 1:
        # The curve visits the lower left, upper left, upper right and lower right.
        side //= 2
        is_right, x = np.divmod(x, side)
        is_upper, y = np.divmod(y, side)
        quadrant = np.where(is_right, 3 - is_upper, is_upper)
        distances += quadrant * side**2

        # In the first and last quadrants the curve is mirrored in a diagonal.
        mirrored = [quadrant == 0, quadrant == 3]
        new_x = np.select(mirrored, [y, side - 1 - y], x)
        y = np.select(mirrored, [x, side - 1 - x], y)
        x = new_x
    return distances


def _probabilities_below(values: Array, probabilities: Array) -> Array:
    """For each cell, the probability of the cells with lower values."""
    order = np.argsort(values, kind="stable")
    below = np.empty(len(values))
    below[order] = np.cumsum(probabilities[order]) - probabilities[order] / 2
    return below


def _order_by_amplitude(proposal: Proposal, probabilities: Array) -> Array:
    """An order in which neighbouring cells favour like amplitudes."""
    if len(proposal.amplitudes) == 1:
        return np.argsort(proposal.amplitudes[2], kind="stable")
    # A space-filling curve keeps neighbours alike in both harmonics at once.
    h0_ranks = _probabilities_below(proposal.amplitudes[2], probabilities)
    c21_ranks = _probabilities_below(proposal.amplitudes[1], probabilities)
    return np.argsort(hilbert_distances(h0_ranks, c21_ranks), kind="stable")


def _levels(proposal: Proposal, steps: Array) -> Array:
    """The probability below each of some even ``steps`` from 0 to 1.

    Among many peaks of noise, those of the highest amplitude set the limit, and differ
    the most. So there the strata are made finer.
    """
    if proposal.templates > _MANY_TEMPLATES and len(proposal.amplitudes) == 1:
        return 1 - (1 - steps) ** _CROWDING_POWER
    return steps


def ever_finer_strata(proposal: Proposal, first_count: int) -> Iterator[Strata]:
    """Stratifications with three times as many strata each time, up to a limit.

    Tripling keeps the old middles as middles, so no solved member is wasted.
    """
    probabilities = np.exp(proposal.ln_masses - logsumexp(proposal.ln_masses))
    order = _order_by_amplitude(proposal, probabilities)
    cumulative = np.cumsum(probabilities[order])

    count = first_count
    while count <= _MOST_STRATA:
        edges = _levels(proposal, np.arange(count + 1) / count)
        middles = _levels(proposal, (np.arange(count) + 0.5) / count)
        places, member_of_stratum = np.unique(
            np.searchsorted(cumulative, middles), return_inverse=True
        )

        stratum_of_place = np.searchsorted(edges[1:-1], cumulative)
        member_of_cell = np.empty(len(order), int)
        member_of_cell[order] = member_of_stratum[stratum_of_place]

        yield Strata(order[places], np.diff(edges), member_of_stratum, member_of_cell)
        count *= 3
