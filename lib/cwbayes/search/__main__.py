"""One job of a search, as Snakemake runs it: python -m cwbayes.search WORK_FOLDER OUTPUT THREADS"""

import sys
from pathlib import Path

from cwbayes._atomic import write_files
from cwbayes._guard import run_guarded
from cwbayes.search.plan import (
    DownloadJob,
    HeterodyneJob,
    InferJob,
    SeamJob,
    SummaryJob,
    load_plan,
)


def run_job(work: Path, output: Path, threads: int) -> None:
    """Each kind imports only what it needs, since a job may take less time than the imports of all."""
    plan = load_plan(work)
    job = plan.jobs[output.relative_to(work).as_posix()]
    if isinstance(job, InferJob):
        from cwbayes.search import infer_job

        infer_job.run(plan, job, work.parent)
    elif isinstance(job, SummaryJob):
        from cwbayes.search import summary_job

        summary_job.run(plan, work.parent)
    elif isinstance(job, DownloadJob):
        from cwbayes.search.open_data import job as download_job

        download_job.run(plan, job, work, threads)
    else:
        from cwbayes.search.shards.job import Heterodyner

        heterodyner = Heterodyner(plan, work, threads)
        if isinstance(job, SeamJob):
            heterodyner.seam(job.seam, job.rows, output)
        elif isinstance(job, HeterodyneJob):
            heterodyner.shard(job.shard, job.rows).save(output)
        else:
            heterodyner.adopt(job).save(output)
        return
    write_files({output: ""})  # a receipt: the results are elsewhere


if __name__ == "__main__":
    sys.exit(
        run_guarded(
            lambda: run_job(
                Path(sys.argv[1]).resolve(),
                Path(sys.argv[2]).resolve(),
                int(sys.argv[3]),
            )
        )
    )
