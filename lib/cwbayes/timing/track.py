"""The signal's phase at millions of samples, by interpolation.

The phase is computed in full only at knots a few seconds apart. Between two knots it is
the cubic through those two and their two neighbours. Knot n is at GPS time n × KNOT_S.
"""

import functools

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cwbayes._arrays import Array
from cwbayes.errors import InputError
from cwbayes.model.detectors import Detector
from cwbayes.timing.delays import Geometry, geometry
from cwbayes.timing.phase import PhaseModel

# At this spacing a cubic follows a 1.4 kHz signal in a one-hour orbit to 10⁻⁵ cycles.
KNOT_S = 8

# At least this many knots are computed at a time.
_KNOTS_PER_BLOCK = 512

# The matrix from a cubic's values at -1, 0, 1 and 2 to its coefficients.
_KNOTS_PER_CUBIC = 4
_VALUES_TO_COEFFICIENTS = np.linalg.inv(
    np.vander(np.arange(-1.0, 3.0), increasing=True)
)


@functools.lru_cache(maxsize=16)
def _shared_geometry(
    detector: Detector, ephemeris: str, first_knot: int, count: int
) -> Geometry:
    """Return the solar system at a block of knots, computed once for all pulsars."""
    knots = np.arange(first_knot, first_knot + count, dtype=float)
    return geometry(detector, ephemeris, KNOT_S * knots)


@functools.lru_cache(maxsize=8)
def _interpolation_weights(rate_hz: int, offset_s: float) -> Array:
    """Return the weights of four knots (rows) at each sample between the middle two."""
    x = (np.arange(KNOT_S * rate_hz) / rate_hz + offset_s) / KNOT_S
    powers = np.vander(x, _KNOTS_PER_CUBIC, increasing=True)
    return np.ascontiguousarray((powers @ _VALUES_TO_COEFFICIENTS).T)


class PhaseTrack:
    """The signal's phase φ(t)/2π of Eq. 10, for a pass through data in order of time.

    ``harmonic`` is the signal's frequency as a multiple of the rotation frequency. The
    track holds one block of knots, and computes another when asked for a time outside.
    """

    def __init__(self, model: PhaseModel, harmonic: int = 2) -> None:
        self.model = model
        self.harmonic = harmonic
        self._first_knot = 0
        self._knot_cycles = np.empty(0)

    def prepare(self, start_gps: int, seconds: int) -> None:
        """Compute a stretch's knots, so that any thread may ask for its `cycles`."""
        first_knot = start_gps // KNOT_S - 1
        last_knot = (start_gps + seconds) // KNOT_S + 2
        end_of_block = self._first_knot + len(self._knot_cycles)
        if self._first_knot <= first_knot and last_knot < end_of_block:
            return

        count = max(_KNOTS_PER_BLOCK, last_knot - first_knot + 1)
        solar_system = _shared_geometry(
            self.model.detector, self.model.ephemeris, first_knot, count
        )
        # With one reference time, the phase has no jumps of whole cycles in the block.
        references_gps = np.full(count, first_knot * KNOT_S)
        _, rotations = self.model._evaluate(solar_system, references_gps)
        self._first_knot = first_knot
        self._knot_cycles = self.harmonic * rotations

    def cycles(
        self, start_gps: int, seconds: int, rate_hz: int, offset_s: float = 0.0
    ) -> Array:
        """Return the phase in cycles, less one whole number, at each sample.

        Sample n is at ``start_gps + offset_s + n / rate_hz``.
        """
        self.prepare(start_gps, seconds)

        # Interval n runs from knot n to knot n + 1. Its cubic needs n - 1 to n + 2.
        first_interval = start_gps // KNOT_S
        last_interval = (start_gps + seconds - 1) // KNOT_S
        begin = first_interval - 1 - self._first_knot
        end = last_interval + 3 - self._first_knot
        knot_cycles = self._knot_cycles[begin:end]
        knot_cycles = knot_cycles - np.floor(knot_cycles[1])

        knots_by_interval = sliding_window_view(knot_cycles, _KNOTS_PER_CUBIC)
        weights = _interpolation_weights(rate_hz, offset_s)
        interpolated = np.einsum("ik,kj->ij", knots_by_interval, weights).ravel()

        first_sample = (start_gps - first_interval * KNOT_S) * rate_hz
        return interpolated[first_sample : first_sample + seconds * rate_hz]

    def frequency_hz(self, time_gps: int) -> float:
        """Return the signal's frequency at the detector, averaged over one second."""
        before, after = self.cycles(time_gps, seconds=2, rate_hz=1)
        return float(after - before)

    def check_sampling(self, time_gps: int, rate_hz: int, source: str) -> float:
        """Return the signal's frequency, or refuse it if this rate cannot hold it.

        ``source`` names the strain in the message.
        """
        frequency_hz = self.frequency_hz(time_gps)
        nyquist_hz = rate_hz / 2
        if not 0 < frequency_hz < nyquist_hz:
            raise InputError(
                f"{self.model.pulsar.label}: the signal, at {frequency_hz:.2f} Hz, is "
                f"not between zero and the Nyquist frequency of {source}, "
                f"{nyquist_hz:g} Hz. Use strain with a higher sample rate, or check F0 "
                "and F1."
            )
        return frequency_hz
