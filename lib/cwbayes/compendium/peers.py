"""How LALSuite and CWInPy, the two peer codes, choose chunks and cut outliers.

With their choices, their published numbers can be compared with ours like for like.

Both codes subtract a running median of 30 samples, and then split the data in two,
again and again, wherever two noise levels are much more probable than one. They take no
notice of gaps. This module follows their documentation; the median's treatment of the
ends differs in detail.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.ndimage import median_filter
from scipy.special import gammaln, logsumexp

from cwbayes._arrays import Array
from cwbayes.inference.prior import Prior
from cwbayes.inference.quadrature import Marginal
from cwbayes.inference.solve import h0_marginal
from cwbayes.inference.sums import chunk_sums
from cwbayes.model.data import HeterodynedData
from cwbayes.model.pulsar import Pulsar

# The peers make no chunk of fewer samples.
_SHORTEST_CHUNK = 5
# The length of the peers' running median.
_MEDIAN_SAMPLES = 30
# CWInPy's default threshold for an outlier, in robust standard deviations.
_OUTLIER_SIGMAS = 3.5
# The median absolute deviation of a Gaussian, in standard deviations.
_GAUSSIAN_MAD = 0.6745


def _running_median(values: Array) -> Array:
    """Return the median of the 30 samples around each sample.

    Of an even number of samples SciPy gives the upper of the two middle values, so the
    lower comes from the negated samples.
    """
    upper = median_filter(values, _MEDIAN_SAMPLES)
    lower = -median_filter(-values, _MEDIAN_SAMPLES)
    return (upper + lower) / 2


def _ln_evidence(count: Array | int, power: Array) -> Array:
    """Return the log evidence that ``count`` samples of this power are steady noise.

    This is Eq. 24 with its constant, less the part that no split changes.
    """
    return gammaln(count) - count * np.log(power) - math.log(2)


def _best_split(power: Array) -> int | None:
    """Return the number of samples before the most probable change of noise level.

    ``power`` is the squared modulus of each sample. The result is None unless the odds
    for a change, summed over its possible places, pass the peers' threshold.
    """
    count = len(power)
    if count < 2 * _SHORTEST_CHUNK:
        return None

    splits = np.arange(_SHORTEST_CHUNK, count - _SHORTEST_CHUNK + 1)
    power_before = np.cumsum(power)[splits - 1]
    power_after = np.cumsum(power[::-1])[::-1][splits]
    ln_before = _ln_evidence(splits, power_before)
    ln_after = _ln_evidence(count - splits, power_after)
    ln_split = ln_before + ln_after
    ln_odds = logsumexp(ln_split) - _ln_evidence(count, power.sum())

    # The peers' empirical fit, which makes false splits rare.
    threshold = 4.07 + 1.33 * math.log10(count)
    return int(splits[ln_split.argmax()]) if ln_odds > threshold else None


def peer_chunks(values: Array) -> Array:
    """Return the peers' chunks of these B_k, as (start, end) rows that cover all."""
    real = values.real - _running_median(values.real)
    imaginary = values.imag - _running_median(values.imag)
    power = real**2 + imaginary**2

    chunks = []
    pending = [(0, len(values))]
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
    """Return the posterior of h0 under Eq. 25, with the chunks of the peer codes.

    But for the chunks, the posterior and its evidence are those that `infer` gives.

    Parameters
    ----------
    data : sequence of HeterodynedData
        The B_k of each detector.
    pulsar : Pulsar
        The source.
    h0_max : float
        The end of the uniform prior on h0, in the unit of the data.

    Returns
    -------
    Marginal
        The distribution of h0, with the method ``quantile`` and the log Bayes factor
        ``ln_evidence``.

    Examples
    --------
    >>> import cwbayes
    >>> from cwbayes.compendium.peers import posterior_with_peer_chunks
    >>> pulsar = cwbayes.Pulsar("any", 1.0, 0.4)
    >>> data = cwbayes.simulate(pulsar, "H1", duration_s=86400, seed=1)
    >>> posterior = posterior_with_peer_chunks([data], pulsar, h0_max=5.0)
    >>> round(float(posterior.quantile(0.95)), 2)
    0.74
    """
    sums = [chunk_sums(one, pulsar, peer_chunks(one.values)) for one in data]
    return h0_marginal(sums, student_t=True, prior=Prior(h0_max=h0_max))


def without_peer_outliers(data: HeterodynedData) -> HeterodynedData:
    """Apply CWInPy's optional cut of outliers, at its default threshold.

    The cut drops a sample if its real or imaginary part is over 3.5σ from that part's
    median. Here σ is estimated robustly, from the median absolute deviation.

    Parameters
    ----------
    data : HeterodynedData
        The B_k of one detector.

    Returns
    -------
    HeterodynedData
        The samples that pass the cut.

    Examples
    --------
    >>> import cwbayes
    >>> from cwbayes.compendium.peers import without_peer_outliers
    >>> times_gps = [1_126_051_200 + 60 * k for k in range(5)]
    >>> values = [1 + 1j, -1 - 1j, 2 - 2j, -2 + 2j, 100 + 0j]
    >>> len(without_peer_outliers(cwbayes.HeterodynedData(times_gps, values, "H1")))
    4
    """
    parts = np.array([data.values.real, data.values.imag])
    deviations = np.abs(parts - np.median(parts, axis=1, keepdims=True))
    sigmas = np.median(deviations, axis=1, keepdims=True) / _GAUSSIAN_MAD
    is_ordinary = deviations <= _OUTLIER_SIGMAS * sigmas
    return data.select(is_ordinary.all(axis=0))
