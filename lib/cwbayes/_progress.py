"""Long steps: their progress on the standard error, and their threads.

Progress is animated only where someone may be watching: on a terminal or in a notebook.
"""

import contextlib
import sys
import threading
from collections.abc import Callable, Collection, Iterable, Iterator, Sized
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from cwbayes._machine import core_count

Item = TypeVar("Item")
Result = TypeVar("Result")

# A step shows nothing until it has taken this long.
_DELAY_S = 2
_SECONDS_BETWEEN_REDRAWINGS = 0.3
_SECONDS_BETWEEN_LOG_LINES = 30
# More threads than this would only wait for Python's lock.
_MOST_THREADS = 4
_WORKER_NAME = "cwbayes-worker"


class _LogLines:
    """A stream that gives each redrawing of a bar a plain line of its own."""

    def write(self, text: str) -> None:
        if text.strip():
            print(text.strip(), file=sys.stderr, flush=True)


def _is_watched() -> bool:
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return in_notebook or sys.stderr.isatty()


def bar_settings(wording: str | None = None) -> dict[str, Any]:
    """Arguments for tqdm: an animated bar if it is watched, or else a few lines.

    ``wording`` is a ``bar_format`` of tqdm's, to replace the usual one in both cases.
    """
    if _is_watched():
        interval_s = _SECONDS_BETWEEN_REDRAWINGS
        return {"mininterval": interval_s, "miniters": 0, "bar_format": wording}
    return {
        "mininterval": _SECONDS_BETWEEN_LOG_LINES,
        "miniters": 0,
        "file": _LogLines(),
        "bar_format": wording or "{desc}: {percentage:.0f}%, {remaining} left",
    }


@contextlib.contextmanager
def progress(
    label: str, total: float | None = None, shown: bool = True, logged: bool = False
) -> Iterator[Callable[[float], object]]:
    """Show that a step is at work, and yield a function that counts what it has done.

    With no ``total``, only the elapsed time is shown. A redirected standard error gets
    nothing, unless the step may take hours and so is ``logged``.
    """
    if not (shown and (logged or _is_watched())):
        yield lambda amount: None
        return
    from tqdm import tqdm  # which a short run need not import

    settings = bar_settings(None if total else "{desc}: {elapsed}")
    bar = tqdm(
        desc=label,
        total=total,
        unit="",
        delay=max(_DELAY_S, settings["mininterval"]),
        leave=False,
        **settings,
    )
    finished = threading.Event()

    def keep_time() -> None:
        while not finished.wait(_SECONDS_BETWEEN_REDRAWINGS):
            bar.update(0)

    clock = threading.Thread(target=keep_time, daemon=True)
    clock.start()
    try:
        yield bar.update
    finally:
        finished.set()
        clock.join()
        bar.close()


def with_progress(
    items: Iterable[Item], label: str, total: int | None = None, shown: bool = True
) -> Iterator[Item]:
    """Yield the items, and show how many have been taken."""
    total = len(items) if isinstance(items, Sized) else total
    with progress(label, total, shown) as count:
        for item in items:
            yield item
            count(1)


def in_threads(
    function: Callable[[Item], Result],
    items: Collection[Item],
    label: str = "",
    shown: bool = False,
) -> list[Result]:
    """``function`` of each item, in order, on several cores."""
    is_nested = threading.current_thread().name.startswith(_WORKER_NAME)
    if is_nested or len(items) < 2:  # if it is nested, the cores are busy already
        return list(map(function, items))

    pool = ThreadPoolExecutor(min(core_count(), _MOST_THREADS), _WORKER_NAME)
    try:
        return list(with_progress(pool.map(function, items), label, len(items), shown))
    finally:
        pool.shutdown(cancel_futures=True)  # so that an interruption is prompt
