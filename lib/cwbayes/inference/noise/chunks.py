"""Chunks: the runs of samples over which the Student-t likelihood takes the noise to be steady (Eq. 20)."""

import numpy as np

from cwbayes._arrays import Array
from cwbayes.model.data import HeterodynedData

SHORTEST = 5
DEFAULT_LENGTH = 30


def stretches(data: HeterodynedData) -> Array:
    """(start, end) rows for the gapless runs of at least 5 samples. A gap is a step over 1.5 times the median."""
    cuts = np.flatnonzero(np.diff(data.times_gps) > 1.5 * data.step_s) + 1
    bounds = np.concatenate([[0], cuts, [len(data)]])
    runs = np.column_stack([bounds[:-1], bounds[1:]])
    return runs[runs[:, 1] - runs[:, 0] >= SHORTEST]


def fixed_chunks(runs: Array, length: int) -> Array:
    """Cut each run every ``length`` samples. A tail of under 5 joins the chunk before it."""
    counts = (runs[:, 1] - runs[:, 0] - SHORTEST) // length + 1
    last = np.cumsum(counts) - 1
    starts = (
        np.repeat(runs[:, 0] - (last + 1 - counts) * length, counts)
        + np.arange(counts.sum()) * length
    )
    ends = starts + length
    ends[last] = runs[:, 1]
    return np.column_stack([starts, ends])
