"""Run one figure notebook, and put its results in place only if it succeeds: build_figures.py NOTEBOOK RESULTS JSON"""

import json
import os
import shutil
import sys
import time
from pathlib import Path

from cwbayes._atomic import write_files
from cwbayes._guard import run_guarded
from run_notebook import run_notebook


def main(notebook: Path, results: Path, parameters: dict[str, object]) -> None:
    draft = results / f".{notebook.stem}.draft"
    shutil.rmtree(draft, ignore_errors=True)
    try:
        started = time.perf_counter()
        executed = run_notebook(
            notebook, parameters | {"output": os.path.relpath(draft, notebook.parent)}
        )
        seconds = time.perf_counter() - started

        numbers = Path("numbers", f"{notebook.stem}.json")
        record = json.loads((draft / numbers).read_text("utf-8")) | {
            "parameters": parameters
        }
        # Files replace their predecessors from last to first, so the numbers, which the reports go by, come last.
        files: dict[Path, bytes | str] = {
            results / numbers: json.dumps(record, indent=1) + "\n"
        }
        files[results / "logs" / f"{notebook.stem}.seconds"] = f"{seconds:.1f}\n"
        files[results / "notebooks" / notebook.name] = executed
        write_files(
            files
            | {
                results / "figures" / path.name: path.read_bytes()
                for path in draft.glob("figures/*")
            }
        )
    finally:
        shutil.rmtree(draft, ignore_errors=True)


if __name__ == "__main__":
    sys.exit(
        run_guarded(
            lambda: main(Path(sys.argv[1]), Path(sys.argv[2]), json.loads(sys.argv[3]))
        )
    )
