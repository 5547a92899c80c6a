"""Par files from TEMPO, TEMPO2, PINT, psrcat and LALSuite."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import erfa

from cwbayes.errors import InputError, place, quoted, warn
from cwbayes.io import par_keys as keys
from cwbayes.io.par_position import Position, read_position, read_proper_motion
from cwbayes.io.par_terms import ParTerms
from cwbayes.io.source import FilePath
from cwbayes.io.text import read_text, standard_number
from cwbayes.model.pulsar import Pulsar, Signal, Term, TimingSolution

_MJD = (15_000, 100_000, "an MJD")
_MODEL_NAMES = {"ELL1K": "ELL1k", "BT_PIECEWISE": "BT_piecewise", "BTX": "BT"}  # PINT's BT takes BTX's FBn
_YES = ("Y", "YES", "1", "-1", "T", "TRUE")


def _spin(par: ParTerms) -> tuple[Fraction, ...]:
    spin = {int(key[1:]): par.exact(key) for key in par.terms if re.fullmatch(r"F\d+", key) and keys.OWN.fullmatch(key)}
    if "P0" in par:
        par.within("P0", 1e-4, 1e5, "the period in seconds")
        period, rate = par.exact("P0"), par.exact("P1")
        if abs(rate) > 1e-8:  # no star slows that fast: TEMPO writes P1 in units of 1e-15
            rate /= 10**15
        if 0 in spin:
            slack = 2 * (par.resolution("P0") / period + par.resolution("F0") * period) + 1e-14
            if abs(spin[0] * period - 1) > slack:
                raise par.error("P0", f"is not the inverse of F0 (line {par.terms['F0'].line}). Keep one of the two")
        spin = {0: 1 / period, 1: -rate / period**2} | spin
        if "P2" in par:
            spin.setdefault(2, 2 * rate**2 / period**3 - par.exact("P2") / period**2)
    elif 0 not in spin:
        raise InputError(f"{par.source}: there is no spin frequency (F0 or P0). Check that it is a whole par file.")
    elif "P1" in par:
        rate = par.exact("P1")
        spin.setdefault(1, -(rate / 10**15 if abs(rate) > 1e-8 else rate) * spin[0] ** 2)
    par.within("F0", 1e-5, 1e4, "the rotation frequency in Hz")
    par.within("F1", -1e-4, 1e-4, "Hz/s, and check that the file is not truncated")
    return tuple(spin.get(order, Fraction(0)) for order in range(max(spin) + 1))


def _units(par: ParTerms) -> str | None:
    units = par.word("UNITS")
    if units is None:
        return None if "EPHVER" not in par else "TDB" if par.number("EPHVER") < 5 else "TCB"
    if units not in ("TDB", "TCB", "SI"):
        raise par.error("UNITS", f"is {quoted(units)}. Give TDB or TCB")
    return "TDB" if units == "TDB" else "TCB"


def _standard_term(par: ParTerms, term: Term) -> Term:
    """A term as PINT gets it: its values alone, in plain units."""
    if keys.WORDS.fullmatch(term.key):
        word = term.fields[0].upper()
        return term._replace(fields=(_MODEL_NAMES.get(word, word),))
    values = [par.decimal(term.key, field) for field in range(2 if keys.PAIRS.fullmatch(term.key) else 1)]
    if keys.SCALED.fullmatch(term.key) and abs(values[0]) > Decimal("1e-7"):
        values[0] = values[0].scaleb(-12)
    return term._replace(fields=tuple(f"{value:f}" if abs(value) > 1e-3 else f"{value:e}" for value in values))


def _is_zero(term: Term) -> bool:
    return float(standard_number(term.fields[0]) or 1) == 0


def _phase_terms(par: ParTerms) -> tuple[tuple[Term, ...], tuple[Term, ...]]:
    """The terms for PINT, and those that affect the phase but cannot be honoured."""
    for_pint, unsupported = [], []
    has_orbit = par.word("BINARY") not in (None, "NONE")
    for key, term in par.terms.items():
        if keys.OWN.fullmatch(key) or (key, par.word(key)) in (("SINI", "KIN"), ("BINARY", "NONE")):
            continue
        if keys.ORBIT.fullmatch(key) and has_orbit:
            # A rate or Shapiro term of zero is no term, and need not exist in the model named.
            if not (_is_zero(term) and re.search("DOT|GAMMA|M2|SINI|DR|DTH|[AB]0", key)):
                for_pint.append(_standard_term(par, term))
        elif keys.EXTRA_PHASE.fullmatch(key):
            for_pint.append(_standard_term(par, term))
        elif not _is_zero(term) and key != "EDOT":  # without an orbit, psrcat's EDOT is the spin-down power
            unsupported.append(
                term._replace(fields=(*term.fields[:1], *["without BINARY"] * bool(keys.ORBIT.fullmatch(key))))
            )
    return tuple(for_pint), tuple(unsupported)


def _astrometry_terms(par: ParTerms, position: Position) -> tuple[Term, ...]:
    ecliptic = position.keys[0] == "ELONG"
    numbers = ("PX", "POSEPOCH", *(("ELONG", "ELAT", "PMELONG", "PMELAT") if ecliptic else ("PMRA", "PMDEC")))
    words = ("ECL",) if ecliptic else ("RAJ", "DECJ")
    terms = [_standard_term(par, par.terms[key]) for key in numbers if key in par]
    return (*terms, *(par.terms[key]._replace(fields=(par.word(key) or "",)) for key in words if key in par))


def _timing(par: ParTerms, position: Position) -> TimingSolution:
    epoch = "PEPOCH" if "PEPOCH" in par else "EPOCH"
    for_pint, unsupported = _phase_terms(par)
    return TimingSolution(
        spin=_spin(par),
        spin_epoch_mjd=par.exact(epoch) if par.within(epoch, *_MJD) else None,
        position_epoch_mjd=par.within("POSEPOCH", *_MJD) if par.number("POSEPOCH") else None,
        proper_motion_mas_per_yr=read_proper_motion(par, position),
        parallax_mas=par.within("PX", -1e3, 1e3, "milliarcseconds"),
        units=_units(par),
        ephemeris=par.word("EPHEM"),
        ephemeris_line=par.terms["EPHEM"].line if "EPHEM" in par else None,
        planet_shapiro=par.word("PLANET_SHAPIRO") in _YES,
        valid_mjd=(par.number("START") or -math.inf, par.number("FINISH") or math.inf),
        astrometry_terms=_astrometry_terms(par, position),
        pint_terms=for_pint,
        unsupported_terms=unsupported,
    )


def _distance_kpc(par: ParTerms) -> float | None:
    """A stated distance, or else a parallax of at least three times its uncertainty."""
    stated = next((par.number(key) for key in keys.DISTANCES if par.number(key) > 0), None)
    parallax_mas = par.number("PX")
    return stated or (1 / parallax_mas if parallax_mas > 1e-6 and parallax_mas >= 3 * par.uncertainty("PX") else None)


def _injection(par: ParTerms) -> Signal | None:
    if not par.within("H0", 0, math.inf, "a positive amplitude"):
        return None
    cosiota = par.within("COSIOTA", -1, 1, "a cosine")
    if "IOTA" in par:
        if "COSIOTA" in par and abs(math.cos(par.number("IOTA")) - cosiota) > 1e-2:
            raise par.error("IOTA", f"contradicts COSIOTA (line {par.terms['COSIOTA'].line}). Keep one of the two")
        cosiota = cosiota if "COSIOTA" in par else math.cos(par.number("IOTA"))
    return Signal(par.number("H0"), cosiota, par.number("PSI"), 2 * par.number("PHI0"))  # PHI0 is rotational


def parse_par(text: str, source: str = "<par text>") -> Pulsar:
    """The pulsar that the text of a par file describes. ``source`` names it in messages."""
    par = ParTerms(text, source)
    position = read_position(par)
    timing = _timing(par, position)
    par.warn_of_unknown_keys()
    for term in timing.unsupported_terms[:10]:
        warn(f"{place(source, term.line)}: cwbayes cannot honour {term.key}, and will refuse to compute the phase.")
    names = [" ".join(par.terms[key].fields)[:200] for key in keys.NAMES if key in par] or [Path(source).stem]
    ra_rad, dec_rad = erfa.c2s(position.direction)
    return Pulsar(
        name=names[0],
        ra_rad=float(erfa.anp(ra_rad)),
        dec_rad=float(dec_rad),
        f0_hz=float(timing.spin[0]),
        f1_hz_per_s=float(timing.spin[1]) if len(timing.spin) > 1 else 0.0,
        distance_kpc=_distance_kpc(par),
        injection=_injection(par),
        timing=timing,
        aliases=tuple(names[1:]),
        par_text=text,
        source=source,
    )


def read_par(path: FilePath) -> Pulsar:
    """Read a timing solution. ``H0``, ``COSIOTA`` or ``IOTA``, ``PSI`` and ``PHI0`` become its ``injection``."""
    return parse_par(read_text(path), str(path))
