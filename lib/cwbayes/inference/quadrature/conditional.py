"""The posterior of h0 and φ0 at one orientation, on nodes placed around that orientation's own best fit.

At a fixed cos ι and ψ the signal is linear in h0 exp(iφ0). So the tangent Gaussian is a round bump in that complex
plane, whose centre and width have closed forms. The nodes follow the bump; the values come from the true likelihood.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.quadrature.integrand import Integrand
from cwbayes.inference.quadrature.panels import gauss_legendre
from cwbayes.inference.quadrature.peak import AmplitudeFit
from cwbayes.inference.quadrature.surface import evaluate_multiples, tangent_height

DEPTH = 15.0  # the nodes reach to where ln L has fallen this far, which leaves out under 10⁻⁶ of a Gaussian
_EVEN_SIGMAS = 2.5  # nodes are evenly spaced out to this many standard deviations, and spread out beyond
_MOST_SIGMAS = 40.0  # the reach when nothing bounds the likelihood's tails


class SinhRule(NamedTuple):
    """x = centre + scale sinh(middle + half_range u) for u from -1 to 1, with one entry for each orientation."""

    centre: Array
    scale: Array
    middle: Array
    half_range: Array

    @classmethod
    def spanning(
        cls, low: Array, high: Array, centre: Array, scale: Array
    ) -> "SinhRule":
        first, last = (
            np.arcsinh((low - centre) / scale),
            np.arcsinh((high - centre) / scale),
        )
        return cls(centre, scale, (first + last) / 2, (last - first) / 2)

    def at(self, positions: Array) -> tuple[Array, Array]:
        """x and dx/du. The orientations run along the first axis, of the results and of any ``positions`` that vary."""
        centre, scale, middle, half_range = (column[:, None] for column in self)
        growth = np.exp(middle + half_range * positions)
        shrinkage = 1 / growth
        return centre + scale / 2 * (growth - shrinkage), scale * half_range / 2 * (
            growth + shrinkage
        )


@dataclass(frozen=True, eq=False)
class Conditionals:
    """The rules in h0 and φ0 for a list of orientations. Under a log-uniform prior the first is a rule in ln h0."""

    h0: SinhRule
    phi0: SinhRule
    logarithmic: bool

    def h0_at(self, positions: Array) -> tuple[Array, Array]:
        values, stretch = self.h0.at(positions)
        return (
            (np.exp(values), stretch * np.exp(values))
            if self.logarithmic
            else (values, stretch)
        )


def place_nodes(integrand: Integrand, fit: AmplitudeFit) -> Conditionals:
    """Rules that cover the bump, as far as it lies within the prior on h0."""
    prior, unit = integrand.prior, integrand.unit
    sigmas = min(
        np.sqrt(-2 * tangent_height(integrand.surface.tails, -DEPTH)), _MOST_SIGMAS
    )
    reach = np.hypot(fit.h0 - fit.free_h0, sigmas * fit.sigma)
    low = np.maximum(fit.free_h0 - reach, prior.h0_min / unit)
    high = np.minimum(fit.free_h0 + reach, prior.upper / unit)
    typical = np.clip(fit.sigma, fit.h0, high)
    logarithmic = prior.h0 == "log-uniform"
    if logarithmic:
        h0 = SinhRule.spanning(
            np.log(low),
            np.log(high),
            np.log(typical),
            _EVEN_SIGMAS * fit.sigma / typical / 3,
        )
    else:
        h0 = SinhRule.spanning(low, high, fit.h0, _EVEN_SIGMAS * fit.sigma)

    # In φ0 the bump goes as exp(h0 |overlap| cos φ0), so it is widest at the lowest h0.
    overlap = np.abs(fit.overlap) + 1e-300
    half_arc = np.arccos(
        np.maximum(1 - sigmas**2 / np.maximum(2 * low * overlap, 1e-30), -1)
    )
    centre, scale = (
        np.angle(fit.overlap),
        np.minimum(_EVEN_SIGMAS / np.sqrt(typical * overlap), 10.0),
    )
    return Conditionals(
        h0,
        SinhRule.spanning(centre - half_arc, centre + half_arc, centre, scale),
        logarithmic,
    )


def conditional_terms(
    integrand: Integrand,
    rules: Conditionals,
    cosiota: Array,
    psi: Array,
    ln_factor: Array,
    orders: tuple[int, int],
) -> Array:
    """weight × likelihood × prior on h0 × exp(ln_factor), indexed by orientation, node in h0 and node in φ0."""
    (h0_nodes, h0_weights, _), (phi0_nodes, phi0_weights, _) = map(
        gauss_legendre, orders
    )
    h0, h0_stretch = rules.h0_at(h0_nodes)
    phi0, phi0_stretch = rules.phi0.at(phi0_nodes)
    turn = np.cos(phi0) + 1j * np.sin(phi0)
    right, left = (
        amplitude[:, None] * turn for amplitude in integrand.shape(cosiota, psi)
    )
    ln_priors = ln_factor[:, None] + integrand.ln_factors(h0) - integrand.ln_flat_factor
    terms = evaluate_multiples(integrand.surface, h0, right, left)
    terms += (ln_priors + np.log(h0_weights * h0_stretch))[:, :, None]
    np.exp(
        np.maximum(terms, -80.0, out=terms), out=terms
    )  # the floor keeps the shapes within float32's normal range
    terms *= (phi0_weights * phi0_stretch / (2 * np.pi))[:, None, :]
    return terms
