"""Plots of a posterior."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from cwbayes.inference.posterior import Posterior
from cwbayes.model.pulsar import PARAMETERS, Signal
from cwbayes.plot.panels import (
    OUTLINE,
    REGIONS,
    Curve,
    Map,
    Scale,
    corner_of,
    h0_curves_of,
    map_of,
    scale_of,
    unit_and_label,
)
from cwbayes.plot.style import COLOURS, LABELS, ShownFigure, hand_laid_figure, styled

_MARKER: dict[str, Any] = {
    "marker": "X",
    "markersize": 7,
    "color": COLOURS[1],
    "mec": "white",
    "mew": 0.6,
    "ls": "",
}
_LIMIT_LINE: dict[str, Any] = {"color": "black", "ls": "--", "lw": 0.9}
_QUANTILE_LINE: dict[str, Any] = {"color": "0.35", "ls": ":", "lw": 0.9}


@styled
def plot_h0(posterior: Posterior, axes: Axes | None = None) -> Any:
    """p(h0) for each detector and for all together, with a dot at each 95% limit. Returns the figure."""
    axes = axes or ShownFigure().subplots()
    h0, label, curves = h0_curves_of(posterior)
    for curve in curves:
        axes.plot(
            h0,
            curve.density,
            color=curve.colour,
            ls=curve.line_style,
            label=curve.label,
        )
        axes.plot(
            curve.limit, curve.density_at_limit, "o", color=curve.colour, markersize=4
        )
    axes.set(
        xlabel=label, ylabel="probability density", xlim=(h0[0], h0[-1]), ylim=(0, None)
    )
    axes.legend(
        title="95% limit (dot)" + label.removeprefix(LABELS["h0"]), title_fontsize=9
    )
    return axes.figure


@styled
def plot_contours(
    posterior: Posterior,
    x: str,
    y: str,
    axes: Axes | None = None,
    signal: Signal | None = None,
    points: int = 2**20,
) -> Any:
    """Equally spaced contours of a two-dimensional marginal, as in Figs. 5 and 6. Returns the figure.

    ``signal`` is marked. ``points`` has no effect.
    """
    axes = axes or ShownFigure().subplots()
    across, up = scale_of(posterior, x, signal), scale_of(posterior, y, signal)
    density, levels = map_of(posterior, across, up, bins=96), np.linspace(0, 1, 9)[1:]
    axes.contourf(
        density.x,
        density.y,
        density.density,
        levels=levels,
        cmap="Blues",
        vmin=0,
        vmax=1.15,
    )
    axes.contour(
        density.x,
        density.y,
        density.density,
        levels=levels[:-1],
        colors=OUTLINE,
        linewidths=0.4,
    )
    if across.injected is not None and up.injected is not None:
        axes.plot(across.injected, up.injected, **_MARKER, label="injected")
    axes.set(
        xlabel=unit_and_label(posterior, x)[1], ylabel=unit_and_label(posterior, y)[1]
    )
    return axes.figure


def _draw_curve(axes: Axes, curve: Curve, scale: Scale) -> None:
    axes.plot(curve.x, curve.density, color=COLOURS[0])
    axes.set(ylim=(0, 1.1), yticks=[])
    axes.set_title(curve.title, fontsize=9, y=1.0)
    if curve.upper_limit is not None:
        axes.axvline(curve.upper_limit, **_LIMIT_LINE)
    for quantile in curve.quantiles:
        axes.axvline(quantile, **_QUANTILE_LINE)
    if scale.injected is not None:
        axes.axvline(scale.injected, color=COLOURS[1], lw=1)


def _draw_map(axes: Axes, density: Map, across: Scale, up: Scale) -> None:
    grid = density.x, density.y, density.density
    axes.contourf(*grid, levels=[*density.levels, 1.001], colors=list(REGIONS.values()))
    axes.contour(*grid, levels=density.levels, colors=OUTLINE, linewidths=0.4)
    if across.injected is not None and up.injected is not None:
        axes.plot(across.injected, up.injected, **_MARKER)
    axes.set(ylim=up.limits, yticks=list(up.ticks))


def _add_key(
    figure: Figure, posterior: Posterior, has_limit: bool, has_injection: bool
) -> None:
    keys = [
        Line2D([], [], color=c, lw=7, label=f"{share} credible region")
        for share, c in reversed(REGIONS.items())
    ]
    keys.append(Line2D([], [], **_QUANTILE_LINE, label="median and 90% interval"))
    keys += (
        [Line2D([], [], **_LIMIT_LINE, label="95% upper limit")] if has_limit else []
    )
    keys += [Line2D([], [], **_MARKER, label="injected")] if has_injection else []
    title = f"{posterior.pulsar.name[:32]}, {' + '.join(posterior.detectors)}"
    legend = figure.legend(
        handles=keys, title=title, loc="upper right", bbox_to_anchor=(0.95, 0.96)
    )
    legend.get_title().set_parse_math(False)


@styled
def plot_corner(
    posterior: Posterior, signal: Signal | None = None, points: int = 2**19
) -> Figure:
    """All one- and two-dimensional marginals of h0, cos ι, ψ and φ0.

    ``signal`` is marked; by default, the pulsar's injection. ``points`` has no effect.
    """
    signal = signal or posterior.pulsar.injection
    corner, figure = corner_of(posterior, signal), hand_laid_figure(6.6, 6.6)
    grid = figure.add_gridspec(
        4, 4, left=0.11, right=0.98, bottom=0.08, top=0.95, hspace=0.08, wspace=0.08
    )
    for row, y in enumerate(PARAMETERS):
        for column, x in enumerate(PARAMETERS[: row + 1]):
            axes, across, up = (
                figure.add_subplot(grid[row, column]),
                corner.scales[x],
                corner.scales[y],
            )
            if row == column:
                _draw_curve(axes, corner.curves[x], across)
            else:
                _draw_map(axes, corner.maps[x, y], across, up)
                axes.set_yticklabels(
                    list(up.ticks.values()) if column == 0 else [], fontsize=9
                )
            axes.set(xlim=across.limits, xticks=list(across.ticks))
            axes.set_xticklabels(
                list(across.ticks.values()) if row == 3 else [], fontsize=9
            )
            # Labels at fixed places line up, and spare matplotlib from measuring the ticks.
            axes.set(
                xlabel=across.label if row == 3 else "",
                ylabel=up.label if row and not column else "",
            )
            axes.xaxis.set_label_coords(0.5, -0.2)
            axes.yaxis.set_label_coords(-0.35, 0.5)
    _add_key(
        figure,
        posterior,
        corner.curves["h0"].upper_limit is not None,
        signal is not None,
    )
    return figure
