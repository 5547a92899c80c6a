"""Carry out a goal of the Makefile: check the settings, run Snakemake, print results.

The settings RUN, SET, SEED, PROFILE, CORES, CLAIMS and O1_DATA arrive as environment
variables, so that no shell reads them as commands. docs/reproducing.md describes them.

Usage: make.py GOAL
"""

import json
import os
import re
import shlex
import sys
from pathlib import Path
from typing import Any

import readme
import summary
import verify
from cwbayes._atomic import write_files
from cwbayes._guard import run_guarded
from cwbayes._machine import core_count
from cwbayes._workflow import exclusive, run_snakemake
from cwbayes.errors import InputError, quoted
from cwbayes.io import o1
from cwbayes.io.config import read_config
from cwbayes.io.text import read_text
from gather import ROBUSTNESS_FILE, read_figures
from progress import Progress
from readings import all_runs
from robustness import read_robustness

REFERENCE = Path("results/reference")
O1_FOLDER = Path("data/o1")
QUICK_PROFILE = "workflow/quick.yaml"

# The goals that need everything built, which is Snakemake's default target.
WHOLE_WORKFLOW_GOALS = ("all", "audit", "verify", "reference")

# More than any figure may have.
EVERY_TRIAL = 10**7

# The rule, and so the notebook, that draws each of the paper's figures.
FIGURE_RULES = {
    "fig1": "sensitivity",
    "fig2": "network",
    "fig3": "modulation",
    "fig4": "modulation",
    "fig5": "covariance",
    "fig6": "covariance",
}

# A run's name must make one folder, and Snakemake would read braces as a wildcard.
_RUN_NAME = re.compile(r"(?![. ])[^/\\{}\x00-\x1f]{1,60}")

# A value may hold spaces, so SET is split only at a space before the next KEY=.
_BETWEEN_ASSIGNMENTS = re.compile(r"\s+(?=[\w.]+=)")


def _assignments() -> list[str]:
    """Return the KEY=VALUE assignments that the variables SET and SEED ask for."""
    text = os.environ.get("SET", "").strip()
    assignments = _BETWEEN_ASSIGNMENTS.split(text) if text else []
    seed = os.environ.get("SEED")
    if seed:
        assignments.append(f"seed={seed}")
    return assignments


def _assignment_as_yaml(assignment: str) -> str:
    """Write an assignment such as "sensitivity.trials=500" as nested YAML."""
    key, equals_sign, value = assignment.partition("=")
    if not equals_sign:
        raise InputError(
            f"SET has {quoted(assignment)}. "
            "Write KEY=VALUE, as in SET=sensitivity.trials=500."
        )
    lines = [" " * depth + f"{name}:" for depth, name in enumerate(key.split("."))]
    return "\n".join(lines) + f" {value}"


def _run_name() -> str:
    """Return the name that RUN gives this run, which is empty for the usual run."""
    name = os.environ.get("RUN", "")
    if name and not _RUN_NAME.fullmatch(name):
        raise InputError(
            f"RUN is {quoted(name)}. It names a folder, so give up to 60 characters, "
            "with no slash or brace, and start with neither a dot nor a space."
        )
    return name


def read_settings() -> dict[str, Any]:
    """Return config.yaml, checked, with the changes that make's variables ask for."""
    # Each override is YAML text, under the name by which an error message cites it.
    overrides = {}

    profile = os.environ.get("PROFILE")
    if profile == "quick":
        overrides[QUICK_PROFILE] = read_text(QUICK_PROFILE)
    elif profile:
        raise InputError(
            f"Unknown PROFILE {quoted(profile)}. The figures have one profile: quick."
        )

    for assignment in _assignments():
        overrides[assignment] = _assignment_as_yaml(assignment)
    settings = read_config("config.yaml", "config", overrides)

    if name := _run_name():
        settings["results"] = Path(settings["results"], "runs", name).as_posix()
    return settings


def _read_cores() -> str:
    """Return the number of cores to use, as text: CORES, or else all of them."""
    cores = os.environ.get("CORES") or str(core_count())
    if not (cores.isdecimal() and int(cores) > 0):
        raise InputError(f"CORES is {quoted(cores)}. Give a positive whole number.")
    return cores


def _fetch_o1_data() -> None:
    """Put the O1 files in place, from the folder O1_DATA or else from the network."""
    local_folder = os.environ.get("O1_DATA")
    if local_folder:
        o1.copy_local(O1_FOLDER, Path(local_folder).expanduser())
    else:
        o1.download(O1_FOLDER)


def _snakemake_targets(goal: str, results: Path) -> list[str]:
    """Return the rules or files that Snakemake must build for a goal."""
    if goal in WHOLE_WORKFLOW_GOALS:
        return []
    if goal == "figures":
        return sorted(set(FIGURE_RULES.values()))
    if goal == "o1" and (results / "paper.pdf").exists():
        return ["o1", "all"]  # the reports gain their O1 sections
    return [FIGURE_RULES.get(goal, goal)]


def _build(goal: str, settings: dict[str, Any], cores: str) -> int:
    """Run Snakemake for a goal, and return its exit status."""
    results = Path(settings["results"])
    config_file = results / "logs" / "config.json"
    targets = _snakemake_targets(goal, results)
    arguments = [*targets, "--configfile", config_file, "--cores", cores]
    # The figures are built on this computer, whatever the user's other workflows do.
    os.environ.pop("SNAKEMAKE_PROFILE", None)

    with exclusive(results) as lock:
        write_files({config_file: json.dumps(settings, indent=1)})
        progress = Progress(reading_runs=len(all_runs(settings["robustness"])))
        status = run_snakemake(Path("Snakefile"), arguments, lock, progress.read)
    progress.finish(succeeded=status == 0)
    return status


def notebook_of(goal: str) -> str | None:
    """Return the notebook that a goal runs, or None if the goal is something else.

    A goal can name one of the paper's figures, a notebook, or a file of a notebook.
    """
    if goal in FIGURE_RULES:
        return FIGURE_RULES[goal]

    stem = Path(goal).stem
    figures = read_figures()
    if stem in figures:
        return figures[stem]["notebook"]

    notebooks = {figure["notebook"] for figure in figures.values()}
    notebooks.add("formulas")  # the one notebook that draws no figure
    return stem if stem in notebooks else None


def _print_one_goal(goal: str, results: Path) -> None:
    """Print the results of a goal that builds only a part of the workflow."""
    notebook = notebook_of(goal)
    if goal == "figures":
        print(f"The paper's six figures are in {results}/figures/. `make` audits them.")
    elif notebook:
        summary.print_notebook(results, notebook)
    else:
        print(f"Built {goal}")
    summary.print_stale(results)


def _report_robustness(results: Path) -> int:
    """Draw the readings that were just run, and check them against the stored ones."""
    import robustness_report  # matplotlib is slow to import

    fresh = results / ROBUSTNESS_FILE
    robustness_report.report(read_robustness(fresh), results / "readings")
    summary.print_readings(results / "readings")
    return verify.verify_readings(fresh, REFERENCE / ROBUSTNESS_FILE)


def _store_robustness(settings: dict[str, Any], cores: str) -> bool:
    """Bring robustness.json up to date and store it. Return whether that succeeded."""
    if _build("robustness", settings, cores) != 0:
        return False
    fresh = Path(settings["results"], ROBUSTNESS_FILE)
    write_files({REFERENCE / ROBUSTNESS_FILE: fresh.read_bytes()})
    return True


def main(goal: str) -> int:
    """Build a goal, print its results, and return the exit status."""
    settings = read_settings()
    results = Path(settings["results"])
    if goal == "compare":
        if not _run_name():
            raise InputError("Name the run to compare: make compare RUN=NAME.")
        from compare import compare  # its page's libraries are slow to import

        compare(results, REFERENCE)
        return 0
    if goal == "reference" and _run_name():
        raise InputError("The reference comes only from the usual run. Leave out RUN.")

    cores = _read_cores()
    if goal == "o1":
        settings["o1"] = True
        _fetch_o1_data()
    if goal == "audit":
        settings["audit"]["trials"] = EVERY_TRIAL

    # The reports show the stored readings, so those must be renewed first.
    renews_readings = goal == "reference" and (results / ROBUSTNESS_FILE).exists()
    is_ready = not renews_readings or _store_robustness(settings, cores)

    if not is_ready or _build(goal, settings, cores) != 0:
        print(
            f"make failed: see above, or {results}/logs/. Earlier reports are intact.",
            file=sys.stderr,
        )
        return 1

    if goal == "robustness":
        return _report_robustness(results)
    if goal == "verify":
        return verify.verify(results, REFERENCE)
    if goal == "reference":
        verify.update_reference(results, REFERENCE)
        readme.renew(results)
    elif goal == "audit":
        summary.print_audit(results)
    elif goal == "all":
        if os.environ.get("CLAIMS", "") not in ("", "0"):
            summary.print_claims(results)
        summary.print_story(results)
    else:
        _print_one_goal(goal, results)

    if name := _run_name():
        typed = shlex.quote(name)
        print(f"To see what differs from the usual run: make compare RUN={typed}")
    return 0


if __name__ == "__main__":
    sys.exit(run_guarded(lambda: main(sys.argv[1])))
