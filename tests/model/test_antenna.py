"""Antenna patterns and sidereal time, against LALSuite, ERFA and closed forms."""

import erfa
import lal
import numpy as np
import pytest

import cwbayes
from cwbayes.model.clock import GPS_EPOCH_JD, sidereal_angle_rad, utc_days


@pytest.mark.parametrize("name", ["H1", "H2", "L1", "G1", "V1", "K1"])
def test_antenna_patterns_match_lalsuite(name):
    rng = np.random.default_rng(1)
    site = lal.cached_detector_by_prefix[name]
    for dec in [-np.pi / 2, 0.0, np.pi / 2, *rng.uniform(-1.5, 1.5, 20)]:
        ra = rng.uniform(0, 2 * np.pi)
        psi = rng.uniform(-np.pi, np.pi)
        time = rng.uniform(6.4e8, 1.8e9)
        expected = lal.ComputeDetAMResponse(
            site.response, ra, dec, psi, lal.GreenwichMeanSiderealTime(time)
        )
        found = cwbayes.antenna_pattern(name, cwbayes.Pulsar("p", ra, dec), time, psi)
        assert found == pytest.approx(expected, abs=1e-5)
    assert cwbayes.get_detector(name).position_m == pytest.approx(
        site.location, abs=0.1
    )


def test_custom_detector_at_the_pole_has_the_textbook_pattern():
    detector = cwbayes.Detector("X1", np.pi / 2, 0.0, 0.0, -np.pi / 2)
    times = 1e9 + np.arange(240) * 86164.0905 / 240
    f_plus, f_cross = cwbayes.antenna_pattern(
        detector, cwbayes.Pulsar("p", 1.0, 0.4), times
    )
    assert np.mean(f_plus**2) == pytest.approx((1 + np.sin(0.4) ** 2) ** 2 / 8)
    assert np.mean(f_cross**2) == pytest.approx(np.sin(0.4) ** 2 / 2)


def test_sidereal_time_matches_erfa_across_leap_seconds():
    times = np.append(np.linspace(6.3e8, 1.9e9, 50), [1167264016, 1167264019])
    difference = sidereal_angle_rad(times) - erfa.gmst82(GPS_EPOCH_JD, utc_days(times))
    assert np.abs(np.sin(difference)).max() < 1e-8
    leaps = [lal.GPSLeapSeconds(int(time)) for time in times]
    assert times - utc_days(times) * 86400 == pytest.approx(leaps, abs=1e-4)


def test_unknown_detector_lists_the_known_ones():
    with pytest.raises(cwbayes.InputError, match="H1, H2, L1, G1, V1, K1"):
        cwbayes.get_detector("X9")
