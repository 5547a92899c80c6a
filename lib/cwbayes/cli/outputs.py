"""The files that a command's ``--out`` folder receives."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from cwbayes._atomic import write_files
from cwbayes._progress import with_progress
from cwbayes.plot.style import render


def write_outputs(
    folder: Path,
    files: Mapping[str, bytes | str],
    summary: dict[str, Any],
    figures: Mapping[str, Figure],
) -> None:
    """Write ``files`` by name, summary.json, and each figure as PNG and PDF."""
    contents = {**files, "summary.json": json.dumps(summary, indent=2) + "\n"}
    for stem, figure in with_progress(figures.items(), "plots"):
        for kind in ("png", "pdf"):
            contents[f"{stem}.{kind}"] = render(figure, kind)
    write_files({folder / name: content for name, content in contents.items()})
