"""A transient's start and duration."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cwbayes.errors import InputError
from cwbayes.inference.posterior import Posterior, marginals_of
from cwbayes.model.constants import DAY_S
from cwbayes.plot.panels import INJECTED_LINE, LIMIT_LINE, title_of
from cwbayes.plot.style import COLOURS, ShownFigure, styled

_BINS = 80
_HOUR_S = 3600


def _draw_time(
    axes: Axes, posterior: Posterior, name: str, origin_s: float, injected: float | None
) -> str:
    """Draw one time's density from ``origin_s``, and return the name of its unit."""
    centres_s, density = posterior.marginal(name, bins=_BINS)
    in_days = centres_s[-1] - origin_s > 3 * DAY_S
    unit_s, unit = (DAY_S, "days") if in_days else (_HOUR_S, "hours")
    half_bin_s = (centres_s[1] - centres_s[0]) / 2
    edges_s = np.append(centres_s - half_bin_s, centres_s[-1] + half_bin_s)

    edges = (edges_s - origin_s) / unit_s
    axes.stairs(density * unit_s, edges, color=COLOURS[0], label="posterior")
    prior_density = unit_s / marginals_of(posterior).table[name].width
    axes.plot(edges[[0, -1]], [prior_density] * 2, label="prior", **LIMIT_LINE)
    if injected is not None:
        axes.axvline((injected - origin_s) / unit_s, label="injected", **INJECTED_LINE)
    axes.set_ylim(bottom=0)
    axes.set_ylabel(f"probability per {unit.removesuffix('s')}")
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.locator_params(axis="x", nbins=5)
    return unit


@styled
def plot_transient(posterior: Posterior) -> Figure:
    """Plot the densities of a transient's start and duration, beside their priors.

    Parameters
    ----------
    posterior : Posterior
        From `infer` with ``transient``.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for t0 and one for τ. The title has the odds against a steady signal.

    Raises
    ------
    InputError
        If the posterior is not that of a transient.

    Examples
    --------
    >>> import cwbayes
    >>> pulsar = cwbayes.read_par("examples/example.par")
    >>> burst = cwbayes.Transient("rect", t0_gps=1126060000, tau_s=90000)
    >>> signal = cwbayes.Signal(h0=2.0)
    >>> data = cwbayes.simulate(
    ...     pulsar, "H1", duration_s=172800, signal=signal, transient=burst, seed=0
    ... )
    >>> ranges = {"t0": (1126052000, 1126070000), "tau": (60000, 120000)}
    >>> posterior = cwbayes.infer(data, pulsar, transient="rect", **ranges)
    >>> cwbayes.plot.plot_transient(posterior).savefig("transient.png")
    """
    if posterior.ln_odds_against_steady is None:
        raise InputError("This posterior has no transient. Give transient to infer.")
    injected = posterior.pulsar.transient
    earliest_gps = round(marginals_of(posterior).table["t0"].low)

    figure = ShownFigure(figsize=(6.6, 2.8))
    start_axes, duration_axes = figure.subplots(1, 2)
    t0_gps, tau_s = (injected.t0_gps, injected.tau_s) if injected else (None, None)
    unit = _draw_time(start_axes, posterior, "t0", earliest_gps, t0_gps)
    start_axes.set_xlabel(f"start $t_0$ ({unit} after GPS {earliest_gps})")
    unit = _draw_time(duration_axes, posterior, "tau", 0.0, tau_s)
    duration_axes.set_xlabel(rf"duration $\tau$ ({unit})")

    odds = f"{posterior.ln_odds_against_steady:.1f}".replace("-", "−")
    title = f"{title_of(posterior)}; ln odds against a steady signal: {odds}"
    figure.suptitle(title, x=0.08, ha="left", parse_math=False)
    handles, labels = start_axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=3)
    return figure
