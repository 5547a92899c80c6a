"""The marginals and quantiles of all four parameters, against brute force.

Every marginal is within 0.3% of its peak, and every quantile within 5e-4 in
probability.
"""

import itertools

import numpy as np
import pytest
from scipy import stats

import brute_force as brute
import cwbayes
from cwbayes.inference.posterior import problem_of
from cwbayes.inference.quadrature import ridges
from cwbayes.inference.results.parameters import COSIOTA, PHI0, PSI
from cwbayes.inference.solve import FULL, solve
from observations import observe

NAMES = ("h0", "cosiota", "psi", "phi0")
SUBSETS = [*itertools.combinations(range(4), 1), *itertools.combinations(range(4), 2)]
CHUNK = 720  # few chunks keep the brute force quick
RANGES = {row.name: (row.low, row.high) for row in (COSIOTA, PSI, PHI0)}
LEVELS = (0.001, 0.05, 0.5, 0.95, 0.999)


def edges_of(centres):
    """The edges of the even bins that have these centres."""
    one_more = np.append(centres, 2 * centres[-1] - centres[-2])
    return one_more - (centres[1] - centres[0]) / 2


def with_tail_bins(edges, low, high):
    """The edges with a bin added for each tail, and the slice of the original bins."""
    step = edges[1] - edges[0]
    below = []
    above = []
    if edges[0] - low > 1e-6 * step:
        below.append(max(edges[0] - 2 * step, low))
    if high - edges[-1] > 1e-6 * step:
        above.append(min(edges[-1] + 3 * step, high))
    original = slice(len(below), len(below) + len(edges) - 1)
    return np.concatenate([below, edges, above]), original


def assert_marginals_match(posterior, bins, expected_masses):
    for subset in SUBSETS:
        *centres, density = posterior.marginal(*(NAMES[i] for i in subset), bins=bins)
        masses = density * np.prod([axis[1] - axis[0] for axis in centres])
        expected = expected_masses(subset)
        assert np.abs(masses - expected).max() < 3e-3 * expected.max(), subset


def halfnormal(h0, *_):
    return -0.5 * (h0 / 0.4) ** 2


def spin_axis(h0, cosiota, psi, phi0):
    iota = np.arccos(cosiota)
    in_iota = np.logaddexp(
        *(stats.norm.logpdf(iota, mean, 0.15) for mean in (1.1, np.pi - 1.1))
    )
    in_psi = np.logaddexp(
        *(stats.norm.logpdf(psi, mean, 0.12) for mean in (0.7, 0.7 - np.pi / 2))
    )
    return in_iota - np.log(np.sin(iota)) + in_psi


@pytest.mark.filterwarnings("ignore:.*the prior sets the limit")
@pytest.mark.parametrize(
    ("case", "likelihood", "prior", "ln_prior"),
    [
        ({"snr": 0}, "student-t", None, None),
        ({"snr": 0, "seed": 5, "detector": "L1", "dec": -0.1}, "gaussian", None, None),
        ({"snr": 5, "cosiota": 0.8, "psi": 0.75}, "student-t", None, None),
        ({"snr": 30, "cosiota": -0.1, "phi0": 3}, "gaussian", None, None),
        ({"snr": 1000, "cosiota": 0.2, "sigma": 1e-26}, "student-t", None, None),
        (
            {"snr": 3},
            "gaussian",
            cwbayes.Prior(h0="half-normal", h0_scale=0.4),
            halfnormal,
        ),
        (
            {"snr": 3},
            "gaussian",
            cwbayes.Prior(h0="log-uniform", h0_min=0.1, h0_max=9),
            lambda h0, *_: -np.log(h0),
        ),
        (
            {"snr": 3},
            "gaussian",
            cwbayes.Prior(iota=(1.1, 0.15), psi=(0.7, 0.12), either_spin=True),
            spin_axis,
        ),
    ],
)
def test_marginals_match_a_dense_grid(case, likelihood, prior, ln_prior):
    data, pulsar, _ = observe(**case)
    posterior = cwbayes.infer(
        data, pulsar, likelihood=likelihood, chunk=CHUNK, prior=prior
    )
    bins = 12
    edges = []
    inside = []
    for name in NAMES:
        own_edges = edges_of(posterior.marginal(name, bins=bins)[0])
        low, high = RANGES.get(name, (posterior.prior.h0_min, np.inf))
        grid_edges, own_bins = with_tail_bins(own_edges, low, high)
        edges.append(grid_edges)
        inside.append(own_bins)
    grid = brute.binned_posterior(
        data, pulsar, likelihood, edges, CHUNK, ln_prior or (lambda *_: 0)
    )

    def summed(subset):
        return grid.sum(axis=tuple(i for i in range(4) if i not in subset))

    assert_marginals_match(
        posterior, bins, lambda subset: summed(subset)[tuple(inside[i] for i in subset)]
    )
    for i, name in enumerate(NAMES):
        for edge, expected in zip(edges[i][1:-1], np.cumsum(summed([i])), strict=False):
            signal = cwbayes.Signal(**{"h0": 1.0, name: edge})
            assert posterior.credible_levels(signal)[name] == pytest.approx(
                expected, abs=5e-4
            )


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    ("case", "likelihood"),
    [
        ({"snr": 15, "cosiota": 0.7}, "student-t"),
        ({"snr": 100, "cosiota": -1.0}, "gaussian"),
        ({"snr": 1000, "cosiota": 0.9, "psi": np.pi / 4}, "student-t"),
        ({"snr": 1000, "cosiota": 1.0}, "gaussian"),
        ({"snr": 100, "hours": 1 / 12}, "gaussian"),
    ],
    ids=str,
)
def test_thin_ridges_match_importance_sampling(case, likelihood):
    data, pulsar, _ = observe(**case)
    posterior = cwbayes.infer(data, pulsar, likelihood=likelihood, chunk=CHUNK)
    bins = 6  # the sampling is too noisy for more
    points, weights = brute.weighted_points(data, pulsar, likelihood, 2**20, CHUNK)
    edges = [edges_of(posterior.marginal(name, bins=bins)[0]) for name in NAMES]
    places = [
        np.searchsorted(edge, values)
        for edge, values in zip(edges, points, strict=True)
    ]
    shape = (bins + 2,) * 4
    grid = np.bincount(
        np.ravel_multi_index(places, shape), weights, np.prod(shape)
    ).reshape(shape)

    def summed(subset):
        masses = grid.sum(axis=tuple(i for i in range(4) if i not in subset))
        return masses[(slice(1, -1),) * len(subset)]

    assert_marginals_match(posterior, bins, summed)
    for name, values in zip(NAMES, points, strict=True):
        # The probability between two quantiles is the difference of their levels,
        # going upwards and if need be round the circle.
        quantiles = [posterior.quantile(name, level) for level in LEVELS]
        for level, quantile in zip(LEVELS[1:], quantiles[1:], strict=True):
            after = values > quantiles[0]
            before = values < quantile
            is_between = after & before if quantile > quantiles[0] else after | before
            between = weights[is_between].sum()
            assert between == pytest.approx(level - LEVELS[0], abs=5e-4), name


@pytest.mark.slow
@pytest.mark.parametrize(
    "case", [{"snr": 30, "cosiota": 0.7}, {"snr": 1000, "cosiota": 1.0}], ids=str
)
def test_thin_ridges_are_converged_in_the_default_bins(case, monkeypatch):
    data, pulsar, _ = observe(**case)
    posterior = cwbayes.infer(data, pulsar, likelihood="gaussian")
    pairs = [("h0", "cosiota"), ("h0", "phi0"), ("psi", "phi0")]
    usual = [posterior.marginal(*pair)[2] for pair in pairs]
    problem = problem_of(posterior)
    finer = cwbayes.Posterior(problem, solve(problem, FULL._replace(orientation=1e-4)))
    monkeypatch.setattr(ridges, "_MAX_DISPLACEMENT_KEPT", 0.4)
    monkeypatch.setattr(ridges, "_MAX_DISPLACEMENT_SUMMED", 1.1)
    for pair, density in zip(pairs, usual, strict=True):
        difference = np.abs(finer.marginal(*pair)[2] - density).max()
        assert 0 < difference < 3e-3 * density.max()


def test_a_bound_through_a_loud_signal_cuts_the_joint_marginals_like_that_of_h0():
    data, pulsar, signal = observe(1000, hours=1.5)
    with pytest.warns(cwbayes.CWBayesWarning, match="presses against"):
        posterior = cwbayes.infer(data, pulsar, h0_max=signal.h0)
    _, cosiota, density = posterior.marginal("h0", "cosiota")
    alone = posterior.marginal("h0")[1]
    assert density.sum(axis=1) * (cosiota[1] - cosiota[0]) == pytest.approx(
        alone, abs=1e-3 * alone.max()
    )


def test_quantiles_and_intervals_invert_the_credible_levels():
    data, pulsar, _ = observe(0)
    posterior = cwbayes.infer(data, pulsar)
    for name, level in itertools.product(RANGES, LEVELS):
        signal = cwbayes.Signal(1.0, **{name: posterior.quantile(name, level)})
        assert posterior.credible_levels(signal)[name] == pytest.approx(level, abs=1e-4)
    start, end = posterior.interval("phi0")
    low = posterior.credible_levels(cwbayes.Signal(1.0, phi0=start))["phi0"]
    high = posterior.credible_levels(cwbayes.Signal(1.0, phi0=end))["phi0"]
    assert (high - low) % 1 == pytest.approx(0.9, abs=1e-4)


def test_the_order_of_two_parameters_only_transposes_their_marginal():
    data, pulsar, _ = observe(4)
    posterior = cwbayes.infer(data, pulsar)
    for x, y in itertools.combinations(NAMES, 2):
        assert np.array_equal(
            posterior.marginal(x, y, bins=9)[2], posterior.marginal(y, x, bins=9)[2].T
        )


@pytest.mark.parametrize(
    "case", [{"snr": 0}, {"snr": 6}, {"snr": 300, "cosiota": 0.95}], ids=str
)
def test_samples_follow_the_marginals_and_their_seed(case):
    data, pulsar, _ = observe(**case)
    posterior = cwbayes.infer(data, pulsar)
    count = 40_000
    samples = posterior.samples(count, seed=1)
    assert np.array_equal(
        posterior.samples(9, seed=1)["psi"], posterior.samples(9, seed=1)["psi"]
    )
    for pair in itertools.combinations(NAMES, 2):
        xs, ys, density = posterior.marginal(*pair, bins=12)
        counts = np.histogram2d(
            *(samples[name] for name in pair), [edges_of(xs), edges_of(ys)]
        )[0]
        expected = count * density * (xs[1] - xs[0]) * (ys[1] - ys[0])
        full = expected > 10
        chi_squared = np.sum((counts - expected)[full] ** 2 / expected[full])
        assert stats.chi2.sf(chi_squared, full.sum()) > 1e-4, pair
