"""The replication in brief: what the paper does, the verdict, and what differed.

The words are in paper/story.yaml. The numbers and the verdict come from the run.
"""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

from cwbayes.compendium.claims import INCONCLUSIVE, NOT_COMPARABLE
from cwbayes.compendium.statements import (
    CONTRADICTED,
    MISPRINT,
    QUALIFIED,
    REPRODUCED,
    RESULT,
    Statement,
)
from gather import AUDIT, READINGS, Numbers, facts_of, read_statements, read_story_words
from sentences import listed, written

# The outcome of a statement about one noise draw, if nothing contradicts it.
_SINGLE_DRAW = "single draw"

# How each outcome is counted: the words for one result, and for several.
_COUNT_WORDS = {
    REPRODUCED: ("is reproduced", "are reproduced"),
    QUALIFIED: ("holds in a weaker form", "hold in a weaker form"),
    CONTRADICTED: ("is contradicted", "are contradicted"),
    _SINGLE_DRAW: (
        "cannot be tested sharply, because it comes from a single draw of random noise",
        "cannot be tested sharply, because they come from single draws of random noise",
    ),
    INCONCLUSIVE: ("is inconclusive", "are inconclusive"),
    NOT_COMPARABLE: ("is not comparable", "are not comparable"),
}


@dataclass(frozen=True)
class Story:
    """The parts of the story as plain text, in the order in which they are told."""

    replicates: bool
    summary: str
    verdict: str
    evidence: str
    readings: str  # how many other readings fit; empty for results from before 1.5
    audit: str  # likewise
    table: list[list[str]]  # the first row is the header
    table_note: str
    differences: list[str]  # the last is about the misprints and remarks
    about_readings: str  # what a reading is
    reading_findings: list[str]
    symbols: str


def _outcome(statement: Statement, grade: str) -> str:
    is_untestable = statement.single_draw and grade == INCONCLUSIVE
    return _SINGLE_DRAW if is_untestable else grade


def _verdict_key(outcomes: Counter[str], numbers: Numbers) -> str:
    if outcomes[CONTRADICTED]:
        return "fails"
    if outcomes[INCONCLUSIVE] or outcomes[NOT_COMPARABLE]:
        return "undecided"
    if READINGS not in numbers:
        return "replicates_as_read"
    counts = numbers[READINGS]["values"]
    if counts["fitting"] == counts["count"]:
        return "replicates"
    is_few = counts["fitting"] < counts["count"] / 2
    return "replicates_as_few_read" if is_few else "replicates_as_read"


def _count_in_words(outcomes: Counter[str]) -> str:
    """Return a sentence such as "Of its 3 results, 2 are reproduced and 1 is ..."."""
    parts = []
    for outcome, (singular, plural) in _COUNT_WORDS.items():
        if count := outcomes[outcome]:
            parts.append(f"{count} {singular if count == 1 else plural}")

    sentence = f"Of its {outcomes.total()} results, {listed(parts)}."
    return sentence if outcomes[CONTRADICTED] else f"{sentence} None is contradicted."


def _other_findings(
    grades: list[tuple[Statement, str]], words: dict[str, str], facts: dict[str, Any]
) -> str:
    """Count the misprints, and name each remark on the method that is contradicted."""
    failed = [statement for statement, grade in grades if grade == CONTRADICTED]
    misprints = sum(statement.kind == MISPRINT for statement in failed)
    sentences = [words["misprints"].format(count=misprints)]
    for statement in failed:
        if statement.kind not in (RESULT, MISPRINT):
            named = words["remark"].format(title=statement.title)
            sentences.append(written(statement.in_short, facts) or named)
    return " ".join(sentences)


def _differences(
    grades: list[tuple[Statement, str]], facts: dict[str, Any]
) -> list[str]:
    """Return a sentence or two for each result that differed."""
    differences = []
    for statement, grade in grades:
        if statement.kind == RESULT and grade == QUALIFIED:
            differences.append(written(statement.in_short, facts))
        elif statement.kind == RESULT and grade == CONTRADICTED:
            differences.append(f"This run contradicts {statement.title}.")
    return differences


def _rounded_up(value: float) -> str:
    """Write a bound to one figure, such that it is still a bound."""
    if value == 0:
        return "0"
    step = 10.0 ** math.floor(math.log10(value))
    return f"{math.ceil(value / step) * step:.1g}"


def _audit_sentence(numbers: Numbers, words: dict[str, str]) -> str:
    if AUDIT not in numbers or numbers[AUDIT]["disagreements"]:
        return ""
    values = numbers[AUDIT]["values"]
    sentence = words["agrees"].format(
        trials=round(values["all_trials"]),
        limits=_rounded_up(values["worst_limit_percent"]),
        correlations=_rounded_up(values["worst_correlation"]),
    )
    if values["unresolved"]:
        sentence += " " + words["unresolved"].format(count=round(values["unresolved"]))
    return sentence


def tell_story(numbers: Numbers) -> Story:
    """Return the story of the run that gave these numbers."""
    words = read_story_words()
    facts = facts_of(numbers)
    grades = [(one, facts["grade"][one.id]) for one in read_statements()]
    outcomes = Counter(
        _outcome(statement, grade)
        for statement, grade in grades
        if statement.kind == RESULT
    )

    table = []
    for row in words["table"]:
        table.append([written(cell, facts).replace("-", "−") for cell in row])

    other_findings = _other_findings(grades, words["other_findings"], facts)
    verdict_key = _verdict_key(outcomes, numbers)
    readings = numbers.get(READINGS)
    return Story(
        replicates=verdict_key.startswith("replicates"),
        summary=words["summary"],
        verdict=words["verdicts"][verdict_key],
        evidence=f"{words['what_we_did']} {_count_in_words(outcomes)}",
        readings=written(words["readings"]["count"], facts) if readings else "",
        audit=_audit_sentence(numbers, words["audit"]),
        table=table,
        table_note=words["table_note"],
        differences=[*_differences(grades, facts), other_findings],
        about_readings=words["readings"]["about"],
        reading_findings=readings["findings"] if readings else [],
        symbols=words["symbols"],
    )
