"""The delay from a pulsar's orbit, with some of the orbit's elements moved.

PINT takes seconds for months of samples, and each varied element needs it again. But
the delay is smooth, so PINT is asked for only a few times in each orbit, and a spline
gives the rest.
"""

import functools
import math
import threading

import numpy as np

from cwbayes._arrays import Array
from cwbayes.model.clock import mjd_to_gps
from cwbayes.model.constants import DAY_S
from cwbayes.model.detectors import Detector
from cwbayes.model.pulsar import Pulsar
from cwbayes.timing.detector_position import detector_positions_s
from cwbayes.timing.pint_terms import PintTerms

from .elements import orbit_elements, orbital_frequency_hz

# With these, the delay's slope in any element is good to 0.1%.
_KNOTS_PER_ORBIT = 24
_SPLINE_DEGREE = 5
_FEWEST_KNOTS = 100

# One of PINT's models can serve only one thread at a time.
_MODELS_LOCK = threading.Lock()


@functools.lru_cache(maxsize=64)
def _model_of(pulsar: Pulsar) -> PintTerms:
    """PINT is slow to build a model, and every data set needs the same ones."""
    assert pulsar.timing
    return PintTerms(pulsar, pulsar.timing)


def _knot_count(pulsar: Pulsar, span_s: float) -> float:
    """Enough knots for the passage of periastron, or infinity for an unknown orbit."""
    elements = orbit_elements(pulsar.timing)
    frequency_hz = orbital_frequency_hz(elements)
    if not frequency_hz:
        return math.inf
    orbits = span_s * frequency_hz

    # The periastron is passed in about this share of the period.
    quickest_share = max(1 - abs(elements.get("ECC", 0.0)), 1e-6) ** 1.5
    return max(_KNOTS_PER_ORBIT * abs(orbits) / quickest_share, _FEWEST_KNOTS)


class OrbitDelays:
    """Δ_Binary of Eq. 5, for signals that pass the barycentre at ``barycentric_s``.

    Those times are counted as GPS time is. The signals reach the detector at
    ``times_gps``.
    """

    def __init__(
        self,
        pulsar: Pulsar,
        detector: Detector,
        times_gps: Array,
        barycentric_s: Array,
    ) -> None:
        self._barycentric_s = barycentric_s
        self._knots_s = barycentric_s
        count = _knot_count(pulsar, float(np.ptp(barycentric_s)))
        if count < len(times_gps):
            shares = np.linspace(0, 1, math.ceil(count))
            self._knots_s = barycentric_s.min() + shares * np.ptp(barycentric_s)
            times_gps = times_gps.min() + shares * np.ptp(times_gps)
        # Only the orbit's parallax needs these, so they may be minutes off.
        self._detector_s = detector_positions_s(detector, times_gps).T

    def delay_s(self, pulsar: Pulsar) -> Array:
        """The delays for this pulsar, whose orbit is near the first one's."""
        mjd = (self._knots_s.astype(np.longdouble) - mjd_to_gps(0)) / DAY_S
        with _MODELS_LOCK:
            at_knots_s, _ = _model_of(pulsar).evaluate(mjd, self._detector_s)
        if self._knots_s is self._barycentric_s:
            return at_knots_s

        from scipy.interpolate import make_interp_spline  # which is slow to import

        spline = make_interp_spline(self._knots_s, at_knots_s, _SPLINE_DEGREE)
        return spline(self._barycentric_s)
