"""The signal that a par file says was injected, in either of LALSuite's two forms."""

import math

from cwbayes.errors import place, warn
from cwbayes.io.par import keys
from cwbayes.io.par.terms import ParTerms
from cwbayes.model.pulsar import FirstHarmonic, Signal


def _amplitude_and_phase(
    par: ParTerms, amplitude: str, phase: str
) -> tuple[float, float]:
    """A negative amplitude is half a turn of the phase."""
    return abs(par.number(amplitude)), par.number(phase) + math.pi * (
        par.number(amplitude) < 0
    )


def _cosiota(par: ParTerms) -> float:
    cosiota = par.within("COSIOTA", -1, 1, "a cosine")
    if "IOTA" not in par:
        return cosiota
    if "COSIOTA" in par and abs(math.cos(par.number("IOTA")) - cosiota) > 1e-2:
        raise par.error(
            "IOTA",
            f"contradicts COSIOTA (line {par.terms['COSIOTA'].line}). Keep one of the two",
        )
    return cosiota if "COSIOTA" in par else math.cos(par.number("IOTA"))


def read_first_harmonic(par: ParTerms) -> FirstHarmonic | None:
    return (
        FirstHarmonic(*_amplitude_and_phase(par, "C21", "PHI21"))
        if par.number("C21")
        else None
    )


def read_injection(par: ParTerms) -> Signal | None:
    """The signal at twice the rotation frequency. With C21 alone its h0 is zero, and it holds the orientation."""
    h0, phi0 = (
        par.within("H0", 0, math.inf, "a positive amplitude"),
        2 * par.number("PHI0"),
    )  # PHI0 is rotational
    c22, phi22 = _amplitude_and_phase(par, "C22", "PHI22")
    if c22 and not h0:
        h0, phi0 = 2 * c22, (phi22 + math.pi) % (2 * math.pi)
    elif c22 and not math.isclose(2 * c22, h0, rel_tol=1e-2):
        warn(
            f"{place(par.source, par.terms['C22'].line)}: C22 is not half of H0, and is ignored. Keep one of the two."
        )
    if not h0:
        for key in [
            key
            for key in par.terms
            if keys.AMPLITUDES.fullmatch(key) and not par.is_zero(key)
        ][:1]:
            warn(
                f"{place(par.source, par.terms[key].line)}: {key} is ignored. To mark an injection, give its H0."
            )
    return (
        Signal(h0, _cosiota(par), par.number("PSI"), phi0)
        if h0 or par.number("C21")
        else None
    )
