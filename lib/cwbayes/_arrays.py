"""Array types and the small array operations that several packages share.

A segment is an interval of time, held as a (start, end) row of an (n, 2) array.
"""

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# A named tuple of arrays, which all have one row for each chunk, cell or the like.
Columns = TypeVar("Columns", bound=tuple)


def joined(tables: Sequence[Columns]) -> Columns:
    """The rows of each table in turn."""
    return type(tables[0])(*map(np.concatenate, zip(*tables, strict=True)))


def rows_of(table: Columns, rows: Array) -> Columns:
    """Some of a table's rows, which are given by their numbers or by a mask."""
    return type(table)(*(column[rows] for column in table))


def true_runs(mask: Array) -> Array:
    """Return the (start, stop) indices of each run of True, as an (n, 2) array.

    As in a slice, ``stop`` is one past the run's last element.
    """
    changes = np.diff(mask, prepend=False, append=False)
    return np.flatnonzero(changes).reshape(-1, 2)


def in_segments(starts: Array, ends: Array, segments: Array) -> Array:
    """Say whether each interval [start, end] lies wholly in one segment.

    The segments must be sorted and disjoint, as `merge_segments` leaves them.
    """
    if not len(segments):
        return np.zeros(len(starts), dtype=bool)

    # Only the last segment to begin by an interval's start can hold that interval.
    candidates = np.searchsorted(segments[:, 0], starts, side="right") - 1
    return (candidates >= 0) & (ends <= segments[candidates, 1])


def merge_segments(segments: Any) -> Array:
    """Sort (start, end) pairs, and join those that touch or overlap."""
    pairs = np.asarray(segments, dtype=float).reshape(-1, 2)
    if not len(pairs):
        return pairs

    pairs = pairs[np.argsort(pairs[:, 0], kind="stable")]
    starts = pairs[:, 0]
    latest_ends = np.maximum.accumulate(pairs[:, 1])

    # A gap lies before each segment that starts after all earlier ones have ended.
    gaps = starts[1:] > latest_ends[:-1]
    opens_group = np.concatenate([[True], gaps])
    closes_group = np.concatenate([gaps, [True]])
    return np.column_stack([starts[opens_group], latest_ends[closes_group]])
