"""A finer grid of orientations, for the marginals of a posterior with a thin ridge.

Each orientation contributes one peak in h0 and φ0. For a loud signal that peak is
narrow, and moves quickly as the orientation changes, so that it traces a thin ridge. A
grid that resolves the orientation's own posterior would show the ridge as a row of
separate peaks. So the grid is subdivided until its neighbouring peaks overlap.

The *displacement* is the distance that the peak moves from one node to the next, in its
own standard deviations.
"""

from collections.abc import Sequence

import numpy as np

from cwbayes._arrays import Array

from .orientation_profile import OrientationProfile
from .refinement import SolvedGrid, solve
from .rules import ORDER

# The greatest displacement along a variable that the marginal sums over.
_MAX_DISPLACEMENT_SUMMED = 1.6
# The same along a variable that it keeps. Interpolation needs twice the nodes of a sum.
_MAX_DISPLACEMENT_KEPT = 0.7
# The displacement is limited only where the density is above this share of its highest.
_SIGNIFICANT_SHARE = 1e-3

# The most nodes for a marginal in one variable, and in two. A bin then holds too many
# peaks for them to show separately.
_MAX_NODES = {1: 2**17, 2: 2**20}
# A grid with more nodes than that is coarsened by this factor at a time.
_COARSENING = 1.1
# This many orientations take a fifth of a second to solve. If there are more, a bound
# on h0 cuts only a thin sliver of the posterior.
_MAX_SOLVED_AGAIN = 20_000


def subdivided(
    profile: OrientationProfile,
    coarse: SolvedGrid,
    names: Sequence[str],
    ln_peak: float,
    is_cut_by_bound: bool,
) -> SolvedGrid:
    """A grid that is fine enough for the marginal of the parameters in ``names``.

    The densities are interpolated. A peak keeps its shape as it moves, so each new
    orientation takes the shares of the nearest solved one. That fails if a bound on h0
    cuts the peaks, so then the orientations are solved, unless they are very many.
    """
    polar_pieces, psi_pieces = _pieces_per_panel(profile, coarse, names)
    polar = coarse.polar.split(polar_pieces)
    psi = coarse.psi.split(psi_pieces)

    nearest_polars = coarse.polar.nearest_node(polar.nodes)
    nearest_psis = coarse.psi.nearest_node(psi.nodes)
    rows = coarse.rows[np.ix_(nearest_polars, nearest_psis)]

    is_finer = rows.size > coarse.rows.size
    if is_finer and is_cut_by_bound and np.count_nonzero(rows) < _MAX_SOLVED_AGAIN:
        return solve(profile, polar, psi, coarse.orders, ln_peak, coarse)

    densities = (
        coarse.polar.interpolation(polar.nodes)
        @ coarse.densities
        @ coarse.psi.interpolation(psi.nodes).T
    )
    return SolvedGrid(polar, psi, densities, rows, coarse.shares)


def _pieces_per_panel(
    profile: OrientationProfile, grid: SolvedGrid, names: Sequence[str]
) -> list[Array]:
    """Into how many pieces each panel must be cut: first the polar ones, then ψ's.

    Cutting a panel into n pieces divides its displacements by n. So each panel gets
    enough pieces to bring its greatest displacement down to the allowed one. If that
    would make too many nodes, all the cut panels give way alike.
    """
    fit = profile.fit(grid.polar.nodes[:, None], grid.psi.nodes)
    is_significant = grid.densities > _SIGNIFICANT_SHARE * grid.densities.max()

    pieces = []
    for axis, name in enumerate(("cosiota", "psi")):
        displacements = _displacements(
            h0=_by_panel(fit.h0, axis),
            sigma=_by_panel(fit.sigma, axis),
            overlap=_by_panel(fit.overlap, axis),
            names=names,
        )
        displacements[~_by_panel(is_significant, axis)[:, 1:]] = 0.0
        allowed = _MAX_DISPLACEMENT_KEPT if name in names else _MAX_DISPLACEMENT_SUMMED
        pieces.append(np.maximum(displacements.max(axis=(1, 2)) / allowed, 1))

    while _nodes_in_cut_panels(pieces) > _MAX_NODES[len(names)]:
        pieces = [np.maximum(counts / _COARSENING, 1) for counts in pieces]
    return [np.ceil(counts).astype(int) for counts in pieces]


def _by_panel(values: Array, axis: int) -> Array:
    """Values on the grid, indexed by panel and node along ``axis``, then across it."""
    return np.moveaxis(values, axis, 0).reshape(-1, ORDER, values.shape[1 - axis])


def _displacements(
    h0: Array, sigma: Array, overlap: Array, names: Sequence[str]
) -> Array:
    """The displacement between neighbours along axis 1, in the parameters ``names``.

    The arrays are those of an `AmplitudeFit`.

    In φ0 the tangent goes as exp(κ cos φ0), with κ = h0 |overlap|. So its standard
    deviation there is 1/√κ.
    """
    in_h0 = in_phi0 = np.zeros_like(h0[:, 1:])
    if "h0" in names:
        in_h0 = np.abs(np.diff(h0, axis=1)) / sigma[:, 1:]
    if "phi0" in names:
        step_rad = np.abs(np.angle(overlap[:, 1:] * overlap[:, :-1].conj()))
        sigmas_per_rad = np.sqrt(h0 * np.abs(overlap))[:, 1:]
        in_phi0 = step_rad * sigmas_per_rad
    return np.hypot(in_h0, in_phi0)


def _nodes_in_cut_panels(pieces: Sequence[Array]) -> float:
    """The size of the subdivided grid, if each axis's uncut panels count as one."""
    panels = [np.ceil(counts)[counts > 1].sum() + 1 for counts in pieces]
    return float(ORDER**2 * np.prod(panels))
