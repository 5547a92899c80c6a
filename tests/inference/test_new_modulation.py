"""A new modulation needs only its own module and a line in the registry.

tests/unknown_gain.py is that module. These tests change nothing else in the library.
"""

import json

import numpy as np
import pytest
import yaml
from scipy import special

import cwbayes
import unknown_gain
from cwbayes.inference.analysis import analyse
from cwbayes.inference.inputs.options import Options
from cwbayes.inference.modulations.registry import MODULATIONS
from drifting import middles
from searching import read_table, run_here
from support import par_with

REACH = 0.4
H0_MAX = 5e-23
PAR = par_with(PSRJ="STAR")
PULSAR = cwbayes.parse_par(PAR)
DAY = {"duration_s": 86400, "sigma": 1e-24, "signal": cwbayes.Signal(2e-24)}
DATA = [
    cwbayes.simulate(PULSAR, name, seed=seed, **DAY)
    for seed, name in enumerate(["H1", "L1"])
]


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(MODULATIONS, "gain", unknown_gain.DECLARATION)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, which holds the par file and H1's data."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "star.par").write_text(PAR)
    cwbayes.write_heterodyned(DATA[0], tmp_path / "H1.h5")
    return tmp_path


def analysed(**values):
    prior = cwbayes.Prior(h0_max=H0_MAX)
    return analyse(DATA, PULSAR, Options.named({"gain_reach": REACH} | values, prior))


def test_it_matches_the_closed_form():
    """The data fix h0 exp(a), so each member is the ordinary posterior, rescaled."""
    posterior = analysed(sky_shifts=2)
    ordinary = cwbayes.infer(DATA, PULSAR, h0_max=H0_MAX)
    a = middles(-REACH, REACH, 1000)
    ln_mean_factor = special.logsumexp(-a, b=1 / len(a))
    expected = ordinary.ln_bayes_factor + ln_mean_factor
    assert posterior.ln_bayes_factor == pytest.approx(expected, abs=2e-3)

    weights = special.softmax(-a)
    expected_h0 = ordinary.mean("h0") * (weights @ np.exp(-a))
    assert posterior.mean("h0") == pytest.approx(expected_h0, rel=2e-3, abs=0)
    assert posterior.mean("ln_gain") == pytest.approx(weights @ a, abs=0.01)
    observed = posterior.background.observed
    assert observed == pytest.approx(posterior.ln_coherence_odds, abs=0.02)


def test_it_has_a_flag_a_row_a_plot_and_a_stored_file(cli, folder, monkeypatch):
    words = ["infer", "--par", "star.par", "--data", "H1=H1.h5", "--gain-reach"]
    printed = cli(*words, "0.4", "--out", "out").out
    rows = [" ".join(line.split()) for line in printed.splitlines()]
    assert "largest factor in gain 1.492" in rows
    assert any(row.startswith("ln_gain ") for row in rows)
    assert (folder / "out/gain.png").is_file()

    stored = cwbayes.read_posterior("out/posterior.h5")
    assert stored.summary() == json.loads((folder / "out/summary.json").read_text())
    monkeypatch.delitem(MODULATIONS, "gain")
    with pytest.raises(cwbayes.InputError, match="of the kind 'gain'"):
        cwbayes.read_posterior("out/posterior.h5")


def search(folder, reach):
    config = {
        "pulsars": "star.par",
        "detectors": {"H1": {"heterodyned": {"STAR": "H1.h5"}}},
        "per_pulsar": {"STAR": {"gain_reach": reach}},
    }
    (folder / "search.yaml").write_text(yaml.safe_dump(config))
    run_here(folder / "search.yaml", folder / "out")


def test_it_has_a_key_a_column_a_plot_and_a_caution_in_a_search(folder):
    with pytest.raises(cwbayes.InputError, match=r"search\.yaml.*gain_reach is 2"):
        search(folder, reach=2)

    search(folder, reach=1)
    (row,) = read_table(folder / "out")
    assert row["gain_factor"] == pytest.approx(np.e)
    assert -1 < row["ln_gain_q50"] < 0
    assert row["limited_by_prior"]
    page = (folder / "out/pulsars/STAR/index.html").read_text()
    for words in ("largest factor in gain", "a: uniform", "gain.png", "--gain-reach"):
        assert words in page


def test_two_models_that_can_hide_a_signal_are_refused_without_a_joint_scan(
    monkeypatch,
):
    monkeypatch.setattr(unknown_gain.UnknownGain, "can_hide_signal", True)
    with pytest.raises(cwbayes.InputError, match="cannot be scanned together"):
        analysed(vary={"F0": 1e-7})
