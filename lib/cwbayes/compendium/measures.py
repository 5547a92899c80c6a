"""The numbers by which the notebooks measure "correlated" and "significant"."""

from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array


class Dependence(NamedTuple):
    """How x depends on y in a two-dimensional distribution.

    Attributes
    ----------
    correlation : float
        Pearson's correlation coefficient of x and y.
    folded_correlation : float
        Pearson's coefficient of x and the modulus of y.
    explained : float
        The fraction of the variance of x that knowing y would remove, whatever the
        shape of the ridge. This is the squared correlation ratio.
    """

    correlation: float
    folded_correlation: float
    explained: float


def dependence(x: Array, y: Array, density: Array) -> Dependence:
    """Measure how one parameter depends on another in their joint distribution.

    The arguments are what `Posterior.marginal` returns for two parameters.

    Parameters
    ----------
    x, y : ndarray
        Evenly spaced values of each parameter, in any unit.
    density : ndarray
        The joint density, indexed by x and then y. It need not be normalised.

    Returns
    -------
    Dependence
        The fields ``correlation``, ``folded_correlation`` (with the modulus of y) and
        ``explained`` (the fraction of the variance of x that is due to y).

    Examples
    --------
    >>> import numpy as np
    >>> from cwbayes.compendium.measures import dependence
    >>> x = y = np.linspace(-6, 6, 61)
    >>> density = np.exp(-((x[:, None] + 0.6 * y) ** 2) / 1.28 - y**2 / 2)
    >>> found = dependence(x, y, density)
    >>> round(found.correlation, 2), round(found.explained, 2)
    (-0.6, 0.36)
    """
    mass = density / density.sum()
    mass_x = mass.sum(axis=1)
    mass_y = mass.sum(axis=0)
    centred_x = x - mass_x @ x
    variance_x = mass_x @ centred_x**2

    # At each y, this is the probability of y times the mean of centred_x given y.
    moment_at_y = centred_x @ mass

    def correlation_with(function_of_y: Array) -> float:
        centred = function_of_y - mass_y @ function_of_y
        covariance = moment_at_y @ centred
        variance = mass_y @ centred**2
        return float(covariance / np.sqrt(variance_x * variance))

    possible = mass_y > 0
    variance_of_means = np.sum(moment_at_y[possible] ** 2 / mass_y[possible])
    return Dependence(
        correlation=correlation_with(y),
        folded_correlation=correlation_with(np.abs(y)),
        explained=float(variance_of_means / variance_x),
    )


def amplitude_lost(
    delay_s: Array, frequency_hz: float, steps: int | None = None
) -> float:
    """Return the fraction of a signal's amplitude that is lost if a delay is left out.

    A constant error only shifts φ0. So for a delay Δ and a signal of frequency f, the
    fraction that survives is the modulus of an average over the observation::

        |⟨exp(2πi f Δ)⟩|

    Parameters
    ----------
    delay_s : ndarray
        The delay Δ in seconds, at even steps in time. It is taken to be linear between.
    frequency_hz : float
        The signal's frequency f in hertz.
    steps : int, default None
        The length of the observation, in steps. By default it is the whole span.

    Returns
    -------
    float
        The fraction lost in the worst of all observations of that length.

    Examples
    --------
    A drift of half a cycle leaves 2/π of the amplitude.

    >>> import numpy as np
    >>> from cwbayes.compendium.measures import amplitude_lost
    >>> round(amplitude_lost(np.linspace(0, 0.005, 11), frequency_hz=100), 3)
    0.363
    """
    # Over one step the phasor's mean is its value at the middle, times a sinc.
    cycles = frequency_hz * delay_s
    middle_phasors = np.exp(1j * np.pi * (cycles[1:] + cycles[:-1]))
    step_means = middle_phasors * np.sinc(np.diff(cycles))

    all_steps = len(step_means)
    steps = min(steps or all_steps, all_steps)
    running_sum = np.append(0, np.cumsum(step_means))
    observation_sums = running_sum[steps:] - running_sum[:-steps]
    return float(1 - np.abs(observation_sums).min() / steps)


def grazing_delay_s(mass_s: float, radius_m: float, distance_m: float) -> float:
    """Return the range of the Shapiro delay that a body causes.

    The range is how much more a ray is delayed if it grazes the body than if it comes
    from the opposite side of the sky::

        (2GM/c³) ln(4d²/R²)

    Parameters
    ----------
    mass_s : float
        The body's mass as a time, GM/c³, in seconds.
    radius_m : float
        The body's radius R in metres.
    distance_m : float
        The body's distance d from the observer, in metres.

    Returns
    -------
    float
        The difference between the two delays, in seconds.

    Examples
    --------
    For the Sun, in microseconds:

    >>> from cwbayes.compendium.measures import grazing_delay_s
    >>> round(1e6 * grazing_delay_s(4.925e-6, radius_m=6.96e8, distance_m=1.496e11))
    119
    """
    return 2 * mass_s * float(np.log(4 * (distance_m / radius_m) ** 2))
