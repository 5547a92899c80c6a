"""The search's own records on disk, and the digests under which it files its work."""

import contextlib
import hashlib
import json
import warnings
from pathlib import Path
from typing import Any, TypeVar

from cattrs import BaseValidationError
from cattrs.preconf.json import make_converter

Record = TypeVar("Record")
_CONVERTER = make_converter()


def as_plain(record: object) -> Any:
    """A dataclass as lists, dicts and numbers."""
    return _CONVERTER.unstructure(record)


def from_plain(kind: type[Record], plain: Any) -> Record:
    with warnings.catch_warnings(
        action="ignore"
    ):  # they were given when it was first made
        return _CONVERTER.structure(plain, kind)


def read_json(path: Path) -> dict[str, Any]:
    """Empty if the file is missing or damaged."""
    with contextlib.suppress(OSError, ValueError):
        if isinstance(content := json.loads(path.read_text("utf-8")), dict):
            return content
    return {}


def read_record(kind: type[Record], path: Path) -> Record | None:
    """None if the file is missing, damaged or of another kind, so that its work is done again."""
    with contextlib.suppress(BaseValidationError):
        return from_plain(kind, read_json(path))
    return None


def digest(*inputs: object) -> str:
    return hashlib.sha256(
        json.dumps(inputs, sort_keys=True, default=str).encode()
    ).hexdigest()[:20]
