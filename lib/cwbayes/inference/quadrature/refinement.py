"""The posterior on a grid of orientations, refined until it is resolved.

Each node of the grid is an orientation. To *solve* one is to integrate over h0 and φ0
there, which is done only where the profile shows that there can be probability.
"""

from dataclasses import dataclass

import numpy as np

from cwbayes._arrays import Array

from .conditional import LN_DEPTH, conditional_terms
from .orientation_profile import OrientationProfile
from .panels import Panels, gauss_legendre
from .surface import tangent_height

# The tolerance on the roughness: the two highest Legendre terms, which overstate the
# error that remains by ten times or more.
TOLERANCE = 3e-3
# The numbers of nodes in h0 and φ0 that are tried in turn. 20 resolve a Gaussian.
_ORDERS = (14, 20, 24, 32, 40, 48, 64)
# Only a tolerance above this starts from the lowest order, which is twice as quick.
_ROUGH_TOLERANCE = 0.3

# Refinement stops at this many solved orientations, or this many nodes in all. Either
# takes a few hundred MB.
_MAX_SOLVED = 30_000
_MAX_NODES = 10**6
# Orientations are solved this many at a time, to bound the memory.
_BLOCK = 2048
# A floor, since products of smaller densities would underflow, which is slow.
_LN_LEAST_DENSITY = -80.0
# No orientation is asked for a higher ln L than this, near which exp overflows.
_MAX_LN_LIKELIHOOD = 700.0


@dataclass(frozen=True, eq=False)
class SolvedGrid:
    """The integrand on a grid of orientations."""

    polar: Panels
    psi: Panels
    # Indexed by the polar variable and ψ: the integral over h0 and φ0.
    densities: Array
    # Indexed by the polar variable and ψ: the orientation's row of ``shares``. The
    # orientations that hold no probability all have row 0.
    rows: Array
    # Indexed by row, node in h0 and node in φ0: each term's share of that integral.
    shares: Array

    @property
    def masses(self) -> Array:
        """The unnormalised probability at each orientation: weight × density."""
        return self.polar.weights[:, None] * self.densities * self.psi.weights

    @property
    def orders(self) -> tuple[int, int]:
        """The numbers of nodes in h0 and in φ0."""
        return self.shares.shape[1], self.shares.shape[2]


def shares_along(name: str, shares: Array) -> Array:
    """The shares of the nodes in "h0" or in "phi0", summed over the other variable."""
    return np.einsum("nij->ni" if name == "h0" else "nij->nj", shares)


def refine(
    profile: OrientationProfile,
    polar: Panels,
    psi: Panels,
    ln_peak: float,
    tolerance: float,
) -> tuple[SolvedGrid, float]:
    """Raise the orders and halve the panels, until the grid is resolved or is full.

    Returns the grid, and the greatest roughness that remains in any panel.

    The rules in h0 and φ0 are settled first, because a density that they get wrong
    would look like roughness in the orientation. Raising an order means solving every
    orientation again. Halving a panel does not, since the other panels keep their
    nodes.
    """
    first_order = _ORDERS[0 if tolerance > _ROUGH_TOLERANCE else 1]
    orders = (first_order, first_order)
    known = None
    while True:
        grid = solve(profile, polar, psi, orders, ln_peak, known)

        needed_orders = (
            _needed_order(grid, "h0", tolerance),
            _needed_order(grid, "phi0", tolerance),
        )
        if needed_orders != orders:
            orders = needed_orders
            known = None
            continue

        polar_roughness = _panel_roughness(polar, psi, grid.densities)
        psi_roughness = _panel_roughness(psi, polar, grid.densities.T)
        worst = max(polar_roughness.max(), psi_roughness.max())
        is_full = len(grid.shares) > _MAX_SOLVED or grid.rows.size > _MAX_NODES
        if worst < tolerance or is_full:
            return grid, worst

        polar = polar.split(np.where(polar_roughness >= tolerance, 2, 1))
        psi = psi.split(np.where(psi_roughness >= tolerance, 2, 1))
        known = grid


def solve(
    profile: OrientationProfile,
    polar: Panels,
    psi: Panels,
    orders: tuple[int, int],
    ln_peak: float,
    known: SolvedGrid | None,
) -> SolvedGrid:
    """The integrand on a grid, divided by exp(``ln_peak``).

    The orientations that are also nodes of ``known`` are not solved again.

    The tangent is cheap, so it decides which orientations are worth solving. Student-t
    has heavier tails than its tangent, and `tangent_height` lowers the threshold to
    allow for them.
    """
    integrand = profile.integrand
    densities, rows, known_shares = _carried_over(polar, psi, orders, known)

    # An orientation is worth solving if its posterior may be within LN_DEPTH of the
    # peak's.
    ln_priors = profile.ln_priors(polar.nodes, psi.nodes) - ln_peak
    least_ln_likelihood = np.minimum(-LN_DEPTH - ln_priors, _MAX_LN_LIKELIHOOD)
    least_ln_tangent = tangent_height(integrand.surface.tails, least_ln_likelihood)
    ln_tangent = profile.fit(polar.nodes[:, None], psi.nodes).ln_height
    new_i, new_j = np.nonzero((ln_tangent > least_ln_tangent) & (rows == 0))
    rows[new_i, new_j] = len(known_shares) + np.arange(len(new_i))

    shares = [known_shares]
    for start in range(0, len(new_i), _BLOCK):
        i = new_i[start : start + _BLOCK]
        j = new_j[start : start + _BLOCK]
        cosiotas = profile.cosiota(polar.nodes[i])
        terms, ln_scales = conditional_terms(integrand, cosiotas, psi.nodes[j], orders)
        totals = np.einsum("nij->n", terms)
        ln_scales += ln_priors[i, j] - integrand.ln_flat_factor
        densities[i, j] = totals * np.exp(np.maximum(ln_scales, _LN_LEAST_DENSITY))
        terms /= totals[:, None, None]
        shares.append(terms.astype(np.float32))
    return SolvedGrid(polar, psi, densities, rows, np.concatenate(shares))


def _carried_over(
    polar: Panels, psi: Panels, orders: tuple[int, int], known: SolvedGrid | None
) -> tuple[Array, Array, Array]:
    """A new grid's densities, rows and shares, filled in where ``known`` has them.

    A panel that was not halved has the very same nodes in both grids, so they can be
    matched by equality.
    """
    densities = np.zeros((len(polar.nodes), len(psi.nodes)))
    rows = np.zeros(densities.shape, np.int64)
    if known is None:
        return densities, rows, np.zeros((1, *orders), np.float32)

    _, new_i, old_i = np.intersect1d(
        polar.nodes, known.polar.nodes, return_indices=True
    )
    _, new_j, old_j = np.intersect1d(psi.nodes, known.psi.nodes, return_indices=True)
    in_new = np.ix_(new_i, new_j)
    in_old = np.ix_(old_i, old_j)
    densities[in_new] = known.densities[in_old]

    # Keep row 0 and the rows that are still used, and number them afresh.
    used_rows = np.append(0, known.rows[in_old])
    kept_rows, renumbered = np.unique(used_rows, return_inverse=True)
    rows[in_new] = renumbered[1:].reshape(len(new_i), len(new_j))
    return densities, rows, known.shares[kept_rows]


def _needed_order(grid: SolvedGrid, name: str, tolerance: float) -> int:
    """The order of the rules in "h0" or "phi0", raised a step if they are too rough."""
    shares = shares_along(name, grid.shares)
    order = shares.shape[1]
    top_coefficients = shares @ gauss_legendre(order).to_legendre[-2:].T
    roughness = np.abs(top_coefficients).sum(axis=1)

    # Each orientation's roughness counts in proportion to its probability.
    masses = np.bincount(grid.rows.ravel(), grid.masses.ravel(), len(grid.shares))
    if masses @ roughness > tolerance * masses.sum() and order != _ORDERS[-1]:
        return _ORDERS[_ORDERS.index(order) + 1]
    return order


def _panel_roughness(along: Panels, across: Panels, densities: Array) -> Array:
    """The roughness of each panel ``along`` the first axis of ``densities``.

    It is a share of the whole probability or of the highest density, whichever share
    is the greater.
    """
    roughness = along.roughness(densities)
    total = along.weights @ densities @ across.weights
    of_probability = np.diff(along.edges) * (roughness @ across.weights) / total
    of_highest_density = roughness.max(axis=1) / densities.max()
    return np.maximum(of_probability, of_highest_density)
