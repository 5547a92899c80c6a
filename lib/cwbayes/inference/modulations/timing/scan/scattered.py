"""The totals P and Q of templates at scattered points.

Totals have the shape (harmonics, 2, templates).
"""

from collections.abc import Sequence

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.inputs.sample_terms import phasors
from cwbayes.inference.mixture.approximate import WeightedSamples

from ..windows import DIRECTION, ORBIT
from .lattice import Lattice

# Within a patch of this many cells, the phase barely turns within one block.
_PATCH_CELLS = 16
_TIME_BLOCKS = 512
_BLOCKS_PER_CYCLE = 24
_MOST_SAMPLES_UNBLOCKED = 3000
# The most blocks to remember, which is 64 MB, and the most phasors to make at a time.
_MOST_BLOCKS_KEPT = 2**21
_MOST_PHASORS = 2**18


def _blocks_in_time(times_gps: Array, cycles: Array, lattice: Lattice) -> Array:
    """Labels for runs of samples, in which slowly changing phases are nearly steady."""
    share_of_span = (times_gps - times_gps.min()) / (np.ptp(times_gps) + 1)
    labels = [np.floor(share_of_span * _TIME_BLOCKS)]
    for window, row in zip(lattice.windows, cycles, strict=True):
        if window.is_glitch:
            labels.append(row)
    return np.array(labels)


def _blocks_in_phase(cycles: Array, lattice: Lattice) -> Array:
    """Labels for samples that have nearly the same phases, at whatever time."""
    if cycles.shape[1] <= _MOST_SAMPLES_UNBLOCKED:
        return cycles
    at_patch_edge = cycles * lattice.steps[:, None] * _PATCH_CELLS / 2
    return np.floor(at_patch_edge * _BLOCKS_PER_CYCLE)


class _Blocks:
    """One harmonic's samples, summed over blocks in which their phases are alike.

    The sums are made for the centre of a patch of cells. They then serve any template
    in that patch, since its further phase is nearly constant within each block.
    """

    def __init__(
        self, samples: WeightedSamples, cycles: Array, lattice: Lattice
    ) -> None:
        keys = [window.key for window in lattice.windows]
        if any(key in ORBIT or key.startswith(DIRECTION) for key in keys):
            # An orbit's phases change quickly, but they come round again.
            labels = _blocks_in_phase(cycles, lattice)
            order = np.lexsort(labels)
        else:
            labels = _blocks_in_time(samples.times_gps, cycles, lattice)
            order = np.arange(labels.shape[1])
        changes = np.diff(labels[:, order]).any(axis=0)
        self._starts = np.append(0, np.flatnonzero(changes) + 1)
        self._overlaps = np.ascontiguousarray(samples.overlaps[:, order], np.complex64)
        self._cycles = cycles = np.ascontiguousarray(cycles[:, order])

        shares = samples.power_shares[order]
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
            _Blocks(harmonic, cycles, lattice)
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
