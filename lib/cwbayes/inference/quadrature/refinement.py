"""The posterior of the orientation, on a grid in tilt and ψ whose panels are halved until it is resolved."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.quadrature.conditional import (
    DEPTH,
    conditional_terms,
    place_nodes,
)
from cwbayes.inference.quadrature.integrand import Integrand
from cwbayes.inference.quadrature.orientation import ln_orientation_prior
from cwbayes.inference.quadrature.panels import Panels, gauss_legendre
from cwbayes.inference.quadrature.peak import AmplitudeFit
from cwbayes.inference.quadrature.surface import tangent_height

LnWeight = Callable[[Array, Array], Array]  # of cos ι and ψ, which broadcast
QUARTER = math.pi / 4
TOLERANCE = 3e-3  # on the two highest Legendre terms, which overstate the error that remains ten times or more
_ORDERS = (
    20,
    24,
    32,
    40,
    48,
    64,
)  # for the rules in h0 and φ0, tried in turn; 20 nodes resolve a Gaussian
_MOST_SOLVED, _MOST_NODES = (
    30_000,
    10**6,
)  # orientations with and without probability: a few hundred MB
# Where a peak's width is probed, as shares of the range: the peak itself, then from a quarter down to 10⁻⁸.
_PROBES = np.r_[0.0, np.outer(2.0 ** -np.arange(2.0, 26.0, 0.5), [-1, 1]).ravel()]
_PRIOR_SIGMAS = (
    6.0  # a Gaussian prior gets panels out to here, where it has fallen by e^18
)


@dataclass(frozen=True, eq=False)
class Landscape:
    """The integrand as a function of the orientation, with the tangent Gaussian's cheap estimate of its height."""

    integrand: Integrand
    ln_weight: LnWeight | None

    def cosiota(self, tilt: Array) -> Array:
        return np.cos(tilt) if self.integrand.orientation.iota_sigma else tilt

    def tilt(self, cosiota: Array) -> Array:
        return (
            np.arccos(np.clip(cosiota, -1, 1))
            if self.integrand.orientation.iota_sigma
            else cosiota
        )

    def fit(self, tilt: Array, psi: Array) -> AmplitudeFit:
        return self.integrand.fit(self.cosiota(tilt), psi)

    def ln_prior(self, tilts: Array, psis: Array) -> Array:
        """On the grid of two axes."""
        orientation, ln_prior = (
            self.integrand.orientation,
            np.zeros((len(tilts), len(psis))),
        )
        if orientation.iota_sigma or orientation.gamma_sigma:
            ln_prior = ln_orientation_prior(tuple(orientation), tilts, 4 * psis)
        return (
            ln_prior + self.ln_weight(self.cosiota(tilts)[:, None], psis[None])
            if self.ln_weight
            else ln_prior
        )

    def heights(self, tilts: Array, psis: Array) -> Array:
        """ln(tangent × prior) at each orientation's best h0 and φ0, on the grid of two axes."""
        return self.fit(tilts[:, None], psis).ln_height + self.ln_prior(tilts, psis)


@dataclass(frozen=True, eq=False)
class Solution:
    """The integrand on a grid of orientations. Those that hold no probability have row 0 of ``shapes``."""

    tilt: Panels
    psi: Panels
    densities: Array  # (tilts, ψs): the integral over h0 and φ0
    rows: Array  # (tilts, ψs): each orientation's place in ``shapes``
    shapes: Array  # (rows, nodes in h0, nodes in φ0): how that integral is shared among the nodes

    @property
    def masses(self) -> Array:
        return self.tilt.weights[:, None] * self.densities * self.psi.weights


def _wrapped(psi: Array) -> Array:
    return (psi + QUARTER) % (2 * QUARTER) - QUARTER


def _edges_around(peak: float, offsets: Array, heights: Array) -> list[float]:
    """If a peak is narrow: edges at it, where it has died away on each side, and thrice as far out for its skirts."""
    edges = []
    for side in (offsets < 0, offsets > 0):
        dead = offsets[side & (heights < heights[0] - DEPTH)]
        if len(dead):
            edges += [peak, peak + dead[-1], peak + 3 * dead[-1]]
    return edges


def first_panels(
    landscape: Landscape, peaks: Sequence[tuple[float, float]]
) -> tuple[Panels, Panels]:
    """Edges at every feature that the first nodes might miss. ``peaks`` are (tilt, ψ)."""
    orientation, tangent = (
        landscape.integrand.orientation,
        landscape.integrand.surface.tangent,
    )
    low, high = (0.0, math.pi) if orientation.iota_sigma else (-1.0, 1.0)
    tilts, psis, spread = (
        [(low + high) / 2, *landscape.integrand.tilt_edges],
        [0.0],
        np.array([-_PRIOR_SIGMAS, 0, _PRIOR_SIGMAS]),
    )
    for tilt, psi in peaks:
        heights = landscape.heights(
            np.clip(tilt + _PROBES * (high - low), low, high), np.array([psi])
        )
        tilts += _edges_around(tilt, _PROBES * (high - low), heights[:, 0])
        psis += _edges_around(
            psi,
            _PROBES * 2 * QUARTER,
            landscape.heights(np.array([tilt]), psi + _PROBES * 2 * QUARTER)[0],
        )
    if orientation.iota_sigma:
        tilts += [*(orientation.iota_mean + orientation.iota_sigma * spread)]
        tilts += [*(orientation.iota_mirror + orientation.iota_sigma * spread)]
    if 0 < _PRIOR_SIGMAS * orientation.gamma_sigma < math.pi:
        psis += [*(orientation.gamma_mean + orientation.gamma_sigma * spread) / 4]

    # Short data are nearly blind to one orientation, edge on. A large h0 can hide there, which makes a spike.
    blind_width = tangent.thinnest_sigma / tangent.marginal_sigma
    if blind_width < 0.2:
        distances = 2 * blind_width * 5.0 ** np.arange(math.log(0.25 / blind_width, 5))
        tilts += [*landscape.tilt(np.r_[distances, -distances])]
        psis += [*(np.angle(-tangent.cross) / 4 + np.r_[0, distances, -distances])]
    return (
        Panels(np.unique(np.r_[low, np.clip(tilts, low, high), high])),
        Panels(np.unique(np.r_[-QUARTER, _wrapped(np.array(psis)), QUARTER])),
    )


def solve(
    landscape: Landscape,
    tilt: Panels,
    psi: Panels,
    orders: tuple[int, int],
    ln_peak: float,
    known: Solution | None,
) -> Solution:
    """The integrand on a grid, over exp(ln_peak). Nodes that ``known`` has are not computed again."""
    integrand = landscape.integrand
    densities = np.zeros((len(tilt.nodes), len(psi.nodes)))
    rows, shapes = (
        np.zeros(densities.shape, np.int64),
        np.zeros((1, *orders), np.float32),
    )
    if known:
        (_, new_i, old_i), (_, new_j, old_j) = (
            np.intersect1d(new.nodes, old.nodes, return_indices=True)
            for new, old in ((tilt, known.tilt), (psi, known.psi))
        )
        new, old = np.ix_(new_i, new_j), np.ix_(old_i, old_j)
        densities[new] = known.densities[old]
        kept, places = np.unique(np.r_[0, known.rows[old].ravel()], return_inverse=True)
        rows[new], shapes = (
            places[1:].reshape(len(new_i), len(new_j)),
            known.shapes[kept],
        )

    ln_prior = landscape.ln_prior(tilt.nodes, psi.nodes) - ln_peak
    needed = tangent_height(
        integrand.surface.tails, np.minimum(-DEPTH - ln_prior, 700.0)
    )
    i, j = np.nonzero(
        (landscape.fit(tilt.nodes[:, None], psi.nodes).ln_height > needed) & (rows == 0)
    )
    rows[i, j], parts = len(shapes) + np.arange(len(i)), [shapes]
    for start in range(0, len(i), 2048):  # in blocks, to bound the memory
        block = i[start : start + 2048], j[start : start + 2048]
        tilts, psis = tilt.nodes[block[0]], psi.nodes[block[1]]
        rules = place_nodes(integrand, landscape.fit(tilts, psis))
        terms = conditional_terms(
            integrand, rules, landscape.cosiota(tilts), psis, ln_prior[block], orders
        )
        densities[block] = np.einsum("nij->n", terms)
        terms /= densities[block][:, None, None] + 1e-300
        parts.append(terms.astype(np.float32))
    return Solution(tilt, psi, densities, rows, np.concatenate(parts))


def _higher_orders(solution: Solution, tolerance: float) -> tuple[int, int]:
    """The orders in h0 and φ0, each raised if the top Legendre terms hold too much of the probability."""
    weights = np.bincount(
        solution.rows.ravel(), solution.masses.ravel(), len(solution.shapes)
    )
    orders = list(solution.shapes.shape[1:])
    for axis, terms in enumerate(
        (np.einsum("nij->ni", solution.shapes), np.einsum("nij->nj", solution.shapes))
    ):
        roughness = weights @ np.abs(
            terms @ gauss_legendre(orders[axis])[2][-2:].T
        ).sum(axis=1)
        if roughness > tolerance * weights.sum():
            orders[axis] = _ORDERS[
                min(_ORDERS.index(orders[axis]) + 1, len(_ORDERS) - 1)
            ]
    return orders[0], orders[1]


def _errors(along: Panels, across: Panels, densities: Array) -> Array:
    """Each panel's top Legendre terms, as a share of the whole probability or of the peak, whichever is more."""
    roughness, total = (
        along.unresolved(densities),
        along.weights @ densities @ across.weights,
    )
    in_probability = np.diff(along.edges) * (roughness @ across.weights) / total
    return np.maximum(in_probability, roughness.max(axis=1) / densities.max())


def refine(
    landscape: Landscape, tilt: Panels, psi: Panels, ln_peak: float, tolerance: float
) -> tuple[Solution, float]:
    """Raise the orders and halve the panels until all is resolved, or the grid is full. Returns the worst error too."""
    orders, known = (_ORDERS[0], _ORDERS[0]), None
    while True:
        solution = solve(landscape, tilt, psi, orders, ln_peak, known)
        higher = _higher_orders(solution, tolerance)
        if higher != orders:
            orders, known = higher, None
            continue
        in_tilt, in_psi = (
            _errors(tilt, psi, solution.densities),
            _errors(psi, tilt, solution.densities.T),
        )
        worst = max(in_tilt.max(), in_psi.max())
        if (
            worst < tolerance
            or len(solution.shapes) > _MOST_SOLVED
            or solution.rows.size > _MOST_NODES
        ):
            return solution, worst
        tilt, psi, known = (
            tilt.split(1 + (in_tilt >= tolerance)),
            psi.split(1 + (in_psi >= tolerance)),
            solution,
        )
