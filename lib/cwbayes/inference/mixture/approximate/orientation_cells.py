"""The coarse grid in the star's orientation, over which a scan sums the evidence."""

from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.prior import Prior
from cwbayes.inference.quadrature import ln_orientation_prior, orientation_of

# Cells in ι and in γ = 4ψ. These resolve signal-to-noise ratios up to about ten.
_IOTA_CELLS = 16
_GAMMA_CELLS = 12
# Further cells in each angle about a louder signal, and their reach in its own widths.
_ZOOMED_CELLS = 24
_ZOOMED_SIGMAS = 6.0
# Further edges about the mean of a Gaussian prior, in standard deviations.
_PRIOR_EDGES = np.linspace(-4.5, 4.5, 10)
# An orientation this far below the prior's peak, in ln, is left out.
_NEGLIGIBLE_LN_PRIOR = 25


class LoudOrientation(NamedTuple):
    """Draws from the posterior of a signal too loud for the usual orientations."""

    cosiota: Array
    psi: Array


class Orientations(NamedTuple):
    """The centres of cells that tile the prior on the spin axis."""

    cosiota: Array
    psi: Array
    ln_priors: Array  # the prior probability of each one's cell


def _iota_edges(prior: Prior, loud: LoudOrientation | None) -> Array:
    edges = [np.arccos(np.linspace(1, -1, _IOTA_CELLS + 1))]
    if prior.iota:
        mean, sigma = prior.iota
        edges.append(mean + sigma * _PRIOR_EDGES)
        if prior.either_spin:
            edges.append(np.pi - edges[-1])
    if loud:
        reach = _ZOOMED_SIGMAS * loud.cosiota.std()
        cosiotas = loud.cosiota.mean() + reach * np.linspace(-1, 1, _ZOOMED_CELLS + 1)
        edges.append(np.arccos(np.clip(cosiotas, -1, 1)))
    return np.unique(np.clip(np.concatenate(edges), 0, np.pi).round(12))


def _gamma_edges(prior: Prior, loud: LoudOrientation | None) -> Array:
    edges = [np.linspace(-np.pi, np.pi, _GAMMA_CELLS + 1)]
    if prior.psi:
        mean, sigma = prior.psi
        edges.append(4 * (mean + sigma * _PRIOR_EDGES))
    if loud:
        centre = np.angle(np.exp(4j * loud.psi).mean())
        width = np.angle(np.exp(4j * loud.psi - 1j * centre)).std()
        reach = min(_ZOOMED_SIGMAS * width, np.pi)
        edges.append(centre + reach * np.linspace(-1, 1, _ZOOMED_CELLS + 1))
    wrapped = (np.concatenate(edges) + np.pi) % (2 * np.pi) - np.pi
    return np.unique(np.append(wrapped, np.pi).round(12))


def orientation_cells(prior: Prior, loud: LoudOrientation | None) -> Orientations:
    """Cells for the prior, with finer ones about any loud signal."""
    iota_edges = _iota_edges(prior, loud)
    gamma_edges = _gamma_edges(prior, loud)
    cosiota_edges = np.cos(iota_edges)
    iotas = np.arccos((cosiota_edges[1:] + cosiota_edges[:-1]) / 2)
    gammas = (gamma_edges[1:] + gamma_edges[:-1]) / 2

    # A Gaussian prior is a density in ι, and the isotropic one a density in cos ι.
    heights = np.diff(iota_edges) if prior.iota else -np.diff(cosiota_edges)
    areas = np.outer(heights, np.diff(gamma_edges))
    ln_densities = ln_orientation_prior(tuple(orientation_of(prior)), iotas, gammas)
    ln_priors = ln_densities + np.log(areas + 1e-300)

    # A loud signal can outweigh any prior.
    lowest = -np.inf if loud else ln_priors.max() - _NEGLIGIBLE_LN_PRIOR
    rows, columns = np.nonzero(ln_priors > lowest)
    return Orientations(
        np.cos(iotas[rows]), gammas[columns] / 4, ln_priors[rows, columns]
    )
