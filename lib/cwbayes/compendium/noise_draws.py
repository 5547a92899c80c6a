"""The mean limit on pure noise (Eq. 26), without simulating the samples.

The Gaussian likelihood sees the data only through the sums P and Q of `inference.sums`. For noise with σ = 1 these are
complex normal, with E|P|² = E|Q|² = 2W and E[P Q̄] = 2V, so they can be drawn directly. That leaves an integral over
five numbers, which quasi-random points do far better than random ones.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import gammaincinv, i0e
from scipy.stats import qmc

from cwbayes._arrays import Array
from cwbayes.inference import plain
from cwbayes.inference.posterior import TOLERANCE
from cwbayes.inference.prior import Prior
from cwbayes.inference.quadrature import Marginal, build_integrand, integrate
from cwbayes.inference.sums import Sums, circular_amplitudes
from cwbayes.model.antenna import complex_response
from cwbayes.model.constants import DAY_S
from cwbayes.model.detectors import get_detector
from cwbayes.model.pulsar import Pulsar
from cwbayes.simulation.heterodyned import DEFAULT_START_GPS

SCRAMBLES = 8  # independent sets of points, whose scatter gives the uncertainty
_BIN_S = 60
_RESPONSE_STEP_S = (
    3600  # the squared response has nothing faster than four cycles a day
)


def quasi_random_points(count: int, seed: Sequence[int]) -> Array:
    """Sobol's points in the five-dimensional unit cube, indexed by scramble and point. ``count`` is a power of two."""
    streams = np.random.default_rng(seed).spawn(SCRAMBLES)
    return np.array([qmc.Sobol(5, seed=stream).random(count) for stream in streams])


def noise_sums(
    point: Array, detector: str, days: float, *, even_in_declination: bool = False
) -> Sums:
    """The sums of one data set of unit noise, for the source and the noise that a point of the unit cube stands for."""
    loudness, latitude, share, phase, longitude = point
    dec_rad = (
        math.pi * (latitude - 0.5)
        if even_in_declination
        else math.asin(2 * latitude - 1)
    )
    steps, samples = (
        math.ceil(days * DAY_S / _RESPONSE_STEP_S),
        int(days * DAY_S / _BIN_S),
    )
    times_gps = DEFAULT_START_GPS + days * DAY_S * (np.arange(steps) + 0.5) / steps
    response = complex_response(
        get_detector(detector),
        Pulsar("noise", 2 * math.pi * longitude, dec_rad),
        times_gps,
    )
    norm, cross = (
        samples * np.mean(np.abs(response) ** 2),
        samples * np.mean(response**2),
    )

    # Two complex normal numbers, less their common phase, which only shifts φ0. Their power is χ² with 4 degrees.
    power = 2 * gammaincinv(2, loudness)
    normal = np.sqrt(power * np.array([share, 1 - share])) * [
        1,
        np.exp(2j * math.pi * phase),
    ]
    right, left = (
        np.linalg.cholesky([[norm, cross], [cross.conjugate(), norm]]) @ normal
    )
    return _one_chunk(samples, right, left, norm, cross)


def _one_chunk(
    samples: int, right: complex, left: complex, norm: float, cross: complex
) -> Sums:
    """The power D only scales the Gaussian likelihood, so it is given its mean."""
    return Sums(
        *(
            np.array([value])
            for value in (samples, 2.0 * samples, right, left, norm, cross)
        )
    )


def gaussian_posterior(sums: Sums) -> Marginal:
    """p(h0) under Eq. 19 with σ = 1 and the paper's priors."""
    return integrate(build_integrand([sums], False, Prior(), TOLERANCE), TOLERANCE)


def gaussian_twin(chunks: Sums) -> Sums:
    """Gaussian sums that lean the same way as these Student-t chunks of unit noise: a control variate.

    Student-t weights a chunk of m samples by 2m/D, which inflates the variance of ΣP by m/(m - 1). With that factor
    taken out, the sum over many chunks is distributed as the Gaussian P is, so the twin's mean limit is known.
    """
    weights = 2 * np.sqrt(chunks.count * (chunks.count - 1)) / chunks.power
    right, left = weights @ chunks.right, weights @ chunks.left
    return _one_chunk(
        chunks.count.sum(), right, left, chunks.norm.sum(), chunks.cross.sum()
    )


def as_student_t(sums: Sums, chunk: int) -> Sums:
    """The reverse of `gaussian_twin`: Gaussian sums that act as very many Student-t chunks of this length do."""
    inflation = math.sqrt(chunk / (chunk - 1))
    return sums._replace(right=inflation * sums.right, left=inflation * sums.left)


def grid_limit(sums: Sums, h0_max: float, *, even_in_iota: bool = False) -> float:
    """h95 under Eq. 19, by a plain sum over ι and ψ, which allows another prior. That over φ0 is a Bessel function."""
    nodes, weights = np.polynomial.legendre.leggauss(32)
    iota, psi = math.pi * (nodes[:, None] + 1) / 2, math.pi / 2 * np.arange(12) / 12
    prior = weights if even_in_iota else weights * np.sin(iota[:, 0])
    right, left = circular_amplitudes(1.0, np.cos(iota), psi, 0.0)
    overlap = np.abs(right.conj() * sums.right + left.conj() * sums.left)
    power = (
        sums.norm * (np.abs(right) ** 2 + np.abs(left) ** 2)
        + 2 * (right.conj() * left * sums.cross).real
    )
    h0 = np.linspace(0, h0_max, 36)[:, None, None]
    density = (np.exp(h0 * overlap - h0**2 * power / 2) * i0e(h0 * overlap)).sum(
        axis=2
    ) @ prior
    fine = np.linspace(0, h0_max, 1001)
    return plain.upper_limit(
        fine, np.exp(CubicSpline(h0.ravel(), np.log(density))(fine))
    )


def running_sum_limit(h0: Array, density: Array, credibility: float = 0.95) -> float:
    """Eq. 16 as the original code of 2004 evaluates it on a mesh.

    The probability below a node is taken to be the sum up to and including that node. That counts half a step too
    much, so the limit comes out low by about half a step.
    """
    running = np.cumsum(density)
    return float(np.interp(credibility, running / running[-1], h0))
