"""Run one figure notebook, and put its results in place only if it succeeds.

Usage: build_figures.py NOTEBOOK RESULTS_FOLDER PARAMETERS_AS_JSON
"""

import json
import os
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

from cwbayes._atomic import write_files
from cwbayes._guard import run_guarded
from gather import Entry, read_json
from provenance import current_provenance
from run_notebook import run_notebook


@contextmanager
def draft_folder(results: Path, name: str) -> Iterator[Path]:
    """Give a hidden folder within ``results``, and delete it afterwards."""
    draft = results / f".{name}.draft"
    shutil.rmtree(draft, ignore_errors=True)  # a killed run may have left one
    try:
        yield draft
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def publish(
    draft: Path, name: str, added_to_numbers: Entry, other_files: dict[str, str]
) -> None:
    """Copy what `Results` saved in a draft folder to the results folder above it.

    ``other_files`` maps a path within the results folder to that file's text.
    """
    numbers_name = f"numbers/{name}.json"
    numbers = read_json(draft / numbers_name) | added_to_numbers
    numbers["provenance"] = asdict(current_provenance())

    # `write_files` replaces files from last to first. The reports go by the numbers,
    # so the numbers are listed first, and are replaced only after all the rest.
    files: dict[str, bytes | str] = {numbers_name: json.dumps(numbers, indent=1) + "\n"}
    files |= other_files
    for path in [*draft.glob("figures/*"), *draft.glob("trials/*")]:
        files[path.relative_to(draft).as_posix()] = path.read_bytes()
    write_files({draft.parent / path: content for path, content in files.items()})


def build_figures(notebook: Path, results: Path, parameters: Entry) -> None:
    """Run a notebook in a hidden draft folder, then write its files to ``results``."""
    with draft_folder(results, notebook.stem) as draft:
        # The notebook runs in its own folder.
        output = os.path.relpath(draft, notebook.parent)
        start_s = time.perf_counter()
        executed = run_notebook(notebook, parameters | {"output": output})
        duration_s = time.perf_counter() - start_s

        other_files = {
            f"logs/{notebook.stem}.seconds": f"{duration_s:.1f}\n",
            f"notebooks/{notebook.name}": executed,
        }
        publish(draft, notebook.stem, {"parameters": parameters}, other_files)


def main() -> None:
    """Run the notebook that the command line names."""
    notebook, results, parameters = sys.argv[1:4]
    build_figures(Path(notebook), Path(results), json.loads(parameters))


if __name__ == "__main__":
    sys.exit(run_guarded(main))
