"""The scan of all the lattice's coarsest cells, which keeps those that matter.

The lattice is cut into *tiles*. A tile is one band of cells in each of some nearby
rows, and needs one pass through the samples (`band_transform.py`). Totals have the
shape (harmonics, 2, templates).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes._jit import kernel
from cwbayes._progress import in_threads
from cwbayes.inference.mixture.approximate import WeightedSamples

from .band_transform import BandTransform, longest_stride
from .lattice import Lattice

# The most cells in a band. Each just fits an FFT whose size is a power of two. The
# short ones are the quickest, since they fit in the processor's cache.
_BAND_LENGTHS = (16_000, 32_000, 64_000, 128_000)
# A tile with this many cells for each sample is worth its pass through the samples.
_CELLS_PER_SAMPLE = 5
# Rows may share a pass while that makes their phases wrong by less than this, r.m.s.
_MOST_PHASE_ERROR_RAD = 0.01
# The nodes to transform at a time.
_NODES_AT_ONCE = 2**17

# About how many of the faint cells are kept, to stand for the rest.
_FAINT_CELLS_KEPT = 60_000
# Among more cells than this, the bright ones alone are ample, and fewer are kept.
_MANY_CELLS = 4e6
# A loud signal or a wrong σ can make most cells bright. About this many are then kept,
# shared evenly among the FFTs, unless that leaves one FFT fewer than the second number.
_MOST_CELLS_KEPT = 1e6
_FEWEST_KEPT_AT_ONCE = 100
# A cell is faint if its F-statistic is below this, per harmonic. Noise averages 2.
_FAINT_BELOW = 3.0
# Multiples of the golden ratio spread evenly from 0 to 1.
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2


class Scanned(NamedTuple):
    """The cells that a scan kept."""

    centres: Array
    totals: Array
    multiplicities: Array  # how many cells each one stands for


def _joined(parts: Sequence[Scanned]) -> Scanned:
    return Scanned(
        np.concatenate([part.centres for part in parts]),
        np.concatenate([part.totals for part in parts], axis=-1),
        np.concatenate([part.multiplicities for part in parts]),
    )


class Tiling(NamedTuple):
    """How a lattice is cut into tiles."""

    bands_in_row: int
    cells_in_band: int
    stride: int  # cells for each point of the FFT
    row_groups: list[Array]  # for each group, the centre of each row's first cell
    transforms: list[BandTransform]  # by harmonic

    @property
    def tile_count(self) -> int:
        return self.bands_in_row * len(self.row_groups)


def _row_groups(lattice: Lattice, transforms: Sequence[BandTransform]) -> list[Array]:
    """The rows' starts, in groups that can each share a pass through the samples."""

    def can_share(starts: Array) -> bool:
        separations = starts - starts.mean(axis=0)
        errors_rad = [one.phase_errors_rad(separations) for one in transforms]
        return np.max(errors_rad) < _MOST_PHASE_ERROR_RAD

    row_starts = lattice.row_starts()
    groups = [row_starts]
    while not all(map(can_share, groups)):
        groups = np.array_split(row_starts, min(2 * len(groups), len(row_starts)))
    return groups


def _tiling(
    samples: Sequence[WeightedSamples], lattice: Lattice, longest_band: int
) -> Tiling:
    """Cut each row into equal bands of at most about ``longest_band`` cells.

    The harmonics share their cells, so they take the shortest stride that any needs.
    """
    step = lattice.steps[0]
    harmonics = list(zip(samples, lattice.cycles, strict=True))
    stride = min(
        longest_stride(step * cycles[0], one.power_shares) for one, cycles in harmonics
    )
    bands_in_row = math.ceil(lattice.row_length / longest_band)
    count = stride * math.ceil(lattice.row_length / bands_in_row / stride)
    transforms = [
        BandTransform(one, cycles, step, count, stride) for one, cycles in harmonics
    ]
    row_groups = _row_groups(lattice, transforms)
    return Tiling(bands_in_row, count, stride, row_groups, transforms)


def choose_tiling(samples: Sequence[WeightedSamples], lattice: Lattice) -> Tiling:
    """The shortest bands whose tiles are large enough.

    A longer band has finer nodes, so its tile can also hold more rows.
    """
    enough_cells = _CELLS_PER_SAMPLE * max(len(one.times_gps) for one in samples)
    for length in _BAND_LENGTHS[:-1]:
        could_do = length * lattice.row_count >= enough_cells
        if could_do and length < lattice.row_length:
            tiling = _tiling(samples, lattice, length)
            if length * len(tiling.row_groups[0]) >= enough_cells:
                return tiling
    return _tiling(samples, lattice, _BAND_LENGTHS[-1])


@kernel
def _add_excesses(totals: Array, cross: complex, excesses: Array) -> None:
    """Add each cell's F-statistic, less `_FAINT_BELOW`. ``cross`` is V, and W is one.

    The F-statistic is ln L at the best R and L, whatever the prior.
    """
    # Very short data cannot tell R from L, and would divide by zero.
    conjugate_cross = np.complex64(cross.conjugate() * (1 - 1e-6))
    left_weight = np.float32(1 / (1 - abs(cross * (1 - 1e-6)) ** 2))
    for band, place in np.ndindex(excesses.shape[:2]):
        for point in range(excesses.shape[2]):
            right = totals[band, place, 0, point]
            left = totals[band, place, 1, point] - conjugate_cross * right
            right_power = right.real * right.real + right.imag * right.imag
            left_power = left.real * left.real + left.imag * left.imag
            f_statistic = np.float32(0.5) * (right_power + left_weight * left_power)
            excesses[band, place, point] += f_statistic - np.float32(_FAINT_BELOW)


@kernel
def _systematic_sample(chances: Array, start: float) -> Array:
    """The rows at which the chances' running sum passes ``start`` plus an integer.

    ``start`` is from 0 to 1, and no chance is above 1.
    """
    kept = np.empty(len(chances), np.int64)
    count = 0
    running_sum = 0.0
    for row in range(len(chances)):
        running_sum += chances[row]
        if running_sum > start + count:
            kept[count] = row
            count += 1
    return kept[:count]


def _thinned(
    excesses: Array, least_chance: float, most_kept: int, start: float
) -> tuple[Array, Array]:
    """The rows that are kept, and the chance that each had.

    A row's chance is ``least_chance`` times the exponential of its excess, but no less
    than ``least_chance`` and no more than one. A kept row then stands for 1/chance
    rows, which leaves the sum of the evidence unbiased.
    """

    def sample(ln_least_chance: float) -> tuple[Array, Array]:
        chances = np.exp(np.clip(excesses + ln_least_chance, ln_least_chance, 0))
        kept = _systematic_sample(chances, start)
        return kept, chances[kept].astype(float)

    kept, chances = sample(math.log(least_chance))
    if len(kept) <= most_kept:
        return kept, chances
    # Far more are bright than in noise, so only the brightest are sure to be kept.
    least_sure_excess = float(np.partition(excesses, -most_kept)[-most_kept])
    return sample(min(math.log(least_chance), -least_sure_excess))


def scan_lattice(
    samples: Sequence[WeightedSamples], lattice: Lattice, progress: bool
) -> Scanned:
    """The totals of the coarsest cells.

    In a wide window the cells are thinned, so that memory stays bounded. Faint ones all
    have the same small chance of being kept. A brighter one's chance rises with its
    likelihood, until it is sure to be kept.
    """
    tiling = choose_tiling(samples, lattice)
    along_row = np.eye(len(lattice.steps))[0] * lattice.steps[0]
    rows_at_once = max(_NODES_AT_ONCE // tiling.transforms[0].size, 1)
    cell_count = lattice.row_count * lattice.row_length
    faint_count = _FAINT_CELLS_KEPT / (4 if cell_count > _MANY_CELLS else 1)
    least_chance = min(faint_count / cell_count, 1)

    def thin(starts: Array, totals: Sequence[Array], first_level: float) -> Scanned:
        """Keep some cells of the bands at ``starts``, as `_thinned` chooses."""
        shape = (len(starts), tiling.stride, tiling.cells_in_band // tiling.stride)
        excesses = np.zeros(shape, np.float32)
        for one, own_totals in zip(samples, totals, strict=True):
            _add_excesses(own_totals, one.cross, excesses)
        allowance = _MOST_CELLS_KEPT * excesses.size / cell_count
        most_kept = max(math.ceil(allowance), _FEWEST_KEPT_AT_ONCE)
        kept, chances = _thinned(excesses.ravel(), least_chance, most_kept, first_level)

        rows, places, points = np.unravel_index(kept, shape)
        kept_totals = [own[rows, places, :, points].T for own in totals]
        cells = points * tiling.stride + places
        centres = starts[rows] + cells[:, None] * along_row
        return Scanned(centres, np.array(kept_totals, dtype=complex), 1 / chances)

    def scan_tile(number: int) -> Scanned:
        """One pass through the samples, and then an FFT for each of the tile's rows.

        Each FFT's cells are thinned at once, so they are never all in memory. Each
        thinning starts at another level, or the same cells of every row would be kept.
        """
        group, band = divmod(number, tiling.bands_in_row)
        starts = tiling.row_groups[group] + band * tiling.cells_in_band * along_row
        middle_start = starts.mean(axis=0)
        grids = [transform.spread(middle_start) for transform in tiling.transforms]

        parts = []
        for first_row in range(0, len(starts), rows_at_once):
            some_starts = starts[first_row : first_row + rows_at_once]
            totals = [
                transform.totals(grid, some_starts - middle_start)
                for transform, grid in zip(tiling.transforms, grids, strict=True)
            ]
            turn = number * len(starts) + first_row
            parts.append(thin(some_starts, totals, (0.5 + turn * _GOLDEN_RATIO) % 1))
        return _joined(parts)

    return _joined(in_threads(scan_tile, range(tiling.tile_count), "tiles", progress))
