"""The figure notebooks are right for any settings that the schema allows."""

import json
import math
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
import yaml

from audit import audit_figures
from audit_trials import read_trials
from cwbayes.errors import InputError
from notebook_code import NOTEBOOKS, run_cells
from support import ROOT

SCHEMA = yaml.safe_load(
    (ROOT / "workflow/schemas/config.schema.yaml").read_text("utf-8")
)
SECTIONS = SCHEMA["properties"]

# These settings only cost time, so they stay at their least.
SIZES = {"points", "hours", "rate_hz", "injections", "angle_injections"}
# For the same reason, these ranges are narrower than the schema's.
NARROWED = {"days": (1, 20), "chunk": (5, 3000)}
# Signals are faint, or too loud for the page. Between those the page is slow.
AMPLITUDES_OVER_SIGMA = [0, 0.05, 10]


def draw(name, schema, rng):
    """A random value that the schema allows for one setting."""
    if name in SIZES or name.endswith("trials"):
        return schema["enum"][0] if "enum" in schema else schema["minimum"]
    if "enum" in schema:
        return str(rng.choice(schema["enum"]))
    if name == "detectors":
        return rng.choice(schema["items"]["enum"], rng.integers(1, 7), False).tolist()
    if name == "templates":
        return sorted(rng.integers(1, 300, 2).tolist())

    low, high = NARROWED.get(
        name, (schema.get("minimum", -7), schema.get("maximum", 7))
    )
    spans_decades = low > 0 and high > 10 * low
    if spans_decades:
        value = math.exp(rng.uniform(math.log(low), math.log(high)))
    else:
        value = rng.uniform(low, high)
    return round(value) if schema["type"] == "integer" else value


def random_settings(notebook, seed):
    rng = np.random.default_rng([seed, *notebook.encode()])
    schemas = dict(SECTIONS[notebook]["properties"])
    if notebook in ("network", "modulation", "covariance"):
        schemas |= SECTIONS["target"]["properties"]
    settings = {name: draw(name, schema, rng) for name, schema in schemas.items()}

    for name in sorted(settings.keys() & {"h0", "loud_h0"}):
        settings[name] = settings["sigma"] * float(rng.choice(AMPLITUDES_OVER_SIGMA))
    # Two seeds must cover both of each pair.
    for name in sorted(settings.keys() & {"likelihood", "h0_prior"}):
        settings[name] = schemas[name]["enum"][(seed + (name == "h0_prior")) % 2]
    return settings | {"seed": seed}


def curves_out_of_view():
    """The label of each curve in the open figures that lies wholly outside its axes."""
    labels = []
    for figure in map(plt.figure, plt.get_fignums()):
        for axes in figure.axes:
            axes.autoscale_view()
            for line in axes.lines:
                to_axes = line.get_transform() - axes.transAxes
                points = to_axes.transform(line.get_xydata())
                if (
                    len(points) > 2
                    and not (abs(points - 0.5) < 0.501).all(axis=1).any()
                ):
                    labels.append(f"{axes.get_title()}: {line.get_label()}")
    return labels


@pytest.fixture
def rerun(tmp_path):
    """A function that runs a notebook, and returns its variables."""

    def run(notebook, **settings):
        with plt.rc_context():
            return run_cells(notebook, settings | {"output": str(tmp_path)})

    yield run
    plt.close("all")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "notebook",
    sorted(SECTIONS.keys() & {path.stem for path in NOTEBOOKS.glob("*")} - {"o1"}),
)
def test_random_settings_give_sound_numbers_and_figures(
    rerun, tmp_path, notebook, seed
):
    settings = random_settings(notebook, seed)
    rerun(notebook, **settings)
    assert curves_out_of_view() == []

    record = json.loads((tmp_path / f"numbers/{notebook}.json").read_text())
    numbers = list(record["values"].values())
    for claim in record["claims"]:
        numbers += [claim["ours"], claim["uncertainty"]]
    assert np.isfinite(numbers).all()

    # A limit that a grid's end had set would differ from the page's.
    if (tmp_path / "trials").exists():
        trials = read_trials(tmp_path, notebook, settings)
        for finding in audit_figures(trials, most=2, cores=1).values():
            assert finding.agrees, finding


def test_a_misspelt_likelihood_is_refused(rerun):
    with pytest.raises(InputError, match="gaussian"):
        rerun("modulation", likelihood="gausian")


def test_the_tests_below_cover_every_experiment_that_a_notebook_invites():
    invited = {
        (path.stem, match)
        for path in NOTEBOOKS.glob("*.ipynb")
        for match in re.findall(r"Try [\w ]*`(\w+)`", path.read_text("utf-8"))
    }
    assert invited == {
        ("sensitivity", "days"),
        ("modulation", "chunk"),
        ("covariance", "loud_cosiota"),
    }


@pytest.mark.slow
def test_other_days_leave_the_coefficient_alone(rerun):
    short, long = (rerun("sensitivity", trials=60, days=days) for days in (3, 30))
    (first, error), (second, other_error) = short["coefficient"], long["coefficient"]
    assert abs(first - second) < 3.5 * math.hypot(error, other_error) < 0.05 * first


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("likelihood", "noise_levels"),
    [("student-t", [1, 50**0.5, 5000**0.5]), ("gaussian", [1, 1 / 2, 1 / 5])],
)
def test_chunks_of_60_mix_the_noise_levels_for_student_t_alone(
    rerun, likelihood, noise_levels
):
    """A limit goes as the steady noise level that the analysis is as good as."""
    limits = rerun("modulation", chunk=60, likelihood=likelihood)["limits"]
    np.testing.assert_allclose(limits, 0.095 * np.array(noise_levels), rtol=0.3)


@pytest.mark.slow
def test_the_other_sense_of_spin_makes_both_correlations_positive(rerun):
    on_the_right = rerun("covariance", trials=4, loud_cosiota=-0.7)["in_figure"]["loud"]
    assert on_the_right["h0_cosiota"] > 0.5 and on_the_right["psi_phi0"] > 0.5
