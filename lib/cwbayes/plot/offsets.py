"""The offsets from the heterodyne's timing."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cwbayes.errors import InputError
from cwbayes.inference.modulations.timing.windows import Window
from cwbayes.inference.posterior import Posterior
from cwbayes.plot.panels import LIMIT_LINE, title_of
from cwbayes.plot.scales import scale_of
from cwbayes.plot.style import COLOURS, ShownFigure, styled

_MOST_COLUMNS = 3


def _draw_offset(axes: Axes, posterior: Posterior, window: Window, bins: int) -> None:
    scale = scale_of(posterior, window.name)
    edges = np.linspace(*scale.extent, bins + 1)
    _, density = posterior.marginal(window.name, bins=bins, unwrap=True)
    if window.is_glitch:  # whose axis may run on round the circle
        prior_density = np.full(bins, 1 / (2 * window.width))
    else:
        prior_density = np.diff(window.cdf(edges)) / np.diff(edges)

    x = scale.drawn(edges)
    axes.stairs(
        density * scale.unit,
        x,
        baseline=None,
        label="posterior",
        color=COLOURS[0],
        linewidth=1.2,
    )
    axes.stairs(
        prior_density * scale.unit, x, baseline=None, label="prior", **LIMIT_LINE
    )
    axes.set(xlim=scale.limits, ylim=(0, None), xlabel=scale.label)


@styled
def plot_offsets(posterior: Posterior) -> Figure:
    """Plot the density of each timing offset, beside its prior.

    Parameters
    ----------
    posterior : Posterior
        From `infer` with ``vary``.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each offset.

    Raises
    ------
    InputError
        If the posterior has no offsets.

    Examples
    --------
    >>> import cwbayes
    >>> pulsar = cwbayes.read_par("examples/example.par")
    >>> data = cwbayes.simulate(pulsar, "H1", duration_s=86400, seed=0)
    >>> posterior = cwbayes.infer(data, pulsar, vary={"F0": 1e-6})
    >>> cwbayes.plot.plot_offsets(posterior).savefig("offsets.png")
    """
    count = len(posterior.windows)
    if not count:
        raise InputError("This posterior has no offsets. Give vary to infer.")
    rows = math.ceil(count / _MOST_COLUMNS)
    columns = min(count, _MOST_COLUMNS)
    figure = ShownFigure(figsize=(6.6 if count > 1 else 4.4, 0.4 + 2.2 * rows))
    bins = 150 if count == 1 else 40  # the draws of several offsets are grainier

    for index, window in enumerate(posterior.windows):
        axes = figure.add_subplot(rows, columns, index + 1)
        _draw_offset(axes, posterior, window, bins)
        if index % columns == 0:
            axes.set_ylabel("probability density")

    figure.suptitle(title_of(posterior), x=0.08, ha="left", parse_math=False)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="upper right", ncols=2, borderaxespad=0.2)
    return figure
