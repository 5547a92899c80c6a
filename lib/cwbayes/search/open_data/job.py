"""Downloading, heterodyning and deleting a run's files in turn, with the next one fetched meanwhile.

Each file's B_k are stored as soon as they are made, so an interruption costs at most the file that was on its way.
"""

import contextlib
from collections import Counter
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from gwosc.api import DEFAULT_URL

from cwbayes._atomic import ensure_folder, write_files
from cwbayes.errors import InputError, quoted
from cwbayes.io.strain import file_parts
from cwbayes.search.open_data.archive import file_name
from cwbayes.search.open_data.connection import Connection, FetchError, NoAnswerError
from cwbayes.search.open_data.progress import Progress
from cwbayes.search.plan import DownloadJob, Plan, Shard
from cwbayes.search.shards import store
from cwbayes.search.shards.job import Heterodyner

_COPIES_TRIED = 3  # of a file that arrives whole but damaged
_MOST_BYTES_PER_S = (
    2 * 8 * 16384
)  # twice the size of uncompressed strain at the highest rate


class _Fetcher:
    """Downloads on one other thread, in the order asked."""

    def __init__(self, folder: Path, progress: Progress) -> None:
        self._folder, self._progress = ensure_folder(folder), progress
        self._connection, self._thread = Connection(), ThreadPoolExecutor(1)

    def path(self, shard: Shard) -> Path:
        """Named by our own digest: nothing that the server says becomes part of a path."""
        return self._folder / f"{Path(shard.folder).name}.hdf5"

    def keep_only(self, shards: list[Shard]) -> None:
        """Delete what an interrupted run left, but for whole files that are still wanted."""
        for path in set(self._folder.iterdir()) - set(map(self.path, shards)):
            path.unlink()

    def _fetch(self, shard: Shard) -> None:
        most_bytes = (
            round(_MOST_BYTES_PER_S * (shard.end_gps - shard.start_gps)) + 2**20
        )
        try:
            if not self.path(shard).exists():
                self._connection.download(
                    shard.files[0],
                    self.path(shard),
                    most_bytes,
                    self._progress.add_bytes,
                )
        except NoAnswerError as error:
            if not self._connection.answers(f"{DEFAULT_URL}/api/v2/runs"):
                raise InputError(
                    f"{DEFAULT_URL}: {error}. What is finished is kept: run the same command again to resume."
                ) from None
            raise  # the fault is this file's alone

    def start(self, shard: Shard) -> Future[None]:
        return self._thread.submit(self._fetch, shard)

    def close(self) -> None:
        self._connection.stopped.set()
        self._thread.shutdown(cancel_futures=True)
        self._connection.close()


class _Download:
    def __init__(
        self, plan: Plan, job: DownloadJob, work: Path, threads: int, fetcher: _Fetcher
    ) -> None:
        self._job, self._work, self._fetcher = job, work, fetcher
        self._heterodyner = Heterodyner(plan, work, threads)
        self._unmade = {shard.folder for shard in job.shards}
        self._seams = list(job.seams)
        self._ends_needed = Counter(
            [*job.keep_ends, *(folder for seam in job.seams for folder in seam.shards)]
        )

    def _check_header(self, shard: Shard, path: Path) -> None:
        try:
            parts = file_parts(path, None, ())
        except InputError as error:
            raise _damaged(error, path) from None
        start, end, detector = (
            parts[0].start_gps,
            parts[-1].end_gps,
            parts[0].detector or shard.detector,
        )
        if (detector.upper(), start, end) != (
            shard.detector,
            shard.start_gps,
            shard.end_gps,
        ):
            raise FetchError(
                f"it holds other strain than its name says: {quoted(detector)}, {start:.0f} to {end:.0f}"
            )
        try:
            file_parts(path, None, shard.quality)
        except (
            InputError
        ) as error:  # the config's fault, which every other file would show too
            raise InputError(
                str(error).replace(str(path), quoted(file_name(shard.files[0])))
            ) from None

    def _heterodyne(self, shard: Shard) -> None:
        path, rows = (
            self._fetcher.path(shard),
            self._heterodyner.missing_rows(shard.folder),
        )
        self._check_header(shard, path)
        made = self._heterodyner.shard(replace(shard, files=[str(path)]), rows)
        for error in made.reading.damage:
            raise _damaged(error, path)
        (self._work / shard.folder / store.LOST).unlink(missing_ok=True)
        made.save(self._work / store.file_name(shard.folder, rows))
        self._unmade.remove(shard.folder)

    def use(self, shard: Shard, download: Future[None]) -> None:
        """Make a shard from its file, or leave a note of why not. Then delete the file."""
        path = self._fetcher.path(shard)
        try:
            for copies_left in reversed(range(_COPIES_TRIED)):
                download.result()
                try:
                    self._heterodyne(shard)
                    break
                except FetchError:
                    path.unlink()
                    if not copies_left:
                        raise
                    download = self._fetcher.start(shard)
        except FetchError as error:
            write_files({self._work / shard.folder / store.LOST: _loss(shard, error)})
        path.unlink(missing_ok=True)
        self._drop_ends([shard.folder])

    def make_seams(self) -> None:
        """Those whose shards are all there. Their raw strain can then go, so the disk does not fill."""
        for seam in [
            seam for seam in self._seams if self._unmade.isdisjoint(seam.shards)
        ]:
            rows = self._heterodyner.missing_rows(seam.folder)
            self._heterodyner.seam(
                seam, rows, self._work / store.file_name(seam.folder, rows)
            )
            self._seams.remove(seam)
            self._ends_needed.subtract(seam.shards)
            self._drop_ends(seam.shards)

    def _drop_ends(self, folders: list[str]) -> None:
        for folder in folders:
            if not self._ends_needed[folder]:
                (self._work / folder / store.ENDS).unlink(missing_ok=True)


def _damaged(error: InputError, path: Path) -> FetchError:
    cause = (
        str(error).removeprefix(f"{path}: ").rpartition(". ")[0]
    )  # the remedy is for a file of the user's own
    return FetchError(cause or str(error))


def _loss(shard: Shard, error: FetchError) -> str:
    lost_s = sum(end - start for start, end in shard.segments)
    return (
        f"GWOSC's {quoted(file_name(shard.files[0]), 100)}: {error}. Up to {lost_s:.0f} s of {shard.detector} data "
        f"from GPS {shard.segments[0][0]:.0f} are lost. The next run will try it again."
    )


def run(plan: Plan, job: DownloadJob, work: Path, threads: int) -> None:
    with (
        contextlib.closing(Progress(job)) as progress,
        contextlib.closing(_Fetcher(work / "downloads", progress)) as fetcher,
    ):
        fetcher.keep_only(job.shards)
        download = _Download(plan, job, work, threads, fetcher)
        download.make_seams()
        fetches = map(fetcher.start, job.shards)
        upcoming = next(fetches, None)
        for shard in job.shards:
            assert upcoming
            current, upcoming = upcoming, next(fetches, None)
            download.use(shard, current)
            download.make_seams()
            progress.add_data(shard.end_gps - shard.start_gps)
