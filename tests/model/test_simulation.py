"""Simulated B_k: their noise, their times and their seeds."""

import json

import numpy as np
import pytest

import cwbayes
from cwbayes.simulation.heterodyned import random_segments
from support import INJECTION, PAR, START_GPS

PULSAR = cwbayes.Pulsar("p", 1.0, 0.4)


def test_noise_has_sigma_in_each_part():
    data = cwbayes.simulate(
        PULSAR, "H1", sigma=cwbayes.alternating_sigma(10, 0.5), seed=1
    )
    loud = data.sigmas == 10
    assert loud[:30].all() and not loud[30:60].any()
    for part in (data.values.real, data.values.imag):
        assert (part[loud].std(), part[~loud].std()) == pytest.approx(
            (10, 0.5), rel=0.03
        )
    real = data.values.real / data.sigmas
    imaginary = data.values.imag / data.sigmas
    assert abs(np.corrcoef(real, imaginary)[0, 1]) < 0.03


def test_only_whole_bins_inside_segments_are_kept():
    segments = [(START_GPS + 30, START_GPS + 200), (START_GPS + 600, START_GPS + 660)]
    data = cwbayes.simulate(PULSAR, "H1", segments=segments)
    assert list(data.times_gps - START_GPS) == [90, 150, 630]

    drawn = random_segments(START_GPS, 3e7, 0.7, np.random.default_rng(0))
    observed_s = np.diff(drawn).sum()
    assert observed_s / 3e7 == pytest.approx(0.7, abs=0.03)


def test_trials_depend_on_the_seed_and_not_on_the_workers():
    def trial(rng):
        return cwbayes.infer(
            cwbayes.simulate(PULSAR, "H1", seed=rng), PULSAR
        ).upper_limit()

    one = cwbayes.run_trials(trial, 8, seed=1, workers=1, progress=False)
    two = cwbayes.run_trials(trial, 8, seed=1, workers=2, progress=False)
    other = cwbayes.run_trials(trial, 8, seed=2, workers=2, progress=False)
    assert one == two
    assert len({*one, *other}) == 16


def test_simulate_then_infer_from_the_command_line(cli, tmp_path):
    par = tmp_path / "p.par"
    par.write_text(PAR + INJECTION)
    h1, l1 = cli(
        "simulate", "--par", par, "--detector", "H1", "L1", "--out", tmp_path
    ).out.splitlines()

    data = ["--data", f"H1={h1}", "--data", f"L1={l1}"]
    result = cli("infer", "--par", par, *data, "--json", "--out", tmp_path / "out")
    summary = json.loads(result.out)
    medians = [
        summary["parameters"][name]["q50"] for name in ("h0", "cosiota", "psi", "phi0")
    ]
    assert medians == pytest.approx([1e-23, 0.4, 0.3, 2.2], rel=0.03, abs=0)
    assert summary["ln_bayes_factor"] is None
    assert summary["detectors"]["L1"]["chunks"] == 480

    stored = cwbayes.read_posterior(tmp_path / "out" / "posterior.h5")
    assert stored.upper_limit() == summary["h0_95"]
    assert (tmp_path / "out" / "corner.png").read_bytes().startswith(b"\x89PNG")
