"""Lists of GPS times, and the check that times are GPS seconds at all."""

import time
from collections.abc import Callable

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, warn
from cwbayes.io.source import FilePath
from cwbayes.io.table import read_table
from cwbayes.model.clock import GPS_EPOCH_MJD, GPS_EPOCH_UNIX_S
from cwbayes.model.constants import DAY_S, JULIAN_YEAR_S


def check_gps(
    times: Array, where: Callable[[int], str], future_allowed: bool = False
) -> None:
    """Refuse what is plainly MJD, JD or Unix time. ``where`` names the place of a row.

    Unix time runs ten years ahead of GPS time, so it shows only when that puts it in the future.
    """
    low, high = int(np.argmin(times)), int(np.argmax(times))
    if times[low] > 15_000 and times[high] < 100_000:
        raise InputError(
            f"{where(low)}: {times[low]:.10g} looks like an MJD, not GPS seconds. "
            f"Convert the times: GPS = (MJD - {GPS_EPOCH_MJD}) × {DAY_S} + leap seconds."
        )
    if times[low] < 1e8:
        raise InputError(
            f"{where(low)}: {times[low]:.10g} is not a GPS time (those since 1999 lie above 6e8). "
            "Give GPS seconds, not Julian dates or times since the start."
        )
    if times[high] > time.time() - GPS_EPOCH_UNIX_S + (
        JULIAN_YEAR_S if future_allowed else 7 * DAY_S
    ):
        message = (
            f"{where(high)}: as GPS seconds, {times[high]:.0f} is in the future; it looks like Unix time. "
            f"If so, convert the times: GPS = Unix - {GPS_EPOCH_UNIX_S} + leap seconds."
        )
        if not future_allowed:
            raise InputError(message)
        warn(message)


def read_times(path: FilePath) -> Array:
    """One GPS time on each line, in the order given."""
    table = read_table(path, "one GPS time on each line")
    if table.values.shape[1] != 1:
        raise InputError(
            f"{table.place(0)}: {table.values.shape[1]} columns. Give one GPS time on each line."
        )
    times = table.values[:, 0]
    if not np.isfinite(times).all():
        raise InputError(
            f"{table.place(int(np.argmin(np.isfinite(times))))}: this is not a time. Remove the line."
        )
    check_gps(times, table.place, future_allowed=True)
    return times
