"""Likelihood × prior (Eq. 14), scaled to order one and centred on its peak."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.prior import Prior
from cwbayes.inference.sums import Sums, circular_amplitudes, combine

from .orientation import Orientation, orientation_of
from .peak import PosteriorPeak, likelihood_peaks, ln_likelihood, posterior_peaks
from .surface import Surface, build_surface
from .tangent import TRUSTED_CHI_SQUARED, AmplitudeFit, Tangent, fit_amplitude

# Beyond this tension, in standard deviations, the prior rather than the data shapes the
# posterior.
STRONG_TENSION = 4.0


@dataclass(frozen=True)
class Integrand:
    """The unnormalised posterior, ready to be integrated.

    Amplitudes are in multiples of ``unit`` everywhere but in ``prior``. A subclass can
    describe another signal by overriding `shape`, and an `OrientationGrid` serves that
    signal too.
    """

    surface: Surface
    orientation: Orientation
    prior: Prior
    # The strain that counts as one, which is about the noise in R and L.
    unit: float
    # ln L(peak) - ln L(no signal), which the surface leaves out.
    ln_offset: float
    # The ln prior at the peak, which `ln_factors` leaves out.
    ln_peak_prior: float
    # The standard deviations between the posterior's peak and the likelihood's.
    tension: float
    # The error in ln L, if the surface is a series.
    surface_error: float
    # The relative height of a second, distant peak, which the nodes do not follow.
    secondary_peak_weight: float

    def shape(self, cosiota: Array, psi: Array) -> tuple[Array, Array]:
        """R and L at h0 = 1 and φ0 = 0."""
        return circular_amplitudes(1.0, cosiota, psi, 0.0)

    def fit(self, cosiota: Array, psi: Array) -> AmplitudeFit:
        """The best h0 and φ0 at each orientation, under the tangent Gaussian."""
        shape = self.shape(cosiota, psi)
        return fit_amplitude(self.surface.tangent, self.prior, shape, self.unit)

    @property
    def polar_edges(self) -> Sequence[float]:
        """Further edges between polar panels, which a subclass's signal may need."""
        return ()

    @property
    def h0_bounds(self) -> tuple[float, float]:
        """The least and the greatest h0 that the prior allows."""
        return self.prior.h0_min / self.unit, self.prior.upper / self.unit

    def ln_factors(self, h0: Array) -> Array:
        """The ln prior on h0, less the whole ln prior at the peak."""
        return self.prior.ln_h0_density(h0 * self.unit) - self.ln_peak_prior

    @property
    def ln_flat_factor(self) -> float:
        """`ln_factors` at the peak, without the exponent of a half-normal prior.

        That exponent is left out because `fit_amplitude` counts it already.
        """
        if self.prior.h0_scale is not None:
            return float(self.ln_factors(np.zeros(())))
        return float(self.ln_factors(np.clip(self.peak_h0, *self.h0_bounds)))

    @property
    def ln_scale(self) -> float:
        """The constant to add to ln(integral of the slices) for the ln Bayes factor."""
        return (
            self.ln_offset
            + self.ln_peak_prior
            + self.orientation.ln_normalisation
            + math.log(self.unit)
        )

    @property
    def peak_h0(self) -> float:
        """h0 at the peak."""
        return self.surface.tangent.peak_h0

    @property
    def peak_orientation(self) -> tuple[float, float]:
        """cos ι and ψ at the peak."""
        right, left = self.surface.tangent.peak
        root_right = math.sqrt(abs(right))
        root_left = math.sqrt(abs(left))
        cosiota = (root_right - root_left) / (root_right + root_left + 1e-300)
        psi = cmath.phase(right * left.conjugate()) / 4
        return cosiota, psi


def scaled_surface(
    sums: Sums, student_t: bool, tangent: Tangent, tolerance: float
) -> tuple[Surface, float, float]:
    """The surface around the tangent's peak, its error, and its unit of amplitude."""
    unit = 1 / math.sqrt(tangent.norm)
    scaled_sums = sums._replace(
        right=sums.right * unit,
        left=sums.left * unit,
        norm=sums.norm * unit**2,
        cross=sums.cross * unit**2,
    )
    scaled_tangent = Tangent(
        right=tangent.right * unit,
        left=tangent.left * unit,
        norm=tangent.norm * unit**2,
        cross=tangent.cross * unit**2,
        peak_right=tangent.peak_right / unit,
        peak_left=tangent.peak_left / unit,
    )
    surface, error = build_surface(scaled_sums, student_t, scaled_tangent, tolerance)
    return surface, error, unit


def build_integrand(
    parts: Sequence[Sums], student_t: bool, prior: Prior, tolerance: float
) -> Integrand:
    """The coherent integrand for the detectors whose sums are ``parts``.

    ``tolerance`` is the error that a series may make in ln L.
    """
    sums = combine(parts)
    orientation = orientation_of(prior)
    best_fits = likelihood_peaks(sums, parts, student_t)
    highest, *others = posterior_peaks(sums, student_t, prior, orientation, best_fits)
    tangent = highest.tangent

    ln_best_fit, _ = best_fits[0]
    ln_offset = ln_likelihood(sums, student_t, tangent.peak)
    tension = math.sqrt(2 * max(ln_best_fit - ln_offset, 0.0))

    # The series is trusted only near the peak, and a prior that contradicts the data
    # can favour places far from it.
    series_tolerance = tolerance if tension < STRONG_TENSION else 0.0
    surface, error, unit = scaled_surface(sums, student_t, tangent, series_tolerance)

    peak_h0 = np.clip(tangent.peak_h0, prior.h0_min, prior.upper)
    ln_peak_prior = highest.ln_orientation_prior + float(prior.ln_h0_density(peak_h0))
    return Integrand(
        surface=surface,
        orientation=orientation,
        prior=prior,
        unit=unit,
        ln_offset=ln_offset,
        ln_peak_prior=ln_peak_prior,
        tension=tension,
        surface_error=error,
        secondary_peak_weight=_secondary_peak_weight(highest, others),
    )


def _secondary_peak_weight(
    highest: PosteriorPeak, others: Sequence[PosteriorPeak]
) -> float:
    """The relative height of the first other peak outside the trust region, or zero."""
    for other in others:
        if highest.tangent.chi_squared(other.tangent.peak) > TRUSTED_CHI_SQUARED:
            return math.exp(other.ln_height - highest.ln_height)
    return 0.0
