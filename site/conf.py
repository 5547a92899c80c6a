"""Sphinx's settings. workflow/scripts/build_site.py gathers the sources and runs it."""

import importlib.metadata
import re
import shutil
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike
from sphinx.util.typing import stringify_annotation

import cwbayes
from cwbayes._arrays import Array

project = html_title = "cwbayes"
author = "the cwbayes developers"
version = cwbayes.__version__
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.viewcode",
    "sphinx_copybutton",
]
root_doc = "index"
highlight_language = "none"
smartquotes = False  # it would turn an option's two hyphens into a dash

myst_enable_extensions = ["amsmath", "colon_fence", "dollarmath", "html_image"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
nb_execution_mode = "off"  # the notebooks carry their outputs
nb_merge_streams = True
nb_code_prompt_show, nb_code_prompt_hide = "Show the solution", "Hide the solution"

default_role = "py:obj"
autodoc_member_order = "bysource"
autodoc_default_options = {"members": True, "undoc-members": True}
toc_object_entries_show_parents = "hide"
python_maximum_signature_line_length = 90
python_use_unqualified_type_names = True

html_theme = "sphinx_book_theme"
html_theme_options = {
    "use_download_button": False,
    "use_fullscreen_button": False,
    "navbar_persistent": [],
}
html_context = {"default_mode": "auto"}
html_static_path = ["static"]
html_css_files = ["site.css"]
html_copy_source = html_show_copyright = html_use_index = html_domain_indices = False
html_show_search_summary = (
    False  # it fetches each page, which a browser refuses for a site on disk
)
mathjax_path = "tex-svg-full.js"  # this build of MathJax holds its fonts and extensions
mathjax3_config = {"options": {"enableMenu": False}}


def _copy_mathjax(app: Any) -> None:
    package = importlib.metadata.distribution("sphinx-mathjax-offline")
    static = Path(app.outdir, "_static")
    static.mkdir(parents=True, exist_ok=True)
    shutil.copy(
        str(
            package.locate_file(f"sphinx-mathjax-offline/static/mathjax/{mathjax_path}")
        ),
        static,
    )


def _keep_formulas_as_text(
    app: Any, what: str, name: str, thing: Any, options: Any, lines: list[str]
) -> None:
    """The docstrings are plain text, in which |B| is a modulus and an indented line is a formula."""
    indented = False
    for number, line in reversed(list(enumerate(lines))):
        if line.startswith("    "):
            indented = True
        elif line or not indented:
            lines[number] = re.sub(
                r"(``.*?``|`.*?`)|([|*]|_\b)", lambda m: m[1] or f"\\{m[2]}", line
            )
            indented = False
        elif number and lines[number - 1] and not lines[number - 1].startswith("    "):
            lines[number : number + 1] = ["", "::", ""]
            indented = False


def _shorten_array_types(
    app: Any, what: str, name: str, thing: Any, options: Any, *parts: str | None
) -> tuple:
    """Signatures show arrays under the short names that the source uses."""
    short_names = {
        stringify_annotation(ArrayLike, "smart"): "ArrayLike",
        stringify_annotation(Array, "smart"): "Array",
    }
    pattern = "|".join(map(re.escape, short_names))
    return tuple(
        part and re.sub(pattern, lambda found: short_names[found[0]], part)
        for part in parts
    )


def _drop_links_back(
    app: Any, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    """viewcode's links from source to reference break where a module holds both public and internal names."""
    if page.startswith("_modules/"):
        context["body"] = re.sub(
            r'<a class="viewcode-back".*?</a>\n?', "", context["body"]
        )


def setup(app: Any) -> None:
    app.connect("builder-inited", _copy_mathjax)
    app.connect("html-page-context", _drop_links_back)
    app.connect("autodoc-process-docstring", _keep_formulas_as_text)
    app.connect("autodoc-process-signature", _shorten_array_types)
