"""Independent draws from a solved grid.

The orientation is drawn first, then h0 given the orientation, and then φ0 given both.
Each range is cut into cells that are small enough for the density to be taken as flat.
"""

import numpy as np
from numpy.polynomial import legendre

from cwbayes._arrays import Array

from .orientation_profile import OrientationProfile
from .panels import Panels, gauss_legendre, shares_below
from .refinement import SolvedGrid

# With four cells to a node, a flat density in each cell is good to 0.1%.
_CELLS_PER_PANEL = 64
# The edges of the cells within a rule in h0 or φ0, which are as fine.
_CELL_EDGES = np.linspace(-1, 1, 129)
# Draws are made this many at a time, to bound the memory.
_BLOCK = 8192


def draw_orientations(
    grid: SolvedGrid, count: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Draw ``count`` pairs of the polar variable and ψ."""
    polar_edges, to_polar_cells = _cells(grid.polar)
    psi_edges, to_psi_cells = _cells(grid.psi)
    masses = np.maximum(to_polar_cells @ grid.masses @ to_psi_cells.T, 0)

    cells = rng.choice(masses.size, count, p=masses.ravel() / masses.sum())
    i, j = np.unravel_index(cells, masses.shape)
    polar = polar_edges[i] + np.diff(polar_edges)[i] * rng.random(count)
    psi = psi_edges[j] + np.diff(psi_edges)[j] * rng.random(count)
    return polar, psi


def draw_given(
    profile: OrientationProfile,
    grid: SolvedGrid,
    polar: Array,
    psi: Array,
    rng: np.random.Generator,
) -> dict[str, Array]:
    """All four parameters, with one draw of h0 and φ0 at each given orientation.

    A draw takes the shape of its peak from the nearest node of the grid, and the place
    and width of that peak from its own orientation.
    """
    rows = grid.rows[grid.polar.nearest_node(polar), grid.psi.nearest_node(psi)]
    blocks = []
    for start in range(0, len(rows), _BLOCK):
        block_rows = rows[start : start + _BLOCK]
        blocks.append(_draw_position_pairs(grid.shares[block_rows], rng))
    positions = np.concatenate(blocks)

    rules = profile.rules(polar, psi)
    h0, _ = rules.h0_at(positions[:, :1])
    phi0, _ = rules.phi0.at(positions[:, 1:])
    return {
        "h0": h0[:, 0] * profile.integrand.unit,
        "cosiota": profile.cosiota(polar),
        "psi": psi,
        "phi0": phi0[:, 0] % (2 * np.pi),
    }


def _cells(panels: Panels) -> tuple[Array, Array]:
    """The cells' edges, and the matrix that takes the nodes' masses to the cells'."""
    edges = panels.split(np.full(panels.count, _CELLS_PER_PANEL)).edges
    return edges, np.diff(panels.shares_below(edges), axis=0)


def _draw_position_pairs(shares: Array, rng: np.random.Generator) -> Array:
    """Two columns: a position within the rule in h0, and one within that in φ0."""
    in_h0 = _draw_positions(shares.sum(axis=2), rng)

    # Interpolate the shares to that position in h0, which leaves a function of φ0.
    order = shares.shape[1]
    polynomials = legendre.legvander(in_h0, order - 1)
    interpolation = polynomials @ gauss_legendre(order).to_legendre
    in_phi0 = _draw_positions(np.einsum("ni,nij->nj", interpolation, shares), rng)
    return np.column_stack([in_h0, in_phi0])


def _draw_positions(terms: Array, rng: np.random.Generator) -> Array:
    """Draw one position in [-1, 1] for each row, by inverting its cumulative sum.

    A row of ``terms`` is weight × density at the Gauss-Legendre nodes.
    """
    cumulative = terms @ shares_below(_CELL_EDGES, terms.shape[1]).T
    cumulative = np.maximum.accumulate(cumulative, axis=1)
    targets = rng.random(len(terms)) * cumulative[:, -1]

    edges_below = (cumulative < targets[:, None]).sum(axis=1)
    cells = np.clip(edges_below - 1, 0, len(_CELL_EDGES) - 2)
    rows = np.arange(len(terms))
    at_start = cumulative[rows, cells]
    at_end = cumulative[rows, cells + 1]
    fractions = np.clip((targets - at_start) / (at_end - at_start + 1e-300), 0, 1)

    cell_width = _CELL_EDGES[1] - _CELL_EDGES[0]
    return _CELL_EDGES[cells] + fractions * cell_width
