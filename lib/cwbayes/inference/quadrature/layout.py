"""Where to concentrate the nodes in tilt and γ = 4ψ at one h0, and how many to start with.

A layout only concentrates nodes: every rule still spans its whole range, and `slices.py` adds nodes until the sum has
converged. So the numbers here set the speed, not the answer.
"""

import math
from typing import NamedTuple

from cwbayes.inference.jit import inner_kernel
from cwbayes.inference.quadrature.orientation import Orientation
from cwbayes.inference.quadrature.peak import Tangent
from cwbayes.inference.quadrature.rules import ORDER

_REACH = (
    6.0  # standard deviations that bound the tilt: a Gaussian has fallen by e^18 there
)
_CORE = 3.2  # standard deviations that get half of a circle's nodes; the other half guard the tails
_SPACING = 1.6  # even steps of this many standard deviations sum a Gaussian to 0.1%, which is a fair first try
_FEWEST_GAMMAS = 12  # fewer cannot tell a converged circle from a lucky one
_MOST_SAFETY = 4.0
_HUGE = 1e4  # caps a count before it becomes an integer


class Layout(NamedTuple):
    """The tilt's nodes are centre + scale × tan θ, from low to high. Those of γ are squeezed onto their centre."""

    tilt_low: float
    tilt_high: float
    tilt_centre: float
    tilt_scale: float
    tilt_panels: int
    gamma_centre: float
    gamma_squeeze: float
    gamma_count: int
    safety_factor: float  # on the roughness, since data of a few hours give the integrand several scales at once


@inner_kernel
def _argument(z: complex) -> float:
    return math.atan2(z.imag, z.real)


@inner_kernel
def phase_squeeze(concentration: float) -> float:
    """The squeeze of the rule in φ0, for a tangent that goes as exp(concentration × cos φ0).

    That bump's width is 1/√concentration, and a squeeze s puts half of the nodes within about 2s of the centre.
    """
    return min(1.0, 1.7 / math.sqrt(concentration + 1e-300))


@inner_kernel
def lay_out(tangent: Tangent, orientation: Orientation, h0: float) -> Layout:
    # A *feature* is the thinnest structure that the tangent or the prior can have in a variable.
    sigma = 1 / math.sqrt(
        max(tangent.norm - abs(tangent.cross) ** 2 / tangent.norm, 1e-12 * tangent.norm)
    )
    thinnest = 1 / math.sqrt(tangent.norm + abs(tangent.cross))
    right, left = abs(tangent.peak_right), abs(tangent.peak_left)

    # |R| and |L| each confine cos ι. So does the best-measured combination X = R + L exp(i arg V), which is all
    # that short data measure: |X| ≥ ||R| - |L|| = h0 |cos ι| / 2.
    cross_angle = _argument(tangent.cross)
    best_measured = abs(
        tangent.peak_right
        + tangent.peak_left * complex(math.cos(cross_angle), math.sin(cross_angle))
    )
    limit = min(1.0, 2 * (best_measured + _REACH * math.sqrt(2) * thinnest) / h0)
    reach = _REACH * sigma
    low = max(
        -limit,
        math.sqrt(8 * max(right - reach, 0.0) / h0) - 1,
        1 - math.sqrt(8 * (left + reach) / h0),
    )
    high = min(
        limit,
        math.sqrt(8 * (right + reach) / h0) - 1,
        1 - math.sqrt(8 * max(left - reach, 0.0) / h0),
    )
    cosiota = min(max((low + high) / 2, -1.0), 1.0)
    feature = thinnest * 4 / (h0 * math.hypot(1 + cosiota, 1 - cosiota))
    half_width = min(max((high - low) / 2, _CORE * feature), 1.0)
    tilt_low, tilt_high, centre = -1.0, 1.0, cosiota
    if orientation.iota_sigma:
        tilt_low, tilt_high = 0.0, math.pi
        first, last = (
            math.acos(min(cosiota + half_width, 1.0)),
            math.acos(max(cosiota - half_width, -1.0)),
        )
        centre, half_width = (first + last) / 2, (last - first) / 2
        prior_width = (
            abs(orientation.iota_mean - orientation.iota_mirror) / 2
            + _REACH * orientation.iota_sigma
        )
        if prior_width < half_width:
            centre, half_width = (
                (orientation.iota_mean + orientation.iota_mirror) / 2,
                prior_width,
            )
        feature = min(feature, orientation.iota_sigma)
    # A little over half of the nodes fall within the half-width. If that is the whole range, they are evenly spread.
    scale = 0.8 * half_width / (1.001 - 2 * half_width / (tilt_high - tilt_low))
    panels = math.ceil(min(2 * half_width / (_SPACING * feature * ORDER), _HUGE))

    # The phases of R and L confine γ, and so again does X.
    gamma = _argument(tangent.peak_right) - _argument(tangent.peak_left)
    core = (
        _CORE
        * sigma
        * math.hypot(1 / (right + 1e-9 * sigma), 1 / (left + 1e-9 * sigma))
    )
    core_from_x = 8 * (best_measured + _CORE * math.sqrt(2) * thinnest) / h0
    if core_from_x < core and sigma > 2 * thinnest:
        gamma, core = cross_angle + math.pi, core_from_x
    here_right, here_left = h0 * (1 + cosiota) ** 2 / 8, h0 * (1 - cosiota) ** 2 / 8
    feature = (
        thinnest * math.hypot(here_right, here_left) / (here_right * here_left + 1e-300)
    )
    if orientation.gamma_sigma:
        if _CORE * orientation.gamma_sigma < core:
            gamma, core = orientation.gamma_mean, _CORE * orientation.gamma_sigma
        feature = min(feature, orientation.gamma_sigma)
    squeeze = min(1.0, core / 2)
    count = 4 * math.ceil(min(2 * math.pi * squeeze / (_SPACING * feature * 4), _HUGE))
    safety_factor = min(max(sigma / thinnest - 1, 1.0), _MOST_SAFETY)
    return Layout(
        tilt_low,
        tilt_high,
        centre,
        scale,
        max(panels, 1),
        gamma,
        squeeze,
        max(count, _FEWEST_GAMMAS),
        safety_factor,
    )
