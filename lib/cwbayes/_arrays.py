"""Array types and the small array operations that several packages share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def true_runs(mask: Array) -> Array:
    """The (start, stop) index pairs of each run of True, as an (n, 2) array."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def in_segments(starts: Array, ends: Array, segments: Array) -> Array:
    """Whether each interval [start, end] lies wholly in one of the sorted, disjoint segments."""
    if not len(segments):
        return np.zeros(len(starts), dtype=bool)
    index = np.searchsorted(segments[:, 0], starts, side="right") - 1
    return (index >= 0) & (ends <= segments[index, 1])


def merge_segments(segments: Any) -> Array:
    """Sort (start, end) pairs and join those that touch or overlap."""
    pairs = np.asarray(segments, dtype=float).reshape(-1, 2)
    if not len(pairs):
        return pairs
    pairs = pairs[np.argsort(pairs[:, 0], kind="stable")]
    reach = np.maximum.accumulate(pairs[:, 1])
    first = np.flatnonzero(np.r_[True, pairs[1:, 0] > reach[:-1]])
    return np.column_stack([pairs[first, 0], reach[np.r_[first[1:] - 1, -1]]])
