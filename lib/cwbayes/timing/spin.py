"""The Taylor series of Eq. 4, exact over decades in ordinary floats."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from cwbayes._arrays import Array


def spin_cycles(
    spin: Sequence[Fraction], reference_s: Fraction, offsets_s: Array
) -> Array:
    """Σ F_n T^(n+1)/(n+1)! at T = reference + offsets, less the whole cycles at the reference.

    A millisecond pulsar turns 10¹² times in decades, which leaves a float64 no room for the fraction. So the series
    is moved to the reference in exact rational arithmetic, and only the short way from there is done in floats.
    """
    coefficients = [Fraction(0)] + [
        term / math.factorial(n + 1) for n, term in enumerate(spin)
    ]
    for low in range(len(spin)):  # repeated synthetic division
        for n in reversed(range(low, len(spin))):
            coefficients[n] += reference_s * coefficients[n + 1]
    coefficients[0] %= 1
    return np.polyval(
        [float(coefficient) for coefficient in reversed(coefficients)], offsets_s
    )
