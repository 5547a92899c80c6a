"""The uncertainties in a par file, which timing programs and the ATNF catalogue write differently.

F0  29.66  1  0.03       TEMPO, TEMPO2 and PINT: a fit flag, then the uncertainty; either may be missing
F0  29.66  3  abc+20     psrcat's database: the uncertainty in the last digit, then a reference
F0  29.66(3)             a paper's table
"""

import re
from decimal import Decimal

from cwbayes.io.par import keys
from cwbayes.io.par.terms import ParTerms
from cwbayes.io.text import standard_number
from cwbayes.model.pulsar import Term

_FIT_FLAGS = ("0", "1", "2")
_DIGITS = re.compile(r"[0-9]{1,9}")
_REFERENCE = re.compile(
    r"[a-z]{1,8}\+?\d\d[a-z]?(,.*)?", re.IGNORECASE
)  # such as hlk+04 or snt97


def _is_from_psrcat(term: Term) -> bool:
    """Whether a line has a reference, or a whole number that no fit flag could be beside a value with decimals."""
    value, *rest = term.fields
    if rest and _REFERENCE.fullmatch(rest[-1]):
        return True
    return (
        len(rest) == 1
        and "." in value
        and rest[0] not in _FIT_FLAGS
        and bool(_DIGITS.fullmatch(rest[0]))
    )


def _one_sigma(term: Term, in_last_digit: bool, has_fit_flags: bool) -> Decimal:
    value, *rest = term.fields
    unit = 1
    if term.key in (
        "RAJ",
        "DECJ",
    ):  # in seconds, also where the angle stops at minutes or degrees
        unit, value = 60 ** max(0, 2 - value.count(":")), value.rpartition(":")[2]
    written = standard_number(value)
    numbers = [number for field in rest[:2] if (number := standard_number(field))]
    if rest and (in_parentheses := re.fullmatch(r"\(([0-9]{1,9})\)", rest[-1])):
        numbers, in_last_digit = [in_parentheses[1]], True
    if written is None or not numbers:
        return Decimal(0)
    if len(numbers) == 1 and in_last_digit and _DIGITS.fullmatch(numbers[0]):
        return unit * Decimal(numbers[0]).scaleb(
            int(Decimal(written).as_tuple().exponent)
        )
    if has_fit_flags and rest[0] in _FIT_FLAGS:
        numbers = numbers[1:]
    return unit * abs(Decimal(numbers[0])) if numbers else Decimal(0)


def read_uncertainties(par: ParTerms) -> dict[str, float]:
    """One standard deviation for each key that has one, in the units in which the file gives the value."""
    terms = [
        term
        for term in par.terms.values()
        if term.key not in keys.NAMES and not keys.PAIRS.fullmatch(term.key)
    ]
    in_last_digit = not par.is_from_psrqpy and any(map(_is_from_psrcat, terms))
    sigmas = {
        term.key: float(_one_sigma(term, in_last_digit, not par.is_from_psrqpy))
        for term in terms
    }
    return {key: sigma for key, sigma in sigmas.items() if 0 < sigma < 1e100}
