"""The paper's low-pass filter: three third-order Butterworth filters in series (Section III)."""

import math

import numpy as np

from cwbayes._arrays import Array

_STAGES = _ORDER = 3


def response(frequency_hz: Array, knee_hz: float) -> Array:
    """The complex gain."""
    s = 1j * frequency_hz / knee_hz
    return ((1 + s) * (1 + s + s * s)) ** -_STAGES


def group_delay_s(knee_hz: float) -> float:
    """How late a slowly varying signal comes out."""
    return _STAGES * 2 / (2 * math.pi * knee_hz)


class LowPass:
    """The filter along the last axis of complex samples, keeping its state from one call to the next."""

    def __init__(self, knee_hz: float, rate_hz: float) -> None:
        from scipy import signal  # slow to import, and only the direct method needs it

        # Without prewarping, the digital filter has the analogue one's delay at every sample rate.
        analogue = signal.butter(
            _ORDER, 2 * math.pi * knee_hz, analog=True, output="zpk"
        )
        self._sections = np.tile(
            signal.zpk2sos(*signal.bilinear_zpk(*analogue, rate_hz)), (_STAGES, 1)
        )
        self._filter = signal.sosfilt
        self._state: Array | None = None

    def __call__(self, samples: Array) -> Array:
        parts = np.stack(
            [samples.real, samples.imag]
        )  # real arithmetic is several times faster
        if self._state is None:
            self._state = np.zeros((len(self._sections), *parts.shape[:-1], 2))
        parts, self._state = self._filter(self._sections, parts, zi=self._state)
        return parts[0] + 1j * parts[1]


def phasor(cycles: Array) -> Array:
    """exp(-2πi × cycles), the factor in Eq. 11."""
    angle = 2 * np.pi * (np.rint(cycles) - cycles)
    out = np.empty(angle.shape, dtype=complex)
    out.real, out.imag = np.cos(angle), np.sin(angle)
    return out
