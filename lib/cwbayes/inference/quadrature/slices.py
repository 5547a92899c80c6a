"""A *slice*: the triple integral of Eq. 15 at one h0, refined in each direction until it converges.

A node in tilt and γ fixes a *circle* of signals, which differ only in φ0. So a slice is summed in three steps: list
the circles that matter, average the likelihood round each, and add up the averages.
"""

import math

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.jit import inner_kernel, kernel
from cwbayes.inference.quadrature.layout import Layout, lay_out, phase_squeeze
from cwbayes.inference.quadrature.orientation import (
    Orientation,
    cosiota_at,
    ln_gamma_prior,
    ln_tilt_prior,
)
from cwbayes.inference.quadrature.peak import Tangent
from cwbayes.inference.quadrature.rules import (
    ORDER,
    half_tan,
    line_node,
    line_roughness,
    on_circle,
    quick_exp,
    scaled_bessel_i0,
)
from cwbayes.inference.quadrature.series import sum_series
from cwbayes.inference.quadrature.surface import FULL_SUM, GAUSSIAN, Surface, add_chunks

_FIRST_PHASES = 12  # enough for a Gaussian bump, once the rule is squeezed onto it
_MAX_PANELS, _MAX_GAMMAS, _MAX_PHASES = (
    48,
    768,
    96,
)  # beyond these a slice gives up, and reports its error
_LN_SKIP_MARGIN = 5.0  # circles this far below the tolerance are skipped: the 4π of them all is then 8% of it
_BATCH = 512  # circles at a time: enough to vectorise, and few enough to stay in the processor's cache
# The rows of the table of circles. The first four are Re R, Im R, Re L and Im L at the best φ0.
(
    _SQUEEZE,
    _LN_PRIOR,
    _CONCENTRATION,
    _HEIGHT,
    _WEIGHT,
    _ROW,
    _COLUMN,
    _EVEN,
    _ODD,
    _FIELDS,
) = range(4, 14)


@inner_kernel
def _best_phase(
    tangent: Tangent, right: float, left: float, gamma_phasor: complex
) -> tuple[float, complex, float]:
    """With R = right × exp(iα) and L = left × exp i(α - γ), the tangent is height + κ (cos(α - α0) - 1).

    Returns κ, exp(iα0) and the height above the tangent's value at the peak.
    """
    overlap = right * tangent.right + left * gamma_phasor * tangent.left
    concentration = math.sqrt(overlap.real**2 + overlap.imag**2)
    direction = overlap * (1 / concentration) if concentration > 0 else 1.0 + 0j
    peak_right, peak_left = tangent.peak_right.conjugate(), tangent.peak_left
    peak_energy = (
        peak_right * peak_right.conjugate() + peak_left * peak_left.conjugate()
    ).real
    at_peak = (
        peak_right * (tangent.right - peak_left * tangent.cross)
        + peak_left.conjugate() * tangent.left
    ).real
    energy = right * right + left * left - peak_energy
    mixing = right * left * (gamma_phasor.conjugate() * tangent.cross).real
    return (
        concentration,
        direction,
        concentration - tangent.norm * energy / 2 - mixing - at_peak,
    )


@inner_kernel
def _gamma_nodes(orientation: Orientation, layout: Layout, nodes: Array) -> None:
    """Fill the rows of ``nodes`` with cos γ, sin γ, the weight and the log prior."""
    count, centre = (
        nodes.shape[1],
        complex(math.cos(layout.gamma_centre), math.sin(layout.gamma_centre)),
    )
    for j in range(count):
        cosine, sine, stretch = on_circle(half_tan(j, count), layout.gamma_squeeze)
        phasor = centre * complex(cosine, sine)
        nodes[0, j], nodes[1, j], nodes[2, j], nodes[3, j] = (
            phasor.real,
            phasor.imag,
            stretch * math.tau / count,
            0.0,
        )
        if orientation.gamma_sigma:
            nodes[3, j] = ln_gamma_prior(
                orientation, math.atan2(phasor.imag, phasor.real)
            )


@inner_kernel
def _list_circles(
    tangent: Tangent,
    orientation: Orientation,
    layout: Layout,
    panels: int,
    gammas: Array,
    at: tuple,
    circles: Array,
) -> int:
    """Fill the table with the circles above the cutoff, and count them. ``at`` is h0, its log prior and that cutoff."""
    h0, ln_factor, cutoff = at
    first = math.atan((layout.tilt_low - layout.tilt_centre) / layout.tilt_scale)
    last = math.atan((layout.tilt_high - layout.tilt_centre) / layout.tilt_scale)
    count = 0
    for i in range(panels * ORDER):
        offset, tilt_weight = line_node(first, last, panels, i)
        tilt = layout.tilt_centre + layout.tilt_scale * offset
        cosiota, ln_row = (
            cosiota_at(orientation, tilt),
            ln_factor + ln_tilt_prior(orientation, tilt),
        )
        right, left = h0 * (1 + cosiota) ** 2 / 8, h0 * (1 - cosiota) ** 2 / 8
        for j in range(gammas.shape[1]):
            phasor, ln_prior = (
                complex(gammas[0, j], gammas[1, j]),
                ln_row + gammas[3, j],
            )
            concentration, direction, height = _best_phase(tangent, right, left, phasor)
            if height + ln_prior > cutoff:
                best_right, best_left = (
                    right * direction,
                    left * direction * phasor.conjugate(),
                )
                circles[0, count], circles[1, count] = best_right.real, best_right.imag
                circles[2, count], circles[3, count] = best_left.real, best_left.imag
                circles[_SQUEEZE, count], circles[_LN_PRIOR, count] = (
                    phase_squeeze(concentration),
                    ln_prior,
                )
                circles[_CONCENTRATION, count], circles[_HEIGHT, count] = (
                    concentration,
                    height + ln_prior,
                )
                circles[_WEIGHT, count] = layout.tilt_scale * tilt_weight * gammas[2, j]
                circles[_ROW, count], circles[_COLUMN, count] = i, j
                circles[_EVEN, count], circles[_ODD, count] = 0.0, 0.0
                count += 1
    return count


@inner_kernel
def _average_by_bessel(circles: Array, count: int) -> None:
    """For the Gaussian likelihood the average over φ0 has a closed form."""
    for p in range(count):
        average = quick_exp(circles[_HEIGHT, p]) * scaled_bessel_i0(
            circles[_CONCENTRATION, p]
        )
        circles[_EVEN, p], circles[_ODD, p] = average, average


@inner_kernel
def _place_phase(
    tangent: Tangent, circles: Array, start: int, count: int, node: float, work: Array
) -> None:
    """The rows of ``work`` become one node of each circle, measured from the peak, and the stretch of its rule."""
    right, left, first = (
        tangent.peak_right,
        tangent.peak_left,
        np.uint64(start),
    )  # unsigned, so the loop vectorises
    for p in range(np.uint64(count)):
        cosine, sine, work[4, p] = on_circle(node, circles[_SQUEEZE, first + p])
        work[0, p] = (
            circles[0, first + p] * cosine - circles[1, first + p] * sine - right.real
        )
        work[1, p] = (
            circles[0, first + p] * sine + circles[1, first + p] * cosine - right.imag
        )
        work[2, p] = (
            circles[2, first + p] * cosine - circles[3, first + p] * sine - left.real
        )
        work[3, p] = (
            circles[2, first + p] * sine + circles[3, first + p] * cosine - left.imag
        )


@inner_kernel
def _add_phase(
    circles: Array,
    start: int,
    count: int,
    k: int,
    phases: int,
    work: Array,
    ln_values: Array,
) -> None:
    """Add node k to each circle's average over the even nodes, or over the odd ones."""
    first, row = np.uint64(start), _ODD if k & 1 else _EVEN
    for p in range(np.uint64(count)):
        circles[row, first + p] += (
            quick_exp(ln_values[p] + circles[_LN_PRIOR, first + p])
            * work[4, p]
            * (2 / phases)
        )


@inner_kernel
def _add_up(
    circles: Array, count: int, rows: Array
) -> tuple[float, float, float, float]:
    """The slice's value, and its roughness in tilt, γ and φ0. ``rows`` is room for two sums at each tilt."""
    for i in range(rows.shape[1]):
        rows[0, i], rows[1, i] = 0.0, 0.0
    total = in_gamma = in_phase = 0.0
    for p in range(count):
        even, odd, row = circles[_EVEN, p], circles[_ODD, p], int(circles[_ROW, p])
        term = (even + odd) / 2 * circles[_WEIGHT, p]
        rows[0, row] += term
        rows[1, row] += -term if int(circles[_COLUMN, p]) & 1 else term
        in_phase += abs(even - odd) / 2 * circles[_WEIGHT, p]
    for i in range(rows.shape[1]):
        total, in_gamma = total + rows[0, i], in_gamma + abs(rows[1, i])
    return total, line_roughness(rows), in_gamma, in_phase


@kernel
def integrate_slices(
    packed: tuple,
    axis: tuple,
    h0: Array,
    ln_factors: Array,
    tolerance: float,
    floor: float,
) -> Array:
    """At each h0, exp(ln_factor) × ∫ prior × L/L(peak) over the orientation, averaged over φ0; and below, its error.

    ``packed`` and ``axis`` are a `Surface` and an `Orientation` as plain tuples. Roughness is the error of a rule with
    half the nodes. The rules converge geometrically, so the relative error of the full rule is taken as the square of
    that. Below ``floor`` the tolerance is absolute.
    """
    surface = Surface(
        packed[0], Tangent(*packed[1]), packed[2], packed[3], packed[4], packed[5]
    )
    orientation, out, work = (
        Orientation(*axis),
        np.empty((2, len(h0))),
        np.empty((7, _BATCH)),
    )
    ln_values = work[5]
    # Only the full sum can have tails that the tangent lacks, so it skips nothing.
    cutoff = (
        -math.inf
        if surface.form == FULL_SUM
        else math.log(tolerance * floor + 1e-300) - _LN_SKIP_MARGIN
    )
    for i in range(len(h0)):
        layout, size = lay_out(surface.tangent, orientation, h0[i]), 0
        panels, gammas = (
            min(layout.tilt_panels, _MAX_PANELS),
            min(layout.gamma_count, _MAX_GAMMAS),
        )
        phases = _FIRST_PHASES
        while panels * gammas * phases != size:
            size = panels * gammas * phases
            nodes, circles = (
                np.empty((4, gammas)),
                np.empty((_FIELDS, panels * ORDER * gammas)),
            )
            _gamma_nodes(orientation, layout, nodes)
            at = h0[i], ln_factors[i], cutoff
            count = _list_circles(
                surface.tangent, orientation, layout, panels, nodes, at, circles
            )
            if surface.form == GAUSSIAN:
                _average_by_bessel(circles, count)
            else:
                for start in range(0, count, _BATCH):
                    batch = min(count - start, _BATCH)
                    for k in range(phases):
                        _place_phase(
                            surface.tangent,
                            circles,
                            start,
                            batch,
                            half_tan(k, phases),
                            work,
                        )
                        sum_series(
                            surface.coefficients,
                            surface.tangent,
                            work,
                            batch,
                            ln_values,
                        )
                        add_chunks(surface, work, batch, ln_values)
                        _add_phase(circles, start, batch, k, phases, work, ln_values)
            value, in_tilt, in_gamma, in_phase = _add_up(
                circles, count, np.empty((2, panels * ORDER))
            )
            in_tilt, in_gamma = (
                layout.safety_factor * in_tilt,
                layout.safety_factor * in_gamma,
            )
            out[0, i], out[1, i] = (
                value,
                (in_tilt**2 + in_gamma**2 + in_phase**2) / (value + 1e-300),
            )

            # A rough direction gets half as many nodes again, on a circle in multiples of four.
            allowed = math.sqrt(tolerance * value * max(value, floor))
            if in_tilt > allowed:
                panels = min(panels + max(panels // 2, 1), _MAX_PANELS)
            if in_gamma > allowed:
                gammas = min(gammas + 4 * ((gammas + 4) // 8), _MAX_GAMMAS)
            if in_phase > allowed:
                phases = min(phases + 4 * (phases // 8), _MAX_PHASES)
    return out
