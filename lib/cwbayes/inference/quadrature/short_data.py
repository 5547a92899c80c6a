"""The marginal of h0 for data that are too short to tell the polarisations apart.

Such data measure one combination of R and L and leave the other free. A slice at a
fixed h0 is then a thin ring, which needs millions of nodes. Taken orientation first,
the same posterior is smooth, so p(h0) is read off the grid of orientations.
"""

import math
from collections.abc import Sequence

import numpy as np

from cwbayes._arrays import Array

from .grid import OrientationGrid
from .integrand import Integrand
from .marginal import Marginal
from .panels import Panels, Span, polynomial_errors, refine_panels, shares_below
from .rules import ORDER, WEIGHTS

# The grid is quicker than slices once the posterior is this many times as long as it is
# thick, as it is with under an hour of data.
_THIN_RATIO = 10.0

# Each of the first panels is this many times as long as the one before, since p(h0)
# rises steeply and has a long tail.
_GROWTH = 3.0
_FEWEST_PANELS = 6
# There are enough panels for the first to span at most three times this many standard
# deviations of h0.
_FIRST_PANEL_SIGMAS = 30
# The share of the tolerance that each panel may use.
_PANEL_SHARE = 0.1
# A panel that is not resolved is cut into this many pieces.
_PIECES = 3
_MAX_ROUNDS = 8

# The grid gives probabilities in bins, not densities. So each node of a panel gets a
# cell as wide as its weight, and the matrix takes the probabilities in those cells to
# weight × density at the nodes.
_CELL_EDGES = np.append(0.0, np.cumsum(WEIGHTS)) - 1
_FROM_CELLS = np.linalg.inv(np.diff(shares_below(_CELL_EDGES, ORDER), axis=0))


def is_thin(integrand: Integrand) -> bool:
    """Whether the posterior is so thin that p(h0) should come from the grid."""
    tangent = integrand.surface.tangent
    return tangent.marginal_sigma > _THIN_RATIO * tangent.thinnest_sigma


def marginal_from_grid(
    integrand: Integrand, grid: OrientationGrid, tolerance: float
) -> Marginal:
    """The marginal of h0, on panels that are cut until they meet ``tolerance``.

    The grid is asked for the probability in 16 cells across each panel. One polynomial
    has just those probabilities, and its values at the nodes are the densities. The
    result is then a `Marginal` like any other. Cutting a panel reduces the polynomial's
    error, but not the grid's own, so only the first decides where to cut.
    """

    def judge(edges: Array, masses: Array) -> tuple[Marginal, Array]:
        half_widths = np.diff(edges)[:, None] / 2
        densities = masses @ _FROM_CELLS.T / (half_widths * WEIGHTS * masses.sum())
        panel_errors = polynomial_errors(edges, densities)
        grid_errors = (grid.error + integrand.surface_error) * masses.sum(axis=1)
        errors = panel_errors + grid_errors
        outside = integrand.secondary_peak_weight
        marginal = Marginal(edges, densities, errors, outside, grid.ln_evidence)

        is_resolved = panel_errors < _PANEL_SHARE * tolerance
        finer = Panels(edges).split(np.where(is_resolved, 1, _PIECES))
        return marginal, np.setdiff1d(finer.edges, edges)

    edges = _first_edges(integrand, grid)
    return refine_panels(
        edges, lambda _, spans: _cell_masses(grid, spans), judge, _MAX_ROUNDS
    )


def _first_edges(integrand: Integrand, grid: OrientationGrid) -> Array:
    """Edges over the whole range of h0, which crowd towards its lower end."""
    low, high = grid.h0_range
    cosiota, psi = integrand.peak_orientation
    fit = integrand.fit(np.array(cosiota), np.array(psi))
    sigma = integrand.unit * float(fit.sigma)

    needed = math.log((high - low) / (_FIRST_PANEL_SIGMAS * sigma), _GROWTH)
    count = max(_FEWEST_PANELS, math.ceil(needed))
    fractions = np.append(0, _GROWTH ** np.arange(1 - count, 1))
    return low + (high - low) * fractions


def _cell_masses(grid: OrientationGrid, spans: Sequence[Span]) -> Array:
    """The probability in each cell (columns) of the panel over each span (rows)."""
    edges = np.concatenate([np.interp(_CELL_EDGES, (-1, 1), span) for span in spans])
    masses = grid.masses({"h0": edges})

    # Each panel's cells are followed by the gap up to the next, which is not wanted.
    return np.append(masses, 0).reshape(-1, ORDER + 1)[:, :-1]
