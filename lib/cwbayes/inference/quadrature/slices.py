"""A *slice*: the integral of Eq. 15 over the three angles, at one h0.

A slice is summed in three steps: list the circles that matter (see `circles.py`),
average the likelihood round each circle, and add up the averages. Any angle in which
the sum has not converged then gets more nodes, and the steps are repeated.

Convergence is judged by the *roughness* in each angle, which is the error of a rule
with half the nodes. The rules converge geometrically, so the relative error of the
full rule is taken to be the square of the relative roughness.
"""

import math
from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes._jit import inner_kernel, kernel

from .circles import (
    EVEN_AVERAGE,
    GAMMA_INDEX,
    ODD_AVERAGE,
    POLAR_INDEX,
    WEIGHT,
    Block,
    add_phase_node,
    average_exactly,
    list_circles,
    place_phase_node,
)
from .layout import GammaRule, PolarRule, lay_out
from .orientation import Orientation
from .rules import ORDER, line_roughness
from .series import sum_series
from .surface import FULL_SUM, GAUSSIAN, add_chunks, unpack_surface

# This many nodes in φ0 are enough for a Gaussian peak, once they are gathered on it.
_FIRST_PHASES = 12

# Beyond these counts a slice gives up, and reports its error.
_MAX_PANELS = 48
_MAX_GAMMAS = 768
_MAX_PHASES = 96

# Circles whose ln height is this far below the tolerance are skipped. Even over the
# whole 4π of orientations, they then add up to only 8% of the tolerance.
_LN_SKIP_MARGIN = 5.0

# Circles are averaged this many at a time: enough to vectorise, and few enough to stay
# in the processor's cache.
_BLOCK = 512


class _Estimate(NamedTuple):
    """One estimate of a slice's integral, with its roughness in each angle."""

    value: float
    polar_roughness: float
    gamma_roughness: float
    phase_roughness: float


@inner_kernel
def _add_up(
    circles: Array, count: int, polar_count: int, safety_factor: float
) -> _Estimate:
    """Sum the first ``count`` circles' averages, with their weights.

    The same terms give the roughness in each angle, at no further cost. In φ0 and in γ
    it is half the difference between the rules on the even and on the odd nodes. Its
    modulus is taken before the sum over the other angles, so that errors of opposite
    sign cannot cancel and hide a rule that is too coarse.
    """
    # At each polar node: the sum over γ, and the same sum with alternating signs.
    sums = np.zeros(polar_count)
    alternating_sums = np.zeros(polar_count)
    phase_roughness = 0.0
    for n in range(count):
        even = circles[EVEN_AVERAGE, n]
        odd = circles[ODD_AVERAGE, n]
        weight = circles[WEIGHT, n]
        i = int(circles[POLAR_INDEX, n])
        j = int(circles[GAMMA_INDEX, n])

        term = (even + odd) / 2 * weight
        sums[i] += term
        alternating_sums[i] += -term if j % 2 else term
        phase_roughness += abs(even - odd) / 2 * weight

    value = gamma_roughness = 0.0
    for i in range(polar_count):
        value += sums[i]
        gamma_roughness += abs(alternating_sums[i])
    return _Estimate(
        value,
        safety_factor * line_roughness(sums),
        safety_factor * gamma_roughness,
        phase_roughness,
    )


@kernel
def integrate_slices(
    packed_surface: tuple,
    packed_orientation: tuple,
    h0: Array,
    ln_h0_priors: Array,
    tolerance: float,
    floor: float,
) -> Array:
    """Two rows: the slice at each ``h0``, and its estimated error.

    A slice is prior × L/L(peak), integrated over the orientation and averaged over φ0.
    The first two arguments are a `Surface` and an `Orientation` as plain tuples. The
    ``tolerance`` is relative to the slice, or to ``floor`` if the slice is below that.

    Each slice starts from the rules that `lay_out` suggests. Its relative error is
    taken to be (roughness / value)², so an angle has converged once its roughness is
    below the value times the square root of the tolerance. The ``floor`` stops a slice
    far out in the tails from being refined to digits that add nothing to the total.
    """
    surface = unpack_surface(packed_surface)
    tangent = surface.tangent
    orientation = Orientation(*packed_orientation)

    # Only the full sum can have tails that the tangent lacks, so it skips no circles.
    ln_cutoff = -math.inf
    if surface.form != FULL_SUM:
        ln_cutoff = math.log(tolerance * floor + 1e-300) - _LN_SKIP_MARGIN

    offsets = np.empty((4, _BLOCK))
    jacobians = np.empty(_BLOCK)
    products = np.empty(_BLOCK)
    ln_l = np.empty(_BLOCK)

    results = np.empty((2, len(h0)))
    for i in range(len(h0)):
        polar, gamma, safety_factor = lay_out(tangent, orientation, h0[i])
        panels = min(polar.panels, _MAX_PANELS)
        gammas = min(gamma.node_count, _MAX_GAMMAS)
        phases = _FIRST_PHASES

        # Repeat until no count grows, because each has converged or is at its limit.
        nodes_summed = 0
        while panels * gammas * phases != nodes_summed:
            nodes_summed = panels * gammas * phases
            polar = PolarRule(polar.low, polar.high, polar.centre, polar.scale, panels)
            gamma = GammaRule(gamma.centre, gamma.scale, gammas)
            circles, count = list_circles(
                tangent, orientation, polar, gamma, h0[i], ln_h0_priors[i], ln_cutoff
            )

            if surface.form == GAUSSIAN:
                average_exactly(circles, count)
            else:
                # In a function of their own, these loops would make numba compile the
                # series twice, which takes seconds.
                for start in range(0, count, _BLOCK):
                    size = min(count - start, _BLOCK)
                    block = Block(start, size, offsets, jacobians)
                    for k in range(phases):
                        place_phase_node(tangent, circles, block, k, phases)
                        sum_series(surface.coefficients, tangent, offsets, size, ln_l)
                        add_chunks(surface, offsets, size, products, ln_l)
                        add_phase_node(circles, block, k, phases, ln_l)
            estimate = _add_up(circles, count, panels * ORDER, safety_factor)

            # A rough angle gets half as many nodes again, in fours on a circle.
            value = estimate.value
            allowed = math.sqrt(tolerance * value * max(value, floor))
            if estimate.polar_roughness > allowed:
                panels = min(panels + max(panels // 2, 1), _MAX_PANELS)
            if estimate.gamma_roughness > allowed:
                gammas = min(gammas + 4 * ((gammas + 4) // 8), _MAX_GAMMAS)
            if estimate.phase_roughness > allowed:
                phases = min(phases + 4 * (phases // 8), _MAX_PHASES)

        squared_roughness = (
            estimate.polar_roughness**2
            + estimate.gamma_roughness**2
            + estimate.phase_roughness**2
        )
        results[0, i] = estimate.value
        results[1, i] = squared_roughness / (estimate.value + 1e-300)
    return results
