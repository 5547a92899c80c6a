"""The amplitudes of two harmonics, in LALSuite's terms."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cwbayes.errors import InputError
from cwbayes.inference.posterior import Posterior, marginals_of
from cwbayes.inference.results.parameters import C21, H0, PHI21, values_of
from cwbayes.plot.panels import INJECTED_LINE, LIMIT_LINE, title_of
from cwbayes.plot.scales import scale_of
from cwbayes.plot.style import (
    COLOURS,
    ShownFigure,
    exponent_for,
    over_power_of_ten,
    styled,
)

_POINTS = 400


def _draw_amplitude(
    axes: Axes, posterior: Posterior, name: str, label: str, factor: float
) -> float:
    """Draw the density of ``factor`` times an amplitude.

    Returns the amplitude that is drawn as 1.
    """
    marginal = marginals_of(posterior).amplitude(name)
    limit = posterior.quantile(name, 0.95)
    exponent = exponent_for(factor * limit)
    unit = 10.0**exponent / factor

    amplitudes = np.linspace(*scale_of(posterior, name).extent, _POINTS)
    axes.plot(amplitudes / unit, marginal.pdf(amplitudes) * unit, color=COLOURS[0])
    axes.axvline(limit / unit, label="95% upper limit", **LIMIT_LINE)
    axes.set_xlabel(over_power_of_ten(label, exponent))
    axes.set(xlim=amplitudes[[0, -1]] / unit, ylim=(0, None))
    return unit


def _mark_injected(axes: Axes, value: float) -> None:
    axes.axvline(value, label="injected", **INJECTED_LINE)
    left, right = axes.get_xlim()
    axes.set_xlim(min(left, 0.97 * value), max(right, 1.03 * value))


@styled
def plot_harmonics(posterior: Posterior) -> Figure:
    """Plot the densities of C21, C22 = h0/2 and φ21, with limits and any injection.

    Parameters
    ----------
    posterior : Posterior
        From `infer` with ``data_1f``.

    Returns
    -------
    matplotlib.figure.Figure
        Three panels, side by side.

    Raises
    ------
    InputError
        If the posterior has only one harmonic.

    Examples
    --------
    >>> import cwbayes
    >>> pulsar = cwbayes.read_par("examples/example.par")
    >>> data = cwbayes.simulate(pulsar, "H1", seed=0)
    >>> data_1f = cwbayes.simulate(pulsar, "H1", harmonic=1, seed=1)
    >>> posterior = cwbayes.infer(data, pulsar, data_1f=data_1f)
    >>> cwbayes.plot.plot_harmonics(posterior).savefig("harmonics.png")
    """
    if C21.name not in posterior.parameters:
        raise InputError("This posterior has one harmonic. Give data_1f to infer.")
    figure = ShownFigure(figsize=(6.6, 2.5))
    c21_axes, c22_axes, phase_axes = figure.subplots(1, 3)

    c21_unit = _draw_amplitude(c21_axes, posterior, C21.name, C21.label, factor=1.0)
    h0_unit = _draw_amplitude(c22_axes, posterior, H0.name, "$C_{22}$", factor=0.5)
    c21_axes.set_ylabel("probability density")
    phase_axes.plot(*posterior.marginal(PHI21.name, bins=100), color=COLOURS[0])
    phase_axes.set(xlabel=PHI21.label_with_unit, ylim=(0, None))
    phase_axes.set_xmargin(0)

    pulsar = posterior.pulsar
    if pulsar.injection and pulsar.first_harmonic:
        truths = values_of(pulsar.injection, pulsar.first_harmonic)
        _mark_injected(c21_axes, truths[C21.name] / c21_unit)
        _mark_injected(c22_axes, truths[H0.name] / h0_unit)
        _mark_injected(phase_axes, truths[PHI21.name])

    figure.suptitle(title_of(posterior), x=0.08, ha="left", parse_math=False)
    handles, labels = c21_axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="upper right", ncols=2, borderaxespad=0.2)
    return figure
