"""The checked configuration, each notebook's parameters and figures, and helpers."""

import json
import sys
from pathlib import Path

import yaml

from cwbayes._machine import core_count
from cwbayes.io.config import read_config

# The notebooks that simulate their own data. Each has a section in config.yaml.
SIMULATION_NOTEBOOKS = [
    "sensitivity",
    "mesh",
    "network",
    "modulation",
    "covariance",
    "formulas",
    "end_to_end",
    "calibration",
    "uncertain_phase",
]

# The notebooks that also take the sky position in the `target` section.
TARGETED_NOTEBOOKS = ["network", "modulation", "covariance"]

# The notebooks that draw the paper's six figures. They record their trials for the audit.
AUDITED_NOTEBOOKS = ["sensitivity", "network", "modulation", "covariance"]

# The second route to the paper's results, which those notebooks import.
PAGE = "lib/one_page.py"


def notebook_parameters(settings):
    """Return the parameters of each notebook that gets a rule, by its name."""
    parameters = {}
    for notebook in SIMULATION_NOTEBOOKS:
        parameters[notebook] = settings[notebook] | {"seed": settings["seed"]}
    for notebook in TARGETED_NOTEBOOKS:
        parameters[notebook] |= settings["target"]

    # Only `make o1` has a rule for the real data.
    if settings["o1"]:
        parameters["o1"] = {"data": "../../data/o1"}
    return parameters


def figures_of(notebook):
    """Return the file stems of the figures that a notebook draws."""
    return [stem for stem, figure in CAPTIONS.items() if figure["notebook"] == notebook]


def reported_notebooks():
    """Return the notebooks whose numbers go into the reports.

    These are the notebooks that have a rule, and the O1 notebook too if an earlier
    `make o1` has left its results.
    """
    notebooks = list(PARAMETERS)
    if "o1" not in notebooks and Path(RESULTS, "numbers/o1.json").exists():
        notebooks.append("o1")
    return notebooks


def library_files():
    """Return the files that a notebook depends on through its imports.

    Snakemake cannot see into imports, so these files are declared as inputs. No
    notebook uses the library's commands or its search, so those are left out.
    """
    unused_packages = {"cli", "search"}
    modules = sorted(Path("lib/cwbayes").rglob("*.py"))
    used = [str(path) for path in modules if unused_packages.isdisjoint(path.parts)]
    return [*used, "requirements.lock"]


def files_in(folder, pattern):
    """Return the sorted names of the files in a folder that match a glob pattern."""
    return sorted(str(path) for path in Path(folder).glob(pattern))


def kept_outputs(*names):
    """Mark files under RESULTS as outputs that stay in place while their job runs.

    Snakemake would otherwise delete them first. The job itself replaces them, and
    only when it has succeeded.
    """
    return [update(f"{RESULTS}/{name}") for name in names]


def success_mark(rule_name):
    """Return an empty output that exists only if the rule's last job succeeded.

    After a failure, Snakemake restores the kept outputs, and then takes them for new
    ones. Without this mark, the next `make` would succeed with the old results.
    """
    return touch(f"{RESULTS}/logs/{rule_name}.done")


def reported_picture(stem):
    """Mark a figure's PNG file as an output that `snakemake --report` shows."""
    figure = CAPTIONS[stem]
    is_in_paper = figure["label"].isdecimal()
    return report(
        *kept_outputs(f"figures/{stem}.png"),
        category="The paper's figures" if is_in_paper else "Our additions",
        labels={"figure": figure["label"], "shows": stem.replace("_", " ")},
    )


def figure_outputs(stem):
    """Return the three files of a figure."""
    others = kept_outputs(f"figures/{stem}.pdf", f"figures/{stem}.csv")
    return [*others, reported_picture(stem)]


def notebook_outputs(notebook):
    """Return a notebook's outputs: its numbers, executed copy, trials and figures."""
    outputs = kept_outputs(f"numbers/{notebook}.json", f"notebooks/{notebook}.ipynb")
    if notebook in AUDITED_NOTEBOOKS:
        outputs += kept_outputs(f"trials/{notebook}.json")
    for stem in FIGURES[notebook]:
        outputs += figure_outputs(stem)
    return [*outputs, success_mark(notebook)]


def as_json_argument(value):
    """Return a rule parameter that holds ``value`` as one word of JSON.

    The parameter is a function, since Snakemake would read the braces of a plain
    string as wildcards.
    """
    return lambda wildcards: json.dumps(value, sort_keys=True)


def rule_graph_as_json(wildcards):
    """Return JSON that maps each rule of a plain `make` to the rules that it reads."""
    graph = {}
    for consumer in workflow.rules:
        if consumer.name in ("all", "reading", "robustness"):
            continue
        inputs = set(consumer.input)
        graph[consumer.name] = [
            producer.name
            for producer in workflow.rules
            if inputs & set(producer.output)
        ]
    return json.dumps(graph)


OVERRIDES = {"the command line": json.dumps(config, ensure_ascii=False)}
SETTINGS = read_config("config.yaml", "config", OVERRIDES)

# The folder that holds everything generated.
RESULTS = SETTINGS["results"].rstrip("/")

# Each figure's label, notebook and caption, by the stem of its files.
CAPTIONS = yaml.safe_load(Path("paper/figures.yaml").read_text("utf-8"))

PARAMETERS = notebook_parameters(SETTINGS)
FIGURES = {notebook: figures_of(notebook) for notebook in PARAMETERS}
LIBRARY = library_files()
