"""One-dimensional quadrature rules for a slice: one on a line and one on a circle.

Each rule covers its whole range, and a change of variable gathers its nodes near zero.
The rule's *scale* says how closely.
"""

import math

import numpy as np
from numpy.polynomial import legendre

from cwbayes._arrays import Array
from cwbayes._jit import inner_kernel

# The nodes in a panel: enough to integrate a Gaussian over ±5σ to a part in 10⁵.
ORDER = 16
NODES, WEIGHTS = legendre.leggauss(ORDER)

# The Legendre polynomials, indexed by degree and node.
_POLYNOMIALS = legendre.legvander(NODES, ORDER - 1).T
# The matrix that takes values at the nodes to Legendre coefficients. The highest
# coefficients measure what a panel has not resolved.
TO_LEGENDRE = np.ascontiguousarray(
    (np.arange(ORDER)[:, None] + 0.5) * _POLYNOMIALS * WEIGHTS
)
_TOP_POLYNOMIALS = np.ascontiguousarray(_POLYNOMIALS[-2:])
# This factor makes a line's roughness comparable with a circle's, which is the
# difference between the sums over its odd and its even nodes.
_LINE_ROUGHNESS_FACTOR = 2 * math.sqrt(ORDER)


@inner_kernel
def line_node(
    first: float, last: float, panels: int, index: int
) -> tuple[float, float]:
    """Node number ``index`` of a rule on the line x = tan θ, and its weight.

    The rule has equal Gauss-Legendre panels in θ, from ``first`` to ``last``. So it
    can span a long range, and yet be dense near x = 0.
    """
    panel = index // ORDER
    node = index % ORDER
    half_width = (last - first) / (2 * panels)
    x = math.tan(first + half_width * (2 * panel + 1 + NODES[node]))
    return x, half_width * WEIGHTS[node] * (1 + x * x)


@inner_kernel
def line_roughness(terms: Array) -> float:
    """The size of the two highest Legendre components of a sum over `line_node`.

    ``terms`` holds weight × value at each node.
    """
    total = 0.0
    for panel in range(len(terms) // ORDER):
        second_highest = highest = 0.0
        for node in range(ORDER):
            term = terms[panel * ORDER + node]
            second_highest += _TOP_POLYNOMIALS[0, node] * term
            highest += _TOP_POLYNOMIALS[1, node] * term
        total += math.hypot(second_highest, highest)
    return _LINE_ROUGHNESS_FACTOR * total


@inner_kernel
def tan_half_angle(index: int, count: int) -> float:
    """tan(θ/2) at one of ``count`` angles θ that are evenly spaced round a circle.

    The angles lie a quarter of a step off symmetry. Otherwise a symmetric peak would
    give the odd and the even nodes the same sum, however poorly it was resolved.
    """
    return math.tan(math.pi * ((index + 0.25) / count - 0.5))


@inner_kernel
def circle_node(tan_half_theta: float, scale: float) -> tuple[float, float, float]:
    """cos x, sin x and dx/dθ at a node of the rule tan(x/2) = scale × tan(θ/2).

    A scale of one spreads the nodes x evenly round the circle. A small scale puts half
    of them within about twice that scale of x = 0.
    """
    tan_half_x = scale * tan_half_theta
    cos_half_x_squared = 1 / (1 + tan_half_x * tan_half_x)
    cosine = (1 - tan_half_x * tan_half_x) * cos_half_x_squared
    sine = 2 * tan_half_x * cos_half_x_squared
    jacobian = scale * (1 + tan_half_theta * tan_half_theta) * cos_half_x_squared
    return cosine, sine, jacobian
