"""The marginal posterior of h0 (Eqs. 15, 16), as polynomials on panels that find their own range and size."""

import functools
import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from cwbayes._arrays import Array
from cwbayes.errors import InputError
from cwbayes.inference.quadrature.integrand import STRONG_TENSION, Integrand
from cwbayes.inference.quadrature.rules import NODES, ORDER, TO_LEGENDRE, WEIGHTS
from cwbayes.inference.quadrature.slices import integrate_slices
from cwbayes.inference.sums import amplitude_h0

_MAX_PANELS, _MAX_ROUNDS = (
    120,
    60,
)  # a usual posterior takes three panels and one round; these only end a runaway
# The first panels need only be a good guess, as panels are added wherever probability is left outside.
_SIGMAS_ABOVE, _SIGMAS_BELOW = (
    4.5,
    5.85,
)  # in both |R| and |L| at once; more below, where p(h0) falls faster
_PRIOR_SIGMAS = 7.0  # a half-normal prior has fallen by e^24 here
_PANEL_SIGMAS = 8.0  # one panel resolves a bump over this many standard deviations
_FAINT = 0.05  # a slice below this share of the peak's needs only an absolute accuracy
_GROWTH = 6  # in half-widths: each panel added at an end is three times its neighbour, to cross a long tail quickly
# How the tolerance is shared out: to each panel, and to what lies beyond each end.
_PANEL_SHARE, _END_SHARE = 0.3, 0.1

# Each panel's polynomial and its integral, tabulated finely enough for linear interpolation to a part in 10⁶.
_FINE = np.linspace(-1, 1, 513)
_TO_DENSITY = legendre.legvander(_FINE, ORDER - 1) @ TO_LEGENDRE
_TO_INTEGRAL = legendre.legvander(_FINE, ORDER) @ legendre.legint(TO_LEGENDRE, lbnd=-1)


@dataclass(frozen=True, eq=False)
class Marginal:
    """p(h0) at the Gauss-Legendre nodes of adjoining panels."""

    edges: Array
    densities: Array  # (panels, nodes), normalised
    errors: Array  # the uncertain probability in each panel
    outside: float  # the probability estimated to lie beyond the panels
    ln_evidence: float  # the log Bayes factor, if the prior is proper

    @functools.cached_property
    def _table(self) -> tuple[Array, Array, Array]:
        half = np.diff(self.edges)[:, None] / 2
        within = half * (self.densities @ _TO_INTEGRAL.T)
        cumulative = within + np.r_[0.0, np.cumsum(within[:-1, -1])][:, None]
        h0 = self.edges[:-1, None] + half * (_FINE + 1)
        density = np.maximum(self.densities @ _TO_DENSITY.T, 0)
        return (
            h0.ravel(),
            density.ravel(),
            np.maximum.accumulate(np.clip(cumulative.ravel(), 0, 1)),
        )

    def pdf(self, h0: Any) -> Array:
        return np.interp(h0, self._table[0], self._table[1], left=0.0, right=0.0)

    def cdf(self, h0: Any) -> Array:
        return np.interp(h0, self._table[0], self._table[2], left=0.0, right=1.0)

    def quantile(self, probability: Any) -> Array:
        return np.interp(probability, self._table[2], self._table[0])

    def mean(self) -> float:
        half = np.diff(self.edges)[:, None] / 2
        return float(
            np.sum(
                half
                * WEIGHTS
                * self.densities
                * (self.edges[:-1, None] + half * (NODES + 1))
            )
        )

    def relative_error(self, probability: float) -> float:
        """The estimated relative error of a quantile."""
        h0 = float(self.quantile(probability))
        below = float(np.interp(h0, self.edges, np.r_[0.0, np.cumsum(self.errors)]))
        error = (
            (1 - probability) * below
            + probability * (self.errors.sum() - below)
            + self.outside
        )
        return float(error / max(self.pdf(h0) * h0, 1e-300))


def _first_edges(integrand: Integrand, low: float, high: float) -> Array:
    """Panels that span the peak, with an edge near each scale that can matter."""
    tangent = integrand.surface.tangent
    right, left = abs(tangent.peak_right), abs(tangent.peak_left)
    reach, drop = (
        _SIGMAS_ABOVE * tangent.marginal_sigma,
        _SIGMAS_BELOW * tangent.marginal_sigma,
    )
    first = max(low, amplitude_h0(max(right - drop, 0), max(left - drop, 0)))
    last = min(high, amplitude_h0(right + reach, left + reach))
    if integrand.prior.h0_scale:
        last = min(
            last,
            max(integrand.peak_h0, low)
            + _PRIOR_SIGMAS * integrand.prior.h0_scale / integrand.unit,
        )
    edges = [first, last]
    step = (last - first) / 3
    while (
        True
    ):  # p(h0) rises on the scale of the best-measured amplitude, however long its tail
        edges.append(first + step)
        step /= 4
        if step < _PANEL_SIGMAS / math.sqrt(tangent.norm):
            break
    if (
        integrand.tension > STRONG_TENSION
    ):  # against a bound, the posterior is thinner by about the tension
        thickness = STRONG_TENSION * reach / integrand.tension
        edges += [
            min(max(integrand.peak_h0 + side * thickness, first), last)
            for side in (-1, 1)
        ]
    return np.unique(edges)


def integrate(integrand: Integrand, tolerance: float) -> Marginal:
    """Halve each panel that is not resolved, and add panels at an end until what lies beyond it is negligible."""
    low, high = (
        integrand.prior.h0_min / integrand.unit,
        integrand.prior.upper / integrand.unit,
    )

    def slices(h0: Array, floor: float) -> Array:
        surface, orientation = integrand.surface.packed(), tuple(integrand.orientation)
        return integrate_slices(
            surface, orientation, h0, integrand.ln_factors(h0), tolerance, floor
        )

    edges = _first_edges(integrand, low, high)
    at_peak = slices(
        np.array([min(max(integrand.peak_h0, edges[0], 1e-6 * edges[1]), edges[-1])]),
        0.0,
    )[0, 0]
    known: dict[tuple[float, float], Array] = {}
    for rounds_left in reversed(range(_MAX_ROUNDS)):
        panels = list(itertools.pairwise(edges))
        for start, stop in panels:
            if (start, stop) not in known:
                # Every panel may contribute the same absolute error, so wide ones get a lower floor.
                floor = (
                    _FAINT
                    * at_peak
                    * min(1.0, 3 * (edges[1] - edges[0]) / (stop - start))
                )
                known[start, stop] = slices(
                    start + (stop - start) * (NODES + 1) / 2, floor
                )
        values, slice_errors = np.stack([known[panel] for panel in panels], axis=1)
        half = np.diff(edges) / 2
        total = float(half @ (values @ WEIGHTS))
        if not 0 < total < math.inf:
            raise InputError(
                "The posterior could not be integrated. Check that the prior and data are in one unit."
            )
        # An integral up to a point inside a panel is wrong by about the top coefficients over their degree.
        unresolved = (
            half * np.abs(values @ TO_LEGENDRE[-2:].T).sum(axis=1) / ORDER / total
        )
        inherited = half * (slice_errors @ WEIGHTS) / total
        # No tail falls slower than 1/h0², so the density at an end times the distance from zero bounds it.
        above = values[-1, -1] * min(edges[-1], high - edges[-1]) / total
        below = values[0, 0] * (edges[0] - low) / total
        extra = list(
            (edges[:-1] + half)[
                unresolved > np.maximum(_PANEL_SHARE * tolerance, inherited)
            ]
        )
        if above > _END_SHARE * tolerance:
            extra.append(min(high, edges[-1] + _GROWTH * half[-1]))
        if below > _END_SHARE * tolerance:
            extra.append(max(low, edges[0] - _GROWTH * half[0]))
        if not extra or not rounds_left or len(edges) > _MAX_PANELS:
            break
        edges = np.unique(np.r_[edges, extra])

    errors = (
        unresolved
        + inherited
        + integrand.surface_error * half * (values @ WEIGHTS) / total
    )
    outside = float(above + below + integrand.rival_weight)
    unit = integrand.unit
    return Marginal(
        edges * unit,
        values / (total * unit),
        errors,
        outside,
        math.log(total) + integrand.ln_scale,
    )
