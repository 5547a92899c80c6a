"""A cheap estimate of the orientation's posterior, and the first panels that it gives.

The estimate is a profile likelihood: at each polar node and ψ, the tangent Gaussian ×
prior is maximised over h0 and φ0, which takes only a closed form.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from cwbayes._arrays import Array

from .conditional import LN_DEPTH, Conditionals, place_nodes
from .integrand import Integrand
from .orientation import ln_orientation_prior
from .panels import Panels
from .tangent import AmplitudeFit

# The logarithm of a further factor on the orientation, given cos ι and ψ, which
# broadcast against each other.
LnWeight = Callable[[Array, Array], Array]

# ψ runs from -PSI_LIMIT to PSI_LIMIT.
PSI_LIMIT = math.pi / 4
PSI_PERIOD = math.pi / 2

# A peak's width is probed at these offsets, as shares of the variable's range: first
# the peak itself, and then each side in turn, from a quarter down to 10⁻⁸.
_PROBE_DISTANCES = 2.0 ** -np.arange(2.0, 26.0, 0.5)
_PROBE_OFFSETS = np.append(0.0, np.outer(_PROBE_DISTANCES, [-1, 1]))
# The panel for a peak's tail ends this many times as far out as the peak does.
_TAIL_REACH = 3

# A Gaussian prior gets panels out to here, where it has fallen by e^18.
_PRIOR_SIGMAS = 6.0
_PRIOR_EDGES = np.array([-_PRIOR_SIGMAS, 0, _PRIOR_SIGMAS])

# A blind spot gets panels of its own if it is narrower than this.
_NARROW_BLIND_SPOT = 0.2
# Each of those panels reaches this many times as far out as the one before.
_BLIND_SPOT_GROWTH = 5.0


@dataclass(frozen=True, eq=False)
class OrientationProfile:
    """The integrand as a function of the orientation, at each one's best h0 and φ0."""

    integrand: Integrand
    ln_weight: LnWeight | None

    @property
    def polar_is_iota(self) -> bool:
        """Whether the polar variable is ι, rather than cos ι."""
        return bool(self.integrand.orientation.iota_sigma)

    def cosiota(self, polar: Array) -> Array:
        """Convert the polar variable to cos ι."""
        return np.cos(polar) if self.polar_is_iota else polar

    def polar(self, cosiota: Array) -> Array:
        """Convert cos ι to the polar variable."""
        return np.arccos(np.clip(cosiota, -1, 1)) if self.polar_is_iota else cosiota

    def fit(self, polar: Array, psi: Array) -> AmplitudeFit:
        """The best h0 and φ0 at each orientation. The arguments broadcast."""
        return self.integrand.fit(self.cosiota(polar), psi)

    def rules(self, polar: Array, psi: Array) -> Conditionals:
        """The rules in h0 and φ0 at each of a list of orientations."""
        return place_nodes(self.integrand, self.fit(polar, psi))

    def ln_priors(self, polars: Array, psis: Array) -> Array:
        """The orientation's ln prior, with any further weight, on a grid."""
        orientation = self.integrand.orientation
        ln_priors = np.zeros((len(polars), len(psis)))
        if orientation.iota_sigma or orientation.gamma_sigma:
            ln_priors = ln_orientation_prior(tuple(orientation), polars, 4 * psis)
        if self.ln_weight:
            return ln_priors + self.ln_weight(self.cosiota(polars)[:, None], psis[None])
        return ln_priors

    def ln_heights(self, polars: Array, psis: Array) -> Array:
        """ln(tangent × prior) at each orientation's best h0 and φ0, on a grid."""
        return self.fit(polars[:, None], psis).ln_height + self.ln_priors(polars, psis)


def first_panels(
    profile: OrientationProfile, peaks: Sequence[tuple[float, float]]
) -> tuple[Panels, Panels]:
    """Polar panels and panels in ψ, with edges around whatever nodes might miss.

    ``peaks`` holds the (cos ι, ψ) of each known peak.
    """
    low, high = (0.0, math.pi) if profile.polar_is_iota else (-1.0, 1.0)
    polar_edges = [(low + high) / 2, *profile.integrand.polar_edges]
    psi_edges = [0.0]

    polar_offsets = _PROBE_OFFSETS * (high - low)
    psi_offsets = _PROBE_OFFSETS * PSI_PERIOD
    for cosiota, psi in peaks:
        polar = float(profile.polar(np.array(cosiota)))
        probed_polars = np.clip(polar + polar_offsets, low, high)
        along_polar = profile.ln_heights(probed_polars, np.array([psi]))[:, 0]
        along_psi = profile.ln_heights(np.array([polar]), psi + psi_offsets)[0]
        polar_edges += _edges_around_peak(polar, polar_offsets, along_polar)
        psi_edges += _edges_around_peak(psi, psi_offsets, along_psi)

    prior = profile.integrand.orientation
    if prior.iota_sigma:
        polar_edges.extend(prior.iota_mean + prior.iota_sigma * _PRIOR_EDGES)
        polar_edges.extend(prior.iota_mirror + prior.iota_sigma * _PRIOR_EDGES)
    if 0 < _PRIOR_SIGMAS * prior.gamma_sigma < math.pi:
        psi_edges.extend((prior.gamma_mean + prior.gamma_sigma * _PRIOR_EDGES) / 4)

    blind_polars, blind_psis = _edges_around_blind_spot(profile)
    polar_edges += blind_polars
    psi_edges += blind_psis

    clipped_polars = np.clip(polar_edges, low, high)
    wrapped_psis = (np.array(psi_edges) + PSI_LIMIT) % PSI_PERIOD - PSI_LIMIT
    polar_panels = Panels(np.union1d(clipped_polars, [low, high]))
    psi_panels = Panels(np.union1d(wrapped_psis, [-PSI_LIMIT, PSI_LIMIT]))
    return polar_panels, psi_panels


def _edges_around_peak(peak: float, offsets: Array, ln_heights: Array) -> list[float]:
    """Edges at a narrow peak, where it has died away, and further out for its tails.

    ``ln_heights`` is the profile at each of the ``offsets``, which are ordered like
    `_PROBE_OFFSETS`. A side on which the peak does not die away gets no edges.
    """
    is_negligible = ln_heights < ln_heights[0] - LN_DEPTH
    edges = []
    for is_on_side in (offsets < 0, offsets > 0):
        negligible_offsets = offsets[is_on_side & is_negligible]
        if len(negligible_offsets):
            nearest = negligible_offsets[-1]
            edges += [peak, peak + nearest, peak + _TAIL_REACH * nearest]
    return edges


def _edges_around_blind_spot(
    profile: OrientationProfile,
) -> tuple[list[float], list[float]]:
    """Polar edges and edges in ψ, around the orientation that short data barely see.

    That orientation is edge on. A large h0 can hide there, which makes a spike.
    """
    tangent = profile.integrand.surface.tangent
    width = tangent.thinnest_sigma / tangent.marginal_sigma
    if width >= _NARROW_BLIND_SPOT:
        return [], []

    # The edges start at twice the width, and stay within 0.5 of the blind spot.
    powers = np.arange(math.log(0.25 / width, _BLIND_SPOT_GROWTH))
    distances = 2 * width * _BLIND_SPOT_GROWTH**powers
    offsets = np.concatenate([distances, -distances])
    blind_psi = np.angle(-tangent.cross) / 4
    return list(profile.polar(offsets)), [blind_psi, *(blind_psi + offsets)]
