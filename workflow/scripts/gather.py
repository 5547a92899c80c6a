"""Read the notebooks' numbers, and grade the paper's statements by them.

A *statement* is something that the paper says, as listed in paper/statements.yaml. A
*claim* is one number that a notebook computes, with a verdict on whether it agrees with
the expected value. A statement's grade follows from the verdicts of its claims.

As a script, this module writes the list of claims and the list of graded statements.

Usage: gather.py CLAIMS_FILE STATEMENTS_FILE NUMBERS_FILE...
"""

import functools
import json
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml

from cwbayes._atomic import write_files
from cwbayes._guard import run_guarded
from cwbayes.compendium.claims import NOT_COMPARABLE, with_uncertainty
from cwbayes.compendium.statements import (
    CONTRADICTED,
    GRADES,
    KINDS,
    MISPRINT,
    QUALIFIED,
    Statement,
)
from cwbayes.errors import InputError
from cwbayes.io.source import check_version
from sentences import QuotedClaim, written

PAPER = Path(__file__).resolve().parents[2] / "paper"

# An object in one of the JSON files, whose keys docs/reproducing.md lists.
Entry = dict[str, Any]

# The content of each notebook's numbers file, by the notebook's name.
Numbers = dict[str, Entry]

# The numbers of the audit, and of the stored readings, are kept like a notebook's.
AUDIT = "audit"
READINGS = "readings"
MADE_BY_SCRIPTS = (AUDIT, READINGS)

# The result of `make robustness`. The reference keeps it beside the numbers files.
ROBUSTNESS_FILE = "robustness.json"

# The newest format of a numbers file that this module can read.
_NEWEST_FORMAT_VERSION = 2

# What a reader is told of each grade. statements.json calls a misprint "contradicted".
SHOWN_GRADES = GRADES | {
    MISPRINT: "It fails as printed, through a slip that changes no result."
}

# The entries of a figure in paper/figures.yaml that may speak of the results.
_FIGURE_TEXTS = ("plain", "caption", "remark", "alt")


def read_json(path: Path) -> Any:
    """Return the content of a JSON file."""
    return json.loads(path.read_text("utf-8"))


def read_numbers(paths: Iterable[str | Path]) -> Numbers:
    """Read each notebook's claims, values, tables, figures and parameters."""
    numbers = {}
    for path in map(Path, paths):
        try:
            record = {"tables": {}} | read_json(path)  # version 1 has no tables
            check_version(path, record["format_version"], _NEWEST_FORMAT_VERSION)
        except (OSError, json.JSONDecodeError, KeyError, TypeError) as error:
            raise InputError(
                f"{path}: cannot read these results ({error}). "
                "Delete the file, and run make."
            ) from None
        numbers[path.stem] = record
    return numbers


def numbers_in(folder: Path) -> Numbers:
    """Read all the numbers files in a folder."""
    paths = sorted(folder.glob("*.json"))
    return read_numbers(path for path in paths if path.name != ROBUSTNESS_FILE)


@functools.cache
def read_statements() -> tuple[Statement, ...]:
    """Read the paper's statements from paper/statements.yaml."""
    entries = yaml.safe_load((PAPER / "statements.yaml").read_text("utf-8"))
    return tuple(Statement(**entry) for entry in entries)


def read_story_words() -> Entry:
    """Read the words of the replication in brief, from paper/story.yaml."""
    return yaml.safe_load((PAPER / "story.yaml").read_text("utf-8"))


def read_figures() -> dict[str, Entry]:
    """Read each figure's label, notebook, caption and description, by its file stem."""
    return yaml.safe_load((PAPER / "figures.yaml").read_text("utf-8"))


def all_claims(numbers: Numbers) -> list[Entry]:
    """Return the claims of all the notebooks in one list."""
    return [claim for record in numbers.values() for claim in record["claims"]]


def by_id(claims: Iterable[Entry]) -> dict[str, Entry]:
    """Return claims in a dictionary, each under its id."""
    return {claim["id"]: claim for claim in claims}


def our_checks(claims: Iterable[Entry]) -> list[Entry]:
    """Return the claims that test our own code, and not a statement of the paper.

    These claims never count in the tally of grades.
    """
    cited_ids: set[str] = set()
    for statement in read_statements():
        cited_ids.update(statement.roles)
    return [claim for claim in claims if claim["id"] not in cited_ids]


def displayed(claim: Entry) -> Entry:
    """Return a claim with its numbers added as text: "paper_text" and "ours_text"."""
    paper_text = "–" if claim["paper"] is None else f"{claim['paper']:g}"
    ours_text = with_uncertainty(claim["ours"], claim["uncertainty"])
    return claim | {"paper_text": paper_text, "ours_text": ours_text}


def grades_of(numbers: Numbers) -> dict[str, str]:
    """Grade each statement whose claims are all among these numbers, by its id."""
    verdicts = {claim["id"]: claim["verdict"] for claim in all_claims(numbers)}
    return {
        statement.id: statement.grade(verdicts)
        for statement in read_statements()
        if {*statement.tests, *statement.weaker} <= verdicts.keys()
    }


def facts_of(numbers: Numbers) -> dict[str, Any]:
    """Return what a text can quote or test. sentences.py describes the names."""
    facts = {notebook: record["values"] for notebook, record in numbers.items()}
    facts["given"] = {name: record["parameters"] for name, record in numbers.items()}
    facts["grade"] = grades_of(numbers)
    for claim in all_claims(numbers):
        quoted = QuotedClaim(claim["ours"], claim["uncertainty"], claim["verdict"])
        facts[claim["id"]] = quoted
    return facts


def _finding(statement: Statement, grade: str, facts: dict[str, Any]) -> str:
    """Return a statement's finding with its numbers, after any caveat on its grade."""
    caveats = {
        QUALIFIED: statement.qualification,
        NOT_COMPARABLE: "These numbers are not for the paper's experiment.",
    }
    caveat = written(caveats.get(grade, ""), facts)
    finding = written(statement.finding, facts)
    return f"{caveat} {finding}".strip()


def graded(numbers: Numbers) -> list[Entry]:
    """Grade every statement, and return the entries of statements.json.

    The entries still lack the key "cell", which needs the executed notebooks.
    """
    notebook_of_claim = {}
    for notebook, record in numbers.items():
        for claim in record["claims"]:
            notebook_of_claim[claim["id"]] = notebook
    facts = facts_of(numbers)

    entries = []
    for statement in read_statements():
        grade = facts["grade"][statement.id]
        notebook = notebook_of_claim[statement.tests[0]]

        # A run may leave out a detector site, and then has no claim about that site.
        roles = {
            claim_id: role
            for claim_id, role in statement.roles.items()
            if claim_id in notebook_of_claim
        }
        entry = {
            "id": statement.id,
            "kind": statement.kind,
            "section": statement.section,
            "place": statement.place,
            "title": statement.title,
            "statement": statement.statement,
            "grade": grade,
            "finding": _finding(statement, grade, facts),
            "would_fail": statement.would_fail,
            "claims": list(roles),
            "roles": roles,
            "figure": statement.figure,
            "notebook": f"notebooks/figures/{notebook}.ipynb",
            "code": statement.code,
            "test": statement.test,
            "slip": statement.slip,
        }
        entries.append(entry)
    return entries


def shown_grade(kind: str, grade: str) -> str:
    """Return a grade as a reader sees it. A misprint is shown as just that."""
    return MISPRINT if (kind, grade) == (MISPRINT, CONTRADICTED) else grade


def read_graded(results: Path) -> list[Entry]:
    """Read statements.json, with each grade as a reader sees it."""
    return [
        entry | {"grade": shown_grade(entry["kind"], entry["grade"])}
        for entry in read_json(results / "statements.json")
    ]


def by_kind(statements: list[Entry]) -> dict[str, list[Entry]]:
    """Return the entries of statements.json in groups, by the heading of their kind."""
    return {
        heading: [entry for entry in statements if entry["kind"] == kind]
        for kind, heading in KINDS.items()
    }


def captioned_figures(numbers: Numbers) -> dict[str, Entry]:
    """Return the entry of each figure that was drawn, with its words for this run."""
    facts = facts_of(numbers)
    figures = {}
    for stem, figure in read_figures().items():
        record = numbers.get(figure["notebook"])
        if record is None or stem not in record["figures"]:
            continue

        figure.setdefault("remark", "")
        for key in figure.keys() & _FIGURE_TEXTS:
            figure[key] = written(figure[key], facts)
        figure["caption"] = f"{figure['caption']} {figure['remark']}".strip()
        figures[stem] = figure
    return figures


def check_audit(numbers: Numbers, results: Path) -> None:
    """Refuse to grade the paper by numbers that the audit could not confirm."""
    disagreements = numbers[AUDIT]["disagreements"] if AUDIT in numbers else []
    if disagreements:
        lines = ["The audit failed: the library and lib/one_page.py disagree."]
        lines += disagreements
        lines.append(f"{results}/figures/audit.png shows the figures' differences.")
        raise InputError("\n".join(lines))


def _printed_text(cell: Entry) -> str:
    """Return all that a notebook's cell printed."""
    lines = []
    for output in cell.get("outputs", []):
        lines.extend(output.get("text", []))
    return "".join(lines)


def _cell_number(claim: Entry, executed_notebook: Path) -> int:
    """Return the number of the cell that printed a claim, counted from 1."""
    cells = read_json(executed_notebook)["cells"]
    return next(
        number
        for number, cell in enumerate(cells, start=1)
        if f"{claim['statement']}: " in _printed_text(cell)
    )


def _as_json(entries: list[Entry]) -> str:
    return json.dumps(entries, indent=1, ensure_ascii=False) + "\n"


def write_lists(
    claims_file: Path, statements_file: Path, number_files: list[str]
) -> None:
    """Write the list of claims and the list of graded statements, as JSON."""
    numbers = read_numbers(number_files)
    check_audit(numbers, statements_file.parent)
    claims = by_id(all_claims(numbers))
    statements = graded(numbers)

    executed_notebooks = statements_file.parent / "notebooks"
    for statement in statements:
        first_claim = claims[statement["claims"][0]]
        notebook = executed_notebooks / Path(statement["notebook"]).name
        statement["cell"] = _cell_number(first_claim, notebook)

    write_files(
        {
            claims_file: _as_json(list(claims.values())),
            statements_file: _as_json(statements),
        }
    )


def main() -> None:
    """Write the two files that the command line names."""
    claims_file, statements_file, *number_files = sys.argv[1:]
    write_lists(Path(claims_file), Path(statements_file), number_files)


if __name__ == "__main__":
    sys.exit(run_guarded(main))
