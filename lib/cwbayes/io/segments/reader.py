"""Reading a segment list in any known format, which is recognised by its content."""

import re
from collections.abc import Callable, Iterable

import numpy as np

from cwbayes._arrays import Array, merge_segments
from cwbayes.errors import InputError
from cwbayes.io.segments.json_lists import json_segments
from cwbayes.io.segments.ligolw import ligolw_segments
from cwbayes.io.source import HDF5_KIND, FilePath, binary_kind, head_and_blocks
from cwbayes.io.table import read_table
from cwbayes.io.text import opening_text, read_document
from cwbayes.io.times import check_gps

# What a message asks for, in a table and in JSON or XML.
_TABLE_FORMS = (
    "segments as 'start end', 'start end duration' or 'index start end duration'"
)
_DOCUMENT_FORM = "each segment's start and end in GPS seconds"

# Patterns for the names of a table's columns, in lower case. The last is optional.
_COLUMN_NAMES = (
    r"start|begin|^from$",
    r"(^|[^a-z])end|stop|finish|^to$",
    r"dur|length",
)

# JSON has no comments, but one that has been pasted in should be named as the fault.
_JSON_START = re.compile(r'\s*((//|```).*\n\s*)?(\{\s*["}]|\[\s*[\[\]{])')
_XML_START = re.compile(r"\s*<(\?xml|!|LIGO_LW|html)", re.IGNORECASE)

# A stated duration may have been rounded to a whole second.
_DURATION_TOLERANCE_S = 0.51

# A list that runs from 0 to beyond this GPS time, in 1999, starts at 0 on purpose:
# "0 9999999999" is the idiom for everything.
_OPEN_LIST_MIN_END_GPS = 6e8


def _checked_and_merged(rows: Array, where: Callable[[int], str], forms: str) -> Array:
    """Check rows of (start, end) or (start, end, duration), then sort and join them.

    For messages, ``where`` names the place of a row and ``forms`` says what to give.
    """
    starts_gps = rows[:, 0]
    ends_gps = rows[:, 1]
    stated_durations_s = rows[:, 2:]  # This has one column, or none.
    with np.errstate(invalid="ignore", over="ignore"):
        durations_s = ends_gps - starts_gps
        duration_errors_s = np.abs(stated_durations_s - durations_s[:, None])
        wrong_duration = (duration_errors_s > _DURATION_TOLERANCE_S).any(axis=1)
        faults = {
            "a value is missing": ~np.isfinite(rows).all(axis=1),
            "the segment ends before it starts": durations_s < 0,
            "the duration is not the end less the start": wrong_duration,
        }

    for cause, has_fault in faults.items():
        if has_fault.any():
            first_bad_row = int(np.argmax(has_fault))
            raise InputError(f"{where(first_bad_row)}: {cause}. Give {forms}.")

    is_open_list = starts_gps.min() == 0 and ends_gps.max() > _OPEN_LIST_MIN_END_GPS
    if not is_open_list:
        check_gps(starts_gps, where, future_allowed=False)
    return merge_segments(rows[:, :2])


def _read_segment_table(path: FilePath, blocks: Iterable[bytes]) -> Array:
    """Read segments from a table, whose columns go by name or else by position."""
    table = read_table(path, _TABLE_FORMS, blocks, names=_COLUMN_NAMES, required=2)
    if table.named_columns:
        rows = table.values[:, table.named_columns]
    elif table.column_count in (2, 3):  # (start, end), to which GWOSC adds the duration
        rows = table.values
    elif table.column_count == 4:  # segwizard's (index, start, end, duration)
        rows = table.values[:, 1:]
    else:
        raise InputError(
            f"{table.place(0)}: {table.column_count} columns. Give {_TABLE_FORMS}."
        )
    return _checked_and_merged(rows, table.place, _TABLE_FORMS)


def read_segments(path: FilePath) -> Array:
    """Read a segment list: the stretches of GPS time whose data are to be used.

    The format is recognised by the file's content. A table has the columns
    ``start end``, ``start end duration`` or ``index start end duration``, or a header
    that names the start and the end. JSON may come from GWOSC, the segment database or
    gwpy. LIGO_LW XML is also read.

    Parameters
    ----------
    path : str or path-like
        The file, which may be compressed with gzip, bzip2 or xz.

    Returns
    -------
    numpy.ndarray
        The start and end of each segment in GPS seconds, with shape (segments, 2). The
        segments are sorted, and those that touch or overlap are joined.

    Raises
    ------
    InputError
        If the file is damaged or has no segments, if its times are not GPS seconds, or
        if it holds several flags or says that it is a veto.

    Examples
    --------
    >>> import cwbayes
    >>> from pathlib import Path
    >>> rows = [
    ...     "1126051400 1126051600",
    ...     "1126051200 1126051260",
    ...     "1126051260 1126051300",
    ... ]
    >>> _ = Path("segments.txt").write_text("\\n".join(rows))
    >>> cwbayes.read_segments("segments.txt").tolist()
    [[1126051200.0, 1126051300.0], [1126051400.0, 1126051600.0]]
    """
    head, blocks = head_and_blocks(path)
    opening = opening_text(head)
    if binary_kind(head) == HDF5_KIND:
        raise InputError(
            f"{path}: this is HDF5, not text, JSON or XML. "
            "Check the order of the files. If it holds gwpy's segments, export them: "
            "DataQualityFlag.read(file).active.write('segments.txt'), "
            "or SegmentList.read(file).write."
        )

    if _JSON_START.match(opening):
        rows = json_segments(path, read_document(path, blocks))
    elif _XML_START.match(opening):
        rows = ligolw_segments(path, read_document(path, blocks))
    else:
        return _read_segment_table(path, blocks)

    if not len(rows):
        raise InputError(
            f"{path}: the list has no segments. "
            "Check the flag and the times that were asked for."
        )
    return _checked_and_merged(
        rows, lambda row: f"{path}, segment {row + 1}", _DOCUMENT_FORM
    )
