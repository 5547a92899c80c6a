"""The Taylor series of Eq. 4, kept accurate over decades in ordinary floats."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from cwbayes._arrays import Array


def spin_cycles(
    spin: Sequence[Fraction], reference_s: Fraction, offsets_s: Array
) -> Array:
    """Return the rotations of Eq. 4, less the whole rotations at a reference time.

    ``spin`` holds the frequency and its derivatives F_n. At a time T since their epoch,
    the star has made Σ F_n T^(n+1) / (n+1)! rotations. Here T is ``reference_s`` plus
    each of ``offsets_s``.

    A millisecond pulsar turns 10¹² times in decades, which leaves a float64 too few
    digits for the fraction of a turn. So the series is expanded about the reference in
    exact rational arithmetic, and only the short offsets are handled in floats.
    """
    # The coefficient of each power of T, from the constant upwards.
    coefficients = [Fraction(0)]
    for order, derivative in enumerate(spin):
        coefficients.append(derivative / math.factorial(order + 1))

    # Repeated synthetic division turns these into coefficients of powers of the offset.
    degree = len(spin)
    for lowest_power in range(degree):
        for power in reversed(range(lowest_power, degree)):
            coefficients[power] += reference_s * coefficients[power + 1]
    coefficients[0] %= 1

    highest_first = [float(coefficient) for coefficient in reversed(coefficients)]
    return np.polyval(highest_first, offsets_s)
