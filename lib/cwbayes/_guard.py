"""What every command and job does with warnings, bad input and interruptions."""

import os
import sys
import warnings
from collections.abc import Callable
from typing import Any

from cwbayes.errors import InputError


def _show_warning(message: Any, *_: Any, **__: Any) -> None:
    print(f"cwbayes: warning: {message}", file=sys.stderr)


def run_guarded(action: Callable[[], int | None]) -> int:
    """Run a command: warnings as single lines, and bad input as a message and exit status 2."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(
                errors="backslashreplace"
            )  # a terminal may not have Greek letters
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            status = action() or 0
        sys.stdout.flush()
        return status
    except InputError as error:
        message = str(error)
    except MemoryError:
        message = "out of memory. Use less data at a time, or a larger machine."
    except KeyboardInterrupt:
        print(
            "cwbayes: interrupted. Earlier results are intact; run the same command again to finish.",
            file=sys.stderr,
        )
        return 130
    except OSError as error:
        os.dup2(
            os.open(os.devnull, os.O_WRONLY), 1
        )  # or Python complains again as it exits
        if isinstance(error, BrokenPipeError):
            return 0
        message = f"{error.filename or 'the output'}: {error.strerror or error}. Check the path and the free space."
    print(f"cwbayes: error: {message}", file=sys.stderr)
    return 2
