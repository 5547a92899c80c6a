"""Finding which shards and seams are still to be made, and the jobs that make them."""

import json
from pathlib import Path
from typing import NamedTuple

from cwbayes._arrays import Array
from cwbayes._atomic import write_files
from cwbayes.errors import InputError
from cwbayes.search.inputs import Search, StrainSource
from cwbayes.search.plan import (
    AdoptJob,
    DownloadJob,
    HeterodyneJob,
    Job,
    Seam,
    SeamJob,
    Shard,
)
from cwbayes.search.records import as_plain, read_record
from cwbayes.search.shards import store
from cwbayes.search.shards.first_release import FirstRelease
from cwbayes.search.shards.layout import file_shards, seams_between
from cwbayes.search.shards.local_files import KnownFiles, LocalFile

# At each limit of a span of open data, so many shards keep their ends, which a longer
# span would join on to. The outermost shard is made again if the limit had cut it.
_OUTER_SHARDS = 2


class _Unfinished(NamedTuple):
    """A detector's shards and seams that need work, and each folder's missing rows."""

    shards: list[Shard]
    seams: list[Seam]
    missing_rows: dict[str, list[str]]


class ShardPlanner:
    """Plans the jobs that turn a search's strain into B_k.

    ``rows`` has the keys of each target's rows, by harmonic. `plan` fills in these
    attributes: ``jobs`` by their outputs, ``folders`` as in `Plan.shards`, and the
    ``problems`` and ``warnings`` for the user.
    """

    def __init__(self, search: Search, work: Path, rows: list[dict[int, str]]) -> None:
        self.folders: dict[str, list[str]] = {}
        self.jobs: dict[str, Job] = {}
        self.problems: list[str] = []
        self.warnings: list[str] = []

        self._search = search
        self._work = work
        self._known_files = read_record(KnownFiles, work / "files.json") or KnownFiles()
        self._listings: dict[Path, bytes | str] = {}

        # Two pulsars with the same phase share a row.
        all_rows = [row for by_harmonic in rows for row in by_harmonic.values()]
        self._rows = list(dict.fromkeys(all_rows))

        # The key that each row had in release 1.0.0, which knew only harmonic 2.
        self._first_release = FirstRelease(search, work)
        self._earlier_keys: dict[str, str] = {}
        for by_harmonic, target in zip(rows, search.targets, strict=True):
            if by_harmonic and (earlier_key := self._first_release.row_key(target)):
                self._earlier_keys[by_harmonic[2]] = earlier_key

    def plan(self) -> None:
        """Plan for the files on disk, and then for the open data."""
        for source in self._search.strain:
            if not source.open_data:
                self._plan_files(source)

        open_sources = [source for source in self._search.strain if source.open_data]
        if open_sources:
            self._plan_downloads(open_sources)

    def remember(self) -> None:
        """Store what was learnt of the files on disk and at GWOSC, for the next run."""
        known_files = json.dumps(as_plain(self._known_files))
        write_files(self._listings | {self._work / "files.json": known_files})

    def _add_detector(self, shards: list[Shard], segments: Array | None) -> _Unfinished:
        """Lay seams between a detector's shards, note the folders, and look in them."""
        seams = seams_between(shards, segments, self._search.settings)
        folders = [seam.folder for seam in seams] + [shard.folder for shard in shards]
        self.folders[shards[0].detector] = folders

        missing_rows = {
            folder: store.missing_rows(self._work / folder, self._rows)
            for folder in folders
        }
        unfinished_seams = [seam for seam in seams if missing_rows[seam.folder]]
        ends_needed = {folder for seam in unfinished_seams for folder in seam.shards}

        def needs_work(folder: str) -> bool:
            if missing_rows[folder]:
                return True
            return folder in ends_needed and not store.has_ends(self._work / folder)

        unfinished_shards = [shard for shard in shards if needs_work(shard.folder)]
        return _Unfinished(unfinished_shards, unfinished_seams, missing_rows)

    def _usable_files(self, source: StrainSource) -> list[LocalFile]:
        """A detector's files that open. The others become problems."""
        files, problems = self._known_files.usable(source)
        if not files:
            first_problem = (problems or self._search.problems)[0]
            raise InputError(
                f"No strain file for {source.detector} is usable. "
                f"The first problem: {first_problem}"
            )
        self.problems += problems
        return files

    def _shard_jobs(self, shard: Shard, rows: list[str]) -> dict[str, Job]:
        """The jobs that adopt a shard's rows from release 1.0.0, and make the rest."""
        earlier = self._first_release.find(shard)
        adopted = {
            row: self._earlier_keys[row]
            for row in rows
            if self._earlier_keys.get(row) in earlier.rows
        }
        new_rows = [row for row in rows if row not in adopted]

        jobs: dict[str, Job] = {}
        if adopted:
            output = store.file_name(shard.folder, list(adopted))
            jobs[output] = AdoptJob(shard, earlier.folder, adopted)
        # A shard that lacks no row is read again for its ends alone.
        if new_rows or not adopted:
            output = store.file_name(shard.folder, new_rows)
            jobs[output] = HeterodyneJob(shard, new_rows)
        return jobs

    def _plan_files(self, source: StrainSource) -> None:
        """Add a job for each unfinished shard and seam of a detector's own files."""
        files = self._usable_files(source)
        shards = file_shards(self._search, source, files, self._work)
        unfinished = self._add_detector(shards, source.segments)

        outputs_by_folder = {}
        for shard in unfinished.shards:
            jobs = self._shard_jobs(shard, unfinished.missing_rows[shard.folder])
            outputs_by_folder[shard.folder] = list(jobs)
            self.jobs |= jobs

        for seam in unfinished.seams:
            inputs = []
            for folder in seam.shards:
                inputs += outputs_by_folder.get(folder, [])
            rows = unfinished.missing_rows[seam.folder]
            output = store.file_name(seam.folder, rows)
            self.jobs[output] = SeamJob(seam, rows, inputs=inputs)

    def _plan_downloads(self, sources: list[StrainSource]) -> None:
        """Add one job for all the unfinished shards and seams of open data."""
        # These are imported here so that no other search can reach the network.
        from cwbayes.search.open_data.archive import Archive
        from cwbayes.search.open_data.layout import listed_segments, listed_shards

        archive = Archive(self._work)
        pulsars = [target.pulsar for target in self._search.targets]
        shards = []
        seams = []
        keep_ends = []
        sizes_bytes = []
        for source in sources:
            listing = archive.listing(source, pulsars)
            segments = listed_segments(source, listing)
            listed = listed_shards(source, listing, segments, self._search.settings)
            outer = listed[:_OUTER_SHARDS] + listed[-_OUTER_SHARDS:]
            keep_ends += [shard.folder for shard in outer]

            unfinished = self._add_detector(listed, segments)
            shards += unfinished.shards
            seams += unfinished.seams
            sizes_bytes += archive.sizes(unfinished.shards, listing.rate_hz)

        self.warnings += archive.warnings
        self._listings = archive.to_remember
        if shards or seams:
            self.jobs["done/open_data.downloaded"] = DownloadJob(
                shards,
                seams,
                keep_ends,
                total_bytes=sum(sizes_bytes),
                largest_bytes=max(sizes_bytes, default=0),
            )
