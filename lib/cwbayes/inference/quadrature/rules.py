"""One-dimensional quadrature rules, and the special functions that the kernels need."""

import math

import numpy as np
from numpy.polynomial import legendre

from cwbayes._arrays import Array
from cwbayes.inference.jit import inner_kernel

ORDER = 16  # nodes in a panel: enough to integrate a Gaussian over ±5σ to a part in 10⁵
NODES, WEIGHTS = legendre.leggauss(ORDER)
# Takes values at the nodes to Legendre coefficients. The highest ones measure what a panel has not resolved.
TO_LEGENDRE = np.ascontiguousarray(
    (np.arange(ORDER)[:, None] + 0.5) * legendre.legvander(NODES, ORDER - 1).T * WEIGHTS
)
_TOP_POLYNOMIALS = np.ascontiguousarray(legendre.legvander(NODES, ORDER - 1).T[-2:])


@inner_kernel
def line_node(
    first: float, last: float, panels: int, index: int
) -> tuple[float, float]:
    """A node and weight for x = tan θ, from Gauss-Legendre panels in θ: a long range, but dense near x = 0."""
    half_step = (last - first) / (2 * panels)
    x = math.tan(first + half_step * (2 * (index // ORDER) + 1 + NODES[index % ORDER]))
    return x, half_step * WEIGHTS[index % ORDER] * (1 + x * x)


@inner_kernel
def line_roughness(terms: Array) -> float:
    """The size of the two highest Legendre components of a sum over `line_node`s, whose terms are in row 0."""
    total = 0.0
    for panel in range(terms.shape[1] // ORDER):
        first = second = 0.0
        for i in range(ORDER):
            first += _TOP_POLYNOMIALS[0, i] * terms[0, panel * ORDER + i]
            second += _TOP_POLYNOMIALS[1, i] * terms[0, panel * ORDER + i]
        total += math.hypot(first, second)
    return (
        2 * math.sqrt(ORDER) * total
    )  # scaled to compare with a circle's difference of odd and even nodes


@inner_kernel
def half_tan(index: int, count: int) -> float:
    """tan(θ/2) at one of evenly spaced θ, for `on_circle`. They lie off symmetry, so odd and even nodes differ."""
    return math.tan(math.pi * ((index + 0.25) / count - 0.5))


@inner_kernel
def on_circle(tan: float, squeeze: float) -> tuple[float, float, float]:
    """cos x, sin x and dx/dθ, where tan(x/2) = squeeze tan(θ/2): the whole circle, but dense near x = 0."""
    squeezed = squeeze * tan
    inverse = 1 / (1 + squeezed * squeezed)
    return (
        (1 - squeezed * squeezed) * inverse,
        2 * squeezed * inverse,
        squeeze * (1 + tan * tan) * inverse,
    )


@inner_kernel
def quick_exp(x: float) -> float:
    """exp(x) to a part in 10⁹ for |x| < 60 and zero below, in a form that the compiler can vectorise."""
    y = max(x, -60.0) / 1024
    y = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120 + y / 720)))))
    for _ in range(10):
        y *= y
    return y if x > -60.0 else 0.0


@inner_kernel
def scaled_bessel_i0(x: float) -> float:
    """exp(-x) I0(x) to a part in 10⁸, from its power series or its asymptotic one."""
    term = total = 1.0
    if x > 15:
        for k in range(1, 9):
            term *= (2 * k - 1) ** 2 / (8 * k) / x
            total += term
        return total / math.sqrt(2 * math.pi * x)
    for k in range(1, 25):
        term *= x * x * (0.25 / (k * k))
        total += term
    return total * quick_exp(-x)
