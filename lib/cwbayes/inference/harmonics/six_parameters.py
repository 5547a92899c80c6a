"""The distribution of six parameters, from one grid for each harmonic."""

import functools
from collections.abc import Mapping

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.quadrature import OrientationGrid
from cwbayes.inference.results.draws import Draws

# Any grid calls its amplitude "h0" and its phase "phi0".
_NAMES_ON_FIRST_GRID = {"c21": "h0", "phi21": "phi0"}
_OWN_TO_SECOND = {"h0", "phi0"}
_DRAWS_FOR_PAIRS = 2**18


class TwoHarmonicJoint:
    """The `Joint` of the paper's four parameters with C21 and φ21.

    Each grid holds the orientation, and one harmonic's amplitude and phase.
    """

    def __init__(self, first: OrientationGrid, second: OrientationGrid) -> None:
        self._first = first
        self._second = second

    @functools.cached_property
    def _draws(self) -> Draws:
        return Draws(self.draw(_DRAWS_FOR_PAIRS, np.random.default_rng(0)))

    def masses(self, edges: Mapping[str, Array], psi_centre: float = 0.0) -> Array:
        needs_first = bool(edges.keys() & _NAMES_ON_FIRST_GRID.keys())
        needs_second = bool(edges.keys() & _OWN_TO_SECOND)
        if needs_first and needs_second:  # a pair that neither grid holds
            return self._draws.masses(edges, psi_centre)
        if needs_first:
            renamed = {
                _NAMES_ON_FIRST_GRID.get(name, name): edges[name] for name in edges
            }
            return self._first.masses(renamed, psi_centre)
        return self._second.masses(edges, psi_centre)

    def draw(self, count: int, rng: np.random.Generator) -> dict[str, Array]:
        # Given the orientation, the two harmonics are independent.
        draws = self._second.draw(count, rng)
        first = self._first.draw_given(draws["cosiota"], draws["psi"], rng)
        for name, name_on_grid in _NAMES_ON_FIRST_GRID.items():
            draws[name] = first[name_on_grid]
        return draws
