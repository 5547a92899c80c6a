"""A robust veto of single loud samples."""

import math

import numpy as np

from cwbayes._arrays import Array

# The number of samples in a running median.
_MEDIAN_LENGTH = 31
# The modulus of complex Gaussian noise has a Rayleigh distribution, with this median.
_MEDIAN_PER_SIGMA = math.sqrt(2 * math.log(2))


def find_outliers(residuals: Array, runs: Array, threshold: float) -> Array:
    """Mark the samples whose residual has a modulus above ``threshold`` × σ.

    ``runs`` holds the (start, end) of each gapless run of samples. The noise level σ
    is estimated within each run, from running medians of the modulus.
    """
    moduli = np.abs(residuals)
    is_outlier = np.zeros(len(moduli), dtype=bool)
    for start, end in runs:
        run = moduli[start:end]
        limits = threshold * _local_medians(run) / _MEDIAN_PER_SIGMA
        is_outlier[start:end] = run > limits
    return is_outlier


def _local_medians(moduli: Array) -> Array:
    """The largest of three medians at each sample: before it, around it and after it.

    The largest is taken so that a step up in the noise is not mistaken for outliers.
    A short run has only one median.
    """
    from scipy.ndimage import median_filter  # slow to import

    if len(moduli) <= _MEDIAN_LENGTH:
        return np.median(moduli)

    centred = median_filter(moduli, _MEDIAN_LENGTH, mode="mirror")
    padded = np.pad(centred, _MEDIAN_LENGTH // 2, mode="edge")
    before = padded[: len(moduli)]
    after = padded[-len(moduli) :]
    return np.maximum.reduce([before, centred, after])
