"""The conditional posterior of h0 and φ0, given the orientation.

At a fixed cos ι and ψ, the signal is linear in h0 exp(iφ0). So the tangent Gaussian is
a round peak in that complex plane, whose centre and width have closed forms. The nodes
are placed on that peak, and the values at them come from the true likelihood.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array

from .integrand import Integrand
from .panels import gauss_legendre
from .surface import evaluate_multiples, tangent_height
from .tangent import AmplitudeFit

# The nodes reach to where ln L has fallen this far, which leaves out under 10⁻⁶ of a
# Gaussian.
LN_DEPTH = 15.0
# The nodes are evenly spaced out to this many standard deviations, and sparser beyond.
_EVEN_SIGMAS = 2.5
# The nodes reach this many standard deviations if nothing bounds the tails.
_MAX_SIGMAS = 40.0
# With this scale the nodes in φ0 are already evenly spaced round the whole circle.
_MAX_PHASE_SCALE_RAD = 10.0
# This floor on a term's logarithm keeps its share within float32's normal range.
_LN_TERM_FLOOR = -80.0


class SinhRule(NamedTuple):
    """A change of variable that gathers nodes near a centre, for each orientation.

    A Gauss-Legendre *position* u, from -1 to 1, stands for::

        x = centre + scale × sinh(middle + half_range × u)
    """

    centre: Array
    scale: Array
    middle: Array
    half_range: Array

    @classmethod
    def spanning(
        cls, low: Array, high: Array, centre: Array, scale: Array
    ) -> "SinhRule":
        """The rule in which x runs from ``low`` to ``high``."""
        first = np.arcsinh((low - centre) / scale)
        last = np.arcsinh((high - centre) / scale)
        return cls(centre, scale, (first + last) / 2, (last - first) / 2)

    def at(self, positions: Array) -> tuple[Array, Array]:
        """x and the Jacobian dx/du, indexed by orientation and position.

        ``positions`` is one row for all the orientations, or has a row for each.
        """
        # One exponential gives both sinh and cosh.
        rising = np.exp(self.middle[:, None] + self.half_range[:, None] * positions)
        falling = 1 / rising

        scale = self.scale[:, None]
        x = self.centre[:, None] + scale / 2 * (rising - falling)
        jacobian = scale * self.half_range[:, None] / 2 * (rising + falling)
        return x, jacobian


@dataclass(frozen=True, eq=False)
class Conditionals:
    """The rules in h0 and φ0, for a list of orientations."""

    h0: SinhRule
    phi0: SinhRule
    logarithmic: bool  # whether the first is a rule in ln h0, for a log-uniform prior

    def h0_at(self, positions: Array) -> tuple[Array, Array]:
        """h0 and its Jacobian, as in `SinhRule.at`, whichever variable the rule has."""
        x, jacobian = self.h0.at(positions)
        if not self.logarithmic:
            return x, jacobian
        h0 = np.exp(x)
        return h0, jacobian * h0


def place_nodes(integrand: Integrand, fit: AmplitudeFit) -> Conditionals:
    """Rules that cover each orientation's peak, as far as the prior on h0 allows."""
    ln_tangent_at_depth = tangent_height(integrand.surface.tails, -LN_DEPTH)
    reach_sigmas = min(np.sqrt(-2 * ln_tangent_at_depth), _MAX_SIGMAS)

    # The depth is counted from the best h0 within the bounds, which may be off centre.
    reach = np.hypot(fit.h0 - fit.free_h0, reach_sigmas * fit.sigma)
    prior_low, prior_high = integrand.h0_bounds
    low = np.maximum(fit.free_h0 - reach, prior_low)
    high = np.minimum(fit.free_h0 + reach, prior_high)

    # A typical h0 is the best one, or the standard deviation if that is greater.
    typical_h0 = np.clip(fit.sigma, fit.h0, high)

    logarithmic = integrand.prior.h0 == "log-uniform"
    h0_scale = _EVEN_SIGMAS * fit.sigma
    if logarithmic:
        ln_h0_scale = h0_scale / typical_h0 / 3
        h0_rule = SinhRule.spanning(
            np.log(low), np.log(high), np.log(typical_h0), ln_h0_scale
        )
    else:
        h0_rule = SinhRule.spanning(low, high, fit.h0, h0_scale)

    phi0_rule = _phi0_rule(fit, low, typical_h0, reach_sigmas)
    return Conditionals(h0_rule, phi0_rule, logarithmic)


def _phi0_rule(
    fit: AmplitudeFit, lowest_h0: Array, typical_h0: Array, reach_sigmas: float
) -> SinhRule:
    """The rule in φ0, in which the tangent goes as exp(h0 |overlap| cos φ0)."""
    overlap = np.abs(fit.overlap) + 1e-300
    centre = np.angle(fit.overlap)

    # The peak is widest at the lowest h0, so that h0 sets the range.
    fall_in_cosine = reach_sigmas**2 / np.maximum(2 * lowest_h0 * overlap, 1e-30)
    half_arc = np.arccos(np.maximum(1 - fall_in_cosine, -1))

    scale = _EVEN_SIGMAS / np.sqrt(typical_h0 * overlap)
    scale = np.minimum(scale, _MAX_PHASE_SCALE_RAD)
    return SinhRule.spanning(centre - half_arc, centre + half_arc, centre, scale)


def conditional_terms(
    integrand: Integrand, cosiota: Array, psi: Array, orders: tuple[int, int]
) -> tuple[Array, Array]:
    """The integral over h0 and φ0 at some orientations, term by term.

    A term is weight × prior on h0 × L/L(peak). ``orders`` holds the numbers of nodes in
    h0 and in φ0.

    Returns the terms, indexed by orientation, node in h0 and node in φ0, and a ln scale
    for each orientation. Its terms have been divided by that scale, so that those far
    from the peak do not underflow.
    """
    rules = place_nodes(integrand, integrand.fit(cosiota, psi))
    in_h0 = gauss_legendre(orders[0])
    in_phi0 = gauss_legendre(orders[1])
    h0, h0_jacobian = rules.h0_at(in_h0.nodes)
    phi0, phi0_jacobian = rules.phi0.at(in_phi0.nodes)

    phasors = np.cos(phi0) + 1j * np.sin(phi0)
    unit_right, unit_left = integrand.shape(cosiota, psi)
    right = unit_right[:, None] * phasors
    left = unit_left[:, None] * phasors
    ln_weights = integrand.ln_factors(h0) + np.log(in_h0.weights * h0_jacobian)

    # The array of terms is large, so it is worked on in place, first as logarithms.
    terms = evaluate_multiples(integrand.surface, h0, right, left)
    terms += ln_weights[:, :, None]
    ln_scales = terms.max(axis=(1, 2))
    terms -= ln_scales[:, None, None]
    np.maximum(terms, _LN_TERM_FLOOR, out=terms)
    np.exp(terms, out=terms)
    terms *= (in_phi0.weights * phi0_jacobian / (2 * np.pi))[:, None, :]
    return terms, ln_scales
