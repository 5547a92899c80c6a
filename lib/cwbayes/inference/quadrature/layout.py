"""The layout of a slice: where its nodes gather, and how many it needs.

A layout only concentrates the nodes. Every rule still spans its whole range, and
`slices.py` adds nodes until the sum has converged. So the numbers here set the speed,
not the answer.

At a given h0, the measured |R| and |L| each confine cos ι, and the phases of R and L
confine γ. Short data measure only the combination X = R + L exp(i arg V), where V is
the tangent's cross term, and X confines both variables too. Each variable's *finest
width* is that of the thinnest structure that the tangent or the prior can have in it.
"""

import math
from typing import NamedTuple

from cwbayes._jit import inner_kernel

from .orientation import Orientation
from .rules import ORDER
from .tangent import REGULARISATION, Tangent

# This many standard deviations bound the polar variable. A Gaussian has fallen by e^18
# there.
_REACH_SIGMAS = 6.0
# This many standard deviations get half of a circle's nodes. The rest guard the tails.
_CORE_SIGMAS = 3.2
# Even steps of this many standard deviations sum a Gaussian to 0.1%: a fair first try.
_SPACING_SIGMAS = 1.6
# Fewer nodes than this cannot tell a converged circle from a lucky one.
_FEWEST_GAMMAS = 12
_MAX_SAFETY_FACTOR = 4.0
# A count is capped at this before it becomes an integer.
_MAX_COUNT = 1e4


class PolarRule(NamedTuple):
    """Nodes at centre + scale × tan θ, from low to high: see `rules.line_node`."""

    low: float
    high: float
    centre: float
    scale: float
    panels: int


class GammaRule(NamedTuple):
    """Nodes round the circle, gathered at the centre: see `rules.circle_node`."""

    centre: float
    scale: float
    node_count: int


class Layout(NamedTuple):
    """The rules with which a slice starts."""

    polar: PolarRule
    gamma: GammaRule
    # The roughness is multiplied by this, since data of a few hours give the integrand
    # several scales at once.
    safety_factor: float


class _Measurement(NamedTuple):
    """What the tangent Gaussian says about the amplitudes."""

    right: float  # |R| at the peak
    left: float  # |L| at the peak
    gamma: float  # γ at the peak
    sigma: float  # as `Tangent.marginal_sigma`
    thinnest_sigma: float  # as `Tangent.thinnest_sigma`; X has √2 times this
    x: float  # |X| at the peak
    cross_angle: float  # arg V


@inner_kernel
def lay_out(tangent: Tangent, orientation: Orientation, h0: float) -> Layout:
    """The layout of the slice at ``h0``."""
    measured = _measure(tangent)
    low, high = _cosiota_bounds(measured, h0)
    cosiota = min(max((low + high) / 2, -1.0), 1.0)
    polar = _polar_rule(measured, orientation, h0, cosiota, (high - low) / 2)
    gamma = _gamma_rule(measured, orientation, h0, cosiota)

    elongation = measured.sigma / measured.thinnest_sigma
    safety_factor = min(max(elongation - 1, 1.0), _MAX_SAFETY_FACTOR)
    return Layout(polar, gamma, safety_factor)


@inner_kernel
def _measure(tangent: Tangent) -> _Measurement:
    """Summarise the tangent, whose own properties a kernel cannot call.

    The tangent's precision matrix in R and L has W on its diagonal and V off it. So R
    alone, with L summed over, has the precision W - |V|²/W. The best measured
    combination has the greater eigenvalue, W + |V|.
    """
    right = tangent.peak_right
    left = tangent.peak_left
    gamma = math.atan2(right.imag, right.real) - math.atan2(left.imag, left.real)

    precision = tangent.norm - abs(tangent.cross) ** 2 / tangent.norm
    sigma = 1 / math.sqrt(max(precision, REGULARISATION * tangent.norm))
    thinnest_sigma = 1 / math.sqrt(tangent.norm + abs(tangent.cross))

    cross_angle = math.atan2(tangent.cross.imag, tangent.cross.real)
    x = right + left * complex(math.cos(cross_angle), math.sin(cross_angle))
    return _Measurement(
        abs(right), abs(left), gamma, sigma, thinnest_sigma, abs(x), cross_angle
    )


@inner_kernel
def _cosiota_bounds(measured: _Measurement, h0: float) -> tuple[float, float]:
    """The least and the greatest cos ι that the data allow at this h0."""
    # |X| ≥ ||R| - |L|| = h0 |cos ι| / 2.
    largest_x = measured.x + _REACH_SIGMAS * math.sqrt(2) * measured.thinnest_sigma
    limit_from_x = min(1.0, 2 * largest_x / h0)

    # |R| = h0 (1 + cos ι)²/8, and |L| = h0 (1 - cos ι)²/8.
    reach = _REACH_SIGMAS * measured.sigma
    low_from_right = math.sqrt(8 * max(measured.right - reach, 0.0) / h0) - 1
    high_from_right = math.sqrt(8 * (measured.right + reach) / h0) - 1
    low_from_left = 1 - math.sqrt(8 * (measured.left + reach) / h0)
    high_from_left = 1 - math.sqrt(8 * max(measured.left - reach, 0.0) / h0)

    low = max(-limit_from_x, low_from_right, low_from_left)
    high = min(limit_from_x, high_from_right, high_from_left)
    return low, high


@inner_kernel
def _polar_rule(
    measured: _Measurement,
    orientation: Orientation,
    h0: float,
    cosiota: float,
    half_width: float,
) -> PolarRule:
    """The polar rule, if the data allow cos ι = ``cosiota`` ± ``half_width``.

    Two widths decide it. The allowed range says where the nodes gather. The finest
    width, which is the change in cos ι that moves the signal by one standard deviation,
    says how many panels that range needs.
    """
    # How fast the point (|R|, |L|) moves as cos ι changes.
    speed = h0 * math.hypot(1 + cosiota, 1 - cosiota) / 4
    finest_width = measured.thinnest_sigma / speed
    half_width = min(max(half_width, _CORE_SIGMAS * finest_width), 1.0)
    low = -1.0
    high = 1.0
    centre = cosiota

    if orientation.iota_sigma:
        # The polar variable is ι. The nodes follow the data or the prior, whichever is
        # narrower.
        low = 0.0
        high = math.pi
        least_iota = math.acos(min(cosiota + half_width, 1.0))
        greatest_iota = math.acos(max(cosiota - half_width, -1.0))
        centre = (least_iota + greatest_iota) / 2
        half_width = (greatest_iota - least_iota) / 2

        separation = abs(orientation.iota_mean - orientation.iota_mirror)
        prior_half_width = separation / 2 + _REACH_SIGMAS * orientation.iota_sigma
        if prior_half_width < half_width:
            centre = (orientation.iota_mean + orientation.iota_mirror) / 2
            half_width = prior_half_width
        finest_width = min(finest_width, orientation.iota_sigma)

    # With this scale, a little over half of the nodes fall within the half-width. The
    # scale grows large as that nears the whole range, which spreads the nodes evenly.
    share_of_range = 2 * half_width / (high - low)
    scale = 0.8 * half_width / (1.001 - share_of_range)

    panel_width = _SPACING_SIGMAS * finest_width * ORDER
    panels = math.ceil(min(2 * half_width / panel_width, _MAX_COUNT))
    return PolarRule(low, high, centre, scale, max(panels, 1))


@inner_kernel
def _gamma_rule(
    measured: _Measurement, orientation: Orientation, h0: float, cosiota: float
) -> GammaRule:
    """The rule in γ, for signals near ``cosiota``.

    The nodes gather round whichever confines γ most: the measured phases of R and L,
    the need for X to be small, or the prior. As for the polar rule, the finest width
    then sets their number. A signal that is nearly face-on has almost no R or no L, so
    it hardly depends on γ and needs few nodes.
    """
    # γ is the difference between two phases, each good to σ over its modulus.
    sigma = measured.sigma
    right_phase_sigma = sigma / (measured.right + 1e-9 * sigma)
    left_phase_sigma = sigma / (measured.left + 1e-9 * sigma)
    centre = measured.gamma
    half_width = _CORE_SIGMAS * math.hypot(right_phase_sigma, left_phase_sigma)

    # With short data, a large h0 fits only if the two terms of X nearly cancel.
    largest_x = measured.x + _CORE_SIGMAS * math.sqrt(2) * measured.thinnest_sigma
    half_width_from_x = 8 * largest_x / h0
    if half_width_from_x < half_width and sigma > 2 * measured.thinnest_sigma:
        centre = measured.cross_angle + math.pi
        half_width = half_width_from_x

    right = h0 * (1 + cosiota) ** 2 / 8
    left = h0 * (1 - cosiota) ** 2 / 8
    finest_width = (
        measured.thinnest_sigma * math.hypot(right, left) / (right * left + 1e-300)
    )

    if orientation.gamma_sigma:
        prior_half_width = _CORE_SIGMAS * orientation.gamma_sigma
        if prior_half_width < half_width:
            centre = orientation.gamma_mean
            half_width = prior_half_width
        finest_width = min(finest_width, orientation.gamma_sigma)

    # At the centre the nodes are 2π scale / count apart. The count is a multiple of 4.
    scale = min(1.0, half_width / 2)
    needed = 2 * math.pi * scale / (_SPACING_SIGMAS * finest_width)
    count = 4 * math.ceil(min(needed / 4, _MAX_COUNT))
    return GammaRule(centre, scale, max(count, _FEWEST_GAMMAS))
