"""Copy the README, the manual and the notebooks to where Sphinx reads them, in the layout that they have here."""

import os
import re
import shutil
from pathlib import Path
from urllib.parse import unquote

import nbformat

LESSONS = Path("notebooks/tutorials")
# Pages that have another name on the site.
MOVED = {
    Path("README.md"): Path("index.md"),
    LESSONS / "README.md": LESSONS / "index.ipynb",
}
# Code, which is left alone, or else the target of a Markdown link or of an HTML image.
_LINK = re.compile(
    r'(?P<code>```.*?```|`[^`\n]*`)|(?P<before>\]\(|<img src=")(?P<path>[^\s:#)"]+)(?=[#)"])',
    re.DOTALL,
)
_NBGRADER_MARKER = re.compile(
    r"^[ \t]*(### |=== )(BEGIN|END) (SOLUTION|HIDDEN TESTS|MARK SCHEME).*\n?",
    re.MULTILINE,
)


def _copy(source: Path, destination: Path) -> None:
    destination.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, destination)


def _with_site_links(text: str, page: Path, stage: Path) -> str:
    """Pictures and other files that ``page`` links to are copied too. Sphinx reports a link that leads nowhere."""

    def follow(link: re.Match[str]) -> str:
        if link["code"]:
            return link[0]
        target = Path(os.path.normpath(page.parent / unquote(link["path"])))
        if target in MOVED:
            return link["before"] + os.path.relpath(MOVED[target], page.parent)
        if (
            target.is_file()
            and target.suffix not in (".md", ".ipynb")
            and target.resolve().is_relative_to(Path.cwd())
        ):
            _copy(target, stage / target)
        return link[0]

    return _LINK.sub(follow, text)


def stage_page(page: Path, stage: Path) -> str:
    """Copy a Markdown file. The result is its name in a table of contents."""
    destination = MOVED.get(page, page)
    (stage / destination).parent.mkdir(parents=True, exist_ok=True)
    (stage / destination).write_text(
        _with_site_links(page.read_text("utf-8"), page, stage), "utf-8"
    )
    return destination.with_suffix("").as_posix()


def stage_notebook(page: Path, stage: Path, executed: Path | None = None) -> str:
    """Copy a notebook, or its ``executed`` version if there is one, with its solutions folded away."""
    notebook = nbformat.read(
        executed if executed and executed.exists() else page, as_version=4
    )
    for cell in notebook.cells:
        is_solution = cell.metadata.pop("nbgrader", {}).get("solution", False)
        cell.source = _NBGRADER_MARKER.sub("", cell.source).rstrip()
        if cell.cell_type == "markdown":
            if is_solution:
                cell.source = f"<details><summary>Show the answer</summary>{cell.source}</details>"
                cell.metadata.pop("tags", None)
            # Markdown and maths inside HTML are read only between blank lines.
            spaced = cell.source.replace("</summary>", "</summary>\n\n").replace(
                "</details>", "\n\n</details>"
            )
            cell.source = _with_site_links(spaced, page, stage)
    (stage / page).parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, stage / page)
    return page.with_suffix("").as_posix()


def stage_manual(stage: Path) -> list[str]:
    """Every page of docs/, those in the README's table first and in its order; then the pages beside the code."""
    readme = Path("README.md").read_text("utf-8")
    pages = sorted(
        Path("docs").glob("*.md"),
        key=lambda page: (page.as_posix() not in readme, readme.rfind(str(page))),
    )
    return [
        stage_page(page, stage)
        for page in [*pages, *sorted(Path("lib").rglob("README.md"))]
    ]


def stage_lessons(stage: Path) -> list[str]:
    pages = sorted(
        LESSONS.glob("*.ipynb"), key=lambda page: (page.stem != "index", page.stem)
    )
    return [stage_notebook(page, stage) for page in pages]


def stage_figure_notebooks(stage: Path, results: Path) -> list[str]:
    pages = sorted(Path("notebooks/figures").glob("*.ipynb"))
    return [
        stage_notebook(page, stage, results / "notebooks" / page.name) for page in pages
    ]
