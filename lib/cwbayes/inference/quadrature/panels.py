"""Gauss-Legendre panels: a rule that integrates a smooth function, and interpolates it between the nodes."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from cwbayes._arrays import Array
from cwbayes.inference.quadrature.rules import NODES, ORDER, TO_LEGENDRE, WEIGHTS


@functools.cache
def gauss_legendre(order: int) -> tuple[Array, Array, Array]:
    """Nodes and weights on [-1, 1], and the matrix that takes weight × value at the nodes to Legendre coefficients."""
    nodes, weights = legendre.leggauss(order)
    return (
        nodes,
        weights,
        (np.arange(order)[:, None] + 0.5) * legendre.legvander(nodes, order - 1).T,
    )


def shares_below(positions: Array, order: int) -> Array:
    """How much of each node's term (columns) the interpolating polynomial puts below each position in [-1, 1]."""
    return legendre.legvander(positions, order) @ _integrated_basis(order)


@functools.cache
def _integrated_basis(order: int) -> Array:
    return legendre.legint(gauss_legendre(order)[2], lbnd=-1)


@dataclass(frozen=True, eq=False)
class Panels:
    """Adjoining panels, each with `ORDER` nodes."""

    edges: Array

    @functools.cached_property
    def nodes(self) -> Array:
        return (
            self.edges[:-1, None] + np.diff(self.edges)[:, None] * (NODES + 1) / 2
        ).ravel()

    @functools.cached_property
    def weights(self) -> Array:
        return np.outer(np.diff(self.edges) / 2, WEIGHTS).ravel()

    def split(self, pieces: Array) -> "Panels":
        """Each panel cut into its number of equal pieces."""
        starts = [
            np.linspace(self.edges[i], self.edges[i + 1], count + 1)[:-1]
            for i, count in enumerate(pieces)
        ]
        return Panels(np.concatenate([*starts, self.edges[-1:]]))

    def _locate(self, points: Array) -> tuple[Array, Array]:
        """Each point's panel, and its position there from -1 to 1."""
        panel = np.clip(
            np.searchsorted(self.edges, points, side="right") - 1,
            0,
            len(self.edges) - 2,
        )
        return panel, np.clip(
            2 * (points - self.edges[panel]) / np.diff(self.edges)[panel] - 1, -1, 1
        )

    def interpolation(self, points: Array) -> Array:
        """The matrix that takes values at the nodes to values at the points."""
        panel, position = self._locate(points)
        matrix = np.zeros((len(points), len(self.edges) - 1, ORDER))
        matrix[np.arange(len(points)), panel] = (
            legendre.legvander(position, ORDER - 1) @ TO_LEGENDRE
        )
        return matrix.reshape(len(points), -1)

    def shares_below(self, points: Array) -> Array:
        """The matrix that takes weight × value at the nodes to the integral up to each point."""
        panel, position = self._locate(points)
        matrix = np.repeat(
            (np.arange(len(self.edges) - 1) < panel[:, None])[..., None], ORDER, axis=2
        ).astype(float)
        matrix[np.arange(len(points)), panel] = shares_below(position, ORDER)
        return matrix.reshape(len(points), -1)

    def nearest_node(self, points: Array) -> Array:
        return np.searchsorted((self.nodes[1:] + self.nodes[:-1]) / 2, points)

    def unresolved(self, values: Array) -> Array:
        """For each panel and each column of ``values``, the size of the two highest Legendre coefficients."""
        return np.abs(
            TO_LEGENDRE[-2:] @ values.reshape(len(self.edges) - 1, ORDER, -1)
        ).sum(axis=1)
