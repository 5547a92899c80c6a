"""Compare a named run with the usual one: settings, numbers, grades and figures."""

import base64
import math
from dataclasses import dataclass
from pathlib import Path

from cwbayes._atomic import write_files
from cwbayes.display.formats import text_table
from cwbayes.errors import InputError
from gather import (
    MADE_BY_SCRIPTS,
    Entry,
    Numbers,
    all_claims,
    by_id,
    displayed,
    grades_of,
    numbers_in,
    read_figures,
    read_statements,
    shown_grade,
)
from readme import PICTURES
from report_html import page_template

# The rows of a table. The first is its header.
Table = list[list[str]]


@dataclass(frozen=True)
class Run:
    """The numbers of one run, and the folder that holds its pictures."""

    description: str
    numbers: Numbers
    pictures: Path


def _numbers_in(folder: Path) -> Numbers:
    """Read the notebooks' numbers. The rest do not measure this run's simulations."""
    numbers = numbers_in(folder)
    return {name: one for name, one in numbers.items() if name not in MADE_BY_SCRIPTS}


def _usual_run(results: Path, reference: Path, notebooks: set[str]) -> Run:
    """Return the usual results, or the stored ones if those lack a notebook."""
    numbers = _numbers_in(results / "numbers")
    if notebooks <= numbers.keys():
        return Run(f"the usual run, in {results}/", numbers, results / "figures")
    description = (
        f"our stored run, in {reference}/, since {results}/ lacks these results"
    )
    return Run(description, _numbers_in(reference), PICTURES)


def changed_settings(usual: Numbers, ours: Numbers) -> Table:
    """List each parameter that differs, once for all the notebooks that share it."""
    notebooks_by_change: dict[tuple[str, str, str], list[str]] = {}
    for notebook, record in ours.items():
        before = usual[notebook]["parameters"]
        for key, value in record["parameters"].items():
            if key in before and value != before[key]:
                change = (key, str(before[key]), str(value))
                notebooks_by_change.setdefault(change, []).append(notebook)

    rows = [["Setting", "Usual", "This run", "In the notebooks"]]
    for change, notebooks in notebooks_by_change.items():
        rows.append([*change, ", ".join(notebooks)])
    return rows


def _shift(usual: Entry, ours: Entry) -> float:
    """Return a claim's change, in the two runs' standard errors combined."""
    error = math.hypot(usual["uncertainty"], ours["uncertainty"])
    change = ours["ours"] - usual["ours"]
    return change / error if error else math.copysign(math.inf, change)


def changed_numbers(usual: Numbers, ours: Numbers) -> Table:
    """List each claim whose number differs, with the largest shift first."""
    before = by_id(all_claims(usual))
    after = by_id(all_claims(ours))
    shifts = {
        id: _shift(before[id], claim)
        for id, claim in after.items()
        if id in before and claim["ours"] != before[id]["ours"]
    }

    rows = [["Number", "Paper", "Usual", "This run", "Shift"]]
    for id in sorted(shifts, key=lambda id: -abs(shifts[id])):
        old, new = displayed(before[id]), displayed(after[id])
        shift = f"{shifts[id]:+.1f} σ" if math.isfinite(shifts[id]) else "exact"
        rows.append([id, old["paper_text"], old["ours_text"], new["ours_text"], shift])
    return rows


def changed_grades(usual: Numbers, ours: Numbers) -> Table:
    """List each statement whose grade differs."""
    before, after = grades_of(usual), grades_of(ours)
    rows = [["Statement", "Usual", "This run"]]
    for statement in read_statements():
        grades = [run[statement.id] for run in (before, after) if statement.id in run]
        if len(set(grades)) == 2:
            shown = [shown_grade(statement.kind, grade) for grade in grades]
            rows.append([statement.title, *shown])
    return rows


def _picture(run: Run, stem: str) -> str | None:
    path = run.pictures / f"{stem}.png"
    return base64.b64encode(path.read_bytes()).decode() if path.is_file() else None


def _page(name: str, usual: Run, ours: Run, tables: dict[str, Table]) -> str:
    figures = [
        figure | {"usual": _picture(usual, stem), "ours": _picture(ours, stem)}
        for stem, figure in read_figures().items()
        if figure["notebook"] in ours.numbers
    ]
    return page_template("compare.html.j2").render(
        name=name,
        usual=usual.description,
        tables=tables,
        claims=by_id(all_claims(ours.numbers)),
        figures=figures,
    )


def compare(results: Path, reference: Path) -> None:
    """Print how the named run in ``results`` differs, and write its compare.html."""
    ours = Run(f"{results}/", _numbers_in(results / "numbers"), results / "figures")
    if not ours.numbers:
        others = sorted(path.parent.name for path in results.parent.glob("*/numbers"))
        known = f" The runs are: {', '.join(others)}." if others else ""
        raise InputError(
            f"{results}: this run has no results. "
            f"Make them first, with `make RUN=NAME SET=…`.{known}"
        )
    usual = _usual_run(results.parents[1], reference, set(ours.numbers))

    tables = {
        "setting": changed_settings(usual.numbers, ours.numbers),
        "grade": changed_grades(usual.numbers, ours.numbers),
        "number": changed_numbers(usual.numbers, ours.numbers),
    }
    page = results / "compare.html"
    write_files({page: _page(results.name, usual, ours, tables)})

    print(f"This compares {ours.description} with {usual.description}.")
    for noun, table in tables.items():
        print(f"\n{text_table(table)}" if table[1:] else f"\nNo {noun} differs.")
    if tables["number"][1:]:
        print("A shift is in σ, the two runs' standard errors combined.")
    print(f"\n{page} also shows the figures side by side.")
