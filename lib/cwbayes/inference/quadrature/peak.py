"""The posterior's peak, and the Gaussian around it that guides the placing of nodes."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError
from cwbayes.inference.jit import kernel
from cwbayes.inference.prior import Prior
from cwbayes.inference.quadrature.orientation import Orientation, ln_orientation_prior
from cwbayes.inference.sums import (
    Sums,
    amplitude_h0,
    circular_amplitudes,
    residual_power,
)

TRUSTED_CHI_SQUARED = (
    100.0  # a peak's neighbourhood ends here, where a Gaussian has fallen by e^50
)
_SETTLED = 1e-2  # χ² of a step that ends the climb: the peak only centres the nodes, so 0.1σ is near enough
_ROUNDING = (
    1e-13  # a residual below this share of a chunk's power is rounding error, not noise
)
Point = tuple[complex, complex]  # (R, L)


class Tangent(NamedTuple):
    """A Gaussian likelihood, ln L = Re(R̄ P + L̄ Q) - W (|R|² + |L|²)/2 - Re(R̄ L V), and the posterior's peak."""

    right: complex
    left: complex
    norm: float
    cross: complex
    peak_right: complex
    peak_left: complex

    @property
    def peak(self) -> Point:
        return self.peak_right, self.peak_left

    def best_fit(self) -> Point:
        norm = self.norm * (
            1 + 1e-12
        )  # data that span no time cannot tell the polarisations apart
        determinant = norm**2 - abs(self.cross) ** 2
        return (
            (norm * self.right - self.cross * self.left) / determinant,
            (norm * self.left - self.cross.conjugate() * self.right) / determinant,
        )

    def chi_squared(self, point: Point) -> float:
        """The squared distance from the peak, in standard deviations."""
        right, left = point[0] - self.peak_right, point[1] - self.peak_left
        return (
            self.norm * (abs(right) ** 2 + abs(left) ** 2)
            + 2 * (right.conjugate() * left * self.cross).real
        )

    @property
    def marginal_sigma(self) -> float:
        """The standard deviation of each part of R, and of L."""
        return 1 / math.sqrt(
            max(self.norm - abs(self.cross) ** 2 / self.norm, 1e-12 * self.norm)
        )

    @property
    def thinnest_sigma(self) -> float:
        """The standard deviation of the best-measured combination of R and L."""
        return 1 / math.sqrt(self.norm + abs(self.cross))

    def overlap_and_energy(self, right: Any, left: Any) -> tuple[Any, Any]:
        """O and E such that the signal z (R, L), for any complex z, has ln L = Re(z̄ O) - |z|² E / 2."""
        overlap = right.conjugate() * self.right + left.conjugate() * self.left
        mixing = (right.conjugate() * left * self.cross).real
        return overlap, self.norm * (abs(right) ** 2 + abs(left) ** 2) + 2 * mixing


class AmplitudeFit(NamedTuple):
    """The best h0 and φ0 under the tangent Gaussian, at each of some orientations."""

    overlap: Array  # its argument is the best φ0
    sigma: Array  # of h0
    free_h0: Array  # the best h0 if the prior had no bounds
    h0: Array
    ln_height: Array  # of tangent × prior on h0 there; the tangent counts from its peak, and a flat prior as one


def fit_amplitude(
    tangent: Tangent, prior: Prior, shape: tuple[Array, Array], unit: float = 1.0
) -> AmplitudeFit:
    """``shape`` is (R, L) at h0 = 1 and φ0 = 0. Amplitudes are in multiples of ``unit``, in the tangent and result."""
    overlap, energy = tangent.overlap_and_energy(*shape)
    stiffness = (
        0.0 if prior.h0_scale is None else (unit / prior.h0_scale) ** 2
    )  # a half-normal prior is a Gaussian too
    energy, modulus = (
        np.maximum(energy, 1e-14 * tangent.norm) + stiffness,
        np.abs(overlap),
    )
    h0 = np.clip(modulus / energy, prior.h0_min / unit, prior.upper / unit)
    peak_overlap, peak_energy = tangent.overlap_and_energy(
        tangent.peak_right, tangent.peak_left
    )
    ln_height = (
        h0 * modulus - h0**2 * energy / 2 - (peak_overlap.real - peak_energy / 2)
    )
    return AmplitudeFit(overlap, energy**-0.5, modulus / energy, h0, ln_height)


def ln_likelihood(sums: Sums, student_t: bool, point: Point) -> float:
    """ln L(signal) - ln L(no signal), from Eq. 25 or Eq. 19."""
    residual = sums.residual(*point)
    if student_t:
        return -float((sums.count * np.log(residual / sums.power)).sum())
    return float((sums.power - residual).sum() / 2)


@kernel
def _weighted_totals(
    sums: tuple, student_t: bool, right: complex, left: complex
) -> tuple:
    count, power, rights, lefts, norms, crosses = sums
    total_right, total_left, total_norm, total_cross, has_noise = 0j, 0j, 0.0, 0j, True
    for j in range(len(count)):
        weight = 1.0
        if student_t:
            residual = residual_power(
                power[j], rights[j], lefts[j], norms[j], crosses[j], right, left
            )
            weight, has_noise = (
                2 * count[j] / residual,
                has_noise and residual > _ROUNDING * power[j],
            )
        total_right, total_left = (
            total_right + weight * rights[j],
            total_left + weight * lefts[j],
        )
        total_norm, total_cross = (
            total_norm + weight * norms[j],
            total_cross + weight * crosses[j],
        )
    return total_right, total_left, total_norm, total_cross, has_noise


def tangent_at(sums: Sums, student_t: bool, point: Point) -> Tangent:
    """The Gaussian tangent to the likelihood at ``point``: each chunk's σ² is read off its residual there."""
    right, left, norm, cross, has_noise = _weighted_totals(
        tuple(sums), student_t, complex(point[0]), complex(point[1])
    )
    if not has_noise:
        raise InputError(
            "Some chunks hold no noise, so the Student-t likelihood is unbounded. "
            "Remove them, or give σ and use the Gaussian likelihood."
        )
    if not norm > 0:
        raise InputError(
            "The detectors are blind to this source at every sample. Check their geometry."
        )
    return Tangent(right, left, norm, cross, complex(point[0]), complex(point[1]))


def climb(
    sums: Sums,
    student_t: bool,
    start: Point,
    step: Callable[[Tangent], Point] = Tangent.best_fit,
) -> Tangent:
    """Iteratively reweighted least squares. The tangent Gaussian bounds ln L from below, so no step descends."""
    tangent = tangent_at(sums, student_t, start)
    for steps in range(1, 200):
        point = step(tangent)
        moved = tangent.chi_squared(point)
        tangent = tangent_at(sums, student_t, point)
        if (
            moved < _SETTLED * steps or not student_t
        ):  # a slow climb is on a flat ridge, where any point serves
            break
    return tangent


def likelihood_peaks(
    sums: Sums, parts: Sequence[Sums], student_t: bool
) -> list[tuple[float, Tangent]]:
    """Local maxima and their ln L, highest first. A loud line in one detector gives Student-t more than one."""
    origin = (0j, 0j)
    peaks = [climb(sums, student_t, origin)]
    if student_t:
        for part in parts:
            start = tangent_at(part, True, origin).best_fit()
            if all(peak.chi_squared(start) > TRUSTED_CHI_SQUARED for peak in peaks):
                own = climb(part, True, start)
                peaks.append(climb(sums, True, own.peak))
    heights = [ln_likelihood(sums, student_t, one.peak) for one in peaks]
    return sorted(zip(heights, peaks, strict=True), key=lambda pair: -pair[0])


def prior_moves_peak(tangent: Tangent, prior: Prior) -> bool:
    h0 = amplitude_h0(abs(tangent.peak_right), abs(tangent.peak_left))
    return bool(
        prior.iota
        or prior.psi
        or prior.h0_scale
        or not prior.h0_min <= h0 <= prior.upper
    )


def best_fit_under_prior(
    tangent: Tangent, prior: Prior, orientation: Orientation
) -> tuple[Point, float]:
    """Where tangent × prior is highest, and the logarithm of the orientation's prior there.

    h0 and φ0 have closed forms, which leaves a shrinking grid in ι and γ = 4ψ.
    """
    offsets = np.linspace(
        -1, 1, 33
    )  # each round keeps a third of the range, so 16 rounds reach 10⁻⁷ rad
    iota, gamma, reach = math.pi / 2, 0.0, math.pi
    for _ in range(16):
        iotas: Array = np.clip(iota + reach * offsets, 0, math.pi)
        gammas: Array = gamma + reach * offsets
        ln_prior = ln_orientation_prior(tuple(orientation), iotas, gammas)
        fit = fit_amplitude(
            tangent,
            prior,
            circular_amplitudes(1.0, np.cos(iotas)[:, None], gammas / 4, 0.0),
        )
        height = fit.ln_height + ln_prior
        best = i, j = divmod(int(np.argmax(height)), len(gammas))
        iota, gamma, reach = iotas[i], gammas[j], reach / 3
        if (
            np.ptp(height[max(i - 1, 0) : i + 2, max(j - 1, 0) : j + 2]) < 0.3
        ):  # the grid resolves the peak
            break
    point = circular_amplitudes(
        fit.h0[best], math.cos(iota), gamma / 4, np.angle(fit.overlap[best])
    )
    return (complex(point[0]), complex(point[1])), float(ln_prior[best])
