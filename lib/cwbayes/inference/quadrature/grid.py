"""The whole posterior, orientation first: the source of every marginal but that of h0 alone, and of samples."""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.quadrature import binning
from cwbayes.inference.quadrature.conditional import Conditionals, place_nodes
from cwbayes.inference.quadrature.integrand import Integrand
from cwbayes.inference.quadrature.panels import Panels
from cwbayes.inference.quadrature.refinement import (
    QUARTER,
    TOLERANCE,
    Landscape,
    LnWeight,
    Solution,
    first_panels,
    refine,
    solve,
)
from cwbayes.inference.quadrature.rules import ORDER
from cwbayes.inference.quadrature.sampling import draw_from, draw_given

# The *stride*: by how many standard deviations the best h0 or φ0 moves from one node to the next.
_STRIDE_KEPT, _STRIDE_SUMMED = (
    0.7,
    1.6,
)  # interpolating along a variable needs twice the nodes of summing over it
_MOST_NODES = {
    1: 2**17,
    2: 2**20,
}  # by the marginal's dimension. A bin then holds too many for their grain to show
_MOST_SOLVED_AGAIN = 20_000  # a fifth of a second; with more, the bound cuts only a thin sliver of the posterior
_NEGLIGIBLE = 1e-5  # the most probability that the nodes left out of a marginal can hold between them
_MATTERS = 1e-3  # of the highest density: where the stride is enforced


@dataclass(frozen=True, eq=False)
class _Nodes:
    """The orientations of a grid that hold probability, as flat lists."""

    tilt: Panels
    psi: Panels
    i: Array
    j: Array
    masses: Array
    rows: Array
    shapes: Array
    rules: Conditionals


class OrientationGrid:
    """The `Joint` of one integrand.

    ``ln_weight`` is the logarithm of any further factor on the orientation, and ``landmarks`` are the (cos ι, ψ) at
    which it may put a peak.
    """

    def __init__(
        self,
        integrand: Integrand,
        ln_weight: LnWeight | None = None,
        landmarks: Sequence[tuple[float, float]] = (),
        tolerance: float = TOLERANCE,
    ) -> None:
        self._landscape = landscape = Landscape(integrand, ln_weight)
        peaks = [
            (float(landscape.tilt(np.array(c))), psi)
            for c, psi in (integrand.peak_orientation, *landmarks)
        ]
        tilt, psi = first_panels(landscape, peaks)
        self._ln_peak = ln_peak = landscape.heights(tilt.nodes, psi.nodes).max()
        self._solution, roughness = refine(landscape, tilt, psi, ln_peak, tolerance)
        self.resolved, self.error = (
            roughness < tolerance,
            roughness / ORDER,
        )  # the latter as a share of the probability
        self._total = float(self._solution.masses.sum())
        ln_scale = ln_peak + integrand.ln_flat_factor + integrand.ln_scale
        self.ln_evidence = (
            math.log(4 * self._total) + ln_scale
        )  # the prior is per unit of γ = 4ψ
        self._nodes: dict[tuple[str, ...], _Nodes] = {}

    @functools.cached_property
    def h0_range(self) -> tuple[float, float]:
        """Outside this there is no probability."""
        solution, integrand = self._solution, self._landscape.integrand
        i, j = np.nonzero(solution.rows)
        rules = place_nodes(
            integrand,
            self._landscape.fit(solution.tilt.nodes[i], solution.psi.nodes[j]),
        )
        ends = rules.h0_at(np.array([-1.0, 1.0]))[0] * integrand.unit
        margin = (
            1e-9 * ends.max()
        )  # so that rounding cannot leave an end just short of the prior's
        return max(ends.min() - margin, integrand.prior.h0_min), min(
            ends.max() + margin, integrand.prior.upper
        )

    def _pieces(self, followed: Sequence[str]) -> list[Array]:
        """How finely to cut each panel, so that neighbouring nodes' bumps overlap in the ``followed`` variables."""
        solution = self._solution
        fit = self._landscape.fit(solution.tilt.nodes[:, None], solution.psi.nodes)
        matters, pieces = solution.densities > _MATTERS * solution.densities.max(), []
        for axis, name in enumerate(("cosiota", "psi")):
            h0, overlap, sigma, counts = (
                np.moveaxis(values, axis, 0).reshape(-1, ORDER, values.shape[1 - axis])
                for values in (fit.h0, fit.overlap, fit.sigma, matters)
            )
            in_h0 = np.abs(np.diff(h0, axis=1)) / sigma[:, 1:]
            turn = np.abs(np.angle(overlap[:, 1:] * overlap[:, :-1].conj()))
            in_phi0 = turn * np.sqrt(h0 * np.abs(overlap))[:, 1:]
            strides = np.hypot(
                in_h0 * ("h0" in followed), in_phi0 * ("phi0" in followed)
            )
            allowed = _STRIDE_KEPT if name in followed else _STRIDE_SUMMED
            pieces.append(
                np.maximum((strides * counts[:, 1:]).max(axis=(1, 2)) / allowed, 1)
            )
        while (
            ORDER**2 * np.prod([np.ceil(one)[one > 1].sum() + 1 for one in pieces])
            > _MOST_NODES[len(followed)]
        ):
            pieces = [np.maximum(one / 1.1, 1) for one in pieces]
        return [np.ceil(one).astype(int) for one in pieces]

    def _nodes_following(self, followed: tuple[str, ...]) -> _Nodes:
        """A grid fine enough for thin ridges in the ``followed`` variables."""
        if followed not in self._nodes:
            if (
                len(followed) > 1
            ):  # only the grids for one variable are asked for again, and the others can be large
                self._nodes = {
                    key: nodes for key, nodes in self._nodes.items() if len(key) == 1
                }
            fine = self._subdivided(*self._pieces(followed))
            i, j = np.nonzero(
                np.abs(fine.masses)
                > _NEGLIGIBLE * self._total / np.count_nonzero(fine.rows)
            )
            rules = place_nodes(
                self._landscape.integrand,
                self._landscape.fit(fine.tilt.nodes[i], fine.psi.nodes[j]),
            )
            masses = fine.masses[i, j] / self._total
            self._nodes[followed] = _Nodes(
                fine.tilt, fine.psi, i, j, masses, fine.rows[i, j], fine.shapes, rules
            )
        return self._nodes[followed]

    def _subdivided(self, in_tilt: Array, in_psi: Array) -> Solution:
        """Densities are interpolated. A bump keeps its shape as it moves, so the nearest solved one serves.

        That fails where a bound on h0 cuts the bumps, so those are solved again unless they are very many.
        """
        coarse, prior = self._solution, self._landscape.integrand.prior
        tilt, psi = coarse.tilt.split(in_tilt), coarse.psi.split(in_psi)
        rows = coarse.rows[
            np.ix_(
                coarse.tilt.nearest_node(tilt.nodes), coarse.psi.nearest_node(psi.nodes)
            )
        ]
        low, high = self.h0_range
        is_cut = rows.size > coarse.rows.size and (
            0 < low == prior.h0_min or high == prior.upper
        )
        if is_cut and np.count_nonzero(rows) < _MOST_SOLVED_AGAIN:
            return solve(
                self._landscape,
                tilt,
                psi,
                coarse.shapes.shape[1:],
                self._ln_peak,
                coarse,
            )
        densities = (
            coarse.tilt.interpolation(tilt.nodes)
            @ coarse.densities
            @ coarse.psi.interpolation(psi.nodes).T
        )
        return Solution(tilt, psi, densities, rows, coarse.shapes)

    def _to_bins(
        self, name: str, panels: Panels, edges: Array, psi_centre: float
    ) -> Array:
        """The matrix that takes the nodes' probabilities to the bins'."""
        if name == "cosiota":
            sense = (
                -1 if self._landscape.integrand.orientation.iota_sigma else 1
            )  # ι falls as cos ι rises
            return sense * np.diff(
                panels.shares_below(self._landscape.tilt(edges)), axis=0
            )
        turns, within = np.divmod(
            np.clip(edges, psi_centre - QUARTER, psi_centre + QUARTER) + QUARTER,
            2 * QUARTER,
        )
        return np.diff(panels.shares_below(within - QUARTER) + turns[:, None], axis=0)

    def _axis(
        self, name: str, nodes: _Nodes, edges: Array, psi_centre: float
    ) -> binning.Axis:
        if name == "h0":
            edges = edges / self._landscape.integrand.unit
            edges = (
                np.log(np.maximum(edges, 1e-300)) if nodes.rules.logarithmic else edges
            )
            return binning.binned_axis(nodes.rules.h0, edges)
        # The bins are laid out for three turns of the circle, and `masses` adds the turns up.
        turns = np.round((nodes.psi.nodes[nodes.j] - psi_centre) / (2 * QUARTER))
        centre = (nodes.rules.phi0.centre + np.pi * turns - edges[0]) % (
            2 * np.pi
        ) + edges[0]
        repeated = np.concatenate([edges + 2 * np.pi * turn for turn in (-1, 0, 1)])
        return binning.binned_axis(nodes.rules.phi0._replace(centre=centre), repeated)

    def masses(self, edges: Mapping[str, Array], psi_centre: float = 0.0) -> Array:
        inner = tuple(name for name in ("h0", "phi0") if name in edges)
        outer = tuple(name for name in ("cosiota", "psi") if name in edges)
        if inner:
            nodes = self._nodes_following(inner + outer)
            table, panels = (
                self._inner_table(nodes, inner, outer, edges, psi_centre),
                (nodes.tilt, nodes.psi),
            )
        else:
            table, panels = (
                self._solution.masses / self._total,
                (self._solution.tilt, self._solution.psi),
            )
            table = (
                table if len(outer) == 2 else table.sum(axis=int(outer == ("cosiota",)))
            )
        for axis, name in enumerate(outer):
            matrix = self._to_bins(name, panels[name == "psi"], edges[name], psi_centre)
            table = np.moveaxis(np.tensordot(matrix, table, axes=(1, axis)), 0, axis)
        return np.maximum(table if tuple(edges) == outer + inner else table.T, 0)

    def _inner_table(
        self,
        nodes: _Nodes,
        inner: Sequence[str],
        outer: Sequence[str],
        edges: Mapping[str, Array],
        psi_centre: float,
    ) -> Array:
        """The probability at each node of the ``outer`` variable, if there is one, and in the ``inner`` ones' bins."""
        groups, count = np.zeros_like(nodes.i), 1
        if outer:
            groups, count = (
                (nodes.j, len(nodes.psi.nodes))
                if "psi" in outer
                else (nodes.i, len(nodes.tilt.nodes))
            )
        axes = [self._axis(name, nodes, edges[name], psi_centre) for name in inner]
        if len(inner) == 1:
            terms = np.einsum("nij->ni" if "h0" in inner else "nij->nj", nodes.shapes)
            table = binning.bin_one(
                nodes.masses, groups, count, nodes.rows, terms, axes[0]
            )
        else:
            table = binning.bin_both(nodes.masses, nodes.rows, nodes.shapes, *axes)
        if "phi0" in inner:
            bins = len(edges["phi0"]) - 1
            table = np.sum(
                [table[..., turn * (bins + 1) :][..., :bins] for turn in range(3)],
                axis=0,
            )
        return table.reshape(
            [count] * len(outer) + [len(edges[name]) - 1 for name in inner]
        )

    def draw(self, count: int, rng: np.random.Generator) -> dict[str, Array]:
        return draw_from(self._landscape, self._solution, count, rng)

    def draw_given(
        self, cosiota: Array, psi: Array, rng: np.random.Generator
    ) -> dict[str, Array]:
        """One draw of h0 and φ0 at each of these orientations."""
        return draw_given(
            self._landscape, self._solution, self._landscape.tilt(cosiota), psi, rng
        )
