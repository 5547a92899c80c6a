"""Plots in one style. Each function returns a matplotlib figure."""

from cwbayes.plot.corner import plot_corner
from cwbayes.plot.data import plot_data
from cwbayes.plot.harmonics import plot_harmonics
from cwbayes.plot.modulations import plot_offsets, plot_transient
from cwbayes.plot.polarisations import plot_polarisations
from cwbayes.plot.population import plot_population
from cwbayes.plot.posterior import plot_contours, plot_h0
from cwbayes.plot.sky_shifts import plot_background
from cwbayes.plot.style import COLOURS, use_style

__all__ = [
    "COLOURS",
    "plot_background",
    "plot_contours",
    "plot_corner",
    "plot_data",
    "plot_h0",
    "plot_harmonics",
    "plot_offsets",
    "plot_polarisations",
    "plot_population",
    "plot_transient",
    "use_style",
]
