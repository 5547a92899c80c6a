"""A warning for a par file whose own uncertainties would lose the signal.

Every run without ``vary`` makes this check, so it is rough and quick: both the Earth's
orbit and the pulsar's are taken as circles, which needs no ephemeris and no PINT.
"""

import math
from collections.abc import Sequence

import erfa
import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import warn
from cwbayes.model.clock import mjd_to_gps
from cwbayes.model.constants import AU_M, DAY_S, JULIAN_YEAR_S, SPEED_OF_LIGHT_M_PER_S
from cwbayes.model.data import HeterodynedData
from cwbayes.model.pulsar import Pulsar, TimingSolution

from .elements import orbit_elements, orbital_frequency_hz
from .windows import TWO_FORMS

# The share of the signal-to-noise ratio that may be lost without a warning.
MOST_LOSS = 0.1
# A key is named in the warning if it causes this share of the phase's variance.
_NAMED_ABOVE = 0.05
# Multiples of the golden ratio spread evenly from 0 to 1, in step with no orbit.
_PROBE_PLACES = np.arange(400) * (math.sqrt(5) - 1) / 2 % 1
_EQUINOX_GPS = mjd_to_gps(51_623.3)  # March 2000
_OBLIQUITY_RAD = 0.4091


def _east_and_north(towards: Array, pole: Array) -> tuple[Array, Array]:
    """How a unit vector moves per radian of longitude, and of latitude."""
    east = np.cross(pole, towards)
    north = np.cross(towards, east) / max(float(np.linalg.norm(east)), 1e-12)
    return east, north


def _position_delays_s(pulsar: Pulsar, times_gps: Array) -> dict[str, Array]:
    """The Roemer delay per unit of each coordinate."""
    to_ecliptic = erfa.rx(_OBLIQUITY_RAD, np.eye(3))
    longitude_rad = 2 * np.pi * (times_gps - _EQUINOX_GPS) / JULIAN_YEAR_S + np.pi
    radius_s = AU_M / SPEED_OF_LIGHT_M_PER_S
    earth_s = radius_s * erfa.s2c(longitude_rad, 0.0) @ to_ecliptic

    towards = erfa.s2c(pulsar.ra_rad, pulsar.dec_rad)
    east, north = _east_and_north(towards, pole=np.array([0.0, 0.0, 1.0]))
    ecliptic_east, ecliptic_north = _east_and_north(towards, pole=to_ecliptic[2])
    return {
        "RAJ": earth_s @ east * erfa.DS2R,
        "DECJ": earth_s @ north * erfa.DAS2R,
        "ELONG": earth_s @ ecliptic_east * erfa.DD2R,
        "ELAT": earth_s @ ecliptic_north * erfa.DD2R,
    }


def _orbit_delays_s(timing: TimingSolution, times_gps: Array) -> dict[str, Array]:
    """The binary delay per unit of each orbital element.

    A fit's T0 and OM, and its PB and OMDOT, err together and nearly cancel. A par file
    does not say so, and such pairs are left out.
    """
    values = orbit_elements(timing)
    frequency_hz = orbital_frequency_hz(values)
    if not frequency_hz or "A1" not in values:
        return {}

    epoch_mjd = values.get("TASC", values.get("T0", 0.0))
    elapsed_s = times_gps - mjd_to_gps(epoch_mjd)
    periastron_rad = math.radians(values.get("OM", 0.0))
    angle_rad = 2 * np.pi * frequency_hz * elapsed_s + periastron_rad
    delay_per_orbit_s = 2 * np.pi * values["A1"] * np.cos(angle_rad)
    delays_s = {"A1": np.sin(angle_rad)}
    if "T0" not in values or "OM" not in timing.uncertainties:
        delays_s["TASC"] = delay_per_orbit_s * frequency_hz * DAY_S
    if "OM" not in timing.uncertainties:
        delays_s["T0"] = delays_s["TASC"]
    if "TASC" in values or "OMDOT" not in timing.uncertainties:
        delays_s["FB0"] = delay_per_orbit_s * elapsed_s
        delays_s["PB"] = delays_s["FB0"] * frequency_hz**2 * DAY_S
    return delays_s


def _each_uncertainty_once(timing: TimingSolution) -> dict[str, float]:
    """A catalogue derives one form of a quantity from another, and its error too.

    Where both have an uncertainty, that of the form which the phase uses is kept.
    """
    used = {term.key for term in timing.astrometry_terms + timing.pint_terms}
    uncertainties = dict(timing.uncertainties)
    for first, second in TWO_FORMS.values():
        kept, derived = (
            (second, first) if used.intersection(second) else (first, second)
        )
        if uncertainties.keys() & kept:
            for key in derived:
                uncertainties.pop(key, None)
    return uncertainties


def phase_variances(pulsar: Pulsar, times_gps: Array) -> dict[str, float]:
    """By key, the variance over time of the signal's phase, in rad², for a 1σ error."""
    timing = pulsar.timing
    if not (timing and timing.uncertainties and timing.spin_epoch_mjd):
        return {}

    elapsed_s = times_gps - mjd_to_gps(float(timing.spin_epoch_mjd))
    rotations = {"F0": elapsed_s, "F1": elapsed_s**2 / 2, "F2": elapsed_s**3 / 6}
    delays_s = _position_delays_s(pulsar, times_gps) | _orbit_delays_s(
        timing, times_gps
    )
    for key, delay_s in delays_s.items():
        rotations[key] = float(timing.spin[0]) * delay_s

    radians_per_rotation = 4 * np.pi  # the signal is at twice the spin frequency
    return {
        key: float(np.var(radians_per_rotation * sigma * rotations[key]))
        for key, sigma in _each_uncertainty_once(timing).items()
        if key in rotations
    }


def _probe_times_gps(sets: Sequence[HeterodynedData]) -> Array:
    """About 400 of the samples' times, from each data set in proportion to its size."""
    total = sum(len(data) for data in sets)
    times_gps = []
    for data in sets:
        count = 1 + len(_PROBE_PLACES) * len(data) // total
        rows = (_PROBE_PLACES[:count] * len(data)).astype(int)
        times_gps.append(data.times_gps[rows])
    return np.concatenate(times_gps)


def warn_if_drifting(pulsar: Pulsar, sets: Sequence[HeterodynedData]) -> None:
    """Warn if errors of one σ in the par file would lose a tenth of a signal."""
    if not (pulsar.timing and pulsar.timing.uncertainties):
        return
    variances = phase_variances(pulsar, _probe_times_gps(sets))
    total = sum(variances.values())
    loss = 1 - math.exp(-total / 2)  # a phase of variance v keeps about exp(-v/2)
    if loss <= MOST_LOSS:
        return

    keys = [
        key for key, variance in variances.items() if variance > _NAMED_ABOVE * total
    ]
    amount = f"about {loss:.0%}" if loss < 0.5 else "over half"
    warn(
        f"{pulsar.label}: the uncertainty in {' and '.join(keys)} would cost {amount} "
        "of the signal during these data, so the limit may be too low. Marginalise "
        f"with --vary {' --vary '.join(keys)} (vary in Python or a config), or use "
        "better timing."
    )
