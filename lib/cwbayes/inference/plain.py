"""The paper's sums exactly as written: slow, easy to read, and the oracle for the fast path."""

from collections.abc import Sequence

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.noise.chunks import DEFAULT_LENGTH, fixed_chunks, stretches
from cwbayes.model.data import HeterodynedData
from cwbayes.model.pulsar import Pulsar, Signal
from cwbayes.model.waveform import signal_model


def ln_gaussian(values: Array, model: Array, sigmas: Array) -> Array:
    """Eq. 19, for B_k = y_k + noise (Eq. 18). The last axis of ``model`` runs over samples."""
    return np.sum(
        -np.log(2 * np.pi * sigmas**2) - np.abs(values - model) ** 2 / (2 * sigmas**2),
        axis=-1,
    )


def ln_student_t(values: Array, model: Array, chunks: Array) -> Array:
    """Eq. 25, up to a constant: the product over chunks of Eq. 24, which is Eq. 19 integrated over σ (Eqs. 21-23)."""
    power = np.abs(values - model) ** 2
    return np.sum(
        [
            -(end - start) * np.log(power[..., start:end].sum(axis=-1))
            for start, end in chunks
        ],
        axis=0,
    )


def ln_likelihood_grid(
    data: Sequence[HeterodynedData],
    pulsar: Pulsar,
    axes: tuple[Array, Array, Array, Array],
    likelihood: str = "student-t",
    chunk: int = DEFAULT_LENGTH,
) -> Array:
    """The joint ln L (Eq. 27) on the grid whose axes are h0, cos ι, ψ and φ0."""
    h0, cosiotas, psis, phi0 = axes
    ln_l = np.zeros([len(axis) for axis in axes])
    amplitudes = (h0[:, None] * np.exp(1j * phi0))[..., None]
    for one in data:
        chunks = fixed_chunks(stretches(one), chunk)
        for i, cosiota in enumerate(cosiotas):
            for j, psi in enumerate(psis):
                model = amplitudes * signal_model(
                    Signal(1.0, cosiota, psi), one.detector, pulsar, one.times_gps
                )
                if likelihood == "gaussian":
                    ln_l[:, i, j] += ln_gaussian(
                        one.values, model, np.asarray(one.sigmas)
                    )
                else:
                    ln_l[:, i, j] += ln_student_t(one.values, model, chunks)
    return ln_l


def upper_limit(h0: Array, density: Array, credibility: float = 0.95) -> float:
    """Eq. 16 by the trapezium rule, for an unnormalised marginal density (Eq. 15) on a grid."""
    cumulative = np.r_[0.0, np.cumsum(np.diff(h0) * (density[1:] + density[:-1]) / 2)]
    return float(np.interp(credibility, cumulative / cumulative[-1], h0))
