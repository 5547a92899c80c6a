"""The true likelihood, at templates that stand for all the cells.

The cells are put in order of the amplitude that they favour, and cut into strata of equal probability under the guide.
The template in the middle of each stratum gets the ordinary posterior, from its own chunks' sums. The ratio of its
evidence to the guide's corrects the stratum's weight, and the scatter of those ratios says whether more are needed.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.offsets.grid import Cells, ln_sum
from cwbayes.inference.offsets.lattice import Lattice
from cwbayes.inference.offsets.scan import with_progress
from cwbayes.inference.offsets.series import Series
from cwbayes.inference.posterior import TOLERANCE, Posterior, Problem
from cwbayes.inference.quadrature import (
    NODES,
    TO_LEGENDRE,
    WEIGHTS,
    Marginal,
    OrientationGrid,
    integrate,
    is_thin,
    marginal_from_grid,
)

_FEW_STRATA, _MANY_STRATA, _MOST_STRATA = 32, 128, 2048
_TARGET = (
    0.003  # the relative standard error of the limit; the evidence may have twice that
)
# One of many templates needs less accuracy than a posterior alone.
_SLICE_TOLERANCE, _GRID_TOLERANCE = 2e-3, 0.1
_EDGE_LEVELS = (1e-4, 0.02, 0.25, 0.6, 0.9, 0.99, 0.9999)


class Template(Posterior):
    """The ordinary posterior at one set of offsets."""

    def __init__(
        self,
        problem: Problem,
        series: Series,
        offsets: Array,
        marginal: Marginal | None = None,
    ) -> None:
        shifted = series.shifted(list(problem.sums.values()), offsets)
        super().__init__(
            replace(problem, sums=dict(zip(problem.sums, shifted, strict=True))),
            marginal,
        )

    @functools.cached_property
    def _grid(self) -> OrientationGrid:
        return OrientationGrid(self._integrand, tolerance=_GRID_TOLERANCE)

    def _integrate_h0(self) -> Marginal:
        if (
            is_thin(self._integrand) or self.prior.either_spin
        ):  # slices can miss one of the two spins
            return marginal_from_grid(self._integrand, self._grid, _SLICE_TOLERANCE)
        return integrate(self._integrand, _SLICE_TOLERANCE)

    def _warn_if_unreliable(self) -> None:
        """Only the mixture's errors matter."""


@dataclass(frozen=True, eq=False)
class Strata:
    """The templates that were evaluated, and their mixture."""

    rows: Array  # of their cells
    marginals: Sequence[Marginal]
    ln_ratios: Array  # true evidence over the guide's
    weights: Array  # normalised
    members: Array  # for each cell, the index of its stratum's template
    h0: Marginal
    error: float  # the larger of the limit's relative standard error and half of the evidence's


def _mixture(
    marginals: Sequence[Marginal], weights: Array, ln_evidence: float
) -> Marginal:
    def total(method: str, h0: Array) -> Array:
        return np.tensordot(
            weights, [getattr(one, method)(h0) for one in marginals], axes=1
        )

    knots = np.unique([one.quantile([0.0, *_EDGE_LEVELS]) for one in marginals])
    knots = knots[:: 1 + len(knots) // 500]
    ends = (
        min(one.edges[0] for one in marginals),
        max(one.edges[-1] for one in marginals),
    )
    edges = np.unique(np.r_[ends, np.interp(_EDGE_LEVELS, total("cdf", knots), knots)])
    for rounds_left in reversed(range(20)):
        half = np.diff(edges) / 2
        densities = total("pdf", edges[:-1, None] + half[:, None] * (NODES + 1))
        masses = half * (densities @ WEIGHTS)
        errors = half * np.abs(densities @ TO_LEGENDRE[-2:].T).sum(axis=1) / len(NODES)
        errors += np.abs(masses - np.diff(total("cdf", edges)))
        if errors.max() < 0.1 * TOLERANCE or not rounds_left or len(edges) > 100:
            break
        edges = np.unique(np.r_[edges, (edges[:-1] + half)[errors >= 0.1 * TOLERANCE]])
    errors += masses * (weights @ [one.errors.sum() for one in marginals])
    outside = float(weights @ [one.outside for one in marginals])
    return Marginal(edges, densities / masses.sum(), errors, outside, ln_evidence)


def _standard_error(values: Array, repeats: Array) -> float:
    """Of the mean over the strata, from second differences, since a smooth trend along them costs nothing."""
    return (
        math.sqrt(np.sum(np.diff(np.repeat(values, repeats), 2) ** 2) / 6)
        / repeats.sum()
    )


def evaluate_strata(
    problem: Problem, series: Series, lattice: Lattice, cells: Cells, progress: bool
) -> Strata:
    order, ln_total = np.argsort(cells.h0, kind="stable"), ln_sum(cells.ln_masses)
    below = np.cumsum(np.exp(cells.ln_masses[order] - ln_total))
    known: dict[int, Marginal] = {}
    count = (
        _FEW_STRATA
        if lattice.templates < 30 and len(lattice.steps) == 1
        else _MANY_STRATA
    )
    while True:
        places, repeats = np.unique(
            np.searchsorted(below, (np.arange(count) + 0.5) / count), return_counts=True
        )
        rows = order[places]
        new = [row for row in rows if row not in known]
        for row in with_progress(new, len(new), "templates", progress):
            known[row] = replace(
                Template(problem, series, lattice.offsets(cells.centres[[row]])[0])._h0
            )
        marginals = [
            replace(known[row]) for row in rows
        ]  # copies, so that their tables are freed with them
        ln_ratios = (
            np.array([one.ln_evidence for one in marginals]) - cells.ln_evidences[rows]
        )
        ln_mean = ln_sum(ln_ratios + np.log(repeats / count))
        ratios = np.exp(ln_ratios - ln_mean)
        h0 = _mixture(marginals, ratios * repeats / count, ln_total + ln_mean)
        limit = float(h0.quantile(0.95))
        limit_error = _standard_error(
            ratios * (np.array([one.cdf(limit) for one in marginals]) - 0.95), repeats
        )
        worst = max(
            _standard_error(ratios, repeats) / 2,
            limit_error / float(h0.pdf(limit) * limit),
        )
        if worst < _TARGET or 3 * count > _MOST_STRATA:
            break
        count *= 3  # the old middles are middles still
    members = np.empty(len(order), int)
    members[order] = np.repeat(np.arange(len(rows)), repeats)[
        np.minimum((below * count).astype(int), count - 1)
    ]
    weights = ratios * repeats / count
    return Strata(
        rows,
        [known[row] for row in rows],
        ln_ratios - ln_mean,
        weights,
        members,
        h0,
        worst,
    )
