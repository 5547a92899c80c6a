"""The lines of a par file, as checked terms under standard keys."""

import re
from decimal import Decimal
from fractions import Fraction

from cwbayes.errors import InputError, place, quoted, warn
from cwbayes.io import par_keys as keys
from cwbayes.io.text import plain_characters, split_lines, standard_number
from cwbayes.model.pulsar import Term

_ALL_USED = (keys.OWN, keys.ORBIT, keys.EXTRA_PHASE, keys.UNSUPPORTED)
_MAX_WARNINGS = 10


def _fields(line: str) -> list[str]:
    """A comma or semicolon separates fields only if it follows the key: "F0 29,66" must not read as 29."""
    line = re.sub(r"(^|\s)#.*", "", plain_characters(line)).strip()
    match = re.match(r'"?(\w+)"?\s*([,;=|])', line)
    fields = line.replace(match[2], " ").split() if match else line.split()
    return [field.strip('"') for field in fields if field.strip('",;')]


def _same_value(first: Term, second: Term) -> bool:
    count = 2 if keys.PAIRS.fullmatch(first.key) else 1
    one, other = (
        [Decimal(number) if (number := standard_number(field)) else field.upper() for field in term.fields[:count]]
        for term in (first, second)
    )
    return one == other


class ParTerms:
    """The terms that matter to us, by key."""

    def __init__(self, text: str, source: str) -> None:
        self.source = source
        self.terms: dict[str, Term] = {}
        self._unknown: list[Term] = []
        for number, line in enumerate(split_lines(text, source), start=1):
            fields = _fields(line)
            if fields and fields[0].upper() != "C" and fields[0][0] not in "#%@":
                key = fields[0].upper()
                self._add(Term(keys.ALIASES.get(key, key), tuple(fields[1:]), number))

    def _add(self, term: Term) -> None:
        if not any(pattern.fullmatch(term.key) for pattern in _ALL_USED):
            if not keys.IGNORED.fullmatch(term.key) and len(self._unknown) <= _MAX_WARNINGS:
                self._unknown.append(term)
            return
        if not term.fields:
            raise self.error(term, "has no value. If the file is truncated, copy it again; otherwise add the value")
        if term.fields[0] == "*":  # psrcat's mark for a value that is not known
            return
        earlier = self.terms.setdefault(term.key, term)
        if not _same_value(earlier, term):
            raise self.error(term, f"differs from its value on line {earlier.line}. Keep one of the two")

    def warn_of_unknown_keys(self) -> None:
        for term in self._unknown[:_MAX_WARNINGS]:
            more = ", as are later ones" if term is self._unknown[-2:][0] and len(self._unknown) > _MAX_WARNINGS else ""
            warn(
                f"{place(self.source, term.line)}: the unknown key {quoted(term.key)} is ignored{more}. "
                "Check its spelling."
            )

    def __contains__(self, key: str) -> bool:
        return key in self.terms

    def error(self, term: Term | str, problem: str) -> InputError:
        term = self.terms[term] if isinstance(term, str) else term
        return InputError(f"{place(self.source, term.line)}: {term.key} {problem}.")

    def word(self, key: str) -> str | None:
        return self.terms[key].fields[0].upper() if key in self else None

    def decimal(self, key: str, field: int = 0) -> Decimal:
        fields = self.terms[key].fields
        number = standard_number(fields[field]) if field < len(fields) else None
        if number is None:
            found = f"is {quoted(fields[field])}, which is not a number" if field < len(fields) else "lacks a value"
            raise self.error(key, f"{found}. Write it with a decimal point, like -4.3e-9")
        if abs(Decimal(number)) > Decimal("1e100"):
            raise self.error(key, "is too large to be real. Correct it")
        return Decimal(number)

    def exact(self, key: str) -> Fraction:
        return Fraction(self.decimal(key)) if key in self else Fraction(0)

    def number(self, key: str) -> float:
        """The value, or zero if the key is absent."""
        return float(self.exact(key))

    def within(self, key: str, low: float, high: float, meaning: str) -> float:
        value = self.number(key)
        if key in self and not low <= value <= high:
            raise self.error(key, f"is {value:g}, outside {low:g} to {high:g}. Give {meaning}")
        return value

    def resolution(self, key: str) -> float:
        """One in the last digit written."""
        return 10.0 ** min(int(self.decimal(key).as_tuple().exponent), 100)

    def uncertainty(self, key: str) -> float:
        """A third field is a fit flag if it is a bare 0, 1 or 2, and otherwise the uncertainty."""
        rest = self.terms[key].fields[1:]
        rest = rest[1:] if rest and rest[0] in ("0", "1", "2") else rest
        return float(standard_number(rest[0]) or 0) if rest else 0.0
