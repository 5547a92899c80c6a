"""The circles of a slice, and the likelihood's average over φ0 round each of them.

A *circle* is the set of signals that share h0, ι and ψ, and differ only in φ0. A slice
has one circle at each of its nodes in the polar variable and γ.

The circles are the columns of a table, with one row for each of their properties. That
arrangement lets the compiler vectorise the loops over circles.
"""

import math
from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes._jit import inner_kernel

from .layout import GammaRule, PolarRule
from .orientation import Orientation, ln_gamma_prior, ln_polar_prior
from .rules import ORDER, circle_node, line_node, tan_half_angle
from .special import quick_exp, scaled_bessel_i0
from .tangent import Tangent

# The rows of the table of circles.
_RE_RIGHT = 0  # R and L at the circle's best φ0
_IM_RIGHT = 1
_RE_LEFT = 2
_IM_LEFT = 3
_CONCENTRATION = 4  # κ, for a tangent that goes as exp(κ cos φ0) round the circle
_PHASE_SCALE = 5  # the scale of the rule in φ0
_LN_PRIOR = 6
_LN_HEIGHT = 7  # ln(tangent × prior) at the best φ0
WEIGHT = 8  # the quadrature weight in the polar variable and γ
POLAR_INDEX = 9
GAMMA_INDEX = 10
EVEN_AVERAGE = 11  # likelihood × prior, averaged over the even nodes in φ0
ODD_AVERAGE = 12  # the same over the odd nodes
_ROWS = 13

# The peak of exp(κ cos φ0) has the width 1/√κ. The rule's scale is this many widths.
_PHASE_SCALE_WIDTHS = 1.7


class Block(NamedTuple):
    """Some adjoining columns of the table, with space for one node in φ0 on each."""

    start: int
    size: int
    offsets: Array  # four rows: the node's offset from the peak, as in `series.py`
    jacobians: Array  # of the rule in φ0 at the node


@inner_kernel
def list_circles(
    tangent: Tangent,
    orientation: Orientation,
    polar_rule: PolarRule,
    gamma_rule: GammaRule,
    h0: float,
    ln_h0_prior: float,
    ln_cutoff: float,
) -> tuple[Array, int]:
    """A table of the circles at ``h0``, and the number of its columns that are filled.

    Each circle's signal is Eq. 17, in the form of the amplitudes R and L of `sums.py`.
    A circle is left out if ln(tangent × prior) is nowhere above ``ln_cutoff``.

    Round a circle the tangent has one peak, whose place, height and width are known in
    closed form. So a circle that holds nothing is dropped before the true likelihood is
    evaluated on it. Those that remain keep the place and the width, which tell the rule
    in φ0 where to gather its nodes.
    """
    gamma_nodes = _gamma_nodes(orientation, gamma_rule)
    first = math.atan((polar_rule.low - polar_rule.centre) / polar_rule.scale)
    last = math.atan((polar_rule.high - polar_rule.centre) / polar_rule.scale)
    polar_count = polar_rule.panels * ORDER

    circles = np.empty((_ROWS, polar_count * gamma_rule.node_count))
    count = 0
    for i in range(polar_count):
        offset, offset_weight = line_node(first, last, polar_rule.panels, i)
        polar = polar_rule.centre + polar_rule.scale * offset
        polar_weight = polar_rule.scale * offset_weight
        ln_prior_at_polar = ln_h0_prior + ln_polar_prior(orientation, polar)

        cosiota = math.cos(polar) if orientation.iota_sigma else polar
        right = h0 * (1 + cosiota) ** 2 / 8
        left = h0 * (1 - cosiota) ** 2 / 8

        for j in range(gamma_rule.node_count):
            gamma_phasor = complex(gamma_nodes[0, j], gamma_nodes[1, j])
            gamma_weight = gamma_nodes[2, j]
            ln_prior = ln_prior_at_polar + gamma_nodes[3, j]
            concentration, phasor, ln_tangent = _best_phase(
                tangent, right, left, gamma_phasor
            )
            if ln_tangent + ln_prior > ln_cutoff:
                best_right = right * phasor
                best_left = left * phasor * gamma_phasor.conjugate()
                phase_scale = _PHASE_SCALE_WIDTHS / math.sqrt(concentration + 1e-300)

                circles[_RE_RIGHT, count] = best_right.real
                circles[_IM_RIGHT, count] = best_right.imag
                circles[_RE_LEFT, count] = best_left.real
                circles[_IM_LEFT, count] = best_left.imag
                circles[_CONCENTRATION, count] = concentration
                circles[_PHASE_SCALE, count] = min(1.0, phase_scale)
                circles[_LN_PRIOR, count] = ln_prior
                circles[_LN_HEIGHT, count] = ln_tangent + ln_prior
                circles[WEIGHT, count] = polar_weight * gamma_weight
                circles[POLAR_INDEX, count] = i
                circles[GAMMA_INDEX, count] = j
                circles[EVEN_AVERAGE, count] = 0.0
                circles[ODD_AVERAGE, count] = 0.0
                count += 1
    return circles, count


@inner_kernel
def _gamma_nodes(orientation: Orientation, rule: GammaRule) -> Array:
    """Four rows: cos γ, sin γ, the weight and the ln prior at each node in γ."""
    count = rule.node_count
    centre = complex(math.cos(rule.centre), math.sin(rule.centre))
    nodes = np.empty((4, count))
    for j in range(count):
        cosine, sine, jacobian = circle_node(tan_half_angle(j, count), rule.scale)
        phasor = centre * complex(cosine, sine)
        ln_prior = 0.0
        if orientation.gamma_sigma:
            ln_prior = ln_gamma_prior(orientation, math.atan2(phasor.imag, phasor.real))

        nodes[0, j] = phasor.real
        nodes[1, j] = phasor.imag
        nodes[2, j] = jacobian * math.tau / count
        nodes[3, j] = ln_prior
    return nodes


@inner_kernel
def _best_phase(
    tangent: Tangent, right: float, left: float, gamma_phasor: complex
) -> tuple[float, complex, float]:
    """The tangent round one circle, on which it has the shape of a von Mises density.

    With R = right × exp(iα), L = left × exp i(α - γ) and ``gamma_phasor`` = exp(iγ)::

        ln tangent = height + κ (cos(α - α0) - 1)

    Returns κ, exp(iα0) and the height, which is measured from the value at the peak.
    """
    overlap = right * tangent.right + left * gamma_phasor * tangent.left
    concentration = math.sqrt(overlap.real**2 + overlap.imag**2)
    phasor = overlap * (1 / concentration) if concentration > 0 else 1.0 + 0j

    # The tangent's terms at the peak: first |R|² + |L|², and then all the others.
    peak_right = tangent.peak_right
    peak_left = tangent.peak_left
    peak_moduli = (
        peak_right * peak_right.conjugate() + peak_left * peak_left.conjugate()
    ).real
    other_peak_terms = (
        peak_right.conjugate() * (tangent.right - peak_left * tangent.cross)
        + peak_left.conjugate() * tangent.left
    ).real

    excess_moduli = right * right + left * left - peak_moduli
    mixing = right * left * (gamma_phasor.conjugate() * tangent.cross).real
    height = (
        concentration - tangent.norm * excess_moduli / 2 - mixing - other_peak_terms
    )
    return concentration, phasor, height


@inner_kernel
def average_exactly(circles: Array, count: int) -> None:
    """Fill in the averages over φ0 for the Gaussian likelihood, in closed form.

    That likelihood is its own tangent. The average of exp κ(cos φ0 - 1) round a circle
    is exp(-κ) I0(κ), where I0 is the modified Bessel function.
    """
    for n in range(count):
        height = quick_exp(circles[_LN_HEIGHT, n])
        average = height * scaled_bessel_i0(circles[_CONCENTRATION, n])
        circles[EVEN_AVERAGE, n] = average
        circles[ODD_AVERAGE, n] = average


@inner_kernel
def place_phase_node(
    tangent: Tangent, circles: Array, block: Block, k: int, phase_count: int
) -> None:
    """Set the block's offsets and Jacobians to those of node k on each circle.

    Adding an angle to φ0 multiplies both R and L by the same phasor. So a node's signal
    is the circle's best signal, rotated. The Jacobian is the stretch from the rule's
    evenly spaced variable to φ0.
    """
    tan_half_theta = tan_half_angle(k, phase_count)
    offsets = block.offsets

    # The indices are unsigned, so that the loop vectorises.
    start = np.uint64(block.start)
    for p in range(np.uint64(block.size)):
        scale = circles[_PHASE_SCALE, start + p]
        cosine, sine, jacobian = circle_node(tan_half_theta, scale)
        block.jacobians[p] = jacobian

        # Turn the circle's best signal to the node, and measure it from the peak.
        re_r = circles[_RE_RIGHT, start + p]
        im_r = circles[_IM_RIGHT, start + p]
        re_l = circles[_RE_LEFT, start + p]
        im_l = circles[_IM_LEFT, start + p]
        offsets[0, p] = re_r * cosine - im_r * sine - tangent.peak_right.real
        offsets[1, p] = re_r * sine + im_r * cosine - tangent.peak_right.imag
        offsets[2, p] = re_l * cosine - im_l * sine - tangent.peak_left.real
        offsets[3, p] = re_l * sine + im_l * cosine - tangent.peak_left.imag


@inner_kernel
def add_phase_node(
    circles: Array, block: Block, k: int, phase_count: int, ln_l: Array
) -> None:
    """Add node k, whose ln L is given, to each circle's even or odd average.

    The even nodes and the odd nodes each form a whole rule of half the size. Their mean
    is the full rule's answer, and their difference is its roughness.
    """
    row = ODD_AVERAGE if k % 2 else EVEN_AVERAGE
    start = np.uint64(block.start)
    for p in range(np.uint64(block.size)):
        value = quick_exp(ln_l[p] + circles[_LN_PRIOR, start + p])
        circles[row, start + p] += value * block.jacobians[p] * (2 / phase_count)
