import numpy as np
import pytest

import cwbayes
from cwbayes.compendium import noise_draws
from cwbayes.inference.noise.reduction import reduce_data
from gather import read_numbers
from support import ROOT

SOURCE = cwbayes.Pulsar("noise", 2 * np.pi * 0.3, np.arcsin(2 * 0.6 - 1))


def moments(draws):
    """E|P|², E|Q|² and E[P Q̄], in units of 2W."""
    right, left, norm = (
        np.array([getattr(one, name).sum() for one in draws])
        for name in ("right", "left", "norm")
    )
    return np.mean(
        [abs(right) ** 2, abs(left) ** 2, right * left.conj()] / (2 * norm), axis=1
    )


def simulated(student_t, count):
    rng = np.random.default_rng(1)
    sets = (
        cwbayes.simulate(SOURCE, "G1", duration_s=86400, seed=rng) for _ in range(count)
    )
    return [reduce_data(data, SOURCE, student_t, 5, None)[0] for data in sets]


def test_direct_draws_have_the_moments_of_simulated_sums():
    points = noise_draws.quasi_random_points(64, [1]).reshape(-1, 5)
    points[:, [1, 4]] = 0.6, 0.3
    direct, sums = (
        [noise_draws.noise_sums(point, "G1", 1) for point in points],
        simulated(False, 3000),
    )
    assert (direct[0].norm, direct[0].cross) == (
        pytest.approx(sums[0].norm, rel=1e-3),
        pytest.approx(sums[0].cross, rel=1e-3),
    )
    assert moments(direct) == pytest.approx(
        moments(sums), abs=0.065
    )  # 3.5 standard errors


def test_the_twin_of_student_t_chunks_has_the_gaussian_variance():
    """Without the correction, chunks of 5 would give 1.25."""
    twins = [noise_draws.gaussian_twin(chunks) for chunks in simulated(True, 3000)]
    assert moments(twins)[:2] == pytest.approx([1, 1], abs=0.065)


def test_the_plain_grid_agrees_with_the_quadrature_and_the_original_rule_is_half_a_step_low():
    sums, h0 = (
        noise_draws.noise_sums(np.array([0.7, 0.6, 0.2, 0.4, 0.3]), "H1", 10),
        np.linspace(0, 0.8, 201),
    )
    posterior = noise_draws.gaussian_posterior(sums)
    exact = posterior.quantile(0.95)
    assert noise_draws.grid_limit(sums, h0[-1]) == pytest.approx(exact, rel=1e-3)
    # The half step at zero, which the rule also counts, adds a little.
    assert (
        0.5
        < (exact - noise_draws.running_sum_limit(h0, posterior.pdf(h0))) / h0[1]
        < 0.75
    )


def test_the_stored_coefficients_are_those_of_an_independent_implementation():
    record = read_numbers([ROOT / "results/reference/sensitivity.json"])["sensitivity"]
    claims = {claim["id"]: claim for claim in record["claims"]}
    for name, expected in (
        ("sensitivity_exact", 11.01),
        ("sensitivity_student", 11.14),
    ):
        assert claims[name]["ours"] == pytest.approx(expected, abs=0.015)
    assert (
        max(
            claims[f"sensitivity_{name}"]["uncertainty"]
            for name in ("exact", "student", "G1", "H1", "L1")
        )
        < 0.01
    )
