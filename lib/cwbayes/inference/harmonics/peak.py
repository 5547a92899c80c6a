"""The peak of the two harmonics' joint posterior, about which both likelihoods are expanded."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.harmonics.shapes import Shape
from cwbayes.inference.prior import Prior
from cwbayes.inference.quadrature import (
    Orientation,
    Tangent,
    fit_amplitude,
    ln_likelihood,
    ln_orientation_prior,
    tangent_at,
)
from cwbayes.inference.sums import Sums

_OFFSETS = np.linspace(-1, 1, 33)
_SETTLED = 0.05  # the squared step, in standard deviations, at which climbing stops
_MOST_STEPS = 40


@dataclass(frozen=True, eq=False)
class Harmonic:
    """One harmonic's data and signal. ``prior`` calls its amplitude h0."""

    sums: Sums
    student_t: bool
    prior: Prior
    shape: Shape


class Peak(NamedTuple):
    height: float  # ln(likelihood × prior), up to a constant
    cosiota: float
    psi: float
    tangents: list[Tangent]  # of each harmonic's likelihood there


def _best_orientation(
    harmonics: Sequence[Harmonic], tangents: Sequence[Tangent], orientation: Orientation
) -> tuple[Array, Array, float]:
    """cos ι, ψ and their ln prior where the tangents' product is highest, from a shrinking grid in ι and γ = 4ψ."""
    iota, gamma, reach = math.pi / 2, 0.0, math.pi
    for _ in range(_MOST_STEPS):
        iotas, gammas = (
            np.clip(iota + reach * _OFFSETS, 0, math.pi),
            gamma + reach * _OFFSETS,
        )
        heights = ln_prior = ln_orientation_prior(tuple(orientation), iotas, gammas)
        for harmonic, tangent in zip(harmonics, tangents, strict=True):
            shape = harmonic.shape(np.cos(iotas)[:, None], gammas / 4)
            heights = heights + fit_amplitude(tangent, harmonic.prior, shape).ln_height
        i, j = divmod(int(np.argmax(heights)), len(gammas))
        iota, gamma = iotas[i], gammas[j]
        if (
            np.ptp(heights[max(i - 1, 0) : i + 2, max(j - 1, 0) : j + 2]) < 0.3
        ):  # the grid resolves the peak
            break
        # A best node on the rim, and well above the centre, means a ridge that leads out of the grid.
        on_rim = (
            {i, j} & {0, len(_OFFSETS) - 1}
            and heights[i, j] > heights[16, 16] + 0.1
            and reach < math.pi
        )
        reach = reach if on_rim else reach / 3
    return np.array(math.cos(iota)), np.array(gamma / 4), float(ln_prior[i, j])


def climb(
    harmonics: Sequence[Harmonic],
    start: Sequence[Tangent],
    orientation: Orientation,
    led_by: slice,
) -> Peak:
    """Reweighted least squares. The harmonics in ``led_by`` alone choose the first orientation."""
    tangents = list(start)
    for steps in range(_MOST_STEPS):
        leaders = slice(None) if steps else led_by
        cosiota, psi, height = _best_orientation(
            harmonics[leaders], tangents[leaders], orientation
        )
        moved = 0.0
        for index, harmonic in enumerate(harmonics):
            right, left = shape = harmonic.shape(cosiota, psi)
            fit = fit_amplitude(tangents[index], harmonic.prior, shape)
            amplitude = fit.h0 * np.exp(1j * np.angle(fit.overlap))
            point = complex(amplitude * right), complex(amplitude * left)
            moved += tangents[index].chi_squared(point)
            tangents[index] = tangent_at(harmonic.sums, harmonic.student_t, point)
            height += ln_likelihood(harmonic.sums, harmonic.student_t, point)
            height -= (
                float(fit.h0 / harmonic.prior.h0_scale) ** 2 / 2
                if harmonic.prior.h0_scale
                else 0.0
            )
        if moved < _SETTLED * (steps + 1) and leaders == slice(None):
            break
    return Peak(height, float(cosiota), float(psi), tangents)
