"""The criteria, the grades that follow from them, and the list of statements."""

import copy
import json
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import readme
from cwbayes.compendium import claims
from cwbayes.compendium.statements import KINDS
from gather import (
    all_claims,
    by_id,
    numbers_in,
    our_checks,
    read_figures,
    read_numbers,
    read_statements,
)
from listings import listing
from story import tell_story
from support import ROOT

REFERENCE = numbers_in(ROOT / "results/reference")
STATEMENTS = read_statements()

YES = "agrees"
NO = "disagrees"
UNSURE = "inconclusive"
OTHER = "not comparable"


def with_verdict(claim_id, verdict):
    """The reference's numbers, with one claim's verdict changed."""
    numbers = copy.deepcopy(REFERENCE)
    by_id(all_claims(numbers))[claim_id]["verdict"] = verdict
    return numbers


def test_the_readme_tells_the_story_of_the_reference():
    text = (ROOT / "README.md").read_text("utf-8")
    assert readme.with_results(text, REFERENCE) == text
    assert readme.with_results(text, with_verdict("network_gain", NO)) != text

    pictures = re.findall(r'<img src="(docs/figures/fig\d\w+\.png)"', text)
    assert len(pictures) == 6
    assert all((ROOT / picture).is_file() for picture in pictures)


@pytest.mark.parametrize(
    ("claim", "verdict", "words"),
    [
        ("network_gain", YES, "The paper replicates"),
        ("network_gain", NO, "do not replicate"),
        ("network_joint", NO, "do not replicate"),
        ("network_gain", UNSURE, "cannot judge"),
        ("network_gain", OTHER, "cannot judge"),
        ("jupiter_size", NO, "The paper replicates"),  # not one of its results
    ],
)
def test_the_verdict_follows_from_the_grades_of_the_results(claim, verdict, words):
    story = tell_story(with_verdict(claim, verdict))
    assert words in story.verdict
    assert ("None is contradicted" in story.evidence) == (words != "do not replicate")


@pytest.mark.parametrize("statement", STATEMENTS, ids=lambda statement: statement.id)
def test_each_statement_names_things_that_exist(statement):
    assert listing(statement.code)
    assert listing(statement.test)
    assert statement.figure in [None, *read_figures()]
    assert set(statement.roles) <= {claim["id"] for claim in all_claims(REFERENCE)}
    assert bool(statement.weaker) == bool(statement.qualification)
    assert statement.kind in KINDS
    assert statement.slip or statement.kind != "misprint"
    assert statement.in_short or not (statement.weaker and statement.kind == "result")


def test_no_claim_counts_twice_and_our_checks_never_count():
    named = [claim for statement in STATEMENTS for claim in statement.roles]
    assert len(named) == len(set(named))

    checks = {claim["id"] for claim in our_checks(all_claims(REFERENCE))}
    calibration = {claim["id"] for claim in REFERENCE["calibration"]["claims"]}
    recovery = {"pp_student", "recovery_tracks"}
    assert checks == (calibration - recovery) | {"check_exact_mean"}


def test_every_figure_has_a_caption():
    drawn = {
        figure: name
        for name, record in REFERENCE.items()
        for figure in record["figures"]
    }
    captioned = {stem: figure["notebook"] for stem, figure in read_figures().items()}
    assert drawn == captioned


def test_numbers_of_version_1_still_open(tmp_path):
    old = {
        "format_version": 1,
        "claims": [],
        "values": {"crab_h95": 4e-26},
        "figures": {},
        "parameters": {},
    }
    path = tmp_path / "o1.json"
    path.write_text(json.dumps(old))
    assert read_numbers([path]) == {"o1": old | {"tables": {}}}


@pytest.mark.parametrize(
    ("as_written", "weaker", "grade"),
    [
        ([YES, YES], [NO], "reproduced"),
        ([YES, UNSURE], [YES], "inconclusive"),
        ([NO, UNSURE], [], "contradicted"),
        ([NO, YES], [YES, YES], "qualified"),
        ([NO], [YES, UNSURE], "inconclusive"),
        ([NO], [YES, NO], "contradicted"),
        ([NO], [OTHER], "not comparable"),
        ([OTHER, NO], [], "not comparable"),
    ],
)
def test_grades(as_written, weaker, grade):
    # Each claim's id here is its verdict.
    statement = replace(STATEMENTS[0], tests=as_written, weaker=weaker)
    verdicts = {verdict: verdict for verdict in (YES, NO, UNSURE, OTHER)}
    assert statement.grade(verdicts) == grade


def test_close_to_can_agree_disagree_and_be_undecided():
    assert claims.close_to("", "", 1, (1.09, 0.01), 0.1, "").verdict == YES
    assert claims.close_to("", "", 1, (1.11, 0.01), 0.1, "").verdict == NO
    assert claims.close_to("", "", 1, (1.0, 0.03), 0.1, "").verdict == UNSURE


def test_within_can_agree_disagree_and_be_undecided():
    assert claims.within("", "", (-0.6, 0.02), high=-0.5).verdict == YES
    assert claims.within("", "", (-0.4, 0.02), high=-0.5).verdict == NO
    assert claims.within("", "", (-0.55, 0.02), high=-0.5).verdict == UNSURE


def test_one_draw_can_agree_disagree_and_be_undecided():
    tight = np.linspace(0.95, 1.05, 300)
    wide = np.linspace(0.5, 2, 300)
    assert claims.one_draw("", "", 1, tight, 0).verdict == YES
    assert claims.one_draw("", "", 1, 0.4 * wide, 0).verdict == NO
    assert claims.one_draw("", "", 1, 0.53 * wide, 0).verdict == UNSURE


def test_occasional_can_agree_disagree_and_be_undecided():
    assert claims.occasional("", "", np.arange(300) < 9).verdict == YES
    assert claims.occasional("", "", [False] * 300).verdict == NO
    assert claims.occasional("", "", [False] * 50).verdict == UNSURE


@given(st.floats(-2, 2), st.floats(0, 1), st.floats(1, 100))
def test_a_larger_error_bar_can_only_make_a_verdict_inconclusive(value, error, growth):
    for judge in (
        lambda ours: claims.close_to("", "", 1, ours, 0.5, ""),
        lambda ours: claims.within("", "", ours, 0, 1),
    ):
        before = judge((value, error)).verdict
        after = judge((value, growth * error)).verdict
        assert after in (before, UNSURE)
