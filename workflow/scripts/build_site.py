"""Build the site for `make site`: the results, lessons, manual and explorer.

The site needs no network. Its sources are first staged, which means gathered in a
temporary folder, and Sphinx builds it from there with the settings in site/conf.py.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

import site_pages
import site_sources
from build_explorer import explorer_page
from cwbayes._guard import run_guarded
from cwbayes.errors import InputError
from make import read_settings
from report_html import WALKTHROUGH

_NEEDED_RESULTS = ("statements.json", "claims.json", "paper.pdf", "report.html")

# The width to which argparse wraps the help pages.
_HELP_COLUMNS = 88

# Sphinx writes this file last, so a site that has it is whole.
_LAST_SPHINX_FILE = "searchindex.js"


def stage_sources(stage: Path, results: Path) -> None:
    """Put every page's source in the folder ``stage``, with a table of contents."""
    site_sources.stage_front_page(stage)
    walkthrough = site_sources.stage_notebook(WALKTHROUGH, stage)
    figure_notebooks = site_sources.stage_figure_notebooks(stage, results)
    site_pages.write_pages(stage, results, figure_notebooks)
    lessons = site_sources.stage_lessons(stage)
    manual = site_sources.stage_manual(stage)

    parts = {
        "The replication": [walkthrough, "statements", "figures", "notebooks", "tests"],
        "The course": ["Explore in your browser <explorer>", *lessons],
        "The manual": manual,
        "Reference": ["reference", "commands"],
    }
    with (stage / "index.md").open("a", encoding="utf-8") as index:
        index.write("\n" + site_pages.render("contents", parts=parts))

    # This placeholder gives the explorer a place in the sidebar and the search.
    # `add_finished_pages` replaces it with the real page.
    (stage / "explorer.md").write_text("# Explorer\n")


def add_finished_pages(site: Path, results: Path) -> None:
    """Add the files that Sphinx does not make: explorer, reports and downloads."""
    (site / "explorer.html").write_text(explorer_page(), "utf-8")
    for name in ("paper.pdf", "report.html"):
        shutil.copy(results / name, site)

    # Sphinx has already copied the PNG files, which the pages show.
    pictures = shutil.ignore_patterns("*.png")
    shutil.copytree(results / "figures", site / "figures", ignore=pictures)


def _run_sphinx(stage: Path, site: Path, cache: Path) -> int:
    """Build ``site`` from ``stage``. The exit status is not 0 after any warning."""
    options = ["--quiet", "--fail-on-warning", "-c", "site", "-d", str(cache)]
    return build_main([*options, str(stage), str(site)])


def _check_results_exist(results: Path) -> None:
    for name in _NEEDED_RESULTS:
        if not (results / name).exists():
            raise InputError(
                f"{results / name} is missing. Run `make site`, which builds it first."
            )


def main() -> int:
    """Build the site in the results folder, and return the exit status."""
    results = Path(read_settings()["results"])
    _check_results_exist(results)
    os.environ["COLUMNS"] = str(_HELP_COLUMNS)

    # The old site stays in place until the new one is whole.
    site = results / "site"
    with tempfile.TemporaryDirectory(dir=results, prefix=".site-") as scratch:
        stage = Path(scratch, "sources")
        new_site = Path(scratch, "site")
        stage_sources(stage, results)

        status = _run_sphinx(stage, new_site, cache=Path(scratch, "cache"))
        if not (new_site / _LAST_SPHINX_FILE).exists():
            message = "Sphinx failed: see above. The earlier site is intact."
            print(message, file=sys.stderr)
            return 1

        add_finished_pages(new_site, results)
        if site.exists():
            site.rename(Path(scratch, "old"))
        new_site.rename(site)

    print(f"\nSite: {results}/site/index.html")
    print(f"The explorer, which also works alone: {results}/site/explorer.html")
    if status:
        print(
            "Sphinx warned of the faults above. Its paths end with the file to mend.",
            file=sys.stderr,
        )
    return status


if __name__ == "__main__":
    sys.exit(run_guarded(main))
