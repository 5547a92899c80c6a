"""Run a figure notebook's code in this process, to get at its variables."""

import json
from pathlib import Path
from typing import Any

NOTEBOOKS = Path(__file__).resolve().parents[2] / "notebooks" / "figures"


def run_cells(
    name: str,
    parameters: dict[str, Any],
    only_tag: str | None = None,
    skipped_tag: str | None = None,
) -> dict[str, Any]:
    """Run a notebook's cells with these parameters, and return its variables.

    With ``only_tag``, the only cells to run are the parameters and those with that tag.
    Cells with ``skipped_tag`` are left out.
    """
    notebook = json.loads((NOTEBOOKS / f"{name}.ipynb").read_text("utf-8"))
    variables: dict[str, Any] = {}
    for cell in notebook["cells"]:
        if cell["cell_type"] != "code":
            continue
        source = "".join(cell["source"])
        tags = cell["metadata"].get("tags", [])
        if "parameters" in tags:
            exec(source, variables)
            variables |= parameters
        elif skipped_tag in tags:
            continue
        elif only_tag is None or only_tag in tags:
            exec(source, variables)
    return variables
