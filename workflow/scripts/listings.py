"""Find the source of the functions and tests that the paper's statements cite.

The reviewer's page holds these listings, so that it can show them offline.
"""

import ast
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]


class Listing(NamedTuple):
    """The source of a function or class, with its file and its first line's number."""

    path: str
    line: int
    source: str


def _file_and_name(reference: str) -> tuple[str, str]:
    """Split a reference into a path within the project and a name in that file."""
    path, _, name = reference.partition("::")
    if not name:
        module, _, name = reference.rpartition(".")
        path = f"lib/{module.replace('.', '/')}.py"
    return path, name


def listing(reference: str) -> Listing | None:
    """Return the source of "cwbayes.module.name" or of "tests/file.py::name".

    The result is None if this copy of the project has no such function or class.
    """
    path, name = _file_and_name(reference)
    if not (ROOT / path).is_file():
        return None

    text = (ROOT / path).read_text("utf-8")
    for node in ast.parse(text).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name == name:
            first_line = min(part.lineno for part in [node, *node.decorator_list])
            lines = text.splitlines()[first_line - 1 : node.end_lineno]
            return Listing(path, first_line, "\n".join(lines))
    return None
