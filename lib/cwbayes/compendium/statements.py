"""The paper's statements, each graded once from the verdicts of its claims.

paper/statements.yaml says which claims test each statement. It holds no grade, and no number of ours.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from cwbayes.compendium.claims import AGREES, DISAGREES, INCONCLUSIVE, NOT_COMPARABLE

REPRODUCED, QUALIFIED, CONTRADICTED = "reproduced", "qualified", "contradicted"
GRADES = {
    REPRODUCED: "A test that could have failed did not.",
    QUALIFIED: "It fails as written, and holds in the weaker form that its entry states.",
    CONTRADICTED: "It fails.",
    INCONCLUSIVE: "The test is too weak to say: too few trials, or one noise draw.",
    NOT_COMPARABLE: "The run's parameters are not the paper's.",
}


@dataclass(frozen=True, kw_only=True)
class Statement:
    """One entry of paper/statements.yaml, whose header describes the fields."""

    id: str
    section: str
    place: str
    title: str
    statement: str
    tests: Sequence[str]
    weaker: Sequence[str] = ()
    related: Sequence[str] = ()
    qualification: str = ""
    finding: str
    would_fail: str
    figure: str | None = None
    code: str
    test: str
    slip: str = ""

    @property
    def roles(self) -> dict[str, str]:
        """Its claims' ids, with what each tests."""
        roles: dict[str, str] = {}
        for role, claims in (
            ("as written", self.tests),
            ("weaker form", self.weaker),
            ("context", self.related),
        ):
            roles |= {claim: role for claim in claims if claim not in roles}
        return roles

    def grade(self, verdicts: Mapping[str, str]) -> str:
        """``verdicts`` has each claim's verdict, by its id."""
        as_written, weaker = (
            {verdicts[claim] for claim in claims}
            for claims in (self.tests, self.weaker)
        )
        if NOT_COMPARABLE in as_written:
            return NOT_COMPARABLE
        if as_written == {AGREES}:
            return REPRODUCED
        if DISAGREES not in as_written:
            return INCONCLUSIVE
        if not weaker or DISAGREES in weaker:
            return CONTRADICTED
        if NOT_COMPARABLE in weaker:
            return NOT_COMPARABLE
        return QUALIFIED if weaker == {AGREES} else INCONCLUSIVE


def tally(grades: Iterable[str]) -> str:
    """The one count that make, both reports and the README give."""
    counts = Counter(grades)
    parts = [
        f"{counts[grade]} {grade}"
        for grade in GRADES
        if counts[grade] or grade != NOT_COMPARABLE
    ]
    return f"Of {counts.total()} statements: {', '.join(parts)}."
