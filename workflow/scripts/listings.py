"""The source of the functions and tests that the statements name, so that the page can show them offline."""

import ast
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]


class Listing(NamedTuple):
    path: str
    line: int
    source: str


def listing(reference: str) -> Listing | None:
    """For "cwbayes.module.name" or "tests/file.py::name". None if this copy of the project does not have it."""
    path, _, name = reference.partition("::")
    if not name:
        module, _, name = reference.rpartition(".")
        path = f"lib/{module.replace('.', '/')}.py"
    if not (ROOT / path).is_file():
        return None
    text = (ROOT / path).read_text("utf-8")
    for node in ast.parse(text).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name == name:
            first = min(part.lineno for part in [node, *node.decorator_list])
            return Listing(
                path, first, "\n".join(text.splitlines()[first - 1 : node.end_lineno])
            )
    return None
