"""The totals P and Q of templates: for whole rows of the lattice by FFT, and at scattered points directly."""

import itertools
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.offsets.guide import Guide
from cwbayes.inference.offsets.lattice import Lattice
from cwbayes.inference.offsets.windows import ORBIT
from cwbayes.inference.sky_shifts.samples import phasors

_BAND = 2**17  # cells in one FFT
_PADDING = 4  # with linear sharing between its points, aliases then have at most 2% of a template's amplitude
_KEPT = 60_000  # about how many of the faint cells are kept to stand for the rest
_FAINT = 3.0  # ln L at the best fit. Noise averages 2
_BLOCKS, _PATCH_CELLS = (
    512,
    16,
)  # within a patch of this many cells, the phase barely turns during one block


def with_progress(
    items: Iterable[Any], count: int | None, unit: str, progress: bool
) -> Iterable[Any]:
    """A bar on standard error, once a loop has taken two seconds."""
    if not progress:
        return items
    from tqdm import tqdm

    return tqdm(
        items, total=count, unit=f" {unit}", delay=2, leave=False, mininterval=1
    )


def _band(guide: Guide, lattice: Lattice, start: Array, count: int) -> Array:
    """P and Q for ``count`` cells along a row. The samples are uneven in phase, so two points share each."""
    size, middle = max(2 ** math.ceil(math.log2(_PADDING * count)), 2048), count // 2
    turns = lattice.steps[0] * lattice.cycles[0]
    terms = guide.terms * phasors(start @ lattice.cycles + middle * turns)
    places = (turns - np.floor(turns)) * size
    below = places.astype(np.intp)
    spread = np.zeros((2, size + 2), complex)
    for row, values in zip(spread, terms, strict=True):
        upper = values * (places - below)
        np.add.at(row, below, values - upper)
        np.add.at(row, below + 1, upper)
    spread[:, :2] += spread[:, size:]
    cells = np.arange(count) - middle
    return np.fft.fft(spread[:, :size])[:, cells] / np.sinc(cells / size) ** 2


def scan(guide: Guide, lattice: Lattice, progress: bool) -> tuple[Array, Array, Array]:
    """Centres, totals, and how many cells each stands for.

    Every bright cell is kept. In a wide window the faint ones are thinned evenly, each in proportion to its likelihood.
    """
    starts, length = lattice.row_starts(), lattice.row_length
    share, carried, found = _KEPT / (len(starts) * length), 0.5, []
    along, firsts = (
        np.eye(len(lattice.steps))[0] * lattice.steps,
        range(0, length, _BAND),
    )
    for start, first in with_progress(
        itertools.product(starts, firsts), len(starts) * len(firsts), "bands", progress
    ):
        totals = _band(
            guide, lattice, start + first * along, min(_BAND, length - first)
        )
        chances = np.minimum(
            share * np.exp(np.clip(guide.f_statistic(totals) - _FAINT, 0, 50)), 1
        )
        running = carried + np.r_[0, np.cumsum(chances)]
        kept, carried = (
            np.flatnonzero((np.diff(np.floor(running)) > 0) | (chances == 1)),
            running[-1] % 1,
        )
        found.append(
            (
                start + (first + kept)[:, None] * along,
                totals[:, kept].T,
                1 / chances[kept],
            )
        )
    centres, totals, multiples = map(np.concatenate, zip(*found, strict=True))
    return centres, totals.T, multiples


class Patches:
    """Totals at any points. Nearby points share one pass through the samples, which leaves a few hundred blocks."""

    def __init__(self, guide: Guide, lattice: Lattice) -> None:
        self._guide, self._lattice = guide, lattice
        times = guide.series.times_gps
        labels = [np.floor((times - times.min()) / (np.ptp(times) + 1) * _BLOCKS)]
        for window, row in zip(lattice.windows, lattice.cycles, strict=True):
            if (
                window.is_glitch or window.key in ORBIT
            ):  # these phases do turn within a block
                labels.append(row)
        self._starts = np.r_[0, np.flatnonzero(np.diff(labels).any(axis=0)) + 1]
        sums = np.add.reduceat(
            np.r_[lattice.cycles * guide.information, [guide.information]],
            self._starts,
            axis=1,
        )
        self._cycles = sums[:-1] / np.maximum(sums[-1], 1e-300)
        self._blocks: dict[bytes, Array] = {}

    def _blocks_at(self, anchor: Array) -> Array:
        if anchor.tobytes() not in self._blocks:
            if len(self._blocks) * len(self._starts) > 2**21:  # 64 MB
                self._blocks.clear()
            terms = self._guide.terms * phasors(anchor @ self._lattice.cycles)
            self._blocks[anchor.tobytes()] = np.add.reduceat(
                terms, self._starts, axis=1
            )
        return self._blocks[anchor.tobytes()]

    def totals(self, points: Array) -> Array:
        size = _PATCH_CELLS * self._lattice.steps
        patches, members = np.unique(
            np.rint(points / size).astype(int), axis=0, return_inverse=True
        )
        out = np.empty((2, len(points)), complex)
        for number, anchor in enumerate(patches * size):
            rows = np.flatnonzero(members.ravel() == number)
            for some in np.array_split(
                rows, 1 + len(rows) * len(self._starts) // 2**18
            ):
                out[:, some] = (
                    self._blocks_at(anchor)
                    @ phasors((points[some] - anchor) @ self._cycles).T
                )
        return out
