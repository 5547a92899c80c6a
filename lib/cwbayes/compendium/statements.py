"""The paper's statements, each graded once from the verdicts of its claims.

paper/statements.yaml says which claims test each statement. That file holds no grade,
and no number of ours.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from cwbayes.compendium.claims import AGREES, DISAGREES, INCONCLUSIVE, NOT_COMPARABLE

REPRODUCED = "reproduced"
QUALIFIED = "qualified"
CONTRADICTED = "contradicted"

# Each grade with its meaning, in the order in which the reports list them.
GRADES = {
    REPRODUCED: "A test that could have failed did not.",
    QUALIFIED: (
        "It fails as written, and holds in the weaker form that its entry states."
    ),
    CONTRADICTED: "It fails as written, and in any weaker form.",
    INCONCLUSIVE: "The test is too weak to say: too few trials, or one noise draw.",
    NOT_COMPARABLE: "The run's parameters are not the paper's.",
}

RESULT = "result"
METHOD = "method"
IDENTITY = "identity"
MISPRINT = "misprint"

# Each kind of statement with its heading, in the order in which the reports list them.
KINDS = {
    RESULT: "The paper's results",
    METHOD: "Remarks on the method",
    MISPRINT: "Misprints",
    IDENTITY: "Identities, whose tests check only our code",
}


# Words about the results: a string, or sentences that may each have a condition.
Text = str | Sequence[str | Mapping[str, str]]


@dataclass(frozen=True, kw_only=True)
class Statement:
    """One entry of paper/statements.yaml, whose header describes the fields.

    Three fields hold ids of claims. Those in ``tests`` test the statement as written,
    those in ``weaker`` test a weaker form, and those in ``related`` only give context.
    """

    id: str
    kind: str
    section: str
    place: str
    title: str
    statement: str
    tests: Sequence[str]
    weaker: Sequence[str] = ()
    related: Sequence[str] = ()
    qualification: Text = ""
    in_short: Text = ""
    single_draw: bool = False
    finding: Text
    would_fail: str
    figure: str | None = None
    code: str
    test: str
    slip: str = ""

    @property
    def roles(self) -> dict[str, str]:
        """The role of each of the statement's claims, by the claim's id.

        A claim that is listed in two roles keeps the first.
        """
        roles = dict.fromkeys(self.tests, "as written")
        for claim in self.weaker:
            roles.setdefault(claim, "weaker form")
        for claim in self.related:
            roles.setdefault(claim, "context")
        return roles

    def grade(self, verdicts: Mapping[str, str]) -> str:
        """Return the statement's grade, given each claim's verdict by its id."""
        as_written = {verdicts[claim] for claim in self.tests}
        weaker = {verdicts[claim] for claim in self.weaker}

        if NOT_COMPARABLE in as_written:
            return NOT_COMPARABLE
        if as_written == {AGREES}:
            return REPRODUCED
        if DISAGREES not in as_written:
            return INCONCLUSIVE

        # The statement fails as written, so the weaker form decides.
        if not weaker or DISAGREES in weaker:
            return CONTRADICTED
        if NOT_COMPARABLE in weaker:
            return NOT_COMPARABLE
        return QUALIFIED if weaker == {AGREES} else INCONCLUSIVE


def tally(grades: Iterable[str], noun: str = "statements") -> str:
    """Return a sentence that counts each grade.

    The grade "not comparable" is mentioned only if some statement has it.
    """
    counts = Counter(grades)
    parts = [
        f"{counts[grade]} {grade}"
        for grade in GRADES
        if counts[grade] or grade != NOT_COMPARABLE
    ]
    return f"Of {counts.total()} {noun}: {', '.join(parts)}."
