"""The search for the posterior's peak, around which the nodes are placed."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.prior import Prior
from cwbayes.inference.sums import Sums, circular_amplitudes

from .orientation import Orientation, ln_orientation_prior
from .tangent import (
    TRUSTED_CHI_SQUARED,
    AmplitudeFit,
    Point,
    Tangent,
    fit_amplitude,
    tangent_at,
)

# A step with a smaller χ² than this ends a climb. The peak only centres the nodes, so
# a tenth of a standard deviation is near enough.
_SETTLED_CHI_SQUARED = 1e-2
_MAX_STEPS = 200

# The best orientation is sought on a grid of this many points a side.
_GRID_POINTS = 33
# A round keeps a third of the grid's range, unless it follows a ridge.
_MAX_GRID_ROUNDS = 40
# The grid resolves the peak once ln(posterior) varies by less than this around it.
_RESOLVED_LN_RANGE = 0.3


class PosteriorPeak(NamedTuple):
    """A local maximum of likelihood × prior."""

    ln_height: float  # up to a constant that all of a posterior's peaks share
    tangent: Tangent
    ln_orientation_prior: float  # unnormalised, and zero where the prior is uniform


def ln_likelihood(sums: Sums, student_t: bool, point: Point) -> float:
    """ln L(signal) - ln L(no signal), from Eq. 25 or Eq. 19."""
    residual = sums.residual(*point)
    if student_t:
        return -float((sums.count * np.log(residual / sums.power)).sum())
    return float((sums.power - residual).sum() / 2)


def climb(
    sums: Sums,
    student_t: bool,
    start: Point,
    step: Callable[[Tangent], Point] = Tangent.best_fit,
) -> Tangent:
    """Climb to a peak by iteratively reweighted least squares, and give its tangent.

    Each ``step`` moves to the best point under the present tangent. The tangent bounds
    ln L from below, so no step descends.
    """
    tangent = tangent_at(sums, student_t, start)
    for steps_taken in range(1, _MAX_STEPS):
        point = step(tangent)
        step_chi_squared = tangent.chi_squared(point)
        tangent = tangent_at(sums, student_t, point)

        # The test grows looser with each step, because a slow climb is on a flat
        # ridge, where any point serves. A Gaussian likelihood needs only one step.
        is_settled = step_chi_squared < _SETTLED_CHI_SQUARED * steps_taken
        if is_settled or not student_t:
            break
    return tangent


def likelihood_peaks(
    sums: Sums, parts: Sequence[Sums], student_t: bool
) -> list[tuple[float, Tangent]]:
    """The ln L and the tangent at each local maximum of the likelihood, highest first.

    ``sums`` are the network's, and ``parts`` are each detector's. A loud line in one
    detector gives Student-t more than one maximum, so each detector's own best fit is
    a starting point too.
    """
    no_signal = (0j, 0j)
    peaks = [climb(sums, student_t, no_signal)]
    if student_t:
        for part in parts:
            start = tangent_at(part, student_t, no_signal).best_fit()
            if all(peak.chi_squared(start) > TRUSTED_CHI_SQUARED for peak in peaks):
                detectors_own = climb(part, student_t, start)
                peaks.append(climb(sums, student_t, detectors_own.peak))

    heights = [ln_likelihood(sums, student_t, tangent.peak) for tangent in peaks]
    return sorted(zip(heights, peaks, strict=True), key=lambda pair: -pair[0])


def posterior_peaks(
    sums: Sums,
    student_t: bool,
    prior: Prior,
    orientation: Orientation,
    starts: Sequence[tuple[float, Tangent]],
) -> list[PosteriorPeak]:
    """The posterior's local maxima, highest first, from the `likelihood_peaks`.

    Usually the prior is flat near each of those, and they are the answer. Otherwise
    each is climbed again, with steps that maximise tangent × prior. This matters when
    the prior excludes the best fit: the probability then piles up against the bound,
    and nodes placed round the best fit would miss it.
    """
    if not any(_prior_moves_peak(tangent, prior) for _, tangent in starts):
        return [PosteriorPeak(ln_height, tangent, 0.0) for ln_height, tangent in starts]

    def step(tangent: Tangent) -> Point:
        return _best_fit_under_prior(tangent, prior, orientation)[0]

    peaks = []
    for _, start in starts:
        tangent = climb(sums, student_t, start.peak, step)
        _, ln_prior = _best_fit_under_prior(tangent, prior, orientation)
        ln_height = ln_likelihood(sums, student_t, tangent.peak) + ln_prior
        if prior.h0_scale:
            ln_height -= (tangent.peak_h0 / prior.h0_scale) ** 2 / 2
        peaks.append(PosteriorPeak(ln_height, tangent, ln_prior))
    return sorted(peaks, key=lambda peak: -peak.ln_height)


def _prior_moves_peak(tangent: Tangent, prior: Prior) -> bool:
    """Whether the prior has a Gaussian factor, or excludes the likelihood's peak."""
    has_gaussian_factor = bool(prior.iota or prior.psi or prior.h0_scale)
    return has_gaussian_factor or not prior.h0_min <= tangent.peak_h0 <= prior.upper


def best_orientation(
    ln_heights_at: Callable[[Array, Array], Array], orientation: Orientation
) -> tuple[float, float, float]:
    """cos ι, ψ and their ln prior, where some ln height plus that ln prior is greatest.

    ``ln_heights_at`` takes a column of cos ι and a row of ψ. The search is on a grid in
    ι and γ = 4ψ, which shrinks around its highest point until it resolves the peak.
    """
    offsets = np.linspace(-1, 1, _GRID_POINTS)
    centre = _GRID_POINTS // 2
    iota = math.pi / 2
    gamma = 0.0
    reach_rad = math.pi
    for _ in range(_MAX_GRID_ROUNDS):
        iotas: Array = np.clip(iota + reach_rad * offsets, 0, math.pi)
        gammas: Array = gamma + reach_rad * offsets
        ln_priors = ln_orientation_prior(tuple(orientation), iotas, gammas)
        ln_heights = ln_heights_at(np.cos(iotas)[:, None], gammas / 4) + ln_priors

        i, j = divmod(int(np.argmax(ln_heights)), len(gammas))
        iota = iotas[i]
        gamma = gammas[j]
        neighbours = ln_heights[max(i - 1, 0) : i + 2, max(j - 1, 0) : j + 2]
        if np.ptp(neighbours) < _RESOLVED_LN_RANGE:
            break

        # A best node on the rim, well above the centre, means a ridge that leads out.
        on_rim = bool({i, j} & {0, _GRID_POINTS - 1})
        is_higher = ln_heights[i, j] > ln_heights[centre, centre] + 0.1
        if not (on_rim and is_higher and reach_rad < math.pi):
            reach_rad /= 3
    return math.cos(iota), gamma / 4, float(ln_priors[i, j])


def _best_fit_under_prior(
    tangent: Tangent, prior: Prior, orientation: Orientation
) -> tuple[Point, float]:
    """The point where tangent × prior is highest, and the orientation's ln prior there.

    At each orientation the best h0 and φ0 have closed forms.
    """

    def fit_at(cosiota: Any, psi: Any) -> AmplitudeFit:
        return fit_amplitude(
            tangent, prior, circular_amplitudes(1.0, cosiota, psi, 0.0)
        )

    cosiota, psi, ln_prior = best_orientation(
        lambda cosiotas, psis: fit_at(cosiotas, psis).ln_height, orientation
    )
    fit = fit_at(cosiota, psi)
    right, left = circular_amplitudes(fit.h0, cosiota, psi, np.angle(fit.overlap))
    return (complex(right), complex(left)), ln_prior
