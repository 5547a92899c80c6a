"""The job that downloads, heterodynes and deletes a run's files, one after another.

The next file is fetched while this one is heterodyned. Each file's B_k are stored as
soon as they are made, so an interruption costs at most the file that was on its way.
"""

from collections import Counter
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from gwosc.api import DEFAULT_URL

from cwbayes._atomic import ensure_folder, write_files
from cwbayes.errors import InputError, quoted
from cwbayes.io.strain import file_parts
from cwbayes.search.open_data.archive import file_name
from cwbayes.search.open_data.connection import Connection
from cwbayes.search.open_data.progress import Progress
from cwbayes.search.open_data.retrying import FetchError, NoAnswerError
from cwbayes.search.plan import DownloadJob, Plan, Shard
from cwbayes.search.shards import store
from cwbayes.search.shards.job import Heterodyner

# The downloads of a file that arrives whole but damaged.
_MOST_COPIES = 3

# So many lost files in a row suggest that the rest would be lost too.
_MOST_LOSSES_IN_A_ROW = 3

# A file may have twice the size of uncompressed strain at the highest sample rate,
# and some metadata besides.
_MOST_BYTES_PER_S = 2 * 8 * 16384
_MOST_METADATA_BYTES = 2**20


class _Fetcher:
    """Downloads the shards' files on one other thread, in the order asked."""

    def __init__(self, folder: Path, progress: Progress) -> None:
        self._folder = ensure_folder(folder)
        self._progress = progress
        self._connection = Connection()
        self._thread = ThreadPoolExecutor(1)

    def path(self, shard: Shard) -> Path:
        """Where a shard's file goes.

        The name is our own digest: nothing that the server says becomes part of a path.
        """
        return self._folder / f"{Path(shard.folder).name}.hdf5"

    def keep_only(self, shards: list[Shard]) -> None:
        """Delete what an interrupted run left, but for these shards' whole files."""
        wanted = {self.path(shard) for shard in shards}
        for path in set(self._folder.iterdir()) - wanted:
            path.unlink()

    def _fetch(self, shard: Shard) -> None:
        """Download a shard's file, unless it is there already.

        A `FetchError` concerns this file alone. If the server answers nothing at all,
        an `InputError` stops the search.
        """
        path = self.path(shard)
        if path.exists():
            return

        url = shard.files[0]
        most_bytes = round(_MOST_BYTES_PER_S * shard.duration_s) + _MOST_METADATA_BYTES
        try:
            self._connection.download(url, path, most_bytes, self._progress.add_bytes)
        except NoAnswerError as error:
            if self._connection.answers(f"{DEFAULT_URL}/api/v2/runs"):
                raise
            raise InputError(
                f"{DEFAULT_URL}: {error}. What is finished is kept: run the same "
                "command again to resume."
            ) from None

    def start(self, shard: Shard) -> Future[None]:
        """Queue the download of a shard's file."""
        return self._thread.submit(self._fetch, shard)

    def close(self) -> None:
        self._connection.stop()
        self._thread.shutdown(cancel_futures=True)
        self._connection.close()


def _as_fetch_error(error: InputError, path: Path) -> FetchError:
    """Turn a reader's complaint about a downloaded file into a fault of the download.

    The path goes, and so does the last sentence: a remedy for a file of the user's own.
    """
    message = str(error).removeprefix(f"{path}: ")
    cause = message.rpartition(". ")[0]
    return FetchError(cause or str(error))


def _check_header(shard: Shard, path: Path) -> None:
    """Check that a downloaded file holds the shard's strain and its quality flags."""
    try:
        parts = file_parts(path, None, ())
    except InputError as error:
        raise _as_fetch_error(error, path) from None

    detector = parts[0].detector or shard.detector
    start_gps = parts[0].start_gps
    end_gps = parts[-1].end_gps
    expected = (shard.detector, shard.start_gps, shard.end_gps)
    if (detector.upper(), start_gps, end_gps) != expected:
        raise FetchError(
            f"it holds other strain than its name says: {quoted(detector)}, "
            f"{start_gps:.0f} to {end_gps:.0f}"
        )

    try:
        file_parts(path, None, shard.quality)
    except InputError as error:
        # An unknown flag is the config's fault, which every other file would show too.
        remote_name = quoted(file_name(shard.files[0]))
        raise InputError(str(error).replace(str(path), remote_name)) from None


def _describe_loss(shard: Shard, error: FetchError) -> str:
    name = quoted(file_name(shard.files[0]), 100)
    lost_s = sum(end - start for start, end in shard.segments)
    first_gps = shard.segments[0][0]
    return (
        f"GWOSC's {name}: {error}. Up to {lost_s:.0f} s of {shard.detector} data "
        f"from GPS {first_gps:.0f} are lost. The next run will try it again."
    )


class _ShardMaker:
    """Makes a job's shards and seams, and deletes the strain that it has done with."""

    def __init__(
        self, plan: Plan, job: DownloadJob, work: Path, threads: int, fetcher: _Fetcher
    ) -> None:
        self._work = work
        self._fetcher = fetcher
        self._heterodyner = Heterodyner(plan, work, threads)
        self._unmade_shards = {shard.folder for shard in job.shards}
        self._unmade_seams = list(job.seams)
        self._losses_in_a_row = 0

        # By shard folder, the number of reasons to keep the raw strain at its ends.
        self._uses_of_ends = Counter(job.keep_ends)
        for seam in job.seams:
            self._uses_of_ends.update(seam.shards)

    def _heterodyne(self, shard: Shard) -> None:
        """Make and store a shard from its file. Raise `FetchError` for a bad file."""
        path = self._fetcher.path(shard)
        rows = self._heterodyner.missing_rows(shard.folder)
        _check_header(shard, path)

        made = self._heterodyner.shard(replace(shard, files=[str(path)]), rows)
        if made.reading.damage:
            raise _as_fetch_error(made.reading.damage[0], path)

        (self._work / shard.folder / store.LOST).unlink(missing_ok=True)
        made.save(self._work / store.file_name(shard.folder, rows))
        self._unmade_shards.remove(shard.folder)

    def _heterodyne_a_good_copy(self, shard: Shard, download: Future[None]) -> None:
        """Wait for the file and heterodyne it. Fetch a damaged one again."""
        for copy_number in range(1, _MOST_COPIES + 1):
            download.result()
            try:
                self._heterodyne(shard)
                return
            except FetchError:
                self._fetcher.path(shard).unlink()
                if copy_number == _MOST_COPIES:
                    raise
                download = self._fetcher.start(shard)

    def _note_loss(self, shard: Shard, error: FetchError) -> None:
        """Note why a file was lost, and stop the search if too many have been.

        A file that an earlier run lost is not counted again. Otherwise a few files that
        are bad for good would stop every run at the same place.
        """
        note_path = self._work / shard.folder / store.LOST
        if not note_path.exists():
            self._losses_in_a_row += 1
        write_files({note_path: _describe_loss(shard, error)})

        if self._losses_in_a_row >= _MOST_LOSSES_IN_A_ROW:
            name = quoted(file_name(shard.files[0]), 100)
            raise InputError(
                f"GWOSC: {self._losses_in_a_row} files in a row were lost, so the "
                f"search has stopped. The last was {name}: {error}. What is finished "
                "is kept: run the same command later to try them again and go on."
            )

    def make_shard(self, shard: Shard, download: Future[None]) -> None:
        """Make a shard, or leave a note of why that failed. Then delete its file."""
        try:
            self._heterodyne_a_good_copy(shard, download)
        except FetchError as error:
            self._note_loss(shard, error)
        else:
            self._losses_in_a_row = 0

        self._fetcher.path(shard).unlink(missing_ok=True)
        self._delete_unused_ends([shard.folder])

    def make_ready_seams(self) -> None:
        """Make each seam whose shards are all there.

        The raw strain at those shards' ends can then go, so the disk does not fill.
        """
        for seam in list(self._unmade_seams):
            if not self._unmade_shards.isdisjoint(seam.shards):
                continue

            rows = self._heterodyner.missing_rows(seam.folder)
            output = self._work / store.file_name(seam.folder, rows)
            self._heterodyner.seam(seam, rows, output)

            self._unmade_seams.remove(seam)
            self._uses_of_ends.subtract(seam.shards)
            self._delete_unused_ends(seam.shards)

    def _delete_unused_ends(self, folders: list[str]) -> None:
        for folder in folders:
            if not self._uses_of_ends[folder]:
                (self._work / folder / store.ENDS).unlink(missing_ok=True)


def run(plan: Plan, job: DownloadJob, work: Path, threads: int) -> None:
    """Make all the job's shards and seams, with at most two files on the disk."""
    with (
        closing(Progress(job)) as progress,
        closing(_Fetcher(work / "downloads", progress)) as fetcher,
    ):
        fetcher.keep_only(job.shards)
        maker = _ShardMaker(plan, job, work, threads, fetcher)
        maker.make_ready_seams()

        # The map is lazy: each call of `next` starts one more download.
        downloads = map(fetcher.start, job.shards)
        upcoming = next(downloads, None)
        for shard in job.shards:
            assert upcoming
            current = upcoming
            upcoming = next(downloads, None)

            maker.make_shard(shard, current)
            maker.make_ready_seams()
            progress.add_data(shard.duration_s)
