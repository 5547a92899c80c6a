"""Typeset the replication report from paper/ and the results: build_paper.py PDF NUMBERS..."""

import json
import shutil
import sys
import tempfile
from pathlib import Path

import typst

from cwbayes._atomic import write_files
from cwbayes._guard import run_guarded
from report_data import report_data


def main(pdf: Path, number_files: list[str]) -> None:
    data = report_data(pdf.parent, number_files)
    with tempfile.TemporaryDirectory() as name:
        stage = Path(shutil.copytree("paper", Path(name, "paper")))
        stage.chmod(0o700)  # the checkout may be read-only
        for figure in data["figures"]:
            shutil.copyfile(
                pdf.parent / "figures" / f"{figure}.pdf", stage / f"{figure}.pdf"
            )
        # Results enter as data, so no text in them is ever read as markup.
        (stage / "results.json").write_text(json.dumps(data))
        write_files(
            {pdf: typst.compile(str(stage / "main.typ"), ignore_system_fonts=True)}
        )


if __name__ == "__main__":
    sys.exit(run_guarded(lambda: main(Path(sys.argv[1]), sys.argv[2:])))
