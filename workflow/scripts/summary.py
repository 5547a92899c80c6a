"""What `make` prints when it has finished."""

import json
from pathlib import Path

from cwbayes.compendium.statements import tally
from cwbayes.compendium.tables import aligned
from gather import Entry, displayed, our_checks, read_numbers

_NUMBERS = ("paper_text", "ours_text", "verdict")
_REPORTS = ("claims.json", "statements.json", "paper.pdf", "report.html")


def _claims_table(claims: list[Entry], heading: str = "claim") -> str:
    rows = [
        [claim[key] for key in ("id", *_NUMBERS)] for claim in map(displayed, claims)
    ]
    return aligned([[heading, "expected", "ours", "verdict"], *rows])


def print_statements(results: Path) -> None:
    """Each statement's grade with the claims behind it, then the tally, then our own checks."""
    claims = {
        claim["id"]: displayed(claim)
        for claim in json.loads((results / "claims.json").read_text("utf-8"))
    }
    statements = json.loads((results / "statements.json").read_text("utf-8"))
    rows = [
        ["section", "statement", "grade", "claim", "tests", "paper", "ours", "verdict"]
    ]
    for statement in statements:
        for index, name in enumerate(statement["claims"]):
            lead = (
                ["", "", ""]
                if index
                else [statement[key] for key in ("section", "id", "grade")]
            )
            rows.append(
                [
                    *lead,
                    name,
                    statement["roles"][name],
                    *(claims[name][key] for key in _NUMBERS),
                ]
            )
    print(
        "",
        _claims_table(our_checks(claims.values()), "our own checks (not counted)"),
        "",
        aligned(rows),
        sep="\n",
    )
    print("", tally(statement["grade"] for statement in statements), sep="\n")
    print(
        f"\nFigures: {results}/figures/\nReports: {results}/paper.pdf and {results}/report.html"
    )
    print(
        f"Each statement, and what would have contradicted it: {results}/statements.json"
    )


def print_notebook(results: Path, name: str) -> None:
    """One notebook's claims, values and tables."""
    record = read_numbers([results / "numbers" / f"{name}.json"])[name]
    parts = [
        "\n".join(f"{key} = {value:.4g}" for key, value in record["values"].items())
    ]
    parts += [aligned(table["rows"]) for table in record["tables"].values()]
    parts += [_claims_table(record["claims"])] if record["claims"] else []
    parts += (
        [f"Figures: {', '.join(record['figures'])}, in {results}/figures/"]
        if record["figures"]
        else []
    )
    print("", "\n\n".join(parts), sep="\n")


def print_stale(results: Path) -> None:
    """Name the reports that are older than some notebook's numbers."""
    newest = max(
        (path.stat().st_mtime_ns for path in results.glob("numbers/*.json")), default=0
    )
    stale = [
        str(path)
        for name in _REPORTS
        if (path := results / name).exists() and path.stat().st_mtime_ns < newest
    ]
    if stale:
        print(f"\nNow stale, since they show an earlier run: {', '.join(stale)}.")
        print(
            "To update them, run `make` with the same settings. A plain `make` brings back the usual results."
        )
