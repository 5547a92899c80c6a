"""What both reports show. They take it from here, so they cannot disagree."""

import json
from pathlib import Path

from cwbayes import __version__
from cwbayes.compendium.statements import GRADES, tally
from gather import Entry, all_claims, displayed, our_checks, read_figures, read_numbers


def report_data(results: Path, number_files: list[str]) -> Entry:
    numbers = read_numbers(number_files)
    claims = [displayed(claim) for claim in all_claims(numbers)]
    statements = json.loads((results / "statements.json").read_text("utf-8"))
    drawn = {figure for record in numbers.values() for figure in record["figures"]}
    return {
        "version": __version__,
        "notebooks": numbers,
        "claims": {claim["id"]: claim for claim in claims},
        "checks": our_checks(claims),
        "statements": statements,
        "grades": GRADES,
        "tally": tally(statement["grade"] for statement in statements),
        "figures": {
            stem: figure for stem, figure in read_figures().items() if stem in drawn
        },
    }
