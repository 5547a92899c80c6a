"""What the Makefile calls: checks the settings, runs Snakemake, and prints the results.

Settings come in the environment, where no shell reads them: SET, SEED, PROFILE, CORES and O1_DATA.
"""

import json
import os
import re
import sys
from pathlib import Path
from typing import Any

import fetch_o1
import summary
import verify
from cwbayes._atomic import write_files
from cwbayes._guard import run_guarded
from cwbayes._machine import core_count
from cwbayes._workflow import exclusive, run_snakemake
from cwbayes.errors import InputError, quoted
from cwbayes.io.config import read_config
from cwbayes.io.text import read_text
from gather import read_figures

REFERENCE, O1_FOLDER = Path("results/reference"), Path("data/o1")
FIGURE_RULES = {
    "fig1": "sensitivity",
    "fig2": "network",
    "fig3": "modulation",
    "fig4": "modulation",
}
FIGURE_RULES |= {"fig5": "covariance", "fig6": "covariance"}


def read_settings() -> dict[str, Any]:
    overrides = {}
    if profile := os.environ.get("PROFILE"):
        if profile != "quick":
            raise InputError(
                f"Unknown PROFILE {quoted(profile)}. The figures have one profile: quick."
            )
        overrides["workflow/quick.yaml"] = read_text("workflow/quick.yaml")
    assignments = re.split(r"\s+(?=[\w.]+=)", os.environ.get("SET", "").strip())
    if seed := os.environ.get("SEED"):
        assignments.append(f"seed={seed}")
    for assignment in filter(None, assignments):
        key, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(
                f"SET has {quoted(assignment)}. Write KEY=VALUE, as in SET=sensitivity.trials=500."
            )
        names = key.split(".")
        overrides[assignment] = (
            "".join(f"{' ' * i}{name}:\n" for i, name in enumerate(names))[:-1]
            + f" {value}"
        )
    return read_config("config.yaml", "config", overrides)


def notebook_of(goal: str) -> str | None:
    """The notebook that a goal runs, whether it names the notebook or one of its files."""
    figures = {stem: figure["notebook"] for stem, figure in read_figures().items()}
    name = FIGURE_RULES.get(goal) or figures.get(Path(goal).stem) or Path(goal).stem
    return name if name in {*figures.values(), "formulas"} else None


def main(goal: str) -> int:
    settings = read_settings()
    results, cores = (
        Path(settings["results"]),
        os.environ.get("CORES") or str(core_count()),
    )
    if not (cores.isdecimal() and int(cores) > 0):
        raise InputError(f"CORES is {quoted(cores)}. Give a positive whole number.")
    if goal == "o1":
        settings["o1"] = True
        if local := os.environ.get("O1_DATA"):
            fetch_o1.copy_local(O1_FOLDER, Path(local).expanduser())
        else:
            fetch_o1.download(O1_FOLDER)
    targets = (
        [] if goal in ("all", "verify", "reference") else [FIGURE_RULES.get(goal, goal)]
    )
    if goal == "o1" and (results / "paper.pdf").exists():
        targets.append("all")  # the reports gain their O1 sections
    with exclusive(results) as lock:
        write_files({results / "logs" / "config.json": json.dumps(settings, indent=1)})
        options = ["--configfile", results / "logs" / "config.json", "--cores", cores]
        if run_snakemake(Path("Snakefile"), [*targets, *options], lock):
            print(
                f"make failed: see above, or {results}/logs/. Earlier results are intact.",
                file=sys.stderr,
            )
            return 1
    if goal == "verify":
        return verify.verify(results, REFERENCE)
    if goal == "reference":
        verify.update_reference(results, REFERENCE)
    elif goal == "all":
        summary.print_statements(results)
    else:
        if notebook := notebook_of(goal):
            summary.print_notebook(results, notebook)
        else:
            print(f"Built {goal}")
        summary.print_stale(results)
    return 0


if __name__ == "__main__":
    sys.exit(run_guarded(lambda: main(sys.argv[1])))
