"""The signal, before and after the heterodyne."""

import numpy as np
from numpy.typing import ArrayLike

from cwbayes._arrays import Array
from cwbayes.model.antenna import antenna_pattern
from cwbayes.model.detectors import Detector
from cwbayes.model.pulsar import FirstHarmonic, Pulsar, Signal


def signal_model(
    signal: Signal, detector: str | Detector, pulsar: Pulsar, times_gps: ArrayLike
) -> Array:
    """y(t_k; a) of Eq. 17: A(t) exp(iφ0) with A from Eq. 9, which is B_k of Eq. 13 without its noise."""
    f_plus, f_cross = antenna_pattern(detector, pulsar, times_gps, signal.psi)
    amplitude = f_plus * (1 + signal.cosiota**2) / 4 - 0.5j * f_cross * signal.cosiota
    return signal.h0 * np.exp(1j * signal.phi0) * amplitude


def first_harmonic_model(
    first: FirstHarmonic,
    signal: Signal,
    detector: str | Detector,
    pulsar: Pulsar,
    times_gps: ArrayLike,
) -> Array:
    """The signal in B_k heterodyned at the rotation frequency, in LALSuite's convention. ``signal`` gives ι and ψ."""
    f_plus, f_cross = antenna_pattern(detector, pulsar, times_gps, signal.psi)
    amplitude = (
        np.sqrt(1 - signal.cosiota**2) * (-signal.cosiota * f_plus + 1j * f_cross) / 4
    )
    return first.c21 * np.exp(1j * first.phi21) * amplitude


def strain_waveform(envelope: Array, phase_rad: Array) -> Array:
    """h(t) of Eq. 3, in the form of Eq. 8, from `signal_model` and the phase φ(t) of Eq. 10."""
    return 2 * (envelope.real * np.cos(phase_rad) - envelope.imag * np.sin(phase_rad))
