"""The reviewer's page, which needs no network: build_report.py HTML GRAPH_JSON NUMBERS..."""

import base64
import importlib.metadata
import json
import platform
import re
import struct
import subprocess
import sys
from pathlib import Path

import jinja2
import nbformat
from latex2mathml.converter import convert
from markupsafe import Markup, escape
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from cwbayes import __version__
from cwbayes._atomic import write_files
from cwbayes._guard import run_guarded
from gather import Entry
from listings import listing
from report_data import report_data

_PAPER_AS_HTML = "https://ar5iv.labs.arxiv.org/html/gr-qc/0508096"
_SECTIONS = {"II": 2, "III": 3, "IV": 4, "V": 5}


class _MathMLRenderer(IPythonRenderer):
    """Browsers draw MathML themselves, where nbconvert's usual MathJax would have to be downloaded."""

    def block_math(self, body: str) -> str:
        return convert(body, display="block")

    def inline_math(self, body: str) -> str:
        return convert(body)


def _highlighted(source: str) -> str:
    return highlight(source, PythonLexer(), HtmlFormatter())


def _code_style(name: str) -> str:
    formatter = HtmlFormatter(style=name)
    return "\n".join(
        formatter.get_background_style_defs(".highlight")
        + formatter.get_token_style_defs(".highlight")
    )


def _cells(path: Path, figures: dict[str, Entry]) -> list[Entry]:
    markdown = MarkdownWithMath(renderer=_MathMLRenderer(exclude_anchor_links=True))

    def prose(source: str) -> str:
        """A notebook's headings go two levels down, under the page's own."""
        return re.sub(
            r"<(/?)h([1-4])",
            lambda tag: f"<{tag[1]}h{int(tag[2]) + 2}",
            markdown.render(source),
        )

    return [
        {
            "html": prose(cell.source)
            if cell.cell_type == "markdown"
            else _highlighted(cell.source),
            "outputs": cell.get("outputs", []),
            "alt": " ".join(
                one["alt"]
                for stem, one in figures.items()
                if f'.figure("{stem}"' in cell.source
            ),
        }
        for cell in nbformat.read(path, as_version=4).cells
    ]


def _notation(text: str) -> Markup:
    """Plain text with its subscripts and minus signs set properly."""
    escaped = re.sub(r"(?<![\w-])-(?=\d)", "−", str(escape(text)))
    return Markup(
        re.sub(
            r"\b(h(?=0|95)|φ(?=0)|S(?=n)|[Bσ](?=_))_?(0|95|n|k)\b",
            r"\1<sub>\2</sub>",
            escaped,
        )
    )


def _in_paper(section: str) -> str:
    """The address of a section such as "V A"."""
    number, _, letter = section.partition(" ")
    return f"{_PAPER_AS_HTML}#S{_SECTIONS[number]}" + (
        f".SS{'ABCD'.index(letter) + 1}" if letter else ""
    )


def _picture(path: Path) -> Entry:
    png = path.read_bytes()
    (pixels,) = struct.unpack(">I", png[16:20])
    return {"data": base64.b64encode(png).decode(), "width": round(0.6 * pixels)}


def _commit() -> str:
    try:
        command = [
            "git",
            "describe",
            "--always",
            "--abbrev=40",
            "--dirty= (with uncommitted changes)",
        ]
        return subprocess.run(
            command, capture_output=True, text=True, check=True
        ).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return "unknown: not a git checkout"


def _packages() -> dict[str, str]:
    locked = set(
        re.findall(r"^[\w.-]+", Path("requirements.lock").read_text(), re.MULTILINE)
    )
    installed = {
        re.sub(r"[_.]", "-", d.name.lower()): d.version
        for d in importlib.metadata.distributions()
    }
    return {name: installed[name] for name in sorted(locked & installed.keys())}


def _layout(graph: dict[str, list[str]]) -> dict[str, tuple[float, float]]:
    """The middle of each rule's box: notebooks on the left, and what uses them on the right."""
    columns = [
        [rule for rule, sources in graph.items() if bool(sources) == later]
        for later in (False, True)
    ]
    return {
        rule: (80 + 380 * column, 360 * (row + 0.5) / len(rules))
        for column, rules in enumerate(columns)
        for row, rule in enumerate(rules)
    }


def main(page: Path, graph: dict[str, list[str]], number_files: list[str]) -> None:
    results, data = page.parent, report_data(page.parent, number_files)
    for name, record in data["notebooks"].items():
        record["cells"] = _cells(
            results / "notebooks" / f"{name}.ipynb", data["figures"]
        )
        timing = results / "logs" / f"{name}.seconds"
        record["seconds"] = timing.read_text().strip() if timing.exists() else "unknown"
    references = sorted(
        {statement[key] for statement in data["statements"] for key in ("code", "test")}
    )
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader("workflow/templates"), autoescape=True
    )
    environment.filters |= {
        "anchor": lambda reference: "source-" + re.sub(r"\W+", "-", reference),
        "from_id": data["claims"].get,
        "highlighted": _highlighted,
        "in_paper": _in_paper,
        "notation": _notation,
    }
    html = environment.get_template("report.html.j2").render(
        **data,
        pictures={
            stem: _picture(results / "figures" / f"{stem}.png")
            for stem in data["figures"]
        },
        listings={reference: listing(reference) for reference in references},
        graph=graph,
        positions=_layout(graph),
        code_style=_code_style("default"),
        dark_code_style=_code_style("github-dark"),
        provenance={
            "cwbayes": __version__,
            "commit": _commit(),
            "Python": platform.python_version(),
            "system": f"{platform.system()} {platform.machine()}",
        },
        packages=_packages(),
    )
    write_files({page: html})


if __name__ == "__main__":
    sys.exit(
        run_guarded(
            lambda: main(Path(sys.argv[1]), json.loads(sys.argv[2]), sys.argv[3:])
        )
    )
