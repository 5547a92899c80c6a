"""Sharing each orientation's probability among bins in h0 and φ0.

The polynomial through an orientation's nodes is integrated over each bin, so nothing is
sampled or smoothed. In this module ``masses`` is each orientation's probability, and
``rows`` is its row of ``shares``, as in `SolvedGrid`.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes._jit import inner_kernel, kernel

from .conditional import SinhRule
from .panels import shares_below

# The polynomials' integrals are tabulated at this many even steps from -1 to 1. Linear
# interpolation in such a table is good to 10⁻⁵.
_STEPS = 512


class Axis(NamedTuple):
    """One variable's rules and bins, in the form that the kernels take."""

    rules: Array  # (orientations, 4): the fields of a `SinhRule`
    edges: Array
    first_edges: Array  # the index of the edge at which each rule's first bin starts
    last_edges: Array  # the index of the edge at which its last bin ends


def binned_axis(rule: SinhRule, edges: Array) -> Axis:
    """Find the bins that each orientation's rule touches."""
    low = rule.centre + rule.scale * np.sinh(rule.middle - rule.half_range)
    high = rule.centre + rule.scale * np.sinh(rule.middle + rule.half_range)
    return Axis(
        rules=np.column_stack(rule),
        edges=np.array(edges, dtype=float),
        first_edges=np.maximum(np.searchsorted(edges, low) - 1, 0),
        last_edges=np.minimum(np.searchsorted(edges, high), len(edges) - 1),
    )


def bin_one(
    masses: Array,
    groups: Array,
    group_count: int,
    rows: Array,
    shares: Array,
    axis: Axis,
) -> Array:
    """The probability in each group of orientations and each bin of one variable.

    ``groups`` is each orientation's group. ``shares`` has been summed over the other
    variable.
    """
    cumulative = shares @ _share_table(shares.shape[1]).T.astype(shares.dtype)
    table = np.zeros((group_count, len(axis.edges) - 1))
    _fill_one(
        masses, np.ascontiguousarray(groups), rows, cumulative, tuple(axis), table
    )
    return table


def bin_both(masses: Array, rows: Array, shares: Array, h0: Axis, phi0: Axis) -> Array:
    """The probability in each bin of h0 and φ0."""
    share_tables = (_share_table(shares.shape[1]), _share_table(shares.shape[2]))
    table = np.zeros((len(h0.edges) - 1, len(phi0.edges) - 1))
    _fill_both(masses, rows, shares, tuple(h0), tuple(phi0), share_tables, table)
    return table


@functools.cache
def _share_table(order: int) -> Array:
    """The share of each node's term (columns) that lies below each step (rows)."""
    return shares_below(np.linspace(-1, 1, _STEPS + 1), order)


@inner_kernel
def _locate(rules: Array, n: int, edge: float) -> tuple[int, float]:
    """The step in which an edge lies for orientation n, and the fraction through it.

    Each orientation's rule maps the range from -1 to 1 onto its own range of h0 or φ0.
    Taking an edge back through that map lets one table of integrals serve for every
    orientation. An edge beyond the rule's range goes to the nearer end.
    """
    centre = rules[n, 0]
    scale = rules[n, 1]
    middle = rules[n, 2]
    half_range = rules[n, 3]

    # Invert the `SinhRule`. This form of arcsinh is quicker than math.asinh.
    x = (edge - centre) / scale
    arcsinh = math.copysign(math.log(abs(x) + math.sqrt(x * x + 1)), x)
    position = min(max((arcsinh - middle) / half_range, -1.0), 1.0)

    steps = (position + 1) / 2 * _STEPS
    step = min(int(steps), _STEPS - 1)
    return step, steps - step


@kernel
def _fill_one(
    masses: Array,
    groups: Array,
    rows: Array,
    cumulative: Array,
    axis: tuple,
    table: Array,
) -> None:
    """The loop of `bin_one`. ``cumulative`` is each row's share below each step.

    An orientation's share in a bin is the difference between its shares below the bin's
    two edges. Only the edges that its rule reaches are visited.
    """
    rules, edges, first_edges, last_edges = axis
    for n in range(len(masses)):
        below_previous_edge = 0.0
        for k in range(first_edges[n], last_edges[n] + 1):
            step, fraction = _locate(rules, n, edges[k])
            before = cumulative[rows[n], step]
            after = cumulative[rows[n], step + 1]
            below_edge = (1 - fraction) * before + fraction * after
            if k > first_edges[n]:
                share = below_edge - below_previous_edge
                table[groups[n], k - 1] += masses[n] * share
            below_previous_edge = below_edge


@inner_kernel
def _shares_in_bins(
    axis: tuple, share_table: Array, n: int, in_bins: Array
) -> tuple[int, int]:
    """Set ``in_bins[k, node]`` to the node's share in bin k of orientation n.

    k counts from the first bin that the orientation touches. Returns the index of that
    first bin, and the number of bins touched.
    """
    rules, edges, first_edges, last_edges = axis
    first_bin = first_edges[n]
    bin_count = last_edges[n] - first_bin
    node_count = share_table.shape[1]

    # Row k first gets the shares below edge k, and then becomes a difference.
    for k in range(bin_count + 1):
        step, fraction = _locate(rules, n, edges[first_bin + k])
        for node in range(node_count):
            before = share_table[step, node]
            after = share_table[step + 1, node]
            in_bins[k, node] = (1 - fraction) * before + fraction * after
        if k > 0:
            for node in range(node_count):
                in_bins[k - 1, node] = in_bins[k, node] - in_bins[k - 1, node]
    return first_bin, bin_count


@kernel
def _fill_both(
    masses: Array,
    rows: Array,
    shares: Array,
    h0_axis: tuple,
    phi0_axis: tuple,
    share_tables: tuple,
    table: Array,
) -> None:
    """The loop of `bin_both`. Each orientation adds in_h0 @ shares @ in_phi0.T.

    Here in_h0 and in_phi0 hold each node's share in each bin. The product is written as
    loops, since one orientation's matrices are too small to repay a call to a library.
    """
    h0_table, phi0_table = share_tables
    _, h0_nodes, phi0_nodes = shares.shape
    in_h0 = np.empty((table.shape[0] + 1, h0_nodes))
    in_phi0 = np.empty((table.shape[1] + 1, phi0_nodes))
    strip = np.empty(phi0_nodes)

    for n in range(len(masses)):
        first_h0, h0_bins = _shares_in_bins(h0_axis, h0_table, n, in_h0)
        first_phi0, phi0_bins = _shares_in_bins(phi0_axis, phi0_table, n, in_phi0)
        for i in range(h0_bins):
            # The strip is the share of each node in φ0 that lies in bin i of h0.
            for b in range(phi0_nodes):
                strip[b] = 0.0
            for a in range(h0_nodes):
                for b in range(phi0_nodes):
                    strip[b] += in_h0[i, a] * shares[rows[n], a, b]

            for j in range(phi0_bins):
                share = 0.0
                for b in range(phi0_nodes):
                    share += strip[b] * in_phi0[j, b]
                table[first_h0 + i, first_phi0 + j] += masses[n] * share
