"""Segment lists in JSON.

A file may be one of GWOSC's timelines, a data-quality flag from the segment database
(DQSEGDB) or from gwpy, or a bare list of [start, end] pairs.
"""

import json
from typing import Any

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, place, quoted
from cwbayes.io.source import FilePath
from cwbayes.io.text import standard_number

# The keys under which the segments may be listed. A flag's list "known" is not among
# them, because it only says where the flag is defined.
_LIST_KEYS = (
    "segments",  # GWOSC's first API
    "active",  # DQSEGDB and gwpy
    "results",  # GWOSC's second API
)


def _parse_json(path: FilePath, text: str) -> Any:
    try:
        return json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{place(path, error.lineno)}: the JSON is truncated or damaged "
            f"({error.msg}). Copy it again."
        ) from None
    except RecursionError:
        raise InputError(
            f"{path}: the JSON is nested past the limit of any segment list. "
            "Check the file."
        ) from None


def _list_in(path: FilePath, json_object: dict[str, Any]) -> Any:
    """Return the one list of segments in a JSON object, or None if there is not one.

    A veto, and one page of a longer list, are refused.
    """
    metadata = json_object.get("metadata")
    if isinstance(metadata, dict) and metadata.get("active_indicates_ifo_badness"):
        raise InputError(
            f"{path}: this flag is a veto: its segments are the bad times. "
            "Give the times to use, such as, with gwpy, "
            "(DataQualityFlag.read(science) - DataQualityFlag.read(veto))"
            ".active.write('segments.txt')."
        )
    if json_object.get("next") or json_object.get("previous"):
        raise InputError(
            f"{path}: this is one page of a longer list from GWOSC. "
            "Save them all, with numpy.savetxt('segments.txt', "
            "gwosc.timeline.get_segments(flag, start, end))."
        )

    lists = [json_object[key] for key in _LIST_KEYS if key in json_object]
    return lists[0] if len(lists) == 1 else None


def _is_list_of_flags(entries: Any) -> bool:
    if not isinstance(entries, list):
        return False
    return any(isinstance(entry, dict) and "active" in entry for entry in entries)


def _segment_entries(path: FilePath, document: Any) -> list[Any]:
    """Find the list in a JSON document that has one entry for each segment."""
    entries = _list_in(path, document) if isinstance(document, dict) else document

    # The segment database's clients and reports put flags in a list, even when there is
    # only one.
    if _is_list_of_flags(entries):
        if len(entries) > 1:
            raise InputError(
                f"{path}: there are several flags, or versions of one. "
                "Save one of them by itself."
            )
        entries = _list_in(path, entries[0])

    if not isinstance(entries, list):
        raise InputError(
            f"{path}: this JSON needs one list of [start, end] pairs, "
            f"under one of {', '.join(_LIST_KEYS)}."
        )
    return entries


def _start_and_end(path: FilePath, number: int, entry: Any) -> list[float]:
    """Read one segment: a pair, or an object with a start and a stop or an end."""
    pair = entry
    if isinstance(entry, dict):
        pair = [entry.get("start"), entry.get("stop", entry.get("end"))]

    if isinstance(pair, list) and len(pair) == 2:
        start = standard_number(str(pair[0]))
        end = standard_number(str(pair[1]))
        if start and end:
            return [float(start), float(end)]

    raise InputError(
        f"{path}, segment {number}: {quoted(entry)} is not two GPS times. "
        "Write it as [start, end]."
    )


def json_segments(path: FilePath, text: str) -> Array:
    """Return the (start, end) rows of a JSON segment list, in the file's order."""
    entries = _segment_entries(path, _parse_json(path, text))
    rows = [
        _start_and_end(path, number, entry)
        for number, entry in enumerate(entries, start=1)
    ]
    return np.array(rows).reshape(-1, 2)
