"""The long loops of an inference: their progress bars, and their threads."""

import sys
from collections.abc import Callable, Collection, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from cwbayes._machine import core_count

Item = TypeVar("Item")
Result = TypeVar("Result")

_DELAY_S = 2
# More threads than this would only wait for Python's lock.
_MOST_THREADS = 4


def with_progress(
    items: Iterable[Item], count: int | None, unit: str, shown: bool
) -> Iterable[Item]:
    """``items``, with a bar on standard error once the loop has taken two seconds."""
    if not shown:
        return items
    from tqdm import tqdm

    interval_s = 0.2 if sys.stderr.isatty() else 3  # a log file needs few lines
    return tqdm(
        items,
        total=count,
        unit=f" {unit}",
        delay=_DELAY_S,
        leave=False,
        mininterval=interval_s,
    )


def in_threads(
    function: Callable[[Item], Result], items: Collection[Item], unit: str, shown: bool
) -> list[Result]:
    """``function`` of each item, in order, on several cores and with a progress bar."""
    pool = ThreadPoolExecutor(min(core_count(), _MOST_THREADS))
    try:
        return list(with_progress(pool.map(function, items), len(items), unit, shown))
    finally:
        pool.shutdown(cancel_futures=True)  # so that an interruption is prompt
