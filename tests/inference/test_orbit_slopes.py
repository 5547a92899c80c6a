"""The phase of an offset in the orbit, by a spline and with PINT at every sample."""

import math

import numpy as np
import pytest

import cwbayes
from cwbayes.inference.modulations.timing import orbit as timing_orbit
from cwbayes.inference.modulations.timing.phase import phase_basis
from cwbayes.inference.modulations.timing.windows import Window
from drifting import star
from support import START_GPS


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("period_days", "eccentricity"),
    [(1.0, 0.7), (0.1, 1e-4), (300.0, 0.3)],
)
def test_the_spline_agrees_with_pint(period_days, eccentricity, monkeypatch):
    pulsar = star(
        BINARY="BT", PB=period_days, ECC=eccentricity, A1=2.0, T0=57270.1, OM=80.0
    )
    widths = {"A1": 1e-5, "ECC": 1e-6, "OM": 1e-4}
    widths |= {"PB": 1e-6 * period_days**2, "T0": 1e-6 * period_days}
    windows = [Window(key, width) for key, width in widths.items()]
    times_gps = START_GPS + 60.0 * np.r_[0:500, 2000:2800]
    arguments = windows, None, pulsar, cwbayes.get_detector("H1"), times_gps, START_GPS
    assert timing_orbit._knot_count(pulsar, np.ptp(times_gps)) < len(times_gps)
    by_spline = phase_basis(*arguments)

    monkeypatch.setattr(timing_orbit, "_FEWEST_KNOTS", math.inf)
    rotations, rates_hz = phase_basis(*arguments)
    scales = np.abs(rotations).max(axis=1, keepdims=True)
    assert (np.abs(by_spline[0] - rotations) < 1e-3 * scales).all()
    # The rates give the phase's sweep within a bin.
    assert (60 * np.abs(by_spline[1] - rates_hz) < 1e-2 * scales).all()
