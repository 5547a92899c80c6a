"""The rules of a catalogue search.

`cwbayes search` plans the jobs, and runs these rules in the search's work folder. The
plan lists each job by its output, with the name of its rule and its inputs.

The main Snakefile includes these rules too, and the plan is then made here:

    snakemake --cores 2 --config search=FILE.yaml
"""

import json
import re
import sys
from pathlib import Path
from typing import NamedTuple

WORK = "."
if "search" in config:
    from cwbayes.search.config import read_search
    from cwbayes.search.plan import save_plan
    from cwbayes.search.planning import make_plan

    search = read_search(Path(config["search"]))
    WORK = f"results/search/{search.name}/work"
    if workflow.is_main_process:
        search_folder = Path(WORK).parent
        save_plan(make_plan(search, search_folder, cores=2), search_folder)

JOBS = json.loads(Path(WORK, "plan.json").read_text("utf-8"))["jobs"]


class Needs(NamedTuple):
    """What one job asks of a cluster."""

    threads: int
    memory_mb: int
    runtime_min: int


# These suit a day's strain at 16 384 Hz, 200 pulsars, and years of B_k.
NEEDS = {
    "heterodyne": Needs(threads=1, memory_mb=2500, runtime_min=120),
    "adopt": Needs(threads=1, memory_mb=2500, runtime_min=120),
    "seam": Needs(threads=1, memory_mb=1000, runtime_min=20),
    "infer": Needs(threads=1, memory_mb=2000, runtime_min=120),
    "summarise": Needs(threads=1, memory_mb=1000, runtime_min=20),
}

MATCHES_NOTHING = "(?!)"


def in_work(name):
    return str(Path(WORK, name))


def outputs_of(kind):
    """A regular expression that matches the outputs of the plan's jobs of one kind."""
    outputs = [output for output, job in JOBS.items() if job["rule"] == kind]
    return "|".join(map(re.escape, outputs)) or MATCHES_NOTHING


rule search:
    input:
        [in_work(output) for output in JOBS],
    message:
        "The search is complete"


# The download runs on this computer, because a cluster's nodes may have no network. It
# shows its progress instead of logging it.
rule download:
    localrule: True
    output:
        in_work("{job}"),
    wildcard_constraints:
        job=outputs_of("download"),
    threads: 4
    params:
        python=sys.executable,
        work=WORK,
    message:
        "download: open data from GWOSC"
    shell:
        "{params.python:q} -m cwbayes.search {params.work:q} {output:q} {threads}"


# The other rules differ only in their names and their needs.
for kind, needs in NEEDS.items():

    rule:
        name:
            kind
        input:
            lambda wildcards: [in_work(name) for name in JOBS[wildcards.job]["inputs"]],
        output:
            in_work("{job}"),
        log:
            in_work("logs/{job}.log"),
        wildcard_constraints:
            job=outputs_of(kind),
        threads: needs.threads
        resources:
            mem_mb=needs.memory_mb,
            runtime=needs.runtime_min,
            htcondor_request_mem_mb=needs.memory_mb,
            allowed_execute_duration=60 * needs.runtime_min,
        params:
            python=sys.executable,
            work=WORK,
        message:
            kind + ": {output}"
        shell:
            "{params.python:q} -m cwbayes.search {params.work:q} {output:q} {threads} "
            "2> {log:q}"
