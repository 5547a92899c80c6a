"""Nine numbers for each chunk, which replace its samples in the likelihood.

The signal y of Eq. 17 is linear in R and L, the complex amplitudes of its two circular
polarisations. With the antenna response w = F+ + iF× at ψ = 0, and a bar for the
complex conjugate::

    y = R w̄ + L w
    R = h0 (1 + cos ι)²/8 exp i(φ0 + 2ψ)
    L = h0 (1 - cos ι)²/8 exp i(φ0 - 2ψ)

Both likelihoods need only the residual of the data B in each chunk, which is therefore
a quadratic in R and L::

    Σ|B - y|² = D - 2 Re(R̄ P + L̄ Q) + W (|R|² + |L|²) + 2 Re(R̄ L V)

`Sums` defines the coefficients D, P, Q, W and V. With the number of samples they are
nine real numbers: the chunk's sufficient statistics.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from cwbayes._arrays import Array, joined
from cwbayes._jit import inner_kernel, kernel
from cwbayes.model.antenna import response_harmonics
from cwbayes.model.clock import sidereal_angle_rad
from cwbayes.model.data import HeterodynedData
from cwbayes.model.pulsar import Pulsar

# A sidereal angle that is advanced by even steps is computed afresh once it is this
# far from the true one.
_ANGLE_TOLERANCE_RAD = 1e-8


class Sums(NamedTuple):
    """The sufficient statistics, as arrays with one entry for each chunk.

    For the Gaussian likelihood, each term of each sum is weighted by 1/σ_k².
    """

    count: Array  # type: ignore[assignment]  # m, the number of samples
    power: Array  # D = Σ|B|²
    right: Array  # P = Σ B w
    left: Array  # Q = Σ B w̄
    norm: Array  # W = Σ|w|²
    cross: Array  # V = Σ w²

    def residual(self, right: complex, left: complex) -> Array:
        """Σ|B - y|² in each chunk, for the signal with amplitudes R and L."""
        return residual_power(
            self.power, self.right, self.left, self.norm, self.cross, right, left
        )


@inner_kernel
def residual_power(
    d: Any, p: Any, q: Any, w: Any, v: Any, right: complex, left: complex
) -> Any:
    """Σ|B - y|² from the sums D, P, Q, W and V, and the amplitudes R and L.

    The sums are those of one chunk or, outside the kernels, arrays for many chunks.
    """
    overlap = right.conjugate() * (p - left * v) + left.conjugate() * q
    squared_moduli = (right * right.conjugate() + left * left.conjugate()).real
    return d - 2 * overlap.real + w * squared_moduli


@kernel
def _accumulate(
    values: Array,
    weights: Array,
    angles_rad: Array,
    harmonics: Array,
    starts: Array,
    ends: Array,
) -> Array:
    """The sums D, P, Q, W and V as five rows, with a column for each chunk.

    The response w is a Fourier series in the sidereal angle, whose five coefficients
    are ``harmonics``. An empty ``weights`` stands for weights of one.
    """
    sums = np.empty((5, len(starts)), np.complex128)

    # The phasor is exp(i angle). Where the samples are evenly spaced, one rotation
    # advances it, in place of a sine and a cosine.
    angle_rad = 0.0
    step_rad = 0.0
    phasor = 1.0 + 0j
    rotation = 1.0 + 0j

    for chunk in range(len(starts)):
        power = norm = 0.0
        right = left = cross = 0j
        for k in range(starts[chunk], ends[chunk]):
            angle_rad += step_rad
            phasor *= rotation
            if abs(angles_rad[k] - angle_rad) > _ANGLE_TOLERANCE_RAD:
                angle_rad = angles_rad[k]
                step_rad = angles_rad[min(k + 1, len(angles_rad) - 1)] - angle_rad
                phasor = complex(math.cos(angle_rad), math.sin(angle_rad))
                rotation = complex(math.cos(step_rad), math.sin(step_rad))

            inverse = phasor.conjugate()
            response = (
                (harmonics[0] * inverse + harmonics[1]) * inverse
                + harmonics[2]
                + (harmonics[3] + harmonics[4] * phasor) * phasor
            )

            value = values[k]
            weight = weights[k] if len(weights) else 1.0
            power += weight * (value.real**2 + value.imag**2)
            right += weight * value * response
            left += weight * value * response.conjugate()
            norm += weight * (response.real**2 + response.imag**2)
            cross += weight * response * response

        sums[0, chunk] = power
        sums[1, chunk] = right
        sums[2, chunk] = left
        sums[3, chunk] = norm
        sums[4, chunk] = cross
    return sums


def chunk_sums(
    data: HeterodynedData, pulsar: Pulsar, chunks: Array, weights: Array | None = None
) -> Sums:
    """The sums over each (start, end) row of ``chunks``.

    ``weights`` has one entry for each sample: 1/σ_k² for the Gaussian likelihood.
    """
    starts, ends = np.array(chunks.T, dtype=np.int64, order="C")
    power, right, left, norm, cross = _accumulate(
        np.require(data.values, requirements=["C", "W"]),
        np.empty(0) if weights is None else weights,
        sidereal_angle_rad(data.times_gps),
        response_harmonics(data.detector, pulsar),
        starts,
        ends,
    )
    return Sums(ends - starts, power.real.copy(), right, left, norm.real.copy(), cross)


def combine(sums: Sequence[Sums]) -> Sums:
    """The sums for a network of detectors, whose likelihoods multiply (Eq. 27).

    Each detector's likelihood is a product over chunks, so the chunks join one list.
    """
    return joined(sums)


def circular_amplitudes(h0: Any, cosiota: Any, psi: Any, phi0: Any) -> tuple[Any, Any]:
    """Convert the paper's parameters to the amplitudes of the circular polarisations.

    The signal of Eq. 17 is linear in these two complex amplitudes::

        R = h0 (1 + cos ι)²/8 exp i(φ0 + 2ψ)
        L = h0 (1 - cos ι)²/8 exp i(φ0 - 2ψ)

    Parameters
    ----------
    h0 : float or array
        The strain amplitude. The four parameters broadcast against each other.
    cosiota : float or array
        The cosine of ι, the angle between the spin axis and the line of sight.
    psi : float or array
        The polarisation angle ψ, in radians.
    phi0 : float or array
        The phase φ0 of the gravitational wave at the reference epoch, in radians.

    Returns
    -------
    right, left : complex or array
        R and L, in the unit of ``h0``.

    Examples
    --------
    A star that is seen along its spin axis gives only one circular polarisation.

    >>> import cwbayes.inference.sums
    >>> right, left = cwbayes.inference.sums.circular_amplitudes(1.0, 1.0, 0.0, 0.0)
    >>> print(abs(right), abs(left))
    0.5 0.0
    """
    right = h0 * (1 + cosiota) ** 2 / 8 * np.exp(1j * (phi0 + 2 * psi))
    left = h0 * (1 - cosiota) ** 2 / 8 * np.exp(1j * (phi0 - 2 * psi))
    return right, left


def amplitude_h0(right_modulus: float, left_modulus: float) -> float:
    """The h0 of a signal whose circular amplitudes have the moduli |R| and |L|."""
    return 2 * (right_modulus**0.5 + left_modulus**0.5) ** 2
