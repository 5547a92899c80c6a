"""Running a search's jobs in this process, which is far quicker than by Snakemake."""

import contextlib
from unittest import mock

from astropy.table import Table

from cwbayes.search.__main__ import run_job
from cwbayes.search.config import read_search
from cwbayes.search.plan import save_plan
from cwbayes.search.planning import make_plan


def run_here(config, out, most=None):
    """Plan a search, and run its first ``most`` jobs or else all. Return every job."""
    plan = make_plan(read_search(config), out, cores=1)
    save_plan(plan, out)
    for output in list(plan.jobs)[:most]:
        run_job(out / "work", out / "work" / output, threads=1)
    return list(plan.jobs.values())


def planned_rules(config, out):
    """The rule of each job that a search still needs. Nothing is written."""
    plan = make_plan(read_search(config), out, cores=1, remember=False)
    return [job.rule for job in plan.jobs.values()]


@contextlib.contextmanager
def without_plots():
    """Skip the plots, which take most of a small search's time.

    The searches that go through Snakemake draw them all.
    """
    blanks = {"upper_limits.png": b"", "upper_limits.pdf": b""}
    with (
        mock.patch("cwbayes.search.summary_job._plots", return_value=blanks),
        mock.patch("cwbayes.search.infer_job._Analysis._draw"),
    ):
        yield


def read_table(out):
    return Table.read(out / "upper_limits.ecsv")
