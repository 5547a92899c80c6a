"""Segment lists."""

import numpy as np
import pytest

from cwbayes import InputError, read_segments

A, B, C, D = 1126051200, 1126051300, 1126051400, 1126051600
FORMS = {
    "two columns": f"{A} {B}\n{C} {D}\n",
    "GWOSC": f"{A} {B} 100\n{C} {D} 200\n",
    "segwizard": f"# seg\tstart\tstop\tduration\n0\t{A}\t{B}\t100\n1\t{C}\t{D}\t200\n",
    "segwizard without a header": f"1 {A} {B} 100\n2 {C} {D} 200\n",
    "unsorted, touching and overlapping": f"{C} {D}\n{A + 50} {B}\n{A} {A + 50}\n{C + 1} {C + 2}\n",
    "columns by name": f"flag,gps_end,gps_start\nscience,{B},{A}\nscience,{D},{C}\n",
    "a title with times": f"# from {A} to {D}\nstart;end\n{A},0;{B},0\n{C},0;{D},0\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_form(save, form):
    assert read_segments(save("segments", FORMS[form])).tolist() == [[A, B], [C, D]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{A} {B}\n{D} {C}\n", "line 2: the segment ends before it starts"),
        (f"{A} {B} 99\n", "line 1: the duration"),
        (f"{A} 100\n", "line 1: the segment ends before"),
        (f"{A}\n", "line 1: 1 columns"),
        (f"start,end\nn/a,{B}\n{C},{D}\n", "line 2: a value is missing"),
        (f"start,end\n#REF!,{B}\n{C},{D}\n", "line 2: a value is missing"),
        (f"start,end\nabout {A},{B}\n{C},{D}\n", "line 2: .* is not a number"),
        (f"start,end\nunknown,{B}\n{C},{D}\n", "line 2: .* is not a row of numbers"),
        (f"{A} {B}\n{C} 11260", "line 2: .*truncated"),
        ("57277.1 57277.9\n", "line 1: .*MJD"),
        ("# nothing was observed\n", "no rows of numbers"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_ambiguous_and_broken_lists(save, text, message):
    with pytest.raises(InputError, match=rf"s\.txt.*{message}"):
        read_segments(save("s.txt", text))


def test_a_real_list(shared):
    assert np.diff(read_segments(shared / "data/segments/S4H1segments.txt")).sum() == 1356922  # as its header says
