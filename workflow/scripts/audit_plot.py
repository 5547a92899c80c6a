"""Draw every difference between the library and the page, beside the tolerance."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from audit_findings import Finding, Measure
from cwbayes.plot import COLOURS
from cwbayes.plot.style import styled


def _draw_panel(
    axes: Axes, findings: dict[str, Finding], measure: Measure, scale: float
) -> None:
    """Give each figure with this measure a strip of points, in the order of trials."""
    shown = {key: one for key, one in findings.items() if one.measure is measure}
    tolerance = scale * measure.value
    axes.axhspan(-tolerance, tolerance, color="0.92", lw=0)
    axes.axhline(0, color="0.6", lw=0.6)

    for place, finding in enumerate(shown.values()):
        count = len(finding.differences)
        x = place + np.linspace(-0.35, 0.35, count)
        y = scale * finding.differences
        colours = np.where(abs(y) <= tolerance, COLOURS[0], COLOURS[1])
        axes.scatter(x, y, s=6 if count < 200 else 1, c=colours, linewidths=0)

    labels = [
        f"Fig. {key.removeprefix('fig')}\n{finding.trials} trials"
        for key, finding in shown.items()
    ]
    axes.set_xticks(range(len(shown)), labels)
    axes.tick_params(axis="x", which="both", length=0)
    reach = max(1.3 * tolerance, *np.abs(axes.get_ylim()))
    axes.set(xlim=(-0.5, len(shown) - 0.5), ylim=(-reach, reach))


@styled
def plot_differences(findings: dict[str, Finding]) -> Figure:
    """Draw the limits' differences on the left, and the correlations' on the right."""
    figure = Figure(figsize=(7.2, 2.6))
    left, right = figure.subplots(1, 2, width_ratios=(3, 2))
    _draw_panel(left, findings, Measure.FRACTION, scale=100)
    left.set(title="(a) upper limits", ylabel="library − page (%)")
    _draw_panel(right, findings, Measure.CORRELATION, scale=1)
    right.set(title="(b) correlations", ylabel="library − page")
    return figure
