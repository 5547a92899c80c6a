"""`cwbayes search`: check, plan, hand the jobs to Snakemake, and report."""

import sys
from collections import Counter
from pathlib import Path

from cwbayes._machine import core_count
from cwbayes._workflow import SEARCH_FOLDER, exclusive, run_snakemake
from cwbayes.errors import InputError, optional_import, quoted, warn
from cwbayes.search.config import read_search
from cwbayes.search.outcome import Outcome, read_outcome
from cwbayes.search.plan import DownloadJob, Plan, save_plan
from cwbayes.search.planning import make_plan
from cwbayes.search.result import Result


def _profile_folder(profile: str) -> Path:
    if profile in ("slurm", "htcondor"):
        optional_import(
            f"snakemake_executor_plugin_{profile}", profile, f"The {profile} profile"
        )
        return SEARCH_FOLDER / "profiles" / profile
    if not Path(profile, "config.yaml").is_file():
        raise InputError(
            f"Unknown profile {quoted(profile)}. Give slurm, htcondor, or a folder with a config.yaml."
        )
    return Path(profile).resolve()


def _pulsars(count: int) -> str:
    return f"{count} pulsar{'s' * (count != 1)}"


def _describe_plan(plan: Plan) -> str:
    counts = Counter(job.rule for job in plan.jobs.values())
    jobs = ", ".join(f"{count} {rule}" for rule, count in counts.items())
    text = f"{plan.name}: {_pulsars(len(plan.pulsars))}. " + (
        f"Jobs to run: {jobs}." if jobs else "Nothing to be done."
    )
    for job in plan.jobs.values():
        if isinstance(job, DownloadJob):
            from cwbayes.search.open_data.progress import describe_download

            text += f"\n{describe_download(plan, job)}"
    return text


def _describe_candidate(result: Result, outcome: Outcome) -> str:
    summary = result.summary
    h0, ln_bayes = summary["parameters"]["h0"]["q50"], summary["ln_bayes_factor"]
    text = f"Candidate: {summary['pulsar']}, with h0 = {h0:.3g} and a ln Bayes factor of {ln_bayes:.1f}"
    if result.p_value is None:
        return text
    corrected = outcome.for_all_pulsars(result.p_value)
    return f"{text}; p = {result.p_value:.2g}, or {corrected:.2g} allowing for {_pulsars(len(outcome.results))}"


def _report_faults(warnings: list[str], problems: list[str]) -> None:
    """Only here, and only at the end, so that each is printed once and cannot scroll away."""
    sys.stdout.flush()
    for message in dict.fromkeys(warnings):
        warn(message)
    if problems:
        print(
            f"\nPROBLEMS ({len(problems)}): these inputs are left out.",
            *problems,
            sep="\n  * ",
            file=sys.stderr,
        )


def _report_planning_faults(plan: Plan) -> None:
    _report_faults(
        plan.warnings
        + [note for entry in plan.pulsars.values() for note in entry.warnings],
        plan.problems,
    )


def run_search(
    config: Path | None, out: Path, cores: int | None, profile: str | None, check: bool
) -> int:
    cores = cores or core_count()
    where = ["--profile", _profile_folder(profile)] if profile else ["--cores", cores]
    if config is None:
        from cwbayes.search.example import write_example

        config = write_example(out / "example" / "inputs")
    search = read_search(config)
    folder = out / search.name
    if check:
        plan = make_plan(search, folder, cores, remember=False)
        print(_describe_plan(plan))
        _report_planning_faults(plan)
        return 0

    with exclusive(folder) as lock:
        plan = make_plan(search, folder, cores)
        print(_describe_plan(plan), file=sys.stderr)
        save_plan(plan, folder)
        # Snakemake works inside the folder, so no name that a user chose reaches its patterns or a shell.
        options = ["--directory", folder / "work", *where, "--keep-going"]
        if plan.jobs and run_snakemake(SEARCH_FOLDER / "rules.smk", options, lock):
            _report_planning_faults(plan)
            print(
                f"A job failed: see above, or {folder}/work/logs/. Run the same command again to resume.",
                file=sys.stderr,
            )
            return 1

    outcome = read_outcome(plan, folder)
    print(
        f"Limits for {_pulsars(len(outcome.results))}: {folder}/upper_limits.ecsv\nPages: {folder}/index.html"
    )
    for result in outcome.candidates:
        print(_describe_candidate(result, outcome))
    _report_faults(outcome.warnings, outcome.problems)
    return 0 if outcome.results else 2
