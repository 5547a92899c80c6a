"""Gauss-Legendre panels, on which a smooth function is integrated and interpolated."""

import functools
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.polynomial import legendre

from cwbayes._arrays import Array

from .rules import NODES, ORDER, TO_LEGENDRE, WEIGHTS

# The two ends of a panel.
Span = tuple[float, float]
Estimate = TypeVar("Estimate")

# These only end a runaway. A usual posterior takes three panels and one round.
_MOST_PANELS = 120
_MOST_ROUNDS = 60


class GaussLegendre(NamedTuple):
    """A Gauss-Legendre rule on [-1, 1]."""

    nodes: Array
    weights: Array
    to_legendre: Array  # takes weight × value at the nodes to Legendre coefficients


@functools.cache
def gauss_legendre(order: int) -> GaussLegendre:
    """The rule with ``order`` nodes."""
    nodes, weights = legendre.leggauss(order)
    polynomials = legendre.legvander(nodes, order - 1).T
    degrees = np.arange(order)[:, None]
    return GaussLegendre(nodes, weights, (degrees + 0.5) * polynomials)


def shares_below(positions: Array, order: int) -> Array:
    """The matrix that takes weight × value at the nodes to the integral up to a point.

    There is a row for each of the ``positions`` in [-1, 1], and a column for each node.
    An entry is the share of that node's term that the interpolating polynomial puts
    below that position.
    """
    return legendre.legvander(positions, order) @ _integrated_basis(order)


@functools.cache
def _integrated_basis(order: int) -> Array:
    """Takes weight × value at the nodes to the Legendre series of the integral."""
    return legendre.legint(gauss_legendre(order).to_legendre, lbnd=-1)


@dataclass(frozen=True, eq=False)
class Panels:
    """Adjoining intervals, each with a Gauss-Legendre rule of `ORDER` nodes."""

    edges: Array

    @property
    def count(self) -> int:
        """The number of panels."""
        return len(self.edges) - 1

    @functools.cached_property
    def nodes(self) -> Array:
        """The nodes of all the panels, in increasing order."""
        starts = self.edges[:-1, None]
        widths = np.diff(self.edges)[:, None]
        return (starts + widths * (NODES + 1) / 2).ravel()

    @functools.cached_property
    def weights(self) -> Array:
        """The quadrature weight of each node."""
        return np.outer(np.diff(self.edges) / 2, WEIGHTS).ravel()

    def split(self, pieces: Array) -> "Panels":
        """Finer panels, in which panel i is cut into ``pieces[i]`` equal pieces."""
        starts = [
            np.linspace(self.edges[i], self.edges[i + 1], count + 1)[:-1]
            for i, count in enumerate(pieces)
        ]
        return Panels(np.concatenate([*starts, self.edges[-1:]]))

    def interpolation(self, points: Array) -> Array:
        """The matrix that takes values at the nodes to values at the points."""
        panels, positions = self._locate(points)
        within_panel = legendre.legvander(positions, ORDER - 1) @ TO_LEGENDRE

        matrix = np.zeros((len(points), self.count, ORDER))
        matrix[np.arange(len(points)), panels] = within_panel
        return matrix.reshape(len(points), -1)

    def shares_below(self, points: Array) -> Array:
        """Takes weight × value at the nodes to the integral up to each point."""
        panels, positions = self._locate(points)
        is_wholly_below = np.arange(self.count) < panels[:, None]

        matrix = np.zeros((len(points), self.count, ORDER))
        matrix[is_wholly_below] = 1.0
        matrix[np.arange(len(points)), panels] = shares_below(positions, ORDER)
        return matrix.reshape(len(points), -1)

    def nearest_node(self, points: Array) -> Array:
        """The index of the node that is nearest to each point."""
        midpoints = (self.nodes[1:] + self.nodes[:-1]) / 2
        return np.searchsorted(midpoints, points)

    def roughness(self, values: Array) -> Array:
        """The size of the two highest Legendre coefficients of ``values``.

        The rows of ``values`` are the nodes, and the rows of the result are the panels.
        """
        coefficients = TO_LEGENDRE[-2:] @ values.reshape(self.count, ORDER, -1)
        return np.abs(coefficients).sum(axis=1)

    def _locate(self, points: Array) -> tuple[Array, Array]:
        """Each point's panel, and its position in that panel from -1 to 1."""
        panels = np.searchsorted(self.edges, points, side="right") - 1
        panels = np.clip(panels, 0, self.count - 1)
        widths = np.diff(self.edges)[panels]
        positions = 2 * (points - self.edges[panels]) / widths - 1
        return panels, np.clip(positions, -1, 1)


def polynomial_errors(edges: Array, densities: Array) -> Array:
    """The error in each panel's probability, from what its polynomial cannot follow.

    ``densities`` has a row of nodes for each panel. An integral up to a point inside a
    panel is wrong by about the highest Legendre coefficients over their degree.
    """
    roughness = np.abs(densities @ TO_LEGENDRE[-2:].T).sum(axis=1)
    return np.diff(edges) / 2 * roughness / ORDER


def refine_panels(
    edges: Array,
    evaluate: Callable[[Array, list[Span]], Sequence[Array] | Array],
    judge: Callable[[Array, Array], tuple[Estimate, Sequence[float] | Array]],
    most_rounds: int = _MOST_ROUNDS,
) -> Estimate:
    """Add edges between panels until none is asked for, and return the last estimate.

    Every route to p(h0) uses this loop. ``evaluate`` takes all the edges and the spans
    that are new, and gives each of those its values. ``judge`` takes the edges and all
    the panels' values, and gives an estimate and the edges that would improve it.
    """
    values_by_span: dict[Span, Array] = {}
    for _ in range(most_rounds):
        spans = list(itertools.pairwise(edges))
        new_spans = [span for span in spans if span not in values_by_span]
        if new_spans:
            values_by_span.update(
                zip(new_spans, evaluate(edges, new_spans), strict=True)
            )

        values = np.array([values_by_span[span] for span in spans])
        estimate, further_edges = judge(edges, values)
        if not len(further_edges) or len(edges) > _MOST_PANELS:
            break
        edges = np.union1d(edges, further_edges)
    return estimate


def nodes_in(span: Span) -> Array:
    """The nodes of one panel."""
    start, stop = span
    return start + (stop - start) * (NODES + 1) / 2
