"""The whole posterior, integrated orientation first.

This grid is the source of samples, and of every marginal but that of h0 alone. The
*outer* parameters, cos ι and ψ, are its axes. The *inner* parameters, h0 and φ0, have
their own nodes at each orientation.
"""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cwbayes._arrays import Array

from . import binning, drawing
from .conditional import Conditionals
from .integrand import Integrand
from .orientation_profile import (
    PSI_LIMIT,
    PSI_PERIOD,
    LnWeight,
    OrientationProfile,
    first_panels,
)
from .panels import Panels
from .refinement import TOLERANCE, refine, shares_along
from .ridges import subdivided
from .rules import ORDER

# The orientations that are left out of a marginal hold at most this probability in all.
_NEGLIGIBLE_PROBABILITY = 1e-5
# The range of h0 is widened by this share, so that rounding cannot leave an end just
# short of the prior's bound.
_ROUNDING_MARGIN = 1e-9
# A rule in φ0 can run past either end of the bins. So the bins are laid out for these
# turns of the circle, which are added up afterwards.
_PHI0_TURNS = (-1, 0, 1)


@dataclass(frozen=True, eq=False)
class _Nodes:
    """The orientations of a grid that hold probability, as flat lists."""

    polar: Panels
    psi: Panels
    polar_indices: Array
    psi_indices: Array
    masses: Array  # normalised
    rows: Array  # each orientation's row of ``shares``
    shares: Array  # as in `SolvedGrid`
    rules: Conditionals


class OrientationGrid:
    """The `Joint` distribution of one integrand.

    ``ln_weight`` is the logarithm of any further factor on the orientation, and
    ``secondary_peaks`` are the (cos ι, ψ) at which that factor may put a peak.

    Attributes
    ----------
    resolved : bool
        Whether the roughness fell below ``tolerance`` before the grid was full.
    error : float
        The estimated error, as a share of the probability.
    ln_evidence : float
        The ln Bayes factor, if the prior is proper.
    """

    def __init__(
        self,
        integrand: Integrand,
        ln_weight: LnWeight | None = None,
        secondary_peaks: Sequence[tuple[float, float]] = (),
        tolerance: float = TOLERANCE,
    ) -> None:
        self._integrand = integrand
        self._profile = OrientationProfile(integrand, ln_weight)
        self._nodes_by_marginal: dict[tuple[str, ...], _Nodes] = {}

        peaks = [integrand.peak_orientation, *secondary_peaks]
        polar, psi = first_panels(self._profile, peaks)
        self._ln_peak = self._profile.ln_heights(polar.nodes, psi.nodes).max()
        self._solved, roughness = refine(
            self._profile, polar, psi, self._ln_peak, tolerance
        )
        self._total = float(self._solved.masses.sum())

        self.resolved = roughness < tolerance
        self.error = roughness / ORDER
        # The grid is in ψ, but the prior is per unit of γ = 4ψ.
        ln_scale = self._ln_peak + integrand.ln_flat_factor + integrand.ln_scale
        self.ln_evidence = math.log(4 * self._total) + ln_scale

    @functools.cached_property
    def h0_range(self) -> tuple[float, float]:
        """The range of h0, in strain, outside which there is no probability."""
        grid = self._solved
        i, j = np.nonzero(grid.rows)
        rules = self._profile.rules(grid.polar.nodes[i], grid.psi.nodes[j])
        scaled_ends, _ = rules.h0_at(np.array([-1.0, 1.0]))
        ends = scaled_ends * self._integrand.unit

        margin = _ROUNDING_MARGIN * ends.max()
        low = max(ends.min() - margin, self._integrand.prior.h0_min)
        high = min(ends.max() + margin, self._integrand.prior.upper)
        return low, high

    def masses(self, edges: Mapping[str, Array], psi_centre: float = 0.0) -> Array:
        """The probability in each bin of one or two parameters: see `Joint.masses`.

        The two kinds of parameter are binned in different ways. The inner ones have
        other nodes at every orientation, so `binning.py` goes through the orientations
        one by one. The outer ones have the same nodes throughout, so one matrix takes
        them to their bins.
        """
        inner = tuple(name for name in ("h0", "phi0") if name in edges)
        outer = tuple(name for name in ("cosiota", "psi") if name in edges)

        # First make a table with the outer parameters' nodes and the inner ones' bins.
        if inner:
            nodes = self._nodes_for(inner + outer)
            panels = {"cosiota": nodes.polar, "psi": nodes.psi}
            table = self._inner_table(nodes, inner, outer, edges, psi_centre)
        else:
            panels = {"cosiota": self._solved.polar, "psi": self._solved.psi}
            table = self._solved.masses / self._total
            if "psi" not in outer:
                table = table.sum(axis=1)
            elif "cosiota" not in outer:
                table = table.sum(axis=0)

        # Then share the probability at those nodes among the outer parameters' bins.
        for axis, name in enumerate(outer):
            if name == "cosiota":
                matrix = self._to_cosiota_bins(panels[name], edges[name])
            else:
                matrix = _to_psi_bins(panels[name], edges[name], psi_centre)
            table = np.moveaxis(np.tensordot(matrix, table, axes=(1, axis)), 0, axis)

        if tuple(edges) != outer + inner:
            table = table.T
        return np.maximum(table, 0)

    def draw(self, count: int, rng: np.random.Generator) -> dict[str, Array]:
        """Independent draws of all four parameters: see `Joint.draw`."""
        polar, psi = drawing.draw_orientations(self._solved, count, rng)
        return drawing.draw_given(self._profile, self._solved, polar, psi, rng)

    def draw_given(
        self, cosiota: Array, psi: Array, rng: np.random.Generator
    ) -> dict[str, Array]:
        """One draw of h0 and φ0 at each of these orientations."""
        polar = self._profile.polar(cosiota)
        return drawing.draw_given(self._profile, self._solved, polar, psi, rng)

    def _nodes_for(self, names: tuple[str, ...]) -> _Nodes:
        """Orientations that are dense enough for the marginal of these parameters.

        The solved grid resolves the posterior of the orientation, but h0 and φ0 may
        move by many standard deviations between its nodes. `ridges.py` fills those
        gaps. The orientations that hold next to no probability are then dropped.
        """
        if names in self._nodes_by_marginal:
            return self._nodes_by_marginal[names]

        if len(names) > 1:
            # Only the nodes for one parameter are asked for again. Those for two can
            # be many, so just the latest are kept.
            self._nodes_by_marginal = {
                key: nodes
                for key, nodes in self._nodes_by_marginal.items()
                if len(key) == 1
            }

        low, high = self.h0_range
        prior = self._integrand.prior
        is_cut_by_bound = (low > 0 and low == prior.h0_min) or high == prior.upper
        fine = subdivided(
            self._profile, self._solved, names, self._ln_peak, is_cut_by_bound
        )

        least_mass = _NEGLIGIBLE_PROBABILITY * self._total / np.count_nonzero(fine.rows)
        i, j = np.nonzero(np.abs(fine.masses) > least_mass)
        nodes = _Nodes(
            polar=fine.polar,
            psi=fine.psi,
            polar_indices=i,
            psi_indices=j,
            rules=self._profile.rules(fine.polar.nodes[i], fine.psi.nodes[j]),
            masses=fine.masses[i, j] / self._total,
            rows=fine.rows[i, j],
            shares=fine.shares,
        )
        self._nodes_by_marginal[names] = nodes
        return nodes

    def _inner_table(
        self,
        nodes: _Nodes,
        inner: Sequence[str],
        outer: Sequence[str],
        edges: Mapping[str, Array],
        psi_centre: float,
    ) -> Array:
        """The probability in the bins of the ``inner`` parameters.

        If there is an ``outer`` parameter, the first axis runs over its nodes.
        """
        axes = []
        if "h0" in inner:
            axes.append(_h0_axis(nodes, edges["h0"] / self._integrand.unit))
        if "phi0" in inner:
            axes.append(_phi0_axis(nodes, edges["phi0"], psi_centre))

        if len(inner) == 2:
            table = binning.bin_both(nodes.masses, nodes.rows, nodes.shares, *axes)
        else:
            groups, group_count = _groups(nodes, outer)
            shares = shares_along(inner[0], nodes.shares)
            table = binning.bin_one(
                nodes.masses, groups, group_count, nodes.rows, shares, axes[0]
            )
            if not outer:
                table = table[0]

        if "phi0" in inner:
            table = _add_up_turns(table, len(edges["phi0"]))
        return table

    def _to_cosiota_bins(self, panels: Panels, edges: Array) -> Array:
        """The matrix that takes the polar nodes' probability to that in the bins."""
        matrix = np.diff(panels.shares_below(self._profile.polar(edges)), axis=0)
        # ι falls as cos ι rises.
        return -matrix if self._profile.polar_is_iota else matrix


def _to_psi_bins(panels: Panels, edges: Array, psi_centre: float) -> Array:
    """The matrix that takes the probability at the nodes in ψ to that in the bins."""
    edges = np.clip(edges, psi_centre - PSI_LIMIT, psi_centre + PSI_LIMIT)

    # Each whole period below an edge holds all of the probability once.
    periods, remainders = np.divmod(edges + PSI_LIMIT, PSI_PERIOD)
    below_edges = panels.shares_below(remainders - PSI_LIMIT) + periods[:, None]
    return np.diff(below_edges, axis=0)


def _groups(nodes: _Nodes, outer: Sequence[str]) -> tuple[Array, int]:
    """Each orientation's node in the outer parameter, and the number of those nodes.

    With no outer parameter, all the orientations form one group.
    """
    if "psi" in outer:
        return nodes.psi_indices, len(nodes.psi.nodes)
    if "cosiota" in outer:
        return nodes.polar_indices, len(nodes.polar.nodes)
    return np.zeros_like(nodes.polar_indices), 1


def _h0_axis(nodes: _Nodes, scaled_edges: Array) -> binning.Axis:
    """The rules and the bins in h0, given edges in the integrand's unit."""
    if nodes.rules.logarithmic:
        scaled_edges = np.log(np.maximum(scaled_edges, 1e-300))
    return binning.binned_axis(nodes.rules.h0, scaled_edges)


def _phi0_axis(nodes: _Nodes, edges: Array, psi_centre: float) -> binning.Axis:
    """The rules in φ0, and the bins repeated for each of `_PHI0_TURNS`.

    A signal is unchanged if ψ moves by π/2 and φ0 by π. The grid covers one period of ψ
    about zero, so φ0 must follow when ψ is reported about another centre.
    """
    # φ0 gains π for each period by which ψ is moved towards its centre.
    psis = nodes.psi.nodes[nodes.psi_indices]
    periods = np.round((psis - psi_centre) / PSI_PERIOD)
    centres = nodes.rules.phi0.centre + np.pi * periods

    centres_in_middle_turn = (centres - edges[0]) % (2 * np.pi) + edges[0]
    rules = nodes.rules.phi0._replace(centre=centres_in_middle_turn)
    repeated_edges = np.concatenate([edges + 2 * np.pi * turn for turn in _PHI0_TURNS])
    return binning.binned_axis(rules, repeated_edges)


def _add_up_turns(table: Array, edge_count: int) -> Array:
    """Add up the turns of φ0 along the last axis, without the gaps between them."""
    starts = edge_count * np.arange(len(_PHI0_TURNS))
    turns = [table[..., start : start + edge_count - 1] for start in starts]
    return np.sum(turns, axis=0)
