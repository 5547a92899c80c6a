"""The tangent Gaussian: an approximation to the likelihood that has closed forms.

The Gaussian likelihood (Eq. 19) is exactly a Gaussian in the circular amplitudes R and
L of `inference.sums`. The Student-t likelihood (Eq. 25) becomes one if each chunk's σ
is fixed at the value that its residual suggests at some point. That Gaussian touches
the true likelihood at the point, and lies below it everywhere else.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes._jit import kernel
from cwbayes.errors import InputError
from cwbayes.inference.prior import Prior
from cwbayes.inference.sums import Sums, amplitude_h0, residual_power

Point = tuple[complex, complex]  # (R, L)

# The trust region around a peak ends at this χ², where a Gaussian has fallen by e^50.
TRUSTED_CHI_SQUARED = 100.0
# Data that span no time cannot tell the polarisations apart, and give |V| = W. This
# share of W keeps the Gaussian's width finite for them.
REGULARISATION = 1e-12
# The least energy of a signal with h0 = 1, as a share of W, to avoid dividing by zero.
_LEAST_ENERGY = 1e-14
# A residual below this share of a chunk's power is rounding error, not noise.
_ROUNDING = 1e-13


class Tangent(NamedTuple):
    """A Gaussian likelihood, and the point at which it touches the true one.

    That point is the posterior's peak, once `peak.climb` has found it. The Gaussian
    is::

        ln L = Re(R̄ P + L̄ Q) - W (|R|² + |L|²)/2 - Re(R̄ L V)

    where P, Q, W and V are the totals of all chunks' `Sums`, each weighted by 1/σ².
    """

    right: complex  # P
    left: complex  # Q
    norm: float  # W
    cross: complex  # V
    peak_right: complex  # R at the peak
    peak_left: complex  # L at the peak

    @property
    def peak(self) -> Point:
        """R and L at the peak."""
        return self.peak_right, self.peak_left

    @property
    def peak_h0(self) -> float:
        """The amplitude h0 at the peak."""
        return amplitude_h0(abs(self.peak_right), abs(self.peak_left))

    @property
    def marginal_sigma(self) -> float:
        """The standard deviation of the real or imaginary part of R, and of L."""
        precision = self.norm - abs(self.cross) ** 2 / self.norm
        return 1 / math.sqrt(max(precision, REGULARISATION * self.norm))

    @property
    def thinnest_sigma(self) -> float:
        """The standard deviation of the best-measured combination of R and L."""
        return 1 / math.sqrt(self.norm + abs(self.cross))

    def best_fit(self) -> Point:
        """The point at which this Gaussian is highest."""
        norm = self.norm * (1 + REGULARISATION)
        determinant = norm**2 - abs(self.cross) ** 2
        right = (norm * self.right - self.cross * self.left) / determinant
        left = (norm * self.left - self.cross.conjugate() * self.right) / determinant
        return right, left

    def chi_squared(self, point: Point) -> float:
        """The squared distance of ``point`` from the peak, in standard deviations."""
        return self._energy(point[0] - self.peak_right, point[1] - self.peak_left)

    def overlap_and_energy(self, right: Any, left: Any) -> tuple[Any, Any]:
        """A signal's overlap O with the data, and its energy E.

        For any complex z, the signal z (R, L) has ln L = Re(z̄ O) - |z|² E / 2.
        """
        overlap = right.conjugate() * self.right + left.conjugate() * self.left
        return overlap, self._energy(right, left)

    def _energy(self, right: Any, left: Any) -> Any:
        """Σ|y|²/σ², the squared signal-to-noise ratio of the signal (R, L)."""
        mixing = (right.conjugate() * left * self.cross).real
        return self.norm * (abs(right) ** 2 + abs(left) ** 2) + 2 * mixing


@kernel
def _weighted_totals(
    sums: tuple, student_t: bool, right: complex, left: complex
) -> tuple:
    """P, Q, W and V of the tangent at (R, L), and whether every chunk holds noise."""
    counts, powers, rights, lefts, norms, crosses = sums
    total_right = total_left = total_cross = 0j
    total_norm = 0.0
    has_noise = True
    for j in range(len(counts)):
        weight = 1.0  # the Gaussian likelihood's sums are already weighted
        if student_t:
            residual = residual_power(
                powers[j], rights[j], lefts[j], norms[j], crosses[j], right, left
            )
            weight = 2 * counts[j] / residual  # 1/σ²
            has_noise = has_noise and residual > _ROUNDING * powers[j]
        total_right += weight * rights[j]
        total_left += weight * lefts[j]
        total_norm += weight * norms[j]
        total_cross += weight * crosses[j]
    return total_right, total_left, total_norm, total_cross, has_noise


def tangent_at(sums: Sums, student_t: bool, point: Point) -> Tangent:
    """The Gaussian that touches the likelihood at ``point``.

    For Student-t, each chunk's σ² is read off its residual at that point.
    """
    point = (complex(point[0]), complex(point[1]))
    right, left, norm, cross, has_noise = _weighted_totals(
        tuple(sums), student_t, *point
    )
    if not has_noise:
        raise InputError(
            "Some chunks hold no noise, so the Student-t likelihood is unbounded. "
            "Remove them, or give σ and use the Gaussian likelihood."
        )
    if not norm > 0:
        raise InputError(
            "The detectors are blind to this source at every sample. "
            "Check their geometry."
        )
    return Tangent(right, left, norm, cross, *point)


class AmplitudeFit(NamedTuple):
    """The best h0 and φ0 under the tangent Gaussian, at each of some orientations."""

    # The overlap of the signal with the data. Its complex argument is the best φ0.
    overlap: Array
    # The standard deviation of h0.
    sigma: Array
    # The best h0 if the prior had no bounds.
    free_h0: Array
    # The best h0 within the prior's bounds.
    h0: Array
    # ln(tangent × prior on h0) at that h0. The tangent is measured from its value at
    # the peak, and a flat prior counts as one.
    ln_height: Array


def fit_amplitude(
    tangent: Tangent, prior: Prior, shape: tuple[Array, Array], unit: float = 1.0
) -> AmplitudeFit:
    """Maximise tangent × prior over h0 and φ0, at each of some orientations.

    ``shape`` is each orientation's (R, L) at h0 = 1 and φ0 = 0. Amplitudes are in
    multiples of ``unit``, both in the tangent and in the result.
    """
    overlap, energy = tangent.overlap_and_energy(*shape)
    energy = np.maximum(energy, _LEAST_ENERGY * tangent.norm)
    if prior.h0_scale is not None:
        # A half-normal prior is a Gaussian too, so its precision adds to the data's.
        energy = energy + (unit / prior.h0_scale) ** 2

    modulus = np.abs(overlap)
    free_h0 = modulus / energy
    h0 = np.clip(free_h0, prior.h0_min / unit, prior.upper / unit)

    peak_overlap, peak_energy = tangent.overlap_and_energy(*tangent.peak)
    ln_peak = peak_overlap.real - peak_energy / 2
    ln_height = h0 * modulus - h0**2 * energy / 2 - ln_peak
    return AmplitudeFit(overlap, energy**-0.5, free_h0, h0, ln_height)
