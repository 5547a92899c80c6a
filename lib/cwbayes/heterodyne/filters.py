"""The paper's low-pass filter, and the factor that shifts a signal to zero frequency.

The filter is a cascade of three third-order Butterworth filters (Section III). Its
knee is the frequency at which each of the three passes half of the power.
"""

import math

import numpy as np

from cwbayes._arrays import Array

# The number of Butterworth filters in the cascade.
CASCADE_LENGTH = 3

# The order of each. `response`, `group_delay_s` and the `decimator` module assume it.
BUTTERWORTH_ORDER = 3


def response(frequency_hz: Array, knee_hz: float) -> Array:
    """Return the complex gain of the analogue filter at each frequency."""
    # The Laplace variable, in units of the knee's angular frequency.
    s = 1j * frequency_hz / knee_hz
    butterworth_polynomial = (1 + s) * (1 + s + s * s)
    return butterworth_polynomial**-CASCADE_LENGTH


def group_delay_s(knee_hz: float) -> float:
    """Return the time by which the filter delays a slowly varying signal.

    Each Butterworth filter adds a delay of 2/ω, where ω is the knee in radians per
    second.
    """
    knee_rad_per_s = 2 * math.pi * knee_hz
    return CASCADE_LENGTH * 2 / knee_rad_per_s


class LowPass:
    """The paper's low-pass filter: three third-order Butterworth filters (Section III).

    Call the object with an array of complex samples, and it returns the samples
    filtered along their last axis. The filter keeps its state from one call to the
    next, so long data can be given in consecutive pieces.

    Parameters
    ----------
    knee_hz : float
        The frequency at which each of the three filters passes half of the power, in
        hertz.
    rate_hz : float
        The sample rate, in hertz.

    Examples
    --------
    A constant passes through the filter, and a tone at 2 Hz is removed.

    >>> import cwbayes
    >>> import numpy as np
    >>> from cwbayes.heterodyne.filters import LowPass
    >>> times_s = np.arange(60 * 16) / 16
    >>> samples = 1 + np.exp(2j * np.pi * 2 * times_s)
    >>> filtered = LowPass(knee_hz=0.25, rate_hz=16)(samples)
    >>> print(f"{abs(samples[-1]):.3f} becomes {abs(filtered[-1]):.3f}")
    1.848 becomes 1.000
    """

    def __init__(self, knee_hz: float, rate_hz: float) -> None:
        # SciPy's signal module is slow to import, and only the direct method needs it.
        from scipy import signal

        knee_rad_per_s = 2 * math.pi * knee_hz
        analogue = signal.butter(
            BUTTERWORTH_ORDER, knee_rad_per_s, analog=True, output="zpk"
        )
        # Without prewarping, the digital filter has the analogue filter's delay at
        # every sample rate.
        digital = signal.bilinear_zpk(*analogue, rate_hz)
        self._sections = np.tile(signal.zpk2sos(*digital), (CASCADE_LENGTH, 1))
        self._apply_sections = signal.sosfilt
        self._state: Array | None = None

    def __call__(self, samples: Array) -> Array:
        """Filter the next complex samples along their last axis."""
        # Real arithmetic is several times faster than complex.
        parts = np.stack([samples.real, samples.imag])

        if self._state is None:
            # Each second-order section remembers two numbers for each row of samples.
            self._state = np.zeros((len(self._sections), *parts.shape[:-1], 2))
        parts, self._state = self._apply_sections(self._sections, parts, zi=self._state)
        return parts[0] + 1j * parts[1]


def phasor(cycles: Array) -> Array:
    """Return exp(-2πi × cycles), the factor that multiplies the strain in Eq. 11."""
    # Whole cycles are removed first, so that the angle is small and precise.
    angle_rad = 2 * np.pi * (np.rint(cycles) - cycles)

    factor = np.empty(angle_rad.shape, dtype=complex)
    factor.real = np.cos(angle_rad)
    factor.imag = np.sin(angle_rad)
    return factor
