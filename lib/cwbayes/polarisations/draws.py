"""Weighted draws of the amplitudes, and the estimates that follow from them."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from cwbayes._arrays import Array
from cwbayes.inference.mixture.importance import effective_count
from cwbayes.polarisations.hypotheses import Estimate


class Draws(NamedTuple):
    """Draws from a proposal. Each weight is Λ × prior / proposal."""

    amplitudes: Array  # complex strain, with a column for each mode
    ln_weights: Array

    @property
    def probabilities(self) -> Array:
        """The share of the posterior that each draw stands for."""
        return special.softmax(self.ln_weights)

    @property
    def effective_count(self) -> float:
        """How many equally weighted draws would describe the posterior as well."""
        if np.isneginf(self.ln_weights).all():
            return 0.0
        return effective_count(self.ln_weights)

    def ln_bayes_factor(self) -> Estimate:
        """ln of the mean weight, and its standard error."""
        count = len(self.ln_weights)
        ln_mean = special.logsumexp(self.ln_weights) - math.log(count)
        variance = max(1 / self.effective_count - 1 / count, 0)
        return Estimate(float(ln_mean), math.sqrt(variance))

    def strain(self, modes: list[int]) -> Array:
        """Each draw's amplitudes of these modes, added in quadrature."""
        return np.linalg.norm(self.amplitudes[:, modes], axis=1)

    def quantile(self, modes: list[int], probability: float) -> Estimate:
        """A quantile of `strain`, and its standard error."""
        values = self.strain(modes)
        order = np.argsort(values)
        values = values[order]
        shares = self.probabilities[order]
        shares_below = np.cumsum(shares) - shares / 2
        quantile = np.interp(probability, shares_below, values)

        # Find the error in the probability below the quantile, and read it as a strain.
        spread = np.linalg.norm(shares * ((values <= quantile) - probability))
        bracket = [probability - spread, probability + spread]
        low, high = np.interp(bracket, shares_below, values)
        return Estimate(float(quantile), float(high - low) / 2)


def joined(parts: list[Draws]) -> Draws:
    """Several sets of draws from one proposal, as one."""
    return Draws(
        np.concatenate([part.amplitudes for part in parts]),
        np.concatenate([part.ln_weights for part in parts]),
    )
