"""The cells that tile the windows, and the prior probability in each.

Far from PEPOCH, a change in F1 mostly mimics one in F0, so a peak is a thin diagonal ridge. The lattice is sheared to
follow it: its first coordinate is one offset plus a multiple of the second. The others are the offsets themselves.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.offsets.guide import Guide
from cwbayes.inference.offsets.windows import Window

_STEP_CYCLES = 0.25 / math.sqrt(
    12
)  # r.m.s. phase between neighbours: in frequency, a quarter of 1/T
CELLS_PER_TEMPLATE = 4  # along each axis
_FEWEST_CELLS = (
    12  # along each axis, so that the prior is resolved where the data say nothing
)
_STRIPS = 12  # across a sheared cell, for its overlap with the window


def _covariance(cycles: Array, information: Array) -> Array:
    return (cycles * information) @ cycles.T


class Lattice:
    """A cell is its centre and its level: how many times it has been halved along every axis."""

    def __init__(self, guide: Guide, windows: Sequence[Window]) -> None:
        self.mean_cycles = (
            guide.mean_cycles
        )  # the lattice's phases count from their mean over the data
        cycles = guide.series.cycles - guide.mean_cycles[:, None]
        spans = np.sqrt(cycles**2 @ guide.information) * [
            window.reach for window in windows
        ]
        self._order = sorted(
            range(len(windows)), key=lambda i: (windows[i].is_glitch, -spans[i])
        )
        self.windows = [
            windows[i] for i in self._order
        ]  # the longest axis first, as the FFT runs along it
        self.cycles, self.shear = cycles[self._order], 0.0
        if len(windows) > 1 and not self.windows[1].is_glitch and spans.max() > 0:
            covariance = _covariance(self.cycles[:2], guide.information)
            self.shear = covariance[0, 1] / covariance[0, 0]
            self.cycles[1] -= self.shear * self.cycles[0]
        self.metric = (2 * np.pi) ** 2 * _covariance(
            self.cycles, guide.information
        )  # the share of power lost
        reaches = np.array([window.reach for window in self.windows])
        self._resolved = (
            2 * reaches * np.sqrt(np.diag(self.metric)) / (2 * np.pi * _STEP_CYCLES)
        )
        self.counts = np.maximum(np.ceil(self._resolved), _FEWEST_CELLS)
        self.steps = 2 * reaches / self.counts
        self._overhang = (
            0  # the cells by which a sheared row passes each end of the window
        )
        if self.shear:
            drift = abs(self.shear) * self.steps[1]
            if (
                self._resolved[0] < _FEWEST_CELLS
            ):  # a thin window, which needs no more cells along its diagonal
                coarsest = 2 * reaches[0] / self._resolved[0]
                self.steps[0] = min(max(self.steps[0], drift / _FEWEST_CELLS), coarsest)
            self._overhang = math.ceil(drift / 2 / self.steps[0])
        self.row_length = (
            math.ceil(2 * reaches[0] / self.steps[0] - 1e-9) + 2 * self._overhang
        )

    @property
    def templates(self) -> float:
        """About how many independent templates the windows hold."""
        each = np.maximum(self._resolved / CELLS_PER_TEMPLATE, 1)
        if self.shear:
            drift = (
                abs(self.shear)
                * self.windows[1].reach
                / self.windows[0].reach
                * self._resolved[0]
            )
            each[0] = max((self._resolved[0] + drift / each[1]) / CELLS_PER_TEMPLATE, 1)
        return float(each.prod())

    def row_starts(self) -> Array:
        """The centre of the first cell in each row along the first axis."""
        axes = [
            step * (np.arange(count) - (count - 1) / 2)
            for step, count in zip(self.steps, self.counts, strict=True)
        ][1:]
        starts = np.array(
            list(itertools.product([-self.steps[0] * (self.row_length - 1) / 2], *axes))
        )
        if self.shear:
            starts[:, 0] += self.shear * starts[:, 1]
        return starts

    def offsets(self, points: Array) -> Array:
        """From the lattice's coordinates to offsets, in the windows' original order."""
        out = np.empty_like(points)
        out[:, self._order] = points
        if self.shear:
            out[:, self._order[0]] -= self.shear * points[:, 1]
        return out

    def mismatch(self, levels: Array) -> Array:
        """The most power that a signal within a cell loses at its centre, as a share."""
        return (self.steps @ np.abs(self.metric) @ self.steps / 4) / 4.0**levels

    def _bounds(self, centres: Array, levels: Array) -> tuple[Array, Array]:
        half = self.steps / 2.0 ** (levels[:, None] + 1)
        return centres - half, centres + half

    def _strips(self, low: Array, high: Array) -> tuple[Array, Array]:
        """Edges in the second coordinate, where each cell meets the window, and the masses between them."""
        first, second = self.windows[:2]
        ends = (
            np.array([low[:, 0] - first.reach, high[:, 0] + first.reach]) / self.shear
        )
        start, stop = np.clip(np.sort(ends, axis=0), low[:, 1], high[:, 1])
        edges = start[:, None] + (stop - start)[:, None] * np.linspace(
            0, 1, _STRIPS + 1
        )
        moved = self.shear * (edges[:, 1:] + edges[:, :-1]) / 2
        return edges, np.diff(second.cdf(edges)) * (
            first.cdf(high[:, :1] - moved) - first.cdf(low[:, :1] - moved)
        )

    def prior_masses(self, centres: Array, levels: Array) -> Array:
        low, high = self._bounds(centres, levels)
        masses = (
            self._strips(low, high)[1].sum(axis=1)
            if self.shear
            else np.ones(len(centres))
        )
        for axis in range(2 if self.shear else 0, len(self.windows)):
            masses *= self.windows[axis].cdf(high[:, axis]) - self.windows[axis].cdf(
                low[:, axis]
            )
        return masses

    def draw_within(
        self, centres: Array, levels: Array, rng: np.random.Generator
    ) -> Array:
        """Offsets drawn from the prior, one within each cell."""
        low, high = self._bounds(centres, levels)
        if self.shear:
            edges, masses = self._strips(low, high)
            rows, below = np.arange(len(low)), np.cumsum(masses, axis=1)
            strip = np.sum(below < below[:, -1:] * rng.random((len(low), 1)), axis=1)
            low[:, 1], high[:, 1] = edges[rows, strip], edges[rows, strip + 1]
        out = np.empty_like(low)
        for axis, window in reversed(list(enumerate(self.windows))):
            moved = (
                self.shear * out[:, self._order[1]] if self.shear and axis == 0 else 0.0
            )
            first, last = (
                window.cdf(low[:, axis] - moved),
                window.cdf(high[:, axis] - moved),
            )
            out[:, self._order[axis]] = window.quantile(
                first + (last - first) * rng.random(len(low))
            )
        return out
