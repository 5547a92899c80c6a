"""The search's own records on disk, and the digests under which it files its work."""

import hashlib
import json
import warnings
from pathlib import Path
from typing import Any, TypeVar

from cattrs import BaseValidationError
from cattrs.preconf.json import make_converter

Record = TypeVar("Record")

CONVERTER = make_converter()
_DIGEST_CHARACTERS = 20


def as_plain(record: object) -> Any:
    """Convert a dataclass to the lists, dicts and numbers that JSON can hold."""
    return CONVERTER.unstructure(record)


def from_plain(kind: type[Record], plain: Any) -> Record:
    """Rebuild a dataclass of type ``kind`` from what `as_plain` gave."""
    # Any warnings were given when the record was first made.
    with warnings.catch_warnings(action="ignore"):
        return CONVERTER.structure(plain, kind)


def read_json(path: Path) -> dict[str, Any]:
    """Read a JSON object. The result is empty if the file is missing or damaged."""
    try:
        content = json.loads(path.read_text("utf-8"))
    except (OSError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}


def read_record(kind: type[Record], path: Path) -> Record | None:
    """Read a dataclass of type ``kind`` from a JSON file.

    The result is None if the file is missing, damaged or of another kind, so that the
    caller does its work again.
    """
    try:
        return from_plain(kind, read_json(path))
    except BaseValidationError:
        return None


def digest(*inputs: object) -> str:
    """A short hash of the inputs' JSON form, fit for the name of a file."""
    text = json.dumps(inputs, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:_DIGEST_CHARACTERS]
