"""Upper limits against frequency, for a catalogue."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from cwbayes._arrays import Array
from cwbayes.plot.style import COLOURS, ShownFigure, styled

_SOURCES = "Spin-down limits use the distances and intrinsic spin-downs in upper_limits.ecsv, with their sources."


@styled
def plot_limits(
    frequency_hz: Array,
    limits: Array,
    expected: Array,
    spin_down: Array,
    candidate: Array,
    by_prior: Array,
) -> Figure:
    """In order of frequency. ``expected`` is Eq. 26 at each pulsar, and ``spin_down`` is NaN where it is unknown."""
    figure = ShownFigure(figsize=(6.6, 4.0))
    axes = figure.subplots()
    axes.set(xlabel="gravitational-wave frequency (Hz)", ylabel="$h_0$")
    if not len(limits):
        return figure
    axes.vlines(
        frequency_hz,
        limits,
        np.where(np.isnan(spin_down), limits, spin_down),
        color="0.8",
        lw=0.6,
        zorder=0,
    )
    axes.loglog(
        frequency_hz,
        expected,
        "_-",
        color="black",
        lw=0.9,
        label="sensitivity (Eq. 26)",
    )
    axes.plot(
        frequency_hz[~by_prior],
        limits[~by_prior],
        "*",
        color=COLOURS[0],
        ms=8,
        label="95% upper limit",
    )
    if by_prior.any():
        axes.plot(
            frequency_hz[by_prior],
            limits[by_prior],
            "x",
            color=COLOURS[1],
            label="limit set by the prior",
        )
    if not np.isnan(spin_down).all():
        axes.plot(
            frequency_hz,
            spin_down,
            "v",
            color="0.45",
            markersize=5,
            label="spin-down limit",
        )
        axes.set_title(_SOURCES, fontsize=8, color="0.3")
    if candidate.any():
        axes.plot(
            frequency_hz[candidate],
            limits[candidate],
            "o",
            mec=COLOURS[1],
            mfc="none",
            ms=13,
            label="candidate",
        )
    if (
        frequency_hz.max() < 3 * frequency_hz.min()
    ):  # a logarithmic axis would have too few ticks
        axes.set_xscale("linear")
    else:
        axes.xaxis.set_major_formatter(LogFormatter())
        axes.xaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2.5, 0.8)))
    figure.legend(loc="outside upper center", ncols=3 if by_prior.any() else 4)
    return figure
