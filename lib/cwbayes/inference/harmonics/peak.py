"""The peak of the two harmonics' joint posterior.

Both likelihoods are expanded about this peak. A *tangent* is the Gaussian that touches
one of them at a point: see the quadrature's README.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.prior import Prior
from cwbayes.inference.quadrature import (
    Orientation,
    Tangent,
    best_orientation,
    fit_amplitude,
    ln_likelihood,
    tangent_at,
)
from cwbayes.inference.sums import Sums

from .shapes import Shape

# The squared step, in standard deviations, at which climbing stops.
_SETTLED_BELOW = 0.05
_MOST_STEPS = 40


@dataclass(frozen=True, eq=False)
class Harmonic:
    """One harmonic's data and signal. ``prior`` calls its amplitude h0."""

    sums: Sums
    student_t: bool
    prior: Prior
    shape: Shape


class Peak(NamedTuple):
    """A local maximum of the joint posterior."""

    height: float  # ln(likelihood × prior), up to a constant
    cosiota: float
    psi: float
    tangents: list[Tangent]  # of each harmonic's likelihood there


def _best_orientation(
    harmonics: Sequence[Harmonic], tangents: Sequence[Tangent], orientation: Orientation
) -> tuple[Array, Array, float]:
    """cos ι, ψ and their ln prior, where the product of the tangents is highest."""

    def ln_heights_at(cosiota: Array, psi: Array) -> Array:
        ln_heights = [
            fit_amplitude(tangent, one.prior, one.shape(cosiota, psi)).ln_height
            for one, tangent in zip(harmonics, tangents, strict=True)
        ]
        return np.sum(ln_heights, axis=0)

    cosiota, psi, ln_prior = best_orientation(ln_heights_at, orientation)
    return np.array(cosiota), np.array(psi), ln_prior


def climb(
    harmonics: Sequence[Harmonic],
    start: Sequence[Tangent],
    orientation: Orientation,
    leader: int | None = None,
) -> Peak:
    """The nearest peak, by iteratively reweighted least squares.

    If ``leader`` is the index of one harmonic, it alone chooses the first orientation.
    """
    tangents = list(start)
    for step in range(_MOST_STEPS):
        if leader is None:
            best = _best_orientation(harmonics, tangents, orientation)
        else:
            leading = harmonics[leader]
            best = _best_orientation([leading], [tangents[leader]], orientation)
        cosiota, psi, height = best

        squared_step = 0.0
        for index, harmonic in enumerate(harmonics):
            right, left = harmonic.shape(cosiota, psi)
            fit = fit_amplitude(tangents[index], harmonic.prior, (right, left))
            amplitude = fit.h0 * np.exp(1j * np.angle(fit.overlap))
            point = complex(amplitude * right), complex(amplitude * left)

            squared_step += tangents[index].chi_squared(point)
            tangents[index] = tangent_at(harmonic.sums, harmonic.student_t, point)
            height += ln_likelihood(harmonic.sums, harmonic.student_t, point)
            if harmonic.prior.h0_scale:
                height -= float(fit.h0 / harmonic.prior.h0_scale) ** 2 / 2

        # A slow climb is on a flat ridge, where any point serves.
        if leader is None and squared_step < _SETTLED_BELOW * (step + 1):
            break
        leader = None
    return Peak(height, float(cosiota), float(psi), tangents)
