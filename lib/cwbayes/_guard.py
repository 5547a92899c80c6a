"""What every command and job does with warnings, bad input and interruptions."""

import os
import sys
import warnings
from collections.abc import Callable
from typing import Any

from cwbayes.errors import InputError

# The exit status that argparse also gives to a bad command line.
_STATUS_ERROR = 2

# The shell's convention for a command stopped by Ctrl-C: 128 plus the signal's number.
_STATUS_INTERRUPTED = 130

_STDOUT_DESCRIPTOR = 1


def _report(message: str) -> None:
    erase_progress = "\r\x1b[K" if sys.stderr.isatty() else ""
    print(f"{erase_progress}cwbayes: {message}", file=sys.stderr)


def _show_warning(message: Any, *_: Any, **__: Any) -> None:
    _report(f"warning: {message}")


def _escape_unprintable_characters() -> None:
    """Keep Greek letters from causing an error on a terminal that lacks them."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


def _discard_further_output() -> None:
    """Keep Python from failing again as it flushes the standard output at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), _STDOUT_DESCRIPTOR)


def run_guarded(action: Callable[[], int | None]) -> int:
    """Run a command, and return its exit status.

    Each warning is shown as a single line. Bad input, a lack of memory and a failure to
    read or write each give a message and the status 2, in place of a traceback.
    """
    _escape_unprintable_characters()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            status = action() or 0
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        _report(
            "interrupted. Earlier results are intact; "
            "run the same command again to finish."
        )
        return _STATUS_INTERRUPTED
    except BrokenPipeError:
        # The reader of the output, such as `head`, has all that it wants.
        _discard_further_output()
        return 0
    except InputError as error:
        message = str(error)
    except MemoryError:
        message = "out of memory. Use less data at a time, or a larger machine."
    except OSError as error:
        _discard_further_output()
        culprit = error.filename or "the output"
        cause = error.strerror or error
        message = f"{culprit}: {cause}. Check the path and the free space."

    _report(f"error: {message}")
    return _STATUS_ERROR
