"""The mean limit on pure noise (Eq. 26), without simulating the samples.

The Gaussian likelihood sees the data B only through the two sums of `inference.sums`,

    P = Σ B w    and    Q = Σ B w̄,

where w = F+ + iF× is the detector's complex response. For noise with σ = 1 these sums
are complex normal, with E|P|² = E|Q|² = 2W and E[P Q̄] = 2V, where W = Σ|w|² and
V = Σw². So P and Q can be drawn directly. The mean limit is then an integral over five
numbers, two for the sky and three for the noise, which quasi-random points do far
better than random ones.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import gammaincinv, i0e
from scipy.stats import qmc

from cwbayes._arrays import Array
from cwbayes.inference import plain
from cwbayes.inference.prior import Prior
from cwbayes.inference.quadrature import Marginal
from cwbayes.inference.solve import h0_marginal
from cwbayes.inference.sums import Sums, circular_amplitudes
from cwbayes.model.antenna import complex_response
from cwbayes.model.constants import DAY_S
from cwbayes.model.detectors import get_detector
from cwbayes.model.pulsar import Pulsar
from cwbayes.simulation.heterodyned import DEFAULT_START_GPS

# The number of independent sets of points, whose scatter gives the uncertainty.
SCRAMBLES = 8
# Two numbers place the source, and three describe the noise.
_DIMENSIONS = 5
# The paper has one sample a minute.
_BIN_S = 60
# The squared response has nothing faster than four cycles a day.
_RESPONSE_STEP_S = 3600

# The sizes of the grid in `grid_limit`.
_IOTA_NODES = 32
_PSI_NODES = 12
_H0_NODES = 36
# The logarithm of the density is smooth, so a spline fills in this many values of h0.
_FINE_H0_NODES = 1001


def quasi_random_points(count: int, seed: Sequence[int]) -> Array:
    """Return eight independent sets of scrambled Sobol points, for `noise_sums`.

    Parameters
    ----------
    count : int
        The number of points in each set, which should be a power of two.
    seed : sequence of int
        The seed of the scrambling.

    Returns
    -------
    ndarray
        Points of the five-dimensional unit cube, indexed by set, point and coordinate.

    Examples
    --------
    >>> from cwbayes.compendium import noise_draws
    >>> noise_draws.quasi_random_points(16, seed=[1]).shape
    (8, 16, 5)
    """
    streams = np.random.default_rng(seed).spawn(SCRAMBLES)
    samplers = [qmc.Sobol(_DIMENSIONS, seed=stream) for stream in streams]
    return np.array([sampler.random(count) for sampler in samplers])


def noise_sums(
    point: Array, detector: str, days: float, *, even_in_declination: bool = False
) -> Sums:
    """Return the sums of one data set of noise with σ = 1.

    A point of the unit cube stands for both the source's position and the noise. Points
    that are uniform in the cube give Gaussian noise, and sources uniform over the sky.

    Parameters
    ----------
    point : ndarray
        Five numbers between 0 and 1. In order, they set the noise's power, the
        declination, how the power is shared between the two complex numbers of the
        noise, their relative phase, and the right ascension.
    detector : str
        The detector's name.
    days : float
        The length of the data set in days, at one sample a minute.
    even_in_declination : bool, default False
        Whether to spread the sources evenly in declination, and not over the sky.

    Returns
    -------
    Sums
        The sums for the Gaussian likelihood, as one chunk.

    Examples
    --------
    >>> from cwbayes.compendium import noise_draws
    >>> sums = noise_draws.noise_sums([0.7, 0.6, 0.2, 0.4, 0.3], "H1", days=10)
    >>> sums.count.tolist()
    [14400]
    """
    power_level, dec_level, share, phase_cycles, ra_cycles = point
    if even_in_declination:
        dec_rad = math.pi * (dec_level - 0.5)
    else:
        dec_rad = math.asin(2 * dec_level - 1)
    pulsar = Pulsar("noise", 2 * math.pi * ra_cycles, dec_rad)

    # W and V, from the response at far fewer times than there are samples.
    samples = int(days * DAY_S / _BIN_S)
    steps = math.ceil(days * DAY_S / _RESPONSE_STEP_S)
    times_gps = DEFAULT_START_GPS + days * DAY_S * (np.arange(steps) + 0.5) / steps
    response = complex_response(get_detector(detector), pulsar, times_gps)
    norm = samples * np.mean(np.abs(response) ** 2)
    cross = samples * np.mean(response**2)

    # Two complex normal numbers, less their common phase, which only shifts φ0. Their
    # total power is χ² with 4 degrees of freedom.
    power = 2 * gammaincinv(2, power_level)
    moduli = np.sqrt(power * np.array([share, 1 - share]))
    independent = moduli * [1, np.exp(2j * math.pi * phase_cycles)]

    covariance = [[norm, cross], [cross.conjugate(), norm]]
    right, left = np.linalg.cholesky(covariance) @ independent
    return _one_chunk(samples, right, left, norm, cross)


def _one_chunk(
    samples: int, right: complex, left: complex, norm: float, cross: complex
) -> Sums:
    """Gather P, Q, W and V as the sums of a single chunk of noise with σ = 1.

    The power D = Σ|B|² only scales the Gaussian likelihood, so D is given its mean.
    """
    return Sums(
        count=np.array([samples]),
        power=np.array([2.0 * samples]),
        right=np.array([right]),
        left=np.array([left]),
        norm=np.array([norm]),
        cross=np.array([cross]),
    )


def gaussian_posterior(sums: Sums, prior: Prior | None = None) -> Marginal:
    """Return the posterior of h0 under Eq. 19, with σ = 1.

    Parameters
    ----------
    sums : Sums
        The sums of one data set, as from `noise_sums`.
    prior : Prior, optional
        The prior. The default is the paper's.

    Returns
    -------
    Marginal
        The distribution of h0, with the methods ``pdf``, ``cdf`` and ``quantile``.

    Examples
    --------
    >>> from cwbayes.compendium import noise_draws
    >>> sums = noise_draws.noise_sums([0.7, 0.6, 0.2, 0.4, 0.3], "H1", days=10)
    >>> round(float(noise_draws.gaussian_posterior(sums).quantile(0.95)), 2)
    0.22
    """
    return h0_marginal([sums], student_t=False, prior=prior or Prior())


def gaussian_twin(chunks: Sums) -> Sums:
    """Return Gaussian sums that are a control variate for Student-t chunks of noise.

    The limit from these sums, the "twin", is strongly correlated with the Student-t
    limit from the chunks, and its mean is known.

    Student-t weights a chunk of m samples and power D by 2m/D, which inflates the
    variance of ΣP by m/(m - 1). With that factor taken out, the sum over many chunks is
    distributed as the Gaussian P is. So the twin's mean limit is the Gaussian one.

    Parameters
    ----------
    chunks : Sums
        The sums of each chunk of one data set of noise with σ = 1.

    Returns
    -------
    Sums
        The sums for the Gaussian likelihood, as one chunk.

    Examples
    --------
    >>> import cwbayes
    >>> from cwbayes.compendium import noise_draws
    >>> from cwbayes.inference.noise.reduction import reduce_data
    >>> pulsar = cwbayes.Pulsar("any", 1.0, 0.4)
    >>> data = cwbayes.simulate(pulsar, "H1", duration_s=86400, seed=1)
    >>> chunks, _ = reduce_data(data, pulsar, student_t=True, chunk=30, veto=None)
    >>> len(chunks.count), noise_draws.gaussian_twin(chunks).count.tolist()
    (48, [1440])
    """
    weights = 2 * np.sqrt(chunks.count * (chunks.count - 1)) / chunks.power
    return _one_chunk(
        samples=chunks.count.sum(),
        right=weights @ chunks.right,
        left=weights @ chunks.left,
        norm=chunks.norm.sum(),
        cross=chunks.cross.sum(),
    )


def as_student_t(sums: Sums, chunk: int) -> Sums:
    """Return Gaussian sums that act as very many Student-t chunks do.

    This is the reverse of `gaussian_twin`. For chunks of m samples, it multiplies the
    sums P and Q by √(m/(m - 1)).

    Parameters
    ----------
    sums : Sums
        The sums of one data set, as from `noise_sums`.
    chunk : int
        The number of samples m in a chunk.

    Returns
    -------
    Sums
        Sums whose Gaussian posterior stands for the Student-t one.

    Examples
    --------
    >>> from cwbayes.compendium import noise_draws
    >>> sums = noise_draws.noise_sums([0.7, 0.6, 0.2, 0.4, 0.3], "H1", days=10)
    >>> inflated = noise_draws.as_student_t(sums, chunk=30)
    >>> abs(inflated.right / sums.right).round(3).tolist()
    [1.017]
    """
    inflation = math.sqrt(chunk / (chunk - 1))
    return sums._replace(right=inflation * sums.right, left=inflation * sums.left)


def grid_limit(sums: Sums, h0_max: float, *, even_in_iota: bool = False) -> float:
    """Return the limit h95 under Eq. 19, by a plain sum over ι and ψ.

    The plain sum allows another prior on ι. The integral over φ0 is a Bessel function.

    Parameters
    ----------
    sums : Sums
        The sums of one data set, as from `noise_sums`.
    h0_max : float
        The end of the uniform prior on h0, in units of the noise's σ.
    even_in_iota : bool, default False
        Whether the prior is uniform in ι, and not in cos ι as the paper's is.

    Returns
    -------
    float
        The 95% upper limit on h0, in units of σ.

    Examples
    --------
    >>> from cwbayes.compendium import noise_draws
    >>> sums = noise_draws.noise_sums([0.7, 0.6, 0.2, 0.4, 0.3], "H1", days=10)
    >>> round(noise_draws.grid_limit(sums, h0_max=0.8), 2)
    0.22
    """
    nodes, weights = np.polynomial.legendre.leggauss(_IOTA_NODES)
    iota = math.pi * (nodes + 1) / 2
    iota_prior = weights if even_in_iota else weights * np.sin(iota)
    psi = math.pi / 2 * np.arange(_PSI_NODES) / _PSI_NODES

    # For a signal y of unit amplitude at each (ι, ψ): |Σ B ȳ| and Σ|y|².
    right, left = circular_amplitudes(1.0, np.cos(iota[:, None]), psi, 0.0)
    overlap = np.abs(right.conj() * sums.right + left.conj() * sums.left)
    direct_power = sums.norm * (np.abs(right) ** 2 + np.abs(left) ** 2)
    cross_power = 2 * (right.conj() * left * sums.cross).real
    signal_power = direct_power + cross_power

    # The likelihood averaged over φ0, indexed by h0, ι and ψ. i0e(x) is exp(-x) I0(x).
    h0_nodes = np.linspace(0, h0_max, _H0_NODES)
    h0 = h0_nodes[:, None, None]
    likelihood = np.exp(h0 * overlap - h0**2 * signal_power / 2) * i0e(h0 * overlap)
    density = likelihood.sum(axis=2) @ iota_prior

    ln_density = CubicSpline(h0_nodes, np.log(density))
    fine_h0 = np.linspace(0, h0_max, _FINE_H0_NODES)
    return plain.upper_limit(fine_h0, np.exp(ln_density(fine_h0)))


def running_sum_limit(h0: Array, density: Array, credibility: float = 0.95) -> float:
    """Return the limit of Eq. 16 as the original code of 2004 evaluates it on a mesh.

    That code takes the probability below a node to be the sum up to and including the
    node. This counts half a step too much, so the limit is low by about half a step.

    Parameters
    ----------
    h0 : ndarray
        The evenly spaced nodes of the mesh, from zero.
    density : ndarray
        The posterior density at each node. It need not be normalised.
    credibility : float, default 0.95
        The probability below the limit.

    Returns
    -------
    float
        The upper limit, in the unit of ``h0``.

    Examples
    --------
    For a flat density from 0 to 10, the true median is 5.

    >>> import numpy as np
    >>> from cwbayes.compendium import noise_draws
    >>> round(noise_draws.running_sum_limit(np.arange(11), np.ones(11), 0.5), 2)
    4.5
    """
    running_sum = np.cumsum(density)
    return float(np.interp(credibility, running_sum / running_sum[-1], h0))
