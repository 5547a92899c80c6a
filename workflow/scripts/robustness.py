"""Grade the paper under every reading, and write or read robustness.json.

Usage: robustness.py OUTPUT_FILE CHOICES_AS_JSON PARAMETERS_AS_JSON
"""

import json
import sys
from dataclasses import asdict, dataclass
from pathlib import Path

from cwbayes._atomic import write_files
from cwbayes._guard import run_guarded
from cwbayes.compendium.statements import CONTRADICTED, RESULT
from cwbayes.errors import InputError
from cwbayes.io.source import check_version
from gather import (
    Entry,
    Numbers,
    all_claims,
    by_id,
    grades_of,
    read_json,
    read_statements,
)
from provenance import current_provenance
from readings import CHOICES_THAT_MATTER, Reading, all_readings

FORMAT_VERSION = 1


@dataclass(frozen=True)
class GradedReading:
    """What one reading finds, for each of the paper's results that it can change."""

    choices: Reading
    numbers: dict[str, float]  # by statement: the value of its first test
    grades: dict[str, str]  # by statement
    claims: dict[str, Entry]  # each test's "paper", "ours", "uncertainty" and "verdict"

    @property
    def fits(self) -> bool:
        """Whether it contradicts none of the paper's results."""
        return CONTRADICTED not in self.grades.values()


@dataclass(frozen=True)
class Robustness:
    """The content of robustness.json."""

    parameters: dict[str, Entry]  # of each notebook, before a reading changes them
    readings: list[GradedReading]

    @property
    def our_choices(self) -> Reading:
        """The reading of a plain `make` with these parameters."""
        return Reading.of(self.parameters["modulation"])


def _brief(claim: Entry) -> Entry:
    return {key: claim[key] for key in ("paper", "ours", "uncertainty", "verdict")}


def graded_reading(choices: Reading, numbers: Numbers) -> GradedReading:
    """Grade the paper's results by the numbers of one reading's runs."""
    claims = by_id(all_claims(numbers))
    grades = grades_of(numbers)
    results = [
        statement
        for statement in read_statements()
        if statement.kind == RESULT and statement.id in grades
    ]
    tests = [id for result in results for id in (*result.tests, *result.weaker)]
    return GradedReading(
        choices,
        numbers={result.id: claims[result.tests[0]]["ours"] for result in results},
        grades={result.id: grades[result.id] for result in results},
        claims={id: _brief(claims[id]) for id in tests},
    )


def as_json(robustness: Robustness) -> str:
    """Return the text of robustness.json, which has a line for each reading."""
    rows = ",\n  ".join(json.dumps(asdict(one)) for one in robustness.readings)
    return (
        f'{{\n "format_version": {FORMAT_VERSION},\n'
        f' "provenance": {json.dumps(asdict(current_provenance()))},\n'
        f' "parameters": {json.dumps(robustness.parameters)},\n'
        f' "readings": [\n  {rows}\n ]\n}}\n'
    )


def read_robustness(path: Path) -> Robustness:
    """Read a file robustness.json."""
    try:
        record = read_json(path)
        check_version(path, record["format_version"], FORMAT_VERSION)
        readings = [
            GradedReading(**entry | {"choices": Reading(**entry["choices"])})
            for entry in record["readings"]
        ]
        return Robustness(record["parameters"], readings)
    except (OSError, json.JSONDecodeError, KeyError, TypeError) as error:
        raise InputError(
            f"{path}: cannot read these results ({error}). Restore the file, or "
            "make it again with `make robustness`."
        ) from None


def main() -> None:
    """Gather the runs that lie beside the file which the command line names."""
    output, choices, parameters = sys.argv[1:]
    runs = Path(output).parent / "readings"

    readings = []
    for reading in all_readings(json.loads(choices)):
        numbers = {
            notebook: read_json(runs / f"{reading.run_name(notebook)}.json")
            for notebook in CHOICES_THAT_MATTER
        }
        readings.append(graded_reading(reading, numbers))
    robustness = Robustness(json.loads(parameters), readings)
    write_files({Path(output): as_json(robustness)})


if __name__ == "__main__":
    sys.exit(run_guarded(main))
