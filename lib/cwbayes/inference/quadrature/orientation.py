"""The prior on the spin axis, in the form that the kernels use.

The kernels integrate over a *tilt*: cos ι under the isotropic prior, and ι under a Gaussian one, so that the
density is smooth either way. For ψ they use γ = 4ψ, in which the likelihood summed over φ0 has period 2π.
"""

import math
from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.jit import inner_kernel, kernel
from cwbayes.inference.prior import Prior


class Orientation(NamedTuple):
    """A standard deviation of zero stands for the uniform prior."""

    iota_mean: float
    iota_mirror: (
        float  # the second component's mean; equal to the first if there is none
    )
    iota_sigma: float
    gamma_mean: float
    gamma_sigma: float
    ln_normalisation: float  # of the densities in tilt and γ together


def orientation_of(prior: Prior) -> Orientation:
    mean, sigma = prior.iota or (0.0, 0.0)
    psi_mean, psi_sigma = prior.psi or (0.0, 0.0)
    tilt_mass = 2.0
    if sigma:
        width = sigma * math.sqrt(2)
        tilt_mass = (
            width
            * math.sqrt(math.pi)
            * (math.erf(mean / width) + math.erf((math.pi - mean) / width))
        )
    gamma_mass = 4 * psi_sigma * math.sqrt(2 * math.pi) if psi_sigma else 2 * math.pi
    mirror = math.pi - mean if prior.either_spin else mean
    return Orientation(
        mean,
        mirror,
        sigma,
        4 * psi_mean,
        4 * psi_sigma,
        -math.log(tilt_mass * gamma_mass),
    )


@inner_kernel
def cosiota_at(orientation: Orientation, tilt: float) -> float:
    return math.cos(tilt) if orientation.iota_sigma else tilt


@inner_kernel
def ln_tilt_prior(orientation: Orientation, tilt: float) -> float:
    """Unnormalised: uniform, or the sum of two Gaussians."""
    if not orientation.iota_sigma:
        return 0.0
    first = -0.5 * ((tilt - orientation.iota_mean) / orientation.iota_sigma) ** 2
    second = -0.5 * ((tilt - orientation.iota_mirror) / orientation.iota_sigma) ** 2
    return max(first, second) + math.log1p(math.exp(-abs(first - second)))


@inner_kernel
def ln_gamma_prior(orientation: Orientation, gamma: float) -> float:
    """Unnormalised: uniform, or a Gaussian wrapped onto the circle."""
    if not orientation.gamma_sigma:
        return 0.0
    offset = (gamma - orientation.gamma_mean + math.pi) % (2 * math.pi) - math.pi
    nearest = -0.5 * (offset / orientation.gamma_sigma) ** 2
    images = 0.0
    for turn in range(-4, 5):
        images += math.exp(
            -0.5 * ((offset + 2 * math.pi * turn) / orientation.gamma_sigma) ** 2
            - nearest
        )
    return nearest + math.log(images)


@kernel
def ln_orientation_prior(axis: tuple, iotas: Array, gammas: Array) -> Array:
    """The unnormalised prior on a grid, for an `Orientation` given as a plain tuple."""
    orientation, out = Orientation(*axis), np.empty((len(iotas), len(gammas)))
    for j in range(len(gammas)):
        ln_gamma = ln_gamma_prior(orientation, gammas[j])
        for i in range(len(iotas)):
            out[i, j] = (
                ln_tilt_prior(orientation, iotas[i]) + ln_gamma
            )  # constant unless the tilt is ι
    return out
