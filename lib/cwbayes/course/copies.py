"""Student copies of notebooks in nbgrader's format, made without nbgrader so that setting the course needs no more
than running it. The tests compare them with nbgrader's own."""

import copy
import hashlib
import json
from typing import Any

from cwbayes.errors import InputError

Notebook = dict[str, Any]  # as its JSON
_STUBS = {
    "code": ["# YOUR CODE HERE", "raise NotImplementedError()"],
    "markdown": ["YOUR ANSWER HERE"],
}
_REGIONS = ("SOLUTION", "HIDDEN TESTS", "MARK SCHEME")
_STAMP = "cwbayes_blank_copy"


def _without_region(
    lines: list[str], region: str, stub: list[str], where: str
) -> list[str]:
    kept: list[str] = []
    inside = False
    for line in lines:
        begins, ends = f"BEGIN {region}" in line, f"END {region}" in line
        if (begins and inside) or (ends and not inside):
            raise InputError(
                f"{where}: {line.strip()!r} is out of place. Pair each BEGIN {region} with an END."
            )
        if begins:
            indent = line[: len(line) - len(line.lstrip())]
            kept += [indent + stub_line for stub_line in stub]
        elif not inside:
            kept.append(line)
        inside = begins or (inside and not ends)
    if inside:
        raise InputError(f"{where}: BEGIN {region} has no END {region}. Add it.")
    return kept


def _student_source(cell: dict[str, Any], where: str) -> str:
    source, stub = (
        "".join(cell["source"]),
        _STUBS.get(cell["cell_type"], _STUBS["markdown"]),
    )
    if (
        cell["metadata"].get("nbgrader", {}).get("solution")
        and "BEGIN SOLUTION" not in source
    ):
        return "\n".join(stub)
    lines = source.split("\n")
    for region in _REGIONS:
        lines = _without_region(
            lines, region, stub if region == "SOLUTION" else [], where
        )
    return "\n".join(lines)


def _digest(notebook: Notebook) -> str:
    return hashlib.sha256(
        json.dumps(["".join(cell["source"]) for cell in notebook["cells"]]).encode()
    ).hexdigest()


def student_copy(source: Notebook, name: str) -> Notebook:
    """The notebook without solutions, hidden tests, mark schemes or outputs. ``name`` is for messages."""
    notebook = copy.deepcopy(source)
    for number, cell in enumerate(notebook["cells"], start=1):
        cell["source"] = _student_source(cell, f"{name}, cell {number}").splitlines(
            keepends=True
        )
        grading = cell["metadata"].get("nbgrader")
        cell["metadata"] = {}  # the source's tags fold the answers away
        if grading:
            cell["metadata"] = {
                "nbgrader": grading,
                "deletable": False,
                "editable": grading["solution"],
            }
            if grading["solution"]:
                cell.pop("attachments", None)
        if cell["cell_type"] == "code":
            cell.update(outputs=[], execution_count=None)
    kept = {
        key: notebook["metadata"][key]
        for key in ("kernelspec", "language_info")
        if key in notebook["metadata"]
    }
    notebook["metadata"] = kept | {_STAMP: _digest(notebook)}
    return notebook


def is_blank(notebook: Notebook) -> bool:
    """Whether this is a student copy in which nobody has typed."""
    return bool(notebook["metadata"].get(_STAMP) == _digest(notebook))
