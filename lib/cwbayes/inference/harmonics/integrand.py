"""Each harmonic as an integrand of its own, and its evidence at each orientation.

The harmonics share only ι and ψ. So the posterior of one harmonic's four parameters is an ordinary one, with the
other's evidence as a further weight on the orientation, and the ordinary `OrientationGrid` integrates it.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference import quadrature
from cwbayes.inference.harmonics.peak import Harmonic, Peak, climb
from cwbayes.inference.harmonics.shapes import (
    Shape,
    first_shape,
    second_shape,
    siniota_of,
)
from cwbayes.inference.posterior import TOLERANCE, Problem
from cwbayes.inference.prior import Prior
from cwbayes.inference.quadrature import Integrand, Orientation
from cwbayes.inference.sums import combine

_FLAT = 1e6  # the width of a Gaussian in ι that is flat from pole to pole
_NEAREST_POLE_RAD = 1e-3  # the last panel's width if C21 is unbounded; about this share of the probability lies in it
_TENSE = 4.0  # standard deviations from a harmonic's own best fit, beyond which its series is not trusted
_DISTANT_CHI_SQUARED = 100.0  # a peak this far from the highest is another one
_IRRELEVANT = -45.0  # a likelihood this far below the peak's needs no accurate integral
_BLOCK = 4096  # orientations at a time, to bound the memory


@dataclass(frozen=True)
class HarmonicIntegrand(Integrand):
    """Its h0 and φ0 stand for the harmonic's own amplitude and phase, and its tilt is always ι."""

    signal: Shape
    peaks: Sequence[
        tuple[float, float]
    ]  # (cos ι, ψ) of the joint posterior's, highest first
    pole_distances_rad: Sequence[float]

    def shape(self, cosiota: Array, psi: Array) -> tuple[Array, Array]:
        return self.signal(cosiota, psi)

    @property
    def peak_orientation(self) -> tuple[float, float]:
        return self.peaks[0]

    @property
    def tilt_edges(self) -> Sequence[float]:
        return [
            edge
            for distance in self.pole_distances_rad
            for edge in (distance, math.pi - distance)
        ]


def _over_iota(prior: Prior) -> Orientation:
    """sin ι has a square root in cos ι, so the nodes run in ι. `OrientationWeight` then supplies the Jacobian."""
    orientation = quadrature.orientation_of(prior)
    if prior.iota:
        return orientation
    halved = orientation.ln_normalisation - math.log(
        2
    )  # the density in ι is the sum of two Gaussians
    return orientation._replace(
        iota_mean=math.pi / 2,
        iota_mirror=math.pi / 2,
        iota_sigma=_FLAT,
        ln_normalisation=halved,
    )


def _pole_distances_rad(first: Harmonic, peak: Peak) -> list[float]:
    """The data measure C21 sin ι, so the tail of C21 comes from the poles: panels shrink until its bound cuts in."""
    nearest_rad = max(
        4 / math.sqrt(peak.tangents[0].norm) / first.prior.upper, _NEAREST_POLE_RAD
    )
    return [
        float(distance)
        for distance in 0.4 / 6.0 ** np.arange(5)
        if distance > nearest_rad / 2
    ]


def build_integrands(first: Problem, second: Problem) -> list[HarmonicIntegrand]:
    """The integrands of harmonics 1 and 2, both centred on the joint posterior's peak."""
    student_t, orientation = (
        second.likelihood == "student-t",
        quadrature.orientation_of(second.prior),
    )
    harmonics, own_peaks = [], []
    for problem, shape in ((first, first_shape), (second, second_shape)):
        parts = list(problem.sums.values())
        harmonics.append(Harmonic(combine(parts), student_t, problem.prior, shape))
        own_peaks.append(
            quadrature.likelihood_peaks(harmonics[-1].sums, parts, student_t)
        )
    starts = list(
        itertools.product(*([tangent for _, tangent in peaks] for peaks in own_peaks))
    )
    peaks = [climb(harmonics, start, orientation, slice(None)) for start in starts]
    if own_peaks[0][0][0] + own_peaks[1][0][0] - peaks[0].height > _TENSE**2 / 2:
        # Harmonics that disagree, as when one holds a line, can each have a peak at the orientation that it prefers.
        peaks += [
            climb(harmonics, starts[0], orientation, slice(leader, leader + 1))
            for leader in (0, 1)
        ]
    best, *others = sorted(peaks, key=lambda peak: -peak.height)
    rivals = [
        other
        for other in others
        if sum(
            ours.chi_squared(theirs.peak)
            for ours, theirs in zip(best.tangents, other.tangents, strict=True)
        )
        > _DISTANT_CHI_SQUARED
    ]

    integrands = []
    for harmonic, tangent, own in zip(harmonics, best.tangents, own_peaks, strict=True):
        ln_offset = quadrature.ln_likelihood(harmonic.sums, student_t, tangent.peak)
        tension = math.sqrt(2 * max(own[0][0] - ln_offset, 0.0))
        tolerance = TOLERANCE if tension < _TENSE else 0.0
        surface, error, unit = quadrature.scaled_surface(
            harmonic.sums, student_t, tangent, tolerance
        )
        integrands.append(
            HarmonicIntegrand(
                surface=surface,
                orientation=_over_iota(second.prior),
                prior=harmonic.prior,
                unit=unit,
                ln_offset=ln_offset,
                ln_peak_prior=0.0,
                tension=tension,
                surface_error=error,
                secondary_peak_weight=math.exp(rivals[0].height - best.height)
                if rivals
                else 0.0,
                signal=harmonic.shape,
                peaks=[(peak.cosiota, peak.psi) for peak in (best, *rivals[:2])],
                pole_distances_rad=_pole_distances_rad(harmonics[0], best),
            )
        )
    return integrands


def _ln_integral(integrand: Integrand, cosiota: Array, psi: Array) -> Array:
    """ln of ∫ prior × L / L(peak) over the amplitude and phase, at each of a list of orientations."""
    # An integral alone needs fewer nodes than the grid, which interpolates. Heavy tails and ln h0 need more.
    order = (
        28
        if integrand.prior.h0 == "log-uniform" or integrand.surface.tails[0] < 1e3
        else 16
    )
    nodes, weights, _ = quadrature.gauss_legendre(order)
    rules = quadrature.place_nodes(integrand, integrand.fit(cosiota, psi))
    (amplitudes, amplitude_stretch), (phases, phase_stretch) = (
        rules.h0_at(nodes),
        rules.phi0.at(nodes),
    )
    turn = np.cos(phases) + 1j * np.sin(phases)
    right, left = (part[:, None] * turn for part in integrand.shape(cosiota, psi))
    terms = quadrature.evaluate_multiples(integrand.surface, amplitudes, right, left)
    terms += (
        integrand.ln_factors(amplitudes)
        + np.log(weights * amplitude_stretch * integrand.unit)
    )[:, :, None]
    top = terms.max(axis=(1, 2))
    terms -= top[:, None, None]
    np.exp(np.maximum(terms, -80.0, out=terms), out=terms)  # underflow is slow
    return top + np.log(
        np.einsum("nij,nj->n", terms, weights * phase_stretch) / (2 * np.pi)
    )


class OrientationWeight:
    """The ``ln_weight`` that one harmonic puts on the other's grid: its ln Bayes factor at each orientation.

    A grid that is being refined asks again for most of its nodes, so the last answer is kept.
    """

    def __init__(self, integrand: HarmonicIntegrand) -> None:
        self._integrand = integrand
        self._last = np.empty(0), np.empty(0), np.empty((0, 0))

    def __call__(self, cosiota: Array, psi: Array) -> Array:
        integrand, cosiotas, psis = self._integrand, cosiota.ravel(), psi.ravel()
        heights = integrand.fit(cosiotas[:, None], psis).ln_height
        values = (
            heights + integrand.ln_flat_factor + math.log(integrand.unit)
        )  # good enough where it is irrelevant
        wanted = heights > quadrature.tangent_height(
            integrand.surface.tails, _IRRELEVANT - integrand.tension**2 / 2
        )
        (_, new_i, old_i), (_, new_j, old_j) = (
            np.intersect1d(new, old, return_indices=True)
            for new, old in zip((cosiotas, psis), self._last, strict=False)
        )
        values[np.ix_(new_i, new_j)], wanted[np.ix_(new_i, new_j)] = (
            self._last[2][np.ix_(old_i, old_j)],
            False,
        )
        i, j = np.nonzero(wanted)
        for start in range(0, len(i), _BLOCK):
            block = i[start : start + _BLOCK], j[start : start + _BLOCK]
            ln_integral = _ln_integral(integrand, cosiotas[block[0]], psis[block[1]])
            values[block] = np.where(
                ln_integral > -1e20, ln_integral, values[block]
            )  # beyond the series' reach
        self._last = cosiotas, psis, values
        ln_jacobian = (
            0.0 if integrand.prior.iota else np.log(siniota_of(cosiotas))[:, None]
        )
        return values + integrand.ln_offset + ln_jacobian
