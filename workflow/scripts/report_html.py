"""Turn notebooks, source code and plain text into HTML for the reviewer's page."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import nbformat
from latex2mathml.converter import convert
from markupsafe import Markup, escape
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from gather import Entry

WALKTHROUGH = Path("notebooks/walkthrough/one_page.ipynb")

# The label of a cell that is folded away. Such cells hold remarks, with their tests.
_FOLDED_CODE = "The tests behind these remarks"

# A notebook's headings go this many levels down, to sit under the page's own.
_HEADING_SHIFT = 2
_HEADING_TAG = re.compile(r"<(?P<slash>/?)h(?P<level>[1-4])")

# A hyphen that starts a number, and does not join two words or two numbers.
_MINUS_SIGN = re.compile(r"(?<![\w-])-(?=\d)")

# The symbols with a subscript: h0, h95, φ0, Sn, B_k and σ_k.
_SUBSCRIPTED_SYMBOL = re.compile(
    r"\b(?P<symbol>h(?=0|95)|φ(?=0)|S(?=n)|[Bσ](?=_))_?(?P<subscript>0|95|n|k)\b"
)

# The call by which a notebook's cell saves a figure, with the stem of its files.
SAVED_FIGURE = re.compile(r'\.figure\(\s*"(\w+)"')

# A link from one notebook to another, which are both on the page.
_NOTEBOOK_LINK = re.compile(r'href="[./\w]*?(?P<name>\w+)\.ipynb"')


class Cell(NamedTuple):
    """One cell of an executed notebook, ready for the page's template.

    ``html`` is the rendered prose or the highlighted code, ``outputs`` are the cell's
    outputs as the notebook stores them, and ``alt`` describes its figures in words. An
    output in Markdown gains the key "html".
    """

    html: str
    outputs: list[Any]
    alt: str


class _MathMLRenderer(IPythonRenderer):
    """A Markdown renderer that writes formulas as MathML.

    Browsers draw MathML themselves, whereas nbconvert's usual MathJax would have to be
    downloaded.
    """

    def block_math(self, body: str) -> str:
        return convert(body, display="block")

    def inline_math(self, body: str) -> str:
        return convert(body)


def highlighted(source: str) -> str:
    """Return Python source as HTML, in the classes that `code_style` colours."""
    return highlight(source, PythonLexer(), HtmlFormatter())


def code_style(name: str) -> str:
    """Return the CSS that colours highlighted code in the named Pygments style."""
    formatter = HtmlFormatter(style=name)
    background_rules = formatter.get_background_style_defs(".highlight")
    token_rules = formatter.get_token_style_defs(".highlight")
    return "\n".join(background_rules + token_rules)


def notation(text: str) -> Markup:
    """Return plain text as HTML, with its subscripts and minus signs set properly."""
    html = str(escape(text))
    html = _MINUS_SIGN.sub("−", html)
    html = _SUBSCRIPTED_SYMBOL.sub(r"\g<symbol><sub>\g<subscript></sub>", html)
    return Markup(html)


def _lowered_heading(tag: re.Match[str]) -> str:
    level = int(tag["level"]) + _HEADING_SHIFT
    return f"<{tag['slash']}h{level}"


def _description(cell: nbformat.NotebookNode, figures: dict[str, Entry]) -> str:
    """Describe a cell's pictures, from figures.yaml or else from its own metadata."""
    stems = SAVED_FIGURE.findall(cell.source)
    descriptions = [figures[stem]["alt"] for stem in stems if stem in figures]
    own = cell.metadata.get("mystnb", {}).get("image", {}).get("alt", "")
    return " ".join(descriptions) or own


def notebook_cells(notebook: Path, figures: dict[str, Entry]) -> list[Cell]:
    """Render an executed notebook. ``figures`` holds the entries of figures.yaml."""
    markdown = MarkdownWithMath(renderer=_MathMLRenderer(exclude_anchor_links=True))
    cells = []
    for cell in nbformat.read(notebook, as_version=4).cells:
        if cell.cell_type == "markdown":
            html = _HEADING_TAG.sub(_lowered_heading, markdown.render(cell.source))
            html = _NOTEBOOK_LINK.sub(r'href="#notebook-\g<name>"', html)
        else:
            html = highlighted(cell.source)
            if "hide-input" in cell.metadata.get("tags", []):
                html = f"<details><summary>{_FOLDED_CODE}</summary>{html}</details>"

        outputs = cell.get("outputs", [])
        for output in outputs:
            if text := output.get("data", {}).get("text/markdown"):
                output["html"] = markdown.render(text)
        cells.append(Cell(html, outputs, _description(cell, figures)))
    return cells


def page_template(name: str, **filters: Callable[..., object]) -> jinja2.Template:
    """Load a template of workflow/templates/, with this module's filters and these."""
    loader = jinja2.FileSystemLoader("workflow/templates")
    environment = jinja2.Environment(loader=loader, autoescape=True)
    environment.filters |= {"highlighted": highlighted, "notation": notation} | filters
    return environment.get_template(name)
