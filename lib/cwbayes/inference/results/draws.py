"""A joint distribution that is known only through equally weighted draws."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cwbayes._arrays import Array

from .parameters import PHASE_OF, PSI, Kind, ParameterTable

# The smoothing's width over the interquartile range. It widens a Gaussian by 1%.
_SMOOTHING = 0.1


def recentred(
    values: Mapping[str, Any], centres: Mapping[str, float]
) -> dict[str, Any]:
    """The same signals, with each angle within half a period of its centre.

    Turning ψ by π/2 changes the sign of the signal, which a turn of π in each phase
    undoes. ``centres`` needs ψ. A phase that it omits is centred on π.
    """
    moved = dict(values)
    quarter_turns = np.round((values[PSI.name] - centres[PSI.name]) / PSI.width)
    moved[PSI.name] = values[PSI.name] - quarter_turns * PSI.width
    for name in values.keys() & PHASE_OF.values():
        start = centres.get(name, np.pi) - np.pi
        turned = values[name] + quarter_turns * np.pi
        moved[name] = (turned - start) % (2 * np.pi) + start
    return moved


def _smoothing_matrix(values: Array, edges: Array) -> Array:
    """The share of each bin (rows) that a Gaussian kernel moves to each other bin."""
    interquartile_range = float(np.ptp(np.quantile(values, [0.25, 0.75])))
    width = _SMOOTHING * interquartile_range + 1e-3 * np.diff(edges).min()
    centres = (edges[1:] + edges[:-1]) / 2

    shares = np.zeros((len(centres), len(centres)))
    # Each bin has a mirror image beyond each end, so that the ends lose nothing.
    for images in (centres, 2 * edges[0] - centres, 2 * edges[-1] - centres):
        shares += np.exp(-(((images[:, None] - centres) / width) ** 2) / 2)
    shares *= np.diff(edges)
    return shares / shares.sum(axis=1, keepdims=True)


@dataclass(frozen=True, eq=False)
class Draws:
    """A `Joint` made of draws, in a random order.

    A map of two ``smoothed`` parameters is smoothed, so that its contours do not follow
    single draws.
    """

    columns: Mapping[str, Array]
    smoothed: frozenset[str] = frozenset()
    periods: Mapping[str, float] = field(default_factory=dict)  # of any periodic θ

    @classmethod
    def of_mixture(cls, columns: Mapping[str, Array], table: ParameterTable) -> "Draws":
        """A modulation's parameters can have narrow peaks, which must stay sharp."""
        smooth = [name for name in table if table[name].kind is not Kind.MODULATION]
        periods = {
            name: row.width
            for name, row in table.items()
            if row.kind is Kind.MODULATION and row.periodic
        }
        return cls(columns, frozenset(smooth), periods)

    def masses(self, edges: Mapping[str, Array], psi_centre: float = 0.0) -> Array:
        centres = {PSI.name: psi_centre}
        for name in edges.keys() & PHASE_OF.values():
            centres[name] = edges[name][0] + np.pi  # its turn starts at the first edge
        columns = recentred(self.columns, centres)
        for name in edges.keys() & self.periods.keys():
            start = edges[name][0]
            columns[name] = (columns[name] - start) % self.periods[name] + start

        counts, _ = np.histogramdd(
            [columns[name] for name in edges], list(edges.values())
        )
        masses = counts / len(columns[PSI.name])
        if len(edges) == 2 and edges.keys() <= self.smoothed:
            first, second = (
                _smoothing_matrix(columns[name], edges[name]) for name in edges
            )
            return first.T @ masses @ second
        return masses

    def draw(self, count: int, rng: np.random.Generator) -> dict[str, Array]:
        """Some of the draws. None is repeated until all have been used."""
        size = len(self.columns[PSI.name])
        shuffles = [rng.permutation(size) for _ in range(1 + count // size)]
        rows = np.concatenate(shuffles)[:count]
        return {name: column[rows] for name, column in self.columns.items()}
