"""One detector's samples, ready to be moved to another sky position.

A source moved by the vector Δn arrives earlier by r·Δn, where r is the detector's position in light seconds. So the
B_k for that position are the stored ones times exp(-2πi f r·Δn). The antenna pattern stays the source's: the shifted
sums then differ from the observed ones only in P and Q, and in noise they have exactly the same distribution.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError
from cwbayes.inference.noise.reduction import DataUse, used_samples
from cwbayes.inference.sums import Sums
from cwbayes.model.antenna import complex_response
from cwbayes.model.clock import mjd_to_gps, sidereal_angle_rad
from cwbayes.model.constants import SPEED_OF_LIGHT_M_PER_S
from cwbayes.model.data import HeterodynedData
from cwbayes.model.detectors import Detector
from cwbayes.model.pulsar import Pulsar
from cwbayes.timing.ephemeris import position_s

_EPHEMERIS = "DE405"  # any would do: they differ by milliseconds in r, which is of no account in r·Δn


def signal_frequency_hz(pulsar: Pulsar, time_gps: float) -> float:
    if pulsar.f0_hz is None:
        raise InputError(
            f"{pulsar.label}: sky shifts need the spin frequency. Give F0, or f0_hz in Python."
        )
    epoch_mjd = pulsar.timing.spin_epoch_mjd if pulsar.timing else None
    return 2 * (
        pulsar.f0_hz
        + pulsar.f1_hz_per_s
        * (time_gps - mjd_to_gps(float(epoch_mjd)) if epoch_mjd else 0.0)
    )


def detector_positions_s(detector: Detector, times_gps: Array) -> Array:
    """r of Eq. 6 as three rows, less precession, which moves a site by under 0.2 ms."""
    x_s, y_s, z_s = detector.position_m / SPEED_OF_LIGHT_M_PER_S
    turned_s = (x_s + 1j * y_s) * np.exp(1j * sidereal_angle_rad(times_gps))
    site_s = np.array([turned_s.real, turned_s.imag, np.full(len(times_gps), z_s)])
    return np.ascontiguousarray(position_s("earth", _EPHEMERIS, times_gps).T + site_s)


def phasors(cycles: Array) -> Array:
    """exp(-2πi cycles). Single precision is ample within one turn, and its sine is many times faster."""
    angles = (cycles - np.rint(cycles)).astype(np.float32) * np.float32(-2 * np.pi)
    out = np.empty(angles.shape, np.complex64)
    out.real, out.imag = np.cos(angles), np.sin(angles)
    return out


@dataclass(frozen=True, eq=False)
class Shiftable:
    """The samples that went into ``sums``, in their order."""

    sums: Sums
    paths: Array  # (3, samples): f r, in cycles per radian of shift
    responses: Array  # w
    terms: Array  # (2, samples): what each sample adds to P and to Q
    information: Array  # |w|²/σ²: each sample's share of a signal's power

    def shifted(self, offset: Array) -> Sums:
        """The sums for the position at the source's unit vector plus ``offset``."""
        starts, turns = (
            np.cumsum(self.sums.count) - self.sums.count,
            phasors(offset @ self.paths),
        )
        right, left = (np.add.reduceat(row * turns, starts) for row in self.terms)
        return self.sums._replace(right=right, left=left)


def shiftable(
    parts: Sequence[tuple[HeterodynedData, DataUse]],
    sums: Sums,
    pulsar: Pulsar,
    student_t: bool,
    frequency_hz: float,
) -> Shiftable:
    """``parts`` are one detector's data sets, in the order in which ``sums`` joins them."""
    used = (used_samples(data, use, student_t) for data, use in parts)
    times_gps, values, weights = (
        np.concatenate(column) for column in zip(*used, strict=True)
    )
    detector = parts[0][0].detector
    responses = complex_response(detector, pulsar, times_gps)
    precisions = (
        np.repeat(2 * sums.count / sums.power, sums.count) if student_t else weights
    )
    return Shiftable(
        sums,
        frequency_hz * detector_positions_s(detector, times_gps),
        responses,
        weights * values * np.array([responses, responses.conj()]),
        precisions * np.abs(responses) ** 2,
    )
