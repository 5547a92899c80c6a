"""The solar system's delays between a detector and the barycentre (Eqs. 5, 6).

A wave that reaches the detector at time t has the pulsar's phase at the time::

    T = t + Δ_Roemer + Δ_Shapiro + Δ_Einstein + Δ_Binary

This module computes the first three terms, and `pint_terms` the last. All lengths are
in light seconds.
"""

import functools
import math
from dataclasses import dataclass

import erfa
import numpy as np

from cwbayes._arrays import Array
from cwbayes.model.clock import GPS_EPOCH_JD, TT_MINUS_GPS_S, mjd_to_gps, utc_days
from cwbayes.model.constants import (
    AU_S,
    DAY_S,
    JULIAN_YEAR_S,
    SPEED_OF_LIGHT_M_PER_S,
    SUN_MASS_S,
)
from cwbayes.model.detectors import Detector
from cwbayes.model.pulsar import Pulsar, TimingSolution
from cwbayes.model.sphere import east_at
from cwbayes.timing.ephemeris import position_s

# IAU 2015 Resolution B3.
_SUN_RADIUS_S = 6.957e8 / SPEED_OF_LIGHT_M_PER_S

# The quantity |r| - r·k of `shapiro_delay_s`, for a ray that grazes the Sun.
_GRAZING_DETOUR_S = _SUN_RADIUS_S**2 / (2 * AU_S)

# The Sun's mass over each planet's (IAU 2009), by ERFA's number for the planet.
_PLANET_MASS_RATIOS = {
    2: 408_523.72,  # Venus
    5: 1047.3486,  # Jupiter
    6: 3497.9018,  # Saturn
    7: 22_902.98,  # Uranus
    8: 19_412.26,  # Neptune
}


@dataclass(frozen=True, eq=False)
class Geometry:
    """The solar system at a set of times, as all pulsars share it at one detector.

    ``detector_s`` (r_d of Eq. 6) and ``sun_s`` are positions from the barycentre, with
    one row of x, y and z for each time. ``einstein_s`` is the Einstein delay.
    """

    times_gps: Array
    detector_s: Array
    sun_s: Array
    einstein_s: Array

    @functools.cached_property
    def planets_s(self) -> dict[int, Array]:
        """The planets' positions from the barycentre, by ERFA's number for each."""
        days = self.times_gps / DAY_S
        positions_s = {}
        for planet in _PLANET_MASS_RATIOS:
            from_sun_au = erfa.plan94(GPS_EPOCH_JD, days, planet)["p"]
            positions_s[planet] = self.sun_s + from_sun_au * AU_S
        return positions_s


def geometry(detector: Detector, ephemeris: str, times_gps: Array) -> Geometry:
    """Compute the detector's position r_d of Eq. 6, the Sun's, and the Einstein delay.

    The Einstein delay is TDB - TT, from Fairhead and Bretagnon's series. UT1 is taken
    to be UTC, which costs at most 1.2 µs and spares downloading a table.
    """
    earth_s = position_s("earth", ephemeris, times_gps)
    sun_s = position_s("sun", ephemeris, times_gps)
    tt_days = (times_gps + TT_MINUS_GPS_S) / DAY_S
    ut_days = utc_days(times_gps)

    # The two zeros leave out polar motion.
    to_earth_fixed = erfa.c2t00b(GPS_EPOCH_JD, tt_days, GPS_EPOCH_JD, ut_days, 0.0, 0.0)
    from_geocentre_s = detector.position_m @ to_earth_fixed / SPEED_OF_LIGHT_M_PER_S

    x_km, y_km, z_km = detector.position_m / 1000
    from_axis_km = math.hypot(x_km, y_km)
    einstein_s = erfa.dtdb(
        GPS_EPOCH_JD, tt_days, ut_days % 1, detector.longitude_rad, from_axis_km, z_km
    )
    return Geometry(times_gps, earth_s + from_geocentre_s, sun_s, einstein_s)


def direction(pulsar: Pulsar, timing: TimingSolution, times_gps: Array) -> Array:
    """Return the unit vector k towards the pulsar at each time, with proper motion."""
    at_epoch = erfa.s2c(pulsar.ra_rad, pulsar.dec_rad)
    east = east_at(pulsar.ra_rad)
    north = np.cross(at_epoch, east)

    east_mas_per_yr, north_mas_per_yr = timing.proper_motion_mas_per_yr
    motion_mas_per_yr = east_mas_per_yr * east + north_mas_per_yr * north
    motion_rad_per_s = motion_mas_per_yr * erfa.DMAS2R / JULIAN_YEAR_S

    epoch_mjd = timing.position_epoch_mjd or float(timing.spin_epoch_mjd or 0)
    elapsed_s = times_gps - mjd_to_gps(epoch_mjd)
    moved = at_epoch + elapsed_s[:, None] * motion_rad_per_s
    return moved / np.linalg.norm(moved, axis=1, keepdims=True)


def roemer_delay_s(detector_s: Array, towards: Array, parallax_mas: float) -> Array:
    """Return the Roemer delay of Eq. 6: the travel time from detector to barycentre.

    With r_d the detector's position, k the unit vector ``towards`` the pulsar and d the
    pulsar's distance, the delay is::

        r_d·k + ((r_d·k)² - |r_d|²) / 2d

    The second term is the parallax. The paper prints |r_d| there, without the square.
    """
    along_s = np.sum(detector_s * towards, axis=1)
    radius_squared_s2 = np.sum(detector_s**2, axis=1)
    inverse_distance_per_s = parallax_mas * erfa.DMAS2R / AU_S
    return along_s + (along_s**2 - radius_squared_s2) * inverse_distance_per_s / 2


def shapiro_delay_s(solar_system: Geometry, towards: Array, planets: bool) -> Array:
    """Return the Shapiro term of Eq. 5, of the Sun and, if asked, of the planets.

    With k the unit vector ``towards`` the pulsar, a body of mass M at r from the
    detector adds (2GM/c³) ln((|r| - r·k) / 1 au). A gravitational wave survives a
    passage through the Sun, and such a ray is given the value at the Sun's limb.
    """
    bodies = [(solar_system.sun_s, 1.0)]
    if planets:
        for planet, mass_ratio in _PLANET_MASS_RATIOS.items():
            bodies.append((solar_system.planets_s[planet], mass_ratio))

    total_s = np.zeros(len(towards))
    for body_s, mass_ratio in bodies:
        to_body_s = body_s - solar_system.detector_s
        distance_s = np.linalg.norm(to_body_s, axis=1)
        along_s = np.sum(to_body_s * towards, axis=1)
        detour_s = np.maximum(distance_s - along_s, _GRAZING_DETOUR_S)
        total_s += 2 * SUN_MASS_S / mass_ratio * np.log(detour_s / AU_S)
    return total_s
