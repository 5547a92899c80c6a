"""The audit has power: it catches errors that are planted in the library.

Each test runs a real notebook's code, and gives its trials to the page. Nothing here
reads a stored number.
"""

import functools
import math
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest

import audit_findings
import cwbayes
from audit import audit_figures, audit_simulator
from audit_trials import Trial, read_trials
from cwbayes.compendium.noise_draws import running_sum_limit
from cwbayes.inference import sums
from cwbayes.inference.noise import reduction
from cwbayes.inference.quadrature import Marginal
from cwbayes.model import antenna
from cwbayes.simulation import heterodyned
from notebook_code import run_cells

SMALL = {
    "sensitivity": {"trials": 12, "days": 2, "points": 1},
    "network": {"trials": 2, "days": 2},
    "modulation": {"trials": 2, "extra_trials": 0, "days": 2},
    "covariance": {"trials": 2, "scan_trials": 2, "loud_h0": 0.3},
}


@pytest.fixture
def audited(tmp_path):
    """A function that runs a notebook, and audits each of its figures."""

    def audit_notebook(name, most=4, **changes):
        parameters = SMALL[name] | changes
        with plt.rc_context():
            run_cells(name, parameters | {"output": str(tmp_path)})
        plt.close("all")
        return audit_figures(read_trials(tmp_path, name, parameters), most, cores=1)

    return audit_notebook


def failures(findings):
    return {key for key, finding in findings.items() if not finding.agrees}


def change_result(monkeypatch, owner, name, change):
    """Pass whatever a function returns through ``change``."""
    original = getattr(owner, name)

    @functools.wraps(original)
    def faulty(*arguments, **options):
        return change(original(*arguments, **options))

    monkeypatch.setattr(owner, name, faulty)


def plant_a_model_too_loud(monkeypatch):
    """The y of Eq. 17 is 2% too large in the likelihood."""

    def scaled(s):
        linear = {"right": 1.02 * s.right, "left": 1.02 * s.left}
        return s._replace(**linear, norm=1.02**2 * s.norm, cross=1.02**2 * s.cross)

    change_result(monkeypatch, reduction, "chunk_sums", scaled)


def plant_a_wrong_sign_in_the_model(monkeypatch):
    """F× changes sign in the likelihood, which swaps the two senses of spin."""

    def mirrored(s):
        return s._replace(right=s.left, left=s.right, cross=s.cross.conj())

    change_result(monkeypatch, reduction, "chunk_sums", mirrored)


def plant_a_wrong_antenna_pattern(monkeypatch):
    """The Earth turns the wrong way, for the simulator and the likelihood alike."""
    for module in (antenna, sums):
        change_result(monkeypatch, module, "sidereal_angle_rad", np.negative)


def plant_an_exponent_of_m_plus_1(monkeypatch):
    def one_more(s):
        return s._replace(count=s.count + 1)

    change_result(monkeypatch, reduction, "chunk_sums", one_more)


def plant_a_prior_uniform_in_iota(monkeypatch):
    def flatten_in_iota(prior):
        # A Gaussian 100 radians wide is flat in ι.
        vars(prior).update(iota=(math.pi / 2, 100.0))

    monkeypatch.setattr(cwbayes.Prior, "__post_init__", flatten_in_iota)


def plant_a_running_sum_for_the_limit(monkeypatch):
    """Eq. 16 counts half a step too much, on a mesh of 100 points."""

    def quantile(marginal, probability):
        h0 = np.linspace(0, marginal.edges[-1], 100)
        limit_at = functools.partial(running_sum_limit, h0, marginal.pdf(h0))
        return np.vectorize(limit_at)(probability)

    monkeypatch.setattr(Marginal, "quantile", quantile)


PLANTS = [
    plant_an_exponent_of_m_plus_1,
    plant_a_model_too_loud,
    plant_a_wrong_antenna_pattern,
    plant_a_prior_uniform_in_iota,
    plant_a_running_sum_for_the_limit,
]


def test_with_no_error_planted_the_audit_passes(audited):
    findings = audited("sensitivity") | audit_simulator(seed=1)
    assert findings["fig1"].trials == 4
    assert failures(findings) == set()


@pytest.mark.parametrize("plant", PLANTS)
def test_fig_1_catches_an_error_in_the_analysis(audited, monkeypatch, plant):
    plant(monkeypatch)
    assert failures(audited("sensitivity")) == {"fig1"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("notebook", "plant", "figures"),
    [
        ("network", plant_an_exponent_of_m_plus_1, {"fig2"}),
        ("modulation", plant_an_exponent_of_m_plus_1, {"fig4"}),
        # This error changes no limit, so only the correlations can show it.
        ("covariance", plant_a_wrong_sign_in_the_model, {"fig5", "fig6"}),
    ],
)
def test_each_other_figure_catches_one_too(
    audited, monkeypatch, notebook, plant, figures
):
    plant(monkeypatch)
    assert failures(audited(notebook, most=2)) == figures


def test_a_wrong_injection_is_caught(monkeypatch):
    change_result(monkeypatch, heterodyned, "signal_model", np.conj)
    assert failures(audit_simulator(seed=1)) == {"signal"}


@pytest.mark.parametrize(
    "fault",
    [
        lambda values: 1.005 * values,
        lambda values: values.real * (1 + 1j),
        lambda values: (values + 0.02 * np.roll(values, 1)) / math.hypot(1, 0.02),
    ],
    ids=["half a per cent too loud", "equal parts", "coloured"],
)
def test_wrong_noise_is_caught(monkeypatch, fault):
    def with_fault(data):
        return replace(data, values=fault(data.values))

    change_result(monkeypatch, cwbayes, "simulate", with_fault)
    assert "noise" in failures(audit_simulator(seed=1))


def test_sources_spread_evenly_in_declination_are_caught(monkeypatch):
    def crowded_at_the_poles(source):
        return replace(source, dec_rad=math.pi / 2 * math.sin(source.dec_rad))

    change_result(monkeypatch, cwbayes, "random_pulsar", crowded_at_the_poles)
    assert failures(audit_simulator(seed=1)) == {"sky"}


@pytest.mark.slow
def test_signals_too_loud_for_the_page_are_counted_apart(audited):
    findings = audited("covariance", h0=5.0)  # the example with `loud_h0` stays faint
    assert (findings["fig5"].trials, findings["fig5"].unresolved) == (1, 3)
    assert findings["fig6"].trials > 0


@pytest.mark.slow
def test_the_library_is_not_blamed_where_the_page_disagrees_with_itself(audited):
    """With chunks of 31, only the last chunk is quiet, and so it outweighs the rest."""
    finding = audited("modulation", chunk=31, days=10, trials=4)["fig4"]
    assert finding.agrees and finding.unresolved > 0


@pytest.mark.parametrize(("by_library", "is_judged"), [(1.03, False), (1.5, True)])
def test_a_page_that_moves_a_little_excuses_no_large_error(
    monkeypatch, by_library, is_judged
):
    def moves_by_one_per_cent(trial, extra_cells=0):
        return {"h95": 1.0 if extra_cells else 1.01}

    monkeypatch.setattr(audit_findings, "by_page", moves_by_one_per_cent)
    trial = Trial("fig1", "observe", [1], [0], {"h95": by_library}, "sensitivity", {})
    finding = audit_figures([trial], most=1, cores=1)["fig1"]
    assert (finding.trials, finding.agrees) == (is_judged, not is_judged)
