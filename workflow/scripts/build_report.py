"""Write the reviewer's page: one HTML file of evidence, which needs no network.

Usage: build_report.py HTML RULE_GRAPH_AS_JSON NUMBERS_FILE...
"""

import base64
import importlib.metadata
import json
import re
import sys
from pathlib import Path
from typing import NamedTuple

from markupsafe import Markup

from cwbayes._atomic import write_files
from cwbayes._guard import run_guarded
from gather import MADE_BY_SCRIPTS, Entry
from listings import Listing, listing
from report_data import report_data
from report_html import WALKTHROUGH, code_style, notebook_cells, page_template

# The workflow's rules, each with the rules whose outputs it reads.
RuleGraph = dict[str, list[str]]

_PAPER_AS_HTML = "https://ar5iv.labs.arxiv.org/html/gr-qc/0508096"
_SECTION_NUMBERS = {"II": 2, "III": 3, "IV": 4, "V": 5, "VI": 6}
_SUBSECTION_LETTERS = "ABCD"

_MEDIA_TYPES = {".pdf": "application/pdf", ".csv": "text/csv"}

# Where a PNG file states its width in pixels, as a big-endian integer.
_PNG_WIDTH_BYTES = slice(16, 20)

# The width of a figure on the page, as a fraction of its width in pixels.
_PICTURE_SCALE = 0.6

# The diagram of the rules, in the units of the SVG in report.html.j2.
_LEFT_COLUMN_X = 80
_RIGHT_COLUMN_X = 460
_DIAGRAM_HEIGHT = 360


class Picture(NamedTuple):
    """A PNG file's content in base 64, and its width on the page in CSS pixels."""

    data: str
    width: int


def _read_picture(path: Path) -> Picture:
    png = path.read_bytes()
    width_pixels = int.from_bytes(png[_PNG_WIDTH_BYTES], "big")
    return Picture(
        data=base64.b64encode(png).decode(),
        width=round(_PICTURE_SCALE * width_pixels),
    )


def _download_link(path: Path) -> Markup:
    """Return the attributes of a link that holds a file, so that it cannot break."""
    content = base64.b64encode(path.read_bytes()).decode()
    address = f"data:{_MEDIA_TYPES[path.suffix]};base64,{content}"
    return Markup('download="{}" href="{}"').format(path.name, address)


def _section_address(section: str) -> str:
    """Return the web address of a section of the paper, such as "V A"."""
    numeral, _, letter = section.partition(" ")
    address = f"{_PAPER_AS_HTML}#S{_SECTION_NUMBERS[numeral]}"
    if letter:
        address += f".SS{_SUBSECTION_LETTERS.index(letter) + 1}"
    return address


def _listing_anchor(reference: str) -> str:
    """Return the HTML id under which the page shows a function or a test."""
    return "source-" + re.sub(r"\W+", "-", reference)


def _cited_listings(statements: list[Entry]) -> dict[str, Listing | None]:
    """Return the source of each function and test that the statements cite."""
    functions = {statement["code"] for statement in statements}
    tests = {statement["test"] for statement in statements}
    return {reference: listing(reference) for reference in sorted(functions | tests)}


def _package_versions() -> dict[str, str]:
    """Return the installed version of each package that requirements.lock names."""
    lock_text = Path("requirements.lock").read_text()
    locked = set(re.findall(r"^[\w.-]+", lock_text, re.MULTILINE))

    installed = {}
    for distribution in importlib.metadata.distributions():
        canonical_name = re.sub(r"[_.]", "-", distribution.name.lower())
        installed[canonical_name] = distribution.version
    return {name: installed[name] for name in sorted(locked & installed.keys())}


def _rule_positions(graph: RuleGraph) -> dict[str, tuple[float, float]]:
    """Return the (x, y) of the middle of each rule's box in the diagram.

    The notebooks are on the left, and the rules that use them are on the right.
    """
    notebooks = [rule for rule, producers in graph.items() if not producers]
    consumers = [rule for rule, producers in graph.items() if producers]

    positions: dict[str, tuple[float, float]] = {}
    for x, column in ((_LEFT_COLUMN_X, notebooks), (_RIGHT_COLUMN_X, consumers)):
        for row, rule in enumerate(column):
            y = _DIAGRAM_HEIGHT * (row + 0.5) / len(column)
            positions[rule] = (x, y)
    return positions


def _run_time_text(results: Path, notebook: str) -> str:
    """Return the seconds that a notebook took to run, as build_figures.py noted."""
    path = results / "logs" / f"{notebook}.seconds"
    return path.read_text().strip() if path.exists() else "–"


def build_report(page: Path, graph: RuleGraph, number_files: list[str]) -> None:
    """Write the reviewer's page, from the results in the folder that holds it."""
    results = page.parent
    data = report_data(results, number_files)

    notebook_files = {WALKTHROUGH.stem: WALKTHROUGH}
    for name, record in data["notebooks"].items():
        record["seconds"] = _run_time_text(results, name)
        if name not in MADE_BY_SCRIPTS:
            notebook_files[name] = results / "notebooks" / f"{name}.ipynb"
    cells = {
        name: notebook_cells(path, data["figures"])
        for name, path in notebook_files.items()
    }

    pictures = {
        stem: _read_picture(results / "figures" / f"{stem}.png")
        for stem in data["figures"]
    }
    template = page_template(
        "report.html.j2",
        anchor=_listing_anchor,
        from_id=data["claims"].get,
        in_paper=_section_address,
    )
    html = template.render(
        **data,
        cells=cells,
        pictures=pictures,
        download=lambda name: _download_link(results / name),
        listings=_cited_listings(data["statements"]),
        graph=graph,
        positions=_rule_positions(graph),
        code_style=code_style("default"),
        dark_code_style=code_style("github-dark"),
        packages=_package_versions(),
    )
    write_files({page: html})


def main() -> None:
    """Build the page that the command line names."""
    page, graph, *number_files = sys.argv[1:]
    build_report(Path(page), json.loads(graph), number_files)


if __name__ == "__main__":
    sys.exit(run_guarded(main))
