"""The marginal posterior of h0 (Eq. 15), and its quantiles (Eq. 16)."""

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre

from cwbayes._arrays import Array

from .panels import Panels, shares_below
from .rules import ORDER, TO_LEGENDRE, WEIGHTS

# Each panel's polynomial is tabulated at these positions, which are close enough for
# linear interpolation to a part in 10⁶.
_POSITIONS = np.linspace(-1, 1, 513)
# These matrices take the values at a panel's nodes to the polynomial at the positions,
# and to its integral up to them.
_TO_DENSITY = legendre.legvander(_POSITIONS, ORDER - 1) @ TO_LEGENDRE
_TO_INTEGRAL = shares_below(_POSITIONS, ORDER) * WEIGHTS


class _Table(NamedTuple):
    """The density and the cumulative probability on a fine grid of h0."""

    h0: Array
    density: Array
    cumulative: Array


@dataclass(frozen=True, eq=False)
class Marginal:
    """p(h0), as the polynomials through the Gauss-Legendre nodes of some panels."""

    edges: Array  # of the adjoining panels, in strain
    densities: Array  # (panels, nodes), normalised
    errors: Array  # the uncertainty of the probability in each panel
    outside: float  # the probability that is estimated to lie beyond the panels
    ln_evidence: float  # the ln Bayes factor, if the prior is proper

    @functools.cached_property
    def _table(self) -> _Table:
        half_widths = np.diff(self.edges)[:, None] / 2
        h0 = self.edges[:-1, None] + half_widths * (_POSITIONS + 1)
        density = self.densities @ _TO_DENSITY.T

        within_panel = half_widths * (self.densities @ _TO_INTEGRAL.T)
        below_panel = np.append(0.0, np.cumsum(within_panel[:-1, -1]))
        cumulative = within_panel + below_panel[:, None]

        # A polynomial can dip below zero in the tails, which a density must not.
        density = np.maximum(density.ravel(), 0)
        cumulative = np.maximum.accumulate(np.clip(cumulative.ravel(), 0, 1))
        return _Table(h0.ravel(), density, cumulative)

    def pdf(self, h0: Any) -> Array:
        """The probability density at ``h0``."""
        table = self._table
        return np.interp(h0, table.h0, table.density, left=0.0, right=0.0)

    def cdf(self, h0: Any) -> Array:
        """The probability below ``h0``."""
        table = self._table
        return np.interp(h0, table.h0, table.cumulative, left=0.0, right=1.0)

    def quantile(self, probability: Any) -> Array:
        """The h0 below which this probability lies."""
        return np.interp(probability, self._table.cumulative, self._table.h0)

    def mean(self) -> float:
        """The mean of h0."""
        panels = Panels(self.edges)
        return float(np.sum(panels.weights * self.densities.ravel() * panels.nodes))

    def relative_error(self, probability: float) -> float:
        """The estimated relative error of the quantile at ``probability``."""
        h0 = float(self.quantile(probability))
        cumulative_errors = np.append(0.0, np.cumsum(self.errors))
        error_below = float(np.interp(h0, self.edges, cumulative_errors))
        error_above = self.errors.sum() - error_below

        # The errors on both sides enter the normalisation, which gives these weights.
        error_in_probability = (
            (1 - probability) * error_below + probability * error_above + self.outside
        )
        return float(error_in_probability / max(self.pdf(h0) * h0, 1e-300))
