"""The marginal of h0, the limit and the evidence, against brute force."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special

import brute_force as brute
import cwbayes
from cwbayes.inference import plain
from cwbayes.inference.posterior import problem_of, solution_of
from cwbayes.inference.quadrature import is_thin
from cwbayes.inference.quadrature.amplitude import integrate as integrate_h0
from cwbayes.inference.quadrature.integrand import build_integrand
from cwbayes.inference.quadrature.panels import Panels
from cwbayes.inference.quadrature.special import quick_exp, scaled_bessel_i0
from cwbayes.inference.quadrature.surface import FULL_SUM, SERIES
from observations import observe

LIKELIHOODS = ("gaussian", "student-t")
CHUNK = 360  # few chunks keep the brute force quick


def whole_prior(h0_max, counts=(48, 48, 16, 40)):
    """A grid's axes in h0, cos ι, ψ and φ0, and weights that average the angles."""
    h0 = np.linspace(0, h0_max, counts[0])
    cosiota, cosiota_weights = np.polynomial.legendre.leggauss(counts[1])
    psi = brute.midpoints(-np.pi / 4, np.pi / 4, counts[2])
    phi0 = brute.midpoints(0, 2 * np.pi, counts[3])
    weights = cosiota_weights[:, None, None] / 2 / (len(psi) * len(phi0))
    return (h0, cosiota, psi, phi0), weights


@pytest.mark.parametrize("likelihood", LIKELIHOODS)
def test_the_brute_force_equals_the_papers_plain_sums(likelihood):
    data, pulsar, _ = observe(5, hours=3)
    data += observe(5, hours=2, detector="L1", sigma=2, seed=1)[0]
    axes = (
        np.array([0, 0.5, 2]),
        np.array([-1, 0.2]),
        np.array([-0.5, 0.3]),
        np.array([0.4, 4]),
    )
    ln_l = plain.ln_likelihood_grid(data, pulsar, axes, likelihood)
    ln_ratio = brute.ln_likelihood_ratio(data, pulsar, likelihood, *np.ix_(*axes))
    assert ln_ratio == pytest.approx(ln_l - ln_l[0], abs=1e-8)


def test_student_t_is_the_gaussian_integrated_over_sigma():
    values = np.random.default_rng(0).normal(size=12).view(complex)

    def marginal(model):
        def density(sigma):
            return np.exp(plain.ln_gaussian(values, model, np.full(6, sigma))) / sigma

        return np.log(integrate.quad(density, 0.05, 100, points=[1, 3], epsabs=0)[0])

    ln_t = [
        plain.ln_student_t(values, np.full(6, model), [(0, 6)]) for model in (0, 1 + 2j)
    ]
    assert marginal(1 + 2j) - marginal(0) == pytest.approx(ln_t[1] - ln_t[0])


def test_gaussian_likelihood_is_a_normalised_density_when_sigma_varies():
    from scipy.stats import norm

    values = np.array([1 + 2j, -0.5j])
    sigmas = np.array([0.5, 3.0])
    expected = norm.logpdf([values.real, values.imag], 0, sigmas).sum()
    assert plain.ln_gaussian(values, np.zeros(2), sigmas) == pytest.approx(expected)


@pytest.mark.parametrize("likelihood", LIKELIHOODS)
@pytest.mark.parametrize(
    "case",
    [
        {"snr": 0},
        {"snr": 0, "dec": np.pi / 2, "sigma": 1e-26},
        {"snr": 0, "dec": 0.0, "detector": "V1"},
        {"snr": 4, "cosiota": -0.98, "dec": -np.pi / 2},
        {"snr": 6, "cosiota": 0.0, "psi": np.pi / 4, "phi0": 0.0},
    ],
    ids=str,
)
def test_faint_signals_match_a_grid_over_the_whole_prior(case, likelihood):
    data, pulsar, _ = observe(**case)
    h0_max = 3.2 * case.get("sigma", 1)
    posterior = cwbayes.infer(
        data, pulsar, likelihood=likelihood, chunk=CHUNK, h0_max=h0_max
    )
    axes, weights = whole_prior(min(h0_max, 1.3 * posterior.upper_limit(0.99999)))
    grid, ln_peak = brute.grid_posterior(data, pulsar, likelihood, axes, CHUNK)
    density = (grid * weights).sum(axis=(1, 2, 3))
    assert density[-1] < 1e-4 * density.max()
    assert posterior.upper_limit() == pytest.approx(
        brute.upper_limit(axes[0], density), rel=2e-4, abs=0
    )
    evidence = np.trapezoid(density, axes[0]) / h0_max
    assert posterior.ln_bayes_factor == pytest.approx(
        ln_peak + np.log(evidence), abs=1e-3
    )
    moment = (grid * weights * axes[1][:, None, None]).sum(axis=(1, 2, 3))
    mean_cosiota = np.trapezoid(moment, axes[0]) / h0_max / evidence
    assert posterior.mean("cosiota") == pytest.approx(mean_cosiota, abs=1e-3)


@pytest.mark.parametrize("likelihood", LIKELIHOODS)
@pytest.mark.parametrize(
    "case",
    [
        {"snr": 30, "cosiota": 0.7},
        {"snr": 100, "cosiota": -1.0, "dec": 0.0},
        {"snr": 100, "cosiota": 0.0, "psi": -np.pi / 4, "phi0": 2 * np.pi},
        {"snr": 1000, "sigma": 1e-26, "dec": np.pi / 2},
        {"snr": 1000, "cosiota": 0.999, "psi": np.pi / 4, "phi0": 0.0},
        {"snr": 1000, "cosiota": 0.9, "dec": 0.0, "detector": "G1"},
        {"snr": 300, "hours": 6},
    ],
    ids=str,
)
def test_loud_signals_match_brute_force_about_the_truth(case, likelihood):
    data, pulsar, signal = observe(**case)
    posterior = cwbayes.infer(data, pulsar, likelihood=likelihood, chunk=CHUNK)
    low, high = brute.loud_upper_limit(data, pulsar, likelihood, signal, CHUNK)
    assert posterior.upper_limit() == pytest.approx(high, rel=1e-3, abs=0)
    assert posterior.interval("h0") == pytest.approx(
        (low, high), abs=0.03 * (high - low)
    )


def test_heavy_tails_of_few_samples_are_not_cut_off():
    data, pulsar, _ = observe(0, hours=24)
    sparse = [data[0].select(slice(0, None, 240))]  # one chunk of six samples
    posterior = cwbayes.infer(sparse, pulsar)
    axes, weights = whole_prior(80, (200, 48, 16, 24))
    grid, _ = brute.grid_posterior(sparse, pulsar, "student-t", axes)
    density = (grid * weights).sum(axis=(1, 2, 3))
    assert posterior.upper_limit() == pytest.approx(
        brute.upper_limit(axes[0], density), rel=1e-3
    )


@pytest.mark.parametrize("snr", [0, 8, 200])
def test_the_series_agrees_with_the_full_sum_and_the_error_estimate_holds(snr):
    data, pulsar, _ = observe(snr, hours=48)
    posterior = cwbayes.infer(data, pulsar)
    strict = build_integrand(
        problem_of(posterior).sums_at(2), True, posterior.prior, 0.0
    )
    assert solution_of(posterior).integrands[2].surface.form == SERIES
    assert strict.surface.form == FULL_SUM
    error = abs(posterior.upper_limit() / integrate_h0(strict, 1e-7).quantile(0.95) - 1)
    assert error < 3 * posterior.upper_limit_error() + 1e-6 < 1e-3


@pytest.mark.parametrize("likelihood", LIKELIHOODS)
def test_slices_and_the_orientation_grid_agree_where_one_takes_over_from_the_other(
    likelihood,
):
    data, pulsar, _ = observe(20, hours=0.5)
    posterior = cwbayes.infer(data, pulsar, likelihood=likelihood, h0_max=1e4)
    assert is_thin(solution_of(posterior).integrands[2])
    slices = integrate_h0(solution_of(posterior).integrands[2], 1e-5)
    assert posterior.upper_limit() == pytest.approx(
        slices.quantile(0.95), rel=3 * posterior.upper_limit_error()
    )
    assert posterior.upper_limit_error() < 1e-3
    assert posterior.ln_bayes_factor == pytest.approx(slices.ln_evidence, abs=1e-4)


def test_a_grid_that_fills_up_before_it_converges_says_so(monkeypatch):
    monkeypatch.setattr("cwbayes.inference.quadrature.refinement._MAX_SOLVED", 0)
    monkeypatch.setattr(
        "cwbayes.inference.quadrature.grid.first_panels",
        lambda *_: [Panels(np.array([-1, 1]) * x) for x in (1, np.pi / 4)],
    )
    data, pulsar, _ = observe(100, hours=1 / 12)
    with pytest.warns(cwbayes.CWBayesWarning, match="quadrature did not converge"):
        posterior = cwbayes.infer(data, pulsar, likelihood="gaussian")
    with pytest.warns(cwbayes.CWBayesWarning, match="marginals did not converge"):
        posterior.mean("psi")


def test_special_functions():
    for x in (0.0, 0.3, 5.0, 14.9, 15.1, 80.0, 1e6):
        assert scaled_bessel_i0(x) == pytest.approx(special.i0e(x), rel=1e-7)
    for x in (-59.0, -3.0, 0.0, 20.0):
        assert quick_exp(x) == pytest.approx(np.exp(x), rel=1e-9, abs=0)


@settings(max_examples=25)
@given(
    st.integers(0, 10**6),
    st.floats(0.5, 3),
    st.floats(0, 6),
    st.sampled_from(LIKELIHOODS),
)
def test_an_hour_or_two_of_data_converges_though_it_barely_separates_the_polarisations(
    seed, hours, snr, likelihood
):
    data, pulsar, _ = observe(snr, hours=hours, dec=np.sin(seed), seed=seed)
    posterior = cwbayes.infer(data, pulsar, likelihood=likelihood)
    strict = integrate_h0(solution_of(posterior).integrands[2], 1e-6).quantile(0.95)
    assert posterior.upper_limit() == pytest.approx(strict, rel=3e-4)
