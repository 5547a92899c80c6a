"""The marginal of h0 for data too short to tell the polarisations apart.

Such data measure one combination of R and L and leave the other free, so a slice at fixed h0 is a thin ring that
needs millions of nodes. Taken orientation first, the same posterior is smooth. So p(h0) is read off that grid.
"""

import itertools
import math

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.quadrature.amplitude import Marginal
from cwbayes.inference.quadrature.grid import OrientationGrid
from cwbayes.inference.quadrature.integrand import Integrand
from cwbayes.inference.quadrature.panels import Panels, shares_below
from cwbayes.inference.quadrature.rules import ORDER, WEIGHTS

_THIN = 10.0  # the posterior's length over its thickness in under an hour of data; from here the grid is the quicker
_FIRST_PANELS = (
    6  # each a third as long as the next, since p(h0) rises steeply and has a long tail
)
_MOST_ROUNDS = 8
# Each node lies in a cell as wide as its weight. This matrix takes the cells' probabilities to weight × density.
_CELL_EDGES = np.r_[0.0, np.cumsum(WEIGHTS)] - 1
_FROM_CELLS = np.linalg.inv(np.diff(shares_below(_CELL_EDGES, ORDER), axis=0))


def is_thin(integrand: Integrand) -> bool:
    tangent = integrand.surface.tangent
    return tangent.marginal_sigma > _THIN * tangent.thinnest_sigma


def marginal_from_grid(
    integrand: Integrand, grid: OrientationGrid, tolerance: float
) -> Marginal:
    low, high = grid.h0_range
    scale = integrand.unit * float(
        integrand.fit(*map(np.array, integrand.peak_orientation)).sigma
    )
    count = max(_FIRST_PANELS, math.ceil(math.log((high - low) / (30 * scale), 3)))
    panels = Panels(low + (high - low) * np.r_[0, 3.0 ** np.arange(1 - count, 1)])
    known: dict[tuple[float, float], Array] = {}
    for rounds_left in reversed(range(_MOST_ROUNDS)):
        spans, half = (
            list(itertools.pairwise(panels.edges)),
            np.diff(panels.edges)[:, None] / 2,
        )
        new = [span for span in spans if span not in known]
        cells = np.concatenate([np.interp(_CELL_EDGES, (-1, 1), span) for span in new])
        # Each new panel's cells are followed by the gap up to the next one, which is not wanted.
        known |= zip(
            new,
            np.r_[grid.masses({"h0": cells}), 0].reshape(-1, ORDER + 1)[:, :-1],
            strict=True,
        )
        masses = np.array([known[span] for span in spans])
        densities = masses @ _FROM_CELLS.T / (half * WEIGHTS * masses.sum())
        unresolved = (half * panels.unresolved(densities))[:, 0] / ORDER
        if unresolved.max() < 0.1 * tolerance or not rounds_left:
            break
        panels = panels.split(np.where(unresolved < 0.1 * tolerance, 1, 3))
    errors = unresolved + (grid.error + integrand.surface_error) * masses.sum(axis=1)
    return Marginal(
        panels.edges, densities, errors, integrand.rival_weight, grid.ln_evidence
    )
