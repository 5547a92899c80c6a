"""Antenna patterns, in LALSuite's convention."""

import cmath
import math

import numpy as np
from numpy.typing import ArrayLike

from cwbayes._arrays import Array
from cwbayes.model.clock import sidereal_angle_rad
from cwbayes.model.detectors import Detector, get_detector
from cwbayes.model.pulsar import Pulsar, as_pulsar


def response_harmonics(detector: Detector, pulsar: Pulsar) -> Array:
    """c_n, for n from -2 to 2, in w = F+ + iF× = Σ c_n exp(in × sidereal angle) at ψ = 0.

    With m = west + i north on the sky at the source, w = mᵀ D m. In Earth-fixed coordinates m has one part along
    the Earth's axis and two that turn about it, once a sidereal day in opposite senses.
    """
    pulsar = as_pulsar(pulsar)
    sin_dec, cos_dec = math.sin(pulsar.dec_rad), math.cos(pulsar.dec_rad)
    rising = 0.5j * (1 - sin_dec) * cmath.exp(-1j * pulsar.ra_rad)
    falling = -0.5j * (1 + sin_dec) * cmath.exp(1j * pulsar.ra_rad)
    parts = np.array(
        [[falling, -1j * falling, 0], [0, 0, 1j * cos_dec], [rising, 1j * rising, 0]]
    )
    pairs = parts @ detector.tensor @ parts.T
    return np.array(
        [
            pairs[0, 0],
            2 * pairs[0, 1],
            pairs[1, 1] + 2 * pairs[0, 2],
            2 * pairs[1, 2],
            pairs[2, 2],
        ]
    )


def complex_response(detector: Detector, pulsar: Pulsar, times_gps: Array) -> Array:
    """w = F+ + iF× at ψ = 0. Turning the source by ψ multiplies it by exp(-2iψ)."""
    c = response_harmonics(detector, pulsar)
    z = np.exp(1j * sidereal_angle_rad(times_gps))
    return (c[0] * z.conjugate() + c[1]) * z.conjugate() + c[2] + (c[3] + c[4] * z) * z


def antenna_pattern(
    detector: str | Detector, pulsar: Pulsar, times_gps: ArrayLike, psi: float = 0.0
) -> tuple[Array, Array]:
    """F+(t; ψ) and F×(t; ψ) of Eq. 3."""
    response = complex_response(
        get_detector(detector), pulsar, np.asarray(times_gps, dtype=float)
    ) * np.exp(-2j * psi)
    return response.real, response.imag
