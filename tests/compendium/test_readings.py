"""The other readings of the paper: the stored result, its words, and what it shares."""

import copy
import json
import math
from dataclasses import replace

import numpy as np
import pytest
import yaml

import cwbayes
import robustness_report
from cwbayes.compendium.measures import dependence
from cwbayes.errors import InputError
from gather import numbers_in
from readings import CHOICES_THAT_MATTER, all_readings, all_runs
from robustness import Robustness, as_json, graded_reading, read_robustness
from story import tell_story
from support import ROOT
from verify import verify_readings

STORED_FILE = ROOT / "results/reference/robustness.json"
STORED = read_robustness(STORED_FILE)
REFERENCE = numbers_in(ROOT / "results/reference")
CHOICES = yaml.safe_load((ROOT / "config.yaml").read_text("utf-8"))["robustness"]


def with_chunk(chunk):
    return [one for one in STORED.readings if one.choices.chunk == chunk]


def regraded(grade_of):
    """The stored readings, with every result reproduced but for the gain."""
    return [
        replace(
            reading,
            grades=dict.fromkeys(reading.grades, "reproduced")
            | {"network_gain": grade_of(reading.choices)},
        )
        for reading in STORED.readings
    ]


def test_the_stored_readings_are_those_of_the_config():
    assert [one.choices for one in STORED.readings] == all_readings(CHOICES)
    steps = np.diff(np.sin(CHOICES["dec_rad"]))
    np.testing.assert_allclose(steps, 1 / len(CHOICES["dec_rad"]), rtol=1e-3)
    assert len(all_runs(CHOICES)) == 6 + 6 + 72 + 12


def test_our_reading_has_the_numbers_of_the_whole_notebooks():
    """So the skipped cells feed no grade, and the stored readings are not stale."""
    numbers = {notebook: REFERENCE[notebook] for notebook in CHOICES_THAT_MATTER}
    assert STORED.parameters == {k: one["parameters"] for k, one in numbers.items()}

    expected = graded_reading(STORED.our_choices, numbers)
    (ours,) = [one for one in STORED.readings if one.choices == STORED.our_choices]
    assert ours.grades == expected.grades
    for name, claim in expected.claims.items():
        assert ours.claims[name]["ours"] == pytest.approx(claim["ours"], rel=2e-3)


def test_the_reference_has_the_words_and_table_of_the_stored_readings():
    record = REFERENCE["readings"]
    assert record["findings"] == robustness_report.findings(STORED.readings)
    rows = record["tables"]["readings"]["rows"]
    assert rows == robustness_report.table(STORED.readings)


@pytest.mark.parametrize("chunk", [10, 15, 20, 30, 60])
def test_eq_26_grows_with_short_chunks_as_theory_says(chunk):
    """Estimating the noise in chunks of m raises a limit by about 0.37/m.

    That figure is from a separate program, which found 1.22 ± 0.12% for m = 30.
    """
    gaussian = with_chunk(None)[0].numbers["sensitivity"]
    claim = with_chunk(chunk)[0].claims["sensitivity_coefficient"]
    assert claim["ours"] / gaussian - 1 == pytest.approx(0.37 / chunk, rel=0.2)
    assert claim["uncertainty"] < 0.02


def test_chunks_that_straddle_the_change_in_noise_narrow_fig_4_as_they_must():
    """Chunks of 20 keep two thirds of the quiet data, and chunks of 60 keep none."""
    for reading in with_chunk(20):
        narrowing = reading.claims["narrowing_case_3"]["ours"]
        assert narrowing == pytest.approx(5 * math.sqrt(2 / 3), rel=0.1)
    for reading in with_chunk(60):
        narrowing = reading.claims["narrowing_case_3"]["ours"]
        assert narrowing == pytest.approx(math.sqrt(2) / 100, rel=0.1)
        assert not reading.fits


@pytest.mark.parametrize(
    ("grade_of", "words"),
    [
        (lambda one: one.chunk == 10, "detectors depends on the noise model, and"),
        (lambda one: one.detector == "G1", "detectors depends on the detector, and is"),
        (
            lambda one: one.chunk is None and one.dec_rad > 1,
            "detectors depends on the noise model and the declination, and is",
        ),
        (lambda one: False, "Of the 72 readings, 72 contradict none"),
        (lambda one: one.chunk != 20, "Those all use chunks of 20."),
    ],
)
def test_the_findings_name_the_choices_that_change_a_grade(grade_of, words):
    readings = regraded(lambda one: "contradicted" if grade_of(one) else "reproduced")
    assert words in " ".join(robustness_report.findings(readings))


def test_the_headline_is_unconditional_only_if_every_reading_fits():
    numbers = copy.deepcopy(REFERENCE)
    endings = {35: "not with most others.", 71: "every choice.", 72: "replicates."}
    for fitting, ending in endings.items():
        numbers["readings"]["values"]["fitting"] = fitting
        assert tell_story(numbers).verdict.endswith(ending)


@pytest.mark.parametrize(
    ("seed_change", "sigmas", "grade", "status"),
    [
        (0, 0, "reproduced", 0),
        (0, 1, "reproduced", 1),
        (0, 0, "contradicted", 1),
        (1, 3, "contradicted", 0),
        (1, 6, "reproduced", 1),
    ],
)
def test_a_fresh_result_is_checked_against_the_stored_one(
    tmp_path, seed_change, sigmas, grade, status
):
    fresh = copy.deepcopy(Robustness(STORED.parameters, STORED.readings[:2]))
    fresh.parameters["network"]["seed"] += seed_change
    claim = fresh.readings[1].claims["network_gain"]
    claim["ours"] += sigmas * claim["uncertainty"]
    fresh.readings[1].grades["network_gain"] = grade

    path = tmp_path / "robustness.json"
    path.write_text(as_json(fresh))
    assert verify_readings(path, STORED_FILE) == status


@pytest.mark.parametrize("text", ["{", "[]", json.dumps({"format_version": 99})])
def test_a_damaged_or_newer_file_is_refused_by_name(tmp_path, text):
    path = tmp_path / "robustness.json"
    path.write_text(text)
    with pytest.raises(InputError, match=r"robustness\.json"):
        read_robustness(path)


SOURCE = cwbayes.Pulsar("north", 5.1472, 0.3767)
FIG_5 = cwbayes.Signal(h0=0.25, cosiota=0.1, psi=0.0, phi0=math.pi)


def correlations(data, source, **options):
    posterior = cwbayes.infer(data, source, **options)
    amplitude = dependence(*posterior.marginal("h0", "cosiota", bins=24))
    angles = dependence(*posterior.marginal("psi", "phi0", bins=32, unwrap=True))
    return amplitude.correlation, amplitude.folded_correlation, angles.correlation


@pytest.mark.slow
def test_the_likelihood_hardly_moves_a_mean_correlation():
    """The Gaussian likelihood and chunks of 10 are the two extremes."""

    def change(rng):
        data = cwbayes.simulate(SOURCE, "H1", signal=FIG_5, seed=rng)
        gaussian = correlations(data, SOURCE, likelihood="gaussian")
        return np.subtract(correlations(data, SOURCE, chunk=10), gaussian)

    changes = cwbayes.run_trials(change, 200, seed=1)
    assert np.abs(np.mean(changes, axis=0)).max() < 0.03


def test_a_southern_source_mirrors_a_northern_one():
    """Conjugating the data turns a source into its antipode, and keeps cos ι."""
    north = cwbayes.simulate(SOURCE, "H1", signal=FIG_5, seed=1)
    antipode = cwbayes.Pulsar("south", SOURCE.ra_rad - math.pi, -SOURCE.dec_rad)
    silent = cwbayes.simulate(SOURCE, "H1", signal=FIG_5, sigma=0)
    south = cwbayes.simulate(antipode, "H1", signal=FIG_5, sigma=0)
    south = replace(south, values=south.values + np.conj(north.values - silent.values))

    expected = correlations(north, SOURCE)
    np.testing.assert_allclose(correlations(south, antipode), expected, atol=0.01)
