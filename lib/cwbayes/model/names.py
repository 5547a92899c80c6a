"""Whether a name is one of a pulsar's names.

A catalogue name spells out a position. J0534+2200 lies at right ascension 05h 34m and
declination +22° 00′ in J2000 coordinates. B0531+21 is the same star in B1950
coordinates, with the declination given only to a degree.
"""

import math
import re

import erfa

from cwbayes.model.pulsar import Pulsar

_CATALOGUE_NAME = re.compile(
    r"(?P<hours>\d\d)(?P<minutes>\d\d)"
    r"(?P<sign>[+-])(?P<degrees>\d\d)(?P<arcminutes>\d\d)?"
    r"(?P<letters>[A-Z]*)"
)
_MINUTES_OF_TIME_PER_DEG = 4


def is_name_of(name: str, pulsar: Pulsar) -> bool:
    """Tell whether the pulsar has this name, or lies where the name says."""
    own_names = [_bare(own) for own in (pulsar.name, *pulsar.aliases)]
    if _bare(name) in own_names:
        return True

    parts = _CATALOGUE_NAME.fullmatch(_bare(name))
    if not parts:
        return False

    # Final letters tell apart the pulsars of one cluster, which share a position.
    own_letters = [re.sub(r".*\d", "", own) for own in own_names]
    if parts["letters"] and parts["letters"] not in own_letters:
        return False

    in_j2000 = _spells_position(parts, pulsar.ra_rad, pulsar.dec_rad)
    ra_1950_rad, dec_1950_rad, _, _ = erfa.fk54z(pulsar.ra_rad, pulsar.dec_rad, 1950.0)
    in_b1950 = _spells_position(parts, ra_1950_rad, dec_1950_rad)

    prefix = _without_psr(name)[0]
    if prefix == "J":
        return in_j2000
    if prefix == "B":
        return in_b1950
    return in_j2000 or in_b1950


def _without_psr(name: str) -> str:
    return re.sub(r"^(PSR)?[\s_]*", "", name.strip().upper())


def _bare(name: str) -> str:
    """Return a name in capitals, without "PSR" and without its J or B."""
    return re.sub(r"^[JB]", "", _without_psr(name))


def _spells_position(parts: re.Match[str], ra_rad: float, dec_rad: float) -> bool:
    """Tell whether the digits of a catalogue name are those of a position.

    A name truncates the position, so the true coordinates exceed the named ones by up
    to one in the last place. The bounds allow a small margin on both sides.
    """
    ra_minutes = math.degrees(ra_rad) % 360 * _MINUTES_OF_TIME_PER_DEG
    named_ra_minutes = int(parts["hours"]) * 60 + int(parts["minutes"])
    ra_excess_minutes = ra_minutes - named_ra_minutes

    sign = -1 if parts["sign"] == "-" else 1
    dec_excess_deg = sign * math.degrees(dec_rad) - int(parts["degrees"])
    if parts["arcminutes"]:
        dec_excess_deg -= int(parts["arcminutes"]) / 60
        max_excess_deg = 0.04
    else:
        max_excess_deg = 1.02

    return -0.1 < ra_excess_minutes < 1.1 and -0.02 < dec_excess_deg < max_excess_deg
