"""A par file's position and proper motion, equatorial or ecliptic, as J2000 equatorial ones."""

import math
import re
from typing import NamedTuple

import erfa
import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, place, quoted, suggestion, warn
from cwbayes.io.par.terms import ParTerms, plain_term
from cwbayes.model.pulsar import Term

# The obliquity of the ecliptic in arcseconds, under the names that TEMPO and PINT give its values.
_OBLIQUITIES = {
    "IAU1976": 84381.448, "IERS1992": 84381.412, "DE403": 84381.412, "IERS2003": 84381.4059,
    "IERS2010": 84381.406, "IAU2005": 84381.406, "DEFAULT": 84381.406,
}  # fmt: skip
_COARSE_RAD = 20 * erfa.DAS2R
_SEXAGESIMAL = re.compile(
    r"([+-]?)(\d{1,3}):(\d{1,2}(?:\.\d{0,40})?)(?::(\d{1,2}(?:\.\d{0,40})?))?", re.ASCII
)


class Position(NamedTuple):
    direction: Array
    resolution_rad: float
    keys: tuple[str, str]


def _sexagesimal(par: ParTerms, key: str, unit_deg: float) -> tuple[float, float]:
    """The angle and its resolution in radians. The sign is read apart from the degrees, which may be -00."""
    text = par.terms[key].fields[0]
    if key == "DECJ" and re.fullmatch(
        r"[+-]\d\d( (?!\d\d( |$)).*)?", " ".join(par.terms[key].fields), re.ASCII
    ):
        return math.radians(par.within(key, -90, 90, "±dd:mm:ss.s")), math.radians(
            1
        )  # whole degrees, from psrcat
    match = _SEXAGESIMAL.fullmatch(text)
    form = "hh:mm:ss.s" if key == "RAJ" else "±dd:mm:ss.s"
    if not match or float(match[3]) > 60 or float(match[4] or 0) > 60:
        raise par.error(
            key, f"is {quoted(text)}, which is not an angle. Write it as {form}"
        )
    degrees = (
        int(match[2]) + float(match[3]) / 60 + float(match[4] or 0) / 3600
    ) * unit_deg
    if degrees > (360 if key == "RAJ" else 90) or (key == "RAJ" and match[1] == "-"):
        raise par.error(
            key, f"is {quoted(text)}, which is not on the sky. Write it as {form}"
        )
    digits = len((match[4] or match[3]).partition(".")[2])
    resolution_deg = unit_deg / (3600 if match[4] else 60) / 10**digits
    return math.radians(-degrees if match[1] == "-" else degrees), math.radians(
        resolution_deg
    )


def _from_ecliptic(par: ParTerms) -> Array:
    name = par.word("ECL") or "DEFAULT"
    if name not in _OBLIQUITIES:
        raise par.error(
            "ECL",
            f"names an unknown obliquity. {suggestion(name, _OBLIQUITIES).rstrip('.')}",
        )
    return erfa.rx(-_OBLIQUITIES[name] * erfa.DAS2R, np.eye(3))


def _position(par: ParTerms, longitude: str, latitude: str) -> Position:
    for key, other in ((longitude, latitude), (latitude, longitude)):
        if other not in par:
            raise par.error(
                key,
                f"has no {other} to go with it. If the file is truncated, copy it again",
            )
    if longitude == "RAJ":
        (lon, lon_step), (lat, lat_step) = (
            _sexagesimal(par, "RAJ", 15),
            _sexagesimal(par, "DECJ", 1),
        )
    else:
        lon = math.radians(par.within(longitude, -360, 360, "degrees"))
        lat = math.radians(par.within(latitude, -90, 90, "degrees"))
        lon_step, lat_step = (
            math.radians(par.resolution(longitude)),
            math.radians(par.resolution(latitude)),
        )
    rotation = _from_ecliptic(par) if longitude == "ELONG" else np.eye(3)
    return Position(
        rotation @ erfa.s2c(lon, lat),
        max(lon_step * math.cos(lat), lat_step),
        (longitude, latitude),
    )


def read_position(par: ParTerms) -> Position:
    """The most finely written of the positions given, which must all agree."""
    if par.word("COORD") not in (None, "J2000"):
        raise par.error("COORD", "is not J2000. Convert the position to J2000")
    pairs = (("RAJ", "DECJ"), ("ELONG", "ELAT"), ("RAJD", "DECJD"))
    positions = [
        _position(par, *pair) for pair in pairs if pair[0] in par or pair[1] in par
    ]
    if not positions:
        raise InputError(
            f"{par.source}: there is no position (RAJ and DECJ, or ELONG and ELAT). Check that it is a par file."
        )
    best = min(positions, key=lambda position: position.resolution_rad)
    if (
        par.is_from_psrqpy
        and "RAJ" in par
        and not ("ELONG" in par and par.terms["ELONG"].fields[1:])
    ):
        best = positions[
            0
        ]  # it derives the others, with a frame bias of 0.02″, and prints them to 15 decimals
    for other in positions:
        apart_rad = erfa.sepp(best.direction, other.direction)
        if apart_rad > max(2 * other.resolution_rad, 0.1 * erfa.DAS2R):
            raise par.error(
                other.keys[0],
                f"and {other.keys[1]} lie {apart_rad * erfa.DR2AS:.3g} arcseconds from {' and '.join(best.keys)} "
                f"(line {par.terms[best.keys[0]].line}). Keep one position",
            )
    if best.resolution_rad > _COARSE_RAD:
        warn(
            f"{place(par.source, par.terms[best.keys[1]].line)}: the position is given to "
            f"{best.resolution_rad * erfa.DR2AS:.0f} arcseconds, which is too coarse for a long search. "
            "Use a timing position."
        )
    return best


def _east_and_north(direction: Array) -> Array:
    longitude = erfa.c2s(direction)[0]
    east = np.array([-math.sin(longitude), math.cos(longitude), 0.0])
    return np.array([east, np.cross(direction, east)])


def read_proper_motion(par: ParTerms, position: Position) -> tuple[float, float]:
    """Milliarcseconds a year towards equatorial east and north. Given in both frames, the position's frame counts."""
    equatorial, ecliptic = (
        np.array([par.within(key, -1e5, 1e5, "milliarcseconds a year") for key in pair])
        for pair in (("PMRA", "PMDEC"), ("PMELONG", "PMELAT"))
    )
    if ecliptic.any() and (position.keys[0] == "ELONG" or not equatorial.any()):
        rotation = _from_ecliptic(par)
        velocity = rotation @ (
            ecliptic @ _east_and_north(rotation.T @ position.direction)
        )
        equatorial = _east_and_north(position.direction) @ velocity
    return float(equatorial[0]), float(equatorial[1])


def astrometry_terms(par: ParTerms, position: Position) -> tuple[Term, ...]:
    """The astrometry for PINT, all in the position's frame, from whose north an orbit's KOM is measured."""
    line, ecliptic = par.terms[position.keys[0]].line, position.keys[0] == "ELONG"
    rotation = _from_ecliptic(par).T if ecliptic else np.eye(3)
    direction = rotation @ position.direction
    velocity = rotation @ (
        np.array(read_proper_motion(par, position))
        @ _east_and_north(position.direction)
    )
    longitude_deg, latitude_deg = np.degrees(erfa.c2s(direction))
    values = [
        longitude_deg % 360 / (1 if ecliptic else 15),
        latitude_deg,
        *_east_and_north(direction) @ velocity,
    ]
    names = (
        ("ELONG", "ELAT", "PMELONG", "PMELAT")
        if ecliptic
        else ("RAJ", "DECJ", "PMRA", "PMDEC")
    )
    terms = [
        Term(name, (f"{value:.12f}",), line)
        for name, value in zip(names, values, strict=True)
    ]
    terms += [
        plain_term(key, [par.decimal(key)], line)
        for key in ("PX", "POSEPOCH")
        if par.number(key) > 0
    ]
    return (*terms, *[Term("ECL", (par.word("ECL") or "DEFAULT",), line)] * ecliptic)
