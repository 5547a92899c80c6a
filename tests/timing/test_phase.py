"""The delays and the rotational phase, against LALSuite and exact arithmetic."""

import json
import math
from fractions import Fraction

import lal
import lalpulsar
import numpy as np
import pytest

import cwbayes
from cwbayes.timing.delays import roemer_delay_s
from cwbayes.timing.spin import spin_cycles
from cwbayes.timing.track import PhaseTrack
from support import PAR, START_GPS, ephemeris_file, par_with


def test_every_real_par_file_matches_the_reference(shared, cli):
    reference = json.loads((shared / "reference/phase.json").read_text())
    assert reference.keys() == {path.name for path in (shared / "data/par").iterdir()}
    times = shared / "reference/phase_times.txt"
    for name, expected in reference.items():
        files = ("--par", shared / "data/par" / name, "--times", times)
        result = cli("phase", *files, "--detector", "H1", "--ephem", "DE421")
        header, *rows = result.out.splitlines()
        assert header == "gps,roemer_s,shapiro_s,einstein_s,rotation_cycles"

        cycles = np.loadtxt(rows, delimiter=",")[:, 4]
        phasors = np.exp(2j * np.pi * (cycles - expected["rotation_cycles"]))
        error_cycles = np.abs(np.angle(phasors / phasors.mean())).max() / (2 * np.pi)
        assert error_cycles < max(2e-6 * expected["f0_hz"], 1e-4), name


@pytest.fixture(scope="module")
def ephemeris():
    return lalpulsar.InitBarycenter(
        str(ephemeris_file("earth")), str(ephemeris_file("sun"))
    )


@pytest.mark.parametrize("detector", ["H1", "V1", "K1"])
def test_each_delay_matches_lalsuite(ephemeris, detector):
    pulsar = cwbayes.parse_par(PAR)
    times = np.round(np.linspace(7e8, 1.4e9, 12))
    ours = cwbayes.PhaseModel(pulsar, detector).delays(times)
    for i, time in enumerate(times):
        earth = lalpulsar.EarthState()
        lalpulsar.BarycenterEarth(earth, time, ephemeris)

        given = lalpulsar.BarycenterInput()
        given.tgps = lal.LIGOTimeGPS(time)
        given.alpha = pulsar.ra_rad
        given.delta = pulsar.dec_rad
        given.dInv = 0
        given.site = lal.cached_detector_by_prefix[detector]
        given.site.location = given.site.location / lal.C_SI
        emission = lalpulsar.EmissionTime()
        lalpulsar.Barycenter(emission, given, earth)

        roemer_s = emission.roemer + emission.erot
        assert ours.roemer_s[i] == pytest.approx(roemer_s, abs=3e-6)
        # LALSuite's Einstein delay is geocentric, and from a shorter series.
        assert ours.einstein_s[i] == pytest.approx(earth.einstein, abs=5e-6)
        assert ours.shapiro_s[i] == pytest.approx(-emission.shapiro, abs=1e-7)


def test_the_parallax_term_needs_the_square_that_the_paper_omits():
    position_s = np.array([[300.0, -390.0, 40.0]])
    towards = np.array([[0.6, 0.0, 0.8]])
    parallax_mas = 1e4
    distance_s = 499.004783836 / math.radians(parallax_mas / 3.6e6)
    exact_s = distance_s - np.linalg.norm(distance_s * towards - position_s)
    assert abs(exact_s - np.vdot(position_s, towards)) > 5e-3
    assert roemer_delay_s(position_s, towards, parallax_mas) == pytest.approx(
        exact_s, abs=1e-6
    )


def test_the_taylor_series_keeps_its_fraction_over_forty_years():
    spin = [
        Fraction("716.35556432198765432"),
        Fraction("-1.2345e-14"),
        Fraction("3e-26"),
        Fraction("1e-36"),
    ]
    reference = Fraction("1262304000.184")
    offsets = np.array([0.0, 0.123456, 5e5])
    exact = [
        sum(
            f * (reference + Fraction(x)) ** (n + 1) / math.factorial(n + 1)
            for n, f in enumerate(spin)
        )
        for x in offsets
    ]
    assert spin_cycles(spin, reference, offsets) % 1 == pytest.approx(
        [float(cycles % 1) for cycles in exact], abs=2e-7
    )


def test_the_interpolated_track_follows_a_tight_binary():
    text = par_with(F0=700, BINARY="BT", PB=0.05, A1=0.3, ECC=0.1, T0=57277, OM=30)
    model = cwbayes.PhaseModel(cwbayes.parse_par(text), "H1")
    interpolated = PhaseTrack(model).cycles(START_GPS + 3, 5000, 4)[::37]
    exact = 2 * model.rotation_cycles(START_GPS + 3 + np.arange(20000)[::37] / 4)
    assert np.abs((interpolated - exact + 0.5) % 1 - 0.5).max() < 1e-5


@pytest.mark.parametrize("time", [6e8, 2e9, np.nan])
def test_a_time_outside_the_ephemeris_is_refused(time):
    with pytest.raises(cwbayes.InputError, match="outside the DE421 ephemeris"):
        cwbayes.PhaseModel(cwbayes.parse_par(PAR), "H1").rotation_cycles(
            [START_GPS, time]
        )
