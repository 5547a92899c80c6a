"""The background from sky shifts."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from cwbayes.errors import InputError
from cwbayes.inference.posterior import Posterior
from cwbayes.plot.style import COLOURS, ShownFigure, styled

_LABELS = {
    "ln_coherence_odds": "ln odds, coherent against incoherent",
    "ln_bayes_factor": "ln Bayes factor, signal against noise",
}


@styled
def plot_background(posterior: Posterior, axes: Axes | None = None) -> Any:
    """A histogram of the shifted positions' odds, with the source's own marked. Returns the figure."""
    background = getattr(posterior, "background", None)
    if background is None:
        raise InputError("This posterior has no sky shifts. Give sky_shifts to infer.")
    axes = axes or ShownFigure().subplots()
    values, observed = background.values, background.observed
    low, high = values.min(), values.max()
    # A source far from the shifts would squeeze them into one bin, so an arrow at the edge points to it.
    marked = float(np.clip(observed, low - 3 * (high - low), high + 3 * (high - low)))
    bins = int(np.clip(np.sqrt(len(values)), 5, 40))
    counts = axes.hist(
        values,
        bins,
        histtype="stepfilled",
        fc="#bcd8ea",
        ec=COLOURS[0],
        label=f"{len(values)} sky shifts",
    )[0]
    top, label = (
        8 * np.max(counts) ** 1.15,
        f"source: ${observed:.2f}$, $p = {background.p_value:.2g}$",
    )
    if marked == observed:
        axes.plot(
            [marked, marked], [0.7, 1.3 * np.max(counts)], color=COLOURS[1], label=label
        )
    else:
        axes.plot(
            marked,
            2,
            ">" if observed > high else "<",
            color=COLOURS[1],
            label=label + " (off the scale)",
        )
    axes.set(
        xlabel=_LABELS[background.statistic],
        ylabel="sky positions",
        yscale="log",
        ylim=(0.7, top),
    )
    axes.set_title(
        f"{posterior.pulsar.name[:32]}, {' + '.join(posterior.detectors)}",
        parse_math=False,
    )
    axes.legend(loc="upper right")
    return axes.figure
