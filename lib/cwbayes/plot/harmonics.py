"""The amplitudes of two harmonics, in LALSuite's terms."""

from matplotlib.figure import Figure

from cwbayes.errors import InputError
from cwbayes.inference.posterior import Posterior
from cwbayes.inference.results.parameters import C21, H0, PHI21
from cwbayes.plot.marginal import add_title_and_key, draw_marginal
from cwbayes.plot.scales import scale_of
from cwbayes.plot.style import (
    ShownFigure,
    exponent_for,
    over_power_of_ten,
    styled,
)

_AMPLITUDE_BINS = 400
_PHASE_BINS = 100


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
    signal = posterior.pulsar.injection if posterior.pulsar.first_harmonic else None
    c21, h0, phi21 = (scale_of(posterior, one.name, signal) for one in (C21, H0, PHI21))
    exponent = exponent_for(posterior.upper_limit() / 2)
    c22_label = over_power_of_ten("$C_{22}$", exponent)
    c22 = h0.redrawn(c22_label, origin=0.0, unit=2 * 10.0**exponent)

    figure = ShownFigure(figsize=(6.6, 2.8))
    c21_axes, c22_axes, phase_axes = figure.subplots(1, 3)
    draw_marginal(c21_axes, posterior, c21, _AMPLITUDE_BINS)
    draw_marginal(c22_axes, posterior, c22, _AMPLITUDE_BINS)
    draw_marginal(phase_axes, posterior, phi21, _PHASE_BINS)
    c21_axes.set_ylabel("probability density")
    add_title_and_key(figure, posterior)
    return figure
