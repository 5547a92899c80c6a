"""The totals P and Q of templates: for whole rows by FFT, or at scattered points.

Totals have the shape (harmonics, 2, templates).
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.modulations.timing_windows import ORBIT
from cwbayes.inference.progress import with_progress
from cwbayes.inference.samples import phasors
from cwbayes.inference.scan.lattice import Lattice
from cwbayes.inference.scan.weighted import WeightedSamples

# The most cells in one FFT, which we call a band.
BAND_CELLS = 2**17
# With this much zero padding, an alias has at most 2% of a template's amplitude.
_PADDING = 4
_SHORTEST_FFT = 2048
# About how many of the faint cells are kept, to stand for the rest.
_FAINT_CELLS_KEPT = 60_000
# A cell is faint if its F-statistic is below this, per harmonic. Noise averages 2.
_FAINT_BELOW = 3.0
# Within a patch of this many cells, the phase barely turns during one block of time.
_PATCH_CELLS = 16
_TIME_BLOCKS = 512
# The most blocks to remember, which is 64 MB, and the most phasors to make at a time.
_MOST_BLOCKS_KEPT = 2**21
_MOST_PHASORS = 2**18


class Scanned(NamedTuple):
    """The cells that a scan kept."""

    centres: Array
    totals: Array
    multiplicities: Array  # how many cells each one stands for


def _band_totals(
    overlaps: Array, cycles: Array, step: float, start: Array, count: int
) -> Array:
    """One harmonic's P and Q, for ``count`` cells from ``start`` along the first axis.

    From cell to cell each sample turns by a fixed phase, so the totals are a Fourier
    transform. Those phases are unevenly spaced, so each sample is shared between the
    two nearest points of an even grid. That smooths the transform by sinc², which is
    undone.
    """
    size = max(2 ** math.ceil(math.log2(_PADDING * count)), _SHORTEST_FFT)
    middle = count // 2
    turns_per_cell = step * cycles[0]
    at_middle = overlaps * phasors(start @ cycles + middle * turns_per_cell)

    places = (turns_per_cell - np.floor(turns_per_cell)) * size
    below = places.astype(np.intp)
    grid = np.zeros((2, size + 2), complex)
    for row, values in zip(grid, at_middle, strict=True):
        upper_shares = values * (places - below)
        np.add.at(row, below, values - upper_shares)
        np.add.at(row, below + 1, upper_shares)
    grid[:, :2] += grid[:, size:]  # the grid is a circle

    cells = np.arange(count) - middle
    return np.fft.fft(grid[:, :size])[:, cells] / np.sinc(cells / size) ** 2


def scan_lattice(
    samples: Sequence[WeightedSamples], lattice: Lattice, progress: bool
) -> Scanned:
    """The totals of the coarsest cells.

    Every bright cell is kept. In a wide window the faint ones are thinned evenly, each
    with a chance in proportion to its likelihood, so that memory stays bounded.
    """
    step = lattice.steps[0]
    along_row = np.eye(len(lattice.steps))[0] * step
    firsts = range(0, lattice.row_length, BAND_CELLS)
    bands = itertools.product(lattice.row_starts(), firsts)
    band_count = lattice.row_count * len(firsts)
    least_chance = _FAINT_CELLS_KEPT / (lattice.row_count * lattice.row_length)

    kept_bands = []
    carried = 0.5  # the fraction of a cell that the thinning owes to the next band
    for row_start, first in with_progress(bands, band_count, "bands", progress):
        start = row_start + first * along_row
        count = min(BAND_CELLS, lattice.row_length - first)
        totals = []
        excess = np.zeros(count)
        for harmonic, cycles in zip(samples, lattice.cycles, strict=True):
            totals.append(_band_totals(harmonic.overlaps, cycles, step, start, count))
            excess += harmonic.f_statistic(totals[-1]) - _FAINT_BELOW

        # Systematic sampling: keep a cell whenever the running chance passes an
        # integer.
        chances = np.minimum(least_chance * np.exp(np.clip(excess, 0, 50)), 1)
        running = carried + np.append(0, np.cumsum(chances))
        kept = np.flatnonzero((np.diff(np.floor(running)) > 0) | (chances == 1))
        carried = running[-1] % 1

        centres = row_start + (first + kept)[:, None] * along_row
        kept_totals = np.array([own[:, kept] for own in totals])
        kept_bands.append(Scanned(centres, kept_totals, 1 / chances[kept]))

    return Scanned(
        np.concatenate([band.centres for band in kept_bands]),
        np.concatenate([band.totals for band in kept_bands], axis=-1),
        np.concatenate([band.multiplicities for band in kept_bands]),
    )


class _TimeBlocks:
    """One harmonic's samples, summed over a few hundred blocks of time.

    The sums are made for the centre of a patch of cells. They then serve any template
    in that patch, since its further phase is nearly constant within each block.
    """

    def __init__(
        self, samples: WeightedSamples, cycles: Array, lattice: Lattice
    ) -> None:
        self._overlaps = samples.overlaps
        self._cycles = cycles

        times_gps = samples.times_gps
        share_of_span = (times_gps - times_gps.min()) / (np.ptp(times_gps) + 1)
        labels = [np.floor(share_of_span * _TIME_BLOCKS)]
        for window, row in zip(lattice.windows, cycles, strict=True):
            if window.is_glitch or window.key in ORBIT:  # these do turn within a block
                labels.append(row)
        changes = np.diff(labels).any(axis=0)
        self._starts = np.append(0, np.flatnonzero(changes) + 1)

        shares = samples.power_shares
        weighted_cycles = np.add.reduceat(cycles * shares, self._starts, axis=1)
        block_shares = np.add.reduceat(shares, self._starts)
        self._block_cycles = weighted_cycles / np.maximum(block_shares, 1e-300)
        self._known: dict[bytes, Array] = {}

    def _sums_at(self, centre: Array) -> Array:
        key = centre.tobytes()
        if key not in self._known:
            if len(self._known) * len(self._starts) > _MOST_BLOCKS_KEPT:
                self._known.clear()
            overlaps = self._overlaps * phasors(centre @ self._cycles)
            self._known[key] = np.add.reduceat(overlaps, self._starts, axis=1)
        return self._known[key]

    def totals_near(self, centre: Array, points: Array) -> Array:
        """P and Q of points that lie in the patch about ``centre``."""
        sums = self._sums_at(centre)
        pieces = 1 + len(points) * len(self._starts) // _MOST_PHASORS
        totals = [
            sums @ phasors((some - centre) @ self._block_cycles).T
            for some in np.array_split(points, pieces)
        ]
        return np.concatenate(totals, axis=1)


class ScatteredTotals:
    """Totals at any points. Nearby points share one pass through the samples."""

    def __init__(self, samples: Sequence[WeightedSamples], lattice: Lattice) -> None:
        self._patch_size = _PATCH_CELLS * lattice.steps
        self._harmonics = [
            _TimeBlocks(harmonic, cycles, lattice)
            for harmonic, cycles in zip(samples, lattice.cycles, strict=True)
        ]

    def at(self, points: Array) -> Array:
        """The totals at points in the lattice's coordinates."""
        indices = np.rint(points / self._patch_size).astype(int)
        patches, patch_of_point = np.unique(indices, axis=0, return_inverse=True)

        totals = np.empty((len(self._harmonics), 2, len(points)), complex)
        for number, centre in enumerate(patches * self._patch_size):
            rows = np.flatnonzero(patch_of_point.ravel() == number)
            for own_totals, blocks in zip(totals, self._harmonics, strict=True):
                own_totals[:, rows] = blocks.totals_near(centre, points[rows])
        return totals
