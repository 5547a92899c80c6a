"""A pulsar's rotational phase as a detector sees it (Eqs. 4, 5, 10)."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cwbayes._arrays import Array
from cwbayes.errors import InputError, place, quoted, warn
from cwbayes.model.clock import GPS_EPOCH_MJD, TT_MINUS_GPS_S
from cwbayes.model.constants import DAY_S
from cwbayes.model.detectors import Detector, get_detector
from cwbayes.model.pulsar import Pulsar, as_pulsar
from cwbayes.timing.delays import (
    Geometry,
    direction,
    geometry,
    roemer_delay_s,
    shapiro_delay_s,
)
from cwbayes.timing.pint_terms import PintTerms
from cwbayes.timing.spin import spin_cycles
from cwbayes.timing.substitutes import available_ephemeris

DEFAULT_EPHEMERIS = (
    "DE405"  # LALSuite's default, with which the hardware injections were made
)
# IAU 2006 Resolution B3: TDB = TCB - L_B (TCB - T0) + TDB0.
_L_B, _T0_MJD, _TDB0_S = (
    Fraction("1.550519768e-8"),
    Fraction("43144.0003725"),
    Fraction("-6.55e-5"),
)
_REFERENCE_STEP_S = 2**19  # over which a float64 holds a kilohertz phase to 10⁻⁷ cycles


class Delays(NamedTuple):
    """The terms of Eq. 5, each to be added to the detector's time."""

    roemer_s: Array
    shapiro_s: Array
    einstein_s: Array
    binary_s: Array


class PhaseModel:
    """The phase of one pulsar at one detector.

    ``ephemeris`` overrides the par file's EPHEM. ``units``, "TDB" or "TCB", serves a file that does not say.
    The attributes of those names hold what is used: for an ephemeris that we lack, the nearest one.
    """

    def __init__(
        self,
        pulsar: Pulsar,
        detector: str | Detector,
        *,
        ephemeris: str | None = None,
        units: str | None = None,
    ) -> None:
        self.pulsar, self.detector = pulsar, get_detector(detector)
        self.ephemeris, self.units = check_timing(pulsar, ephemeris, units)
        assert pulsar.timing and pulsar.timing.spin_epoch_mjd
        self._timing, self._epoch_mjd = pulsar.timing, pulsar.timing.spin_epoch_mjd
        self._rate = 1 / (1 - _L_B) if self.units == "TCB" else Fraction(1)
        self._pint = (
            PintTerms(pulsar, self._timing) if self._timing.pint_terms else None
        )

    def delays(self, times_gps: ArrayLike) -> Delays:
        """The four delays of Eq. 5. The Einstein delay is TDB - TT, whatever the par file's units."""
        return Delays(*self._table(times_gps)[:4])

    def rotation_cycles(self, times_gps: ArrayLike) -> Array:
        """Rotations since PEPOCH, modulo 1. The signal's phase φ(t) of Eq. 10 is 4π times this."""
        return self._table(times_gps)[4]

    def _table(self, times_gps: ArrayLike) -> Array:
        """Rows of the four delays and the phase."""
        times = np.asarray(times_gps, dtype=float)
        flat, table = times.ravel(), np.empty((5, times.size))
        for start in range(0, times.size, 2**16):
            part = flat[start : start + 2**16]
            where = geometry(self.detector, self.ephemeris, part)
            references = (part // _REFERENCE_STEP_S).astype(
                np.int64
            ) * _REFERENCE_STEP_S
            terms, cycles = self._evaluate(where, references)
            table[:, start : start + 2**16] = *terms, cycles % 1
        return table.reshape(5, *times.shape)

    def _evaluate(self, where: Geometry, references_gps: Array) -> tuple[Delays, Array]:
        """The delays, and rotations less a whole number that depends only on each time's nearby reference time."""
        towards = direction(self.pulsar, self._timing, where.times_gps)
        roemer_s = roemer_delay_s(where.detector_s, towards, self._timing.parallax_mas)
        shapiro_s = shapiro_delay_s(where, towards, self._timing.planet_shapiro)
        offsets_s = (
            where.times_gps - references_gps + roemer_s + shapiro_s + where.einstein_s
        ) * float(self._rate)
        unique, groups = np.unique(references_gps, return_inverse=True)
        exact_s = [self._seconds_since_epoch(int(reference)) for reference in unique]

        binary_s, cycles = np.zeros(len(offsets_s)), np.zeros(len(offsets_s))
        if self._pint:
            days = [divmod(self._epoch_mjd + seconds / DAY_S, 1) for seconds in exact_s]
            whole, fraction = np.array(days, dtype=float)[groups].T
            mjd = whole.astype(np.longdouble) + (fraction + offsets_s / DAY_S)
            binary_s, cycles = self._pint.evaluate(mjd, where.detector_s)
        for group, seconds in enumerate(exact_s):
            here = groups == group
            cycles[here] += spin_cycles(
                self._timing.spin, seconds, (offsets_s + binary_s)[here]
            )
        return Delays(roemer_s, shapiro_s, where.einstein_s, binary_s), cycles

    def _seconds_since_epoch(self, time_gps: int) -> Fraction:
        """T - T0 of Eq. 4 in the par file's time scale, before any delay."""
        since_mjd_zero = (
            GPS_EPOCH_MJD * DAY_S + time_gps + Fraction(str(TT_MINUS_GPS_S))
        )
        if self.units == "TCB":
            since_mjd_zero = (
                _T0_MJD * DAY_S
                + (since_mjd_zero - _TDB0_S - _T0_MJD * DAY_S) * self._rate
            )
        return since_mjd_zero - self._epoch_mjd * DAY_S


def check_timing(
    pulsar: Pulsar, ephemeris: str | None, units: str | None
) -> tuple[str, str]:
    """Refuse a solution that does not fix the phase; otherwise give the ephemeris and time scale to use."""
    timing = as_pulsar(pulsar).timing
    if timing is None:
        raise InputError(
            f"{pulsar.label} has no timing solution. Read one with cwbayes.read_par."
        )
    if timing.spin_epoch_mjd is None:
        raise InputError(
            f"{pulsar.label}: there is no PEPOCH, so the phase is undefined. Add the epoch of F0."
        )
    for term in timing.unsupported_terms:
        raise InputError(
            f"{place(pulsar.label, term.line)}: {quoted(' '.join([term.key, *term.fields]))} affects the phase, and "
            "cwbayes cannot honour it. Refit without the term, or delete the line if it is negligible."
        )
    if units is not None and units.upper() not in ("TDB", "TCB"):
        raise InputError(f"Unknown time units {quoted(units)}. Give TDB or TCB.")
    units = timing.units or units
    if units is None:
        raise InputError(
            f"{pulsar.label}: there is neither UNITS nor EPHVER, so the time scale is ambiguous. Give --units TDB "
            "for a file from TEMPO or PINT, or --units TCB for one from TEMPO2, or add a UNITS line."
        )
    named = (ephemeris or timing.ephemeris or DEFAULT_EPHEMERIS).upper()
    where = place(pulsar.label, None if ephemeris else timing.ephemeris_line)
    chosen = available_ephemeris(named, float(timing.spin[0]), where)
    if not (ephemeris or timing.ephemeris):
        warn(
            f"{pulsar.label}: there is no EPHEM, so {DEFAULT_EPHEMERIS} is used. For another, add one or give --ephem."
        )
    return chosen, units.upper()
