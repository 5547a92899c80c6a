"""Dividing one detector's strain files into shards, and laying seams between them."""

import bisect
import itertools
import math
from collections import defaultdict
from pathlib import Path

import numpy as np

from cwbayes._arrays import Array
from cwbayes.heterodyne.settings import Settings
from cwbayes.search.inputs import Search, StrainSource
from cwbayes.search.plan import Seam, Shard
from cwbayes.search.records import digest
from cwbayes.search.shards import store
from cwbayes.search.shards.keys import file_stamp, folder_key
from cwbayes.search.shards.local_files import LocalFile

# Two shards with less time than this between them are continuous.
_SHORTEST_GAP_S = 1e-6


def clip_segments(
    segments: Array | None, start_gps: float, end_gps: float
) -> list[list[float]]:
    """The parts of the segments within a span. No segments mean the whole span."""
    unclipped = [[start_gps, end_gps]] if segments is None else segments
    clipped = np.clip(unclipped, start_gps, end_gps).astype(float)
    not_empty = clipped[:, 1] > clipped[:, 0]
    return clipped[not_empty].tolist()


def _shard_folder(work: Path, key: str, files: list[LocalFile]) -> str:
    """The folder of the shard with this key that is made from these files.

    The key only samples the files, so it has a subfolder for each version of them.
    Files that were copied or renamed keep the subfolder of the originals, if their
    checksums agree.
    """
    parent = f"shards/{key}"
    stamps = [file_stamp(file.path) for file in files]
    own_folder = f"{parent}/{digest(stamps)}"
    if (work / own_folder).exists():
        return own_folder

    for other in sorted((work / parent).glob("*")):
        for _, record in store.records(other):
            if record.checksums == [file.checksum() for file in files]:
                return f"{parent}/{other.name}"
    return own_folder


def file_shards(
    search: Search, source: StrainSource, files: list[LocalFile], work: Path
) -> list[Shard]:
    """Group files, which are in order of time, into shards that do not overlap.

    GPS time is divided into periods of ``shard_s``. A shard has the files that start in
    one period, so each file belongs to one job.
    """
    by_period = defaultdict(list)
    for file in files:
        by_period[file.facts.start_gps // search.shard_s].append(file)

    shards = []
    covered_until_gps = -math.inf
    for group in by_period.values():
        start_gps = max(group[0].facts.start_gps, covered_until_gps)
        end_gps = max(file.facts.end_gps for file in group)
        if end_gps <= start_gps:
            continue
        covered_until_gps = end_gps

        segments = clip_segments(source.segments, start_gps, end_gps)
        coverage = (source.detector, start_gps, end_gps, segments)
        reader_options = (source.channel, source.quality)
        samples = [file.facts.sample for file in group]
        key = folder_key(search.settings, coverage, reader_options, samples)
        shard = Shard(
            folder=_shard_folder(work, key, group),
            detector=source.detector,
            start_gps=start_gps,
            end_gps=end_gps,
            segments=segments,
            files=[str(file.path) for file in group],
            channel=source.channel,
            quality=source.quality,
        )
        shards.append(shard)
    return shards


def seams_between(
    shards: list[Shard], segments: Array | None, settings: Settings
) -> list[Seam]:
    """A seam wherever one of a detector's shards runs on into the next."""
    edge_s = store.edge_s(settings)
    starts_gps = [shard.start_gps for shard in shards]
    ends_gps = [shard.end_gps for shard in shards]

    seams = []
    for before, after in itertools.pairwise(shards):
        boundary_gps = before.end_gps
        if after.start_gps - boundary_gps >= _SHORTEST_GAP_S:
            continue

        # Where shards are short, a seam needs the ends of more than two.
        start_gps = boundary_gps - edge_s
        end_gps = boundary_gps + edge_s
        first = bisect.bisect_right(ends_gps, start_gps)
        stop = bisect.bisect_left(starts_gps, end_gps)
        folders = [shard.folder for shard in shards[first:stop]]

        own_segments = clip_segments(segments, start_gps, end_gps)
        detector = before.detector
        key = folder_key(settings, (detector, boundary_gps, own_segments, folders))
        seam = Seam(f"seams/{key}", detector, boundary_gps, own_segments, folders)
        seams.append(seam)
    return seams
