"""A robust veto of single loud samples."""

import math

import numpy as np

from cwbayes._arrays import Array

_WINDOW = 31


def find_outliers(residuals: Array, runs: Array, threshold: float) -> Array:
    """Mark the samples whose residual's modulus exceeds ``threshold`` × σ.

    σ comes from running medians of the modulus, which is σ √(2 ln 2) in Gaussian noise. The largest of three
    windows (centred, before, after) is used, so that a step up in the noise level is not taken for outliers.
    """
    from scipy.ndimage import median_filter

    modulus = np.abs(residuals)
    outliers = np.zeros(len(modulus), dtype=bool)
    half = _WINDOW // 2
    for start, end in runs:
        run = modulus[start:end]
        medians = np.median(run)
        if len(run) > _WINDOW:
            padded = np.pad(
                median_filter(run, _WINDOW, mode="mirror"), half, mode="edge"
            )
            medians = np.maximum.reduce(
                [padded[: len(run)], padded[half:-half], padded[-len(run) :]]
            )
        outliers[start:end] = run > threshold * medians / math.sqrt(2 * math.log(2))
    return outliers
