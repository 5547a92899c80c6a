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
from cwbayes.model.pulsar import Pulsar, TimingSolution, as_pulsar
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

# LALSuite's default, with which the hardware injections were made.
DEFAULT_EPHEMERIS = "DE405"

# IAU 2006 Resolution B3 relates the two barycentric time scales:
# TDB = TCB - L_B (TCB - T0) + TDB0.
_L_B = Fraction("1.550519768e-8")
_T0_S = Fraction("43144.0003725") * DAY_S  # since MJD 0
_TDB0_S = Fraction("-6.55e-5")

# The phase is exact at reference times this far apart, and is continued from them in
# floats. Over this span a float64 holds a kilohertz phase to 10⁻⁷ cycles.
_REFERENCE_STEP_S = 2**19

# Times are evaluated in blocks, to bound the memory used.
_TIMES_PER_BLOCK = 2**16


class Delays(NamedTuple):
    """The four terms of Eq. 5 in seconds, each to be added to the detector's time."""

    roemer_s: Array
    shapiro_s: Array
    einstein_s: Array
    binary_s: Array


class PhaseModel:
    """The rotational phase of one pulsar, as it arrives at one detector.

    The model converts a detector's time to the pulsar's with the delays of Eq. 5, and
    then evaluates the Taylor series of Eq. 4. Any orbit, glitches and timing noise in
    the par file are included.

    Parameters
    ----------
    pulsar : Pulsar
        A pulsar with a timing solution, from `read_par` or `parse_par`.
    detector : str or Detector
        The detector, or a name that `get_detector` knows.
    ephemeris : str or None, default None
        A JPL solar-system ephemeris, such as "DE421", to use in place of the par file's
        ``EPHEM``. If neither names one, DE405 is used with a warning. An ephemeris that
        cwbayes lacks is replaced by the nearest one, with a warning, provided that this
        costs under 1% of the signal. The attribute holds the ephemeris that is used.
    units : str or None, default None
        The time scale, "TDB" or "TCB", of a par file that does not state its own. The
        attribute holds the time scale that is used.

    Raises
    ------
    InputError
        If the timing solution does not fix the phase: it lacks an epoch or a time
        scale, has a term that cwbayes cannot honour, or needs an ephemeris that has no
        substitute.

    Examples
    --------
    >>> import cwbayes
    >>> pulsar = cwbayes.read_par("examples/example.par")
    >>> model = cwbayes.PhaseModel(pulsar, "H1")
    >>> model.ephemeris, model.units
    ('DE421', 'TDB')
    """

    def __init__(
        self,
        pulsar: Pulsar,
        detector: str | Detector,
        *,
        ephemeris: str | None = None,
        units: str | None = None,
    ) -> None:
        self.pulsar = pulsar
        self.detector = get_detector(detector)
        self.ephemeris, self.units = check_timing(pulsar, ephemeris, units)

        timing = pulsar.timing
        assert timing and timing.spin_epoch_mjd
        self._timing = timing
        self._epoch_mjd = timing.spin_epoch_mjd
        # The seconds of the par file's time scale that pass in one second of TDB.
        self._clock_rate = 1 / (1 - _L_B) if self.units == "TCB" else Fraction(1)
        self._pint = PintTerms(pulsar, timing) if timing.pint_terms else None

    def delays(self, times_gps: ArrayLike) -> Delays:
        """Compute the four delays of Eq. 5, which are added to the detector's time.

        Parameters
        ----------
        times_gps : array_like
            The times at the detector, in GPS seconds, between the years 2000 and 2040.

        Returns
        -------
        Delays
            A named tuple of four arrays in seconds, in the shape of ``times_gps``.

            - ``roemer_s`` is the travel time from the detector to the solar system's
              barycentre (Eq. 6).
            - ``shapiro_s`` corrects for the curvature of spacetime near the Sun.
            - ``einstein_s`` corrects for the rate of a clock on the Earth. It is
              TDB - TT, whatever the par file's time scale.
            - ``binary_s`` corrects for the pulsar's own orbit, if it has one.

        Raises
        ------
        InputError
            If a time is outside the ephemeris.

        Examples
        --------
        >>> import cwbayes
        >>> pulsar = cwbayes.read_par("examples/example.par")
        >>> delays = cwbayes.PhaseModel(pulsar, "H1").delays([1126051200])
        >>> print(f"{delays.roemer_s[0]:.3f} s, {delays.einstein_s[0] * 1e3:.2f} ms")
        25.317 s, -1.52 ms
        """
        delays, _ = delays_and_cycles(self, times_gps)
        return delays

    def rotation_cycles(self, times_gps: ArrayLike) -> Array:
        """Compute the pulsar's rotational phase, as it arrives at the detector.

        The signal is at twice the rotation frequency, so its phase φ(t) of Eq. 10 is 4π
        times the result.

        Parameters
        ----------
        times_gps : array_like
            The times at the detector, in GPS seconds, between the years 2000 and 2040.

        Returns
        -------
        numpy.ndarray
            The number of rotations since the par file's ``PEPOCH``, modulo 1, in the
            shape of ``times_gps``.

        Raises
        ------
        InputError
            If a time is outside the ephemeris.

        Examples
        --------
        This pulsar turns 45.68 times a second:

        >>> import cwbayes
        >>> pulsar = cwbayes.read_par("examples/example.par")
        >>> model = cwbayes.PhaseModel(pulsar, "H1")
        >>> print(model.rotation_cycles([1126051200, 1126051201]).round(3))
        [0.453 0.135]
        """
        _, cycles = delays_and_cycles(self, times_gps)
        return cycles

    def _evaluate(
        self, solar_system: Geometry, references_gps: Array
    ) -> tuple[Delays, Array]:
        """Return the delays and the rotations at the times of ``solar_system``.

        ``references_gps`` gives each time a whole GPS second nearby, at which the phase
        is computed exactly. The rotations lack a whole number that depends only on that
        reference time.
        """
        timing = self._timing
        towards = direction(self.pulsar, timing, solar_system.times_gps)
        roemer_s = roemer_delay_s(solar_system.detector_s, towards, timing.parallax_mas)
        shapiro_s = shapiro_delay_s(solar_system, towards, timing.planet_shapiro)
        einstein_s = solar_system.einstein_s

        # Each time at the barycentre is an exact reference plus a small offset.
        distinct_gps, reference_index = np.unique(references_gps, return_inverse=True)
        references_s = [self._seconds_since_epoch(int(gps)) for gps in distinct_gps]
        at_detector_s = solar_system.times_gps - references_gps
        at_barycentre_s = at_detector_s + roemer_s + shapiro_s + einstein_s
        offsets_s = at_barycentre_s * float(self._clock_rate)

        if self._pint:
            mjd = self._barycentric_mjd(references_s, reference_index, offsets_s)
            binary_s, cycles = self._pint.evaluate(mjd, solar_system.detector_s)
        else:
            binary_s = np.zeros(len(offsets_s))
            cycles = np.zeros(len(offsets_s))

        at_pulsar_s = offsets_s + binary_s
        for index, reference_s in enumerate(references_s):
            nearby = reference_index == index
            cycles[nearby] += spin_cycles(timing.spin, reference_s, at_pulsar_s[nearby])
        return Delays(roemer_s, shapiro_s, einstein_s, binary_s), cycles

    def _barycentric_mjd(
        self, references_s: list[Fraction], reference_index: Array, offsets_s: Array
    ) -> Array:
        """Return each reference plus its offset as a long-double MJD, for PINT.

        Whole days are added last, so that the fraction of a day keeps its digits.
        """
        references_mjd = [self._epoch_mjd + seconds / DAY_S for seconds in references_s]
        split_mjd = np.array([divmod(mjd, 1) for mjd in references_mjd], dtype=float)
        whole_days, day_fractions = split_mjd[reference_index].T
        return whole_days.astype(np.longdouble) + (day_fractions + offsets_s / DAY_S)

    def _seconds_since_epoch(self, time_gps: int) -> Fraction:
        """Return T - T0 of Eq. 4 in the par file's time scale, before any delay."""
        tt_minus_gps_s = Fraction(str(TT_MINUS_GPS_S))
        since_mjd_zero_s = GPS_EPOCH_MJD * DAY_S + time_gps + tt_minus_gps_s
        if self.units == "TCB":
            tdb_elapsed_s = since_mjd_zero_s - _TDB0_S - _T0_S
            since_mjd_zero_s = _T0_S + tdb_elapsed_s * self._clock_rate
        return since_mjd_zero_s - self._epoch_mjd * DAY_S


def delays_and_cycles(model: PhaseModel, times_gps: ArrayLike) -> tuple[Delays, Array]:
    """Return a model's `delays` and its `rotation_cycles`, for the cost of one."""
    times = np.asarray(times_gps, dtype=float)
    flat_gps = times.ravel()
    delays_s = np.empty((len(Delays._fields), times.size))
    cycles = np.empty(times.size)

    for start in range(0, times.size, _TIMES_PER_BLOCK):
        block = slice(start, start + _TIMES_PER_BLOCK)
        solar_system = geometry(model.detector, model.ephemeris, flat_gps[block])
        steps = (flat_gps[block] // _REFERENCE_STEP_S).astype(np.int64)
        references_gps = steps * _REFERENCE_STEP_S
        delays, rotations = model._evaluate(solar_system, references_gps)
        delays_s[:, block] = delays
        cycles[block] = rotations % 1

    delays_s = delays_s.reshape(len(delays_s), *times.shape)
    # Indexing by () turns the result for a single time into a plain number.
    return Delays(*delays_s), cycles.reshape(times.shape)[()]


def check_timing(
    pulsar: Pulsar, ephemeris: str | None, units: str | None
) -> tuple[str, str]:
    """Refuse a timing solution that does not fix the phase.

    Return the ephemeris and the time scale to use. The arguments are `PhaseModel`'s.
    """
    timing = _complete_solution(as_pulsar(pulsar))
    time_scale = _time_scale(pulsar.label, timing.units, units)

    requested = ephemeris or timing.ephemeris
    line = None if ephemeris else timing.ephemeris_line
    chosen = available_ephemeris(
        (requested or DEFAULT_EPHEMERIS).upper(),
        f0_hz=float(timing.spin[0]),
        where=place(pulsar.label, line),
    )
    if not requested:
        warn(
            f"{pulsar.label}: there is no EPHEM, so {DEFAULT_EPHEMERIS} is used. "
            "For another, add one or give --ephem."
        )
    return chosen, time_scale


def _complete_solution(pulsar: Pulsar) -> TimingSolution:
    """Return the timing solution, provided it has an epoch and no unsupported term."""
    timing = pulsar.timing
    if timing is None:
        raise InputError(
            f"{pulsar.label} has no timing solution. Read one with cwbayes.read_par."
        )
    if timing.spin_epoch_mjd is None:
        raise InputError(
            f"{pulsar.label}: there is no PEPOCH, so the phase is undefined. "
            "Add the epoch of F0."
        )
    if timing.unsupported_terms:
        term = timing.unsupported_terms[0]
        raise InputError(
            f"{place(pulsar.label, term.line)}: {quoted(term.text)} affects the phase, "
            "and cwbayes cannot honour it. Refit without the term, or delete the line "
            "if it is negligible."
        )
    return timing


def _time_scale(label: str, from_file: str | None, from_user: str | None) -> str:
    """Return the par file's time scale, or else the user's."""
    if from_user is not None and from_user.upper() not in ("TDB", "TCB"):
        raise InputError(f"Unknown time units {quoted(from_user)}. Give TDB or TCB.")

    time_scale = from_file or from_user
    if time_scale is None:
        raise InputError(
            f"{label}: there is neither UNITS nor EPHVER, so the time scale is "
            "ambiguous. Give --units TDB for a file from TEMPO or PINT, or --units TCB "
            "for one from TEMPO2, or add a UNITS line."
        )
    return time_scale.upper()
