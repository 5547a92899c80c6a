"""Importance sampling of one hypothesis: which proposal to use, and how many draws."""

import math

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.mixture.importance import weighted_points
from cwbayes.polarisations.draws import Draws, joined
from cwbayes.polarisations.fit import Fit, best_fit
from cwbayes.polarisations.likelihood import Likelihood
from cwbayes.polarisations.prior import ModePrior
from cwbayes.polarisations.scale_mixture import ScaleMixture

# Draws are made in batches, until they are worth this many equally weighted ones.
_BATCH_SIZE = 10_000
_WANTED_COUNT = 12_000
_MOST_BATCHES = 10
# If less than this share of the first batch counts, the other proposal is tried too.
_POOR_SHARE = 0.05
_FALLBACK_DRAWS = 2**16


def _draws_towards_peak(
    likelihood: Likelihood, prior: ModePrior, fit: Fit, rng: np.random.Generator
) -> Draws:
    """Draws that never leave the prior's range, for a posterior against a bound."""

    def ln_ratio(normals: Array) -> Array:
        return likelihood.ln_ratio(prior.from_normals(normals), fit.best)

    points = weighted_points(ln_ratio, 2 * len(fit.best), _FALLBACK_DRAWS, rng)
    ln_weights = points.ln_priors + points.ln_likelihoods + math.log(_FALLBACK_DRAWS)
    return Draws(prior.from_normals(points.normals), ln_weights)


def draw_posterior(
    likelihood: Likelihood, prior: ModePrior, rng: np.random.Generator
) -> Draws:
    """Weighted draws of the amplitudes of the likelihood's modes."""
    fit = best_fit(likelihood, prior, rng)
    proposal = ScaleMixture(likelihood, prior, fit, rng)
    draws = proposal.draw(_BATCH_SIZE)

    fallback = None
    if draws.effective_count < _POOR_SHARE * _BATCH_SIZE:
        fallback = _draws_towards_peak(likelihood, prior, fit, rng)
        if fallback.effective_count > _MOST_BATCHES * draws.effective_count:
            return fallback

    for _ in range(_MOST_BATCHES - 1):
        if draws.effective_count >= _WANTED_COUNT:
            break
        draws = joined([draws, proposal.draw(_BATCH_SIZE)])
    if fallback and fallback.effective_count > draws.effective_count:
        return fallback
    return draws
