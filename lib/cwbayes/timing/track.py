"""The signal's phase at millions of samples: computed at sparse knots, and interpolated between them."""

import functools

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError
from cwbayes.model.detectors import Detector
from cwbayes.timing.delays import Geometry, geometry
from cwbayes.timing.phase import PhaseModel

KNOT_S = 8  # a cubic through these follows a 1.4 kHz signal in a one-hour orbit to 10⁻⁵ cycles
_SPAN_KNOTS = 512  # computed at a time
_CUBIC = np.linalg.inv(
    np.vander(np.arange(-1.0, 3.0), increasing=True)
)  # from four knots to coefficients


@functools.lru_cache(maxsize=16)
def _shared_geometry(
    detector: Detector, ephemeris: str, first_knot: int, count: int
) -> Geometry:
    return geometry(
        detector,
        ephemeris,
        KNOT_S * np.arange(first_knot, first_knot + count, dtype=float),
    )


@functools.lru_cache(maxsize=8)
def _basis(rate_hz: int, offset_s: float) -> Array:
    """The weights of four knots at each sample between the middle two."""
    x = (np.arange(KNOT_S * rate_hz) / rate_hz + offset_s) / KNOT_S
    return np.ascontiguousarray((np.vander(x, 4, increasing=True) @ _CUBIC).T)


class PhaseTrack:
    """φ(t)/2π of Eq. 10, for a pass through the data in order of time."""

    def __init__(self, model: PhaseModel, harmonic: int = 2) -> None:
        self.model, self.harmonic = (
            model,
            harmonic,
        )  # the signal's frequency over the rotation's
        self._first_knot, self._cycles = 0, np.empty(0)

    def prepare(self, start_gps: int, seconds: int) -> None:
        """Compute the knots for this stretch. After that, any thread may ask for `cycles` within it."""
        first, last = start_gps // KNOT_S - 1, (start_gps + seconds) // KNOT_S + 2
        if first < self._first_knot or last >= self._first_knot + len(self._cycles):
            count = max(_SPAN_KNOTS, last - first + 1)
            where = _shared_geometry(
                self.model.detector, self.model.ephemeris, first, count
            )
            self._first_knot = first
            self._cycles = (
                self.harmonic
                * self.model._evaluate(where, np.full(count, first * KNOT_S))[1]
            )

    def cycles(
        self, start_gps: int, seconds: int, rate_hz: int, offset_s: float = 0.0
    ) -> Array:
        """The phase at start + offset + n/rate, in cycles, less one whole number."""
        self.prepare(start_gps, seconds)
        first, last = start_gps // KNOT_S, (start_gps + seconds - 1) // KNOT_S
        knots = self._cycles[first - 1 - self._first_knot : last + 3 - self._first_knot]
        windows = np.lib.stride_tricks.sliding_window_view(
            knots - np.floor(knots[1]), 4
        )
        skip = (start_gps - first * KNOT_S) * rate_hz
        return np.einsum("ik,kj->ij", windows, _basis(rate_hz, offset_s)).ravel()[
            skip : skip + seconds * rate_hz
        ]

    def frequency_hz(self, time_gps: int) -> float:
        """The signal's frequency at the detector."""
        return float(np.diff(self.cycles(time_gps, 2, 1))[0])

    def check_sampling(self, time_gps: int, rate_hz: int, source: str) -> float:
        """Refuse a signal that strain at this rate cannot hold, and return its frequency."""
        frequency_hz = self.frequency_hz(time_gps)
        if not 0 < frequency_hz < rate_hz / 2:
            raise InputError(
                f"{self.model.pulsar.label}: the signal, at {frequency_hz:.2f} Hz, is not between zero and the Nyquist "
                f"frequency of {source}, {rate_hz / 2:g} Hz. Use strain with a higher sample rate, or check F0 and F1."
            )
        return frequency_hz
