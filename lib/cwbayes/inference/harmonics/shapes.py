"""Each harmonic's signal in circular polarisations, y = R w̄ + L w as in `sums`, at unit amplitude and zero phase."""

from collections.abc import Callable

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.sums import circular_amplitudes

Shape = Callable[
    [Array, Array], tuple[Array, Array]
]  # from cos ι and ψ, which broadcast, to R and L


def siniota_of(cosiota: Array) -> Array:
    """Never quite zero, so that it has a logarithm at the poles."""
    return np.sqrt(np.maximum((1 - cosiota) * (1 + cosiota), 1e-16))


def first_shape(cosiota: Array, psi: Array) -> tuple[Array, Array]:
    """Of y = sin ι (-cos ι F+ + iF×) / 4."""
    size, turn = siniota_of(cosiota) / 8, np.exp(2j * psi)
    return -size * (1 + cosiota) * turn, size * (1 - cosiota) * turn.conjugate()


def second_shape(cosiota: Array, psi: Array) -> tuple[Array, Array]:
    """Of Eq. 17."""
    return circular_amplitudes(1.0, cosiota, psi, 0.0)
