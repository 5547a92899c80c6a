"""One job of a search, as Snakemake runs it.

Usage: python -m cwbayes.search WORK_FOLDER OUTPUT THREADS
"""

import sys
from pathlib import Path

from cwbayes._atomic import write_files
from cwbayes._guard import run_guarded
from cwbayes.search.plan import (
    AdoptJob,
    DownloadJob,
    HeterodyneJob,
    InferJob,
    Plan,
    SeamJob,
    SummaryJob,
    load_plan,
)


def _write_bins(
    plan: Plan,
    job: HeterodyneJob | AdoptJob | SeamJob,
    work: Path,
    output: Path,
    threads: int,
) -> None:
    """Run a job whose output is a file of B_k."""
    from cwbayes.search.shards.job import Heterodyner

    heterodyner = Heterodyner(plan, work, threads)
    if isinstance(job, SeamJob):
        heterodyner.seam(job.seam, job.rows, output)
    elif isinstance(job, HeterodyneJob):
        heterodyner.shard(job.shard, job.rows).save(output)
    else:
        heterodyner.adopt(job).save(output)


def run_job(work: Path, output: Path, threads: int) -> None:
    """Run the job of the stored plan that makes ``output``.

    Each kind of job imports only what it needs, since a job may take less time than
    the imports of all kinds.
    """
    plan = load_plan(work)
    job = plan.jobs[output.relative_to(work).as_posix()]
    if isinstance(job, HeterodyneJob | AdoptJob | SeamJob):
        _write_bins(plan, job, work, output, threads)
        return

    if isinstance(job, InferJob):
        from cwbayes.search import infer_job

        infer_job.run(plan, job, work.parent)
    elif isinstance(job, SummaryJob):
        from cwbayes.search import summary_job

        summary_job.run(plan, work.parent)
    elif isinstance(job, DownloadJob):
        from cwbayes.search.open_data import job as download_job

        download_job.run(plan, job, work, threads)

    # These jobs put their results elsewhere. An empty file tells Snakemake they ran.
    write_files({output: ""})


def _main() -> None:
    work = Path(sys.argv[1]).resolve()
    output = Path(sys.argv[2]).resolve()
    threads = int(sys.argv[3])
    run_job(work, output, threads)


if __name__ == "__main__":
    sys.exit(run_guarded(_main))
