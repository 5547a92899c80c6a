"""Where a detector is in the solar system, as well as a change of phase needs it.

The heterodyne has already removed the whole delay of Eq. 5. What an offset or a sky
shift adds is a small difference, so milliseconds in the position are of no account.
"""

import numpy as np

from cwbayes._arrays import Array
from cwbayes.model.clock import sidereal_angle_rad
from cwbayes.model.constants import SPEED_OF_LIGHT_M_PER_S
from cwbayes.model.detectors import Detector
from cwbayes.timing.ephemeris import position_s

# Any would do: they differ by milliseconds.
_EPHEMERIS = "DE405"


def detector_positions_s(detector: Detector, times_gps: Array) -> Array:
    """r of Eq. 6 in light seconds, as three rows.

    Precession is left out. It moves a site by under 0.2 ms.
    """
    x_s, y_s, z_s = detector.position_m / SPEED_OF_LIGHT_M_PER_S
    turned_s = (x_s + 1j * y_s) * np.exp(1j * sidereal_angle_rad(times_gps))
    site_s = np.array([turned_s.real, turned_s.imag, np.full(len(times_gps), z_s)])
    earth_s = position_s("earth", _EPHEMERIS, times_gps).T
    return np.ascontiguousarray(earth_s + site_s)
