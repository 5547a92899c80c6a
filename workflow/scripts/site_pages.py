"""The site's generated pages: the templates in site/pages/, filled from the results and the docstrings."""

import argparse
import inspect
import json
import pkgutil
import re
import shutil
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import jinja2
import yaml

from cwbayes.cli import build_parser
from cwbayes.compendium.statements import tally
from gather import displayed

# The reference's headings, by the package that defines a name.
HEADINGS = {
    "inference": "Inference",
    "model": "Pulsars, detectors and signals",
    "timing": "Timing",
    "heterodyne": "Heterodyning",
    "simulation": "Simulation",
    "io": "Files",
    "plot": "Plots",
    "errors": "Errors",
}


def _as_text(text: object) -> str:
    """Plain text that Markdown will not take for markup."""
    return re.sub(r"([\\`*_{}\[\]<>|$&#])", r"\\\1", " ".join(str(text).split()))


def render(template: str, **values: Any) -> str:
    loader = jinja2.FileSystemLoader("site/pages")
    environment = jinja2.Environment(
        loader=loader, trim_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["text"] = _as_text
    return environment.get_template(f"{template}.md.j2").render(**values)


def _public_names() -> dict[str, Any]:
    """Each public function and class, by the name that users import."""
    names = [
        f"{package}.{name}"
        for package in ("cwbayes", "cwbayes.plot")
        for name in import_module(package).__all__
    ]
    return {
        name: thing for name in names if callable(thing := pkgutil.resolve_name(name))
    }


def _listed_name(name: str) -> str:
    """The public name of a function, class or method that is given by its module, if it has one."""
    for public, thing in _public_names().items():
        defined = f"{thing.__module__}.{thing.__name__}"
        if name == defined or name.startswith(f"{defined}."):
            return public + name.removeprefix(defined)
    return name


def _autodoc_entry(name: str) -> tuple[str, str]:
    thing = pkgutil.resolve_name(name)
    return "autoclass" if inspect.isclass(thing) else "automodule" if inspect.ismodule(
        thing
    ) else "autofunction", name


def _reference(cited: set[str]) -> dict[str, list[tuple[str, str]]]:
    """The public names under their headings, and then the other code that the statements cite."""
    public = _public_names()
    sections: dict[str, list[tuple[str, str]]] = {
        heading: [] for heading in HEADINGS.values()
    }
    for name, thing in public.items():
        package = thing.__module__.split(".")[1]
        sections.setdefault(HEADINGS.get(package, package.capitalize()), []).append(
            _autodoc_entry(name)
        )
    internal = sorted(
        name for name in cited if not {name, name.rpartition(".")[0]} & public.keys()
    )
    return sections | {
        "Internal code that the statements cite": [
            _autodoc_entry(name) for name in internal
        ]
    }


def _help_pages(parser: argparse.ArgumentParser) -> Iterator[tuple[str, str]]:
    yield parser.prog, parser.format_help()
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for subcommand in action.choices.values():
                yield from _help_pages(subcommand)


def write_pages(stage: Path, results: Path, figure_notebooks: list[str]) -> None:
    statements = json.loads((results / "statements.json").read_text("utf-8"))
    claims = json.loads((results / "claims.json").read_text("utf-8"))
    captions = yaml.safe_load(Path("paper/figures.yaml").read_text("utf-8"))
    numbers = [
        json.loads(path.read_text("utf-8"))
        for path in sorted(results.glob("numbers/*.json"))
    ]
    shutil.copytree(results / "figures", stage / "results/figures", dirs_exist_ok=True)
    values = {
        "tally": tally(one["grade"] for one in statements),
        "statements": [one | {"code": _listed_name(one["code"])} for one in statements],
        "claims": {claim["id"]: displayed(claim) for claim in claims},
        "figures": {
            stem: figure
            for stem, figure in captions.items()
            if (results / f"figures/{stem}.png").exists()
        },
        "tables": [
            table for record in numbers for table in record.get("tables", {}).values()
        ],
        "figure_notebooks": figure_notebooks,
        "reference": _reference({_listed_name(one["code"]) for one in statements}),
        "help_pages": dict(_help_pages(build_parser())),
    }
    for name in ("statements", "figures", "notebooks", "reference", "commands"):
        (stage / f"{name}.md").write_text(render(name, **values), "utf-8")
