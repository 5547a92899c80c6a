"""A warning for a par file whose own uncertainties would lose the signal. It needs no ephemeris and no PINT."""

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

MOST_LOSS = 0.1  # of the signal-to-noise ratio
_PROBES = (
    np.arange(400) * (math.sqrt(5) - 1) / 2 % 1
)  # spread evenly through the samples, in step with no orbit
_EQUINOX_GPS = mjd_to_gps(51_623.3)  # March 2000
_OBLIQUITY_RAD = 0.4091


def _position_delays_s(pulsar: Pulsar, times_gps: Array) -> dict[str, Array]:
    """The Roemer delay per unit of each coordinate, for a circular orbit of the Earth."""
    longitude = 2 * np.pi * (times_gps - _EQUINOX_GPS) / JULIAN_YEAR_S + np.pi
    to_ecliptic = erfa.rx(_OBLIQUITY_RAD, np.eye(3))
    earth_s = AU_M / SPEED_OF_LIGHT_M_PER_S * erfa.s2c(longitude, 0.0) @ to_ecliptic
    towards = erfa.s2c(pulsar.ra_rad, pulsar.dec_rad)
    delays: dict[str, Array] = {}
    for keys, pole, units in (
        (("RAJ", "DECJ"), np.eye(3)[2], (erfa.DS2R, erfa.DAS2R)),
        (("ELONG", "ELAT"), to_ecliptic[2], (erfa.DD2R, erfa.DD2R)),
    ):
        east = np.cross(pole, towards)
        north = np.cross(towards, east) / max(float(np.linalg.norm(east)), 1e-12)
        delays |= {
            key: earth_s @ way * unit
            for key, way, unit in zip(keys, (east, north), units, strict=True)
        }
    return delays


def _orbit_delays_s(timing: TimingSolution, times_gps: Array) -> dict[str, Array]:
    """The same for a circular binary orbit.

    A fit's T0 and OM, and its PB and OMDOT, err together and nearly cancel. A par file omits that, so such pairs are
    left out.
    """
    keys = ("A1", "PB", "FB0", "T0", "TASC", "OM")
    values = {
        term.key: float(term.fields[0])
        for term in timing.pint_terms
        if term.key in keys
    }
    frequency_hz = 1 / (values["PB"] * DAY_S) if values.get("PB") else values.get("FB0")
    if not frequency_hz or "A1" not in values:
        return {}
    elapsed_s = times_gps - mjd_to_gps(values.get("TASC", values.get("T0", 0.0)))
    angle = 2 * np.pi * frequency_hz * elapsed_s + math.radians(values.get("OM", 0.0))
    per_turn_s = 2 * np.pi * values["A1"] * np.cos(angle)
    delays = {
        "A1": np.sin(angle),
        "TASC": per_turn_s * frequency_hz * DAY_S,
        "FB0": per_turn_s * elapsed_s,
    }
    if "OM" not in timing.uncertainties:
        delays["T0"] = delays["TASC"]
    if "OMDOT" not in timing.uncertainties:
        delays["PB"] = delays["FB0"] * frequency_hz**2 * DAY_S
    return delays


def phase_variances(pulsar: Pulsar, times_gps: Array) -> dict[str, float]:
    """By key: the variance over these times of the signal's phase in radians, for an error of one σ."""
    timing = pulsar.timing
    if not (timing and timing.uncertainties and timing.spin_epoch_mjd):
        return {}
    elapsed_s = times_gps - mjd_to_gps(float(timing.spin_epoch_mjd))
    delays_s = _position_delays_s(pulsar, times_gps) | _orbit_delays_s(
        timing, times_gps
    )
    rotations = {
        f"F{n}": elapsed_s ** (n + 1) / math.factorial(n + 1) for n in range(3)
    }
    rotations |= {
        key: float(timing.spin[0]) * delay_s for key, delay_s in delays_s.items()
    }
    return {
        key: float(np.var(4 * np.pi * sigma * rotations[key]))
        for key, sigma in timing.uncertainties.items()
        if key in rotations
    }


def warn_if_drifting(pulsar: Pulsar, sets: Sequence[HeterodynedData]) -> None:
    """A phase of variance v keeps about exp(-v/2) of a signal."""
    if not (pulsar.timing and pulsar.timing.uncertainties):
        return
    total = sum(map(len, sets))
    probes = [
        one.times_gps[
            (_PROBES[: 1 + len(_PROBES) * len(one) // total] * len(one)).astype(int)
        ]
        for one in sets
    ]
    variances = phase_variances(pulsar, np.concatenate(probes))
    variance = sum(variances.values())
    loss = 1 - math.exp(-variance / 2)
    if loss > MOST_LOSS:
        keys = [key for key, own in variances.items() if own > 0.05 * variance]
        warn(
            f"{pulsar.label}: the uncertainty in {' and '.join(keys)} would cost "
            f"{f'about {loss:.0%}' if loss < 0.5 else 'over half'} of the signal during these data, so the limit may "
            f"be too low. Marginalise with --vary {' --vary '.join(keys)} (vary in Python or a config), or use "
            "better timing."
        )
