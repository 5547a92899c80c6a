"""Run one figure notebook, and put its results in place only if it succeeds.

Usage: build_figures.py NOTEBOOK RESULTS_FOLDER PARAMETERS_AS_JSON
"""

import json
import os
import shutil
import sys
import time
from pathlib import Path

from cwbayes._atomic import write_files
from cwbayes._guard import run_guarded
from run_notebook import run_notebook


def _run_and_collect(
    notebook: Path, draft: Path, parameters: dict[str, object]
) -> dict[str, bytes | str]:
    """Run a notebook that writes into the folder ``draft``, and return its results.

    The result maps a path within the results folder to that file's content.
    """
    # The notebook runs in its own folder.
    output = os.path.relpath(draft, notebook.parent)
    start_s = time.perf_counter()
    executed = run_notebook(notebook, parameters | {"output": output})
    duration_s = time.perf_counter() - start_s

    numbers_name = f"numbers/{notebook.stem}.json"
    numbers = json.loads((draft / numbers_name).read_text("utf-8"))
    numbers["parameters"] = parameters

    # `write_files` replaces files from last to first. The reports go by the numbers,
    # so the numbers are listed first, and are replaced only after all the rest.
    files: dict[str, bytes | str] = {
        numbers_name: json.dumps(numbers, indent=1) + "\n",
        f"logs/{notebook.stem}.seconds": f"{duration_s:.1f}\n",
        f"notebooks/{notebook.name}": executed,
    }
    for figure in draft.glob("figures/*"):
        files[f"figures/{figure.name}"] = figure.read_bytes()
    return files


def build_figures(notebook: Path, results: Path, parameters: dict[str, object]) -> None:
    """Run a notebook in a hidden draft folder, then write its files to ``results``."""
    draft = results / f".{notebook.stem}.draft"
    shutil.rmtree(draft, ignore_errors=True)  # a killed run may have left one
    try:
        files = _run_and_collect(notebook, draft, parameters)
        write_files({results / name: content for name, content in files.items()})
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def main() -> None:
    """Run the notebook that the command line names."""
    notebook, results, parameters = sys.argv[1:4]
    build_figures(Path(notebook), Path(results), json.loads(parameters))


if __name__ == "__main__":
    sys.exit(run_guarded(main))
