"""Each harmonic as an integrand of its own, and its evidence at each orientation.

The harmonics share only ι and ψ. So the posterior of one harmonic's four parameters is
an ordinary one, with the other's evidence as a further weight on the orientation. The
ordinary `OrientationGrid` then integrates it.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference import quadrature
from cwbayes.inference.prior import Prior
from cwbayes.inference.quadrature import Integrand, Orientation, Tangent
from cwbayes.inference.sums import Sums, combine

from .peak import Harmonic, Peak, climb
from .shapes import SHAPES, Shape, siniota_of

# The width of a Gaussian in ι that is flat from pole to pole.
_FLAT_SIGMA_RAD = 1e6
# The edges of panels in ι, as distances from a pole.
_POLE_DISTANCES_RAD = 0.4 / 6.0 ** np.arange(5)
# The last panel's width if C21 is unbounded. About this share of the probability is
# there.
_NEAREST_POLE_RAD = 1e-3
# A harmonic's power series is not trusted this many σ from its own best fit.
_FAR_FROM_BEST_FIT = 4.0
# A peak this far from the highest, in χ², is another peak.
_DISTINCT_CHI_SQUARED = 100.0
_MOST_SECONDARY_PEAKS = 2
# A likelihood this far below the peak's, in ln, needs no accurate integral.
_IRRELEVANT_BELOW = -45.0
# Orientations at a time, to bound the memory.
_BLOCK = 4096


@dataclass(frozen=True)
class HarmonicIntegrand(Integrand):
    """One of two harmonics. Its h0 and φ0 stand for its own amplitude and phase."""

    signal: Shape
    # cos ι and ψ of the joint peaks, highest first.
    peaks: Sequence[tuple[float, float]]
    pole_distances_rad: Sequence[float]

    def shape(self, cosiota: Array, psi: Array) -> tuple[Array, Array]:
        return self.signal(cosiota, psi)

    @property
    def peak_orientation(self) -> tuple[float, float]:
        return self.peaks[0]

    @property
    def polar_edges(self) -> Sequence[float]:
        near_north = list(self.pole_distances_rad)
        return near_north + [math.pi - distance for distance in near_north]


def _prior_over_iota(prior: Prior) -> Orientation:
    """The orientation's prior, with nodes that run in ι and not in cos ι.

    Harmonic 1 goes as sin ι, which is not smooth in cos ι at the poles. For the
    isotropic prior, `OrientationWeight` supplies the Jacobian.
    """
    orientation = quadrature.orientation_of(prior)
    if prior.iota:
        return orientation
    return orientation._replace(
        iota_mean=math.pi / 2,
        iota_mirror=math.pi / 2,
        iota_sigma=_FLAT_SIGMA_RAD,
        # The density in ι is the sum of two Gaussians, so it is halved.
        ln_normalisation=orientation.ln_normalisation - math.log(2),
    )


def _pole_distances_rad(prior_1f: Prior, tangent_1f: Tangent) -> list[float]:
    """Panels that shrink towards the poles, until the bound on C21 cuts in.

    The data measure C21 sin ι, so the tail of C21 comes from the poles.
    """
    measurable_c21 = 4 / math.sqrt(tangent_1f.norm)
    nearest_rad = max(measurable_c21 / prior_1f.upper, _NEAREST_POLE_RAD)
    return _POLE_DISTANCES_RAD[nearest_rad / 2 < _POLE_DISTANCES_RAD].tolist()


def _joint_peaks(
    harmonics: Sequence[Harmonic],
    own_peaks: Sequence[Sequence[tuple[float, Tangent]]],
    orientation: Orientation,
) -> list[Peak]:
    """The highest peak, then any distinct ones. ``own_peaks`` are each harmonic's."""
    own_tangents = [[tangent for _, tangent in peaks] for peaks in own_peaks]
    starts = list(itertools.product(*own_tangents))
    peaks = [climb(harmonics, start, orientation) for start in starts]

    # Harmonics that disagree, as when one holds a line, can each have a peak at the
    # orientation that it prefers.
    height_if_separate = sum(peaks[0][0] for peaks in own_peaks)
    if height_if_separate - peaks[0].height > _FAR_FROM_BEST_FIT**2 / 2:
        peaks += [climb(harmonics, starts[0], orientation, leader) for leader in (0, 1)]

    best, *others = sorted(peaks, key=lambda peak: -peak.height)

    def is_distinct(other: Peak) -> bool:
        pairs = zip(best.tangents, other.tangents, strict=True)
        chi_squared = sum(ours.chi_squared(theirs.peak) for ours, theirs in pairs)
        return chi_squared > _DISTINCT_CHI_SQUARED

    return [best, *filter(is_distinct, others)]


def build_integrands(
    sums: Mapping[int, Sequence[Sums]],
    priors: Mapping[int, Prior],
    student_t: bool,
    series_tolerance: float,
) -> dict[int, HarmonicIntegrand]:
    """The integrands of harmonics 1 and 2, both centred on the joint peak."""
    harmonics = []
    own_peaks = []
    for number in (1, 2):
        network = combine(sums[number])
        harmonics.append(Harmonic(network, student_t, priors[number], SHAPES[number]))
        own_peaks.append(quadrature.likelihood_peaks(network, sums[number], student_t))

    orientation = quadrature.orientation_of(priors[2])
    best, *secondary = _joint_peaks(harmonics, own_peaks, orientation)
    followed_peaks = [best, *secondary[:_MOST_SECONDARY_PEAKS]]
    secondary_weight = math.exp(secondary[0].height - best.height) if secondary else 0.0

    integrands = {}
    for index, harmonic in enumerate(harmonics):
        tangent = best.tangents[index]
        ln_at_peak = quadrature.ln_likelihood(harmonic.sums, student_t, tangent.peak)
        ln_at_best_fit, _ = own_peaks[index][0]
        tension = math.sqrt(2 * max(ln_at_best_fit - ln_at_peak, 0.0))
        tolerance = series_tolerance if tension < _FAR_FROM_BEST_FIT else 0.0
        surface, surface_error, unit = quadrature.scaled_surface(
            harmonic.sums, student_t, tangent, tolerance
        )
        integrands[index + 1] = HarmonicIntegrand(
            surface=surface,
            orientation=_prior_over_iota(priors[2]),
            prior=harmonic.prior,
            unit=unit,
            ln_offset=ln_at_peak,
            ln_peak_prior=0.0,
            tension=tension,
            surface_error=surface_error,
            secondary_peak_weight=secondary_weight,
            signal=harmonic.shape,
            peaks=[(peak.cosiota, peak.psi) for peak in followed_peaks],
            pole_distances_rad=_pole_distances_rad(priors[1], best.tangents[0]),
        )
    return integrands


def _ln_integral(integrand: Integrand, cosiota: Array, psi: Array) -> Array:
    """ln ∫ prior × L/L(peak) over the amplitude and phase, at some orientations."""
    # An integral alone needs fewer nodes than the grid does, which also interpolates.
    shortest_chunk, _ = integrand.surface.tails
    needs_more_nodes = integrand.prior.h0 == "log-uniform" or shortest_chunk < 1e3
    orders = (28, 28) if needs_more_nodes else (16, 16)
    terms, ln_scales = quadrature.conditional_terms(integrand, cosiota, psi, orders)
    return ln_scales + np.log(integrand.unit * np.einsum("nij->n", terms))


class _Evaluated(NamedTuple):
    cosiotas: Array
    psis: Array
    values: Array


class OrientationWeight:
    """The weight that one harmonic puts on the other's grid of orientations.

    It is the harmonic's ln Bayes factor at each orientation. A grid that is being
    refined asks again for most of its nodes, so the last answer is kept.
    """

    def __init__(self, integrand: Integrand) -> None:
        assert isinstance(integrand, HarmonicIntegrand)
        self.secondary_peaks = integrand.peaks[1:]
        self._integrand = integrand
        self._last = _Evaluated(np.empty(0), np.empty(0), np.empty((0, 0)))

    def __call__(self, cosiota: Array, psi: Array) -> Array:
        integrand = self._integrand
        cosiotas = cosiota.ravel()
        psis = psi.ravel()

        # The tangent's height is good enough wherever the likelihood is irrelevant.
        heights = integrand.fit(cosiotas[:, None], psis).ln_height
        values = heights + integrand.ln_flat_factor + math.log(integrand.unit)
        ln_irrelevant = _IRRELEVANT_BELOW - integrand.tension**2 / 2
        needed = heights > quadrature.tangent_height(
            integrand.surface.tails, ln_irrelevant
        )

        last = self._last
        _, rows, last_rows = np.intersect1d(
            cosiotas, last.cosiotas, return_indices=True
        )
        _, columns, last_columns = np.intersect1d(psis, last.psis, return_indices=True)
        values[np.ix_(rows, columns)] = last.values[np.ix_(last_rows, last_columns)]
        needed[np.ix_(rows, columns)] = False

        needed_rows, needed_columns = np.nonzero(needed)
        for start in range(0, len(needed_rows), _BLOCK):
            rows = needed_rows[start : start + _BLOCK]
            columns = needed_columns[start : start + _BLOCK]
            ln_integrals = _ln_integral(integrand, cosiotas[rows], psis[columns])
            within_reach = ln_integrals > -1e20  # of the power series
            reached = rows[within_reach], columns[within_reach]
            values[reached] = ln_integrals[within_reach]
        self._last = _Evaluated(cosiotas, psis, values)

        ln_weights = values + integrand.ln_offset
        if integrand.prior.iota:
            return ln_weights
        ln_jacobians = np.log(siniota_of(cosiotas))
        return ln_weights + ln_jacobians[:, None]
