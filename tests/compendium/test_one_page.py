"""The page, lib/one_page.py, against LALSuite, closed forms and the literal sums.

The audit compares the page with the library. So no test here uses the library.
"""

import ast
import io
import tokenize

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import one_page as page
from support import ROOT, START_GPS

SOURCE = (ROOT / "lib/one_page.py").read_text("utf-8")
POSITION = (1.3, -0.6)
NO_SIGNAL = page.Parameters(h0=0, cos_iota=0, psi=0, phi0=0)

signals = st.builds(
    page.Parameters,
    h0=st.floats(0, 10),
    cos_iota=st.floats(-1, 1),
    psi=st.floats(-np.pi / 4, np.pi / 4),
    phi0=st.floats(0, 2 * np.pi),
)


def observe(site="H1", a=NO_SIGNAL, minutes=1440, sigma=1.0, seed=0):
    """Return the times, the B_k and the two antenna patterns."""
    times_gps = START_GPS + 60 * np.arange(minutes)
    patterns = page.antenna_patterns(site, times_gps, *POSITION)
    b = page.add_noise(page.model(*patterns, a), sigma, np.random.default_rng(seed))
    return times_gps, b, patterns


def test_it_has_at_most_150_lines_of_code():
    """Every line counts but blank lines, comments and docstrings."""
    layout = (tokenize.COMMENT, tokenize.NL, tokenize.NEWLINE, tokenize.DEDENT)
    lines = set()
    for token in tokenize.generate_tokens(io.StringIO(SOURCE).readline):
        if token.type not in layout and token.string:
            lines |= set(range(token.start[0], token.end[0] + 1))
    for node in ast.walk(ast.parse(SOURCE)):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            lines -= set(range(node.lineno, node.end_lineno + 1))
    assert 100 < len(lines) < 150


def test_it_imports_only_numpy_scipy_and_types():
    packages = set()
    for node in ast.walk(ast.parse(SOURCE)):
        if isinstance(node, ast.Import):
            packages |= {alias.name.split(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            packages.add(node.module.split(".")[0])
    assert packages == {"numpy", "scipy", "collections", "typing"}


@pytest.mark.parametrize("site", page.SITES)
def test_the_signal_matches_eq_17_with_lalsuites_antenna_patterns(site):
    import lal

    response = lal.cached_detector_by_prefix[site].response
    rng = np.random.default_rng(1)
    for _ in range(20):
        ra, dec = rng.uniform(0, 2 * np.pi), np.arcsin(rng.uniform(-1, 1))
        a = page.Parameters(2.0, *rng.uniform([-1, -0.8, 0], [1, 0.8, 6.3]))
        time_gps = START_GPS + rng.uniform(0, 1e7)
        sidereal = lal.GreenwichMeanSiderealTime(time_gps)
        plus, cross = lal.ComputeDetAMResponse(response, ra, dec, a.psi, sidereal)
        amplitude = plus * (1 + a.cos_iota**2) / 4 - 0.5j * cross * a.cos_iota
        expected = a.h0 * amplitude * np.exp(1j * a.phi0)

        patterns = page.antenna_patterns(site, np.array([time_gps]), ra, dec)
        assert abs(page.model(*patterns, a)[0] - expected) < 1e-4


def test_each_part_of_the_noise_has_the_variance_sigma_squared():
    noise = page.add_noise(np.zeros(20_000), 3.0, np.random.default_rng(2))
    for part in (noise.real, noise.imag):
        assert stats.kstest(part, stats.norm(0, 3).cdf).pvalue > 0.001
        assert stats.kstest(part, stats.norm(0, 3 / np.sqrt(2)).cdf).pvalue < 0.001
    assert stats.pearsonr(noise.real, noise.imag).pvalue > 0.001


@given(a=signals, chunk=st.integers(5, 90))
def test_the_shortcut_equals_the_literal_sum(a, chunk):
    _, b, patterns = observe(a=page.Parameters(1, 0.3, 0.2, 2), minutes=500)
    starts = np.arange(0, len(b), chunk)
    squares = abs(b - page.model(*patterns, a)) ** 2
    literal = [squares[start : start + chunk].sum() for start in starts]
    shortcut = page.misfit(b, *patterns, starts)(a)
    np.testing.assert_allclose(shortcut, literal, rtol=1e-10)


@given(a=signals)
def test_the_gaussian_likelihood_is_a_product_of_normal_densities(a):
    sigma = np.linspace(0.5, 3, 100)
    _, b, patterns = observe(minutes=100, sigma=sigma)

    def by_scipy(y):
        parts = [(b - y).real, (b - y).imag]
        return stats.norm.logpdf(parts, scale=sigma).sum()

    ln_l = page.ln_gaussian(b, *patterns, sigma)
    expected = by_scipy(page.model(*patterns, a)) - by_scipy(0)
    assert ln_l(a) - ln_l(NO_SIGNAL) == pytest.approx(expected, abs=1e-8)


def test_student_t_is_the_gaussian_integrated_over_each_chunks_sigma():
    _, b, patterns = observe(minutes=23)
    chunks = [slice(0, 10), slice(10, 23)]  # the last three samples make no chunk
    a = page.Parameters(3.0, 0.4, 0.3, 1.1)

    def by_integration(y):
        def integrand(sigma, residuals):
            parts = [residuals.real, residuals.imag]
            return stats.norm.pdf(parts, scale=sigma).prod() / sigma

        integrals = [
            integrate.quad(integrand, 0.1, 20, args=((b - y)[rows],), epsabs=0)[0]
            for rows in chunks
        ]
        return np.log(integrals).sum()

    ln_l = page.ln_student_t(b, *patterns, chunk=10)
    expected = by_integration(page.model(*patterns, a)) - by_integration(0)
    assert ln_l(a) - ln_l(NO_SIGNAL) == pytest.approx(expected, abs=1e-6)


def test_a_networks_likelihood_is_the_product_of_its_detectors():
    a = page.Parameters(1.0, 0.4, 0.3, 1.1)
    data, ln_each = {}, []
    for seed, site in enumerate(["H1", "L1", "V1"]):
        times_gps, b, patterns = observe(site, minutes=90, seed=seed)
        data[site] = (times_gps, b)
        chunks = abs(b - page.model(*patterns, a)).reshape(3, 30) ** 2
        ln_each.append(-30 * np.log(chunks.sum(axis=1)).sum())
    assert page.ln_joint(data, *POSITION, chunk=30)(a) == pytest.approx(sum(ln_each))


@pytest.mark.parametrize("credibility", [0.66, 0.95])
def test_the_limit_of_a_half_normal_likelihood(credibility):
    def ln_l(a):
        h0 = np.broadcast_arrays(*a)[0]
        return -((h0 / 3e-25) ** 2) / 2

    limit = page.upper_limit(*page.marginal_h0(page.posterior(ln_l)), credibility)
    expected = stats.halfnorm.ppf(credibility, scale=3e-25)
    assert limit == pytest.approx(expected, rel=1e-4, abs=0)


def test_the_limit_of_a_narrow_peak():
    def ln_l(a):
        h0 = np.broadcast_arrays(*a)[0]
        return -((h0 - 15) ** 2) / 2

    limit = page.upper_limit(*page.marginal_h0(page.posterior(ln_l)))
    assert limit == pytest.approx(stats.norm.ppf(0.95, loc=15), rel=1e-4)


def test_the_prior_is_uniform_in_cos_iota_and_a_correlation_has_its_closed_form():
    """With h0 = 10 + x + a unit normal, and x uniform in ±1, r = √(1/3) / √(4/3)."""

    def ln_l(a):
        h0, cos_iota, _, _ = np.broadcast_arrays(*a)
        return -((h0 - 10 - cos_iota) ** 2) / 2

    found = page.posterior(ln_l)
    correlation = page.correlation(found, found.grid.h0, found.grid.cos_iota)
    assert correlation == pytest.approx(0.5, abs=1e-4)


def test_the_grid_ends_soon_after_the_likelihood_does():
    """At h0 = 0.1 the best angle is as likely as no signal, though h0 matters there."""

    def ln_l(a):
        h0, cos_iota, _, _ = np.broadcast_arrays(*a)
        strain = 10 * h0 * (1 + cos_iota**2)
        return 0.15 * strain - 0.2 * strain**2  # edge-on, this is -10 at h0 = 0.746

    h0_max, _ = page.survey(ln_l)
    assert 0.746 < h0_max < 1.2 * 0.746


@pytest.mark.parametrize("unit", [1e-25, 1e6])
def test_the_limit_is_the_same_in_any_unit_of_strain(unit):
    times_gps, b, _ = observe()
    limit = page.h95({"H1": (times_gps, b)}, *POSITION)
    scaled = page.h95({"H1": (times_gps, unit * b)}, *POSITION)
    assert scaled / unit == pytest.approx(limit, rel=1e-3)


def test_a_signal_too_loud_for_the_grid_is_refused():
    times_gps, b, _ = observe(a=page.Parameters(20.0, 0.4, 0.3, 1.1))
    with pytest.raises(page.TooLoudError, match="signal-to-noise ratio"):
        page.h95({"H1": (times_gps, b)}, *POSITION)
