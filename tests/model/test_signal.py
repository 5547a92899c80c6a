"""The waveform, and what its amplitude says about the star."""

import lal
import numpy as np
import pytest
from astropy import constants, units
from hypothesis import given
from hypothesis import strategies as st

import cwbayes
from cwbayes.model.waveform import strain_waveform
from support import START_GPS

PULSAR = cwbayes.Pulsar(
    "p", 1.3, -0.6, f0_hz=29.66, f1_hz_per_s=-3.7e-10, distance_kpc=2.0
)
TIMES = START_GPS + 3600.0 * np.arange(24)


def test_strain_is_the_sum_of_the_two_polarisations():
    signal = cwbayes.Signal(2.0, 0.3, 0.5, 1.1)
    phase = np.linspace(0, 40, 24)
    response = lal.cached_detector_by_prefix["L1"].response
    patterns = [
        lal.ComputeDetAMResponse(
            response, 1.3, -0.6, 0.5, lal.GreenwichMeanSiderealTime(t)
        )
        for t in TIMES
    ]
    f_plus, f_cross = np.transpose(patterns)
    plus = f_plus * (1 + 0.3**2) * np.cos(phase + 1.1)
    cross = 2 * f_cross * 0.3 * np.sin(phase + 1.1)

    envelope = cwbayes.signal_model(signal, "L1", PULSAR, TIMES)
    assert strain_waveform(envelope, phase) == pytest.approx(plus + cross, abs=1e-5)


@given(st.floats(-1, 1), st.floats(-10, 10), st.floats(-10, 10))
def test_canonical_angles_give_the_same_signal(cosiota, psi, phi0):
    signal = cwbayes.Signal(1.0, cosiota, psi, phi0)
    canonical = signal.canonical()
    assert abs(canonical.psi) <= np.pi / 4 + 1e-12 and 0 <= canonical.phi0 <= 2 * np.pi
    models = [
        cwbayes.signal_model(one, "H1", PULSAR, TIMES) for one in (signal, canonical)
    ]
    assert models[0] == pytest.approx(models[1], abs=1e-12)


def test_ellipticity_inverts_the_quadrupole_formula():
    inertia = 1e38 * units.kg * units.m**2
    ellipticity = 1e-5
    factor = 16 * np.pi**2 * constants.G / constants.c**4
    h0 = factor * inertia * (29.66 * units.Hz) ** 2 * ellipticity / (2 * units.kpc)
    assert cwbayes.ellipticity(float(h0.decompose()), PULSAR) == pytest.approx(
        ellipticity, rel=1e-6
    )


def test_at_the_spin_down_limit_the_waves_carry_all_the_lost_energy():
    ellipticity = cwbayes.ellipticity(cwbayes.spin_down_limit(PULSAR), PULSAR)
    omega = 2 * np.pi * 29.66
    factor = 32 * constants.G.value / (5 * constants.c.value**5)
    radiated_w = factor * (1e38 * ellipticity) ** 2 * omega**6
    assert radiated_w == pytest.approx(1e38 * omega * 2 * np.pi * 3.7e-10, rel=1e-6)


def test_a_limit_on_the_star_needs_a_distance():
    with pytest.raises(cwbayes.InputError, match="distance"):
        cwbayes.ellipticity(1e-25, cwbayes.Pulsar("p", 0, 0, f0_hz=30))
