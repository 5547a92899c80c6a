"""Segment lists of any known format, recognised by content."""

import itertools
import re
from collections.abc import Callable, Iterable

import numpy as np

from cwbayes._arrays import Array, merge_segments
from cwbayes.errors import InputError
from cwbayes.io.segments.json_lists import json_segments
from cwbayes.io.segments.ligolw import ligolw_segments
from cwbayes.io.source import FilePath, binary_kind, byte_blocks
from cwbayes.io.table import read_table
from cwbayes.io.text import opening_text, read_document
from cwbayes.io.times import check_gps

_FORMS = "segments as 'start end', 'start end duration' or 'index start end duration'"
_NAMES = (r"start|begin|^from$", r"(^|[^a-z])end|stop|finish|^to$", r"dur|length")
# JSON has no comments, but one that has been pasted in should be named as the fault.
_JSON = re.compile(r'\s*((//|```).*\n\s*)?(\{\s*["}]|\[\s*[\[\]{])')
_XML = re.compile(r"\s*<(\?xml|!|LIGO_LW|html)", re.IGNORECASE)


def _table_rows(
    path: FilePath, blocks: Iterable[bytes]
) -> tuple[Array, Callable[[int], str]]:
    """(start, end), GWOSC's (start, end, duration) or segwizard's (index, start, end, duration), and their places."""
    table = read_table(path, _FORMS, blocks, names=_NAMES, required=2)
    if not (table.named or table.values.shape[1] in (2, 3, 4)):
        raise InputError(
            f"{table.place(0)}: {table.values.shape[1]} columns. Give {_FORMS}."
        )
    return table.values[
        :, table.named or slice(1 if table.values.shape[1] == 4 else 0, None)
    ], table.place


def _checked(rows: Array, where: Callable[[int], str], forms: str) -> Array:
    with np.errstate(invalid="ignore", over="ignore"):
        lengths = rows[:, 1] - rows[:, 0]
        problems = (
            (~np.isfinite(rows).all(axis=1), "a value is missing"),
            (lengths < 0, "the segment ends before it starts"),
            (
                (np.abs(rows[:, 2:] - lengths[:, None]) > 0.51).any(axis=1),
                "the duration is not the end less the start",
            ),
        )
    for bad, cause in problems:
        if bad.any():
            raise InputError(f"{where(int(np.argmax(bad)))}: {cause}. Give {forms}.")
    if not (
        rows[:, 0].min() == 0 and rows[:, 1].max() > 6e8
    ):  # "0 9999999999" is the idiom for everything
        check_gps(rows[:, 0], where, future_allowed=False)
    return merge_segments(rows[:, :2])


def read_segments(path: FilePath) -> Array:
    """Sorted, disjoint GPS (start, end) rows, from a table, JSON or LIGO_LW XML. Those that touch are joined."""
    rest = byte_blocks(path)
    head = next(rest)
    blocks, opening = itertools.chain([head], rest), opening_text(head)
    if binary_kind(head) == "HDF5":
        raise InputError(
            f"{path}: this is HDF5, not text, JSON or XML. Check the order of the files. If it holds gwpy's segments, "
            "export them: DataQualityFlag.read(file).active.write('segments.txt'), or SegmentList.read(file).write."
        )
    parse = (
        json_segments
        if _JSON.match(opening)
        else ligolw_segments
        if _XML.match(opening)
        else None
    )
    if parse is None:
        return _checked(*_table_rows(path, blocks), _FORMS)
    rows = parse(path, read_document(path, blocks))
    if not len(rows):
        raise InputError(
            f"{path}: the list has no segments. Check the flag and the times that were asked for."
        )
    return _checked(
        rows,
        lambda row: f"{path}, segment {row + 1}",
        "each segment's start and end in GPS seconds",
    )
