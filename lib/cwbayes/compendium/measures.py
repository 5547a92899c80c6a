"""The numbers by which the notebooks measure "correlated" and "significant"."""

from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array


class Dependence(NamedTuple):
    """How x depends on y in a two-dimensional distribution."""

    correlation: float  # Pearson's coefficient
    folded_correlation: float  # the same for x and |y|
    explained: float  # the fraction of x's variance that knowing y would remove, whatever the shape of the ridge


def dependence(x: Array, y: Array, density: Array) -> Dependence:
    """From what `Posterior.marginal` gives for two parameters."""
    mass = density / density.sum()
    mass_x, mass_y = mass.sum(axis=1), mass.sum(axis=0)
    x = x - mass_x @ x
    variance = mass_x @ x**2

    def correlation(other: Array) -> float:
        other = other - mass_y @ other
        return float(x @ mass @ other / np.sqrt(variance * (mass_y @ other**2)))

    used = mass_y > 0
    explained = np.sum((x @ mass)[used] ** 2 / mass_y[used]) / variance
    return Dependence(correlation(y), correlation(np.abs(y)), float(explained))


def amplitude_lost(
    delay_s: Array, frequency_hz: float, steps: int | None = None
) -> float:
    """The fraction of a signal's amplitude that is lost if a delay, given at even steps in time, is left out.

    A constant error only shifts φ0, so what survives is |⟨exp(2πi f Δ)⟩|. This is the worst case over all stretches
    of ``steps`` steps; by default there is one stretch, the whole.
    """
    cycles = frequency_hz * delay_s
    each_step = np.exp(1j * np.pi * (cycles[1:] + cycles[:-1])) * np.sinc(
        np.diff(cycles)
    )
    running, steps = (
        np.r_[0, np.cumsum(each_step)],
        min(steps or len(each_step), len(each_step)),
    )
    return float(1 - np.abs(running[steps:] - running[:-steps]).min() / steps)


def grazing_delay_s(mass_s: float, radius_m: float, distance_m: float) -> float:
    """How much larger the Shapiro delay is for a ray that grazes a body than for one from the opposite side of the sky.

    ``mass_s`` is GM/c³, and ``distance_m`` the body's distance from the observer.
    """
    return 2 * mass_s * float(np.log(4 * (distance_m / radius_m) ** 2))
