"""Sky shifts against the whole timing model, on noise, on lines, and on the O1 data."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import cwbayes
from cwbayes import CWBayesWarning, InputError, Signal, infer
from reference.sky_shifts import shifted_data
from support import PAR, START_GPS

STAR = cwbayes.parse_par(PAR)
DAY_S = 86400


def simulated(detector, seed, days=2, **options):
    return cwbayes.simulate(
        STAR, detector, duration_s=days * DAY_S, seed=seed, **options
    )


@pytest.mark.parametrize("options", [{}, {"likelihood": "gaussian"}], ids=str)
def test_the_whole_timing_model_gives_the_same_odds(options):
    """With gaps, a stretch too short to use, and two data sets from one detector."""
    segments = START_GPS + np.array([[0, 30_000], [40_000, 40_200], [50_000, 90_000]])
    data = [simulated("H1", 0, segments=segments), simulated("L1", 1, days=1)]
    data.append(simulated("H1", 2, days=0.5, start_gps=START_GPS + 100_020, sigma=2.0))
    posterior = infer(data, STAR, h0_max=10, sky_shifts=3, **options)
    background = posterior.background
    assert background.observed == pytest.approx(posterior.ln_coherence_odds, abs=3e-3)
    for value, position in zip(
        background.values, background.positions_rad, strict=True
    ):
        shifted = [shifted_data(one, STAR, *position) for one in data]
        assert infer(
            shifted, STAR, h0_max=10, **options
        ).ln_coherence_odds == pytest.approx(value, abs=0.05)


def test_vetoed_samples_stay_out():
    data = simulated("H1", 0)
    data.values[[5, 700]] += 300
    posterior = infer(data, STAR, h0_max=10, veto=5, chunk="auto", sky_shifts=2)
    assert posterior.background.observed == pytest.approx(
        posterior.ln_bayes_factor, abs=3e-3
    )


def test_a_source_at_a_shifted_position_is_found_there_alone():
    data = simulated("H1", 0)
    position = infer(data, STAR, sky_shifts=30).background.positions_rad[7]
    signal = simulated("H1", 0, sigma=0, signal=Signal(1.5, 0.3))
    elsewhere = replace(STAR, ra_rad=position[0], dec_rad=position[1])
    values = (
        data.values + shifted_data(signal, elsewhere, STAR.ra_rad, STAR.dec_rad).values
    )
    both = cwbayes.HeterodynedData(data.times_gps, values, "H1")
    background = infer(both, STAR, sky_shifts=30).background
    *_, second, best = np.sort(np.r_[background.values, background.observed])
    assert background.positions_rad[background.values.argmax()] == pytest.approx(
        position
    )
    direct = infer(
        shifted_data(both, STAR, *position), STAR, h0_max=background.h0_max
    ).ln_bayes_factor
    assert best == pytest.approx(direct, rel=0.01) and second < best / 4


@pytest.mark.slow_after(1)
@pytest.mark.filterwarnings("ignore:.*no evidence of a pulsar")
@pytest.mark.parametrize(
    ("detectors", "sigma"),
    [(("H1",), 1.0), (("H1", "L1"), lambda t: np.exp(1.5 * np.sin(t / 9e3) + t / 1e5))],
    ids=["steady", "drifting"],
)
def test_p_values_are_uniform_on_noise(detectors, sigma, trials=50, shifts=9):
    def p_value(rng, signal=None):
        data = [
            simulated(name, rng, days=1, sigma=sigma, signal=signal)
            for name in detectors
        ]
        posterior = infer(
            data, STAR, h0_max=100, sky_shifts=shifts, seed=int(rng.integers(2**31))
        )
        return posterior.background.p_value - rng.random() / (
            shifts + 1
        )  # spread over its step

    assert (
        stats.kstest(
            cwbayes.run_trials(p_value, trials, 0, progress=False), "uniform"
        ).pvalue
        > 0.01
    )
    loud = cwbayes.run_trials(
        lambda rng: p_value(rng, Signal(2.0, 0.8)), 6, 0, progress=False
    )
    assert stats.kstest(loud, "uniform").pvalue < 1e-3


@pytest.mark.parametrize("line", ["steady", "like a pulsar"])
def test_a_line_in_one_detector_does_not_stand_out(line):
    noisy, quiet = (
        simulated("H1", 0, signal=Signal(2.0, 0.5) if line != "steady" else None),
        simulated("L1", 1),
    )
    noisy.values[:] += 0.5 * (line == "steady")
    assert infer(noisy, STAR, h0_max=100, sky_shifts=19).background.p_value == 1 / 20
    assert (
        infer([noisy, quiet], STAR, h0_max=100, sky_shifts=19).background.p_value > 0.5
    )


@pytest.mark.parametrize(
    ("par", "files", "stands_out"),
    [
        ("PULSAR08.par", "fine-*-PULSAR08.txt.gz", True),
        ("J0534+2200.par", "O1_Crab_*.txt.gz", False),
        ("JPULSAR03A.par", "heterodyne_JPULSAR03A_*", False),
    ],
)
def test_o1(o1_folder, par, files, stands_out):
    data = [cwbayes.read_heterodyned(path) for path in sorted(o1_folder.glob(files))]
    background = infer(
        data, cwbayes.read_par(o1_folder / par), h0_max=1e-23, sky_shifts=39
    ).background
    assert background.p_value == 1 / 40 if stands_out else background.p_value > 0.05
    assert background.smallest_p_value < 1e-3


def test_short_data_support_no_small_p_value():
    with pytest.warns(
        CWBayesWarning, match="hold only .* independent sky shifts, not 500"
    ):
        background = infer(
            simulated("H1", 0, days=0.05), STAR, sky_shifts=500, likelihood="gaussian"
        ).background
    cycles = (
        2 * 0.2 * 0.05 * DAY_S / 60
    )  # the most by which two shifts can drift apart during the data
    assert 5 < len(background.values) < 2 * cycles
    assert (
        background.smallest_p_value
        == 1 / (1 + len(background.values))
        <= background.p_value
    )


@pytest.mark.parametrize(
    ("pulsar", "options", "message"),
    [
        (STAR, {"sky_shifts": 0}, "whole number from 1"),
        (STAR, {"sky_shifts": 2.5}, "whole number from 1"),
        (STAR, {"sky_shifts": 5, "seed": -1}, "seed"),
        (cwbayes.Pulsar("no spin", 1.0, 0.5), {"sky_shifts": 5}, "spin frequency"),
        (cwbayes.Pulsar("slow", 1.0, 0.5, 0.01), {"sky_shifts": 5}, "too short"),
    ],
)
def test_refusals(pulsar, options, message):
    with pytest.raises(InputError, match=message):
        infer(
            cwbayes.simulate(pulsar, "H1", duration_s=20_000, seed=0), pulsar, **options
        )


def test_the_command_stores_and_plots_a_seeded_background(cli, tmp_path):
    (tmp_path / "star.par").write_text(PAR)
    cwbayes.write_heterodyned(simulated("H1", 0), tmp_path / "b.h5")
    command = [
        "infer",
        "--par",
        tmp_path / "star.par",
        "--data",
        f"H1={tmp_path / 'b.h5'}",
        "--sky-shifts",
        12,
    ]
    assert "p-value" in cli(*command, "--seed", 3, "--out", tmp_path).out
    stored = cwbayes.read_posterior(tmp_path / "posterior.h5").summary()
    again, other = (
        json.loads(cli(*command, "--seed", seed, "--json").out)["background"]
        for seed in (3, 4)
    )
    assert stored["background"] == again and again["values"] != other["values"]
    assert (
        again["p_value"]
        == (1 + sum(value >= again["observed"] for value in again["values"])) / 13
    )
    assert (tmp_path / "background.png").stat().st_size > 10_000


def test_an_ordinary_run_loads_no_slow_library(tmp_path):
    (tmp_path / "star.par").write_text(PAR)
    cwbayes.write_heterodyned(simulated("H1", 0), tmp_path / "b.txt")
    words = [
        "infer",
        "--par",
        str(tmp_path / "star.par"),
        "--data",
        f"H1={tmp_path / 'b.txt'}",
    ]
    program = "import sys; from cwbayes.cli import main; "
    program += f"assert not main({words!r}); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    ).stdout.split()
    heavy = {
        "pint",
        "tqdm",
        "h5py",
        "matplotlib",
        "astropy",
    }
    assert "cwbayes.inference.posterior" in loaded and not heavy & set(loaded)
