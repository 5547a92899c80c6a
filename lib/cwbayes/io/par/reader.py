"""Reading par files from TEMPO, TEMPO2, PINT, psrcat, psrqpy and LALSuite."""

import math
import re
from fractions import Fraction
from pathlib import Path

import erfa

from cwbayes.errors import noting_warnings, quoted
from cwbayes.io.par import keys
from cwbayes.io.par.injection import (
    read_first_harmonic,
    read_injection,
    read_transient,
)
from cwbayes.io.par.phase_terms import read_phase_terms
from cwbayes.io.par.position import (
    Position,
    astrometry_terms,
    read_position,
    read_proper_motion,
)
from cwbayes.io.par.spin import read_spin
from cwbayes.io.par.star import (
    read_distance_kpc,
    read_intrinsic_f1,
    read_total_motion_mas_per_yr,
)
from cwbayes.io.par.terms import TEMPO2_EPHVER, ParTerms
from cwbayes.io.par.uncertainty import read_uncertainties
from cwbayes.io.source import FilePath
from cwbayes.io.text import read_text
from cwbayes.model.pulsar import Pulsar, Term, TimingSolution

# An epoch outside the years 1900 to 2132 is taken not to be an MJD.
_EARLIEST_MJD = 15_000
_LATEST_MJD = 100_000

# The ways in which timing programs turn a switch on.
_YES = ("Y", "YES", "1", "-1", "T", "TRUE")

_MAX_NAME_CHARS = 200


def read_par(path: FilePath) -> Pulsar:
    """Read a pulsar from a par file.

    A par file holds a timing solution: the position, spin and orbit that radio
    astronomers have fitted to the pulses. Files from TEMPO, TEMPO2, PINT, psrcat,
    psrqpy and LALSuite are read, in any letter case.

    Parameters
    ----------
    path : str or path-like
        The par file.

    Returns
    -------
    Pulsar
        The pulsar, with its timing solution. If the file describes a signal, as by
        ``H0``, that signal becomes its ``injection`` and ``first_harmonic``.

    Raises
    ------
    InputError
        If the file cannot be read, lacks a position or a spin, or has a value that is
        impossible or contradicts another.

    Warns
    -----
    CWBayesWarning
        If a key is unknown, or a term cannot be honoured. Where such a term matters,
        the pulsar still serves for `infer`, but `PhaseModel` refuses it.

    Examples
    --------
    >>> import cwbayes
    >>> pulsar = cwbayes.read_par("examples/example.par")
    >>> pulsar.name, pulsar.f0_hz
    ('EXAMPLE', 45.678901234)
    >>> pulsar.injection
    Signal(h0=4e-24, cosiota=0.3, psi=0.2, phi0=2.0)
    """
    return parse_par(read_text(path), str(path))


def parse_par(text: str, source: str = "<par text>") -> Pulsar:
    """Read a pulsar from the text of a par file, as `read_par` does from the file.

    Parameters
    ----------
    text : str
        The lines of a par file, each with a key and a value.
    source : str, default "<par text>"
        How messages refer to the text. Without its folder and extension, it also names
        a pulsar that the text does not name.

    Returns
    -------
    Pulsar
        The pulsar, with its timing solution and any injected signal.

    Raises
    ------
    InputError
        If the text lacks a position or a spin, or has a value that is impossible or
        contradicts another.

    Examples
    --------
    >>> import cwbayes
    >>> text = '''
    ... PSRJ    J0600+3000
    ... RAJ     06:00:00.000
    ... DECJ    +30:00:00.00
    ... P0      0.04
    ... PEPOCH  57200
    ... '''
    >>> pulsar = cwbayes.parse_par(text)
    >>> pulsar.name, pulsar.f0_hz, round(pulsar.dec_rad, 4)
    ('J0600+3000', 25.0, 0.5236)
    """
    with noting_warnings() as noted:
        par = ParTerms(text, source)
        position = read_position(par)
        timing = _timing_solution(par, position)
        par.warn_of_unknown_keys()
        injection = read_injection(par)
        transient = read_transient(par)

    name, *aliases = _names(par)
    ra_rad, dec_rad = erfa.c2s(position.direction)
    f0_hz = float(timing.spin[0])
    f1_hz_per_s = float(timing.spin[1]) if len(timing.spin) > 1 else 0.0
    distance = read_distance_kpc(par, timing.uncertainties)
    return Pulsar(
        name=name,
        ra_rad=float(erfa.anp(ra_rad)),
        dec_rad=float(dec_rad),
        f0_hz=f0_hz,
        f1_hz_per_s=f1_hz_per_s,
        distance_kpc=distance.value if distance else None,
        injection=injection,
        timing=timing,
        aliases=tuple(aliases),
        par_text=text,
        source=source,
        first_harmonic=read_first_harmonic(par),
        stated_distance_kpc=distance,
        stated_intrinsic_f1=read_intrinsic_f1(par, f0_hz, f1_hz_per_s),
        total_motion_mas_per_yr=read_total_motion_mas_per_yr(par),
        warnings=tuple(noted),
        transient=transient,
    )


def _names(par: ParTerms) -> list[str]:
    """Return the pulsar's names, the preferred one first, or else the file's name."""
    names = []
    for key in keys.NAMES:
        if key not in par:
            continue
        words = par.terms[key].fields
        # psrcat puts a reference after a catalogue name. Other names may have spaces.
        is_catalogue_name = re.match(r"[JB]?\d{4}[+-]\d", words[0])
        name = words[0] if is_catalogue_name else " ".join(words)
        names.append(name[:_MAX_NAME_CHARS])
    return names or [Path(par.source).stem]


def _timing_solution(par: ParTerms, position: Position) -> TimingSolution:
    spin = read_spin(par)
    f0_hz = float(spin[0])
    phase_terms = read_phase_terms(par, f0_hz)
    return TimingSolution(
        spin=spin,
        spin_epoch_mjd=_spin_epoch_mjd(par),
        position_epoch_mjd=_position_epoch_mjd(par),
        proper_motion_mas_per_yr=read_proper_motion(par, position),
        parallax_mas=par.within("PX", -1e3, 1e3, "milliarcseconds"),
        units=_time_scale(par),
        ephemeris=_ephemeris(par),
        ephemeris_line=par.terms["EPHEM"].line if "EPHEM" in par else None,
        planet_shapiro=par.word("PLANET_SHAPIRO") in _YES,
        valid_mjd=(par.number("START") or -math.inf, par.number("FINISH") or math.inf),
        astrometry_terms=astrometry_terms(par, position),
        pint_terms=phase_terms.for_pint,
        unsupported_terms=phase_terms.unsupported,
        absorbed_shapiro=_has_tempo2_ell1h(par, phase_terms.for_pint),
        uncertainties=read_uncertainties(par, f0_hz),
        stated_terms=par.terms,
    )


def _spin_epoch_mjd(par: ParTerms) -> Fraction | None:
    key = "PEPOCH" if "PEPOCH" in par else "EPOCH"
    if key not in par:
        return None
    par.within(key, _EARLIEST_MJD, _LATEST_MJD, "an MJD")
    return par.exact(key)


def _position_epoch_mjd(par: ParTerms) -> float | None:
    """Return POSEPOCH. A value of zero counts as none."""
    if not par.number("POSEPOCH"):
        return None
    return par.within("POSEPOCH", _EARLIEST_MJD, _LATEST_MJD, "an MJD")


def _time_scale(par: ParTerms) -> str | None:
    """Return "TDB" or "TCB", as the file states or implies, or None if it does not."""
    units = par.word("UNITS")
    if units in ("TCB", "SI"):
        if "TEMPO1" in par:
            raise par.conflict("UNITS", "contradicts", "TEMPO1")
        return "TCB"
    if units not in (None, "TDB"):
        raise par.error("UNITS", f"is {quoted(units)}. Give TDB or TCB")

    # TEMPO1 is TEMPO2's switch to TEMPO's conventions, whatever EPHVER says.
    if units == "TDB" or "TEMPO1" in par:
        return "TDB"
    if "EPHVER" in par:
        return "TDB" if par.number("EPHVER") < TEMPO2_EPHVER else "TCB"
    return None


def _ephemeris(par: ParTerms) -> str | None:
    """Return the ephemeris's name: DE421 also for DE421.1950.2050 or de421.bsp."""
    name = par.word("EPHEM")
    if name is None:
        return None
    return re.sub(r"^(DE\d+)\..*", r"\1", name)


def _has_tempo2_ell1h(par: ParTerms, pint_terms: tuple[Term, ...]) -> bool:
    """Tell whether TEMPO2 fitted an ELL1H orbit, whose Shapiro delay is not PINT's."""
    used = {term.key for term in pint_terms}
    return par.is_from_tempo2 and "TASC" in used and ("STIGMA" in used or "H4" in used)
