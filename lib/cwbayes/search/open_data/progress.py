"""Telling the user how large a download will be, and how far it has come."""

from tqdm import tqdm

from cwbayes._progress import bar_settings
from cwbayes.search.plan import DownloadJob, Plan
from cwbayes.search.shards.store import edge_s

# B_k and σ_k in a shard, and again with their time in the pulsar's own file.
_BYTES_PER_BIN = 56

# HDF5's overhead for a shard and its seam.
_BYTES_PER_SHARD = 30_000

# The shards of each detector whose ends are on the disk together: the outer four of
# the span, and the two at the seam that is being made.
_SHARDS_WITH_ENDS = 6

_LINE = "GWOSC: {desc}, {n:.1f} of {total:.1f} h of data, {remaining} left"


def _in_gigabytes(size_bytes: float) -> str:
    return f"{size_bytes / 1e9:.3g} GB"


def _duration_s(job: DownloadJob) -> float:
    return sum(shard.duration_s for shard in job.shards)


def _peak_disk_bytes(plan: Plan, job: DownloadJob) -> float:
    """The most disk that a job needs: two files, some shards' ends, and all the B_k."""
    duration_s = _duration_s(job)
    file_bytes = min(job.total_bytes, 2 * job.largest_bytes)

    detector_count = len(plan.shards)
    end_count = 2 * _SHARDS_WITH_ENDS * detector_count
    ends_s = min(duration_s, end_count * edge_s(plan.settings))
    ends_bytes = job.total_bytes * ends_s / max(duration_s, 1)

    row_count = sum(len(entry.rows) for entry in plan.pulsars.values())
    bin_bytes = _BYTES_PER_BIN * row_count * duration_s / plan.settings.bin_s
    overhead_bytes = _BYTES_PER_SHARD * len(job.shards)

    return file_bytes + ends_bytes + bin_bytes + overhead_bytes


def describe_download(plan: Plan, job: DownloadJob) -> str:
    """Say what a job will fetch, and the most disk space that it will need."""
    files = "1 file" if len(job.shards) == 1 else f"{len(job.shards)} files"
    return (
        f"From GWOSC: {files} with {_duration_s(job) / 3600:.1f} h of data, "
        f"about {_in_gigabytes(job.total_bytes)}. "
        f"Disk at the peak: about {_in_gigabytes(_peak_disk_bytes(plan, job))}."
    )


class Progress:
    """One line with the bytes fetched, the hours heterodyned and the time left."""

    def __init__(self, job: DownloadJob) -> None:
        self._fetched_bytes = 0
        self._total_bytes = job.total_bytes
        self._bar = tqdm(
            total=_duration_s(job),
            unit_scale=1 / 3600,
            smoothing=0,
            desc=self._describe_bytes(),
            disable=not job.shards,
            **bar_settings(_LINE),
        )

    def _describe_bytes(self) -> str:
        fetched = _in_gigabytes(self._fetched_bytes)
        return f"{fetched} of about {_in_gigabytes(self._total_bytes)}"

    def add_bytes(self, count: int) -> None:
        """Count bytes that have been fetched."""
        self._fetched_bytes += count
        self._bar.set_description_str(self._describe_bytes(), refresh=False)
        self._bar.update(0)  # redraws the line, if that is due

    def add_data(self, duration_s: float) -> None:
        """Count strain that has been heterodyned."""
        self._bar.update(duration_s)

    def close(self) -> None:
        self._bar.close()
