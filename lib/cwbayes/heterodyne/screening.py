"""From strain as it arrives to usable whole seconds, with an account of the rest."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from cwbayes._arrays import Array, in_segments, true_runs
from cwbayes.errors import InputError
from cwbayes.model.strain import Strain

USED = "used"
EDGES = "filter start-up and partial bins"
_REMEMBERED_S = 2**16
_INTEGER_RUN = (
    32  # whole-number samples are often zero by chance, but not so many times in a row
)
_JUMP = 3  # times the median second difference. A tone's largest is 1.4, and LIGO's lines make the median large


@dataclass(frozen=True, eq=False)
class Seconds:
    """Whole seconds of strain. Sample n is at start_gps + offset_s + n/rate_hz, with an offset under one sample."""

    samples: Array
    start_gps: int
    rate_hz: int
    offset_s: float
    source: str

    @property
    def seconds(self) -> int:
        return len(self.samples) // self.rate_hz

    @property
    def end_gps(self) -> int:
        return self.start_gps + self.seconds

    def cut(self, first: int, last: int) -> "Seconds":
        samples = self.samples[first * self.rate_hz : last * self.rate_hz]
        return replace(self, samples=samples, start_gps=self.start_gps + first)

    def follows(self, other: "Seconds") -> bool:
        same_grid = (
            self.rate_hz == other.rate_hz and abs(self.offset_s - other.offset_s) < 5e-7
        )
        return same_grid and self.start_gps == other.end_gps


def _whole_seconds(pieces: Iterable[Strain]) -> Iterator[tuple[Seconds, Array]]:
    """Each piece's whole seconds and their quality flags. A second split between two pieces is put together."""
    carried, carried_end = np.empty(0), (0, 0)
    for piece in pieces:
        rate, second = round(piece.rate_hz), math.floor(piece.start_gps + 2.5e-7)
        fraction_s = piece.start_gps - second
        missing = math.floor(
            (fraction_s + 2.5e-7) * rate
        )  # a GPS time in a float64 is only good to 0.24 µs
        offset_s = (
            fraction_s - missing / rate if fraction_s - missing / rate > 2.5e-7 else 0.0
        )
        head = -missing % rate
        body = max(0, len(piece.samples) - head) // rate
        good = np.ones(body + 2, dtype=bool)
        if piece.good is not None:
            good[: len(piece.good)] = piece.good[: body + 2]
        joins = missing > 0 and carried_end == (rate, second * rate + missing)
        carried = (
            np.concatenate([carried, piece.samples[:head]]) if joins else carried[:0]
        )
        if len(carried) == rate:
            yield Seconds(carried, second, rate, offset_s, piece.source), good[:1]
        if body:
            whole = Seconds(
                piece.samples[head : head + body * rate],
                second + bool(head),
                rate,
                offset_s,
                piece.source,
            )
            yield whole, good[bool(head) : bool(head) + body]
        if len(piece.samples) >= head:
            carried = piece.samples[head + body * rate :].copy()
        carried_end = (rate, second * rate + missing + len(piece.samples))


def _seconds_with_dropouts(rows: Array, keep: Array) -> Array:
    """The seconds in which zeros stand for missing samples.

    Strain is loudest at low frequencies, so cutting it to zero is a step that rings in every band. Floating-point
    strain never rests at zero, but a test signal may pass through it: a lone zero counts only if it is a jump.
    """
    dropouts, flat, rate = (
        np.zeros(len(rows), dtype=bool),
        rows.reshape(-1),
        rows.shape[1],
    )
    run = 2 if rows.dtype.kind == "f" else _INTEGER_RUN
    for second in np.flatnonzero(keep & ~rows.all(axis=1)):
        samples = flat[
            max(0, second * rate - run + 1) : (second + 1) * rate + run - 1
        ].astype(float)
        zeros = samples == 0
        dropouts[second] = np.diff(true_runs(zeros)).max() >= run
        if not dropouts[second] and len(samples) > 2:
            bends = np.nan_to_num(np.abs(np.diff(samples, 2)))
            at_zeros = bends[np.clip(np.flatnonzero(zeros) - 1, 0, len(bends) - 1)]
            dropouts[second] = (
                rows.dtype.kind == "f" and at_zeros.max() > _JUMP * np.median(bends)
            )
    return dropouts


class Screen:
    """Passes on usable seconds in order of time, and counts the others by cause in ``lost_s``."""

    def __init__(self, segments: Array | None) -> None:
        self.lost_s: Counter[str] = Counter()
        self.usable_s = 0
        self._segments = segments
        self._first_gps: int | None = None
        self._end_gps = 0
        # The first sample of each recent second, to check that overlapping files agree.
        self._seen_gps, self._seen = (
            np.full(_REMEMBERED_S, np.iinfo(np.int64).min),
            np.zeros(_REMEMBERED_S),
        )
        self._seen_source = ""

    def __call__(self, pieces: Iterable[Strain]) -> Iterator[Seconds]:
        for piece, good in _whole_seconds(pieces):
            if self._first_gps is None:
                self._first_gps = self._end_gps = piece.start_gps
            times = np.arange(piece.start_gps, piece.end_gps)
            rows = piece.samples.reshape(-1, piece.rate_hz)
            self._check_overlap(piece, times, rows[:, 0])
            self.lost_s["gaps between files"] += max(0, piece.start_gps - self._end_gps)
            keep = self._apply(
                np.ones(len(times), dtype=bool),
                times >= self._end_gps,
                "overlap between files",
            )
            self._end_gps = max(self._end_gps, piece.end_gps)
            if self._segments is not None:
                keep = self._apply(
                    keep,
                    in_segments(times, times + 1, self._segments),
                    "outside the segments",
                )
            keep = self._apply(keep, good, "flagged by the quality mask")
            if keep.any():
                keep = self._apply(
                    keep, np.isfinite(rows.sum(axis=1, dtype=float)), "NaN samples"
                )
                if (piece.samples == 0).any():
                    keep = self._apply(
                        keep, np.count_nonzero(rows, axis=1) > 0, "all-zero samples"
                    )
                    if (dropouts := _seconds_with_dropouts(rows, keep)).any():
                        keep = self._apply(keep, ~dropouts, "with some zeroed samples")
            self.usable_s += int(keep.sum())
            for first, last in true_runs(keep).tolist():
                yield piece.cut(first, last)

    def _apply(self, keep: Array, passes: Array, cause: str) -> Array:
        self.lost_s[cause] += int((keep & ~passes).sum())
        return keep & passes

    def _check_overlap(self, piece: Seconds, times: Array, firsts: Array) -> None:
        slots = times % _REMEMBERED_S
        known = self._seen_gps[slots] == times
        if (
            not known[times < self._end_gps].all()
            and self._end_gps - piece.start_gps < _REMEMBERED_S
        ):
            raise InputError(
                f"{piece.source}: GPS {piece.start_gps} comes after later strain. Give it in time order."
            )
        earlier = self._seen[slots]
        differs = known & (np.abs(firsts - earlier) > 1e-5 * np.abs(earlier))
        if differs.any():
            raise InputError(
                f"{piece.source} and {self._seen_source} hold different strain at GPS {times[differs][0]}. "
                "Give files of one channel, calibration and sample rate."
            )
        self._seen_gps[slots], self._seen[slots], self._seen_source = (
            times,
            firsts,
            piece.source,
        )
