"""The scan over a transient's start t0 and duration τ.

Two windows are alike if their ends differ by a small share of τ. So the first cells
lie in rows whose τ grows geometrically, and a row's step in t0 follows its τ. Cells are
then halved wherever the evidence is concentrated, as in `cells.py`.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from cwbayes._arrays import Array
from cwbayes.inference.mixture.approximate.evidence import GaussianApproximation, Rating
from cwbayes.inference.mixture.approximate.loud_signal import Focus, with_second_look
from cwbayes.inference.modulations.base import PeakGeometry, Proposal
from cwbayes.inference.modulations.timing.scan.cells import rows_to_split
from cwbayes.inference.modulations.transient.totals import WindowRanges, WindowTotals
from cwbayes.inference.problem import Problem


class Fineness(NamedTuple):
    """How finely a scan covers the ranges."""

    fewest_cells: int  # along each axis
    largest_share: float  # of the evidence in one cell
    share_that_matters: float  # a cell that may hold this much must resolve its peak


FINE = Fineness(48, largest_share=2e-4, share_that_matters=1e-4)
# For one timing template among hundreds, whose errors average out.
ROUGH = Fineness(8, largest_share=0.05, share_that_matters=0.05)

# The first cells' size along both axes, as a share of τ.
_STEP_OVER_TAU = 0.25
_MOST_STARTS_IN_ROW = 2**16
_MOST_ROUNDS = 40
# The likelihood hardly changes while a window moves by this share of a bin.
_FINEST_SHARE_OF_BIN = 0.25
# Only a cell with this share of the evidence is worth matching to a member.
_ON_PEAK_ABOVE = 1e-5
_SECONDS_PER_CELL = 6e-6
_SECONDS_PER_SAMPLE = 2e-7
_QUARTERS = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]]) / 4


class Windows(NamedTuple):
    """Rated cells in (t0, τ), with a row for each."""

    thetas: Array  # where each was rated
    centres: Array
    sizes: Array
    ln_priors: Array
    rating: Rating

    @property
    def ln_masses(self) -> Array:
        return self.ln_priors + self.rating.ln_evidences


def _shortest_bin_s(problem: Problem) -> float:
    return min(data.bin_s for data in problem.data)


def first_cells(
    problem: Problem, ranges: WindowRanges, fineness: Fineness
) -> tuple[Array, Array]:
    """The centres and sizes of cells that tile the ranges."""
    t0_width_s = ranges.t0_gps[1] - ranges.t0_gps[0]
    shortest_s, longest_s = ranges.tau_s
    least_step_s = max(_shortest_bin_s(problem), t0_width_s / _MOST_STARTS_IN_ROW)
    tallest_s = (longest_s - shortest_s) / fineness.fewest_cells

    centres = []
    sizes = []
    bottom_s = shortest_s
    while longest_s - bottom_s > 1e-6 * tallest_s:
        step_s = max(_STEP_OVER_TAU * bottom_s, least_step_s)
        height_s = min(step_s, tallest_s, longest_s - bottom_s)
        count = max(math.ceil(t0_width_s / step_s), fineness.fewest_cells)
        starts_gps = ranges.t0_gps[0] + t0_width_s * (np.arange(count) + 0.5) / count
        taus_s = np.full(count, bottom_s + height_s / 2)
        centres.append(np.column_stack([starts_gps, taus_s]))
        sizes.append(np.tile([t0_width_s / count, height_s], (count, 1)))
        bottom_s += height_s
    return np.concatenate(centres), np.concatenate(sizes)


def samples_in_windows(problem: Problem, ranges: WindowRanges) -> Array:
    """How many samples each of the first cells' corners holds, each counted as g²."""
    times_gps = problem.samples_at(2).times_gps
    totals = WindowTotals(ranges.shape, times_gps, np.ones((4, len(times_gps))))
    centres, sizes = first_cells(problem, ranges, FINE)
    corners = np.concatenate([centres + 2 * quarter * sizes for quarter in _QUARTERS])
    _, _, counts, _ = totals.at(*corners.T)
    return counts.real


def planned_seconds(
    problem: Problem, ranges: WindowRanges, fineness: Fineness = FINE
) -> float:
    """Roughly how long one scan takes."""
    centres, _ = first_cells(problem, ranges, fineness)
    cell_count = 2 * len(centres) + 4 / fineness.largest_share
    sample_count = sum(data.use.samples_used for data in problem.data)
    seconds = _SECONDS_PER_CELL * cell_count * len(problem.harmonics)
    return seconds + _SECONDS_PER_SAMPLE * sample_count


def _merged(old: Rating, kept: Array, new: Rating) -> Rating:
    pairs = zip(old, new, strict=True)
    return Rating(*(np.concatenate([column[kept], added]) for column, added in pairs))


def _mismatches(centres: Array, sizes: Array, span_gps: tuple[float, float]) -> Array:
    """The share of its power that a signal at each cell's corner loses at the centre.

    That is how far the window's ends move, over its length. A window that only just
    overlaps the data, whose span is given, is far shorter than its τ.
    """
    starts_gps, taus_s = centres.T
    first_gps, last_gps = span_gps
    moves_s = sizes[:, 0] + sizes[:, 1] / 2
    before_last_s = np.maximum(np.abs(last_gps - starts_gps), 1)
    after_first_s = np.maximum(np.abs(starts_gps + taus_s - first_gps), 1)
    lengths_s = np.minimum(taus_s, after_first_s)
    return np.maximum(moves_s / lengths_s, sizes[:, 0] / before_last_s)


def scan_windows(
    problem: Problem,
    ranges: WindowRanges,
    approximation: GaussianApproximation,
    totals: Sequence[WindowTotals],
    fineness: Fineness,
    rng: np.random.Generator,
) -> Windows:
    """Cells that resolve every peak. ``totals`` are by harmonic."""
    area_s2 = float(np.diff(ranges.t0_gps)[0] * np.diff(ranges.tau_s)[0])
    finest_s = _FINEST_SHARE_OF_BIN * _shortest_bin_s(problem)
    times_gps = approximation.samples[0].times_gps
    data_span_gps = (times_gps.min(), times_gps.max())

    def rate(thetas: Array) -> Rating:
        return approximation.rate([own.at(*thetas.T) for own in totals])

    centres, sizes = first_cells(problem, ranges, fineness)
    rating = rate(centres)
    for _ in range(_MOST_ROUNDS):
        mismatches = _mismatches(centres, sizes, data_span_gps)
        mismatches[sizes.max(axis=1) < finest_s] = 0
        rows = rows_to_split(
            np.log(sizes.prod(axis=1)) + rating.ln_evidences,
            rating.powers,
            mismatches,
            axes=2,
            largest_share=fineness.largest_share,
            share_that_matters=fineness.share_that_matters,
        )
        if not len(rows):
            break
        kept = np.delete(np.arange(len(centres)), rows)
        children = (centres[rows, None] + sizes[rows, None] * _QUARTERS).reshape(-1, 2)
        rating = _merged(rating, kept, rate(children))
        centres = np.concatenate([centres[kept], children])
        sizes = np.concatenate([sizes[kept], np.repeat(sizes[rows] / 2, 4, axis=0)])

    # The likelihood jumps whenever an end of the window passes a sample. Rating each
    # cell afresh at a random start lets those jumps average out.
    thetas = centres.copy()
    thetas[:, 0] += sizes[:, 0] * rng.uniform(-0.5, 0.5, len(sizes))
    ln_priors = np.log(sizes.prod(axis=1) / area_s2)
    return Windows(thetas, centres, sizes, ln_priors, rate(thetas))


def geometry_of(thetas: Array, ln_masses: Array) -> PeakGeometry:
    """Windows are alike if their starts and ends are close, beside a typical τ."""
    shares = softmax(ln_masses)
    starts_gps, taus_s = thetas.T
    ends = np.column_stack([starts_gps, starts_gps + taus_s]) - starts_gps[0]
    return PeakGeometry(shares > _ON_PEAK_ABOVE, ends / (shares @ taus_s))


def propose(problem: Problem, ranges: WindowRanges) -> Proposal:
    """Cells over the ranges, each with its approximate evidence."""

    def scan(focus: Focus | None) -> tuple[Windows, Problem]:
        approximation = GaussianApproximation(problem, focus)
        totals = [
            WindowTotals(ranges.shape, one.times_gps, one.terms())
            for one in approximation.samples
        ]
        rng = np.random.default_rng(problem.seed)
        found = scan_windows(problem, ranges, approximation, totals, FINE, rng)
        return found, problem.at(found.thetas[found.rating.ln_evidences.argmax()])

    windows = with_second_look(scan)

    def draw_within(rows: Array, rng: np.random.Generator) -> Array:
        shifts = rng.uniform(-0.5, 0.5, (len(rows), 2))
        return windows.centres[rows] + windows.sizes[rows] * shifts

    amplitudes = windows.rating.amplitudes.T
    return Proposal(
        thetas=windows.thetas,
        ln_priors=windows.ln_priors,
        ln_evidences=windows.rating.ln_evidences,
        amplitudes=dict(zip(problem.harmonics, amplitudes, strict=True)),
        draw_within=draw_within,
        geometry=geometry_of(windows.thetas, windows.ln_masses),
    )
