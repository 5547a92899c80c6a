"""The solar system's terms in T = t + Δ_Roemer + Δ_Shapiro + Δ_Einstein + Δ_Binary (Eqs. 5, 6)."""

import functools
import math
from dataclasses import dataclass

import erfa
import numpy as np

from cwbayes._arrays import Array
from cwbayes.model.clock import GPS_EPOCH_JD, TT_MINUS_GPS_S, mjd_to_gps, utc_days
from cwbayes.model.constants import (
    AU_M,
    DAY_S,
    JULIAN_YEAR_S,
    SPEED_OF_LIGHT_M_PER_S,
    SUN_MASS_S,
)
from cwbayes.model.detectors import Detector
from cwbayes.model.pulsar import Pulsar, TimingSolution
from cwbayes.timing.ephemeris import position_s

_AU_S = AU_M / SPEED_OF_LIGHT_M_PER_S
_SUN_RADIUS_S = 6.957e8 / SPEED_OF_LIGHT_M_PER_S  # IAU 2015 Resolution B3
# ERFA's number for Venus, Jupiter, Saturn, Uranus and Neptune, and the Sun's mass over theirs (IAU 2009).
_PLANETS = {2: 408_523.72, 5: 1047.3486, 6: 3497.9018, 7: 22_902.98, 8: 19_412.26}


@dataclass(frozen=True, eq=False)
class Geometry:
    """What all pulsars share at one detector and set of times. Positions are barycentric, in light seconds."""

    times_gps: Array
    detector_s: Array
    sun_s: Array
    einstein_s: Array

    @functools.cached_property
    def planets_s(self) -> dict[int, Array]:
        days = self.times_gps / DAY_S
        return {
            planet: self.sun_s + erfa.plan94(GPS_EPOCH_JD, days, planet)["p"] * _AU_S
            for planet in _PLANETS
        }


def geometry(detector: Detector, ephemeris: str, times_gps: Array) -> Geometry:
    """r_d of Eq. 6, and the Einstein delay TDB - TT from Fairhead and Bretagnon's series.

    UT1 is taken to be UTC, which costs at most 1.2 µs and spares a table that would need downloading.
    """
    earth_s = position_s("earth", ephemeris, times_gps)
    tt_days, ut_days = (times_gps + TT_MINUS_GPS_S) / DAY_S, utc_days(times_gps)
    to_earth_fixed = erfa.c2t00b(GPS_EPOCH_JD, tt_days, GPS_EPOCH_JD, ut_days, 0.0, 0.0)
    site_s = detector.position_m @ to_earth_fixed / SPEED_OF_LIGHT_M_PER_S
    x_km, y_km, z_km = detector.position_m / 1000
    einstein_s = erfa.dtdb(
        GPS_EPOCH_JD,
        tt_days,
        ut_days % 1,
        detector.longitude_rad,
        math.hypot(x_km, y_km),
        z_km,
    )
    return Geometry(
        times_gps, earth_s + site_s, position_s("sun", ephemeris, times_gps), einstein_s
    )


def direction(pulsar: Pulsar, timing: TimingSolution, times_gps: Array) -> Array:
    """The unit vector k towards the pulsar, carried along by its proper motion."""
    start = erfa.s2c(pulsar.ra_rad, pulsar.dec_rad)
    east = np.array([-math.sin(pulsar.ra_rad), math.cos(pulsar.ra_rad), 0.0])
    east_mas, north_mas = timing.proper_motion_mas_per_yr
    rate = (
        (east_mas * east + north_mas * np.cross(start, east))
        * erfa.DMAS2R
        / JULIAN_YEAR_S
    )
    epoch_gps = mjd_to_gps(
        timing.position_epoch_mjd or float(timing.spin_epoch_mjd or 0)
    )
    moved = start + (times_gps - epoch_gps)[:, None] * rate
    return moved / np.linalg.norm(moved, axis=1, keepdims=True)


def roemer_delay_s(detector_s: Array, towards: Array, parallax_mas: float) -> Array:
    """Eq. 6, with |r_d|² in the parallax term where the paper prints |r_d|."""
    along_s = np.sum(detector_s * towards, axis=1)
    inverse_distance = parallax_mas * erfa.DMAS2R / _AU_S
    return along_s + (along_s**2 - np.sum(detector_s**2, axis=1)) * inverse_distance / 2


def shapiro_delay_s(where: Geometry, towards: Array, planets: bool) -> Array:
    """The Shapiro term of Eq. 5. A ray through the Sun, which a gravitational wave survives, gets the limb's value."""
    bodies = [(where.sun_s, 1.0)] + [
        (where.planets_s[p], ratio) for p, ratio in _PLANETS.items() if planets
    ]
    total = np.zeros(len(towards))
    for body_s, mass_ratio in bodies:
        offset_s = body_s - where.detector_s
        detour_s = np.linalg.norm(offset_s, axis=1) - np.sum(offset_s * towards, axis=1)
        total += (
            2
            * SUN_MASS_S
            / mass_ratio
            * np.log(np.maximum(detour_s, _SUN_RADIUS_S**2 / (2 * _AU_S)) / _AU_S)
        )
    return total
