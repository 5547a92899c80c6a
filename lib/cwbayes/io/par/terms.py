"""The lines of a par file, as checked terms under standard keys."""

import csv
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from cwbayes.errors import InputError, place, quoted, warn
from cwbayes.io.par import keys
from cwbayes.io.text import plain_characters, split_lines, standard_number
from cwbayes.model.pulsar import Term

_ALL_USED = (keys.OWN, keys.ORBIT, keys.EXTRA_PHASE, keys.UNSUPPORTED, keys.AMPLITUDES)
_IN_PARENTHESES = re.compile(r"(?<=\d)\(\d+\)")
MAX_WARNINGS = 10
MAX_LINES, MAX_TERMS = 100_000, 3000  # radio-only keys are not terms


def _fields(line: str) -> list[str]:
    """A comma or semicolon separates fields only if it follows the key: "F0 29,66" must not read as 29."""
    line = re.sub(r"(^|(?<=[\s\d]))#.*", "", plain_characters(line)).strip()
    uncertainty = _IN_PARENTHESES.findall(line)[
        :1
    ]  # the (3) of 29.66(3)e-9 becomes the last field
    line = _IN_PARENTHESES.sub("", line)
    match = re.match(r'"?\w+"?\s*([,;=|])', line)
    cells = (
        next(csv.reader([line], delimiter=match[1], skipinitialspace=True))
        if match
        else [line]
    )
    return [
        field.strip('"')
        for cell in cells
        for field in cell.split()
        if field.strip('",;')
    ] + uncertainty


def plain_term(key: str, values: Iterable[Decimal | float], line: int) -> Term:
    """A term as PINT gets it: its values alone."""
    numbers = (Decimal(str(value)) for value in values)
    return Term(
        key,
        tuple(f"{n:f}" if abs(n) > 1e-3 or not n else f"{n:e}" for n in numbers),
        line,
    )


def set_aside(term: Term, reason: str = "") -> Term:
    """A term that cannot be honoured, as messages quote it."""
    return term._replace(fields=(term.fields[0], reason) if reason else term.fields[:1])


def _same_value(first: Term, second: Term) -> bool:
    count = 2 if keys.PAIRS.fullmatch(first.key) else 1
    one, other = (
        [
            Decimal(number) if (number := standard_number(field)) else field.upper()
            for field in term.fields[:count]
        ]
        for term in (first, second)
    )
    return one == other


class ParTerms:
    """The terms that matter to us, by key."""

    def __init__(self, text: str, source: str) -> None:
        self.source = source
        self.is_from_pint = "# PINT_version" in text
        self.terms: dict[str, Term] = {}
        self._unknown: list[Term] = []
        lines = split_lines(text, source)
        if len(lines) > MAX_LINES:
            raise InputError(
                f"{source}: past the limit of {MAX_LINES} lines. Check that it is a par file."
            )
        for number, line in enumerate(lines, start=1):
            fields = _fields(line)
            if fields and fields[0].upper() != "C" and fields[0][0] not in "#%@":
                key = fields[0].upper()
                self._add(Term(keys.ALIASES.get(key, key), tuple(fields[1:]), number))

    def _add(self, term: Term) -> None:
        if not any(pattern.fullmatch(term.key) for pattern in _ALL_USED):
            if (
                not keys.IGNORED.fullmatch(term.key)
                and len(self._unknown) <= MAX_WARNINGS
            ):
                self._unknown.append(term)
            return
        if term.key == "TEMPO1":  # a switch, which takes no value
            term = term._replace(fields=("Y",))
        if not term.fields:
            raise self.error(
                term,
                "has no value. If the file is truncated, copy it again; otherwise add the value",
            )
        if term.fields[0] == "*":  # psrcat's mark for a value that is not known
            return
        if (
            term.key == "EDOT"
            and abs(float(standard_number(term.fields[0]) or 0)) > 1e20
        ):  # psrcat: power
            return
        if len(self.terms) >= MAX_TERMS:
            raise self.error(
                term, f"passes the limit of {MAX_TERMS} timing terms. Refit with fewer"
            )
        earlier = self.terms.setdefault(term.key, term)
        if not _same_value(earlier, term):
            raise self.error(
                term,
                f"differs from its value on line {earlier.line}. Keep one of the two",
            )

    def warn_of_unknown_keys(self) -> None:
        for term in self._unknown[:MAX_WARNINGS]:
            more = (
                ", as are later ones"
                if term is self._unknown[-2:][0] and len(self._unknown) > MAX_WARNINGS
                else ""
            )
            warn(
                f"{place(self.source, term.line)}: the unknown key {quoted(term.key)} is ignored{more}. "
                "Check its spelling."
            )

    def __contains__(self, key: str) -> bool:
        return key in self.terms

    @property
    def is_from_tempo2(self) -> bool:
        """Whether the file has something that neither TEMPO nor PINT fits or writes."""
        return (
            self.word("BINARY") == "T2"
            or self.word("UNITS") in ("TCB", "SI")
            or self.number("EPHVER") >= 5
            or "TEMPO1" in self
        )

    @property
    def is_from_psrqpy(self) -> bool:
        """Whether the file is psrqpy's ``get_ephemeris``, which gives every name and every form of the position."""
        return "JNAME" in self and "RAJD" in self

    def error(self, term: Term | str, problem: str) -> InputError:
        term = self.terms[term] if isinstance(term, str) else term
        return InputError(f"{place(self.source, term.line)}: {term.key} {problem}.")

    def word(self, key: str) -> str | None:
        return self.terms[key].fields[0].upper() if key in self else None

    def decimal(self, key: str, field: int = 0) -> Decimal:
        fields = self.terms[key].fields
        number = standard_number(fields[field]) if field < len(fields) else None
        if number is None:
            found = (
                f"is {quoted(fields[field])}, which is not a number"
                if field < len(fields)
                else "lacks a value"
            )
            raise self.error(
                key, f"{found}. Write it with a decimal point, like -4.3e-9"
            )
        if abs(Decimal(number)) > Decimal("1e100"):
            raise self.error(key, "is too large to be real. Correct it")
        return Decimal(number)

    def scaled(self, key: str) -> Decimal:
        """The value in plain units, where TEMPO may have written it in units of 1e-12."""
        value = self.decimal(key)
        return (
            value.scaleb(-12)
            if keys.SCALED.fullmatch(key) and abs(value) > Decimal("1e-7")
            else value
        )

    def is_zero(self, key: str) -> bool:
        fields = self.terms[key].fields[: 2 if keys.PAIRS.fullmatch(key) else 1]
        return not any(Decimal(standard_number(field) or 1) for field in fields)

    def exact(self, key: str) -> Fraction:
        return Fraction(self.decimal(key)) if key in self else Fraction(0)

    def number(self, key: str) -> float:
        """The value, or zero if the key is absent."""
        return float(self.exact(key))

    def within(self, key: str, low: float, high: float, meaning: str) -> float:
        value = self.number(key)
        if key in self and not low <= value <= high:
            raise self.error(
                key, f"is {value:g}, outside {low:g} to {high:g}. Give {meaning}"
            )
        return value

    def resolution(self, key: str) -> float:
        """One in the last digit written."""
        return 10.0 ** max(-300, min(int(self.decimal(key).as_tuple().exponent), 100))

    def period_rate(self, key: str) -> Fraction:
        """The value in s/s. No star slows by 1e-8 s/s: TEMPO writes P1 in units of 1e-15."""
        return self.exact(key) / (10**15 if abs(self.number(key)) > 1e-8 else 1)
