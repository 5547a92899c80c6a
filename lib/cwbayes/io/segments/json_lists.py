"""Segments as JSON: GWOSC's timelines, a flag from the segment database (DQSEGDB) or gwpy, or a bare list of pairs."""

import json
from typing import Any

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, place, quoted
from cwbayes.io.source import FilePath
from cwbayes.io.text import standard_number

_LISTS = (
    "segments",
    "active",
    "results",
)  # GWOSC's first API; DQSEGDB and gwpy; GWOSC's second API


def _listed(path: FilePath, document: dict[str, Any]) -> Any:
    metadata = document.get("metadata")
    if isinstance(metadata, dict) and metadata.get("active_indicates_ifo_badness"):
        raise InputError(
            f"{path}: this flag is a veto: its segments are the bad times. Give the times to use, such as, with gwpy, "
            "(DataQualityFlag.read(science) - DataQualityFlag.read(veto)).active.write('segments.txt')."
        )
    if document.get("next") or document.get("previous"):
        raise InputError(
            f"{path}: this is one page of a longer list from GWOSC. Save them all, with "
            "numpy.savetxt('segments.txt', gwosc.timeline.get_segments(flag, start, end))."
        )
    found = [document[key] for key in _LISTS if key in document]
    return found[0] if len(found) == 1 else None


def _of_only_flag(path: FilePath, entries: Any) -> Any:
    """The segment database's clients and reports put flags in a list, even when there is one."""
    if not (
        isinstance(entries, list)
        and any(isinstance(entry, dict) and "active" in entry for entry in entries)
    ):
        return entries
    if len(entries) > 1:
        raise InputError(
            f"{path}: there are several flags, or versions of one. Save one of them by itself."
        )
    return _listed(path, entries[0])


def _pair(path: FilePath, number: int, entry: Any) -> list[float]:
    pair = (
        [entry.get("start"), entry.get("stop", entry.get("end"))]
        if isinstance(entry, dict)
        else entry
    )
    times = (
        [standard_number(str(time)) for time in pair]
        if isinstance(pair, list) and len(pair) == 2
        else [None]
    )
    if not all(times):
        raise InputError(
            f"{path}, segment {number}: {quoted(entry)} is not two GPS times. Write it as [start, end]."
        )
    return [float(time) for time in times if time]


def json_segments(path: FilePath, text: str) -> Array:
    """(start, end) rows in the file's order. A flag's ``known`` times only say where it is defined."""
    try:
        document = json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{place(path, error.lineno)}: the JSON is truncated or damaged ({error.msg}). Copy it again."
        ) from None
    except RecursionError:
        raise InputError(
            f"{path}: the JSON is nested past the limit of any segment list. Check the file."
        ) from None
    entries = _of_only_flag(
        path, _listed(path, document) if isinstance(document, dict) else document
    )
    if not isinstance(entries, list):
        raise InputError(
            f"{path}: this JSON needs one list of [start, end] pairs, under one of {', '.join(_LISTS)}."
        )
    return np.array(
        [_pair(path, number, entry) for number, entry in enumerate(entries, start=1)]
    ).reshape(-1, 2)
