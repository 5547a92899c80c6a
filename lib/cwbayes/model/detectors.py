"""Where the interferometers are and how their arms lie."""

import functools
import math
import re
from dataclasses import astuple, dataclass, replace

import erfa
import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, quoted
from cwbayes.model.sphere import east_at


@dataclass(frozen=True)
class Detector:
    """An interferometer's place on the Earth, and the directions of its two arms.

    Build one to describe a detector that `get_detector` does not know. Coordinates
    refer to the WGS-84 ellipsoid.

    Parameters
    ----------
    name : str
        Up to 32 letters, digits, "-" and "_", starting with a letter or a digit.
    latitude_rad : float
        The geodetic latitude of the vertex, where the arms meet, in radians north.
    longitude_rad : float
        The longitude of the vertex, in radians east.
    x_azimuth_rad, y_azimuth_rad : float
        The direction of each arm, in radians from north towards east.
    elevation_m : float, default 0.0
        The height of the vertex above the ellipsoid, in metres.
    x_tilt_rad, y_tilt_rad : float, default 0.0
        The angle of each arm above the horizontal, in radians.

    Raises
    ------
    InputError
        If the name is not of that form, a number is not finite, or the latitude is
        beyond ±π/2.

    Examples
    --------
    A detector on the equator, with one arm pointing east and the other north:

    >>> import cwbayes
    >>> import math
    >>> detector = cwbayes.Detector(
    ...     "X1",
    ...     latitude_rad=0.0,
    ...     longitude_rad=0.0,
    ...     x_azimuth_rad=math.pi / 2,
    ...     y_azimuth_rad=0.0,
    ... )
    >>> detector.position_m.round().tolist()
    [6378137.0, 0.0, 0.0]
    """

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
                f"Detector name {quoted(self.name)}: use up to 32 letters, digits, "
                "'-' and '_'."
            )

        _, *numbers = astuple(self)
        if not all(map(math.isfinite, numbers)) or abs(self.latitude_rad) > math.pi / 2:
            raise InputError(
                f"Detector {self.name}: give finite angles in radians, with a latitude "
                "within ±π/2."
            )

    @functools.cached_property
    def position_m(self) -> Array:
        """The vertex's Earth-fixed x, y and z, in metres from the Earth's centre."""
        return erfa.gd2gc(
            erfa.WGS84, self.longitude_rad, self.latitude_rad, self.elevation_m
        )

    @functools.cached_property
    def tensor(self) -> Array:
        """The dimensionless response tensor (x⊗x - y⊗y)/2, in Earth-fixed coordinates.

        Here x and y are the unit vectors along the arms.
        """
        x_arm = self._arm(self.x_azimuth_rad, self.x_tilt_rad)
        y_arm = self._arm(self.y_azimuth_rad, self.y_tilt_rad)
        return (np.outer(x_arm, x_arm) - np.outer(y_arm, y_arm)) / 2

    def _arm(self, azimuth_rad: float, tilt_rad: float) -> Array:
        """Return the unit vector along an arm, in Earth-fixed coordinates."""
        up = erfa.s2c(self.longitude_rad, self.latitude_rad)
        east = east_at(self.longitude_rad)
        north = np.cross(up, east)
        horizontal = math.cos(azimuth_rad) * north + math.sin(azimuth_rad) * east
        return math.cos(tilt_rad) * horizontal + math.sin(tilt_rad) * up


# Survey values, as LALSuite's table of cached detectors gives them.
_HANFORD = Detector(
    "H1",
    latitude_rad=0.81079526383,
    longitude_rad=-2.08405676917,
    x_azimuth_rad=5.65487718582,
    y_azimuth_rad=4.08408069611,
    elevation_m=142.554,
    x_tilt_rad=-6.195e-4,
    y_tilt_rad=1.25e-5,
)
# H2 shared H1's vertex and beam tubes.
_HANFORD_2KM = replace(_HANFORD, name="H2")
_LIVINGSTON = Detector(
    "L1",
    latitude_rad=0.53342313506,
    longitude_rad=-1.58430937078,
    x_azimuth_rad=4.40317773819,
    y_azimuth_rad=2.83238148689,
    elevation_m=-6.574,
    x_tilt_rad=-3.121e-4,
    y_tilt_rad=-6.107e-4,
)
_GEO_600 = Detector(
    "G1",
    latitude_rad=0.91184982752,
    longitude_rad=0.17116780435,
    x_azimuth_rad=1.19360101223,
    y_azimuth_rad=5.83039283752,
    elevation_m=114.425,
)
_VIRGO = Detector(
    "V1",
    latitude_rad=0.76151183984,
    longitude_rad=0.18333805213,
    x_azimuth_rad=0.33916285634,
    y_azimuth_rad=5.05155181885,
    elevation_m=51.884,
)
_KAGRA = Detector(
    "K1",
    latitude_rad=0.6355068497,
    longitude_rad=2.396441015,
    x_azimuth_rad=1.05411303043,
    y_azimuth_rad=-0.5166798234,
    elevation_m=414.181,
    x_tilt_rad=3.1414e-3,
    y_tilt_rad=-3.627e-3,
)
DETECTORS = {
    detector.name: detector
    for detector in (_HANFORD, _HANFORD_2KM, _LIVINGSTON, _GEO_600, _VIRGO, _KAGRA)
}


def get_detector(detector: str | Detector) -> Detector:
    """Look up a detector by its name.

    Parameters
    ----------
    detector : str or Detector
        "H1" or "H2" (LIGO Hanford), "L1" (LIGO Livingston), "G1" (GEO 600), "V1"
        (Virgo) or "K1" (KAGRA), in either letter case. A `Detector` is returned as it
        is.

    Returns
    -------
    Detector
        The detector, with the survey values that LALSuite uses.

    Raises
    ------
    InputError
        If the name is none of those above.

    Examples
    --------
    >>> import cwbayes
    >>> import math
    >>> virgo = cwbayes.get_detector("V1")
    >>> round(math.degrees(virgo.latitude_rad), 2)
    43.63
    """
    if isinstance(detector, Detector):
        return detector
    try:
        return DETECTORS[str(detector).strip().upper()]
    except KeyError:
        raise InputError(
            f"Unknown detector {quoted(detector)}. Choose from {', '.join(DETECTORS)}, "
            "or build a cwbayes.Detector in Python."
        ) from None
