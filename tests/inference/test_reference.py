"""Against values from other implementations."""

import json

import numpy as np
import pytest

import cwbayes


@pytest.mark.parametrize("index", range(6))
def test_o1_posteriors_match_the_reference(shared, cli, index):
    case, folder = (
        json.loads((shared / "reference/posterior.json").read_text())[index],
        shared / "data/o1",
    )
    data = [f"--data={name}={folder / file}" for name, file in case["data"].items()]
    summary = json.loads(
        cli(
            "infer", "--par", folder / case["par"], *data, "--h0-max", "1e-23", "--json"
        ).out
    )
    quantiles = [summary["parameters"]["h0"][key] for key in ("q05", "q50", "q95")]
    assert quantiles == pytest.approx(
        [case["h0_05"], case["h0_50"], case["h0_95"]], rel=0, abs=1e-3 * case["h0_95"]
    )
    assert summary["h0_95"] == quantiles[2]
    assert summary["ln_bayes_factor"] == pytest.approx(
        case["ln_bayes_factor"], abs=0.05
    )
    for key in ("chunks", "samples_used"):
        assert sum(one[key] for one in summary["detectors"].values()) == case[key]
    for name in ("cosiota", "psi", "phi0"):
        if f"{name}_mean" in case:
            assert summary["parameters"][name]["mean"] == pytest.approx(
                case[f"{name}_mean"], abs=2e-3
            )


def test_sensitivity_and_network_gain_match_an_independent_simulation():
    """Its 12 000 Gaussian trials gave: mean 11.00 ± 0.03, spread 3.1, gain 2.03."""

    def trial(rng):
        pulsar = cwbayes.random_pulsar(rng)
        data = [
            cwbayes.simulate(pulsar, name, bin_s=600, seed=rng)
            for name in ("G1", "H1", "L1", "H2")
        ]
        joint = cwbayes.infer(data, pulsar, likelihood="gaussian")
        return [joint.for_detector(one.detector.name).upper_limit() for one in data] + [
            joint.upper_limit()
        ]

    limits = np.array(cwbayes.run_trials(trial, 500, 1, progress=False)) / np.sqrt(
        4 * 600 / 864000
    )
    assert limits[:, :3].mean() == pytest.approx(11.00, abs=0.3)  # 3.5 standard errors
    assert limits[:, :3].std() == pytest.approx(3.1, abs=0.3)
    assert limits[:, :4].mean() / limits[:, 4].mean() == pytest.approx(2.03, abs=0.09)
    assert limits[:, :3].mean() == pytest.approx(
        cwbayes.expected_upper_limit(1, 1), rel=0.05
    )
