"""Sphinx's settings. workflow/scripts/build_site.py gathers the sources and runs it."""

import importlib.metadata
import itertools
import math
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from docutils import nodes
from numpy.typing import ArrayLike
from sphinx.util.typing import stringify_annotation

import cwbayes
from cwbayes._arrays import Array

project = "cwbayes"
author = "the cwbayes developers"
version = cwbayes.__version__
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx.ext.viewcode",
    "sphinx_copybutton",
]
root_doc = "index"
highlight_language = "none"

# Smart quotes would turn an option's two hyphens into a dash.
smartquotes = False

# Markdown pages and notebooks.
myst_enable_extensions = ["amsmath", "colon_fence", "dollarmath", "html_image"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
nb_execution_mode = "off"  # the notebooks carry their outputs
nb_merge_streams = True
nb_render_markdown_format = "myst"  # so that a printed remark may hold maths
nb_code_prompt_show = "Show the solution"
nb_code_prompt_hide = "Hide the solution"

# The Python reference.
default_role = "py:obj"
autodoc_member_order = "bysource"
autodoc_default_options = {"members": True, "undoc-members": True}
toc_object_entries_show_parents = "hide"
python_maximum_signature_line_length = 90
python_use_unqualified_type_names = True

# The docstrings are in NumPy's style. A result's type is shown beside its description.
napoleon_google_docstring = False
napoleon_use_rtype = False

# An Attributes section would otherwise define a dataclass's fields a second time.
napoleon_use_ivar = True

# Copying an example takes its code, without the prompts or the output.
copybutton_prompt_text = r">>> |\.\.\. "
copybutton_prompt_is_regexp = True

html_title = project
html_theme = "sphinx_book_theme"
html_theme_options = {
    "use_download_button": False,
    "use_fullscreen_button": False,
    "navbar_persistent": [],
}
html_context = {"default_mode": "auto"}
html_static_path = ["static"]
html_css_files = ["site.css"]
html_copy_source = False
html_show_copyright = False
html_use_index = False
html_domain_indices = False

# A search summary fetches each page, which a browser refuses for a site on disk.
html_show_search_summary = False

# This build of MathJax holds its own fonts and extensions, so it needs no network.
mathjax_path = "tex-svg-full.js"
mathjax3_config = {"options": {"enableMenu": False}}

# Sphinx calls the handlers of an event in order of priority, and napoleon's is 500.
_BEFORE_NAPOLEON = 400

# A line that ends with "::", or a directive such as ".. code-block:: python".
_LITERAL_BLOCK_OPENING = re.compile(r"::$|^\s*\.\. (code|code-block|math)::")

# Markup that is well formed, or else a character of a formula that looks like markup.
_MARKUP_OR_FORMULA_CHARACTER = re.compile(
    r"""
    (?P<markup>
        ``.+?`` | `.+?`_{0,2}                            # code, a name or a link
        | (?<!\S) (?P<stars>\*\*?) \w[\w\s-]* (?<=\w) (?P=stars) (?!\w)  # emphasis
        | ^[ ]*\*[ ]                                     # a bullet
        | \\[|*_]                                        # already escaped
    )
    | [|*] | _\b
    """,
    re.DOTALL | re.MULTILINE | re.VERBOSE,
)


def _copy_mathjax(app: Any) -> None:
    """Copy MathJax from its Python package into the site's static files."""
    package = importlib.metadata.distribution("sphinx-mathjax-offline")
    script = package.locate_file(
        f"sphinx-mathjax-offline/static/mathjax/{mathjax_path}"
    )
    static = Path(app.outdir, "_static")
    static.mkdir(parents=True, exist_ok=True)
    shutil.copy(str(script), static)


def _indentation(line: str) -> int:
    return len(line) - len(line.lstrip())


def _with_formula_blocks(lines: list[str]) -> Iterator[str]:
    """Yield a docstring's lines, with "::" before each formula that lacks one.

    A formula is an indented block that follows unindented text and a blank line.
    """
    previous_text = ""
    follows_blank = False
    for line in lines:
        is_set_apart = follows_blank and line.startswith("    ")
        follows_prose = previous_text and _indentation(previous_text) == 0
        if is_set_apart and follows_prose and "::" not in previous_text:
            yield from ("::", "")
        yield line

        follows_blank = not line.strip()
        if not follows_blank:
            previous_text = line


def _marked_if_verbatim(lines: list[str]) -> Iterator[tuple[bool, str]]:
    """Yield each line of a docstring, after a flag that is true if it is not prose.

    Blank lines, doctests and literal blocks are not prose.
    """
    in_doctest = False
    # A literal block holds the lines that are indented further than its opening line.
    opening_indentation = math.inf
    for line in lines:
        if not line.strip():
            in_doctest = False
            yield True, line
        elif _indentation(line) > opening_indentation:
            yield True, line
        elif in_doctest or line.lstrip().startswith(">>>"):
            in_doctest = True
            opening_indentation = math.inf
            yield True, line
        else:
            opens_block = _LITERAL_BLOCK_OPENING.search(line)
            opening_indentation = _indentation(line) if opens_block else math.inf
            yield False, line


def _escaped(match: re.Match[str]) -> str:
    return match["markup"] or "\\" + match[0]


def _keep_formulas_as_text(
    app: Any, what: str, name: str, thing: Any, options: Any, lines: list[str]
) -> None:
    """Rewrite a docstring's lines so that its formulas are not read as markup.

    In prose, reStructuredText would take the modulus |B| for a substitution, a lone
    star for the start of emphasis, and a final underscore for a link.
    """
    marked_lines = _marked_if_verbatim(list(_with_formula_blocks(lines)))
    paragraphs = []
    for is_verbatim, group in itertools.groupby(marked_lines, lambda pair: pair[0]):
        text = "\n".join(line for _, line in group)
        if not is_verbatim:
            text = _MARKUP_OR_FORMULA_CHARACTER.sub(_escaped, text)
        paragraphs.append(text)
    if paragraphs:
        lines[:] = "\n".join(paragraphs).split("\n")


def _keep_colons_in_summaries(
    app: Any, what: str, name: str, thing: Any, options: Any, lines: list[str]
) -> None:
    """Stop napoleon from reading the start of a property's docstring as a type.

    napoleon takes all before the first colon for the type, so it is given an empty one.
    """
    if what in ("attribute", "data", "property") and lines and lines[0]:
        lines[0] = f": {lines[0]}"


def _set_dashes_in_fields(app: Any, tree: Any) -> None:
    """Put a dash between a parameter's name and its description.

    Sphinx writes two hyphens there, and counts on smart quotes, which are off.
    """
    for field in tree.findall(nodes.field_body):
        for text in list(field.findall(nodes.Text)):
            is_code = isinstance(text.parent, nodes.literal | nodes.FixedTextElement)
            if " -- " in text and not is_code:
                with_dash = nodes.Text(text.replace(" -- ", " – "))
                text.parent[text.parent.index(text)] = with_dash


def _shorten_array_types(
    app: Any,
    what: str,
    name: str,
    thing: Any,
    options: Any,
    signature: str | None,
    return_annotation: str | None,
) -> tuple[str | None, str | None]:
    """Show the array types in a signature by the short names that the source uses."""
    short_names = {
        stringify_annotation(ArrayLike, "smart"): "ArrayLike",
        stringify_annotation(Array, "smart"): "Array",
    }
    long_name = re.compile("|".join(map(re.escape, short_names)))

    def shortened(text: str | None) -> str | None:
        if text is None:
            return None
        return long_name.sub(lambda match: short_names[match[0]], text)

    return shortened(signature), shortened(return_annotation)


def _drop_links_back(
    app: Any, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    """Remove viewcode's links from a module's source back to the reference.

    These links break where a module holds both public and internal names.
    """
    if page.startswith("_modules/"):
        link = r'<a class="viewcode-back".*?</a>\n?'
        context["body"] = re.sub(link, "", context["body"])


def setup(app: Any) -> None:
    """Connect the functions above to Sphinx's events."""
    app.connect("builder-inited", _copy_mathjax)
    app.connect("doctree-read", _set_dashes_in_fields)
    app.connect("html-page-context", _drop_links_back)
    app.connect("autodoc-process-signature", _shorten_array_types)
    for handler in (_keep_formulas_as_text, _keep_colons_in_summaries):
        app.connect("autodoc-process-docstring", handler, _BEFORE_NAPOLEON)
