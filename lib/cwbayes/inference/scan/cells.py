"""Rated cells: first the whole lattice, then finer ones where the evidence lies."""

import itertools
from dataclasses import dataclass, fields

import numpy as np
from scipy.special import logsumexp

from cwbayes._arrays import Array
from cwbayes.inference.scan.approximation import GaussianApproximation
from cwbayes.inference.scan.lattice import Lattice
from cwbayes.inference.scan.totals import ScatteredTotals, scan_lattice

# The level of a cell that has no size: one of a sampler's points.
POINT_LEVEL = 60
# A cell that may hold this share of the evidence must resolve its peak.
_SHARE_THAT_MATTERS = 1e-4
# A peak is resolved if ln L falls by less, per axis, from a cell's corner to its
# centre.
_RESOLVED_FALL = 0.1
# The most probability in one cell, by the number of axes.
_LARGEST_SHARE = {1: 0.005, 2: 0.002, 3: 0.001}
# A signal's power is not spread over time quite as the metric assumes.
_MISMATCH_SAFETY = 2.0
# These only end a runaway.
_MOST_SPLIT_AT_ONCE = 3000
_MOST_ROUNDS = 60
_DEEPEST_LEVEL = 30
# How many of the brightest cells are rated again beside a loud signal.
_FEWEST_RATED_AGAIN = 300
_MOST_RATED_AGAIN = 10_000


@dataclass(frozen=True, eq=False)
class Cells:
    """One row for each cell. The last three columns are the `Rating` at its centre."""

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

    def _columns(self) -> list[Array]:
        return [getattr(self, column.name) for column in fields(self)]

    def select(self, rows: Array) -> "Cells":
        """Some of the cells."""
        return Cells(*(column[rows] for column in self._columns()))

    def joined_with(self, other: "Cells") -> "Cells":
        """These cells, followed by the others."""
        pairs = zip(self._columns(), other._columns(), strict=True)
        return Cells(*(np.concatenate(pair) for pair in pairs))


def _rated(
    approximation: GaussianApproximation,
    lattice: Lattice,
    centres: Array,
    levels: Array,
    totals: Array,
    multiplicities: Array,
) -> Cells:
    """Rate those of some cells that meet the window, and drop the rest."""
    priors = multiplicities * lattice.prior_masses(centres, levels)
    inside = priors > 0
    rating = approximation.rate(totals[..., inside], lattice.offsets(centres[inside]))
    return Cells(centres[inside], levels[inside], np.log(priors[inside]), *rating)


def coarse_cells(
    approximation: GaussianApproximation, lattice: Lattice, progress: bool
) -> Cells:
    """The lattice's coarsest cells, with the faint ones thinned."""
    centres, totals, multiplicities = scan_lattice(
        approximation.samples, lattice, progress
    )
    levels = np.zeros(len(centres), int)
    return _rated(approximation, lattice, centres, levels, totals, multiplicities)


def brightest_rated_again(
    approximation: GaussianApproximation, lattice: Lattice, cells: Cells
) -> Cells:
    """The cells that could hold a loud signal, under a new approximation.

    The other cells hold nothing beside such a signal.
    """
    bright_count = np.count_nonzero(cells.ln_evidences > cells.ln_evidences.max() / 2)
    count = np.clip(bright_count, _FEWEST_RATED_AGAIN, _MOST_RATED_AGAIN)
    bright = cells.select(np.argsort(-cells.ln_evidences)[:count])

    totals = ScatteredTotals(approximation.samples, lattice).at(bright.centres)
    multiplicities = np.ones(len(bright.centres))
    return _rated(
        approximation, lattice, bright.centres, bright.levels, totals, multiplicities
    )


def _rows_to_split(cells: Cells, lattice: Lattice) -> Array:
    """The cells that hold much of the evidence, or could hide a peak which does."""
    axes = len(lattice.steps)
    ln_shares = cells.ln_masses - logsumexp(cells.ln_masses)
    is_heavy = ln_shares > np.log(_LARGEST_SHARE[axes])

    # How much higher ln L could be at a corner than it is at the centre.
    mismatch = np.minimum(lattice.mismatch(cells.levels), 0.5)
    rise = cells.powers * mismatch / (1 - mismatch)
    ln_highest_shares = ln_shares + _MISMATCH_SAFETY * rise
    could_matter = ln_highest_shares > np.log(_SHARE_THAT_MATTERS)
    hides_peak = could_matter & (rise > _RESOLVED_FALL * axes)

    rows = np.flatnonzero((is_heavy | hides_peak) & (cells.levels < _DEEPEST_LEVEL))
    most_urgent_first = np.argsort(-ln_highest_shares[rows])
    return rows[most_urgent_first[:_MOST_SPLIT_AT_ONCE]]


def refined(
    approximation: GaussianApproximation, lattice: Lattice, cells: Cells
) -> Cells:
    """Halve cells along every axis until each peak that matters is resolved."""
    axes = len(lattice.steps)
    scattered = ScatteredTotals(approximation.samples, lattice)
    quarters = np.array(list(itertools.product((-0.25, 0.25), repeat=axes)))
    to_children = quarters * lattice.steps
    child_count = len(to_children)

    for _ in range(_MOST_ROUNDS):
        rows = _rows_to_split(cells, lattice)
        if not len(rows):
            break
        parents = cells.select(rows)
        shrinkage = 2.0 ** parents.levels[:, None, None]
        centres = (parents.centres[:, None] + to_children / shrinkage).reshape(-1, axes)
        own_priors = lattice.prior_masses(parents.centres, parents.levels)
        multiplicities = np.exp(parents.ln_priors) / own_priors

        children = _rated(
            approximation,
            lattice,
            centres,
            np.repeat(parents.levels + 1, child_count),
            scattered.at(centres),
            np.repeat(multiplicities, child_count),
        )
        others = np.delete(np.arange(len(cells.levels)), rows)
        cells = cells.select(others).joined_with(children)
    return cells
