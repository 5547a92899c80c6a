"""Stratified importance sampling: a few cells of a proposal stand for all the rest.

The cells are put in order of the amplitude that they favour, and cut into *strata*. The
cell in the middle of each stratum is solved with the true likelihood, and is called a
*member* of the mixture. The ratio of its true evidence to the proposal's estimate
corrects the weight of the whole stratum.

At first the strata are equally probable. They are then split wherever neighbouring
members disagree, since the error comes from there.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from cwbayes._arrays import Array

from .proposal import Proposal

# The strata that give this share of the variance are split.
_SHARE_OF_VARIANCE_SPLIT = 0.95
# A stratum's own variance is a noisy estimate, so it is averaged over this many.
_NEIGHBOURS = 9
# The Hilbert curve has 2^this steps along each side of its square.
_HILBERT_ORDER = 8


class Strata:
    """A proposal's cells, in ``order``, cut at the probabilities ``edges``.

    ``cumulative`` is the probability up to each of those cells. A heavy cell fills
    several strata, and is then the one member for all of them.

    Attributes
    ----------
    rows
        Each member's row in the proposal, in the order of the strata.
    shares
        The proposal's probability that each member stands for.
    member_of_cell
        For every cell, the index of the member that stands for it.
    """

    def __init__(self, order: Array, cumulative: Array, edges: Array) -> None:
        self._order = order
        self._cumulative = cumulative
        self._edges = edges

        middles = (edges[1:] + edges[:-1]) / 2
        places, self._member_of_stratum = np.unique(
            np.searchsorted(cumulative, middles), return_inverse=True
        )
        self.rows = order[places]
        self.shares = np.bincount(self._member_of_stratum, np.diff(edges))

        cell_middles = cumulative - np.diff(cumulative, prepend=0) / 2
        stratum_of_place = np.searchsorted(edges[1:-1], cell_middles)
        self.member_of_cell = np.empty(len(order), int)
        self.member_of_cell[order] = self._member_of_stratum[stratum_of_place]
        self.member_of_cell[self.rows] = np.arange(len(self.rows))

    def __len__(self) -> int:
        return len(self._edges) - 1

    def variances(self, values: Array) -> Array:
        """Each stratum's part in the variance of the mean of the members' ``values``.

        A smooth trend along the strata causes no error, so second differences are used.
        """
        second_differences = np.diff(values[self._member_of_stratum], 2)
        at_each_stratum = np.pad(second_differences, 1, mode="edge")
        return (at_each_stratum * np.diff(self._edges)) ** 2 / 6

    def split(self, variances: Array) -> "Strata":
        """Finer strata, in which those that give most of the variance are cut in three.

        That keeps the old middles as middles, so no solved member is wasted.
        """
        finite = np.nan_to_num(variances, posinf=0.0)  # so that some are always split
        padded = np.pad(finite, _NEIGHBOURS // 2, mode="reflect")
        smoothed = np.convolve(padded, np.ones(_NEIGHBOURS), mode="valid")
        descending = np.sort(smoothed)[::-1]
        wanted = _SHARE_OF_VARIANCE_SPLIT * descending.sum()
        least = descending[np.searchsorted(np.cumsum(descending), wanted)]
        is_split = smoothed >= least

        starts = self._edges[:-1][is_split]
        widths = np.diff(self._edges)[is_split]
        edges = [self._edges, starts + widths / 3, starts + 2 * widths / 3]
        return Strata(self._order, self._cumulative, np.sort(np.concatenate(edges)))


@dataclass(frozen=True, eq=False)
class Correction:
    """What the members' true evidences say of a proposal."""

    ln_evidence: float  # of the whole mixture
    ln_ratios: Array  # ln(true evidence / estimate) by member, over the mean ratio
    weights: Array  # each member's posterior probability
    evidence_variances: Array  # each stratum's part in the square of `evidence_error`

    @property
    def evidence_error(self) -> float:
        """The relative standard error of the evidence."""
        return math.sqrt(self.evidence_variances.sum())

    @classmethod
    def of(
        cls, proposal: Proposal, strata: Strata, ln_evidences: Array
    ) -> "Correction":
        """``ln_evidences`` are the members' true ones."""
        ln_ratios = ln_evidences - proposal.ln_evidences[strata.rows]
        ln_mean_ratio = logsumexp(ln_ratios, b=strata.shares)
        ratios = np.exp(ln_ratios - ln_mean_ratio)
        return cls(
            ln_evidence=float(logsumexp(proposal.ln_masses) + ln_mean_ratio),
            ln_ratios=ln_ratios - ln_mean_ratio,
            weights=ratios * strata.shares,
            evidence_variances=strata.variances(ratios),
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


def even_strata(proposal: Proposal, count: int) -> Strata:
    """``count`` equally probable strata."""
    probabilities = np.exp(proposal.ln_masses - logsumexp(proposal.ln_masses))
    order = _order_by_amplitude(proposal, probabilities)
    return Strata(order, np.cumsum(probabilities[order]), np.linspace(0, 1, count + 1))
