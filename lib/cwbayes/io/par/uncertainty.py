"""The uncertainties in a par file, which its possible authors write differently.

TEMPO, TEMPO2 and PINT write a fit flag and then the uncertainty, and may omit either::

    F0  29.66  1  0.03

psrcat, for the ATNF catalogue, writes it in units of the last digit, then a reference::

    F0  29.66  3  abc+20

A paper's table puts that number in parentheses::

    F0  29.66(3)
"""

import re
from decimal import Decimal

from cwbayes.io.par import keys
from cwbayes.io.par.spin import p1_unit
from cwbayes.io.par.terms import LARGEST_NUMBER, ParTerms
from cwbayes.io.text import standard_number
from cwbayes.model.pulsar import Term

_FIT_FLAGS = ("0", "1", "2")
_WHOLE_NUMBER = re.compile(r"[0-9]{1,9}")
_IN_PARENTHESES = re.compile(r"\(([0-9]{1,9})\)")

# psrcat's code for a paper, such as hlk+04 or snt97.
_REFERENCE = re.compile(r"[a-z]{1,8}\+?\d\d[a-z]?(,.*)?", re.IGNORECASE)


def read_uncertainties(par: ParTerms, f0_hz: float) -> dict[str, float]:
    """Return one standard deviation for each key that has one.

    Each is in the units of the file's value. Where the file gives P0 or P1 in place of
    F0 or F1, the result also has the uncertainty of that frequency term.
    """
    terms = [
        term
        for term in par.terms.values()
        if term.key not in keys.NAMES and not keys.PAIRS.fullmatch(term.key)
    ]
    # psrqpy writes plain uncertainties, and no fit flags.
    has_fit_flags = not par.is_from_psrqpy
    in_last_digit = not par.is_from_psrqpy and any(map(_is_from_psrcat, terms))

    sigmas = {}
    for term in terms:
        sigma = float(_one_sigma(term, in_last_digit, has_fit_flags))
        if 0 < sigma < float(LARGEST_NUMBER):
            sigmas[term.key] = sigma

    if "P0" in sigmas and "F0" not in par:
        sigmas["F0"] = sigmas["P0"] * f0_hz**2
    if "P1" in sigmas and "F1" not in par:
        sigmas["F1"] = sigmas["P1"] * p1_unit(par) * f0_hz**2
    return sigmas


def _is_from_psrcat(term: Term) -> bool:
    """Tell whether a line is in a form that only psrcat writes.

    Such a line ends with a reference, or follows a value that has decimals with a whole
    number that cannot be a fit flag.
    """
    value, *rest = term.fields
    if rest and _REFERENCE.fullmatch(rest[-1]):
        return True
    return (
        len(rest) == 1
        and "." in value
        and rest[0] not in _FIT_FLAGS
        and bool(_WHOLE_NUMBER.fullmatch(rest[0]))
    )


def _one_sigma(term: Term, in_last_digit: bool, has_fit_flags: bool) -> Decimal:
    """Return a term's uncertainty, or zero if it has none.

    ``in_last_digit`` says that a lone whole number counts units of the last digit.
    """
    value, *rest = term.fields
    unit = 1
    if term.key in ("RAJ", "DECJ"):
        # The result is in seconds, also where the angle stops at minutes or degrees.
        *leading_parts, value = value.split(":")
        unit = 60 ** max(0, 2 - len(leading_parts))

    written = standard_number(value)
    if written is None or not rest:
        return Decimal(0)
    last_digit_exponent = int(Decimal(written).as_tuple().exponent)

    in_parentheses = _IN_PARENTHESES.fullmatch(rest[-1])
    if in_parentheses:
        return unit * Decimal(in_parentheses[1]).scaleb(last_digit_exponent)

    numbers = [number for number in map(standard_number, rest[:2]) if number]
    if in_last_digit and len(numbers) == 1 and _WHOLE_NUMBER.fullmatch(numbers[0]):
        return unit * Decimal(numbers[0]).scaleb(last_digit_exponent)

    if has_fit_flags and rest[0] in _FIT_FLAGS:
        numbers = numbers[1:]
    return unit * abs(Decimal(numbers[0])) if numbers else Decimal(0)
