"""Terms that we cannot honour and need not: the fitting program ignored them too, or they are too small to matter."""

import math
import re

import erfa

from cwbayes.io.par.terms import ParTerms
from cwbayes.io.text import standard_number
from cwbayes.model.constants import (
    AU_M,
    DAY_S,
    JULIAN_YEAR_S,
    KILOPARSEC_M,
    SPEED_OF_LIGHT_M_PER_S,
    SUN_MASS_S,
)
from cwbayes.model.pulsar import Term

NEGLIGIBLE_CYCLES = 1e-3  # of the signal, at twice the rotation frequency
_DATA_MJD = (51_544, 66_154)  # 2000 to 2040, which the ephemerides cover
# By the start of the model's name: terms that a par file may carry, and that the model's formula does not contain.
_NOT_IN_FORMULA = {
    "BT": "M2 SINI H3 H4 STIGMA SHAPMAX KIN KOM A0 B0 DR DTH",
    "DD": "KIN KOM",
    "ELL1": "GAMMA DR DTH KIN KOM",
}


def _fit_ignored(par: ParTerms, key: str, model: str) -> bool:
    if decay := re.fullmatch(
        r"GLF0D([23]?_\d+)", key
    ):  # TEMPO2 multiplies it by its time constant
        return f"GLTD{decay[1]}" not in par or par.is_zero(f"GLTD{decay[1]}")
    if key in ("OMDOT", "EDOT") and model in (
        "ELL1",
        "ELL1H",
    ):  # TEMPO alone uses them, in place of EPS1DOT, EPS2DOT
        return (
            par.is_from_tempo2
            or par.is_from_pint
            or "EPS1DOT" in par
            or "EPS2DOT" in par
        )
    return any(
        model.startswith(name) and key in terms.split()
        for name, terms in _NOT_IN_FORMULA.items()
    )


def _largest_delay_s(par: ParTerms, key: str, orbit: dict[str, float]) -> float:
    """A bound on the delay that a term causes at any time from 2000 to 2040. Infinite if we know of none."""
    epochs = [
        orbit.get("TASC"),
        orbit.get("T0"),
        par.number("POSEPOCH"),
        par.number("PEPOCH"),
    ]
    span_s = DAY_S * max(
        (abs(mjd - epoch) for mjd in _DATA_MJD for epoch in epochs if epoch),
        default=math.inf,
    )
    span_yr, light_au_s = span_s / JULIAN_YEAR_S, AU_M / SPEED_OF_LIGHT_M_PER_S
    motion_rad = (
        erfa.DMAS2R
        * span_yr
        * math.hypot(*map(par.number, ("PMRA", "PMDEC", "PMELONG", "PMELAT")))
    )
    delays_per_unit_s = {
        "PMRV": light_au_s * motion_rad * erfa.DMAS2R * span_yr,
        "DSHK": KILOPARSEC_M / SPEED_OF_LIGHT_M_PER_S * motion_rad**2 / 2,
        **dict.fromkeys(
            ("PMRA2", "PMDEC2", "PMELONG2", "PMELAT2"),
            light_au_s * erfa.DMAS2R * span_yr**2,
        ),
    }
    if orbit:
        size_s, orbits = (
            abs(orbit["A1"]),
            span_s * (orbit.get("FB0") or 1 / (orbit["PB"] * DAY_S)),
        )
        # Turning the periastron turns the whole of an eccentric model's orbit, but only ELL1's small terms.
        turned_s = (
            2
            * size_s
            * (math.hypot(orbit["EPS1"], orbit["EPS2"]) if "TASC" in orbit else 1)
        )
        delays_per_unit_s |= {
            **dict.fromkeys(("GAMMA", "A0", "B0"), 2.0),
            **dict.fromkeys(("ECC", "EPS1", "EPS2", "DR", "DTH"), 2 * size_s),
            **dict.fromkeys(("EDOT", "EPS1DOT", "EPS2DOT"), 2 * size_s * span_s),
            **dict.fromkeys(("OMDOT", "XOMDOT"), turned_s * math.radians(span_yr)),
            "OM2DOT": turned_s * span_s**2,
            "XPBDOT": math.pi * size_s * orbits * orbits,
            "M2": 30
            * SUN_MASS_S,  # the Shapiro delay of an orbit within 0.05° of edge-on
        }
    if (
        key not in delays_per_unit_s
        or standard_number(par.terms[key].fields[0]) is None
    ):
        return math.inf
    return abs(float(par.scaled(key))) * delays_per_unit_s[key]


def why_harmless(
    par: ParTerms, term: Term, orbit_terms: list[Term], f0_hz: float
) -> str | None:
    """Why the phase is right without ``term``, if it is. ``orbit_terms`` are the ones that PINT gets."""
    model = orbit_terms[0].fields[0] if orbit_terms else ""
    if _fit_ignored(par, term.key, model):
        return "the program that fitted this model leaves it out too"
    orbit = {
        one.key: float(number)
        for one in orbit_terms
        if (number := standard_number(one.fields[0]))
    }
    orbit = orbit if "A1" in orbit and (orbit.get("PB") or orbit.get("FB0")) else {}
    if 2 * f0_hz * _largest_delay_s(par, term.key, orbit) < NEGLIGIBLE_CYCLES:
        return f"it cannot move the signal's phase by {NEGLIGIBLE_CYCLES} cycles"
    return None
