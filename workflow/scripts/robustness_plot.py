"""Draw the paper's numbers under every reading, as a specification curve."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from cwbayes.compendium.claims import AGREES, DISAGREES, INCONCLUSIVE, STRONG
from cwbayes.plot import COLOURS
from cwbayes.plot.style import styled
from readings import Reading
from robustness import GradedReading, Robustness

# The claim that each panel shows, with its label.
PANELS = {
    "sensitivity_coefficient": "Eq. 26: mean limit",
    "sensitivity_site_range": "Eq. 26: half the range\namong the sites",
    "sensitivity_tail": "Fig. 1: 99th percentile\nover the mean",
    "network_gain": "Fig. 2: gain from\nfour detectors",
    "network_average": "Fig. 2: limit from\none detector",
    "network_joint": "Fig. 2: limit from\nfour detectors",
    "limit_66_case_1": "Fig. 4: limit in\nsteady noise (a)",
    "limit_66_case_2": "Fig. 4: limit in\nchanging noise (b)",
    "limit_66_case_3": "Fig. 4: limit in noise\nthat changes more (c)",
    "narrowing_case_2": "Fig. 4: ratio a/b",
    "narrowing_case_3": "Fig. 4: ratio a/c",
    "correlation_h0_abs_cosiota": "Fig. 5: correlation\nof $h_0$ and $|\\cos\\iota|$",
    "correlation_psi_phi0": "Fig. 5: correlation\nof $\\psi$ and $\\phi_0$",
}

# A value is left off its panel if it is this many times above or below the paper's.
_OFF_SCALE = 2

_MARKERS: dict[str, dict[str, Any]] = {
    AGREES: {"marker": "o", "color": COLOURS[0], "ms": 2.8},
    DISAGREES: {"marker": "x", "color": COLOURS[1], "ms": 3.2, "mew": 0.9},
    INCONCLUSIVE: {"marker": "o", "color": "0.4", "ms": 2.8, "mfc": "w", "mew": 0.6},
}
_ARROW: dict[str, Any] = {"color": COLOURS[1], "ms": 2.8, "ls": "", "mew": 0}
_PAPER_LINE: dict[str, Any] = {"color": "black", "ls": "--", "lw": 0.7}
_OUR_COLUMN: dict[str, Any] = {"color": "#f5e08c", "lw": 0, "zorder": 0}


def _column(readings: Sequence[GradedReading], claim: str, key: str) -> np.ndarray:
    return np.array([reading.claims[claim][key] for reading in readings])


def plotted_columns(readings: Sequence[GradedReading]) -> dict[str, Any]:
    """Return the figure's numbers, for its CSV file. A chunk of 0 is Gaussian."""
    sites = list(dict.fromkeys(one.choices.detector for one in readings))
    columns: dict[str, Any] = {
        "chunk": [one.choices.chunk or 0 for one in readings],
        "site_index": [sites.index(one.choices.detector) for one in readings],
        "dec_rad": [one.choices.dec_rad for one in readings],
    }
    for claim in PANELS:
        columns[claim] = _column(readings, claim, "ours")
        columns[f"{claim}_error"] = _column(readings, claim, "uncertainty")
    return columns


def _draw_number(axes: Axes, readings: Sequence[GradedReading], claim: str) -> None:
    """Draw one of the paper's numbers under each reading, marked by its verdict."""
    places = np.arange(len(readings))
    values = _column(readings, claim, "ours")
    errors = _column(readings, claim, "uncertainty")
    verdicts = _column(readings, claim, "verdict")

    paper = readings[0].claims[claim]["paper"]
    if paper is None:  # the paper says only "strongly"
        paper = -STRONG
        is_above = is_below = np.zeros(len(readings), dtype=bool)
    else:
        is_above = values > _OFF_SCALE * paper
        is_below = values < paper / _OFF_SCALE
    axes.axhline(paper, **_PAPER_LINE)

    is_shown = ~(is_above | is_below)
    is_decided = np.isin(verdicts, [AGREES, DISAGREES])
    verdicts = np.where(is_decided, verdicts, INCONCLUSIVE)
    for verdict, look in _MARKERS.items():
        these = is_shown & (verdicts == verdict)
        x, y, error = places[these], values[these], errors[these]
        axes.errorbar(x, y, error, ls="", elinewidth=0.5, **look)

    edges = axes.get_xaxis_transform()  # x is a column, and y a fraction of the panel
    for is_off, height, marker in ((is_above, 0.91, "^"), (is_below, 0.09, "v")):
        heights = np.full(is_off.sum(), height)
        axes.plot(places[is_off], heights, marker=marker, transform=edges, **_ARROW)

    axes.margins(y=0.2)
    axes.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
    axes.set_ylabel(PANELS[claim], rotation=0, ha="right", va="center", fontsize=8.5)


def _labels_of(choices: Reading) -> tuple[str, str, str]:
    declination = f"declination {math.degrees(choices.dec_rad):.0f}°"
    return (
        choices.noise_model_in_text.removeprefix("the "),
        f"detector {choices.detector}",
        declination,
    )


def _draw_choices(axes: Axes, readings: Sequence[GradedReading]) -> None:
    """Draw the grid of dots that gives each column's choices, and whether it fits."""
    fits = "no result is contradicted"
    columns = [_labels_of(reading.choices) for reading in readings]

    height_of = {fits: 0.0}
    for labels in zip(*columns, strict=True):  # one kind of choice at a time
        gap = 0.6
        for label in dict.fromkeys(labels):
            height_of[label] = min(height_of.values()) - 1 - gap
            gap = 0

    for place, (reading, labels) in enumerate(zip(readings, columns, strict=True)):
        heights = [height_of[label] for label in labels]
        axes.plot([place] * len(labels), heights, "o", color="0.2", ms=2.4)
        if reading.fits:
            axes.plot(place, height_of[fits], "s", color=COLOURS[0], ms=3.4)

    axes.set_yticks(list(height_of.values()), list(height_of))
    axes.get_yticklabels()[0].set_fontweight("bold")
    axes.grid(axis="y", color="0.9", lw=0.5)
    axes.tick_params(axis="y", length=0, labelsize=8.5)
    axes.set_xlabel("each column is one reading of the paper", fontsize=9)


def _add_legend(figure: Figure) -> None:
    handles = [
        Line2D([], [], label="the paper", **_PAPER_LINE),
        Line2D([], [], label="within tolerance", ls="", **_MARKERS[AGREES]),
        Line2D([], [], label="outside it", ls="", **_MARKERS[DISAGREES]),
        Line2D([], [], label="off the scale", marker="^", **_ARROW),
        Line2D([], [], label="inconclusive", ls="", **_MARKERS[INCONCLUSIVE]),
        Patch(label="our reading", **_OUR_COLUMN),
    ]
    spacing = {"handletextpad": 0.3, "columnspacing": 0.9, "markerscale": 1.4}
    figure.legend(handles=handles, loc="outside upper right", ncols=6, **spacing)


@styled
def plot_readings(robustness: Robustness) -> Figure:
    """Draw a panel for each number, above the choices that make each reading."""
    readings = robustness.readings
    choices = [reading.choices for reading in readings]
    figure = Figure(figsize=(7.2, 8.8))
    figure.get_layout_engine().set(h_pad=0.015, hspace=0)  # type: ignore[union-attr,call-arg]
    heights = [1] * len(PANELS) + [4]
    *panels, foot = figure.subplots(len(heights), sharex=True, height_ratios=heights)

    for axes, claim in zip(panels, PANELS, strict=True):
        axes.tick_params(axis="y", labelsize=8)
        _draw_number(axes, readings, claim)
    _draw_choices(foot, readings)

    for axes in figure.axes:
        axes.set(xlim=(-1, len(readings)), xticks=[])
        for place, reading in enumerate(choices):
            if reading == robustness.our_choices:
                axes.axvspan(place - 0.5, place + 0.5, **_OUR_COLUMN)
            if place and reading.noise_model != choices[place - 1].noise_model:
                axes.axvline(place - 0.5, color="0.8", lw=0.5, zorder=0)
    figure.align_ylabels(panels)
    _add_legend(figure)
    return figure
