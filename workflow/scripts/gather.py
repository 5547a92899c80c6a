"""Read the notebooks' numbers, and grade the paper's statements by them.

As a script, it writes both lists: gather.py CLAIMS STATEMENTS NUMBERS...
"""

import json
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from cwbayes._atomic import write_files
from cwbayes._guard import run_guarded
from cwbayes.compendium.claims import NOT_COMPARABLE, with_uncertainty
from cwbayes.compendium.statements import QUALIFIED, Statement
from cwbayes.errors import InputError
from cwbayes.io.source import check_version

PAPER = Path(__file__).resolve().parents[2] / "paper"
Entry = dict[
    str, Any
]  # an object of one of the JSON files, whose keys docs/reproducing.md lists
Numbers = dict[str, Entry]


def read_numbers(paths: Iterable[str | Path]) -> Numbers:
    """Each notebook's claims, values, tables, figures and parameters, by the notebook's name."""
    numbers = {}
    for path in map(Path, paths):
        try:
            numbers[path.stem] = {"tables": {}} | json.loads(
                path.read_text("utf-8")
            )  # version 1 had no tables
            check_version(path, numbers[path.stem]["format_version"], 2)
        except (OSError, json.JSONDecodeError, KeyError, TypeError) as error:
            raise InputError(
                f"{path}: cannot read these results ({error}). Delete the file, and run make."
            ) from None
    return numbers


def read_statements() -> list[Statement]:
    return [
        Statement(**entry)
        for entry in yaml.safe_load((PAPER / "statements.yaml").read_text("utf-8"))
    ]


def read_figures() -> dict[str, Entry]:
    """Each figure's label, notebook, caption and description, by the stem of its files."""
    return yaml.safe_load((PAPER / "figures.yaml").read_text("utf-8"))


def all_claims(numbers: Numbers) -> list[Entry]:
    return [claim for record in numbers.values() for claim in record["claims"]]


def our_checks(claims: Iterable[Entry]) -> list[Entry]:
    """The claims that test us and not the paper. They are never in the tally."""
    theirs = {claim for statement in read_statements() for claim in statement.roles}
    return [claim for claim in claims if claim["id"] not in theirs]


def displayed(claim: Entry) -> Entry:
    """The claim with its numbers as text too."""
    paper = "–" if claim["paper"] is None else f"{claim['paper']:g}"
    return claim | {
        "paper_text": paper,
        "ours_text": with_uncertainty(claim["ours"], claim["uncertainty"]),
    }


@dataclass(frozen=True)
class _Quoted:
    """A claim's value in a finding: {claim} with its error, or {claim:%} as a percentage."""

    value: float
    error: float

    def __format__(self, style: str) -> str:
        if style != "%":
            return with_uncertainty(self.value, self.error)
        percent = 100 * self.value
        if percent < 0.01:
            return "under 0.01%"
        if self.error < 1e-4:
            return f"{float(f'{percent:.2g}'):g}%"
        return f"({with_uncertainty(percent, 100 * self.error)})%"


def graded(numbers: Numbers) -> list[Entry]:
    """The entries of statements.json, but for their cells."""
    claims = {claim["id"]: claim for claim in all_claims(numbers)}
    homes = {
        claim["id"]: name
        for name, record in numbers.items()
        for claim in record["claims"]
    }
    verdicts = {name: claim["verdict"] for name, claim in claims.items()}
    fields = {name: record["values"] for name, record in numbers.items()}
    fields |= {
        name: _Quoted(claim["ours"], claim["uncertainty"])
        for name, claim in claims.items()
    }
    entries = []
    for statement in read_statements():
        grade = statement.grade(verdicts)
        roles = {
            name: role for name, role in statement.roles.items() if name in claims
        }  # a site may be left out
        opening = {
            QUALIFIED: statement.qualification,
            NOT_COMPARABLE: "These numbers are for other parameters.",
        }
        entries.append(
            {
                key: getattr(statement, key)
                for key in ("id", "section", "place", "title", "statement")
            }
            | {
                "grade": grade,
                "finding": f"{opening.get(grade, '')} {statement.finding.format_map(fields)}".strip(),
                "would_fail": statement.would_fail,
                "claims": list(roles),
                "roles": roles,
                "figure": statement.figure,
                "notebook": f"notebooks/figures/{homes[statement.tests[0]]}.ipynb",
                "code": statement.code,
                "test": statement.test,
                "slip": statement.slip,
            }
        )
    return entries


def _cell_of(claim: Entry, notebook: Path) -> int:
    """The cell of an executed notebook that printed this claim, counted from 1."""
    cells = json.loads(notebook.read_text("utf-8"))["cells"]
    printed = [
        "".join("".join(output.get("text", "")) for output in cell.get("outputs", []))
        for cell in cells
    ]
    return next(
        number
        for number, text in enumerate(printed, start=1)
        if f"{claim['statement']}: " in text
    )


def _write_lists(
    claims_file: Path, statements_file: Path, number_files: list[str]
) -> None:
    numbers = read_numbers(number_files)
    claims, statements = (
        {claim["id"]: claim for claim in all_claims(numbers)},
        graded(numbers),
    )
    for entry in statements:
        executed = statements_file.parent / "notebooks" / Path(entry["notebook"]).name
        entry["cell"] = _cell_of(claims[entry["claims"][0]], executed)
    lists = {claims_file: list(claims.values()), statements_file: statements}
    write_files(
        {
            path: json.dumps(entries, indent=1, ensure_ascii=False) + "\n"
            for path, entries in lists.items()
        }
    )


if __name__ == "__main__":
    sys.exit(
        run_guarded(
            lambda: _write_lists(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:])
        )
    )
