"""`make site`: the results, the lessons, the manual and the explorer as one site that needs no network."""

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


def gather_sources(stage: Path, results: Path) -> None:
    site_sources.stage_page(Path("README.md"), stage)
    site_pages.write_pages(
        stage, results, site_sources.stage_figure_notebooks(stage, results)
    )
    parts = {
        "The replication": ["statements", "figures", "notebooks"],
        "The course": [
            "Explore in your browser <explorer>",
            *site_sources.stage_lessons(stage),
        ],
        "The manual": site_sources.stage_manual(stage),
        "Reference": ["reference", "commands"],
    }
    with (stage / "index.md").open("a", encoding="utf-8") as index:
        index.write("\n" + site_pages.render("contents", parts=parts))
    # This gives the explorer a place in the sidebar and the search. The real page then replaces it.
    (stage / "explorer.md").write_text("# Explorer\n")


def add_finished_pages(site: Path, results: Path) -> None:
    (site / "explorer.html").write_text(explorer_page(), "utf-8")
    for name in ("paper.pdf", "report.html"):
        shutil.copy(results / name, site)
    shutil.copytree(
        results / "figures", site / "figures", ignore=shutil.ignore_patterns("*.png")
    )


def main() -> int:
    results = Path(read_settings()["results"])
    for name in ("statements.json", "claims.json", "paper.pdf", "report.html"):
        if not (results / name).exists():
            raise InputError(
                f"{results / name} is missing. Run `make site`, which builds it first."
            )
    os.environ["COLUMNS"] = "88"  # the width of the help pages
    # The old site stays until the new one is whole.
    with tempfile.TemporaryDirectory(dir=results, prefix=".site-") as folder:
        stage, site, cache = (
            Path(folder, name) for name in ("sources", "site", "cache")
        )
        gather_sources(stage, results)
        status = build_main(
            [
                "--quiet",
                "--fail-on-warning",
                "-c",
                "site",
                "-d",
                str(cache),
                str(stage),
                str(site),
            ]
        )
        if not (site / "searchindex.js").exists():  # the last file that Sphinx writes
            print(
                "Sphinx failed: see above. The earlier site is intact.", file=sys.stderr
            )
            return 1
        add_finished_pages(site, results)
        if (results / "site").exists():
            (results / "site").rename(Path(folder, "old"))
        site.rename(results / "site")
    print(
        f"\nSite: {results}/site/index.html\nThe explorer, which also works alone: {results}/site/explorer.html"
    )
    if status:
        print(
            "Sphinx warned of the faults above. Its paths end with the file to mend.",
            file=sys.stderr,
        )
    return status


if __name__ == "__main__":
    sys.exit(run_guarded(main))
