"""The content that the PDF report and the reviewer's page share.

Both take their content from this module, so they cannot disagree.
"""

from dataclasses import asdict
from pathlib import Path

from cwbayes import __version__
from gather import (
    SHOWN_GRADES,
    Entry,
    Numbers,
    all_claims,
    by_id,
    by_kind,
    captioned_figures,
    displayed,
    our_checks,
    read_graded,
    read_numbers,
)
from provenance import Provenance, current_provenance
from story import tell_story


def _provenance_rows(numbers: Numbers) -> list[tuple[str, str]]:
    """Say what made the report, and what made any numbers that are from other code."""
    report = current_provenance()
    rows = [("Commit", report.code), ("Software", report.software)]

    names_by_origin: dict[str, list[str]] = {}
    for name, record in numbers.items():
        if "provenance" in record:  # releases before 1.5 recorded none
            made_by = Provenance(**record["provenance"])
            origin = made_by.code
            if made_by.software != report.software:
                origin += f"; {made_by.software}"
            names_by_origin.setdefault(origin, []).append(name)

    for origin, names in names_by_origin.items():
        if origin != report.code:
            rows.append(("An earlier run", f"{', '.join(names)}: commit {origin}"))
    return rows


def report_data(results: Path, number_files: list[str]) -> Entry:
    """Return the story, numbers, statements and figures, for a report's template."""
    numbers = read_numbers(number_files)
    claims = [displayed(claim) for claim in all_claims(numbers)]
    statements = read_graded(results)
    return {
        "version": __version__,
        "provenance": _provenance_rows(numbers),
        "story": asdict(tell_story(numbers)),
        "notebooks": numbers,
        "claims": by_id(claims),
        "checks": our_checks(claims),
        "statements": statements,
        "statements_by_kind": by_kind(statements),
        "grades": SHOWN_GRADES,
        "figures": captioned_figures(numbers),
    }
