"""The chunks that LALSuite and CWInPy use, so that their published numbers can be compared like for like.

Both subtract a running median of 30 samples, and then split the data in two, again and again, wherever two noise
levels are much more probable than one. They take no notice of gaps. This follows their documentation; the median's
treatment of the ends differs in detail.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.ndimage import median_filter
from scipy.special import gammaln, logsumexp

from cwbayes._arrays import Array
from cwbayes.inference.posterior import TOLERANCE
from cwbayes.inference.prior import Prior
from cwbayes.inference.quadrature import Marginal, build_integrand, integrate
from cwbayes.inference.sums import chunk_sums
from cwbayes.model.data import HeterodynedData
from cwbayes.model.pulsar import Pulsar

_SHORTEST, _MEDIAN_SAMPLES = 5, 30


def _running_median(values: Array) -> Array:
    """SciPy gives the upper of an even window's two middle values, so the lower comes from the negated series."""
    return (
        median_filter(values, _MEDIAN_SAMPLES) - median_filter(-values, _MEDIAN_SAMPLES)
    ) / 2


def _ln_evidence(count: Array | int, power: Array) -> Array:
    """Eq. 24 with its constant, less the part that no split changes."""
    return gammaln(count) - count * np.log(power) - math.log(2)


def _best_split(power: Array) -> int | None:
    count = len(power)
    if count < 2 * _SHORTEST:
        return None
    sizes = np.arange(_SHORTEST, count - _SHORTEST + 1)
    before, after = np.cumsum(power)[sizes - 1], np.cumsum(power[::-1])[::-1][sizes]
    ln_splits = _ln_evidence(sizes, before) + _ln_evidence(count - sizes, after)
    ln_odds = logsumexp(ln_splits) - _ln_evidence(count, power.sum())
    threshold = 4.07 + 1.33 * math.log10(
        count
    )  # the peers' empirical fit for rare false splits
    return int(sizes[ln_splits.argmax()]) if ln_odds > threshold else None


def peer_chunks(values: Array) -> Array:
    """(start, end) rows that cover all the samples."""
    power = (values.real - _running_median(values.real)) ** 2 + (
        values.imag - _running_median(values.imag)
    ) ** 2
    pending, chunks = [(0, len(values))], []
    while pending:
        start, end = pending.pop()
        split = _best_split(power[start:end])
        if split is None:
            chunks.append((start, end))
        else:
            pending += [(start, start + split), (start + split, end)]
    return np.array(sorted(chunks))


def posterior_with_peer_chunks(
    data: Sequence[HeterodynedData], pulsar: Pulsar, h0_max: float
) -> Marginal:
    """p(h0) and the evidence under Eq. 25, as `infer` gives them but for the chunks."""
    sums = [chunk_sums(one, pulsar, peer_chunks(one.values)) for one in data]
    return integrate(
        build_integrand(sums, True, Prior(h0_max=h0_max), TOLERANCE), TOLERANCE
    )


def without_peer_outliers(data: HeterodynedData) -> HeterodynedData:
    """CWInPy's optional cut, at its default: drop a sample if either part is over 3.5 robust σ from the median."""
    parts = np.array([data.values.real, data.values.imag])
    deviations = np.abs(parts - np.median(parts, axis=1, keepdims=True))
    sigmas = (
        np.median(deviations, axis=1, keepdims=True) / 0.6745
    )  # a Gaussian's median absolute deviation
    return data.select((deviations <= 3.5 * sigmas).all(axis=0))
