"""Typeset the replication report from paper/ and the results.

Usage: build_paper.py PDF NUMBERS_FILE...
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path

import typst

from cwbayes._atomic import write_files
from cwbayes._guard import run_guarded
from report_data import report_data


def build_paper(pdf: Path, number_files: list[str]) -> None:
    """Compile a temporary copy of paper/, with the figures and numbers beside it."""
    results = pdf.parent
    data = report_data(results, number_files)

    with tempfile.TemporaryDirectory() as scratch:
        sources = Path(scratch, "paper")
        shutil.copytree("paper", sources)
        sources.chmod(0o700)  # the checkout may be read-only

        for stem in data["figures"]:
            name = f"{stem}.pdf"
            shutil.copyfile(results / "figures" / name, sources / name)

        # Results enter as data, so no text in them is ever read as markup.
        (sources / "results.json").write_text(json.dumps(data))

        content = typst.compile(str(sources / "main.typ"), ignore_system_fonts=True)
        write_files({pdf: content})


def main() -> None:
    """Build the PDF that the command line names."""
    pdf, *number_files = sys.argv[1:]
    build_paper(Path(pdf), number_files)


if __name__ == "__main__":
    sys.exit(run_guarded(main))
