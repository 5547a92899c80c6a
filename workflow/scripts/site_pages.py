"""Write the site's generated pages, by filling the templates in site/pages/.

The templates are filled from the results, the library's public names and its help.
"""

import argparse
import importlib
import inspect
import pkgutil
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from cwbayes.cli import build_parser
from gather import (
    by_id,
    by_kind,
    captioned_figures,
    displayed,
    numbers_in,
    read_graded,
    read_json,
)
from listings import listing
from story import tell_story

GENERATED_PAGES = (
    "statements",
    "figures",
    "notebooks",
    "tests",
    "reference",
    "commands",
)

# The packages from which users import names.
PUBLIC_PACKAGES = ("cwbayes", "cwbayes.plot")

# The headings of the Python reference, in order, by the package that defines a name.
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
INTERNAL_HEADING = "Internal code that the statements cite"

_MARKDOWN_SPECIAL_CHARACTER = re.compile(r"([\\`*_{}\[\]<>|$&#])")


class AutodocEntry(NamedTuple):
    """A name in the Python reference, and the Sphinx directive that documents it."""

    directive: str
    name: str


def _as_plain_text(value: object) -> str:
    """Return a value as one line of text that Markdown will not take for markup."""
    one_line = " ".join(str(value).split())
    return _MARKDOWN_SPECIAL_CHARACTER.sub(r"\\\1", one_line)


def _test_label(reference: str) -> str:
    """Return the label of a test's place on the page of tests."""
    return re.sub(r"[\W_]+", "-", reference)


def render(template: str, **values: Any) -> str:
    """Fill the template site/pages/TEMPLATE.md.j2, and return its Markdown."""
    loader = jinja2.FileSystemLoader("site/pages")
    environment = jinja2.Environment(
        loader=loader, trim_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {
        "test_label": _test_label,
        "text": _as_plain_text,
        "upper_first": lambda text: text[0].upper() + text[1:],
    }
    return environment.get_template(f"{template}.md.j2").render(**values)


def _public_objects() -> dict[str, Any]:
    """Return each public function and class, by the name that users import."""
    objects = {}
    for package in PUBLIC_PACKAGES:
        for short_name in importlib.import_module(package).__all__:
            name = f"{package}.{short_name}"
            value = pkgutil.resolve_name(name)
            if callable(value):
                objects[name] = value
    return objects


def _name_in_reference(name: str) -> str:
    """Return the name under which the reference lists a function, class or method.

    ``name`` starts with the defining module. The reference uses the public name in its
    place, if there is one.
    """
    for public_name, value in _public_objects().items():
        defined_name = f"{value.__module__}.{value.__name__}"
        if name == defined_name or name.startswith(f"{defined_name}."):
            return public_name + name.removeprefix(defined_name)
    return name


def _autodoc_entry(name: str) -> AutodocEntry:
    value = pkgutil.resolve_name(name)
    if inspect.isclass(value):
        return AutodocEntry("autoclass", name)
    if inspect.ismodule(value):
        return AutodocEntry("automodule", name)
    return AutodocEntry("autofunction", name)


def reference_sections(cited_names: set[str]) -> dict[str, list[AutodocEntry]]:
    """Return the entries of the Python reference, by heading.

    The public names come first. The last section holds the rest of ``cited_names``,
    which is the code that the statements cite.
    """
    public = _public_objects()
    sections: dict[str, list[AutodocEntry]] = {
        heading: [] for heading in HEADINGS.values()
    }
    for name, value in public.items():
        package = value.__module__.split(".")[1]
        heading = HEADINGS.get(package, package.capitalize())
        sections.setdefault(heading, []).append(_autodoc_entry(name))

    sections[INTERNAL_HEADING] = []
    for name in sorted(cited_names):
        parent = name.rpartition(".")[0]  # a method is listed with its class
        if name not in public and parent not in public:
            sections[INTERNAL_HEADING].append(_autodoc_entry(name))
    return sections


def _help_pages(parser: argparse.ArgumentParser) -> Iterator[tuple[str, str]]:
    """Yield the name and the help text of a command, then of each subcommand."""
    yield parser.prog, parser.format_help()
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for subcommand in action.choices.values():
                yield from _help_pages(subcommand)


def write_pages(stage: Path, results: Path, figure_notebooks: list[str]) -> None:
    """Write the generated pages, and the figures that they show, into ``stage``."""
    statements = read_graded(results)
    for statement in statements:
        statement["code"] = _name_in_reference(statement["code"])
    cited_names = {statement["code"] for statement in statements}
    claims = [displayed(claim) for claim in read_json(results / "claims.json")]
    numbers = numbers_in(results / "numbers")
    tables = [table for one in numbers.values() for table in one["tables"].values()]

    values = {
        "story": tell_story(numbers),
        "statements_by_kind": by_kind(statements),
        "claims": by_id(claims),
        "figures": captioned_figures(numbers),
        "tables": tables,
        "figure_notebooks": figure_notebooks,
        "tests": {one["test"]: listing(one["test"]) for one in statements},
        "reference": reference_sections(cited_names),
        "help_pages": dict(_help_pages(build_parser())),
    }
    shutil.copytree(results / "figures", stage / "results/figures", dirs_exist_ok=True)
    for name in GENERATED_PAGES:
        (stage / f"{name}.md").write_text(render(name, **values), "utf-8")
