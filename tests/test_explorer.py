"""The notebook explorer: its simulated data, its picture and its controls."""

import sys

import numpy as np
import pytest

import cwbayes
from cwbayes.plot.explorer import (
    PULSAR,
    SLIDERS,
    explorer,
    explorer_data,
    plot_explorer,
)
from cwbayes.plot.style import render

SIGNAL = cwbayes.Signal(0.25, 0.1, 0.0, 3.14)


class Panel:
    """The explorer's controls by their labels."""

    def __init__(self):
        sliders, choices, self.message, self.picture = explorer().children
        self.controls = {
            control.description: control
            for control in (*sliders.children, *choices.children)
        }


@pytest.fixture
def panel():
    pytest.importorskip("ipywidgets")
    return Panel()


def test_only_the_seed_and_the_detector_change_the_noise():
    (quiet,) = explorer_data(cwbayes.Signal(0.0), 1.0, 1, ["L1"])
    hanford, loud = explorer_data(SIGNAL, 2.0, 3, ["H1", "L1"])
    model = cwbayes.signal_model(SIGNAL, "L1", PULSAR, loud.times_gps)
    noise = (loud.values - model) / 2
    np.testing.assert_allclose(noise[:1440], quiet.values, atol=1e-12)

    (redrawn,) = explorer_data(cwbayes.Signal(0.0), 1.0, 1, ["L1"], seed=1)
    for other in (hanford, redrawn):
        correlation = np.corrcoef(other.values[:1440].real, quiet.values.real)[0, 1]
        assert abs(correlation) < 4 / np.sqrt(1440)


def test_the_picture_shows_the_limit_and_the_injection():
    figure = plot_explorer(SIGNAL, 0.5, 4, ["H1", "V1"], seed=3)
    amplitude, inclination, angles = figure.axes
    data = explorer_data(SIGNAL, 0.5, 4, ["H1", "V1"], seed=3)
    limit = cwbayes.infer(data, PULSAR).upper_limit()
    assert amplitude.get_legend().get_texts()[-1].get_text() == f"joint: {limit:.3g}"
    assert inclination.lines[0].get_xydata().tolist() == [[0.1, 0.25]]
    assert angles.lines[0].get_xydata().tolist() == [[0.0, 3.14]]


def test_the_signal_to_noise_ratio_adds_in_quadrature():
    def snr(sigma, detectors):
        title = plot_explorer(SIGNAL, sigma, 10, detectors).get_suptitle()
        return float(title.split()[-1])

    assert snr(1.0, ["H1"]) == 2.7  # Fig. 5's injection, from a separate implementation
    assert snr(0.1, ["H1", "H2"]) == pytest.approx(27 * np.sqrt(2), rel=0.03)


@pytest.mark.parametrize(
    ("psi", "sides"), [(0.7, {1}), (0.9, {-1, 1}), (-0.9, {-1, 1}), (1.1, {-1})]
)
def test_a_peak_at_the_edge_of_psi_comes_back_at_the_other_half_a_turn_away(psi, sides):
    angles = plot_explorer(cwbayes.Signal(1.0, 0.0, psi, 1.5)).axes[2]
    assert angles.get_xlim() == (-np.pi / 4, np.pi / 4)
    assert angles.get_ylim() == (0, 2 * np.pi)
    drawn = np.vstack(
        [
            path.vertices
            for contours in angles.collections
            for path in contours.get_paths()
        ]
    )
    x, y = drawn[(abs(drawn[:, 0]) < np.pi / 4) & (abs(drawn[:, 1] - np.pi) < np.pi)].T
    assert set(np.round(x / (np.pi / 4))) == sides
    np.testing.assert_allclose(y, np.where(x * psi < 0, 1.5 + np.pi, 1.5), atol=0.6)


def test_no_signal_is_not_marked():
    figure = plot_explorer(cwbayes.Signal(0.0), days=1)
    assert figure.get_suptitle() == "H1: no signal"
    assert not figure.axes[1].lines


@pytest.mark.parametrize("cosiota", [-1.0, 0.0, 1.0])
@pytest.mark.parametrize("end", ["minimum", "maximum"])
def test_the_loudest_settings_draw_without_a_warning(cosiota, end):
    psi = getattr(SLIDERS["psi"], end)
    phi0 = getattr(SLIDERS["phi0"], end)
    signal = cwbayes.Signal(SLIDERS["h0"].maximum, cosiota, psi, phi0)
    sigma = SLIDERS["sigma"].minimum
    days = SLIDERS["days"].maximum
    figure = plot_explorer(signal, sigma, days, ["H1", "L1", "G1", "V1"])
    low, high = figure.axes[0].get_xlim()
    assert 0.7 < low < signal.h0 < high < 1.3


def test_every_control_reaches_the_picture(panel):
    assert panel.picture.value == render(plot_explorer(SIGNAL), "png", dpi=100)
    changes = {
        "h₀": 0.6,
        "cos ι": -0.5,
        "ψ (rad)": 0.3,
        "φ₀ (rad)": 1.0,
        "noise σ": 2.0,
        "days": 3,
        "V1": True,
    }
    for label, value in changes.items():
        before = panel.picture.value
        panel.controls[label].value = value
        assert panel.picture.value != before, label
    panel.controls["New noise"].click()
    expected = plot_explorer(
        cwbayes.Signal(0.6, -0.5, 0.3, 1.0), 2.0, 3, ["H1", "V1"], seed=1
    )
    assert panel.picture.value == render(expected, "png", dpi=100)


def test_without_a_detector_it_says_so_and_recovers(panel):
    panel.controls["H1"].value = False
    assert "at least one detector" in panel.message.value
    assert panel.picture.layout.visibility == "hidden"
    panel.controls["L1"].value = True
    assert (panel.message.value, panel.picture.layout.visibility) == ("", "visible")


def test_without_ipywidgets_it_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    with pytest.raises(cwbayes.InputError, match=r"\[workflow\]"):
        explorer()
