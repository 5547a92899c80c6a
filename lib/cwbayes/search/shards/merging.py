"""Joining one row of B_k from all of a detector's shards and seams."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cwbayes.errors import InputError
from cwbayes.heterodyne.single_pass import Bins
from cwbayes.search.shards import store

_FREQUENCY = re.compile(r"[\d.]+ Hz")


@dataclass(frozen=True)
class Merged:
    """One row from all of a detector's strain, and what was met in making it."""

    bins: Bins
    problems: list[str]
    warnings: list[str]
    complete: bool  # False if the row is missing from any folder


def _one_of_each_kind(messages: list[str]) -> list[str]:
    """Keep the first of the messages that differ only in a frequency.

    Every shard repeats a message about a pulsar, with its frequency Doppler-shifted.
    The kinds come in the order in which each was last met.
    """
    by_kind = {_FREQUENCY.sub("", message): message for message in reversed(messages)}
    return list(reversed(by_kind.values()))


def _messages_for(row: str, by_row: dict[str, list[str]]) -> list[str]:
    return by_row.get(store.ALL_ROWS, []) + by_row.get(row, [])


def _gaps_s(spans_gps: list[tuple[float, float]]) -> int:
    """The total time between the end of each span and the start of the next."""
    pairs = itertools.pairwise(spans_gps)
    return round(sum(next_start - end for (_, end), (next_start, _) in pairs))


def _join(parts: list[Bins], gaps_s: int) -> Bins:
    """Put the bins of one row in order of time. Of two at a time, the first is kept."""
    lost_s: Counter[str] = Counter()
    for part in parts:
        lost_s.update(part.lost_s)
    lost_s["gaps between files"] += gaps_s

    # The empty arrays give the result its shape and type when there are no parts.
    no_values = np.empty((1, 0), dtype=complex)
    times_gps = np.hstack([np.empty(0), *(part.times_gps for part in parts)])
    values = np.hstack([no_values, *(part.values for part in parts)])
    sigmas = np.hstack([np.empty((1, 0)), *(part.sigmas for part in parts)])

    times_gps, first = np.unique(times_gps, return_index=True)
    return Bins(
        times_gps,
        values[:, first],
        sigmas[:, first],
        usable_s=sum(part.usable_s for part in parts),
        lost_s=lost_s,
        simulated=all(part.simulated for part in parts),
    )


def merge(folders: Sequence[Path], row: str) -> Merged:
    """Join a row from ``folders``, which are a detector's seams and then its shards.

    Where a seam and a shard have the same bin, the seam's is kept, because its filters
    had run for longer.
    """
    parts = []
    spans_gps = []
    problems = []
    warnings = []
    complete = True
    for folder in folders:
        if (folder / store.LOST).exists():
            problems.append((folder / store.LOST).read_text("utf-8"))
        try:
            stored = store.find_row(folder, row)
        except InputError as error:
            stored = None
            problems.append(str(error))
        if stored is None:
            complete = False
            continue

        problems += _messages_for(row, stored.record.problems)
        warnings += _messages_for(row, stored.record.warnings)
        if stored.bins is not None:
            parts.append(stored.bins)
        if stored.record.span_gps:
            spans_gps.append(stored.record.span_gps)

    return Merged(
        _join(parts, _gaps_s(spans_gps)),
        _one_of_each_kind(problems),
        _one_of_each_kind(warnings),
        complete,
    )
