"""The guide's evidence over the windows: a scan of the whole lattice, then finer cells wherever it is concentrated."""

import itertools
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.offsets.guide import Guide
from cwbayes.inference.offsets.lattice import Lattice
from cwbayes.inference.offsets.scan import Patches, scan

POINT = 60  # the level of a cell that has no size: one of a sampler's points
_MATTERS = 1e-4  # a cell that may hold this share of the evidence must resolve its peak
_RESOLVED = (
    0.1  # the fall in ln L, per axis, from a peak at a cell's corner to its centre
)
_HEAVIEST = {
    1: 0.005,
    2: 0.002,
    3: 0.001,
}  # the most probability in one cell, by the number of axes
_SAFETY = 2.0  # on the mismatch, as a signal's power is not spread over time quite as the metric assumes
_MOST_SPLIT, _MOST_ROUNDS, _DEEPEST = 3000, 60, 30
_FEWEST_RIVALS, _MOST_RIVALS = 300, 10_000


def ln_sum(ln_values: Array) -> float:
    top = ln_values.max()
    return float(top + np.log(np.exp(ln_values - top).sum()))


@dataclass(frozen=True, eq=False)
class Cells:
    """One row per cell. The last three columns are the guide's `Rating` at its centre."""

    centres: Array
    levels: Array
    ln_priors: Array  # the prior probability that it stands for
    ln_evidences: Array
    powers: Array
    h0: Array

    @property
    def ln_masses(self) -> Array:
        return self.ln_priors + self.ln_evidences

    def __getitem__(self, rows: Any) -> "Cells":
        return Cells(*(getattr(self, field.name)[rows] for field in fields(self)))

    def __add__(self, other: "Cells") -> "Cells":
        return Cells(
            *(
                np.concatenate([getattr(self, f.name), getattr(other, f.name)])
                for f in fields(self)
            )
        )


def _rated(
    guide: Guide,
    lattice: Lattice,
    centres: Array,
    levels: Array,
    totals: Array,
    multiples: Array,
) -> Cells:
    """Those of these cells that meet the window."""
    priors = multiples * lattice.prior_masses(centres, levels)
    inside = priors > 0
    rating = guide.rate(totals[:, inside], lattice.offsets(centres[inside]))
    return Cells(centres[inside], levels[inside], np.log(priors[inside]), *rating)


def coarse_cells(guide: Guide, lattice: Lattice, progress: bool) -> Cells:
    centres, totals, multiples = scan(guide, lattice, progress)
    return _rated(
        guide, lattice, centres, np.zeros(len(centres), int), totals, multiples
    )


def rivals_again(guide: Guide, lattice: Lattice, cells: Cells) -> Cells:
    """The coarse cells that could hold a loud signal, rated by another guide. The rest hold nothing beside it."""
    close = np.count_nonzero(cells.ln_evidences > cells.ln_evidences.max() / 2)
    best = np.argsort(-cells.ln_evidences)[
        : np.clip(close, _FEWEST_RIVALS, _MOST_RIVALS)
    ]
    centres, levels = cells.centres[best], cells.levels[best]
    return _rated(
        guide,
        lattice,
        centres,
        levels,
        Patches(guide, lattice).totals(centres),
        np.ones(len(best)),
    )


def refined(guide: Guide, lattice: Lattice, cells: Cells) -> Cells:
    """Halve each cell that holds much of the evidence, or that could hide a peak which does."""
    axes, patches = len(lattice.steps), Patches(guide, lattice)
    corners = (
        np.array(list(itertools.product((-0.25, 0.25), repeat=axes))) * lattice.steps
    )
    for _ in range(_MOST_ROUNDS):
        ln_shares = cells.ln_masses - ln_sum(cells.ln_masses)
        mismatch = np.minimum(lattice.mismatch(cells.levels), 0.5)
        rise = cells.powers * mismatch / (1 - mismatch)
        ln_bounds = ln_shares + _SAFETY * rise
        hides_peak = (rise > _RESOLVED * axes) & (ln_bounds > np.log(_MATTERS))
        wanted = np.flatnonzero(
            (hides_peak | (ln_shares > np.log(_HEAVIEST[axes])))
            & (cells.levels < _DEEPEST)
        )
        if not len(wanted):
            break
        wanted = wanted[np.argsort(-ln_bounds[wanted])[:_MOST_SPLIT]]
        parents = cells[wanted]
        centres = (
            parents.centres[:, None] + corners / 2.0 ** parents.levels[:, None, None]
        ).reshape(-1, axes)
        multiples = np.exp(parents.ln_priors) / lattice.prior_masses(
            parents.centres, parents.levels
        )
        levels, multiples = (
            np.repeat(parents.levels + 1, len(corners)),
            np.repeat(multiples, len(corners)),
        )
        children = _rated(
            guide, lattice, centres, levels, patches.totals(centres), multiples
        )
        cells = cells[np.delete(np.arange(len(ln_shares)), wanted)] + children
    return cells
