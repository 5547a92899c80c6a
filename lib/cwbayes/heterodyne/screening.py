"""Choosing the seconds of strain that can be used, and accounting for the others."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from cwbayes._arrays import Array, in_segments, true_runs
from cwbayes.errors import InputError
from cwbayes.heterodyne.seconds import Seconds, whole_seconds
from cwbayes.model.strain import Strain

# Two headings in the account of the strain. `Screen` names the other causes of loss.
USED = "used"
EDGES = "filter start-up and partial bins"

# Files that overlap are compared over this much of the most recent time.
_REMEMBERED_S = 2**16

# Two files agree about a sample if they differ by no more than this fraction.
_OVERLAP_TOLERANCE = 1e-5

# This many zeros in a row are a dropout. Floating-point strain never rests at zero.
_FLOAT_DROPOUT_ZEROS = 2

# Whole-number samples are often zero by chance, but not so many times in a row.
_INTEGER_DROPOUT_ZEROS = 32

# A lone zero is a dropout if the second difference there is over this many times the
# median. A tone's largest is 1.4 times, and LIGO's lines make the median large.
_JUMP_THRESHOLD = 3


def _jumps_to_zero(samples: Array) -> bool:
    """Say whether any of the zeros in these samples breaks their smooth course."""
    if len(samples) <= 2:
        return False

    curvatures = np.nan_to_num(np.abs(np.diff(samples, 2)))
    # Second difference n is centred on sample n + 1. The end samples use the nearest.
    at_zeros = np.clip(np.flatnonzero(samples == 0) - 1, 0, len(curvatures) - 1)
    return curvatures[at_zeros].max() > _JUMP_THRESHOLD * np.median(curvatures)


def _seconds_with_dropouts(by_second: Array, keep: Array) -> Array:
    """Mark those of the kept seconds in which zeros stand for missing samples.

    Strain is loudest at low frequencies, so cutting it to zero is a step that rings in
    every band. A run of zeros is such a dropout. A test signal may pass through zero,
    so a lone floating-point zero counts only if the strain jumps to reach it.
    """
    second_count, rate_hz = by_second.shape
    all_samples = by_second.reshape(-1)
    is_float = by_second.dtype.kind == "f"
    shortest_dropout = _FLOAT_DROPOUT_ZEROS if is_float else _INTEGER_DROPOUT_ZEROS
    # A run of zeros may continue into the seconds on either side.
    margin = shortest_dropout - 1

    dropouts = np.zeros(second_count, dtype=bool)
    has_a_zero = ~by_second.all(axis=1)
    for second in np.flatnonzero(keep & has_a_zero):
        start = max(0, second * rate_hz - margin)
        end = (second + 1) * rate_hz + margin
        samples = all_samples[start:end].astype(float)

        longest_run = np.diff(true_runs(samples == 0)).max()
        if longest_run >= shortest_dropout:
            dropouts[second] = True
        elif is_float:
            dropouts[second] = _jumps_to_zero(samples)
    return dropouts


class _OverlapCheck:
    """Checks that strain comes in order of time, and that overlapping files agree.

    The first sample of each recent second is remembered in a ring buffer, whose slot
    for a second is its GPS time modulo the buffer's length.
    """

    def __init__(self) -> None:
        no_time = np.iinfo(np.int64).min
        self._times_gps = np.full(_REMEMBERED_S, no_time)
        self._first_samples = np.zeros(_REMEMBERED_S)
        self._last_source = ""

    def __call__(self, piece: Seconds, reached_gps: int) -> None:
        """Check and remember a piece. Earlier pieces ran up to ``reached_gps``."""
        times_gps = np.arange(piece.start_gps, piece.end_gps)
        first_samples = piece.samples[:: piece.rate_hz]
        slots = times_gps % _REMEMBERED_S
        seen_before = self._times_gps[slots] == times_gps

        fills_an_earlier_gap = not seen_before[times_gps < reached_gps].all()
        is_recent = reached_gps - piece.start_gps < _REMEMBERED_S
        if fills_an_earlier_gap and is_recent:
            raise InputError(
                f"{piece.source}: GPS {piece.start_gps} comes after later strain. "
                "Give it in time order."
            )

        remembered = self._first_samples[slots]
        tolerance = _OVERLAP_TOLERANCE * np.abs(remembered)
        differs = seen_before & (np.abs(first_samples - remembered) > tolerance)
        if differs.any():
            raise InputError(
                f"{piece.source} and {self._last_source} hold different strain at "
                f"GPS {times_gps[differs][0]}. "
                "Give files of one channel, calibration and sample rate."
            )

        self._times_gps[slots] = times_gps
        self._first_samples[slots] = first_samples
        self._last_source = piece.source


class Screen:
    """Passes on the usable seconds of strain, and counts the others by cause.

    ``segments`` holds the sorted, disjoint (start, end) GPS times that may be used, or
    is None to allow all times.

    Attributes
    ----------
    usable_s : int
        The seconds passed on so far.
    lost_s : Counter
        The seconds dropped so far. Each is counted under the first cause that applies.
    """

    def __init__(self, segments: Array | None) -> None:
        self.lost_s: Counter[str] = Counter()
        self.usable_s = 0
        self._segments = segments
        self._check_overlap = _OverlapCheck()
        # The latest time that any piece has reached.
        self._reached_gps: int | None = None

    def __call__(self, pieces: Iterable[Strain]) -> Iterator[Seconds]:
        """Yield each run of usable seconds, from pieces in order of time."""
        for piece, good in whole_seconds(pieces):
            keep = self._seconds_at_wanted_times(piece)
            keep = self._require(keep, good, "flagged by the quality mask")
            if keep.any():
                keep = self._seconds_with_valid_samples(piece, keep)

            self.usable_s += int(keep.sum())
            for start_s, end_s in true_runs(keep).tolist():
                yield piece.cut(start_s, end_s)

    def _seconds_at_wanted_times(self, piece: Seconds) -> Array:
        """Mark the seconds that are in the segments and in no earlier piece."""
        if self._reached_gps is None:
            self._reached_gps = piece.start_gps
        self._check_overlap(piece, self._reached_gps)
        self.lost_s["gaps between files"] += max(0, piece.start_gps - self._reached_gps)

        times_gps = np.arange(piece.start_gps, piece.end_gps)
        keep = np.ones(len(times_gps), dtype=bool)
        is_new = times_gps >= self._reached_gps
        keep = self._require(keep, is_new, "overlap between files")
        self._reached_gps = max(self._reached_gps, piece.end_gps)

        if self._segments is not None:
            is_wanted = in_segments(times_gps, times_gps + 1, self._segments)
            keep = self._require(keep, is_wanted, "outside the segments")
        return keep

    def _seconds_with_valid_samples(self, piece: Seconds, keep: Array) -> Array:
        """Narrow ``keep`` to the seconds with no sample missing, as NaN or as zero."""
        by_second = piece.samples.reshape(-1, piece.rate_hz)
        is_finite = np.isfinite(by_second.sum(axis=1, dtype=float))
        keep = self._require(keep, is_finite, "NaN samples")
        if not (piece.samples == 0).any():
            return keep

        has_strain = np.count_nonzero(by_second, axis=1) > 0
        keep = self._require(keep, has_strain, "all-zero samples")

        dropouts = _seconds_with_dropouts(by_second, keep)
        if dropouts.any():
            keep = self._require(keep, ~dropouts, "with some zeroed samples")
        return keep

    def _require(self, keep: Array, passes: Array, cause: str) -> Array:
        """Narrow ``keep`` to the seconds that pass a test, and count those lost."""
        self.lost_s[cause] += int((keep & ~passes).sum())
        return keep & passes
