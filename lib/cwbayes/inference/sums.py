"""Nine numbers per chunk that replace its samples.

Eq. 17 is linear in the amplitudes of the two circular polarisations. With w = F+ + iF× at ψ = 0,

    y = R w̄ + L w,    R = h0 (1 + cos ι)²/8 exp i(φ0 + 2ψ),    L = h0 (1 - cos ι)²/8 exp i(φ0 - 2ψ),

so the residual that both likelihoods need is a quadratic in (R, L):

    Σ|B - y|² = D - 2 Re(R̄ P + L̄ Q) + W (|R|² + |L|²) + 2 Re(R̄ L V).
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.jit import inner_kernel, kernel
from cwbayes.model.antenna import response_harmonics
from cwbayes.model.clock import sidereal_angle_rad
from cwbayes.model.data import HeterodynedData
from cwbayes.model.pulsar import Pulsar


class Sums(NamedTuple):
    """One entry per chunk. For the Gaussian likelihood each term is weighted by 1/σ_k²."""

    count: Array  # type: ignore[assignment]  # m
    power: Array  # D = Σ|B|²
    right: Array  # P = Σ B w
    left: Array  # Q = Σ B w̄
    norm: Array  # W = Σ|w|²
    cross: Array  # V = Σ w²

    def residual(self, right: complex, left: complex) -> Array:
        """Σ|B - y|² in each chunk."""
        return residual_power(
            self.power, self.right, self.left, self.norm, self.cross, right, left
        )


@inner_kernel
def residual_power(
    d: Any, p: Any, q: Any, w: Any, v: Any, right: complex, left: complex
) -> Any:
    """The quadratic at the top of this module, for one chunk or, outside the kernels, for arrays of them."""
    overlap = right.conjugate() * (p - left * v) + left.conjugate() * q
    return (
        d
        - 2 * overlap.real
        + w * (right * right.conjugate() + left * left.conjugate()).real
    )


@kernel
def _accumulate(
    values: Array, weights: Array, angles: Array, c: Array, starts: Array, ends: Array
) -> Array:
    """Rows of D, P, Q, W and V. Where the samples are evenly spaced, one rotation replaces a sine and a cosine."""
    out = np.empty((5, len(starts)), np.complex128)
    z, turn, angle, step = 1.0 + 0j, 1.0 + 0j, 0.0, 0.0
    for j in range(len(starts)):
        power, right, left, norm, cross = 0.0, 0j, 0j, 0.0, 0j
        for k in range(starts[j], ends[j]):
            angle += step
            z *= turn
            if abs(angles[k] - angle) > 1e-8:
                angle, step = angles[k], angles[min(k + 1, len(angles) - 1)] - angles[k]
                z, turn = (
                    complex(math.cos(angle), math.sin(angle)),
                    complex(math.cos(step), math.sin(step)),
                )
            w = (
                (c[0] * z.conjugate() + c[1]) * z.conjugate()
                + c[2]
                + (c[3] + c[4] * z) * z
            )
            value, weight = values[k], weights[k] if len(weights) else 1.0
            power += weight * (value.real**2 + value.imag**2)
            right += weight * value * w
            left += weight * value * w.conjugate()
            norm += weight * (w.real**2 + w.imag**2)
            cross += weight * w * w
        out[0, j], out[1, j], out[2, j], out[3, j], out[4, j] = (
            power,
            right,
            left,
            norm,
            cross,
        )
    return out


def chunk_sums(
    data: HeterodynedData, pulsar: Pulsar, chunks: Array, weights: Array | None = None
) -> Sums:
    """The sums over each (start, end) row of ``chunks``."""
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
    """The coherent product over detectors (Eq. 27): their chunks simply join one list."""
    return Sums(*(np.concatenate(column) for column in zip(*sums, strict=True)))


def circular_amplitudes(h0: Any, cosiota: Any, psi: Any, phi0: Any) -> tuple[Any, Any]:
    """(R, L) for the paper's parameters."""
    return (
        h0 * (1 + cosiota) ** 2 / 8 * np.exp(1j * (phi0 + 2 * psi)),
        h0 * (1 - cosiota) ** 2 / 8 * np.exp(1j * (phi0 - 2 * psi)),
    )


def amplitude_h0(right_modulus: float, left_modulus: float) -> float:
    """The h0 that gives |R| and |L|."""
    return 2 * (right_modulus**0.5 + left_modulus**0.5) ** 2
