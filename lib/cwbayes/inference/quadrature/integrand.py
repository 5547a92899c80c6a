"""Likelihood × prior (Eq. 14), set up for integration: scaled to order one and centred on its peak."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.prior import Prior
from cwbayes.inference.quadrature import peak
from cwbayes.inference.quadrature.orientation import Orientation, orientation_of
from cwbayes.inference.quadrature.surface import Surface, build_surface
from cwbayes.inference.sums import Sums, amplitude_h0, circular_amplitudes, combine

STRONG_TENSION = 4.0  # standard deviations; beyond this the prior, and not the data, shapes the posterior


@dataclass(frozen=True)
class Integrand:
    """Amplitudes in ``surface`` are in multiples of ``unit``."""

    surface: Surface
    orientation: Orientation
    prior: Prior
    unit: float
    ln_offset: float  # ln(L/L_noise) at the peak
    ln_peak_prior: float
    tension: (
        float  # standard deviations between the posterior's peak and the likelihood's
    )
    surface_error: float  # of the series for ln L
    rival_weight: float  # the relative height of a second, distant peak, which the nodes do not follow

    def shape(self, cosiota: Array, psi: Array) -> tuple[Array, Array]:
        """(R, L) at h0 = 1 and φ0 = 0. An `OrientationGrid` serves any signal that overrides this."""
        return circular_amplitudes(1.0, cosiota, psi, 0.0)

    def fit(self, cosiota: Array, psi: Array) -> peak.AmplitudeFit:
        return peak.fit_amplitude(
            self.surface.tangent, self.prior, self.shape(cosiota, psi), self.unit
        )

    @property
    def tilt_edges(self) -> Sequence[float]:
        """Where such a signal needs further panels."""
        return ()

    def ln_factors(self, h0: Array) -> Array:
        """The prior on h0 (in units of ``unit``), over the whole prior at the peak."""
        return self.prior.ln_h0_density(h0 * self.unit) - self.ln_peak_prior

    @property
    def ln_flat_factor(self) -> float:
        """`ln_factors` at the peak, less a half-normal prior's exponent, which `fit_amplitude` counts itself."""
        prior = self.prior
        h0 = np.clip(self.peak_h0, prior.h0_min / self.unit, prior.upper / self.unit)
        return float(self.ln_factors(h0 if prior.h0_scale is None else np.zeros(())))

    @property
    def ln_scale(self) -> float:
        """What turns the logarithm of the integral of slices into the log Bayes factor."""
        return (
            self.ln_offset
            + self.ln_peak_prior
            + self.orientation.ln_normalisation
            + math.log(self.unit)
        )

    @property
    def peak_h0(self) -> float:
        return amplitude_h0(
            abs(self.surface.tangent.peak_right), abs(self.surface.tangent.peak_left)
        )

    @property
    def peak_orientation(self) -> tuple[float, float]:
        """cos ι and ψ at the peak."""
        right, left = self.surface.tangent.peak_right, self.surface.tangent.peak_left
        root_right, root_left = math.sqrt(abs(right)), math.sqrt(abs(left))
        return (root_right - root_left) / (
            root_right + root_left + 1e-300
        ), cmath.phase(right * left.conjugate()) / 4


def _rescaled(tangent: peak.Tangent, unit: float) -> peak.Tangent:
    right, left, norm, cross, peak_right, peak_left = tangent
    return peak.Tangent(
        right * unit,
        left * unit,
        norm * unit**2,
        cross * unit**2,
        peak_right / unit,
        peak_left / unit,
    )


def scaled_surface(
    sums: Sums, student_t: bool, tangent: peak.Tangent, tolerance: float
) -> tuple[Surface, float, float]:
    """The surface about the tangent's peak, its error, and the unit of its amplitudes."""
    unit = 1 / math.sqrt(tangent.norm)
    scaled = Sums(
        sums.count,
        sums.power,
        sums.right * unit,
        sums.left * unit,
        sums.norm * unit**2,
        sums.cross * unit**2,
    )
    return *build_surface(scaled, student_t, _rescaled(tangent, unit), tolerance), unit


def build_integrand(
    parts: Sequence[Sums], student_t: bool, prior: Prior, tolerance: float
) -> Integrand:
    """The coherent integrand for the detectors whose sums are ``parts``."""
    sums = combine(parts)
    orientation = orientation_of(prior)
    peaks = peak.likelihood_peaks(sums, parts, student_t)
    best_fit, ln_orientation = peaks[0][0], 0.0
    if any(peak.prior_moves_peak(tangent, prior) for _, tangent in peaks):
        candidates = []
        for _, start in peaks:
            tangent = peak.climb(
                sums,
                student_t,
                start.peak,
                lambda g: peak.best_fit_under_prior(g, prior, orientation)[0],
            )
            ln_prior = peak.best_fit_under_prior(tangent, prior, orientation)[1]
            height = peak.ln_likelihood(sums, student_t, tangent.peak) + ln_prior
            if prior.h0_scale:
                height -= (
                    amplitude_h0(abs(tangent.peak_right), abs(tangent.peak_left))
                    / prior.h0_scale
                ) ** 2 / 2
            candidates.append((height, tangent, ln_prior))
        candidates.sort(key=lambda candidate: -candidate[0])
        peaks, ln_orientation = (
            [candidate[:2] for candidate in candidates],
            candidates[0][2],
        )
    height, tangent = peaks[0]
    distant = [
        other
        for other, rival in peaks[1:]
        if tangent.chi_squared(rival.peak) > peak.TRUSTED_CHI_SQUARED
    ]

    ln_offset = peak.ln_likelihood(sums, student_t, tangent.peak)
    tension = math.sqrt(2 * max(best_fit - ln_offset, 0.0))
    # The series is trusted only near the peak, and a prior that fights the data can favour places far from it.
    surface, error, unit = scaled_surface(
        sums, student_t, tangent, tolerance if tension < STRONG_TENSION else 0.0
    )
    h0 = np.clip(
        amplitude_h0(abs(tangent.peak_right), abs(tangent.peak_left)),
        prior.h0_min,
        prior.upper,
    )
    ln_peak_prior = ln_orientation + float(prior.ln_h0_density(h0))
    rival_weight = math.exp(distant[0] - height) if distant else 0.0
    return Integrand(
        surface,
        orientation,
        prior,
        unit,
        ln_offset,
        ln_peak_prior,
        tension,
        error,
        rival_weight,
    )
