"""How far a download has come."""

import sys

from tqdm import tqdm

from cwbayes.search.plan import DownloadJob, Plan
from cwbayes.search.shards.store import edge_s

_BYTES_PER_BIN = (
    56  # B_k and σ_k in a shard, and again with their time in the pulsar's own file
)
_BYTES_PER_SHARD = 30_000  # HDF5's overhead, with the seam's
_ENDS_KEPT = 6  # for each detector: the span's outer four files, and the two at the seam that is being made


def in_gigabytes(size_bytes: float) -> str:
    return f"{size_bytes / 1e9:.3g} GB"


def describe_download(plan: Plan, job: DownloadJob) -> str:
    """What it will fetch, and the most disk that it will need: two files, some of their ends, and all the B_k."""
    seconds = sum(shard.end_gps - shard.start_gps for shard in job.shards)
    rows = sum(len(entry.rows) for entry in plan.pulsars.values())
    ends_s = min(seconds, _ENDS_KEPT * len(plan.shards) * 2 * edge_s(plan.settings))
    strain = min(
        job.total_bytes, 2 * job.largest_bytes
    ) + job.total_bytes * ends_s / max(seconds, 1)
    kept = (
        _BYTES_PER_BIN * rows * seconds / plan.settings.bin_s
        + _BYTES_PER_SHARD * len(job.shards)
    )
    return (
        f"From GWOSC: {len(job.shards)} file{'s' * (len(job.shards) != 1)} with {seconds / 3600:.1f} h of data, about "
        f"{in_gigabytes(job.total_bytes)}. Disk at the peak: about {in_gigabytes(strain + kept)}."
    )


class Progress:
    """One line: the bytes fetched, the hours of data heterodyned, and the time left."""

    def __init__(self, job: DownloadJob) -> None:
        self._bytes, self._total_bytes = 0, job.total_bytes
        self._bar = tqdm(
            total=sum(shard.end_gps - shard.start_gps for shard in job.shards),
            unit_scale=1 / 3600,
            bar_format="GWOSC: {desc}, {n:.1f} of {total:.1f} h of data, {remaining} left",
            mininterval=0.5
            if sys.stderr.isatty()
            else 30,  # a log file needs few lines
            miniters=0,
            smoothing=0,
            desc=self._fetched(),
            disable=not job.shards,
        )

    def _fetched(self) -> str:
        return f"{in_gigabytes(self._bytes)} of about {in_gigabytes(self._total_bytes)}"

    def add_bytes(self, count: int) -> None:
        self._bytes += count
        self._bar.set_description_str(self._fetched(), refresh=False)
        self._bar.update(0)

    def add_data(self, seconds: float) -> None:
        self._bar.update(seconds)

    def close(self) -> None:
        self._bar.close()
