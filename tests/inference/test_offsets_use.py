"""A posterior over offsets as a user meets it: stored, plotted or refused."""

import sys

import numpy as np
import pytest

import cwbayes
from cwbayes.inference.posterior import problem_of
from cwbayes.model.data import Provenance
from drifting import noise, star

PULSAR = star()
DATA = noise(PULSAR)


def test_it_reopens_whole_and_plots(tmp_path):
    sets = [DATA, noise(PULSAR, "L1", seed=1)]
    posterior = cwbayes.infer(
        sets, PULSAR, likelihood="gaussian", h0_max=10, vary={"f0": 3e-6}
    )
    cwbayes.write_posterior(posterior, tmp_path / "posterior.h5")
    again = cwbayes.read_posterior(tmp_path / "posterior.h5")
    assert again.summary() == posterior.summary()
    assert again.for_detector("L1").summary() == posterior.for_detector("L1").summary()
    alone = cwbayes.infer(
        sets[1], PULSAR, likelihood="gaussian", h0_max=10, vary={"F0": 3e-6}
    )
    assert again.for_detector("L1").ln_bayes_factor == pytest.approx(
        alone.ln_bayes_factor
    )
    samples = again.samples(5000, seed=1)
    assert (
        tuple(samples) == again.parameters and np.abs(samples["delta_F0"]).max() <= 3e-6
    )
    assert np.mean(samples["h0"] < again.upper_limit()) == pytest.approx(
        0.95, abs=0.015
    )
    h0, f0, density = again.marginal("h0", "delta_F0")
    assert density.sum() * (h0[1] - h0[0]) * (f0[1] - f0[0]) == pytest.approx(
        1, abs=0.01
    )
    assert "ΔF0" in cwbayes.plot.plot_offsets(again).axes[0].get_xlabel()


def test_a_vanishing_window_changes_nothing():
    options = {"h0_max": 10, "veto": 3, "chunk": "auto"}
    known, varied = (
        cwbayes.infer(DATA, PULSAR, vary=vary, **options)
        for vary in (None, {"F0": 1e-15, "F1": 1e-30})
    )
    assert varied.upper_limit() == pytest.approx(known.upper_limit(), rel=1e-3)
    assert varied.ln_bayes_factor == pytest.approx(known.ln_bayes_factor, abs=1e-3)


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"F0": 4.2e-3}, "bins of 60 s hold only"),
        ({"F1": 1e-9}, "bins of 60 s hold only"),
        ({"F0": None}, "no uncertainty for F0"),
        ({"F0": -1}, "positive number"),
        ({"F0": float("nan")}, "positive number"),
        ({"F0": 1e-6, "f0": 1e-6}, "twice"),
        ({"DM": 1}, "Cannot vary"),
        ({"GLPH": 0.1}, "takes no width"),
        ({"A1": 0.1}, "no orbit"),
        ({"DECJ": 1e5}, "too wide"),
        ({"F0": 3e-3, "F1": 1e-10, "F2": 1e-18}, "independent templates"),
        (["F0"], "Map each key"),
    ],
    ids=str,
)
def test_refusals(vary, message):
    with pytest.raises(cwbayes.InputError, match=message):
        cwbayes.infer(DATA, PULSAR, vary=vary)


def test_a_missing_sampler_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "nautilus", None)
    with pytest.raises(cwbayes.InputError, match="sampler"):
        cwbayes.infer(DATA, PULSAR, vary={"F0": 1e-6, "F1": 1e-15, "F2": 1e-25})


def test_without_a_glitch_in_the_data_there_is_nothing_to_vary():
    with pytest.warns(cwbayes.CWBayesWarning, match="no glitch"):
        assert len(cwbayes.infer(DATA, PULSAR, vary={"GLPH": None}).parameters) == 4


def test_a_par_file_without_units_has_those_of_the_heterodyne():
    def cycles(par_units, recorded):
        data = cwbayes.HeterodynedData(
            DATA.times_gps, DATA.values, "H1", None, Provenance(settings=recorded)
        )
        varied = cwbayes.infer(data, star(UNITS=par_units), vary={"F0": 1e-9})
        cycles, _ = problem_of(varied).samples_at(harmonic=2).basis
        return cycles

    assert np.array_equal(cycles(None, {"units": "TCB"}), cycles("TCB", {}))
    assert cycles("TCB", {}) - cycles("TDB", {}) == pytest.approx(
        2 * 18.9, abs=0.2
    )  # TCB - TDB in September 2015
