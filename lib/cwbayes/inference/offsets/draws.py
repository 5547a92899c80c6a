"""Draws of the offsets and the four parameters together, from which every marginal but that of h0 is read."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.angles import RANGES, Angles, AngleTable, recentred
from cwbayes.inference.offsets.exact import Strata, Template
from cwbayes.inference.offsets.grid import Cells
from cwbayes.inference.offsets.lattice import Lattice
from cwbayes.inference.offsets.scan import with_progress
from cwbayes.inference.offsets.windows import Window
from cwbayes.model.pulsar import PARAMETERS

COUNT = 2**15
_SMOOTHING = 0.1  # of the interquartile range, which widens a Gaussian by 1%
_SAME_PEAK = 0.3  # the mismatch within which a template speaks for a cell
_MOST_TEMPLATES = 128  # that give amplitudes and angles


def _smoothing(values: Array, edges: Array) -> Array:
    """The share of each bin (rows) that goes to each other, so that contours do not follow single draws."""
    width = (
        _SMOOTHING * float(np.ptp(np.quantile(values, [0.25, 0.75])))
        + 1e-3 * np.diff(edges).min()
    )
    centres = (edges[1:] + edges[:-1]) / 2
    images = (
        centres,
        2 * edges[0] - centres,
        2 * edges[-1] - centres,
    )  # mirrored, so that the ends lose nothing
    shares = np.sum(
        [np.exp(-(((image[:, None] - centres) / width) ** 2) / 2) for image in images],
        axis=0,
    )
    shares *= np.diff(edges)
    return shares / shares.sum(axis=1, keepdims=True)


@dataclass(frozen=True, eq=False)
class Draws:
    """A `Joint` made of equally weighted draws, in a random order."""

    columns: Mapping[str, Array]

    def recentred(self, psi_centre: float, first_phi0: float) -> dict[str, Array]:
        centres = {"psi": psi_centre, "phi0": first_phi0 + np.pi}
        return {
            **self.columns,
            **recentred(self.columns["psi"], self.columns["phi0"], centres),
        }

    def masses(self, edges: Mapping[str, Array], psi_centre: float = 0.0) -> Array:
        columns = self.recentred(
            psi_centre, edges["phi0"][0] if "phi0" in edges else 0.0
        )
        masses = np.histogramdd(
            [columns[name] for name in edges], list(edges.values())
        )[0] / len(columns["h0"])
        if len(edges) == 2 and set(edges) <= set(
            PARAMETERS
        ):  # an offset's narrow peaks must stay sharp
            rows, across = (_smoothing(columns[name], edges[name]) for name in edges)
            return rows.T @ masses @ across
        return masses

    def draw(self, count: int, rng: np.random.Generator) -> dict[str, Array]:
        """No draw is repeated until all have been used."""
        size = len(self.columns["h0"])
        rows = np.concatenate(
            [rng.permutation(size) for _ in range(1 + count // size)]
        )[:count]
        return {name: column[rows] for name, column in self.columns.items()}


class DrawnAngles(Angles):
    """Tables read straight off the sorted draws, which are too grainy for the usual cubics."""

    def __init__(self, draws: Draws) -> None:
        super().__init__(draws)
        self._draws = draws

    def table(self, name: str, psi_centre: float = 0.0) -> AngleTable:
        key = name, psi_centre if name == "phi0" else 0.0
        if key not in self._tables:
            values = np.sort(self._draws.recentred(key[1], 0.0)[name])
            points, levels = (
                np.r_[RANGES[name][0], values, RANGES[name][1]],
                np.arange(len(values)) + 0.5,
            )
            self._tables[key] = AngleTable(
                name, points, np.r_[0.0, levels / len(values), 1.0]
            )
        return self._tables[key]


def _neighbours(
    lattice: Lattice, cells: Cells, strata: Strata, usable: Array
) -> tuple[Array, Array]:
    """For each cell, the template that speaks for it, and the correction to its probability.

    A cell on a peak that has templates takes the nearest. Any other takes its stratum's, and no correction.
    """
    nearest_usable = np.abs(np.arange(len(strata.rows))[:, None] - usable).argmin(
        axis=1
    )
    speakers, ln_ratios = (
        usable[nearest_usable[strata.members]],
        np.zeros(len(cells.levels)),
    )
    values, vectors = np.linalg.eigh(
        lattice.metric * np.outer(lattice.steps, lattice.steps)
    )
    whitened = (
        cells.centres / lattice.steps @ (vectors * np.sqrt(np.maximum(values, 1e-12)))
    )
    templates, fine = whitened[strata.rows], np.flatnonzero(cells.levels > 0)
    for rows in np.array_split(fine, 1 + len(fine) * len(templates) // 2**19):
        mismatches = np.sum((whitened[rows, None] - templates) ** 2, axis=2)
        near = mismatches[:, usable].min(axis=1) < _SAME_PEAK
        rows, mismatches = rows[near], mismatches[near]
        speakers[rows] = usable[mismatches[:, usable].argmin(axis=1)]
        closeness = (mismatches + 1e-30) ** -2.0
        ln_ratios[rows] = closeness @ strata.ln_ratios / closeness.sum(axis=1)
    return speakers, ln_ratios


def draw_all(
    windows: Sequence[Window],
    lattice: Lattice,
    cells: Cells,
    strata: Strata,
    template_at: Callable[..., Template],
    progress: bool,
) -> Draws:
    """The draws are spread evenly over the cells' probability, with a fixed seed for the rest."""
    rng = np.random.default_rng(0)
    usable = np.arange(
        0, len(strata.rows), 1 + (len(strata.rows) - 1) // _MOST_TEMPLATES
    )
    speakers, ln_ratios = _neighbours(lattice, cells, strata, usable)
    order = np.lexsort(lattice.offsets(cells.centres).T[::-1])
    ln_masses = (cells.ln_masses + ln_ratios)[order]
    below = np.cumsum(np.exp(ln_masses - ln_masses.max()))
    rows = rng.permutation(
        order[np.searchsorted(below, (np.arange(COUNT) + 0.5) / COUNT * below[-1])]
    )
    offsets = lattice.draw_within(cells.centres[rows], cells.levels[rows], rng)

    columns, needed = (
        {name: np.empty(COUNT) for name in PARAMETERS},
        np.unique(speakers[rows]),
    )
    for speaker in with_progress(needed, len(needed), "templates' angles", progress):
        own, centre = (
            speakers[rows] == speaker,
            lattice.offsets(cells.centres[strata.rows[[speaker]]])[0],
        )
        drawn = template_at(centre, strata.marginals[speaker])._grid.draw(
            int(own.sum()), rng
        )
        # The data fix the phase in their midst, whereas φ0 is the phase at PEPOCH.
        drawn["phi0"] = (
            drawn["phi0"] - 2 * np.pi * (offsets[own] - centre) @ lattice.mean_cycles
        ) % (2 * np.pi)
        for name, column in columns.items():
            column[own] = drawn[name]
    return Draws(
        columns
        | {
            window.name: column
            for window, column in zip(windows, offsets.T, strict=True)
        }
    )
