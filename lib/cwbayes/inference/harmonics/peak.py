"""The peak of the two harmonics' joint posterior.

Both likelihoods are expanded about this peak. A *tangent* is the Gaussian that touches
one of them at a point: see the quadrature's README.
"""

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

# The nodes of the shrinking grid, as shares of its reach.
_NODES = np.linspace(-1, 1, 33)
_CENTRE = len(_NODES) // 2
# The grid resolves a peak if ln L varies by less than this among neighbouring nodes.
_RESOLVED_BELOW = 0.3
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
    """cos ι, ψ and their ln prior, where the product of the tangents is highest.

    The search is a shrinking grid in ι and γ = 4ψ.
    """
    iota = math.pi / 2
    gamma = 0.0
    reach = math.pi
    for _ in range(_MOST_STEPS):
        iotas = np.clip(iota + reach * _NODES, 0, math.pi)
        gammas = gamma + reach * _NODES
        ln_priors = ln_orientation_prior(tuple(orientation), iotas, gammas)
        heights = ln_priors
        for harmonic, tangent in zip(harmonics, tangents, strict=True):
            shape = harmonic.shape(np.cos(iotas)[:, None], gammas / 4)
            heights = heights + fit_amplitude(tangent, harmonic.prior, shape).ln_height

        row, column = divmod(int(np.argmax(heights)), len(gammas))
        iota = iotas[row]
        gamma = gammas[column]
        around = heights[max(row - 1, 0) : row + 2, max(column - 1, 0) : column + 2]
        if np.ptp(around) < _RESOLVED_BELOW:
            break

        # A best node on the rim, well above the centre, means a ridge that leads out.
        on_rim = bool({row, column} & {0, len(_NODES) - 1})
        is_higher = heights[row, column] > heights[_CENTRE, _CENTRE] + 0.1
        if not (on_rim and is_higher and reach < math.pi):
            reach /= 3
    return np.array(math.cos(iota)), np.array(gamma / 4), float(ln_priors[row, column])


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
