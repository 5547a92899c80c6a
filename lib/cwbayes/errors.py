"""The one exception and the one warning that cwbayes raises on purpose.

The functions here help to word their messages.
"""

import contextlib
import difflib
import importlib
import warnings
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from types import ModuleType

# Only this much of a word is compared with the choices, since a long one takes time.
_MAX_COMPARED_CHARACTERS = 200

_MAX_LISTED_CHOICES = 20

# The list of the innermost `noting_warnings` block, if there is one.
_NOTED: ContextVar[list[str] | None] = ContextVar("noted warnings", default=None)


class InputError(ValueError):
    """The error for input that cannot be used.

    The message names the file and line (where there is one), the cause and the remedy.

    Examples
    --------
    >>> import cwbayes
    >>> pulsar = cwbayes.read_par("examples/example.par")
    >>> try:
    ...     cwbayes.simulate_strain(pulsar, "H1", duration_s=10, asd=-1)
    ... except cwbayes.InputError as error:
    ...     print(error)
    The noise level is -1. Give zero or a positive number.
    """


class CWBayesWarning(UserWarning):
    """The warning that a result was produced, but needs the user's attention.

    Examples
    --------
    A script can choose to stop at any such warning.

    >>> import cwbayes
    >>> import warnings
    >>> pulsar = cwbayes.read_par("examples/example.par")
    >>> strain = cwbayes.simulate_strain(pulsar, "H1", duration_s=60, rate_hz=256)
    >>> with warnings.catch_warnings(action="error", category=cwbayes.CWBayesWarning):
    ...     cwbayes.heterodyne_strain(strain, pulsar, "H1", bin_s=4)
    Traceback (most recent call last):
        ...
    cwbayes.errors.CWBayesWarning: ... neighbouring bins of 4 s share noise. ...
    """


def place(source: object, line: int | None = None) -> str:
    """Return the ``file, line N`` that starts a message."""
    return f"{source}" if line is None else f"{source}, line {line}"


def warn(message: str) -> None:
    """Issue a `CWBayesWarning`, attributed to the caller of the function that warns."""
    noted = _NOTED.get()
    if noted is not None:
        noted.append(message)
    warnings.warn(message, CWBayesWarning, stacklevel=3)


@contextlib.contextmanager
def noting_warnings() -> Iterator[list[str]]:
    """Collect the text of each warning, so that a result can carry its own warnings.

    The warnings are still issued, and the user's filters do not affect the list. Where
    these blocks are nested, only the innermost one gets the text.
    """
    noted: list[str] = []
    token = _NOTED.set(noted)
    try:
        yield noted
    finally:
        _NOTED.reset(token)


def quoted(text: object, limit: int = 60) -> str:
    """Quote a user's text for a message, escaped and cut to ``limit`` characters."""
    text = str(text)
    if len(text) > limit:
        text = text[:limit] + "..."
    return repr(text)


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that names the choice nearest to a word, or lists choices."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    compared = word.lower()[:_MAX_COMPARED_CHARACTERS]
    nearest = difflib.get_close_matches(compared, by_lower_case, n=1)
    if nearest:
        return f"Did you mean {by_lower_case[nearest[0]]!r}?"

    listed = sorted(by_lower_case.values())[:_MAX_LISTED_CHOICES]
    return f"Choose from: {', '.join(listed)}."


def optional_import(module: str, extra: str, purpose: str) -> ModuleType:
    """Import a module that comes with an optional extra, or say how to install it.

    ``purpose`` is the subject of the message, such as "A search".
    """
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the optional package {module!r} ({error}). "
            f"Install cwbayes with the extra [{extra}]: "
            f"in a checkout, pip install '.[{extra}]'."
        ) from None


def without_repeats(messages: Iterable[str]) -> list[str]:
    """Keep the first copy of each message, in their order."""
    return list(dict.fromkeys(messages))


def checked_probability(probability: float) -> float:
    """Refuse a probability or a credibility that is not strictly between 0 and 1."""
    if not 0 < probability < 1:
        raise InputError(
            f"A probability of {probability} is not between 0 and 1. For 95%, "
            "give 0.95."
        )
    return probability
