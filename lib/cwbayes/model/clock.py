"""GPS time against the calendar and the Earth's rotation. Nothing here needs a network or today's date."""

import functools

import erfa
import numpy as np

from cwbayes._arrays import Array
from cwbayes.model.constants import DAY_S

GPS_EPOCH_MJD = 44_244
GPS_EPOCH_JD = GPS_EPOCH_MJD + 2_400_000.5
GPS_EPOCH_UNIX_S = 315_964_800
TT_MINUS_GPS_S = 51.184
_TAI_MINUS_GPS_S = 19


@functools.cache
def _leap_table() -> tuple[Array, Array]:
    """The GPS times at which GPS - UTC steps, and its value before the first step and after each."""
    table = erfa.leap_seconds.get()
    table = table[table["tai_utc"] > _TAI_MINUS_GPS_S]
    offsets_s = table["tai_utc"] - _TAI_MINUS_GPS_S
    mjd = erfa.cal2jd(table["year"], table["month"], 1)[1]
    return (mjd - GPS_EPOCH_MJD) * DAY_S + offsets_s, np.r_[0.0, offsets_s]


def utc_days(times_gps: Array) -> Array:
    """UTC, in days since the GPS epoch."""
    steps_gps, offsets_s = _leap_table()
    first, last = np.searchsorted(
        steps_gps,
        [np.min(times_gps, initial=np.inf), np.max(times_gps, initial=0)],
        "right",
    )
    era = (
        first if first == last else np.searchsorted(steps_gps, times_gps, "right")
    )  # most data have no leap second
    return (times_gps - offsets_s[era]) / DAY_S


def sidereal_angle_rad(times_gps: Array) -> Array:
    """Greenwich mean sidereal time (IAU 1982), taking UT1 to be UTC as LALSuite does.

    This is ``erfa.gmst82`` as one polynomial, which is several times faster; a test compares them.
    """
    days = utc_days(times_gps) + (GPS_EPOCH_JD - erfa.DJ00)
    turns = 0.779_057_273_25 + days * (1.002_737_909_350_795 + days * 8.0775e-16)
    return 2 * np.pi * (turns - np.floor(turns))


def mjd_to_gps(mjd: float) -> float:
    """A dynamical-time MJD as GPS seconds, to within the Einstein delay: for ranges and labels, not for phases."""
    return (mjd - GPS_EPOCH_MJD) * DAY_S - TT_MINUS_GPS_S
