"""Dividing each detector's strain into shards and seams, and finding which of them are still to be made."""

import bisect
import itertools
import json
import math
from collections import defaultdict
from pathlib import Path

import numpy as np

from cwbayes._arrays import Array
from cwbayes._atomic import write_files
from cwbayes.errors import InputError
from cwbayes.search.config import Search, StrainSource
from cwbayes.search.plan import (
    AdoptJob,
    DownloadJob,
    HeterodyneJob,
    Job,
    Seam,
    SeamJob,
    Shard,
)
from cwbayes.search.records import as_plain, digest, read_record
from cwbayes.search.shards import store
from cwbayes.search.shards.first_release import FirstRelease
from cwbayes.search.shards.keys import file_stamp, folder_key
from cwbayes.search.shards.local_files import KnownFiles, LocalFile


def _clipped(
    segments: Array | None, start_gps: float, end_gps: float
) -> list[list[float]]:
    clipped = np.clip(
        [[start_gps, end_gps]] if segments is None else segments, start_gps, end_gps
    ).astype(float)
    return clipped[clipped[:, 1] > clipped[:, 0]].tolist()


class ShardPlanner:
    def __init__(self, search: Search, work: Path, rows: list[dict[int, str]]) -> None:
        """``rows`` has each target's keys, by harmonic."""
        self.folders: dict[str, list[str]] = {}  # as `Plan.shards`
        self.jobs: dict[str, Job] = {}
        self.problems: list[str] = []
        self.warnings: list[str] = []
        self._search, self._work = search, work
        self._rows = list(dict.fromkeys(row for own in rows for row in own.values()))
        self._known = read_record(KnownFiles, work / "files.json") or KnownFiles()
        self._first_release = FirstRelease(search, work)
        pairs = zip(rows, search.targets, strict=True)
        self._earlier_rows = {
            own[2]: key
            for own, one in pairs
            if own and (key := self._first_release.row_key(one))
        }
        self._listings: dict[Path, bytes | str] = {}

    def plan(self) -> None:
        for source in self._search.strain:
            if not source.open_data:
                self._plan_files(source)
        if open_data := [source for source in self._search.strain if source.open_data]:
            self._plan_downloads(open_data)

    def remember(self) -> None:
        write_files(
            self._listings
            | {self._work / "files.json": json.dumps(as_plain(self._known))}
        )

    def _missing(self, folder: str) -> list[str]:
        return store.missing_rows(self._work / folder, self._rows)

    def _shard_folder(self, key: str, files: list[LocalFile]) -> str:
        """Files that were copied or renamed keep the folder of the originals, if their checksums agree."""
        own = f"shards/{key}/{digest([file_stamp(file.path) for file in files])}"
        if not (self._work / own).exists():
            for other in sorted((self._work / own).parent.glob("*")):
                if any(
                    record.checksums == [file.checksum() for file in files]
                    for _, record in store.records(other)
                ):
                    return f"shards/{key}/{other.name}"
        return own

    def _file_shards(self, source: StrainSource) -> list[Shard]:
        """A shard has the files that start in one window, so each file belongs to one job."""
        usable, problems = self._known.usable(source)
        if not usable:
            first = (problems or self._search.problems)[0]
            raise InputError(
                f"No strain file for {source.detector} is usable. The first problem: {first}"
            )
        self.problems += problems
        windows = defaultdict(list)
        for file in usable:
            windows[file.facts.start_gps // self._search.shard_s].append(file)
        shards, reached = [], -math.inf
        for files in windows.values():
            start, end = (
                max(files[0].facts.start_gps, reached),
                max(file.facts.end_gps for file in files),
            )
            if end > start:
                what = (
                    source.detector,
                    start,
                    end,
                    _clipped(source.segments, start, end),
                )
                how = source.channel, source.quality
                key = folder_key(
                    self._search.settings,
                    what,
                    how,
                    [file.facts.sample for file in files],
                )
                shards.append(
                    Shard(
                        self._shard_folder(key, files),
                        *what,
                        [str(file.path) for file in files],
                        *how,
                    )
                )
                reached = end
        return shards

    def _unfinished(
        self, shards: list[Shard], segments: Array | None
    ) -> tuple[list[tuple[Shard, list[str]]], list[tuple[Seam, list[str]]]]:
        """Lay seams between one detector's shards. Give those of both kinds that need work, with their missing rows."""
        reach_s, seams = store.edge_s(self._search.settings), []
        starts, ends = (
            [shard.start_gps for shard in shards],
            [shard.end_gps for shard in shards],
        )
        for before, after in itertools.pairwise(shards):
            if after.start_gps - before.end_gps < 1e-6:
                low, high = before.end_gps - reach_s, before.end_gps + reach_s
                near = [
                    one.folder
                    for one in shards[
                        bisect.bisect_right(ends, low) : bisect.bisect_left(
                            starts, high
                        )
                    ]
                ]
                what = (
                    before.detector,
                    before.end_gps,
                    _clipped(segments, low, high),
                    near,
                )
                seams.append(
                    Seam(f"seams/{folder_key(self._search.settings, what)}", *what)
                )
        self.folders[shards[0].detector] = [one.folder for one in seams] + [
            one.folder for one in shards
        ]
        open_seams = [
            (seam, rows) for seam in seams if (rows := self._missing(seam.folder))
        ]
        wanted = {folder for seam, _ in open_seams for folder in seam.shards}
        open_shards = [
            (shard, rows)
            for shard in shards
            if (rows := self._missing(shard.folder))
            or (
                shard.folder in wanted and not store.has_ends(self._work / shard.folder)
            )
        ]
        return open_shards, open_seams

    def _shard_jobs(self, shard: Shard, rows: list[str]) -> dict[str, Job]:
        folder, there = self._first_release.find(shard)
        earlier = {
            row: self._earlier_rows[row]
            for row in rows
            if self._earlier_rows.get(row) in there
        }
        jobs: dict[str, Job] = {}
        if earlier:
            jobs[store.file_name(shard.folder, list(earlier))] = AdoptJob(
                shard, folder, earlier
            )
        if (others := [row for row in rows if row not in earlier]) or not earlier:
            jobs[store.file_name(shard.folder, others)] = HeterodyneJob(shard, others)
        return jobs

    def _plan_files(self, source: StrainSource) -> None:
        shards, seams = self._unfinished(self._file_shards(source), source.segments)
        outputs = {}
        for shard, rows in shards:
            outputs[shard.folder] = self._shard_jobs(shard, rows)
            self.jobs |= outputs[shard.folder]
        for seam, rows in seams:
            inputs = [
                output for folder in seam.shards for output in outputs.get(folder, ())
            ]
            self.jobs[store.file_name(seam.folder, rows)] = SeamJob(
                seam, rows, inputs=inputs
            )

    def _plan_downloads(self, sources: list[StrainSource]) -> None:
        """Each file is a shard, so that an interruption costs little."""
        from cwbayes.search.open_data.archive import (
            Archive,
        )  # nothing else can reach the network

        archive, pulsars = (
            Archive(self._work),
            [target.pulsar for target in self._search.targets],
        )
        shards, seams, keep_ends, sizes = [], [], [], []
        for source in sources:
            listing, listed = archive.listing(source, pulsars), []
            segments = np.reshape(
                _clipped(source.segments, listing.start_gps, listing.end_gps), (-1, 2)
            )
            for file in listing.files:
                what = (
                    source.detector,
                    file.start_gps,
                    file.end_gps,
                    _clipped(segments, file.start_gps, file.end_gps),
                )
                key = folder_key(
                    self._search.settings,
                    what,
                    source.quality,
                    file.name,
                    listing.rate_hz,
                )
                listed += (
                    [Shard(f"shards/{key}", *what, [file.url], None, source.quality)]
                    if what[-1]
                    else []
                )
            if not listed:
                raise InputError(
                    f"detectors.{source.detector}: no open data lie within the segments. Check them."
                )
            open_shards, open_seams = self._unfinished(listed, segments)
            shards += [shard for shard, _ in open_shards]
            seams += [seam for seam, _ in open_seams]
            keep_ends += [shard.folder for shard in listed[:2] + listed[-2:]]
            sizes += archive.sizes([shard for shard, _ in open_shards], listing.rate_hz)
        self.warnings += archive.warnings
        self._listings = archive.to_remember
        if shards or seams:
            job = DownloadJob(
                shards, seams, keep_ends, sum(sizes), max(sizes, default=0)
            )
            self.jobs["done/open_data.downloaded"] = job
