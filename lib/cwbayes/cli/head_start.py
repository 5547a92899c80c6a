"""Doing a part of a command on a second core: reading its files while the libraries load, or drawing its PDFs.

All of these hold Python's lock, so a thread would gain nothing.
"""

import os
import pickle
import sys
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NoReturn, TypeVar

from cwbayes._machine import core_count

Result = TypeVar("Result")


def _has_other_threads() -> bool:
    """A fork is unsafe if so. The system is asked, since a library's own threads are unknown to Python."""
    try:
        return len(list(Path("/proc/self/task").iterdir())) > 1
    except OSError:
        return True


def _work_in_child(work: Callable[[], object], pipe: int) -> NoReturn:
    try:
        for stream in (
            1,
            2,
        ):  # whoever waits for the command's output must not wait for this process
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        with (
            warnings.catch_warnings(record=True, action="always") as caught,
            os.fdopen(pipe, "wb") as stream_out,
        ):
            pickle.dump(
                (work(), [one.message for one in caught]),
                stream_out,
                pickle.HIGHEST_PROTOCOL,
            )
    finally:
        os._exit(0)


def head_start(
    work: Callable[[], Result], paths: Iterable[Path] = ()
) -> Callable[[], Result]:
    """Start ``work`` now if that is safe, and return a function that waits for its result.

    If the second process fails in any way, that function calls ``work`` itself, so errors appear as they always do.
    Hence ``paths``, which ``work`` opens, must be files that can be read twice.
    """
    if (
        sys.platform != "linux"
        or core_count() < 2
        or _has_other_threads()
        or not all(map(os.path.isfile, paths))
    ):
        return work
    try:
        receiving, sending = os.pipe()
        child = os.fork()
    except OSError:
        return work
    if child == 0:
        os.close(receiving)
        _work_in_child(work, sending)
    os.close(sending)

    def wait() -> Result:
        try:
            with os.fdopen(receiving, "rb") as stream:
                result, messages = pickle.load(stream)
        except (EOFError, pickle.UnpicklingError):
            return work()
        finally:
            os.waitpid(child, os.WNOHANG)
        for message in messages:
            warnings.warn(message, stacklevel=2)
        return result

    return wait
