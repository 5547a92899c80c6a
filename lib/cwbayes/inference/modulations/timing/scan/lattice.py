"""The cells that tile the windows, and the prior probability in each.

Far from PEPOCH, a change in F1 mostly mimics one in F0, so a peak is a thin diagonal
ridge. The lattice is sheared to follow that ridge: its first coordinate is one offset
plus a multiple of the second. Its other coordinates are the offsets themselves.

A cell is its centre, in those coordinates, and its *level*: the number of times that it
has been halved along every axis.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.mixture.approximate import WeightedSamples

from ..windows import Window

# Cells along each axis of one independent template.
_CELLS_PER_TEMPLATE = 4
# The r.m.s. phase between neighbouring cells. In frequency that is a quarter of 1/T.
_STEP_CYCLES = 1 / _CELLS_PER_TEMPLATE / math.sqrt(12)
# Cells along each axis, so that the prior is resolved even where the data say nothing.
_FEWEST_CELLS = 12
# A Gaussian window spans 10σ, but its probability is spread over only √(2π) σ.
_GAUSSIAN_OVERREACH = 4
# Strips across a sheared cell, for its overlap with the window.
_STRIPS = 12


def _covariance(samples: Sequence[WeightedSamples], cycles: Sequence[Array]) -> Array:
    """The phases' covariance, added over the harmonics so that each is resolved."""
    pairs = zip(samples, cycles, strict=True)
    return np.sum([one.covariance(own_cycles) for one, own_cycles in pairs], axis=0)


class Lattice:
    """The coarsest cells, and the geometry of any finer ones.

    Attributes
    ----------
    windows
        In the order of the axes. The longest is first, as the FFT runs along it.
    cycles
        For each harmonic, the phase per unit of each coordinate, less its mean.
    shear
        The multiple of the second offset that the first coordinate includes.
    metric
        A step d loses the share d·metric·d of a signal's power, called the mismatch.
    steps, counts
        The coarsest cells' size along each axis, and how many span the window.
    row_length
        The number of cells in a row along the first axis.
    """

    def __init__(
        self, samples: Sequence[WeightedSamples], windows: Sequence[Window]
    ) -> None:
        """Order the axes, shear the second against the first, and size the cells.

        The shear is the regression of the second offset's phase on the first's. Taking
        it out leaves two phases that are uncorrelated over the data, so a peak lines up
        with the axes. Each axis then gets enough cells for neighbours to differ by
        `_STEP_CYCLES`.
        """
        centred = [one.cycles - one.mean_cycles[:, None] for one in samples]
        rms_cycles = np.sqrt(np.diag(_covariance(samples, centred)))
        spans = rms_cycles * [window.reach for window in windows]
        self._order = sorted(
            range(len(windows)), key=lambda i: (windows[i].is_glitch, -spans[i])
        )
        self.windows = [windows[i] for i in self._order]
        self.cycles = [cycles[self._order] for cycles in centred]

        self.shear = 0.0
        if len(windows) > 1 and not self.windows[1].is_glitch and spans.max() > 0:
            covariance = _covariance(samples, self.cycles)
            self.shear = covariance[0, 1] / covariance[0, 0]
            for cycles in self.cycles:
                cycles[1] -= self.shear * cycles[0]
        self.metric = (2 * np.pi) ** 2 * _covariance(samples, self.cycles)

        widths = 2 * np.array([window.reach for window in self.windows])
        rms_radians = widths * np.sqrt(np.diag(self.metric))
        self._needed_counts = rms_radians / (2 * np.pi * _STEP_CYCLES)
        self.counts = np.maximum(np.ceil(self._needed_counts), _FEWEST_CELLS)
        self.steps = widths / self.counts
        overhang = self._fit_first_axis_to_shear(widths[0]) if self.shear else 0
        self.row_length = math.ceil(widths[0] / self.steps[0] - 1e-9) + 2 * overhang

    def _fit_first_axis_to_shear(self, width: float) -> int:
        """Set the first step, and count the cells by which a row passes each end."""
        drift = abs(self.shear) * self.steps[1]  # along the first axis, within one row
        if self._needed_counts[0] < _FEWEST_CELLS:
            # A thin window needs no more cells along its diagonal than across it.
            coarsest = width / self._needed_counts[0]
            self.steps[0] = min(max(self.steps[0], drift / _FEWEST_CELLS), coarsest)
        return math.ceil(drift / 2 / self.steps[0])

    @property
    def templates(self) -> float:
        """About how many independent templates the windows hold."""
        along_axes = np.maximum(self._needed_counts / _CELLS_PER_TEMPLATE, 1)
        if self.shear:
            first, second = self.windows[:2]
            drift_in_windows = abs(self.shear) * second.reach / first.reach
            drift_cells = drift_in_windows * self._needed_counts[0]
            row_cells = self._needed_counts[0] + drift_cells / along_axes[1]
            along_axes[0] = max(row_cells / _CELLS_PER_TEMPLATE, 1)
        return float(along_axes.prod())

    @property
    def likely_templates(self) -> float:
        """`templates`, without the far tails of any Gaussian windows."""
        templates = self.templates
        for window, cells in zip(self.windows, self._needed_counts, strict=True):
            if window.gaussian:
                along_axis = max(cells / _CELLS_PER_TEMPLATE, 1)
                templates /= min(along_axis, _GAUSSIAN_OVERREACH)
        return templates

    @property
    def row_count(self) -> int:
        """The number of rows along the first axis."""
        return int(self.counts[1:].prod())

    def row_starts(self) -> Array:
        """The centre of the first cell in each row."""
        first_centre = -self.steps[0] * (self.row_length - 1) / 2
        other_centres = [
            step * (np.arange(count) - (count - 1) / 2)
            for step, count in zip(self.steps[1:], self.counts[1:], strict=True)
        ]
        starts = np.array(list(itertools.product([first_centre], *other_centres)))
        if self.shear:
            starts[:, 0] += self.shear * starts[:, 1]
        return starts

    def offsets(self, points: Array) -> Array:
        """From the lattice's coordinates to offsets, in the windows' original order."""
        offsets = np.empty_like(points)
        offsets[:, self._order] = points
        if self.shear:
            offsets[:, self._order[0]] -= self.shear * points[:, 1]
        return offsets

    def whitened(self, points: Array) -> Array:
        """The points in coordinates whose squared distance is the mismatch."""
        metric_in_steps = self.metric * np.outer(self.steps, self.steps)
        eigenvalues, eigenvectors = np.linalg.eigh(metric_in_steps)
        scales = np.sqrt(np.maximum(eigenvalues, 1e-12))
        return points / self.steps @ (eigenvectors * scales)

    def mismatch(self, levels: Array) -> Array:
        """The largest share of power that a signal in a cell loses at its centre.

        The loss is greatest at a corner, half a step from the centre along every axis.
        It goes as the square of the distance, so each level divides it by four.
        """
        coarsest = self.steps @ np.abs(self.metric) @ self.steps / 4
        return coarsest / 4.0**levels

    def _corners(self, centres: Array, levels: Array) -> tuple[Array, Array]:
        half_steps = self.steps / 2.0 ** (levels[:, None] + 1)
        return centres - half_steps, centres + half_steps

    def _strips(self, low: Array, high: Array) -> tuple[Array, Array]:
        """Cut sheared cells into strips, over the part of each that meets the window.

        Returns the strips' edges in the second coordinate, and their prior masses.
        """
        first, second = self.windows[:2]
        ends = (
            np.array([low[:, 0] - first.reach, high[:, 0] + first.reach]) / self.shear
        )
        start, stop = np.clip(np.sort(ends, axis=0), low[:, 1], high[:, 1])
        edges = start[:, None] + (stop - start)[:, None] * np.linspace(
            0, 1, _STRIPS + 1
        )

        moved = self.shear * (edges[:, 1:] + edges[:, :-1]) / 2
        along_first = first.cdf(high[:, :1] - moved) - first.cdf(low[:, :1] - moved)
        along_second = np.diff(second.cdf(edges))
        return edges, along_second * along_first

    def prior_masses(self, centres: Array, levels: Array) -> Array:
        """The prior probability within each cell.

        The prior is a product over the offsets, so an unsheared cell's is a product of
        differences in their cumulative distributions. In the offsets a sheared cell is
        a parallelogram, which may cross the window's edge. It is summed in strips.
        """
        low, high = self._corners(centres, levels)
        masses = np.ones(len(centres))
        first_plain_axis = 0
        if self.shear:
            _, strip_masses = self._strips(low, high)
            masses = strip_masses.sum(axis=1)
            first_plain_axis = 2
        for axis in range(first_plain_axis, len(self.windows)):
            window = self.windows[axis]
            masses *= window.cdf(high[:, axis]) - window.cdf(low[:, axis])
        return masses

    def draw_within(
        self, centres: Array, levels: Array, rng: np.random.Generator
    ) -> Array:
        """Offsets drawn from the prior, one within each cell."""
        low, high = self._corners(centres, levels)
        count = len(centres)
        if self.shear:  # first narrow each cell to one of its strips
            edges, masses = self._strips(low, high)
            cumulative = np.cumsum(masses, axis=1)
            targets = cumulative[:, -1:] * rng.random((count, 1))
            strips = np.sum(cumulative < targets, axis=1)
            low[:, 1] = edges[np.arange(count), strips]
            high[:, 1] = edges[np.arange(count), strips + 1]

        # The first axis comes last, since its range depends on the second offset.
        offsets = np.empty_like(low)
        for axis, window in reversed(list(enumerate(self.windows))):
            is_sheared = self.shear and axis == 0
            moved = self.shear * offsets[:, self._order[1]] if is_sheared else 0.0
            below = window.cdf(low[:, axis] - moved)
            within = window.cdf(high[:, axis] - moved) - below
            probabilities = below + within * rng.random(count)
            offsets[:, self._order[axis]] = window.quantile(probabilities)
        return offsets
