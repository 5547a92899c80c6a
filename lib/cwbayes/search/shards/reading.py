"""Reading a shard's strain once, and keeping the raw strain at its two ends."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cwbayes.errors import InputError
from cwbayes.io.strain import StrainFiles, file_parts
from cwbayes.model.strain import Strain
from cwbayes.search.plan import Shard


def _copy_within(piece: Strain, start_gps: float, end_gps: float) -> Strain | None:
    """Copy the whole seconds of a piece that cover an interval, if there are any."""
    rate_hz = round(piece.rate_hz)
    first_s = max(0, math.floor(start_gps - piece.start_gps))
    last_s = math.ceil(end_gps - piece.start_gps)
    if last_s <= first_s or first_s * rate_hz >= len(piece.samples):
        return None

    samples = piece.samples[first_s * rate_hz : last_s * rate_hz].copy()
    good = None if piece.good is None else piece.good[first_s : last_s + 1]
    return replace(
        piece, samples=samples, start_gps=piece.start_gps + first_s, good=good
    )


def _end_intervals(shard: Shard, edge_s: int) -> list[tuple[float, float]]:
    """The first and the last ``edge_s`` of a shard, cut so that they do not overlap."""
    head_end_gps = min(shard.end_gps, shard.start_gps + edge_s)
    tail_start_gps = max(shard.end_gps - edge_s, shard.start_gps + edge_s)
    intervals = [(shard.start_gps, head_end_gps), (tail_start_gps, shard.end_gps)]
    return [(start, end) for start, end in intervals if end > start]


class Reading:
    """One pass through a shard's files.

    ``pieces`` yields the strain. As it is consumed, ``ends`` collects the strain within
    ``edge_s`` of the shard's start and end, and ``damage`` collects an error for
    whatever could not be read.
    """

    def __init__(self, shard: Shard, edge_s: int) -> None:
        self.ends: list[Strain] = []
        self.damage: list[InputError] = []
        self.pieces = self._read(shard, edge_s)

    def _read(self, shard: Shard, edge_s: int) -> Iterator[Strain]:
        parts = []
        for path in shard.files:
            try:
                parts += file_parts(path, shard.channel, shard.quality)
            except InputError as error:
                self.damage.append(error)

        segments = np.reshape(shard.segments, (-1, 2))
        end_intervals = _end_intervals(shard, edge_s)
        for piece in StrainFiles(parts, segments, self.damage.append):
            for start_gps, end_gps in end_intervals:
                end = _copy_within(piece, start_gps, end_gps)
                if end is not None:
                    self.ends.append(end)
            yield piece
