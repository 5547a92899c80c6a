"""The one exception type and the one warning type that cwbayes raises on purpose."""

import difflib
import importlib
import warnings
from collections.abc import Iterable
from types import ModuleType


class InputError(ValueError):
    """Input that cannot be used. The message names the file and line (where there is one), the cause and the remedy."""


class CWBayesWarning(UserWarning):
    """A result was produced, but something about it needs the user's attention."""


def place(source: object, line: int | None = None) -> str:
    """The ``file, line N`` that starts a message."""
    return f"{source}" if line is None else f"{source}, line {line}"


def warn(message: str) -> None:
    warnings.warn(message, CWBayesWarning, stacklevel=3)


def quoted(text: object, limit: int = 60) -> str:
    """User text made safe and short enough for a message."""
    text = str(text)
    return repr(text if len(text) <= limit else text[:limit] + "...")


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that names the nearest choice, or else all of them."""
    by_lower = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.lower()[:200], by_lower, n=1)
    if nearest:
        return f"Did you mean {by_lower[nearest[0]]!r}?"
    return f"Choose from: {', '.join(sorted(by_lower.values())[:20])}."


def optional_import(module: str, extra: str, purpose: str) -> ModuleType:
    """Import a module that comes with an extra, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the optional package {module!r} ({error}). "
            f"Install cwbayes with the extra [{extra}]: in a checkout, pip install '.[{extra}]'."
        ) from None
