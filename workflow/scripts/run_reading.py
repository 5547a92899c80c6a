"""Run one figure notebook for a reading of the paper, and keep only its numbers.

The cells tagged ``ungraded`` draw figures or feed no claim, so they are left out.

Usage: run_reading.py NOTEBOOK NUMBERS_FILE PARAMETERS_AS_JSON
"""

import contextlib
import json
import sys
import tempfile
from pathlib import Path

from cwbayes._atomic import write_files
from cwbayes._guard import run_guarded
from gather import Entry, read_json
from notebook_code import run_cells


def run_reading(notebook: Path, numbers_file: Path, parameters: Entry) -> None:
    """Write the notebook's numbers. What it prints goes to the standard error."""
    name = notebook.stem
    with (
        tempfile.TemporaryDirectory() as scratch,
        contextlib.redirect_stdout(sys.stderr),
        contextlib.chdir(notebook.parent),
    ):
        run_cells(name, parameters | {"output": scratch}, skipped_tag="ungraded")
        numbers = read_json(Path(scratch, "numbers", f"{name}.json"))

    numbers["parameters"] = parameters
    write_files({numbers_file: json.dumps(numbers, indent=1) + "\n"})


def main() -> None:
    """Make the run that the command line describes."""
    notebook, numbers_file, parameters = sys.argv[1:]
    run_reading(Path(notebook), Path(numbers_file), json.loads(parameters))


if __name__ == "__main__":
    sys.exit(run_guarded(main))
