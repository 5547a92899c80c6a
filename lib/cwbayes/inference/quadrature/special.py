"""The two special functions of a slice's inner loops, in forms that vectorise."""

import math

from cwbayes._jit import inner_kernel

# Below this argument, `quick_exp` returns zero.
_LOWEST_EXPONENT = -60.0
# exp(x) is exp(x / 2^n), squared n times. The small argument needs only a short series.
_SQUARINGS = 10

# I0 comes from its asymptotic series above this argument, and its power series below.
_ASYMPTOTIC_ABOVE = 15
_ASYMPTOTIC_TERMS = 9
_POWER_TERMS = 25


@inner_kernel
def quick_exp(x: float) -> float:
    """exp(x), to a part in 10⁹ for |x| < 60, and zero below that range."""
    # math.exp would be a library call, which keeps the loops around it from
    # vectorising. With it, a Student-t limit takes about a quarter longer.
    y = max(x, _LOWEST_EXPONENT) / 2**_SQUARINGS
    y = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120 + y / 720)))))
    for _ in range(_SQUARINGS):
        y *= y
    return y if x > _LOWEST_EXPONENT else 0.0


@inner_kernel
def scaled_bessel_i0(x: float) -> float:
    """exp(-x) I0(x) to a part in 10⁸, where I0 is the modified Bessel function."""
    # This is scipy.special.i0e. numba's documented way to call that is a ctypes
    # pointer, and numba cannot cache a kernel that holds one. SciPy's function also
    # makes a Gaussian limit take about a sixth longer.
    term = total = 1.0
    if x > _ASYMPTOTIC_ABOVE:
        for k in range(1, _ASYMPTOTIC_TERMS):
            term *= (2 * k - 1) ** 2 / (8 * k) / x
            total += term
        return total / math.sqrt(2 * math.pi * x)

    for k in range(1, _POWER_TERMS):
        term *= x * x * (0.25 / (k * k))
        total += term
    return total * quick_exp(-x)
