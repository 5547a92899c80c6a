"""The offsets from the par file's timing."""

import math

import numpy as np
from matplotlib.figure import Figure

from cwbayes.errors import InputError
from cwbayes.inference.posterior import Posterior
from cwbayes.plot.style import COLOURS, ShownFigure, styled

_COLUMNS = 3


@styled
def plot_offsets(posterior: Posterior) -> Figure:
    """The density of each offset, beside its prior."""
    from cwbayes.inference.offsets.posterior import OffsetPosterior

    if not isinstance(posterior, OffsetPosterior):
        raise InputError("This posterior has no offsets. Give vary to infer.")
    count = len(posterior.windows)
    rows, columns = math.ceil(count / _COLUMNS), min(count, _COLUMNS)
    figure = ShownFigure(figsize=(6.6 if count > 1 else 4.4, 0.4 + 2.2 * rows))
    for number, window in enumerate(posterior.windows):
        axes = figure.add_subplot(rows, columns, number + 1)
        centres, density = posterior.marginal(
            window.name, bins=150 if count == 1 else 40
        )  # several are grainier
        step = centres[1] - centres[0]
        edges = np.r_[centres - step / 2, centres[-1] + step / 2]
        power = math.floor(math.log10(edges[-1] - edges[0]))
        unit = 10.0**power
        # A narrow peak far from zero is drawn about a round number, which the label gives.
        origin = (
            round(centres.mean() / unit / 10) * 10 * unit
            if np.abs(edges).min() > 100 * unit
            else 0.0
        )
        x = (edges - origin) / unit
        axes.stairs(
            density * unit,
            x,
            color=COLOURS[0],
            baseline=None,
            lw=1.2,
            label="posterior",
        )
        prior = np.diff(window.cdf(edges)) / step
        axes.stairs(
            prior * unit,
            x,
            color="black",
            baseline=None,
            ls="--",
            lw=0.9,
            label="prior",
        )
        less = f" {'−' if origin > 0 else '+'} {abs(origin):.10g}" if origin else ""
        in_units = " ".join(
            filter(None, [f"$10^{{{power}}}$" if power else "", window.unit])
        )
        axes.set(
            xlim=x[[0, -1]],
            ylim=(0, None),
            xlabel=f"Δ{window.key}{less}" + (f" ({in_units})" if in_units else ""),
        )
        if number % columns == 0:
            axes.set_ylabel("probability density")
    title = f"{posterior.pulsar.name[:32]}, {' + '.join(posterior.detectors)}"
    figure.suptitle(title, x=0.08, ha="left", parse_math=False)
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(),
        loc="upper right",
        ncols=2,
        borderaxespad=0.2,
    )
    return figure
