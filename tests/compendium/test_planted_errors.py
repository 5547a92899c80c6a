"""The grades have power.

Each test plants an error in the library and reruns a real notebook, which must then
change a statement's grade.
"""

import math
from dataclasses import replace

import matplotlib.pyplot as plt
import pytest

import cwbayes
from cwbayes.inference import solve
from cwbayes.model import detectors
from gather import graded, numbers_in
from notebook_code import run_cells
from support import ROOT

REFERENCE = numbers_in(ROOT / "results/reference")
SMALL = {
    "modulation": {"trials": 30, "extra_trials": 30},
    "sensitivity": {"trials": 200, "points": 16},
}


def rerun(name, **parameters):
    """What a notebook records, from running its cells in this process."""
    with plt.rc_context():
        variables = run_cells(name, SMALL.get(name, {}) | parameters)
    plt.close("all")
    record = variables["results"]._record
    return {name: record | {"parameters": REFERENCE[name]["parameters"] | parameters}}


def grade(statement, reruns=None):
    """A statement's grade, with these records in place of the reference's."""
    entries = graded(REFERENCE | (reruns or {}))
    return next(entry["grade"] for entry in entries if entry["id"] == statement)


def test_with_no_error_planted_these_small_runs_contradict_nothing():
    reruns = rerun("modulation") | rerun("sensitivity")
    assert grade("changing_noise", reruns) != "contradicted"
    assert grade("sensitivity", reruns) != "contradicted"


@pytest.mark.parametrize("factor", [math.sqrt(2), 1 / math.sqrt(2)])
def test_sigma_wrong_by_root_two_contradicts_the_limits_in_changing_noise(
    monkeypatch, factor
):
    simulate = cwbayes.simulate

    def mis_scaled(*arguments, **options):
        data = simulate(*arguments, **options)
        return cwbayes.HeterodynedData(
            data.times_gps, factor * data.values, data.detector, data.sigmas
        )

    monkeypatch.setattr(cwbayes, "simulate", mis_scaled)
    assert grade("changing_noise") == "reproduced"
    assert grade("changing_noise", rerun("modulation")) == "contradicted"


@pytest.mark.slow
def test_a_detector_left_out_of_the_network_contradicts_its_gain(monkeypatch):
    build = solve.build_integrand
    monkeypatch.setattr(
        solve, "build_integrand", lambda parts, *rest: build(parts[:3], *rest)
    )
    assert grade("network_gain") == "reproduced"
    assert grade("network_gain", rerun("network", trials=200)) == "contradicted"


@pytest.mark.slow
def test_a_prior_uniform_in_iota_contradicts_the_sensitivity(monkeypatch):
    def flatten_in_iota(prior):
        # A Gaussian 100 radians wide is flat in ι.
        vars(prior).update(iota=(math.pi / 2, 100.0))

    monkeypatch.setattr(cwbayes.Prior, "__post_init__", flatten_in_iota)
    assert grade("sensitivity") == "qualified"
    assert grade("sensitivity", rerun("sensitivity")) == "contradicted"


@pytest.mark.slow
def test_identical_sites_contradict_the_sensitivity(monkeypatch):
    for name in ("G1", "L1"):
        at_hanford = replace(detectors.DETECTORS["H1"], name=name)
        monkeypatch.setitem(detectors.DETECTORS, name, at_hanford)
    assert grade("sensitivity", rerun("sensitivity", points=32)) == "contradicted"


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    ("parameters", "verdict"),
    [
        ({"days": 2}, "not comparable"),
        ({"chunk": 20, "dec_rad": 1.0, "start_gps": 10**9}, "inconclusive"),
        ({"likelihood": "gaussian"}, "inconclusive"),
        ({"sigma": 2}, "not comparable"),
        ({"h0_prior": "log-uniform"}, "not comparable"),
    ],
)
def test_only_a_change_to_what_the_paper_fixes_is_not_comparable(parameters, verdict):
    reruns = rerun("network", trials=8, **parameters)
    assert {claim["verdict"] for claim in reruns["network"]["claims"]} == {verdict}
    assert grade("network_gain", reruns) == verdict
