"""A par file's spin, given as frequencies (F0, F1, ...) or as periods (P0, P1, P2)."""

import re
from fractions import Fraction

from cwbayes.errors import InputError
from cwbayes.io.par import keys
from cwbayes.io.par.terms import ParTerms

# A number that has lost its exponent, in a truncated file, is far beyond these bounds.
MAX_F1_HZ_PER_S = 1e-4
_MAX_HIGHER_DERIVATIVE = 1e-10

# The relative differences allowed between a frequency's term and a period's, beyond
# the rounding of their last digits.
_F0_TOLERANCE = 1e-14
_F1_TOLERANCE = 1e-3


def read_spin(par: ParTerms) -> tuple[Fraction, ...]:
    """Return F0, F1, ... in Hz, Hz/s, ..., with zero for a term that is skipped.

    Periods are converted. A term given in both forms must agree, and the frequency's
    form is used.
    """
    spin = _frequency_terms(par)

    if "P0" in par:
        spin[0] = _f0_given_p0(par, spin.get(0))
    elif 0 not in spin:
        raise InputError(
            f"{par.source}: there is no spin frequency (F0 or P0). "
            "Check that it is a whole par file."
        )
    f0_hz = spin[0]

    if "P1" in par:
        spin[1] = _f1_given_p1(par, f0_hz, spin.get(1))
    if "P2" in par:
        par.within("P2", -_MAX_HIGHER_DERIVATIVE, _MAX_HIGHER_DERIVATIVE, "it in s/s²")
        f2 = 2 * par.period_rate("P1") ** 2 * f0_hz**3 - par.exact("P2") * f0_hz**2
        spin.setdefault(2, f2)

    return tuple(spin.get(order, Fraction(0)) for order in range(max(spin) + 1))


def p1_unit(par: ParTerms) -> float:
    """Return the unit in which the file writes P1, in s/s: either 1 or 1e-15."""
    if not par.number("P1"):
        return 1.0
    return float(par.period_rate("P1") / par.exact("P1"))


def _frequency_terms(par: ParTerms) -> dict[int, Fraction]:
    """Return each Fn in the file by its order n, after checking its size."""
    spin = {}
    for key in par.terms:
        if re.fullmatch(r"F\d+", key) and keys.OWN.fullmatch(key):
            spin[int(key.removeprefix("F"))] = par.exact(key)

    par.within("F0", 1e-5, 1e4, "the rotation frequency in Hz")
    for order in spin.keys() - {0}:
        bound = MAX_F1_HZ_PER_S if order == 1 else _MAX_HIGHER_DERIVATIVE
        meaning = "it in Hz and seconds, and check that the file is not truncated"
        par.within(f"F{order}", -bound, bound, meaning)
    return spin


def _f0_given_p0(par: ParTerms, stated_hz: Fraction | None) -> Fraction:
    """Return the stated F0 if it agrees with P0, or 1/P0 if none is stated."""
    par.within("P0", 1e-4, 1e5, "the period in seconds")
    period_s = par.exact("P0")
    if stated_hz is None:
        return 1 / period_s

    rounding = par.resolution("P0") / period_s + par.resolution("F0") * period_s
    if abs(stated_hz * period_s - 1) > 2 * rounding + _F0_TOLERANCE:
        raise par.conflict("P0", "is not the inverse of", "F0")
    return stated_hz


def _f1_given_p1(
    par: ParTerms, f0_hz: Fraction, stated_hz_per_s: Fraction | None
) -> Fraction:
    """Return the stated F1 if it agrees with P1, or -P1 F0² if none is stated."""
    implied_hz_per_s = -par.period_rate("P1") * f0_hz**2
    if abs(implied_hz_per_s) > MAX_F1_HZ_PER_S:
        raise par.error(
            "P1",
            "is too large. Give it in s/s, and check that the file is not truncated",
        )
    if stated_hz_per_s is None:
        return implied_hz_per_s

    p1_resolution = par.resolution("P1") * p1_unit(par)
    rounding_hz_per_s = p1_resolution * f0_hz**2 + par.resolution("F1")
    allowed_hz_per_s = 2 * rounding_hz_per_s + _F1_TOLERANCE * abs(implied_hz_per_s)
    if abs(stated_hz_per_s - implied_hz_per_s) > allowed_hz_per_s:
        raise par.conflict("P1", "contradicts", "F1")
    return stated_hz_per_s
