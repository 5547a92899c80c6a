"""Independent draws from a solved grid: the orientation, then h0 given that, then φ0 given both."""

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.quadrature.conditional import place_nodes
from cwbayes.inference.quadrature.panels import gauss_legendre, shares_below
from cwbayes.inference.quadrature.refinement import Landscape, Solution

_CELLS_PER_PANEL = (
    64  # the density is taken as flat in a cell; four to a node make that good to 0.1%
)
_POSITIONS = np.linspace(-1, 1, 129)  # likewise, within a rule in h0 or φ0
_BLOCK = 8192  # draws at a time, to bound the memory


def _draw_orientations(
    solution: Solution, count: int, rng: np.random.Generator
) -> list[Array]:
    axes = (solution.tilt, solution.psi)
    edges = [
        axis.split(np.full(len(axis.edges) - 1, _CELLS_PER_PANEL)).edges
        for axis in axes
    ]
    in_tilt, in_psi = (
        np.diff(axis.shares_below(edge), axis=0)
        for axis, edge in zip(axes, edges, strict=True)
    )
    masses = np.maximum(in_tilt @ solution.masses @ in_psi.T, 0)
    cells = np.unravel_index(
        rng.choice(masses.size, count, p=masses.ravel() / masses.sum()), masses.shape
    )
    return [
        edge[cell] + np.diff(edge)[cell] * rng.random(count)
        for edge, cell in zip(edges, cells, strict=True)
    ]


def _draw_positions(terms: Array, rng: np.random.Generator) -> Array:
    """One position in [-1, 1] for each row of weight × density at Gauss-Legendre nodes."""
    cumulative = np.maximum.accumulate(
        terms @ shares_below(_POSITIONS, terms.shape[1]).T, axis=1
    )
    targets, rows = rng.random(len(terms)) * cumulative[:, -1], np.arange(len(terms))
    cell = np.clip(
        (cumulative < targets[:, None]).sum(axis=1) - 1, 0, len(_POSITIONS) - 2
    )
    across = (targets - cumulative[rows, cell]) / (
        cumulative[rows, cell + 1] - cumulative[rows, cell] + 1e-300
    )
    return _POSITIONS[cell] + np.clip(across, 0, 1) * (_POSITIONS[1] - _POSITIONS[0])


def _draw_conditionals(shapes: Array, rng: np.random.Generator) -> Array:
    """Positions within the rules in h0 and φ0, as two columns."""
    in_h0, order = _draw_positions(shapes.sum(axis=2), rng), shapes.shape[1]
    at_h0 = (
        np.polynomial.legendre.legvander(in_h0, order - 1) @ gauss_legendre(order)[2]
    )
    return np.column_stack(
        [in_h0, _draw_positions(np.einsum("ni,nij->nj", at_h0, shapes), rng)]
    )


def draw_from(
    landscape: Landscape, solution: Solution, count: int, rng: np.random.Generator
) -> dict[str, Array]:
    tilt, psi = _draw_orientations(solution, count, rng)
    return draw_given(landscape, solution, tilt, psi, rng)


def draw_given(
    landscape: Landscape,
    solution: Solution,
    tilt: Array,
    psi: Array,
    rng: np.random.Generator,
) -> dict[str, Array]:
    rows = solution.rows[
        solution.tilt.nearest_node(tilt), solution.psi.nearest_node(psi)
    ]
    blocks = [rows[start : start + _BLOCK] for start in range(0, len(rows), _BLOCK)]
    positions = np.concatenate(
        [_draw_conditionals(solution.shapes[block], rng) for block in blocks]
    )
    rules = place_nodes(landscape.integrand, landscape.fit(tilt, psi))
    return {
        "h0": rules.h0_at(positions[:, :1])[0][:, 0] * landscape.integrand.unit,
        "cosiota": landscape.cosiota(tilt),
        "psi": psi,
        "phi0": rules.phi0.at(positions[:, 1:])[0][:, 0] % (2 * np.pi),
    }
