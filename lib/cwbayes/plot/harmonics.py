"""The amplitudes of two harmonics."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cwbayes.errors import InputError
from cwbayes.inference.posterior import Posterior
from cwbayes.plot.style import COLOURS, ShownFigure, in_units, styled

if TYPE_CHECKING:
    from cwbayes.inference.harmonics import TwoHarmonicPosterior

_POINTS = 400


def _draw_amplitude(
    axes: Axes, posterior: "TwoHarmonicPosterior", name: str, symbol: str, factor: float
) -> float:
    """The density of ``factor`` times a parameter, without the far end of a long tail. Returns the axis's unit."""
    low, median, limit, high = (
        factor * posterior.quantile(name, level)
        for level in (1e-4, 0.5, 0.95, 1 - 1e-4)
    )
    marginal = (posterior._first if name == "c21" else posterior)._h0
    low = 0.0 if low < 0.2 * median else low
    x = np.linspace(low, min(high, limit + 1.5 * (limit - median)), _POINTS)
    unit, label = in_units(symbol, limit)
    axes.plot(x / unit, marginal.pdf(x / factor) * unit / factor, color=COLOURS[0])
    axes.axvline(limit / unit, color="black", ls="--", lw=0.9, label="95% upper limit")
    axes.set(xlabel=label, xlim=(x[0] / unit, x[-1] / unit), ylim=(0, None))
    return unit


@styled
def plot_harmonics(posterior: Posterior) -> Figure:
    """The densities of C21, C22 and φ21, with the 95% limits and the pulsar's injection."""
    from cwbayes.inference.harmonics import TwoHarmonicPosterior

    if not isinstance(posterior, TwoHarmonicPosterior):
        raise InputError("This posterior has one harmonic. Give data_1f to infer.")
    figure = ShownFigure(figsize=(6.6, 2.5))
    panels = figure.subplots(1, 3)
    c21_unit = _draw_amplitude(panels[0], posterior, "c21", "$C_{21}$", 1.0)
    c22_unit = _draw_amplitude(panels[1], posterior, "h0", "$C_{22}$", 0.5)
    panels[0].set_ylabel("probability density")
    panels[2].plot(*posterior.marginal("phi21", bins=200), color=COLOURS[0])
    panels[2].set(xlabel=r"$\phi_{21}$ (rad)", ylim=(0, None))
    panels[2].set_xmargin(0)
    signal, first = posterior.pulsar.injection, posterior.pulsar.first_harmonic
    if signal and first:
        truths = (
            first.c21 / c21_unit,
            signal.h0 / 2 / c22_unit,
            replace(signal, phi0=first.phi21).canonical().phi0,
        )
        for axes, truth in zip(panels, truths, strict=True):
            axes.axvline(truth, color=COLOURS[1], lw=1, label="injected")
            axes.set_xlim(
                min(axes.get_xlim()[0], 0.97 * truth),
                max(axes.get_xlim()[1], 1.03 * truth),
            )
    title = f"{posterior.pulsar.name[:32]}, {' + '.join(posterior.detectors)}"
    figure.suptitle(title, x=0.08, ha="left", parse_math=False)
    figure.legend(
        *panels[0].get_legend_handles_labels(),
        loc="upper right",
        ncols=2,
        borderaxespad=0.2,
    )
    return figure
