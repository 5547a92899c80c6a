"""The sum over offsets against brute force, the plain version and known signals."""

import json

import numpy as np
import pytest
from scipy import stats

import cwbayes
from cwbayes import Prior
from cwbayes.inference.mixture import mixed_draws
from cwbayes.inference.modulations.timing.scan import bands, random_cells
from cwbayes.inference.posterior import solution_of
from drifting import (
    at_snr,
    elapsed_s,
    middles,
    noise,
    par_phase,
    plain_sum,
    spin_phase,
    star,
    with_signal,
)
from reference import timing as reference

PULSAR = star()


def observe(snr, f0=0.0, f1=0.0, pulsar=PULSAR, detectors=("H1",), hours=24):
    sets = [noise(pulsar, name, hours, seed) for seed, name in enumerate(detectors)]
    sets = [data.select(np.r_[0:200, 300 : len(data)]) for data in sets]
    signal = at_snr(snr, pulsar, sets[0])
    return [
        with_signal(
            d, pulsar, signal, spin_phase(elapsed_s(pulsar, d), d.step_s, f0, f1)
        )
        for d in sets
    ], signal


def assert_agrees(posterior, ln_evidence, h95):
    assert solution_of(posterior).ln_evidence == pytest.approx(ln_evidence, abs=0.02)
    assert posterior.upper_limit() == pytest.approx(h95, rel=0.007, abs=0)


@pytest.mark.parametrize("case", ["frequency_noise", "frequency_signal"])
def test_reference_cases(shared, cli, case, tmp_path):
    folder = shared / "reference/extensions"
    answer = json.loads((folder / "answers.json").read_text())[case]
    options = (
        "--h0-max",
        answer["h0_max"],
        "--vary",
        f"F0={answer['F0_half_width']}",
        "--json",
        "--out",
        tmp_path,
    )
    summary = json.loads(
        cli(
            "infer",
            "--par",
            folder / "star.par",
            "--data",
            f"H1={folder}/{case}.txt.gz",
            *options,
        ).out
    )
    assert summary["h0_95"] == pytest.approx(answer["h0_95"], rel=0.01, abs=0)
    assert summary["ln_bayes_factor"] == pytest.approx(
        answer["ln_bayes_factor"], abs=0.01
    )
    # On noise the median lies in a valley between peaks, so it is compared in
    # probability.
    posterior = cwbayes.read_posterior(tmp_path / "posterior.h5")
    assert (
        posterior.quantile("delta_F0", 0.495)
        < answer["delta_F0_median"]
        < posterior.quantile("delta_F0", 0.505)
    )
    assert summary["parameters"]["delta_F0"]["q50"] == posterior.quantile(
        "delta_F0", 0.5
    )


@pytest.mark.filterwarnings("ignore:.*the prior sets the limit")
@pytest.mark.parametrize(
    ("detectors", "options"),
    [
        (("H1", "L1"), {}),
        (("H1",), {"likelihood": "gaussian"}),
        (("H1",), {"prior": Prior(h0="log-uniform", h0_min=1e-4, h0_max=10)}),
        (
            ("H1",),
            {
                "prior": Prior(
                    h0="half-normal", h0_scale=0.3, iota=(1.2, 0.05), psi=(0.3, 0.05)
                )
            },
        ),
    ],
    ids=str,
)
def test_a_weak_signal_agrees_with_the_plain_sum(detectors, options):
    sets, _ = observe(4, 1e-5, detectors=detectors)
    posterior = cwbayes.infer(sets, PULSAR, vary={"F0": 1.5e-5}, **options)
    ln_evidence, _, h95 = plain_sum(
        posterior, sets, middles(-1.5e-5, 1.5e-5, 60)[:, None], 1 / 60
    )
    assert_agrees(posterior, ln_evidence, h95)


def test_noise_in_a_wide_window_agrees_with_the_plain_sum_also_when_thinned(
    monkeypatch,
):
    sets, _ = observe(0, hours=12)
    options = {"likelihood": "gaussian", "vary": {"F0": 1.5e-3}}
    posterior = cwbayes.infer(sets, PULSAR, **options)
    ln_evidence, _, h95 = plain_sum(
        posterior, sets, middles(-1.5e-3, 1.5e-3, 1500)[:, None], 1 / 1500
    )
    assert_agrees(posterior, ln_evidence, h95)
    monkeypatch.setattr(bands, "_FAINT_CELLS_KEPT", 500)
    assert_agrees(cwbayes.infer(sets, PULSAR, **options), ln_evidence, h95)


@pytest.mark.slow
def test_thousands_of_templates_in_two_keys_agree_with_the_plain_sum():
    """The plain grid is half as fine again as our own, whose rows share passes."""
    pulsar = star(PEPOCH=57277.5)
    sets, _ = observe(0, pulsar=pulsar)
    vary = {"F0": 1.5e-3, "F1": 1e-9}
    posterior = cwbayes.infer(sets, pulsar, likelihood="gaussian", vary=vary)
    assert posterior.summary()["templates"] > 1000

    grid = np.meshgrid(middles(-1.5e-3, 1.5e-3, 3200), middles(-1e-9, 1e-9, 24))
    offsets = np.column_stack([axis.ravel() for axis in grid])
    ln_evidence, _, h95 = plain_sum(posterior, sets, offsets, 1 / len(offsets))
    assert_agrees(posterior, ln_evidence, h95)


@pytest.mark.slow_after(1)
@pytest.mark.filterwarnings("ignore:.*may be an alias")
@pytest.mark.parametrize(("snr", "f0"), [(15, -3.3e-3), (1000, 3.99e-3)])
def test_a_loud_peak_is_found_near_the_edge_of_the_bins_band(snr, f0):
    sets, signal = observe(snr, f0)
    posterior = cwbayes.infer(sets, PULSAR, vary={"F0": 4e-3})
    reach = 3e-5 / snr
    offsets = middles(f0 - reach, f0 + reach, 40)
    ln_evidence, weights, h95 = plain_sum(
        posterior, sets, offsets[:, None], reach / 40 / 4e-3
    )
    assert_agrees(posterior, ln_evidence, h95)
    assert posterior.mean("delta_F0") == pytest.approx(
        weights @ offsets, abs=reach / 200
    )
    assert posterior.mean("h0") == pytest.approx(signal.h0, rel=8 / snr)


@pytest.mark.filterwarnings("ignore:.*may be an alias")
def test_the_correction_for_a_bin_is_that_of_averaging_one():
    fine = noise(PULSAR, bin_s=5)
    signal = at_snr(1000, PULSAR, fine)
    fine = with_signal(
        fine, PULSAR, signal, (2 * 3.9e-3 * (fine.times_gps - fine.times_gps[0]), 0.0)
    )
    data = cwbayes.HeterodynedData(
        *(a.reshape(-1, 12).mean(axis=1) for a in (fine.times_gps, fine.values)), "H1"
    )
    assert cwbayes.infer(data, PULSAR, vary={"F0": 4e-3}).mean("h0") == pytest.approx(
        signal.h0, rel=0.01
    )


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("gaussian", [False, True])
def test_f0_with_f1_agrees_with_the_plain_sum(gaussian):
    widths = np.array([2e-6, 2e-11]) * (1 if gaussian else 4)
    pulsar = star(PEPOCH=57276, F0=f"51.2 1 {widths[0]}", F1=f"-1e-12 1 {widths[1]}")
    sets, _ = observe(5, 2e-6, 2e-11, pulsar)
    vary = (
        dict.fromkeys(["F0", "F1"]) if gaussian else {"F0": widths[0], "F1": widths[1]}
    )
    posterior = cwbayes.infer(sets, pulsar, likelihood="gaussian", vary=vary)
    axis = middles(-1, 1, 20) * (4 if gaussian else 1)
    scaled = np.array([(a, b) for a in axis for b in axis])
    priors = np.exp(-gaussian * np.sum(scaled**2, axis=1) / 2)
    ln_evidence, weights, h95 = plain_sum(
        posterior, sets, scaled * widths, priors / priors.sum()
    )
    assert_agrees(posterior, ln_evidence, h95)
    assert [
        posterior.mean("delta_F0"),
        posterior.mean("delta_F1"),
    ] / widths == pytest.approx(weights @ scaled, abs=0.02)


def test_the_angles_are_those_of_the_plain_mixture():
    pulsar = star(PEPOCH=57276)
    (data,), signal = observe(5, 3e-6, pulsar=pulsar)
    posterior, elapsed = (
        cwbayes.infer(data, pulsar, vary={"F0": 6e-6}),
        elapsed_s(pulsar, data),
    )
    phases = [spin_phase(elapsed, 60, f0) for f0 in middles(-6e-6, 6e-6, 30)]
    templates = [reference.template(posterior, [data], [phase]) for phase in phases]
    weights = reference.mixture(templates, np.ones(30))[1]
    levels = [
        (weight, one.credible_levels(signal))
        for weight, one in zip(weights, templates, strict=True)
    ]
    for name, level in posterior.credible_levels(signal).items():
        assert level == pytest.approx(
            sum(weight * own[name] for weight, own in levels), abs=0.015
        )


def test_a_free_phase_recovers_a_signal_that_a_glitch_cancels():
    glitch = {"GLEP_1": 57277.5, "GLEP_2": 57100, "GLPH_2": 0.3}
    pulsar, data = star(**glitch, GLPH_1=0.1), noise(PULSAR)
    signal = at_snr(12, pulsar, data)
    cycles, _ = par_phase(pulsar, star(**glitch, GLPH_1=0.28), data)
    data = with_signal(data, pulsar, signal, (cycles, 0.0))
    posterior = cwbayes.infer(data, pulsar, h0_max=10, vary={"GLPH": None})
    assert posterior.parameters[4:] == ("delta_GLPH_1",)
    low, high = posterior.interval("delta_GLPH_1", 0.99)
    assert 0.1 < low < 0.18 < high
    after = np.abs(cycles - np.rint(cycles)) > 0.1
    templates = [
        reference.template(posterior, [data], [(x * after, 0.0)])
        for x in middles(0, 1, 50)
    ]
    assert_agrees(posterior, *reference.mixture(templates, np.full(50, 1 / 50))[::2])
    assert (
        posterior.ln_bayes_factor
        > cwbayes.infer(data, pulsar, h0_max=10).ln_bayes_factor + 5
    )


@pytest.mark.slow
def test_the_sampler_agrees_with_the_grid_and_repeats_with_its_seed(monkeypatch):
    pytest.importorskip("nautilus")
    pulsar = star(PEPOCH=57277)
    sets, _ = observe(7, 3e-6, 5e-11, pulsar, hours=12)
    options, vary = {"likelihood": "gaussian"}, {"F0": 2e-5, "F1": 4e-10}
    on_grid = cwbayes.infer(sets, pulsar, vary=vary, **options)
    vary["F2"] = 1e-20  # too narrow to matter, but a third key needs the sampler
    sampled = cwbayes.infer(sets, pulsar, vary=vary, seed=1, **options)
    assert solution_of(sampled).ln_evidence == pytest.approx(
        solution_of(on_grid).ln_evidence, abs=0.05
    )
    assert sampled.upper_limit() == pytest.approx(on_grid.upper_limit(), rel=0.01)
    monkeypatch.setattr(random_cells, "_LIVE_POINTS", 100)
    monkeypatch.setattr(random_cells, "_EFFECTIVE_POINTS", 100)
    first, second = (
        cwbayes.infer(sets, pulsar, vary=vary, seed=1, **options) for _ in range(2)
    )
    assert first.upper_limit() == second.upper_limit()


@pytest.mark.filterwarnings("ignore::cwbayes.CWBayesWarning")
def test_a_sampler_that_stops_early_says_so_in_the_result(monkeypatch):
    pytest.importorskip("nautilus")
    monkeypatch.setattr(random_cells, "_LIVE_POINTS", 100)
    monkeypatch.setattr(random_cells, "_EFFECTIVE_POINTS", 10**6)
    monkeypatch.setattr(random_cells, "_MOST_POINTS", 10_000)
    vary = {"F0": 2e-6, "F1": 1e-13, "F2": 1e-20}
    posterior = cwbayes.infer(noise(PULSAR), PULSAR, vary=vary)
    assert any("sampler did not converge" in text for text in posterior.warnings)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*beyond the edge")
@pytest.mark.filterwarnings("ignore:.*may be an alias")
def test_credible_levels_are_uniform(monkeypatch):
    monkeypatch.setattr(mixed_draws, "DRAW_COUNT", 2000)
    monkeypatch.setattr(
        mixed_draws, "_MOST_PROXIES", 1
    )  # only the offsets' levels are read, and they need no angles
    pulsar = star(PEPOCH=57277)
    elapsed = elapsed_s(pulsar, noise(pulsar, bin_s=300))

    def trial(rng):
        signal, f0, f1 = (
            cwbayes.random_signal(rng, 3.0),
            rng.uniform(-2e-5, 2e-5),
            rng.uniform(-3e-10, 3e-10),
        )
        data = with_signal(
            noise(pulsar, bin_s=300, seed=rng),
            pulsar,
            signal,
            spin_phase(elapsed, 300, f0, f1),
        )
        posterior = cwbayes.infer(
            data,
            pulsar,
            likelihood="gaussian",
            h0_max=3,
            vary={"F0": 2e-5, "F1": 3e-10},
        )
        levels = posterior.credible_levels(
            signal, offsets={"delta_F0": f0, "delta_F1": f1}
        )
        return [levels[name] for name in ("h0", "delta_F0", "delta_F1")]

    with pytest.warns(cwbayes.CWBayesWarning, match="presses against"):
        levels = np.array(cwbayes.run_trials(trial, 30, 7, progress=False))
    assert min(stats.kstest(column, "uniform").pvalue for column in levels.T) > 0.003
