"""The figures that suit a posterior, for ``infer --out`` and for a search's pages."""

from matplotlib.figure import Figure

from cwbayes.inference.posterior import Posterior
from cwbayes.inference.results.parameters import C21
from cwbayes.plot.corner import plot_corner
from cwbayes.plot.harmonics import plot_harmonics
from cwbayes.plot.offsets import plot_offsets
from cwbayes.plot.sky_shifts import plot_background
from cwbayes.plot.transient import plot_transient


def figures_of(posterior: Posterior) -> dict[str, Figure]:
    """The corner plot and a closer look at each extension, by the stem of its file."""
    figures = {"corner": plot_corner(posterior)}
    if C21.name in posterior.parameters:
        figures["harmonics"] = plot_harmonics(posterior)
    if posterior.windows:
        figures["offsets"] = plot_offsets(posterior)
    if posterior.ln_odds_against_steady is not None:
        figures["transient"] = plot_transient(posterior)
    if posterior.background:
        figures["background"] = plot_background(posterior)
    return figures
