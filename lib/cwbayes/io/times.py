"""Lists of GPS times, and the check that times are GPS seconds at all."""

import time
from collections.abc import Callable

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, warn
from cwbayes.io.source import FilePath
from cwbayes.io.table import read_table
from cwbayes.io.table_lines import MIN_GPS_S
from cwbayes.model.clock import GPS_EPOCH_MJD, GPS_EPOCH_UNIX_S
from cwbayes.model.constants import DAY_S, JULIAN_YEAR_S

# Numbers in this range are taken for Modified Julian Dates, from 1899 to 2132.
_MIN_MJD = 15_000
_MAX_MJD = 100_000

# Measured times may be this far ahead of the computer's clock.
_CLOCK_TOLERANCE_S = 7 * DAY_S


def check_gps(
    times: Array, where: Callable[[int], str], future_allowed: bool = False
) -> None:
    """Refuse times that are plainly MJD, Julian dates or Unix time, not GPS seconds.

    ``where`` names the place of a row, for messages. Unix time runs ten years ahead of
    GPS time, so it shows only when that puts it in the future. With ``future_allowed``,
    times up to a year ahead are accepted, and later ones draw only a warning.
    """
    earliest_row = int(np.argmin(times))
    latest_row = int(np.argmax(times))
    earliest = times[earliest_row]
    latest = times[latest_row]

    if earliest > _MIN_MJD and latest < _MAX_MJD:
        raise InputError(
            f"{where(earliest_row)}: {earliest:.10g} looks like an MJD, not GPS "
            "seconds. Convert the times: "
            f"GPS = (MJD - {GPS_EPOCH_MJD}) × {DAY_S} + leap seconds."
        )
    if earliest < MIN_GPS_S:
        raise InputError(
            f"{where(earliest_row)}: {earliest:.10g} is not a GPS time "
            "(those since 1999 lie above 6e8). "
            "Give GPS seconds, not Julian dates or times since the start."
        )

    now_gps = time.time() - GPS_EPOCH_UNIX_S
    allowance_s = JULIAN_YEAR_S if future_allowed else _CLOCK_TOLERANCE_S
    if latest > now_gps + allowance_s:
        message = (
            f"{where(latest_row)}: as GPS seconds, {latest:.0f} is in the future; "
            "it looks like Unix time. If so, convert the times: "
            f"GPS = Unix - {GPS_EPOCH_UNIX_S} + leap seconds."
        )
        if not future_allowed:
            raise InputError(message)
        warn(message)


def read_times(path: FilePath) -> Array:
    """Read a file with one GPS time on each line, and keep the file's order."""
    table = read_table(path, "one GPS time on each line")
    if table.column_count != 1:
        raise InputError(
            f"{table.place(0)}: {table.column_count} columns. "
            "Give one GPS time on each line."
        )

    times_gps = table.values[:, 0]
    bad_rows = np.flatnonzero(~np.isfinite(times_gps))
    if len(bad_rows):
        raise InputError(
            f"{table.place(int(bad_rows[0]))}: this is not a time. Remove the line."
        )

    check_gps(times_gps, table.place, future_allowed=True)
    return times_gps
