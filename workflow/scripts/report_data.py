"""The content that the PDF report and the reviewer's page share.

Both take their content from this module, so they cannot disagree.
"""

from pathlib import Path

from cwbayes import __version__
from cwbayes.compendium.statements import GRADES, tally
from gather import (
    Entry,
    all_claims,
    by_id,
    displayed,
    our_checks,
    read_figures,
    read_json,
    read_numbers,
)


def report_data(results: Path, number_files: list[str]) -> Entry:
    """Return the numbers, claims, statements and figures, for a report's template."""
    numbers = read_numbers(number_files)
    claims = [displayed(claim) for claim in all_claims(numbers)]
    statements = read_json(results / "statements.json")

    drawn_stems = set()
    for record in numbers.values():
        drawn_stems.update(record["figures"])
    figures = {
        stem: figure for stem, figure in read_figures().items() if stem in drawn_stems
    }

    return {
        "version": __version__,
        "notebooks": numbers,
        "claims": by_id(claims),
        "checks": our_checks(claims),
        "statements": statements,
        "grades": GRADES,
        "tally": tally(statement["grade"] for statement in statements),
        "figures": figures,
    }
