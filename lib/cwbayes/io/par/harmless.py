"""Terms that we cannot honour, and need not.

A term is harmless if the program that fitted the model ignored it too, or if it is too
small to matter.
"""

import math
import re
from collections.abc import Sequence

import erfa

from cwbayes.io.par.terms import ParTerms
from cwbayes.io.text import standard_number
from cwbayes.model.constants import (
    AU_S,
    DAY_S,
    JULIAN_YEAR_S,
    KILOPARSEC_M,
    SPEED_OF_LIGHT_M_PER_S,
    SUN_MASS_S,
)
from cwbayes.model.pulsar import Term

# In cycles of the signal, at twice the rotation frequency.
NEGLIGIBLE_CYCLES = 1e-3

# The years 2000 and 2040, between which the ephemerides allow data.
_DATA_LIMITS_MJD = (51_544, 66_154)

# For each solar mass, the Shapiro delay of an orbit within 0.05° of edge-on.
_LARGEST_SHAPIRO_DELAY_S = 30 * SUN_MASS_S

# Terms that a par file may carry although its model's formula does not contain them,
# by the start of the model's name.
_NOT_IN_FORMULA = {
    "BT": re.compile("M2|SINI|H3|H4|STIGMA|SHAPMAX|KIN|KOM|A0|B0|DR|DTH"),
    "DD": re.compile("KIN|KOM"),
    "ELL1": re.compile("GAMMA|DR|DTH|KIN|KOM"),
}


def why_harmless(
    par: ParTerms, term: Term, orbit_terms: Sequence[Term], f0_hz: float
) -> str | None:
    """Say why the phase is right without ``term``, or return None if it may not be.

    ``orbit_terms`` are the terms of the orbit that PINT gets, with BINARY first.
    """
    model = orbit_terms[0].fields[0] if orbit_terms else ""
    if _was_ignored_by_fit(par, term.key, model):
        return "the program that fitted this model leaves it out too"

    delay_s = _largest_delay_s(par, term.key, _orbit_values(orbit_terms))
    if 2 * f0_hz * delay_s < NEGLIGIBLE_CYCLES:
        return f"it cannot move the signal's phase by {NEGLIGIBLE_CYCLES} cycles"
    return None


def _was_ignored_by_fit(par: ParTerms, key: str, model: str) -> bool:
    # TEMPO2 multiplies a glitch's decay by its time constant, which may be zero.
    decay = re.fullmatch(r"GLF0D([23]?_\d+)", key)
    if decay:
        time_constant_key = f"GLTD{decay[1]}"
        return time_constant_key not in par or par.is_zero(time_constant_key)

    # In ELL1, TEMPO alone uses these two, and only in place of EPS1DOT and EPS2DOT.
    if key in ("OMDOT", "EDOT") and model in ("ELL1", "ELL1H"):
        has_eps_rates = "EPS1DOT" in par or "EPS2DOT" in par
        return par.is_from_tempo2 or par.is_from_pint or has_eps_rates

    return any(
        model.startswith(family) and absent_keys.fullmatch(key)
        for family, absent_keys in _NOT_IN_FORMULA.items()
    )


def _orbit_values(orbit_terms: Sequence[Term]) -> dict[str, float]:
    """Return the orbit's numbers by key, or none if it lacks a size or a period."""
    values = {}
    for term in orbit_terms:
        number = standard_number(term.fields[0])
        if number:
            values[term.key] = float(number)

    has_period = values.get("PB") or values.get("FB0")
    return values if "A1" in values and has_period else {}


def _largest_delay_s(par: ParTerms, key: str, orbit: dict[str, float]) -> float:
    """Bound the delay that a term causes at any time from 2000 to 2040.

    The result is infinite if we know of no bound.
    """
    span_s = _longest_span_s(par, orbit)
    delays_per_unit_s = _motion_delays_per_unit_s(par, span_s)
    if orbit:
        delays_per_unit_s |= _orbit_delays_per_unit_s(orbit, span_s)

    if key not in delays_per_unit_s:
        return math.inf
    if standard_number(par.terms[key].fields[0]) is None:
        return math.inf
    return abs(float(par.scaled(key))) * delays_per_unit_s[key]


def _longest_span_s(par: ParTerms, orbit: dict[str, float]) -> float:
    """Return the longest time between an epoch of the solution and any data."""
    epochs_mjd = [
        orbit.get("TASC"),
        orbit.get("T0"),
        par.number("POSEPOCH"),
        par.number("PEPOCH"),
    ]
    spans_days = []
    for epoch_mjd in epochs_mjd:
        if epoch_mjd:
            spans_days += [abs(mjd - epoch_mjd) for mjd in _DATA_LIMITS_MJD]
    return DAY_S * max(spans_days, default=math.inf)


def _motion_delays_per_unit_s(par: ParTerms, span_s: float) -> dict[str, float]:
    """Bound the delay for one unit of each higher-order term of the star's motion."""
    span_yr = span_s / JULIAN_YEAR_S
    motion_keys = ("PMRA", "PMDEC", "PMELONG", "PMELAT")
    motion_mas_per_yr = math.hypot(*map(par.number, motion_keys))
    moved_rad = erfa.DMAS2R * span_yr * motion_mas_per_yr

    acceleration_s = AU_S * erfa.DMAS2R * span_yr**2
    return {
        # Radial motion, in mas/yr.
        "PMRV": AU_S * moved_rad * erfa.DMAS2R * span_yr,
        # The distance for the Shklovskii effect, in kpc.
        "DSHK": KILOPARSEC_M / SPEED_OF_LIGHT_M_PER_S * moved_rad**2 / 2,
        # Acceleration across the sky, in mas/yr².
        "PMRA2": acceleration_s,
        "PMDEC2": acceleration_s,
        "PMELONG2": acceleration_s,
        "PMELAT2": acceleration_s,
    }


def _orbit_delays_per_unit_s(
    orbit: dict[str, float], span_s: float
) -> dict[str, float]:
    """Bound the delay for one unit of each term that an orbit's model may lack."""
    radius_s = abs(orbit["A1"])
    diameter_s = 2 * radius_s
    frequency_hz = orbit.get("FB0") or 1 / (orbit["PB"] * DAY_S)
    orbit_count = span_s * frequency_hz

    # Turning the periastron turns the whole orbit of an eccentric model, but in ELL1
    # only the small terms in the eccentricity.
    per_radian_s = diameter_s
    if "TASC" in orbit:
        per_radian_s *= math.hypot(orbit["EPS1"], orbit["EPS2"])
    per_degree_a_year_s = per_radian_s * math.radians(span_s / JULIAN_YEAR_S)

    return {
        # Amplitudes of periodic delays, in seconds.
        **dict.fromkeys(("GAMMA", "A0", "B0"), 2.0),
        # The orbit's dimensionless shape, and its rate of change.
        **dict.fromkeys(("ECC", "EPS1", "EPS2", "DR", "DTH"), diameter_s),
        **dict.fromkeys(("EDOT", "EPS1DOT", "EPS2DOT"), diameter_s * span_s),
        "OMDOT": per_degree_a_year_s,
        "XOMDOT": per_degree_a_year_s,
        "OM2DOT": per_radian_s * span_s**2,
        "XPBDOT": math.pi * radius_s * orbit_count * orbit_count,
        "M2": _LARGEST_SHAPIRO_DELAY_S,
    }
