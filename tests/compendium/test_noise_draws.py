"""Sums that are drawn directly behave as the sums of simulated samples do."""

import numpy as np
import pytest

import cwbayes
from cwbayes.compendium import noise_draws
from cwbayes.inference.noise.reduction import reduce_data
from gather import read_numbers
from support import ROOT

# The source for which a point has 0.6 as its second coordinate and 0.3 as its last.
SOURCE = cwbayes.Pulsar("noise", 2 * np.pi * 0.3, np.arcsin(2 * 0.6 - 1))
# 3.5 standard errors of a moment, for 3000 simulations.
MOMENT_TOLERANCE = 0.065


def moments(draws):
    """E|P|², E|Q|² and E[P Q̄], in units of 2W."""
    right = np.array([sums.right.sum() for sums in draws])
    left = np.array([sums.left.sum() for sums in draws])
    norm = np.array([sums.norm.sum() for sums in draws])
    products = np.array([abs(right) ** 2, abs(left) ** 2, right * left.conj()])
    return np.mean(products / (2 * norm), axis=1)


def simulated_sums(student_t, count):
    """The sums of many days of noise, in chunks of 5 for Student-t."""
    rng = np.random.default_rng(1)
    draws = []
    for _ in range(count):
        data = cwbayes.simulate(SOURCE, "G1", duration_s=86400, seed=rng)
        draws.append(reduce_data(data, SOURCE, student_t, 5, None)[0])
    return draws


def test_direct_draws_have_the_moments_of_simulated_sums():
    points = noise_draws.quasi_random_points(64, [1]).reshape(-1, 5)
    points[:, [1, 4]] = 0.6, 0.3  # the position of SOURCE
    direct = [noise_draws.noise_sums(point, "G1", 1) for point in points]
    simulated = simulated_sums(student_t=False, count=3000)

    assert direct[0].norm == pytest.approx(simulated[0].norm, rel=1e-3)
    assert direct[0].cross == pytest.approx(simulated[0].cross, rel=1e-3)
    assert moments(direct) == pytest.approx(moments(simulated), abs=MOMENT_TOLERANCE)


def test_the_twin_of_student_t_chunks_has_the_gaussian_variance():
    """Without the correction, chunks of 5 would give 1.25."""
    simulated = simulated_sums(student_t=True, count=3000)
    twins = [noise_draws.gaussian_twin(chunks) for chunks in simulated]
    assert moments(twins)[:2] == pytest.approx([1, 1], abs=MOMENT_TOLERANCE)


def test_the_plain_grid_is_exact_and_the_original_rule_is_half_a_step_low():
    sums = noise_draws.noise_sums(np.array([0.7, 0.6, 0.2, 0.4, 0.3]), "H1", 10)
    posterior = noise_draws.gaussian_posterior(sums)
    exact = posterior.quantile(0.95)
    h0 = np.linspace(0, 0.8, 201)
    assert noise_draws.grid_limit(sums, h0[-1]) == pytest.approx(exact, rel=1e-3)

    # The half step at zero, which the rule also counts, adds a little.
    original = noise_draws.running_sum_limit(h0, posterior.pdf(h0))
    steps_low = (exact - original) / h0[1]
    assert 0.5 < steps_low < 0.75


def test_the_stored_coefficients_are_those_of_an_independent_implementation():
    record = read_numbers([ROOT / "results/reference/sensitivity.json"])["sensitivity"]
    claims = {claim["id"]: claim for claim in record["claims"]}

    assert claims["sensitivity_exact"]["ours"] == pytest.approx(11.01, abs=0.015)
    assert claims["sensitivity_student"]["ours"] == pytest.approx(11.14, abs=0.015)
    for name in ("exact", "student", "G1", "H1", "L1"):
        assert claims[f"sensitivity_{name}"]["uncertainty"] < 0.01
