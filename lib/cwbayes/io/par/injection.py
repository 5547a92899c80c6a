"""The signal that a par file says was injected, in either of LALSuite's two forms.

One form gives H0 and PHI0. The other gives an amplitude and a phase for each harmonic:
C21 and PHI21 at the rotation frequency, and C22 and PHI22 at twice that frequency.
"""

import math

from cwbayes.errors import warn
from cwbayes.io.par import keys
from cwbayes.io.par.terms import ParTerms
from cwbayes.model.clock import mjd_to_gps
from cwbayes.model.constants import DAY_S
from cwbayes.model.pulsar import FirstHarmonic, Signal
from cwbayes.model.transient import SHAPES, Transient

# Two forms of one quantity may differ by this much, as each may have been rounded.
_TOLERANCE = 1e-2


def read_first_harmonic(par: ParTerms) -> FirstHarmonic | None:
    """Return the signal at the rotation frequency, if the file has one."""
    if not par.number("C21"):
        return None
    c21, phi21 = _amplitude_and_phase(par, "C21", "PHI21")
    return FirstHarmonic(c21, phi21)


def read_injection(par: ParTerms) -> Signal | None:
    """Return the signal at twice the rotation frequency, if the file has one.

    A file with C21 alone gives a signal whose h0 is zero, to hold the orientation.
    """
    h0 = par.within("H0", 0, math.inf, "a positive amplitude")
    # PHI0 is a rotational phase, and φ0 the wave's. LALSuite prefers a non-zero PHI22.
    phi0 = par.number("PHI22") or 2 * par.number("PHI0")

    c22, phi22 = _amplitude_and_phase(par, "C22", "PHI22")
    if c22 and not h0:
        h0 = 2 * c22
        phi0 = (phi22 + math.pi) % (2 * math.pi)
    elif c22 and not math.isclose(2 * c22, h0, rel_tol=_TOLERANCE):
        warn(
            f"{par.place_of('C22')}: C22 is not half of H0, and is ignored. "
            "Keep one of the two."
        )

    if not h0:
        _warn_of_other_amplitudes(par)
        if not par.number("C21"):
            return None
    return Signal(h0, _cosiota(par), par.number("PSI"), phi0)


def read_transient(par: ParTerms) -> Transient | None:
    """Return the injection's transient, if the file has one. Its times are in days."""
    shape_key, start_key, tau_key = keys.TRANSIENT
    given = [key for key in keys.TRANSIENT if key in par]
    if not given or par.word(shape_key) == "NONE":
        return None
    if missing := [key for key in keys.TRANSIENT if key not in par]:
        warn(
            f"{par.place_of(given[0])}: {given[0]} is ignored, because {missing[0]} is "
            "missing. A transient needs its shape, start and duration."
        )
        return None

    shape = str(par.word(shape_key)).lower()
    if shape not in SHAPES:
        raise par.error(shape_key, "is not a known window. Give RECT or EXP")
    start_mjd = par.within(start_key, 44_244, 100_000, "an MJD")
    tau_days = par.within(tau_key, 1e-9, 1e5, "a positive number of days")
    return Transient(shape, mjd_to_gps(start_mjd), tau_days * DAY_S)


def _amplitude_and_phase(
    par: ParTerms, amplitude_key: str, phase_key: str
) -> tuple[float, float]:
    """Read a harmonic. A negative amplitude becomes half a turn of the phase."""
    amplitude = par.number(amplitude_key)
    phase_rad = par.number(phase_key)
    if amplitude < 0:
        phase_rad += math.pi
    return abs(amplitude), phase_rad


def _cosiota(par: ParTerms) -> float:
    """Return COSIOTA, or else the cosine of IOTA. If both are given they must agree."""
    cosiota = par.within("COSIOTA", -1, 1, "a cosine")
    if "IOTA" not in par:
        return cosiota

    from_iota = math.cos(par.number("IOTA"))
    if "COSIOTA" not in par:
        return from_iota
    if abs(from_iota - cosiota) > _TOLERANCE:
        raise par.conflict("IOTA", "contradicts", "COSIOTA")
    return cosiota


def _warn_of_other_amplitudes(par: ParTerms) -> None:
    """Warn of the first amplitude that is given in a form that we do not read."""
    for key in par.terms:
        if keys.AMPLITUDES.fullmatch(key) and not par.is_zero(key):
            warn(
                f"{par.place_of(key)}: {key} is ignored. "
                "To mark an injection, give its H0."
            )
            return
