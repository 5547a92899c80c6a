"""Sharing each orientation's probability among bins in h0 and φ0, by integrating its polynomials exactly."""

import functools
import math
from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.jit import inner_kernel, kernel
from cwbayes.inference.quadrature.conditional import SinhRule
from cwbayes.inference.quadrature.panels import shares_below

_STEPS = 512  # in the tables of shares below a position; linear interpolation in them is good to 10⁻⁵


class Axis(NamedTuple):
    """One variable's rules, as the kernels take them, and the bins to fill."""

    rules: Array  # (orientations, 4): the rows of a `SinhRule`
    edges: Array
    firsts: Array  # the first and last edge that each rule touches
    lasts: Array


@functools.cache
def _share_table(order: int) -> Array:
    """(steps + 1, nodes): each node's share below evenly spaced positions."""
    return shares_below(np.linspace(-1, 1, _STEPS + 1), order)


def binned_axis(rule: SinhRule, edges: Array) -> Axis:
    low, high = (
        rule.centre + rule.scale * np.sinh(rule.middle + side * rule.half_range)
        for side in (-1, 1)
    )
    firsts = np.maximum(np.searchsorted(edges, low) - 1, 0)
    lasts = np.minimum(np.searchsorted(edges, high), len(edges) - 1)
    return Axis(np.column_stack(rule), np.array(edges, dtype=float), firsts, lasts)


@inner_kernel
def _place(rules: Array, n: int, edge: float) -> tuple[int, float]:
    """The step of the tables in which an edge lies for orientation n, and how far through it."""
    x = (edge - rules[n, 0]) / rules[n, 1]
    arcsinh = math.copysign(
        math.log(abs(x) + math.sqrt(x * x + 1)), x
    )  # quicker than math.asinh
    place = (
        (min(max((arcsinh - rules[n, 2]) / rules[n, 3], -1.0), 1.0) + 1) / 2 * _STEPS
    )
    step = min(int(place), _STEPS - 1)
    return step, place - step


@kernel
def _bin_one(
    masses: Array,
    groups: Array,
    rows: Array,
    cumulative: Array,
    axis: tuple,
    out: Array,
) -> None:
    rules, edges, firsts, lasts = axis
    for n in range(len(masses)):
        below_last_edge = 0.0
        for k in range(firsts[n], lasts[n] + 1):
            step, part = _place(rules, n, edges[k])
            below = (1 - part) * cumulative[rows[n], step] + part * cumulative[
                rows[n], step + 1
            ]
            if k > firsts[n]:
                out[groups[n], k - 1] += masses[n] * (below - below_last_edge)
            below_last_edge = below


def bin_one(
    masses: Array, groups: Array, count: int, rows: Array, terms: Array, axis: Axis
) -> Array:
    """The probability in each of ``count`` groups of orientations and each bin. ``terms`` are shapes, summed once."""
    out, cumulative = (
        np.zeros((count, len(axis.edges) - 1)),
        terms @ _share_table(terms.shape[1]).T.astype(terms.dtype),
    )
    _bin_one(masses, np.ascontiguousarray(groups), rows, cumulative, tuple(axis), out)
    return out


@inner_kernel
def _shares(axis: tuple, table: Array, n: int, out: Array) -> int:
    """out[k, node]: each node's share in the k-th bin that orientation n touches. Returns the number of those bins."""
    rules, edges, firsts, lasts = axis
    for k in range(lasts[n] - firsts[n] + 1):
        step, part = _place(rules, n, edges[firsts[n] + k])
        for node in range(table.shape[1]):
            out[k, node] = (1 - part) * table[step, node] + part * table[step + 1, node]
        if k:
            for node in range(table.shape[1]):
                out[k - 1, node] = out[k, node] - out[k - 1, node]
    return lasts[n] - firsts[n]


@kernel
def _bin_both(
    masses: Array,
    rows: Array,
    shapes: Array,
    h0: tuple,
    phi0: tuple,
    tables: tuple,
    out: Array,
) -> None:
    h0_nodes, phi0_nodes = shapes.shape[1], shapes.shape[2]
    in_h0, in_phi0 = (
        np.empty((len(h0[1]), h0_nodes)),
        np.empty((len(phi0[1]), phi0_nodes)),
    )
    strip = np.empty((1, phi0_nodes))[0]
    for n in range(len(masses)):
        h0_bins, phi0_bins = (
            _shares(h0, tables[0], n, in_h0),
            _shares(phi0, tables[1], n, in_phi0),
        )
        for i in range(h0_bins):
            for b in range(phi0_nodes):
                strip[b] = 0.0
            for a in range(h0_nodes):
                for b in range(phi0_nodes):
                    strip[b] += in_h0[i, a] * shapes[rows[n], a, b]
            for j in range(phi0_bins):
                share = 0.0
                for b in range(phi0_nodes):
                    share += strip[b] * in_phi0[j, b]
                out[h0[2][n] + i, phi0[2][n] + j] += masses[n] * share


def bin_both(masses: Array, rows: Array, shapes: Array, h0: Axis, phi0: Axis) -> Array:
    """The probability in each bin of h0 and φ0."""
    out, tables = (
        np.zeros((len(h0.edges) - 1, len(phi0.edges) - 1)),
        tuple(map(_share_table, shapes.shape[1:])),
    )
    _bin_both(masses, rows, shapes, tuple(h0), tuple(phi0), tables, out)
    return out
