"""The explorer in Chromium: its numbers against the library's, and its controls."""

import json

import numpy as np
import pytest
from matplotlib.path import Path as Polygon
from scipy import special, stats

import cwbayes
from browser import PHONE, chromium, scrolls_sideways, watched_page
from build_explorer import FIRST_SAMPLE_GPS, SAMPLES_PER_DAY, explorer_page
from cwbayes.inference.sums import chunk_sums

SIDEREAL_DAY_S = 86164.0905
PLOTS = ("posterior", "amplitudes", "phases", "samples", "folded")
CASES = {
    "noise": "h0=0&detectors=H1&days=1",
    "noise in five detectors": "h0=0&detectors=H1,H2,L1,G1,V1&days=3&seed=2",
    "marginal": "h0=0.25&cosiota=0.1&psi=0&detectors=H1",
    "default": "",
    "edge of psi": "h0=1&cosiota=0.1&psi=0.785&phi0=0&days=4",
    "pole": "h0=1&cosiota=-0.6&dec=90&detectors=G1&days=2",
    "equator": "h0=3&cosiota=0.7&dec=0&ra=3&detectors=V1&days=1&sigma=2",
    "face-on": "h0=2&cosiota=1&days=2",
    "loud, nearly face-on": "h0=30&cosiota=-0.9&days=2&dec=-50",
    "loudest": "h0=100&sigma=0.1&days=100&detectors=L1",
    "loudest, face-on": "h0=100&sigma=0.1&cosiota=1&days=5",
}
SAMPLES = """state.detectors.map((name) => {
    const {onDay} = observe(name, state), days = Array.from({length: state.days}, (_, day) => onDay(day));
    return JSON.stringify(["re", "im"].map((part) => days.flatMap((day) => [...day[part]])));
})"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    """The page alone in a folder, as when it is sent by mail."""
    path = tmp_path_factory.mktemp("explorer") / "explorer.html"
    path.write_text(explorer_page(), "utf-8")
    return path.as_uri()


@pytest.fixture(scope="module")
def page(browser):
    with watched_page(browser) as opened:
        yield opened


def visit(page, url, fragment=""):
    page.goto("about:blank")
    page.goto(f"{url}#{fragment}")
    return page.evaluate("state")


def shown(page):
    """The five plots, once any pending drawing is done."""
    page.evaluate("new Promise(requestAnimationFrame)")
    return [page.inner_html(f"#{name}") for name in PLOTS]


def library_inputs(page, state):
    """The page's B_k, and its pulsar."""
    times = (
        FIRST_SAMPLE_GPS
        + np.arange(state["days"] * SAMPLES_PER_DAY) * SIDEREAL_DAY_S / SAMPLES_PER_DAY
    )
    values = [np.array([1, 1j]) @ json.loads(text) for text in page.evaluate(SAMPLES)]
    pairs = zip(values, state["detectors"], strict=True)
    data = [
        cwbayes.HeterodynedData(times, b, name, state["sigma"]) for b, name in pairs
    ]
    return data, cwbayes.Pulsar(
        "explorer", state["ra"] * np.pi / 12, np.radians(state["dec"])
    )


@pytest.mark.parametrize("case", CASES)
def test_the_same_sums_give_the_librarys_posterior(page, url, case):
    state = visit(page, url, CASES[case])
    data, pulsar = library_inputs(page, state)
    weights, whole = (
        np.full(len(data[0].values), state["sigma"] ** -2.0),
        np.array([[0, len(data[0].values)]]),
    )
    parts = [chunk_sums(one, pulsar, whole, weights) for one in data]
    ours = page.evaluate("likelihoodSums(analyse(state).observations, state)")
    right, left, norm, cross = (
        sum(getattr(p, name)[0] for p in parts)
        for name in ("right", "left", "norm", "cross")
    )
    amplitudes = [complex(ours[key]["re"], ours[key]["im"]) for key in "PQ"]
    assert amplitudes == pytest.approx(
        [right, left], abs=1e-5 * max(abs(right), abs(left))
    )
    assert [ours["W"], complex(ours["V"]["re"], ours["V"]["im"])] == pytest.approx(
        [norm, cross], abs=1e-5 * norm
    )

    posterior = cwbayes.infer(data, pulsar, likelihood="gaussian")
    expected = [
        posterior.quantile("h0", probability) for probability in (0.05, 0.5, 0.95)
    ]
    quantiles = page.evaluate("[0.05, 0.5, 0.95].map(analyse(state).joint.quantile)")
    assert float(page.inner_text("#h95")) == pytest.approx(expected[2], rel=0.01)
    # For a loud signal 1% of h0 is no test, so the posterior's width sets the scale.
    assert quantiles == pytest.approx(expected, abs=0.01 * (expected[2] - expected[0]))
    assert not any("NaN" in plot or "Infinity" in plot for plot in shown(page))


@pytest.mark.parametrize("case", [case for case in CASES if "loudest" not in case])
def test_the_contours_hold_their_share_of_the_librarys_samples(page, url, case):
    samples = cwbayes.infer(
        *library_inputs(page, visit(page, url, CASES[case])), likelihood="gaussian"
    ).samples(4000, 1)
    regions = {
        ("h0", "cosiota"): "analyse(state).amplitudeRegions",
        (
            "psi",
            "phi0",
        ): "analyse(state).phaseRegions.map((loops) => copiesWithin(loops, [[-0.8, 0.8], [0, 6.3]]))",
    }
    for names, expression in regions.items():
        points = np.column_stack([samples[name] for name in names])
        for share, loops in zip(
            (0.68, 0.95),
            json.loads(page.evaluate(f"JSON.stringify({expression})")),
            strict=True,
        ):
            inside = (
                sum(
                    Polygon([point["at"] for point in loop]).contains_points(points)
                    for loop in loops
                )
                % 2
            )
            assert inside.mean() == pytest.approx(share, abs=0.03), (
                names
            )  # 4σ of the sampling error at 68%


def test_the_data_are_the_librarys_signal_in_white_gaussian_noise(page, url):
    state = visit(page, url, "h0=50&cosiota=-0.4&psi=0.6&phi0=1&sigma=0.5&days=5")
    data, pulsar = library_inputs(page, state)
    signal = cwbayes.Signal(*(state[name] for name in ("h0", "cosiota", "psi", "phi0")))
    models = np.array(
        [
            cwbayes.signal_model(signal, one.detector, pulsar, one.times_gps)
            for one in data
        ]
    )
    noise = (np.array([one.values for one in data]) - models) / 0.5
    series = np.concatenate([noise.real, noise.imag])
    assert stats.kstest(series.ravel(), "norm").pvalue > 0.001
    correlations = np.corrcoef(
        [*series, np.roll(series[0], 1), np.roll(series[0], SAMPLES_PER_DAY)]
    )
    assert np.abs(correlations - np.eye(6)).max() < 4 / np.sqrt(series.shape[1])
    assert float(page.inner_text("#snr")) == pytest.approx(
        np.linalg.norm(models) / 0.5, abs=0.6
    )


def test_the_bessel_function(page, url):
    visit(page, url)
    x = np.r_[0, np.geomspace(0.01, 1e12, 200)]
    assert page.evaluate("(x) => x.map(scaledBesselI0)", x.tolist()) == pytest.approx(
        special.i0e(x), rel=1e-6, abs=0
    )


def test_every_control_works_by_keyboard_and_the_address_restores_the_case(page, url):
    visit(page, url)
    for key in ["ArrowRight"] * 8 + ["Space"] * 5 + ["Enter"]:
        before, address = shown(page), page.evaluate("location.href")
        page.keyboard.press("Tab")
        page.keyboard.press(key)
        assert shown(page) != before and page.evaluate("location.href") != address
    assert page.evaluate("[state.detectors, state.seed]") == [["H2", "G1", "V1"], 2]
    before = shown(page)
    visit(page, url, page.evaluate("location.hash")[1:])
    assert shown(page) == before


def test_the_plots_follow_a_slider_before_it_is_let_go(page, url):
    visit(page, url)
    before, box = shown(page), page.locator("#h0").bounding_box()
    page.mouse.move(box["x"] + 0.4 * box["width"], box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] - 5, box["y"] + box["height"] / 2, steps=3)
    assert (
        all(now != then for now, then in zip(shown(page), before, strict=True))
        and page.evaluate("state.h0") == 0
    )
    page.mouse.up()


def test_a_mistyped_link_says_what_was_not_used(page, url):
    state = visit(
        page, url, "h0=abc&days=1e9&sigma=0&cosiota=0.123&detectors=X9&<b>hue</b>=1"
    )
    assert [state[key] for key in ("h0", "days", "sigma", "cosiota", "detectors")] == [
        0.4,
        100,
        0.1,
        0.123,
        ["H1"],
    ]
    assert "h0, sigma, days, detectors, <b>hue</b>" in page.inner_text("#notice")
    page.get_by_label("H1 Hanford").click()
    assert page.get_by_label(
        "H1 Hanford"
    ).is_checked() and "At least one" in page.inner_text("#notice")


def test_each_suggested_case_is_a_valid_link(page, url):
    visit(page, url)
    for link in page.locator("#cases a").all():
        before = page.inner_html("#posterior")
        link.click()
        page.wait_for_function(
            "(old) => document.getElementById('posterior').innerHTML !== old",
            arg=before,
        )
        assert page.inner_text("#notice") == ""


def test_on_a_phone_a_slider_and_the_posterior_are_in_sight_together(browser, url):
    with watched_page(browser, **PHONE) as phone:
        visit(phone, url)
        before = shown(phone)
        phone.tap("#h0", position={"x": 120, "y": 15})
        plot, tray = (
            phone.locator(name).bounding_box() for name in ("#posterior", "#controls")
        )
        assert shown(phone) != before and not scrolls_sideways(phone)
        assert plot["y"] >= 0 and plot["y"] + plot["height"] <= tray["y"]
