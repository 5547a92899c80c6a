"""The checks that tell a student whether an exercise's answer is right."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cwbayes.course import check, fingerprint


@given(
    st.floats(-60, 20),
    st.sampled_from([-1, 1]),
    st.sampled_from([0.005, 0.02, 0.06]),
    st.floats(-1, 1),
)
def test_an_answer_passes_inside_the_tolerance_and_fails_outside(
    ln_size, sign, within, share
):
    right = sign * np.exp(ln_size)
    check("x", right * (1 + share * within), fingerprint("x", right), within)
    for error in (within + 0.001, -within - 0.001):
        with pytest.raises(AssertionError, match="close"):
            check("x", right * (1 + error), fingerprint("x", right), within)


@pytest.mark.parametrize(
    ("answer", "advice"),
    [
        (-7.31, "sign"),
        (14.62, "simple factor"),
        (np.radians(7.31), "simple factor"),
        (9.0, "hint"),
        (0, "hint"),
        (np.nan, "hint"),
        (np.inf, "hint"),
        (None, "one real number"),
        ("7.31", "one real number"),
        (7.31 + 0j, "one real number"),
        (np.array([7.31, 7.31]), "one real number"),
    ],
)
def test_a_wrong_answer_gets_advice_but_not_the_right_one(answer, advice, capsys):
    with pytest.raises(AssertionError, match=advice) as caught:
        check("x", answer, fingerprint("x", 7.31))
    assert " 7.31" not in str(caught.value)
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    "answer", [108, np.int64(108), np.float32(108), np.array([108.0])]
)
def test_any_kind_of_real_number_serves(answer, capsys):
    check("x", answer, fingerprint("x", 108.0))
    assert capsys.readouterr().out == "x is right.\n"


def test_zero_has_no_fingerprint():
    with pytest.raises(ValueError, match="not zero"):
        fingerprint("x", 0.0)
