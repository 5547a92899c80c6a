"""The totals P and Q of a run of cells along the lattice's first axis, by FFT.

From cell to cell along a row, each sample turns by a fixed phase. So the totals of a
run of cells, which we call a *band*, are a Fourier transform of the samples. It is
done as a non-uniform FFT, in four steps:

1. The samples' phases are unevenly spaced, so each sample is spread over four *nodes*
   of an even grid, by a cubic B-spline.
2. Each row's own phase, from its F1 for example, is applied to the nodes. The samples
   at a node are close in time, so nearby rows can share the result of step 1.
3. An FFT gives the totals of every second cell.
4. The same spline interpolates between those.

Each use of the spline damps the totals by a known factor, which is divided out.
"""

import math
from typing import Any

import numpy as np
import scipy.fft

from cwbayes._arrays import Array
from cwbayes._jit import inner_kernel, kernel
from cwbayes.inference.inputs.sample_terms import phasors
from cwbayes.inference.mixture.approximate import WeightedSamples

# With this much zero padding, an alias has at most 1.2% of a template's amplitude.
_PADDING = 2
_SHORTEST_FFT = 1024
# The spline reaches this many points of its grid.
_SPLINE_POINTS = 4
# If interpolation would be wrong by more than this, r.m.s., the FFT gives every cell.
_MOST_INTERPOLATION_ERROR = 0.008
# The same holds if it would keep less than this share of any sample.
_LEAST_GAIN = 0.1


@inner_kernel
def _spline(distances: Any) -> Any:
    """The cubic B-spline, at distances of up to two points of its grid."""
    outer = 2 - np.abs(distances)
    inner = np.maximum(outer - 1, 0)
    return (outer * outer * outer - 4 * inner * inner * inner) / 6


def _interpolation_gains(cycles_per_cell: Array, stride: int) -> Array:
    """The share of each sample that survives step 4, from one in ``stride`` cells."""
    gains = np.full(len(cycles_per_cell), _spline(0.0))
    for cells in range(1, 2 * stride):
        weight = 2 * _spline(cells / stride)
        gains += weight * phasors(cells * cycles_per_cell).real
    return gains / stride


def longest_stride(cycles_per_cell: Array, power_shares: Array) -> int:
    """The cells for each point of the FFT: two, unless the data have distant outliers.

    In every second cell, a sample looks the same as one that turns half a cycle more.
    The spline suppresses that alias only if the sample itself turns slowly.
    """
    gains = _interpolation_gains(cycles_per_cell, 2)
    alias_gains = _interpolation_gains(cycles_per_cell + 0.5, 2)
    if gains.min() < _LEAST_GAIN:
        return 1
    error = math.sqrt(power_shares @ (alias_gains / gains) ** 2)
    return 2 if error < _MOST_INTERPOLATION_ERROR else 1


@kernel
def _nodes_and_shares(places: Array, size: int) -> tuple[Array, Array]:
    """The nodes about each place on a circular grid, and the spline's value at each."""
    nodes = np.empty((len(places), _SPLINE_POINTS), np.uint32)
    shares = np.empty(nodes.shape)
    for k in range(len(places)):
        for neighbour in range(_SPLINE_POINTS):
            node = math.floor(places[k]) + neighbour - 1
            nodes[k, neighbour] = node & (size - 1)  # the size is a power of two
            shares[k, neighbour] = _spline(places[k] - node)
    return nodes, shares


@kernel
def _spread(
    overlaps: Array, rotations: Array, nodes: Array, shares: Array, grid: Array
) -> None:
    """Rotate each sample, and share it among its nodes."""
    for k in range(len(nodes)):
        right = overlaps[0, k] * rotations[k]
        left = overlaps[1, k] * rotations[k]
        for neighbour in range(_SPLINE_POINTS):
            node = nodes[k, neighbour]
            share = shares[k, neighbour]
            grid[0, node] += complex(share * right.real, share * right.imag)
            grid[1, node] += complex(share * left.real, share * left.imag)


@kernel
def _rotated_copies(grid: Array, nodes: Array, rotations: Array) -> Array:
    """A copy of ``grid`` for each row of ``rotations``, which apply at ``nodes``."""
    copies = np.zeros((len(rotations), 2, grid.shape[1]), np.complex64)
    for row in range(len(rotations)):
        for k in range(len(nodes)):
            node = nodes[k]
            copies[row, 0, node] = grid[0, node] * rotations[row, k]
            copies[row, 1, node] = grid[1, node] * rotations[row, k]
    return copies


@kernel
def _interpolated(transforms: Array, undamping: Array, weights: Array) -> Array:
    """Step 4, with the shape (bands, stride, 2, points).

    ``weights`` has a row for each place within a stride. The other arrays hold each
    complex number as two real ones, which the processor can then treat alike.
    """
    length = len(undamping) - 2 * (_SPLINE_POINTS - 1)
    totals = np.empty((len(transforms), len(weights), 2, length), np.float32)
    for band in range(len(transforms)):
        for polarisation in range(2):
            points = transforms[band, polarisation, : len(undamping)] * undamping
            for place in range(len(weights)):
                first, second, third, fourth = weights[place]
                for k in range(length):
                    totals[band, place, polarisation, k] = (
                        first * points[k]
                        + second * points[k + 2]
                        + third * points[k + 4]
                        + fourth * points[k + 6]
                    )
    return totals


class _Nodes:
    """Where the samples lie on a circular grid. ``cycles`` are theirs, by axis."""

    def __init__(
        self, places: Array, size: int, samples: WeightedSamples, cycles: Array
    ) -> None:
        """``places`` are the samples' positions on the grid, in units of its spacing.

        In step 2 every sample at a node gets the node's mean phase. What that leaves
        out is the covariance of the phases within the nodes: their whole covariance,
        less that between the nodes. It tells how far apart two rows may be and still
        share a pass.
        """
        self.of_samples, shares = _nodes_and_shares(places, size)
        self.shares = shares.astype(np.float32)

        def summed_by_node(terms: Array) -> Array:
            spread = shares * terms[:, None]
            return np.bincount(self.of_samples.ravel(), spread.ravel(), size)

        # A node has the mean phases of its samples, weighted by a signal's power.
        powers = summed_by_node(samples.power_shares)
        self.used = np.flatnonzero(powers > 0).astype(np.uint32)
        moments = [summed_by_node(samples.power_shares * own) for own in cycles]
        used_moments = np.array(moments)[:, self.used]
        self.cycles = used_moments / powers[self.used]

        between_nodes = self.cycles @ used_moments.T
        self.covariance_within = samples.covariance(cycles) - between_nodes


class BandTransform:
    """One harmonic's P and Q, for bands of ``count`` cells that are ``step`` apart.

    ``cycles`` is each sample's phase per unit of each of the lattice's coordinates. The
    FFT has a point for every ``stride`` cells, and ``count`` is a multiple of that.
    """

    def __init__(
        self,
        samples: WeightedSamples,
        cycles: Array,
        step: float,
        count: int,
        stride: int,
    ) -> None:
        """Prepare all that the bands have in common.

        Spreading is a convolution with the spline, so it multiplies the FFT's output by
        the spline's transform, sinc⁴. That is divided out of the output. The damping by
        step 4 depends on the sample instead, so it is divided out of the samples
        beforehand.
        """
        # The spline needs one point before the band, and two after it.
        point_count = count // stride + _SPLINE_POINTS - 1
        self.size = max(
            2 ** math.ceil(math.log2(_PADDING * point_count)), _SHORTEST_FFT
        )
        self._cycles = cycles
        cycles_per_cell = step * cycles[0]
        places = stride * cycles_per_cell * self.size
        self._nodes = _Nodes(places, self.size, samples, cycles)

        # Spreading damps least at zero frequency, so the band's middle is put there.
        middle = point_count // 2
        self._to_middle = np.eye(len(cycles))[0] * step * stride * (middle - 1)
        self._middle_to_start = phasors(-middle * np.arange(self.size) / self.size)
        undamping = np.sinc((np.arange(point_count) - middle) / self.size) ** -4
        self._undamping = np.repeat(undamping, 2).astype(np.float32)

        distances = np.arange(stride)[:, None] / stride - np.arange(-1, 3)
        self._weights = _spline(distances).astype(np.float32)
        gains = _interpolation_gains(cycles_per_cell, stride)
        self._overlaps = (samples.overlaps / gains).astype(np.complex64)

    def phase_errors_rad(self, separations: Array) -> Array:
        """The r.m.s. error of step 2, for each row of ``separations``."""
        covariance = self._nodes.covariance_within
        variances = np.sum(separations @ covariance * separations, axis=1)
        return 2 * np.pi * np.sqrt(np.abs(variances))

    def spread(self, start: Array) -> Array:
        """Step 1, for the band whose first cell is at ``start``."""
        nodes = self._nodes
        rotations = phasors((start + self._to_middle) @ self._cycles)
        grid = np.zeros((2, self.size), np.complex64)
        _spread(self._overlaps, rotations, nodes.of_samples, nodes.shares, grid)
        return grid * self._middle_to_start

    def totals(self, grid: Array, separations: Array) -> Array:
        """Steps 2 to 4, for bands at these separations from that of ``grid``.

        The shape is (bands, stride, 2, points). In each band, the cell numbered
        point × stride + place has its P and Q at [place, :, point].
        """
        rotations = phasors(separations @ self._nodes.cycles)
        grids = _rotated_copies(grid, self._nodes.used, rotations)
        transforms = scipy.fft.fft(grids, overwrite_x=True)
        as_pairs = transforms.view(np.float32)
        totals = _interpolated(as_pairs, self._undamping, self._weights)
        return totals.view(np.complex64)
