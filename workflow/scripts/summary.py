"""The summaries that `make` prints when it has finished."""

import textwrap
from pathlib import Path

from cwbayes.compendium.statements import MISPRINT, tally
from cwbayes.display.formats import text_table
from gather import (
    AUDIT,
    READINGS,
    Entry,
    by_id,
    by_kind,
    displayed,
    numbers_in,
    our_checks,
    read_graded,
    read_json,
    read_numbers,
)
from story import tell_story

_COLUMNS = 98

# The files that are built from the numbers of all the notebooks.
_REPORTS = ("claims.json", "statements.json", "paper.pdf", "report.html")


def _comparison_cells(claim: Entry) -> list[str]:
    """Return a claim's expected value, our value and the verdict, as table cells."""
    claim = displayed(claim)
    return [claim["paper_text"], claim["ours_text"], claim["verdict"]]


def _claims_table(claims: list[Entry], heading: str = "claim") -> str:
    """Return a table with a row for each claim."""
    rows = [[heading, "expected", "ours", "verdict"]]
    for claim in claims:
        rows.append([claim["id"], *_comparison_cells(claim)])
    return text_table(rows)


def _statements_table(statements: list[Entry], claims: dict[str, Entry]) -> str:
    """Return a table of the statements' grades, with a row for each of their claims."""
    statement_headings = ["section", "statement", "grade"]
    claim_headings = ["claim", "tests", "paper", "ours", "verdict"]
    rows = [statement_headings + claim_headings]

    for statement in statements:
        statement_cells = [statement["section"], statement["id"], statement["grade"]]
        for claim_id in statement["claims"]:
            role = statement["roles"][claim_id]
            comparison = _comparison_cells(claims[claim_id])
            rows.append([*statement_cells, claim_id, role, *comparison])
            statement_cells = ["", "", ""]  # only a statement's first row names it
    return text_table(rows)


def print_claims(results: Path) -> None:
    """Print every statement's grade and claims, by kind, and then our own checks."""
    claims = by_id(read_json(results / "claims.json"))
    statements = read_graded(results)

    for heading, group in by_kind(statements).items():
        grades = [statement["grade"] for statement in group]
        print(
            f"\n{heading}." if MISPRINT in grades else f"\n{heading}. {tally(grades)}"
        )
        print(_statements_table(group, claims))
    print()
    print(_claims_table(our_checks(claims.values()), "our own checks (not counted)"))


def print_story(results: Path) -> None:
    """Print the replication in brief, and where to find the rest."""
    story = tell_story(numbers_in(results / "numbers"))
    verdict = [story.verdict, story.evidence, story.readings, story.audit]

    print(textwrap.fill(story.summary, _COLUMNS))
    print()
    print(textwrap.fill(" ".join(verdict), _COLUMNS))
    print()
    print(text_table(story.table))
    print(textwrap.fill(story.table_note, _COLUMNS))
    print("\nWhat differed:")
    for difference in story.differences:
        print(textwrap.fill(f"- {difference}", _COLUMNS, subsequent_indent="  "))
    print(f"Read {results}/paper.pdf, or {results}/report.html in a browser.")
    print(f"The figures are in {results}/figures/. `make CLAIMS=1` lists every test.")


def print_audit(results: Path) -> None:
    """Print the audit's table, and name the worst case of each figure."""
    record = read_json(results / "numbers" / f"{AUDIT}.json")
    print()
    print(text_table(record["tables"][AUDIT]["rows"]))
    print("\nThe worst cases:")
    for figure, finding in read_json(results / "audit.json").items():
        print(f"- {figure}: {finding['worst_case'] or 'none'}")
    print(f"\nThe library and the page agree. See {results}/figures/audit.png.")


def print_readings(results: Path) -> None:
    """Print what the readings in a folder of results show, and name their figure."""
    record = read_json(results / "numbers" / f"{READINGS}.json")
    print()
    for finding in record["findings"]:
        print(textwrap.fill(f"- {finding}", _COLUMNS, subsequent_indent="  "))
    print(f"\n{results}/figures/robustness.png shows every reading.")


def print_notebook(results: Path, name: str) -> None:
    """Print one notebook's values, tables and claims, and name its figures."""
    record = read_numbers([results / "numbers" / f"{name}.json"])[name]

    value_lines = [f"{key} = {value:.4g}" for key, value in record["values"].items()]
    paragraphs = ["\n".join(value_lines)]
    for table in record["tables"].values():
        paragraphs.append(text_table(table["rows"]))
    if record["claims"]:
        paragraphs.append(_claims_table(record["claims"]))
    if record["figures"]:
        stems = ", ".join(record["figures"])
        paragraphs.append(f"Figures: {stems}, in {results}/figures/")

    print()
    print("\n\n".join(paragraphs))


def print_stale(results: Path) -> None:
    """Name the reports that are older than some notebook's numbers."""
    times_ns = [path.stat().st_mtime_ns for path in results.glob("numbers/*.json")]
    newest_ns = max(times_ns, default=0)

    stale = []
    for name in _REPORTS:
        report = results / name
        if report.exists() and report.stat().st_mtime_ns < newest_ns:
            stale.append(str(report))

    if stale:
        print(f"\nNow stale, since they show an earlier run: {', '.join(stale)}.")
        print(
            "To update them, run `make` with the same settings. "
            "A plain `make` brings back the usual results."
        )
