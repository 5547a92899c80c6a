import numpy as np
import pytest
from scipy import integrate, special

import cwbayes
from cwbayes.compendium import measures, peers
from cwbayes.inference import plain


def test_dependence_of_known_distributions():
    x = y = np.linspace(-8, 8, 401)
    line = measures.dependence(
        x, y, np.exp(-((x[:, None] + 0.6 * y) ** 2) / (2 * 0.64) - y**2 / 2)
    )
    assert line == pytest.approx((-0.6, 0, 0.36), abs=1e-6)
    vee = measures.dependence(
        x, y, np.exp(-((x[:, None] + abs(y)) ** 2) / 2 - y**2 / 2)
    )
    share = (1 - 2 / np.pi) / (2 - 2 / np.pi)  # the variance of |y| is 1 - 2/π
    assert vee == pytest.approx((0, -np.sqrt(share), share), abs=1e-3)


def test_a_sinusoidal_delay_leaves_a_bessel_function_and_a_drift_a_sinc():
    time = np.linspace(0, 1, 2001)
    assert measures.amplitude_lost(
        1e-3 * np.sin(2 * np.pi * time), 200
    ) == pytest.approx(1 - special.j0(0.4 * np.pi), abs=1e-5)
    assert measures.amplitude_lost(time, 2, steps=500) == pytest.approx(
        1 - np.sinc(0.5)
    )


def test_the_grazing_delay_is_the_integral_along_the_ray():
    """Twice the potential along each ray, out to a common distance. The body is at the origin."""
    towards = integrate.quad(lambda z: 2 / np.hypot(z, 1), -1e3, 1e3, points=[0])[
        0
    ] + 2 * np.log(1e9 / 1e3)
    away = 2 * np.log(1e9 / 1e3)
    assert measures.grazing_delay_s(1.0, 1.0, 1e3) == pytest.approx(
        towards - away, rel=1e-6
    )


def test_the_peers_chunks_find_a_step_and_leave_steady_noise_whole():
    values = np.random.default_rng(1).standard_normal(4000).view(complex)
    assert peers.peer_chunks(values).tolist() == [[0, 2000]]
    values[700:] *= 4
    ends = peers.peer_chunks(values)[:, 1]
    assert (
        np.abs(ends - 700).min() <= 3 and len(ends) <= 3
    )  # the rule allows itself a rare false split


def test_with_the_peers_chunks_injection_8_has_their_bayes_factor(shared):
    folder = shared / "data/o1"
    data = [
        cwbayes.read_heterodyned(folder / f"fine-{name}-PULSAR08.txt.gz", detector=name)
        for name in ("H1", "L1")
    ]
    posterior = peers.posterior_with_peer_chunks(
        data, cwbayes.read_par(folder / "PULSAR08.par"), 1e-23
    )
    assert 451.9 <= posterior.ln_evidence <= 452.8  # LALSuite's and CWInPy's


def test_a_network_of_unequal_detectors_matches_the_plain_product():
    pulsar, options = (
        cwbayes.Pulsar("any", 1.0, 0.4),
        {"duration_s": 86400, "bin_s": 1440},
    )
    data = [
        cwbayes.simulate(pulsar, site, sigma=s, seed=s, **options)
        for site, s in (("H1", 1), ("L1", 3))
    ]
    middles = (np.arange(16) + 0.5) / 16
    axes = (
        np.linspace(0, 10, 81),
        2 * middles - 1,
        np.pi / 2 * middles[::2],
        2 * np.pi * middles,
    )
    ln_l = plain.ln_likelihood_grid(data, pulsar, axes)
    expected = plain.upper_limit(axes[0], np.exp(ln_l - ln_l.max()).sum(axis=(1, 2, 3)))
    assert cwbayes.infer(data, pulsar).upper_limit() == pytest.approx(
        expected, rel=0.005
    )
