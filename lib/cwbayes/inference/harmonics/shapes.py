"""Each harmonic's signal at unit amplitude and zero phase.

It is given as the amplitudes R and L of the two circular polarisations, for which
y = R w̄ + L w as in `sums.py`.
"""

from collections.abc import Callable

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.sums import circular_amplitudes

# From cos ι and ψ, which broadcast together, to R and L.
Shape = Callable[[Array, Array], tuple[Array, Array]]


def siniota_of(cosiota: Array) -> Array:
    """sin ι, but never quite zero, so that it has a logarithm at the poles."""
    return np.sqrt(np.maximum((1 - cosiota) * (1 + cosiota), 1e-16))


def first_shape(cosiota: Array, psi: Array) -> tuple[Array, Array]:
    """R and L at the rotation frequency, where y = sin ι (-cos ι F+ + iF×) / 4."""
    size = siniota_of(cosiota) / 8
    rotation = np.exp(2j * psi)
    right = -size * (1 + cosiota) * rotation
    left = size * (1 - cosiota) * rotation.conjugate()
    return right, left


def second_shape(cosiota: Array, psi: Array) -> tuple[Array, Array]:
    """R and L at twice the rotation frequency, which is the paper's Eq. 17."""
    return circular_amplitudes(1.0, cosiota, psi, 0.0)


SHAPES: dict[int, Shape] = {1: first_shape, 2: second_shape}
