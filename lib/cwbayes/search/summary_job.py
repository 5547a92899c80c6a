"""The catalogue's table, plot and pages."""

import io
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from cwbayes._atomic import write_files
from cwbayes._version import __version__
from cwbayes._workflow import SEARCH_FOLDER
from cwbayes.display import as_html
from cwbayes.plot.catalogue import plot_limits
from cwbayes.plot.style import render
from cwbayes.search.outcome import Outcome, read_outcome
from cwbayes.search.plan import Plan
from cwbayes.search.table import build_table


def _number(value: Any, spec: str) -> str:
    return (
        "–"
        if value is None or isinstance(value, jinja2.Undefined)
        else format(value, spec)
    )


def _pages(plan: Plan, outcome: Outcome) -> dict[str, str]:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(SEARCH_FOLDER / "templates"), autoescape=True
    )
    templates.filters["number"] = _number
    index, page = (
        templates.get_template(f"{name}.html.j2") for name in ("search", "pulsar")
    )
    pages = {
        "index.html": index.render(plan=plan, outcome=outcome, version=__version__)
    }
    for name, result in outcome.results.items():
        options, tables = plan.pulsars[name].options, as_html(result.summary)
        pages[f"{name}/index.html"] = page.render(
            outcome=outcome, result=result, options=options, tables=tables
        )
    return pages


def run(plan: Plan, folder: Path) -> None:
    outcome = read_outcome(plan, folder)
    table, text = build_table(outcome), io.StringIO()
    table.write(text, format="ascii.ecsv")
    files: dict[str, bytes | str] = {
        "upper_limits.ecsv": text.getvalue(),
        **_pages(plan, outcome),
    }
    columns = ("frequency", "h0_95", "expected_h0_95", "spin_down_limit")
    frequency_hz, limits, expected, spin_down = (
        np.ma.filled(table[name].data, np.nan) for name in columns
    )
    flags = (np.asarray(table[name]) for name in ("candidate", "limited_by_prior"))
    figure = plot_limits(frequency_hz, limits, expected, spin_down, *flags)
    files |= {
        f"upper_limits.{kind}": render(figure, kind, 150) for kind in ("png", "pdf")
    }
    for (
        name,
        content,
    ) in (
        files.items()
    ):  # one at a time: a thousand pages would pass the limit on open files
        write_files({folder / name: content})
