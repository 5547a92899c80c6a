"""A par file's position and proper motion, converted to J2000 equatorial coordinates.

A file may give equatorial coordinates, ecliptic coordinates or both.
"""

import math
import re
from typing import NamedTuple

import erfa
import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, quoted, suggestion, warn
from cwbayes.io.par.terms import ParTerms, plain_term
from cwbayes.model.pulsar import Term
from cwbayes.model.sphere import east_at

# The keys of a longitude and a latitude: sexagesimal, ecliptic, and in degrees.
_POSITION_KEYS = (("RAJ", "DECJ"), ("ELONG", "ELAT"), ("RAJD", "DECJD"))

# The obliquity of the ecliptic, under the names that TEMPO and PINT give its values.
_OBLIQUITIES_ARCSEC = {
    "IAU1976": 84381.448,
    "IERS1992": 84381.412,
    "DE403": 84381.412,
    "IERS2003": 84381.4059,
    "IERS2010": 84381.406,
    "IAU2005": 84381.406,
    "DEFAULT": 84381.406,
}

# A position written more coarsely than this gives a warning.
_COARSE_RAD = 20 * erfa.DAS2R

# Two forms of a position may differ by this much, however finely they are written.
_AGREEMENT_RAD = 0.1 * erfa.DAS2R

_MAX_PROPER_MOTION_MAS_PER_YR = 1e5
_DEG_PER_HOUR = 15

_SEXAGESIMAL = re.compile(
    r"(?P<sign>[+-]?)(?P<whole>\d{1,3})"
    r":(?P<minutes>\d{1,2}(?:\.\d{0,40})?)"
    r"(?::(?P<seconds>\d{1,2}(?:\.\d{0,40})?))?",
    re.ASCII,
)

# psrcat may give a declination in whole degrees, such as "+13". This pattern does not
# match "+22 00 52.1", which is a finer angle with spaces for its colons.
_WHOLE_DEGREES = re.compile(r"[+-]\d\d( (?!\d\d( |$)).*)?", re.ASCII)


class _Angle(NamedTuple):
    """An angle, and the size of one unit in its last written digit."""

    value_rad: float
    resolution_rad: float


class Position(NamedTuple):
    """A position as a J2000 equatorial unit vector, with how the file wrote it."""

    direction: Array
    resolution_rad: float
    longitude_key: str
    latitude_key: str

    @property
    def is_ecliptic(self) -> bool:
        """Whether the file gave this position in ecliptic coordinates."""
        return self.longitude_key == "ELONG"


def read_position(par: ParTerms) -> Position:
    """Return the most finely written of the file's positions, which must all agree."""
    if par.word("COORD") not in (None, "J2000"):
        raise par.error("COORD", "is not J2000. Convert the position to J2000")

    positions = [
        _position(par, longitude_key, latitude_key)
        for longitude_key, latitude_key in _POSITION_KEYS
        if longitude_key in par or latitude_key in par
    ]
    if not positions:
        raise InputError(
            f"{par.source}: there is no position (RAJ and DECJ, or ELONG and ELAT). "
            "Check that it is a par file."
        )

    best = _best_position(par, positions)
    for other in positions:
        _check_agreement(par, best, other)
    if best.resolution_rad > _COARSE_RAD:
        warn(
            f"{par.place_of(best.latitude_key)}: the position is given to "
            f"{best.resolution_rad * erfa.DR2AS:.0f} arcseconds, which is too coarse "
            "for a long search. Use a timing position."
        )
    return best


def _best_position(par: ParTerms, positions: list[Position]) -> Position:
    # psrqpy derives the other forms from RAJ and DECJ, with a frame bias of 0.02″, and
    # prints them to 15 decimals. An ELONG that was fitted has an uncertainty after it.
    has_fitted_elong = "ELONG" in par and len(par.terms["ELONG"].fields) > 1
    if par.is_from_psrqpy and "RAJ" in par and not has_fitted_elong:
        return positions[0]
    return min(positions, key=lambda position: position.resolution_rad)


def _check_agreement(par: ParTerms, best: Position, other: Position) -> None:
    apart_rad = erfa.sepp(best.direction, other.direction)
    if apart_rad > max(2 * other.resolution_rad, _AGREEMENT_RAD):
        raise par.error(
            other.longitude_key,
            f"and {other.latitude_key} lie {apart_rad * erfa.DR2AS:.3g} arcseconds "
            f"from {best.longitude_key} and {best.latitude_key} "
            f"(line {par.terms[best.longitude_key].line}). Keep one position",
        )


def _position(par: ParTerms, longitude_key: str, latitude_key: str) -> Position:
    """Read the position from one pair of keys, of which at least one is present."""
    for key, other in ((longitude_key, latitude_key), (latitude_key, longitude_key)):
        if other not in par:
            raise par.error(
                key,
                f"has no {other} to go with it. "
                "If the file is truncated, copy it again",
            )

    if longitude_key == "RAJ":
        longitude = _sexagesimal_angle(par, "RAJ")
        latitude = _declination(par)
    else:
        longitude = _decimal_angle(par, longitude_key, limit_deg=360)
        latitude = _decimal_angle(par, latitude_key, limit_deg=90)

    rotation = _ecliptic_to_equatorial(par) if longitude_key == "ELONG" else np.eye(3)
    direction = rotation @ erfa.s2c(longitude.value_rad, latitude.value_rad)
    east_resolution_rad = longitude.resolution_rad * math.cos(latitude.value_rad)
    resolution_rad = max(east_resolution_rad, latitude.resolution_rad)
    return Position(direction, resolution_rad, longitude_key, latitude_key)


def _decimal_angle(par: ParTerms, key: str, limit_deg: float) -> _Angle:
    value_deg = par.within(key, -limit_deg, limit_deg, "degrees")
    return _Angle(math.radians(value_deg), math.radians(par.resolution(key)))


def _declination(par: ParTerms) -> _Angle:
    if _WHOLE_DEGREES.fullmatch(" ".join(par.terms["DECJ"].fields)):
        value_deg = par.within("DECJ", -90, 90, "±dd:mm:ss.s")
        return _Angle(math.radians(value_deg), math.radians(1))
    return _sexagesimal_angle(par, "DECJ")


def _sexagesimal_angle(par: ParTerms, key: str) -> _Angle:
    """Read RAJ in hours or DECJ in degrees, with minutes and perhaps seconds."""
    is_right_ascension = key == "RAJ"
    form = "hh:mm:ss.s" if is_right_ascension else "±dd:mm:ss.s"
    unit_deg = _DEG_PER_HOUR if is_right_ascension else 1
    limit_deg = 360 if is_right_ascension else 90

    text = par.terms[key].fields[0]
    not_an_angle = f"is {quoted(text)}, which is not an angle. Write it as {form}"
    parts = _SEXAGESIMAL.fullmatch(text)
    if not parts:
        raise par.error(key, not_an_angle)
    minutes = float(parts["minutes"])
    seconds = float(parts["seconds"] or 0)
    if minutes > 60 or seconds > 60:
        raise par.error(key, not_an_angle)

    # The sign is read apart from the degrees, which may be -00.
    is_negative = parts["sign"] == "-"
    size_deg = (int(parts["whole"]) + minutes / 60 + seconds / 3600) * unit_deg
    if size_deg > limit_deg or (is_right_ascension and is_negative):
        raise par.error(
            key, f"is {quoted(text)}, which is not on the sky. Write it as {form}"
        )
    value_deg = -size_deg if is_negative else size_deg

    last_part = parts["seconds"] or parts["minutes"]
    last_unit_deg = unit_deg / (3600 if parts["seconds"] else 60)
    _, _, decimals = last_part.partition(".")
    resolution_deg = last_unit_deg / 10 ** len(decimals)
    return _Angle(math.radians(value_deg), math.radians(resolution_deg))


def _obliquity_name(par: ParTerms) -> str:
    return par.word("ECL") or "DEFAULT"


def _ecliptic_to_equatorial(par: ParTerms) -> Array:
    """Return the rotation matrix for the obliquity that the file names."""
    name = _obliquity_name(par)
    if name not in _OBLIQUITIES_ARCSEC:
        advice = suggestion(name, _OBLIQUITIES_ARCSEC).rstrip(".")
        raise par.error("ECL", f"names an unknown obliquity. {advice}")
    return erfa.rx(-_OBLIQUITIES_ARCSEC[name] * erfa.DAS2R, np.eye(3))


def _east_and_north(direction: Array) -> Array:
    """Return two rows: the unit vectors towards east and north at a direction."""
    longitude_rad, _ = erfa.c2s(direction)
    east = east_at(longitude_rad)
    return np.array([east, np.cross(direction, east)])


def _motion_mas_per_yr(par: ParTerms, east_key: str, north_key: str) -> Array:
    limit = _MAX_PROPER_MOTION_MAS_PER_YR
    east = par.within(east_key, -limit, limit, "milliarcseconds a year")
    north = par.within(north_key, -limit, limit, "milliarcseconds a year")
    return np.array([east, north])


def read_proper_motion(par: ParTerms, position: Position) -> tuple[float, float]:
    """Return the proper motion towards equatorial east and north, in mas a year.

    If the file gives the motion in both frames, that in the position's frame is used.
    """
    equatorial = _motion_mas_per_yr(par, "PMRA", "PMDEC")
    ecliptic = _motion_mas_per_yr(par, "PMELONG", "PMELAT")

    if ecliptic.any() and (position.is_ecliptic or not equatorial.any()):
        to_equatorial = _ecliptic_to_equatorial(par)
        ecliptic_direction = to_equatorial.T @ position.direction
        ecliptic_velocity = ecliptic @ _east_and_north(ecliptic_direction)
        velocity = to_equatorial @ ecliptic_velocity
        equatorial = _east_and_north(position.direction) @ velocity

    east, north = equatorial
    return float(east), float(north)


def astrometry_terms(par: ParTerms, position: Position) -> tuple[Term, ...]:
    """Write the position, proper motion and parallax as terms for PINT.

    All are in the frame in which the file gives the position, because an orbit's KOM is
    measured from north in that frame.
    """
    if position.is_ecliptic:
        to_own_frame = _ecliptic_to_equatorial(par).T
        keys = ("ELONG", "ELAT", "PMELONG", "PMELAT")
        longitude_unit_deg = 1
    else:
        to_own_frame = np.eye(3)
        keys = ("RAJ", "DECJ", "PMRA", "PMDEC")
        longitude_unit_deg = _DEG_PER_HOUR

    direction = to_own_frame @ position.direction
    longitude_deg, latitude_deg = np.degrees(erfa.c2s(direction))
    longitude = longitude_deg % 360 / longitude_unit_deg

    equatorial_motion = np.array(read_proper_motion(par, position))
    equatorial_velocity = equatorial_motion @ _east_and_north(position.direction)
    velocity = to_own_frame @ equatorial_velocity
    east_mas_per_yr, north_mas_per_yr = _east_and_north(direction) @ velocity

    line = par.terms[position.longitude_key].line
    values = (longitude, latitude_deg, east_mas_per_yr, north_mas_per_yr)
    terms = [
        Term(key, (f"{value:.12f}",), line)
        for key, value in zip(keys, values, strict=True)
    ]
    for key in ("PX", "POSEPOCH"):
        if par.number(key) > 0:
            terms.append(plain_term(key, [par.decimal(key)], line))
    if position.is_ecliptic:
        terms.append(Term("ECL", (_obliquity_name(par),), line))
    return tuple(terms)
