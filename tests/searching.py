"""Running a search's jobs in this process, which is far quicker than through Snakemake."""

from astropy.table import Table

from cwbayes.search.__main__ import run_job
from cwbayes.search.config import read_search
from cwbayes.search.plan import save_plan
from cwbayes.search.planning import make_plan


def run_here(config, out, most=None):
    """Plan, run the first jobs or all of them, and give the whole list."""
    plan = make_plan(read_search(config), out, 1)
    save_plan(plan, out)
    for output in list(plan.jobs)[:most]:
        run_job(out / "work", out / "work" / output, 1)
    return list(plan.jobs.values())


def planned_rules(config, out):
    return [
        job.rule
        for job in make_plan(read_search(config), out, 1, remember=False).jobs.values()
    ]


def read_table(out):
    return Table.read(out / "upper_limits.ecsv")
