"""What the reports say about a result stays true when the result changes."""

import copy

import jinja2
import pytest
import yaml

from gather import (
    all_claims,
    captioned_figures,
    facts_of,
    graded,
    numbers_in,
    shown_grade,
)
from sentences import holds, written
from story import tell_story
from support import ROOT

REFERENCE = numbers_in(ROOT / "results/reference")


def conditions_in(node):
    """Yield the condition of every sentence in some YAML, however deep it lies."""
    if isinstance(node, dict):
        if "if" in node:
            yield node["if"]
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            yield from conditions_in(child)


def all_words(numbers):
    """The story, the captions and the findings of a run."""
    figures = captioned_figures(numbers).values()
    texts = [str(tell_story(numbers)), *map(str, figures)]
    return " ".join([*texts, *(entry["finding"] for entry in graded(numbers))])


def test_a_sentence_is_left_out_if_its_condition_fails():
    text = [
        "The gain is {gain:.1f}.",
        {"if": "gain > 1.8", "say": "That is about two."},
    ]
    assert written(text, {"gain": 2.06}) == "The gain is 2.1. That is about two."
    assert written(text, {"gain": 1.2}) == "The gain is 1.2."
    with pytest.raises(jinja2.UndefinedError):
        holds("network.gian", {"network": {"gain": 2}})


def test_every_condition_names_things_that_exist():
    facts = facts_of(REFERENCE)
    files = [ROOT / "paper" / name for name in ("figures.yaml", "statements.yaml")]
    conditions = conditions_in([yaml.safe_load(f.read_text("utf-8")) for f in files])
    assert {holds(condition, facts) for condition in conditions} == {True, False}


@pytest.mark.parametrize(
    ("notebook", "part", "key", "value", "words"),
    [
        ("network", "values", "example_density_at_zero", 0.88, "peaks away from zero"),
        ("network", "values", "percent_joint_above_example", 50, "so high a joint"),
        ("covariance", "values", "strong_from_cosiota", 1, "at most tilts"),
        ("covariance", "parameters", "loud_cosiota", 0, "that is less edge-on"),
        ("modulation", "parameters", "trials", 30, "over 100 draws"),
        ("modulation", "parameters", "detector", "L1", "This run has H1"),
    ],
)
def test_words_go_when_a_number_no_longer_bears_them_out(
    notebook, part, key, value, words
):
    numbers = copy.deepcopy(REFERENCE)
    numbers[notebook][part][key] = value
    assert words in all_words(REFERENCE)
    assert words not in all_words(numbers)


@pytest.mark.parametrize("verdict", ["disagrees", "inconclusive", "not comparable"])
def test_no_agreement_is_claimed_unless_a_claim_agrees(verdict):
    numbers = copy.deepcopy(REFERENCE)
    for claim in all_claims(numbers):
        claim["verdict"] = verdict
    usual, changed = all_words(REFERENCE), all_words(numbers)
    for words in ("land beside", "close to the paper's", "no weight", "It holds"):
        assert words in usual
        assert words not in changed


def test_the_story_gives_both_correlations_and_faults_only_the_einstein_delay():
    story = tell_story(REFERENCE)
    facts = facts_of(REFERENCE)
    ours = [row[-1].replace("−", "-") for row in story.table]
    for claim in ("correlation_h0_cosiota", "correlation_h0_abs_cosiota"):
        assert f"{facts[claim].value:.2f}" in ours
    assert "Einstein delay" in story.differences[-1]

    entries = graded(REFERENCE)
    shown = {one["id"]: shown_grade(one["kind"], one["grade"]) for one in entries}
    assert [id for id in shown if shown[id] == "contradicted"] == ["einstein_delay"]
