"""Turn robustness.json into a figure, a table and sentences, for the reports.

The words are in paper/story.yaml.

Usage: robustness_report.py ROBUSTNESS_FILE RESULTS_FOLDER
"""

import contextlib
import io
import math
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from build_figures import draft_folder, publish
from cwbayes._guard import run_guarded
from cwbayes.compendium.claims import AGREES
from cwbayes.compendium.results import Results
from cwbayes.compendium.statements import GRADES, Statement
from gather import READINGS, read_statements, read_story_words
from readings import Reading
from robustness import GradedReading, Robustness, read_robustness
from robustness_plot import plot_readings, plotted_columns
from sentences import listed

Readings = Sequence[GradedReading]

# For each choice, a function that blanks it out of a reading.
_WITHOUT: dict[str, Callable[[Reading], Reading]] = {
    "the noise model": lambda one: replace(one, likelihood="", chunk=None),
    "the detector": lambda one: replace(one, detector=""),
    "the declination": lambda one: replace(one, dec_rad=0.0),
}


def _grouped(readings: Readings, key: Callable[[Reading], Hashable]) -> list[Readings]:
    """Group the readings whose choices have the same key."""
    groups = defaultdict(list)
    for reading in readings:
        groups[key(reading.choices)].append(reading)
    return list(groups.values())


def _grades(readings: Readings, result: Statement) -> Counter[str]:
    return Counter(reading.grades[result.id] for reading in readings)


def _deciding_choices(readings: Readings, result: Statement) -> list[str]:
    """Name each choice that, changed alone, can change a result's grade."""
    return [
        choice
        for choice, without in _WITHOUT.items()
        if any(len(_grades(one, result)) > 1 for one in _grouped(readings, without))
    ]


def _results_of(readings: Readings) -> list[Statement]:
    return [one for one in read_statements() if one.id in readings[0].grades]


def findings(readings: Readings) -> list[str]:
    """Say which readings fit, which results depend on a choice, and which do not."""
    words = read_story_words()["readings"]
    sentences = []

    fitting = [reading for reading in readings if reading.fits]
    if fitting:
        models = dict.fromkeys(one.choices.noise_model_in_text for one in fitting)
        sentences.append(
            words["fit"].format(
                count=len(fitting), total=len(readings), models=listed(models, "or")
            )
        )
    coefficients = [reading.claims["sensitivity_coefficient"] for reading in readings]
    if all(claim["verdict"] != AGREES for claim in coefficients):
        nearest = min(coefficients, key=lambda one: abs(one["ours"] - one["paper"]))
        sentences.append(words["none_exact"].format_map(nearest))

    titles_by_grade = defaultdict(list)
    for result in _results_of(readings):
        if choices := _deciding_choices(readings, result):
            grades = [f"“{one}”" for one in GRADES if one in _grades(readings, result)]
            named = {
                "title": result.title,
                "choices": listed(choices),
                "grades": listed(grades, "or"),
            }
            sentences.append(words["depends"].format_map(named))
        else:
            titles_by_grade[readings[0].grades[result.id]].append(result.title)
    for grade in GRADES:
        if titles := titles_by_grade[grade]:
            sentences.append(words["always"].format(grade=grade, titles=listed(titles)))
    return sentences


def _tally(grades: Counter[str]) -> str:
    """Return a grade that all share, or else the count of each."""
    if len(grades) == 1:
        return next(iter(grades))
    return ", ".join(
        f"{grades[grade]}\u00a0{grade}" for grade in GRADES if grades[grade]
    )


def _places(readings: Iterable[GradedReading]) -> str:
    """List the readings' sites and declinations, as in "G1 at 7°, 22°; L1 at 7°"."""
    degrees_by_site = defaultdict(list)
    for reading in readings:
        degrees = f"{math.degrees(reading.choices.dec_rad):.0f}°"
        degrees_by_site[reading.choices.detector].append(degrees)
    places = [f"{site} at {', '.join(one)}" for site, one in degrees_by_site.items()]
    return "; ".join(places) or "none"


def table(readings: Readings) -> list[list[str]]:
    """Give, for each noise model, the grades that depend on a choice."""
    varying = [one for one in _results_of(readings) if len(_grades(readings, one)) > 1]
    titles = [result.title[0].upper() + result.title[1:] for result in varying]

    rows = [["Noise model", *titles, "Nothing is contradicted for"]]
    for group in _grouped(readings, lambda choices: choices.noise_model):
        tallies = [_tally(_grades(group, result)) for result in varying]
        fitting = _places(reading for reading in group if reading.fits)
        rows.append([group[0].choices.noise_model, *tallies, fitting])
    return rows


def report(robustness: Robustness, results: Path) -> None:
    """Save the figure, table and sentences as a notebook would, in ``results``."""
    readings = robustness.readings
    caption = read_story_words()["readings"]["table_caption"]
    with draft_folder(results, READINGS) as draft:
        with contextlib.redirect_stdout(io.StringIO()):  # Results prints what it gets
            record = Results(READINGS, str(draft))
            fitting = sum(reading.fits for reading in readings)
            record.values(count=len(readings), fitting=fitting)
            record.table(READINGS, caption, table(readings))
            figure = plot_readings(robustness)
            record.figure("robustness", figure, plotted_columns(readings))
            record.save()
        publish(draft, READINGS, {"parameters": {}, "findings": findings(readings)}, {})


def main() -> None:
    """Report on the file that the command line names."""
    robustness_file, results = map(Path, sys.argv[1:])
    report(read_robustness(robustness_file), results)


if __name__ == "__main__":
    sys.exit(run_guarded(main))
