"""Marks and feedback. An answer is judged against the posterior from the student's own data."""

import csv
import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from cwbayes.course.answers import Answer, read_kind, read_number
from cwbayes.course.mystery import H0_MAX, Kind, Solution
from cwbayes.errors import quoted, warn

KIND_MARKS, LIMIT_MARKS, FACTOR_MARKS = 4, 4, 2
FULL_MARKS = KIND_MARKS + LIMIT_MARKS + FACTOR_MARKS
# Wide enough for the three figures that a spreadsheet saves, and for a student's own grid.
LIMIT_TOLERANCE, LN_TOLERANCE = 0.02, 0.3
_NAMES = {
    Kind.NOISE: "noise alone",
    Kind.PULSAR: "a pulsar in Gaussian noise",
    Kind.LINE: "a line in one detector",
    Kind.GLITCHY: "a pulsar in glitchy noise",
}
Part = tuple[int, str]  # the marks for one answer, and a clause about it


@dataclass(frozen=True)
class Mark:
    id: str
    name: str
    kind: int
    h0_95: int
    ln_bayes_factor: int
    feedback: str

    @property
    def total(self) -> int:
        return self.kind + self.h0_95 + self.ln_bayes_factor


def _unread(answer: Answer, column: str) -> Part:
    text = getattr(answer, column)
    if not text:
        return 0, f"you gave no {column}"
    expected = f"one of {', '.join(Kind)}" if column == "kind" else "a number"
    warn(
        f"{answer.where}: {column} is {quoted(text)}, which is not {expected}. It earns nothing unless corrected."
    )
    return 0, f"your {column} could not be read as {expected}"


def _evidence(given: Kind, right: Solution) -> str:
    """What in the data points to the supported kind, and away from the one given."""
    if {given, right.supported_kind} == {Kind.PULSAR, Kind.GLITCHY}:
        return f"a plot of the B_k shows {'loud' if right.kind is Kind.GLITCHY else 'no'} outliers"
    singles = " and ".join(
        f"{value:.1f} in {name}"
        for name, value in right.detector_ln_bayes_factor.items()
    )
    return f"ln B is {singles}, and the ln coherence odds are {right.ln_coherence_odds:.1f}"


def _mark_kind(answer: Answer, right: Solution) -> Part:
    given, supported, hidden = (
        read_kind(answer.kind),
        _NAMES[right.supported_kind],
        _NAMES[right.kind],
    )
    if given is None:
        return _unread(answer, "kind")
    if given == right.supported_kind == right.kind:
        return KIND_MARKS, f"you rightly found {hidden}"
    if given == right.supported_kind:
        return (
            KIND_MARKS,
            f"you rightly read your data as {supported}, though by bad luck they hid {hidden}",
        )
    if (
        given == right.kind
    ):  # a student may have found evidence that the standard analysis does not use
        return (
            KIND_MARKS,
            f"your data did hold {hidden}, though the standard analysis favours {supported}",
        )
    found_the_pulsar = {given, right.supported_kind} == {Kind.PULSAR, Kind.GLITCHY}
    marks = KIND_MARKS // 2 if found_the_pulsar else 0
    return (
        marks,
        f"your data point to {supported}, not {_NAMES[given]} ({_evidence(given, right)})",
    )


def _mark_limit(answer: Answer, right: Solution) -> Part:
    given = read_number(answer.h0_95)
    if given is None:
        return _unread(answer, "h0_95")

    def is_near(value: float) -> bool:
        return abs(given - value) <= LIMIT_TOLERANCE * value

    if is_near(right.h0_95):
        return LIMIT_MARKS, "your limit is right"
    if given == 0:
        warn(
            f"{answer.where}: h0_95 is 0. If the spreadsheet rounded it, format the column as scientific."
        )
    mistakes = {
        f"the limit from {name} alone": value
        for name, value in right.detector_h0_95.items()
    }
    mistakes["the posterior's median"] = right.h0_median
    cause = next(
        (
            f" (yours is near {what})"
            for what, value in mistakes.items()
            if is_near(value)
        ),
        "",
    )
    if any(is_near(right.h0_95 * 10.0**power) for power in range(-30, 31)):
        cause = " (yours has the wrong power of ten)"
    return 0, f"the limit is {right.h0_95:.3g}, not {given:.3g}{cause}"


def _mark_factor(answer: Answer, right: Solution) -> Part:
    given = read_number(answer.ln_bayes_factor)
    if given is None:
        return _unread(answer, "ln_bayes_factor")
    if abs(given - right.ln_bayes_factor) <= LN_TOLERANCE:
        return FACTOR_MARKS, "your Bayes factor is right"
    advice = f"use both detectors, natural logarithms and h0_max = {H0_MAX:g}"
    return 0, f"ln B is {right.ln_bayes_factor:.1f}, not {given:.4g} ({advice})"


def mark(id_: str, answer: Answer, right: Solution) -> Mark:
    if not (answer.kind or answer.h0_95 or answer.ln_bayes_factor):
        return Mark(id_, answer.name, 0, 0, 0, "No answers were handed in.")
    marks, clauses = zip(
        *(judge(answer, right) for judge in (_mark_kind, _mark_limit, _mark_factor)),
        strict=True,
    )
    sentence = "; ".join(clauses)
    return Mark(
        id_,
        answer.name,
        marks[0],
        marks[1],
        marks[2],
        f"{sentence[0].upper()}{sentence[1:]}.",
    )


def mark_class(
    answers: Mapping[str, Answer], key: Mapping[str, Solution]
) -> list[Mark]:
    """A mark for every id in the key, answered or not."""
    return [mark(id_, answers.get(id_, Answer()), right) for id_, right in key.items()]


def _as_text(name: str) -> str:
    """A spreadsheet would run =1+1, and turn 007 or 1/2 into a number or a date, unless an apostrophe comes first."""
    return name if not name or name[0].isalpha() or name[0] == "'" else f"'{name}"


def encode_marks(marks: Iterable[Mark]) -> bytes:
    """CSV with a byte-order mark, without which Excel garbles accents. Quotes keep a name with a ; in one cell."""
    text = io.StringIO()
    text.write(
        "id,name,mark,out_of,kind_mark,h0_95_mark,ln_bayes_factor_mark,feedback\r\n"
    )
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(
        [
            one.id,
            _as_text(one.name),
            one.total,
            FULL_MARKS,
            one.kind,
            one.h0_95,
            one.ln_bayes_factor,
            one.feedback,
        ]
        for one in marks
    )
    return text.getvalue().encode("utf-8-sig")
