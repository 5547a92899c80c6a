"""Importance sampling of a posterior with one broad or narrow peak.

The prior is a standard normal in each dimension, and callers map their own prior onto
that. Points are first drawn from the prior. If too few of them have any weight, they
are drawn again from a Gaussian fitted to the best, and so on towards the peak.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from cwbayes._arrays import Array

_TRIAL_POINTS = 2**12
_MOST_ROUNDS = 30
# A Gaussian is good enough once this share of its points count.
_GOOD_SHARE = 0.25
# Each new Gaussian is fitted to at least this many effective points.
_POINTS_TO_FIT = 200
# The fitted Gaussian is widened by this factor, so that it covers the tails.
_WIDENING = 1.2
# One point in this many always comes from the prior, which bounds every weight.
_PRIOR_EVERY = 8


class Points(NamedTuple):
    """Points that stand for the prior, placed where the likelihood is high."""

    normals: Array  # (points, dimensions)
    ln_priors: Array  # the prior probability that each point stands for
    ln_likelihoods: Array

    @property
    def effective_count(self) -> float:
        """How many equally weighted points would describe the posterior as well."""
        return effective_count(self.ln_priors + self.ln_likelihoods)


def effective_count(ln_weights: Array) -> float:
    """(Σw)² / Σw², the number of equal weights that are worth as much as these."""
    weights = np.exp(ln_weights - ln_weights.max())
    return float(weights.sum() ** 2 / (weights @ weights))


def even_normals(count: int, dimensions: int, rng: np.random.Generator) -> Array:
    """Standard normal points that are spread more evenly than random ones would be."""
    from scipy.stats import qmc  # which is slow to import, and seldom needed

    sequence = qmc.Sobol(dimensions, seed=rng)
    in_cube = sequence.random_base2((count - 1).bit_length())[:count]
    return special.ndtri(np.clip(in_cube, 1e-7, 1 - 1e-7))


def _drawn(
    ln_likelihood: Callable[[Array], Array],
    mean: Array,
    root: Array,
    count: int,
    rng: np.random.Generator,
) -> Points:
    """Points from the prior and from a Gaussian whose covariance is root rootᵀ."""
    normals = even_normals(count, len(mean), rng)
    from_prior = count // _PRIOR_EVERY
    normals[from_prior:] = mean + normals[from_prior:] @ root.T

    whitened = np.linalg.solve(root, (normals - mean).T).T
    ln_gaussian_over_prior = np.sum(normals**2 - whitened**2, axis=1) / 2
    ln_gaussian_over_prior -= np.log(np.diag(root)).sum()
    ln_points_per_prior = np.logaddexp(
        np.log(from_prior), np.log(count - from_prior) + ln_gaussian_over_prior
    )
    return Points(normals, -ln_points_per_prior, ln_likelihood(normals))


def _fitted_gaussian(points: Points) -> tuple[Array, Array]:
    """The mean and the covariance's root, for a likelihood softened until it fits."""
    for softening in 0.7 ** np.arange(80):
        ln_weights = points.ln_priors + softening * points.ln_likelihoods
        # The few heavy points from the prior must not stop a narrow peak's approach.
        ln_weights = np.minimum(ln_weights, np.sort(ln_weights)[-_POINTS_TO_FIT // 4])
        if effective_count(ln_weights) >= _POINTS_TO_FIT:
            break
    weights = special.softmax(ln_weights)
    mean = weights @ points.normals
    deviations = points.normals - mean
    covariance = (deviations.T * weights) @ deviations
    return mean, _WIDENING * np.linalg.cholesky(covariance)


def weighted_points(
    ln_likelihood: Callable[[Array], Array],
    dimensions: int,
    count: int,
    rng: np.random.Generator,
) -> Points:
    """``count`` points for a likelihood, which takes an array with a point in each row.

    The evidence is Σ exp(ln_priors + ln_likelihoods). Check `Points.effective_count`,
    which is small if the posterior is not one peak.
    """
    mean = np.zeros(dimensions)
    root = np.eye(dimensions)
    best = (0.0, mean, root)
    for _ in range(_MOST_ROUNDS):
        trial = _drawn(ln_likelihood, mean, root, _TRIAL_POINTS, rng)
        if trial.effective_count > best[0]:
            best = (trial.effective_count, mean, root)
        if trial.effective_count > _GOOD_SHARE * _TRIAL_POINTS:
            break
        mean, root = _fitted_gaussian(trial)

    # Fresh points, since choosing the best of the trials would bias their evidence.
    _, mean, root = best
    return _drawn(ln_likelihood, mean, root, count, rng)
