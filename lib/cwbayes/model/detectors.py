"""Where the interferometers are and how their arms lie."""

import functools
import math
import re
from dataclasses import astuple, dataclass

import erfa
import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, quoted


@dataclass(frozen=True)
class Detector:
    """An interferometer on the WGS-84 ellipsoid. Arm azimuths run from north towards east; tilts are upwards."""

    name: str
    latitude_rad: float
    longitude_rad: float
    x_azimuth_rad: float
    y_azimuth_rad: float
    elevation_m: float = 0.0
    x_tilt_rad: float = 0.0
    y_tilt_rad: float = 0.0

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,31}", self.name):
            raise InputError(
                f"Detector name {quoted(self.name)}: use up to 32 letters, digits, '-' and '_'."
            )
        if (
            not all(map(math.isfinite, astuple(self)[1:]))
            or abs(self.latitude_rad) > math.pi / 2
        ):
            raise InputError(
                f"Detector {self.name}: give finite angles in radians, with a latitude within ±π/2."
            )

    @functools.cached_property
    def position_m(self) -> Array:
        """The vertex, in Earth-fixed coordinates."""
        return erfa.gd2gc(
            erfa.WGS84, self.longitude_rad, self.latitude_rad, self.elevation_m
        )

    @functools.cached_property
    def tensor(self) -> Array:
        """The response tensor (x⊗x - y⊗y)/2, in Earth-fixed coordinates."""
        x = self._arm(self.x_azimuth_rad, self.x_tilt_rad)
        y = self._arm(self.y_azimuth_rad, self.y_tilt_rad)
        return (np.outer(x, x) - np.outer(y, y)) / 2

    def _arm(self, azimuth_rad: float, tilt_rad: float) -> Array:
        up = erfa.s2c(self.longitude_rad, self.latitude_rad)
        east = np.array(
            [-math.sin(self.longitude_rad), math.cos(self.longitude_rad), 0.0]
        )
        level = (
            math.cos(azimuth_rad) * np.cross(up, east) + math.sin(azimuth_rad) * east
        )
        return math.cos(tilt_rad) * level + math.sin(tilt_rad) * up


# Survey values, as LALSuite's table of cached detectors gives them. H2 shared H1's vertex and beam tubes.
_HANFORD = (
    0.81079526383,
    -2.08405676917,
    5.65487718582,
    4.08408069611,
    142.554,
    -6.195e-4,
    1.25e-5,
)
DETECTORS = {
    detector.name: detector
    for detector in (
        Detector("H1", *_HANFORD),
        Detector("H2", *_HANFORD),
        Detector(
            "L1",
            0.53342313506,
            -1.58430937078,
            4.40317773819,
            2.83238148689,
            -6.574,
            -3.121e-4,
            -6.107e-4,
        ),
        Detector(
            "G1", 0.91184982752, 0.17116780435, 1.19360101223, 5.83039283752, 114.425
        ),
        Detector(
            "V1", 0.76151183984, 0.18333805213, 0.33916285634, 5.05155181885, 51.884
        ),
        Detector(
            "K1",
            0.6355068497,
            2.396441015,
            1.05411303043,
            -0.5166798234,
            414.181,
            3.1414e-3,
            -3.627e-3,
        ),
    )
}


def get_detector(detector: str | Detector) -> Detector:
    """One of H1, H2, L1, G1, V1 and K1 by name. A `Detector` is returned as it is."""
    if isinstance(detector, Detector):
        return detector
    try:
        return DETECTORS[str(detector).strip().upper()]
    except KeyError:
        raise InputError(
            f"Unknown detector {quoted(detector)}. Choose from {', '.join(DETECTORS)}, "
            "or build a cwbayes.Detector in Python."
        ) from None
