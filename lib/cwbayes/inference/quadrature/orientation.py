"""The prior on the orientation of the spin axis, in the form that the kernels use.

The inclination is integrated in what we call the *polar variable*. The polar
variable is cos ι under the isotropic prior and ι under a Gaussian one, so that the
density is smooth either way. The polarisation angle is integrated as γ = 4ψ, in which
the likelihood has the period 2π once φ0 has been summed over.
"""

import math
from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes._jit import inner_kernel, kernel
from cwbayes.inference.prior import Prior

# A Gaussian in γ is wrapped onto the circle by adding this many turns on each side.
_WRAPPED_TURNS = 4


class Orientation(NamedTuple):
    """Gaussian priors on ι and γ, in radians.

    A standard deviation of zero stands for the uniform prior. The prior on ι is the sum
    of two Gaussians, one for each sense of rotation.
    """

    iota_mean: float
    iota_mirror: float  # the second Gaussian's mean, or the first's if there is none
    iota_sigma: float
    gamma_mean: float
    gamma_sigma: float
    ln_normalisation: float  # of the densities in the polar variable and γ together


def orientation_of(prior: Prior) -> Orientation:
    """The part of ``prior`` that concerns ι and ψ."""
    iota_mean, iota_sigma = prior.iota or (0.0, 0.0)
    psi_mean, psi_sigma = prior.psi or (0.0, 0.0)

    # The integrals of the unnormalised densities, `ln_polar_prior` and
    # `ln_gamma_prior`.
    polar_integral = 2.0
    if iota_sigma:
        width = iota_sigma * math.sqrt(2)
        below_mean = math.erf(iota_mean / width)
        above_mean = math.erf((math.pi - iota_mean) / width)
        polar_integral = width * math.sqrt(math.pi) * (below_mean + above_mean)
    gamma_integral = 2 * math.pi
    if psi_sigma:
        gamma_integral = 4 * psi_sigma * math.sqrt(2 * math.pi)

    return Orientation(
        iota_mean=iota_mean,
        iota_mirror=math.pi - iota_mean if prior.either_spin else iota_mean,
        iota_sigma=iota_sigma,
        gamma_mean=4 * psi_mean,
        gamma_sigma=4 * psi_sigma,
        ln_normalisation=-math.log(polar_integral * gamma_integral),
    )


@inner_kernel
def ln_polar_prior(orientation: Orientation, polar: float) -> float:
    """The polar variable's unnormalised ln prior: uniform, or two Gaussians."""
    if not orientation.iota_sigma:
        return 0.0
    first = -0.5 * ((polar - orientation.iota_mean) / orientation.iota_sigma) ** 2
    second = -0.5 * ((polar - orientation.iota_mirror) / orientation.iota_sigma) ** 2
    return np.logaddexp(first, second)


@inner_kernel
def ln_gamma_prior(orientation: Orientation, gamma: float) -> float:
    """The unnormalised ln prior on γ: uniform, or a Gaussian wrapped on the circle."""
    sigma = orientation.gamma_sigma
    if not sigma:
        return 0.0
    offset = (gamma - orientation.gamma_mean + math.pi) % (2 * math.pi) - math.pi

    # The turns are summed relative to the nearest one, so the sum cannot underflow.
    ln_nearest = -0.5 * (offset / sigma) ** 2
    relative_sum = 0.0
    for turn in range(-_WRAPPED_TURNS, _WRAPPED_TURNS + 1):
        ln_term = -0.5 * ((offset + 2 * math.pi * turn) / sigma) ** 2
        relative_sum += math.exp(ln_term - ln_nearest)
    return ln_nearest + math.log(relative_sum)


@kernel
def ln_orientation_prior(axis: tuple, iotas: Array, gammas: Array) -> Array:
    """The unnormalised ln prior on a grid, indexed by ι and γ.

    ``axis`` is the spin axis's `Orientation`, as a plain tuple. Under the isotropic
    prior the result does not depend on ``iotas``, so they may be any polar values.
    """
    orientation = Orientation(*axis)
    ln_priors = np.empty((len(iotas), len(gammas)))
    for j in range(len(gammas)):
        ln_in_gamma = ln_gamma_prior(orientation, gammas[j])
        for i in range(len(iotas)):
            ln_priors[i, j] = ln_polar_prior(orientation, iotas[i]) + ln_in_gamma
    return ln_priors
