"""Par files from TEMPO, TEMPO2, PINT, psrcat and LALSuite."""

import math
import re
from fractions import Fraction
from pathlib import Path

import erfa

from cwbayes.errors import InputError, quoted
from cwbayes.io.par import keys
from cwbayes.io.par.injection import read_first_harmonic, read_injection
from cwbayes.io.par.phase_terms import read_phase_terms
from cwbayes.io.par.position import (
    Position,
    astrometry_terms,
    read_position,
    read_proper_motion,
)
from cwbayes.io.par.star import read_distance_kpc, read_intrinsic_f1
from cwbayes.io.par.terms import ParTerms
from cwbayes.io.par.uncertainty import read_uncertainties
from cwbayes.io.source import FilePath
from cwbayes.io.text import read_text
from cwbayes.model.pulsar import Pulsar, Term, TimingSolution

_MJD = (15_000, 100_000, "an MJD")
_YES = ("Y", "YES", "1", "-1", "T", "TRUE")


def _p1_unit(par: ParTerms) -> float:
    return float(par.period_rate("P1") / par.exact("P1")) if par.number("P1") else 1.0


def _spin(par: ParTerms) -> tuple[Fraction, ...]:
    spin = {
        int(key[1:]): par.exact(key)
        for key in par.terms
        if re.fullmatch(r"F\d+", key) and keys.OWN.fullmatch(key)
    }
    par.within("F0", 1e-5, 1e4, "the rotation frequency in Hz")
    for order in spin.keys() - {
        0
    }:  # a number that has lost its exponent is far too large
        bound = 1e-4 if order == 1 else 1e-10
        par.within(
            f"F{order}",
            -bound,
            bound,
            "it in Hz and seconds, and check that the file is not truncated",
        )
    if "P0" in par:
        par.within("P0", 1e-4, 1e5, "the period in seconds")
        period = par.exact("P0")
        if 0 in spin:
            slack = (
                2 * (par.resolution("P0") / period + par.resolution("F0") * period)
                + 1e-14
            )
            if abs(spin[0] * period - 1) > slack:
                raise par.error(
                    "P0",
                    f"is not the inverse of F0 (line {par.terms['F0'].line}). Keep one of the two",
                )
        spin.setdefault(0, 1 / period)
    elif 0 not in spin:
        raise InputError(
            f"{par.source}: there is no spin frequency (F0 or P0). Check that it is a whole par file."
        )
    rate = par.period_rate("P1")
    if "P1" in par:
        rate_step = par.resolution("P1") * _p1_unit(par)
        implied = -rate * spin[0] ** 2
        if abs(implied) > 1e-4:
            raise par.error(
                "P1",
                "is too large. Give it in s/s, and check that the file is not truncated",
            )
        if (
            1 in spin
            and abs(spin[1] - implied)
            > 2 * (rate_step * spin[0] ** 2 + par.resolution("F1")) + abs(implied) / 1e3
        ):
            raise par.error(
                "P1",
                f"contradicts F1 (line {par.terms['F1'].line}). Keep one of the two",
            )
        spin.setdefault(1, implied)
    if "P2" in par:
        par.within("P2", -1e-10, 1e-10, "it in s/s²")
        spin.setdefault(2, 2 * rate**2 * spin[0] ** 3 - par.exact("P2") * spin[0] ** 2)
    return tuple(spin.get(order, Fraction(0)) for order in range(max(spin) + 1))


def _units(par: ParTerms) -> str | None:
    units = par.word("UNITS")
    if "TEMPO1" in par:  # TEMPO2's switch to TEMPO's conventions, whatever EPHVER says
        if units in ("TCB", "SI"):
            raise par.error(
                "UNITS",
                f"contradicts TEMPO1 (line {par.terms['TEMPO1'].line}). Keep one of the two",
            )
        units = units or "TDB"
    if units is None:
        return (
            None
            if "EPHVER" not in par
            else "TDB"
            if par.number("EPHVER") < 5
            else "TCB"
        )
    if units not in ("TDB", "TCB", "SI"):
        raise par.error("UNITS", f"is {quoted(units)}. Give TDB or TCB")
    return "TDB" if units == "TDB" else "TCB"


def _ephemeris(par: ParTerms) -> str | None:
    """DE421, also where it is named by its file: DE421.1950.2050 or de421.bsp."""
    name = par.word("EPHEM")
    return name and re.sub(r"^(DE\d+)\..*", r"\1", name)


def _uncertainties(par: ParTerms, f0_hz: float) -> dict[str, float]:
    """Those in the file, and those of F0 and F1 where it gives periods instead."""
    sigmas = read_uncertainties(par)
    for period, frequency, unit in (("P0", "F0", 1.0), ("P1", "F1", _p1_unit(par))):
        if period in sigmas and frequency not in par:
            sigmas[frequency] = sigmas[period] * unit * f0_hz**2
    return sigmas


def _timing(par: ParTerms, position: Position) -> TimingSolution:
    epoch = "PEPOCH" if "PEPOCH" in par else "EPOCH"
    spin = _spin(par)
    for_pint, unsupported = read_phase_terms(par, float(spin[0]))
    used = {term.key for term in for_pint}
    return TimingSolution(
        spin=spin,
        spin_epoch_mjd=par.exact(epoch) if par.within(epoch, *_MJD) else None,
        position_epoch_mjd=par.within("POSEPOCH", *_MJD)
        if par.number("POSEPOCH")
        else None,
        proper_motion_mas_per_yr=read_proper_motion(par, position),
        parallax_mas=par.within("PX", -1e3, 1e3, "milliarcseconds"),
        units=_units(par),
        ephemeris=_ephemeris(par),
        ephemeris_line=par.terms["EPHEM"].line if "EPHEM" in par else None,
        planet_shapiro=par.word("PLANET_SHAPIRO") in _YES,
        valid_mjd=(par.number("START") or -math.inf, par.number("FINISH") or math.inf),
        astrometry_terms=astrometry_terms(par, position),
        pint_terms=for_pint,
        unsupported_terms=unsupported,
        absorbed_shapiro=par.is_from_tempo2
        and "TASC" in used
        and not used.isdisjoint({"STIGMA", "H4"}),
        uncertainties=_uncertainties(par, float(spin[0])),
    )


def _name(term: Term) -> str:
    """A catalogue designation without the reference that psrcat puts after it, or else all the words."""
    return (
        term.fields[0]
        if re.match(r"[JB]?\d{4}[+-]\d", term.fields[0])
        else " ".join(term.fields)
    )[:200]


def parse_par(text: str, source: str = "<par text>") -> Pulsar:
    """The pulsar that the text of a par file describes. ``source`` names it in messages."""
    par = ParTerms(text, source)
    position = read_position(par)
    timing = _timing(par, position)
    par.warn_of_unknown_keys()
    names = [_name(par.terms[key]) for key in keys.NAMES if key in par] or [
        Path(source).stem
    ]
    ra_rad, dec_rad = erfa.c2s(position.direction)
    f0_hz, f1_hz_per_s = map(float, (*timing.spin, 0)[:2])
    distance = read_distance_kpc(par, timing.uncertainties)
    return Pulsar(
        name=names[0],
        ra_rad=float(erfa.anp(ra_rad)),
        dec_rad=float(dec_rad),
        f0_hz=f0_hz,
        f1_hz_per_s=f1_hz_per_s,
        distance_kpc=distance.value if distance else None,
        injection=read_injection(par),
        timing=timing,
        aliases=tuple(names[1:]),
        par_text=text,
        source=source,
        first_harmonic=read_first_harmonic(par),
        stated_distance_kpc=distance,
        stated_intrinsic_f1=read_intrinsic_f1(par, f0_hz, f1_hz_per_s),
    )


def read_par(path: FilePath) -> Pulsar:
    """Read a timing solution. A signal's parameters in it become ``injection`` and ``first_harmonic``."""
    return parse_par(read_text(path), str(path))
