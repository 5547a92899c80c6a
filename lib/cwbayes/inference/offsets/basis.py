"""The phase that each offset adds to the signal.

A signal whose timing differs from the heterodyne's is y(t) exp(+2πi × 2 [N(t) - N_het(t)]), with N in rotations. That
difference is linear in the spin terms of Eq. 4 and in a glitch's phase. For the position and the orbit it is
linearised, and a window too wide for that is refused.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal

import erfa
import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError
from cwbayes.inference.offsets.windows import (
    ORBIT,
    POSITION,
    SPIN,
    Window,
    glitch_epochs_mjd,
)
from cwbayes.inference.sky_shifts.samples import detector_positions_s
from cwbayes.model.clock import mjd_to_gps
from cwbayes.model.constants import DAY_S
from cwbayes.model.detectors import Detector
from cwbayes.model.pulsar import Pulsar
from cwbayes.timing.delays import direction
from cwbayes.timing.pint_terms import PintTerms

_RADIANS = {"RAJ": erfa.DS2R, "DECJ": erfa.DAS2R, "ELONG": erfa.DD2R, "ELAT": erfa.DD2R}
_TO_ECLIPTIC = erfa.rx(erfa.obl06(erfa.DJ00, 0.0), np.eye(3))
_STEP = 0.01  # of a window's reach, for the slope
_MOST_CURVATURE = (
    0.02  # r.m.s. cycles at the window's edge; that costs under 1% of the signal
)
_NEGLIGIBLE = 1e-3  # cycles; an orbit that adds less to the spin terms is not worth loading PINT for


def _towards(pulsar: Pulsar, key: str, offset: float) -> Array:
    """The unit vector to the pulsar, with one coordinate moved."""
    frame = _TO_ECLIPTIC if key in ("ELONG", "ELAT") else np.eye(3)
    angles = list(erfa.c2s(frame @ erfa.s2c(pulsar.ra_rad, pulsar.dec_rad)))
    angles[key in ("DECJ", "ELAT")] += offset * _RADIANS[key]
    return frame.T @ erfa.s2c(*angles)


def _with_orbit_moved(pulsar: Pulsar, key: str, offset: float) -> Pulsar:
    """The par reader may have turned T0 into TASC, or PB into FB0."""
    terms = {
        term.key: term for term in (pulsar.timing.pint_terms if pulsar.timing else ())
    }
    if key == "T0" and key not in terms:
        key = "TASC"
    if key == "PB" and key not in terms and "FB0" in terms:
        frequency_hz = float(terms["FB0"].fields[0])
        key, offset = (
            "FB0",
            -(frequency_hz**2) * offset * DAY_S / (1 + frequency_hz * offset * DAY_S),
        )
    if key not in terms or pulsar.timing is None:
        known = ", ".join(name for name in ORBIT if name in terms)
        advice = f"Its orbit has {known}." if known else "It has no orbit."
        raise InputError(f"{pulsar.label}: there is no {key} to vary. {advice}")
    moved = terms[key]._replace(
        fields=(str(Decimal(terms[key].fields[0]) + Decimal(offset)),)
    )
    changed = tuple(
        moved if term.key == key else term for term in pulsar.timing.pint_terms
    )
    return replace(pulsar, timing=replace(pulsar.timing, pint_terms=changed))


class _Arrivals:
    """When the signal that reaches a detector at these times left the pulsar (Eq. 5), to a few milliseconds."""

    def __init__(
        self, pulsar: Pulsar, detector: Detector, times_gps: Array, spin_reach_hz: float
    ) -> None:
        self.pulsar, timing = pulsar, pulsar.timing
        self.detector_s = detector_positions_s(detector, times_gps).T
        towards = (
            direction(pulsar, timing, times_gps)
            if timing
            else _towards(pulsar, "RAJ", 0.0)
        )
        self.barycentric_s = times_gps + np.sum(
            self.detector_s * towards, axis=1
        )  # counted as GPS time is
        if timing and timing.units == "TCB":
            self.barycentric_s += erfa.ELB * (
                self.barycentric_s - mjd_to_gps(erfa.DJM77)
            )
        sizes_s = [
            float(term.fields[0])
            for term in (timing.pint_terms if timing else ())
            if term.key == "A1"
        ]
        self.emitted_s = self.barycentric_s
        if 2 * spin_reach_hz * sum(sizes_s) > _NEGLIGIBLE:
            self.emitted_s = self.barycentric_s + self._binary_s(pulsar)

    def _binary_s(self, pulsar: Pulsar) -> Array:
        assert pulsar.timing
        mjd = (self.barycentric_s.astype(np.longdouble) - mjd_to_gps(0)) / DAY_S
        return PintTerms(pulsar, pulsar.timing).evaluate(mjd, self.detector_s)[0]

    def delay_s(self, key: str, offset: float) -> Array:
        """The part of the delay that depends on this key."""
        if key in POSITION:
            return self.detector_s @ _towards(self.pulsar, key, offset)
        return self._binary_s(_with_orbit_moved(self.pulsar, key, offset))


def _linearised(
    delay_s: Callable[[str, float], Array], window: Window, spin_hz: Array
) -> Array:
    """Rotations per unit of the offset."""
    centre, near, edge = (
        delay_s(window.key, share * window.reach) for share in (0.0, _STEP, 1.0)
    )
    slope = (near - centre) / _STEP
    curvature = 2 * float(np.std(spin_hz * (edge - centre - slope)))
    if curvature > _MOST_CURVATURE:
        raise InputError(
            f"The window in {window.key} is too wide: at its edge the phase is {curvature:.2g} cycles from linear in "
            f"the offset. Make it at least {math.sqrt(curvature / _MOST_CURVATURE):.2g} times narrower."
        )
    return spin_hz * slope / window.reach


def phase_basis(
    windows: Sequence[Window],
    pulsar: Pulsar,
    detector: Detector,
    times_gps: Array,
    epoch_gps: float,
) -> tuple[Array, Array]:
    """The signal's cycles per unit of each offset, and their rates per second: two arrays of (windows, times)."""
    span_s = float(np.abs(times_gps - epoch_gps).max())
    spin_reach_hz = sum(
        w.reach * span_s ** SPIN.index(w.key) for w in windows if w.key in SPIN
    )
    arrivals = _Arrivals(
        pulsar, detector, np.r_[times_gps, times_gps + 1], spin_reach_hz
    )
    elapsed_s, rows = arrivals.emitted_s - epoch_gps, []
    for window in windows:
        if window.key in SPIN:
            power = SPIN.index(window.key) + 1
            rows.append(elapsed_s**power / math.factorial(power))
        elif window.is_glitch:
            is_after = arrivals.emitted_s[: len(times_gps)] > mjd_to_gps(
                glitch_epochs_mjd(pulsar)[window.key]
            )
            rows.append(np.tile(is_after, 2).astype(float))
        elif pulsar.f0_hz is None:
            raise InputError(
                f"{pulsar.label}: varying {window.key} needs the spin frequency. Give F0."
            )
        else:
            rows.append(
                _linearised(
                    arrivals.delay_s,
                    window,
                    pulsar.f0_hz + pulsar.f1_hz_per_s * elapsed_s,
                )
            )
    now, a_second_later = np.split(2 * np.array(rows), 2, axis=1)
    return now, a_second_later - now
