"""Antenna patterns, in LALSuite's convention.

The antenna patterns F+ and F× are a detector's responses to the two polarisations of a
wave. This module works with both at once, as the complex response w = F+ + iF×.
"""

import cmath
import math

import numpy as np
from numpy.typing import ArrayLike

from cwbayes._arrays import Array
from cwbayes.model.clock import sidereal_angle_rad
from cwbayes.model.detectors import Detector, get_detector
from cwbayes.model.pulsar import Pulsar, as_pulsar


def response_harmonics(detector: Detector, pulsar: Pulsar) -> Array:
    """Return the five Fourier coefficients c_n of the complex response at ψ = 0.

    With θ the sidereal angle, w = Σ c_n exp(inθ) for n from -2 to 2.

    The response is w = mᵀ D m, where D is the detector's tensor and m = west + i north
    is made of unit vectors on the sky at the source. In Earth-fixed coordinates m has
    one part along the Earth's axis. Its two other parts turn about that axis, once a
    sidereal day and in opposite senses.
    """
    pulsar = as_pulsar(pulsar)
    sin_dec = math.sin(pulsar.dec_rad)
    cos_dec = math.cos(pulsar.dec_rad)
    forward = 0.5j * (1 - sin_dec) * cmath.exp(-1j * pulsar.ra_rad)
    backward = -0.5j * (1 + sin_dec) * cmath.exp(1j * pulsar.ra_rad)
    parts_of_m = np.array(
        [
            [backward, -1j * backward, 0],  # multiplies exp(-iθ)
            [0, 0, 1j * cos_dec],  # constant
            [forward, 1j * forward, 0],  # multiplies exp(iθ)
        ]
    )

    # The product of rows j and k varies as exp(inθ), with n = j + k - 2.
    products = parts_of_m @ detector.tensor @ parts_of_m.T
    return np.array(
        [
            products[0, 0],
            2 * products[0, 1],
            products[1, 1] + 2 * products[0, 2],
            2 * products[1, 2],
            products[2, 2],
        ]
    )


def complex_response(detector: Detector, pulsar: Pulsar, times_gps: Array) -> Array:
    """Return w = F+ + iF× at ψ = 0. Turning the source by ψ makes it w exp(-2iψ)."""
    c = response_harmonics(detector, pulsar)
    z = np.exp(1j * sidereal_angle_rad(times_gps))

    # Horner's rule on each side of the constant term. As |z| = 1, 1/z is z's conjugate.
    response = (c[0] * z.conjugate() + c[1]) * z.conjugate() + c[2]
    response += (c[3] + c[4] * z) * z
    return response


def antenna_pattern(
    detector: str | Detector, pulsar: Pulsar, times_gps: ArrayLike, psi: float = 0.0
) -> tuple[Array, Array]:
    """Compute the antenna patterns F+(t; ψ) and F×(t; ψ) of Eq. 3.

    They are the detector's responses to the plus and cross polarisations of a wave
    from the pulsar, in LALSuite's convention. Both repeat every sidereal day.

    Parameters
    ----------
    detector : str or Detector
        The detector, or a name that `get_detector` knows.
    pulsar : Pulsar
        The source. Only its position is used.
    times_gps : array_like
        The times at the detector, in GPS seconds.
    psi : float, default 0.0
        The polarisation angle ψ, in radians.

    Returns
    -------
    f_plus, f_cross : numpy.ndarray
        The dimensionless responses, between -1 and 1, in the shape of ``times_gps``.

    Examples
    --------
    >>> import cwbayes
    >>> pulsar = cwbayes.Pulsar("example", ra_rad=1.3, dec_rad=0.35)
    >>> times_gps = [1126051200, 1126051200 + 6 * 3600]
    >>> f_plus, f_cross = cwbayes.antenna_pattern("H1", pulsar, times_gps, psi=0.2)
    >>> print(f_plus.round(3), f_cross.round(3))
    [-0.469 -0.097] [-0.24 -0.48]
    """
    detector = get_detector(detector)
    times = np.asarray(times_gps, dtype=float)
    response = complex_response(detector, pulsar, times) * np.exp(-2j * psi)
    return response.real, response.imag
