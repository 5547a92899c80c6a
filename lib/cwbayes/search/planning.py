"""The jobs that a search still needs.

Every intermediate result is filed under a digest of all that went into it. So the plan is just what is missing:
after an interruption, more data or another pulsar, nothing that is still valid is done again.
"""

import math
from pathlib import Path

from cwbayes._atomic import safe_name
from cwbayes._version import __version__
from cwbayes.search.config import Search, Target
from cwbayes.search.plan import InferJob, Job, Plan, PulsarPlan, SummaryJob
from cwbayes.search.records import as_plain, digest
from cwbayes.search.result import FORMAT_VERSION, read_result
from cwbayes.search.shards.keys import file_stamp, row_key
from cwbayes.search.shards.planning import ShardPlanner

# Pulsars in one inference job: enough to repay its start-up. Those with a search in phase or sky take far longer.
_LARGEST_BATCH, _LARGEST_SLOW_BATCH = 50, 4
_SUMMARY_FILES = (
    "upper_limits.ecsv",
    "upper_limits.png",
    "upper_limits.pdf",
    "index.html",
)


def _pulsar_plan(
    target: Target, rows: dict[int, str], shards: dict[str, list[str]]
) -> PulsarPlan:
    pulsar = target.pulsar
    stored = [
        (one.detector, one.harmonic, file_stamp(Path(one.path)))
        for one in target.stored
    ]
    key = digest(
        FORMAT_VERSION,
        __version__,
        pulsar.par_text,
        pulsar.name,
        as_plain(target.options),
        rows,
        stored,
    )
    key = digest(key, shards)
    return PulsarPlan(
        key,
        pulsar.name,
        pulsar.par_text,
        pulsar.source,
        target.options,
        target.warnings,
        rows,
        target.stored,
    )


def _inference_jobs(
    pulsars: dict[str, PulsarPlan], folder: Path, cores: int, inputs: list[str]
) -> dict[str, Job]:
    def is_done(name: str) -> bool:
        result = read_result(folder / name)
        if result is None or result.key != pulsars[name].key or result.awaits_data:
            return False
        return all((folder / file).exists() for file in result.files)

    pending = [name for name in pulsars if not is_done(name)]
    slow = [
        name
        for name in pending
        if pulsars[name].options.vary or pulsars[name].options.always_shift
    ]
    jobs: dict[str, Job] = {}
    for names, largest in (
        (slow, _LARGEST_SLOW_BATCH),
        ([one for one in pending if one not in slow], _LARGEST_BATCH),
    ):
        count = min(
            len(names), cores * math.ceil(len(names) / largest / cores)
        )  # so that the cores finish together
        for batch in (names[first::count] for first in range(count)):
            jobs[f"done/{digest([pulsars[name].key for name in batch])}.inferred"] = (
                InferJob(batch, inputs=inputs)
            )
    return jobs


def make_plan(search: Search, folder: Path, cores: int, remember: bool = True) -> Plan:
    """The plan for results in ``folder``. With ``remember``, what was learnt of the strain is stored for next time."""
    rows = [
        {
            harmonic: row_key(target, harmonic)
            for harmonic in target.options.harmonic
            if search.strain
        }
        for target in search.targets
    ]
    strain = ShardPlanner(search, folder / "work", rows)
    strain.plan()
    if remember:
        strain.remember()
    pulsars = {
        f"pulsars/{safe_name(target.pulsar.name)}": _pulsar_plan(
            target, own, strain.folders
        )
        for target, own in zip(search.targets, rows, strict=True)
    }
    inference = _inference_jobs(pulsars, folder, cores, list(strain.jobs))
    jobs, problems, warnings = (
        strain.jobs | inference,
        search.problems + strain.problems,
        search.warnings + strain.warnings,
    )
    state = [(entry.key, entry.warnings) for entry in pulsars.values()]
    summary = f"done/{digest(search.name, state, problems, warnings)}.summarised"
    if jobs or not all(
        (folder / name).exists() for name in (f"work/{summary}", *_SUMMARY_FILES)
    ):
        jobs[summary] = SummaryJob(inputs=list(inference))
    return Plan(
        search.name, search.settings, pulsars, strain.folders, problems, warnings, jobs
    )
