"""Segment lists: (start, end), GWOSC's (start, end, duration) and segwizard's (index, start, end, duration)."""

import numpy as np

from cwbayes._arrays import Array, merge_segments
from cwbayes.errors import InputError
from cwbayes.io.source import FilePath
from cwbayes.io.table import read_table
from cwbayes.io.times import check_gps

_FORMS = "segments as 'start end', 'start end duration' or 'index start end duration'"
_NAMES = (r"start|begin|^from$", r"(^|[^a-z])end|stop|finish|^to$", r"dur|length")


def read_segments(path: FilePath) -> Array:
    """Sorted, disjoint GPS (start, end) rows. Segments that touch or overlap are joined."""
    table = read_table(path, _FORMS, names=_NAMES, required=2)
    if not (table.named or table.values.shape[1] in (2, 3, 4)):
        raise InputError(f"{table.place(0)}: {table.values.shape[1]} columns. Give {_FORMS}.")
    rows = table.values[:, table.named or slice(1 if table.values.shape[1] == 4 else 0, None)]
    with np.errstate(invalid="ignore", over="ignore"):
        lengths = rows[:, 1] - rows[:, 0]
        problems = (
            (~np.isfinite(rows).all(axis=1), "a value is missing"),
            (lengths < 0, "the segment ends before it starts"),
            ((np.abs(rows[:, 2:] - lengths[:, None]) > 0.51).any(axis=1), "the duration is not the end less the start"),
        )
    for bad, cause in problems:
        if bad.any():
            raise InputError(f"{table.place(int(np.argmax(bad)))}: {cause}. Give {_FORMS}.")
    if not (rows[:, 0].min() == 0 and rows[:, 1].max() > 6e8):  # "0 9999999999" is the idiom for everything
        check_gps(rows[:, 0], table.place, future_allowed=False)
    return merge_segments(rows[:, :2])
