"""Cells and their evidence: the whole lattice, then finer ones where it matters."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array, joined, rows_of
from cwbayes.inference.mixture.approximate import (
    Estimates,
    GaussianApproximation,
    rows_to_split,
)

from .bands import scan_lattice
from .lattice import Lattice
from .scattered import ScatteredTotals

# Estimates the evidence at points, which are rows of the lattice's coordinates.
Estimator = Callable[[Array], Estimates]

# The level of a cell that has no size: one of a sampler's points.
POINT_LEVEL = 60
# A cell that may hold this share of the evidence must resolve its peak.
_SHARE_THAT_MATTERS = 1e-4
# A wide scan has thousands of such peaks in noise. Their errors average out, and
# resolving each would take a pass through the samples.
_SHARE_IN_WIDE_SCAN = 2e-3
_WIDE_ABOVE = 2e5
# The most probability in one cell, by the number of axes.
_LARGEST_SHARE = {1: 0.005, 2: 0.002, 3: 0.001}
# These only end a runaway.
_MOST_ROUNDS = 60
_DEEPEST_LEVEL = 30
# How many of the brightest cells are estimated again beside a loud signal.
_FEWEST_ESTIMATED_AGAIN = 300
_MOST_ESTIMATED_AGAIN = 10_000


class Cells(NamedTuple):
    """One row for each cell. The last three columns are its centre's `Estimates`."""

    centres: Array
    levels: Array
    ln_priors: Array  # the prior probability that the cell stands for
    ln_evidences: Array
    powers: Array
    amplitudes: Array

    @property
    def ln_masses(self) -> Array:
        """ln(prior × approximate evidence)."""
        return self.ln_priors + self.ln_evidences


def _estimate_steady(
    approximation: GaussianApproximation, overlaps: Array, offsets: Array
) -> Estimates:
    """Estimate timing templates from their P and Q, which are by harmonic."""
    pairs = zip(approximation.samples, overlaps, strict=True)
    return approximation.estimate(
        [one.steady_totals(own, offsets) for one, own in pairs]
    )


def point_estimator(
    approximation: GaussianApproximation, lattice: Lattice
) -> Estimator:
    """Estimates the evidence at any points of the lattice, for a steady signal."""
    scattered = ScatteredTotals(approximation.samples, lattice)
    return lambda points: _estimate_steady(
        approximation, scattered.at(points), lattice.offsets(points)
    )


def _estimated(
    estimate: Estimator,
    lattice: Lattice,
    centres: Array,
    levels: Array,
    multiplicities: Array,
) -> Cells:
    """Estimate those of some cells that meet the window, and drop the rest.

    A cell's *multiplicity* is the number of cells that it stands for, which is more
    than one if `bands.py` thinned out its neighbours.
    """
    priors = multiplicities * lattice.prior_masses(centres, levels)
    inside = priors > 0
    estimates = estimate(centres[inside])
    return Cells(centres[inside], levels[inside], np.log(priors[inside]), *estimates)


def whole_lattice(estimate: Estimator, lattice: Lattice) -> Cells:
    """Every one of the lattice's coarsest cells, estimated one by one."""
    along_row = np.eye(len(lattice.steps))[0] * lattice.steps[0]
    row = np.arange(lattice.row_length)[:, None] * along_row
    centres = np.concatenate([start + row for start in lattice.row_starts()])
    count = len(centres)
    return _estimated(estimate, lattice, centres, np.zeros(count, int), np.ones(count))


def coarse_cells(
    approximation: GaussianApproximation, lattice: Lattice, progress: bool
) -> Cells:
    """The lattice's coarsest cells, with the faint ones thinned."""
    centres, totals, multiplicities = scan_lattice(
        approximation.samples, lattice, progress
    )
    levels = np.zeros(len(centres), int)
    priors = multiplicities * lattice.prior_masses(centres, levels)
    inside = priors > 0
    offsets = lattice.offsets(centres[inside])
    estimates = _estimate_steady(approximation, totals[..., inside], offsets)
    return Cells(centres[inside], levels[inside], np.log(priors[inside]), *estimates)


def brightest_estimated_again(
    estimate: Estimator, lattice: Lattice, cells: Cells
) -> Cells:
    """The cells that could hold a loud signal, under a new approximation.

    The other cells hold nothing beside such a signal.
    """
    bright_count = np.count_nonzero(cells.powers > cells.powers.max() / 2)
    count = np.clip(bright_count, _FEWEST_ESTIMATED_AGAIN, _MOST_ESTIMATED_AGAIN)
    bright = rows_of(cells, np.argsort(-cells.ln_evidences)[:count])

    multiplicities = np.ones(len(bright.centres))
    return _estimated(estimate, lattice, bright.centres, bright.levels, multiplicities)


def refined(estimate: Estimator, lattice: Lattice, cells: Cells) -> Cells:
    """Halve cells along every axis until each peak that matters is resolved.

    In each round, `rows_to_split` picks the cells that hold too much of the
    probability, or that could hide a much higher peak than their centres show. Each is
    replaced by its children, so the cells always cover the windows once. A cell that
    stands for several thinned ones passes that multiplicity on to its children.
    """
    axes = len(lattice.steps)
    quarters = np.array(list(itertools.product((-0.25, 0.25), repeat=axes)))
    to_children = quarters * lattice.steps
    child_count = len(to_children)
    is_wide = lattice.templates > _WIDE_ABOVE

    for _ in range(_MOST_ROUNDS):
        mismatches = lattice.mismatch(cells.levels)
        rows = rows_to_split(
            cells.ln_masses,
            cells.powers,
            mismatches,
            axes,
            _LARGEST_SHARE[axes],
            _SHARE_IN_WIDE_SCAN if is_wide else _SHARE_THAT_MATTERS,
        )
        rows = rows[cells.levels[rows] < _DEEPEST_LEVEL]
        if not len(rows):
            break
        parents = rows_of(cells, rows)
        shrinkage = 2.0 ** parents.levels[:, None, None]
        centres = (parents.centres[:, None] + to_children / shrinkage).reshape(-1, axes)
        own_priors = lattice.prior_masses(parents.centres, parents.levels)
        multiplicities = np.exp(parents.ln_priors) / own_priors

        children = _estimated(
            estimate,
            lattice,
            centres,
            np.repeat(parents.levels + 1, child_count),
            np.repeat(multiplicities, child_count),
        )
        others = np.delete(np.arange(len(cells.levels)), rows)
        cells = joined([rows_of(cells, others), children])
    return cells
