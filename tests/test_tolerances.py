"""No test can compare strains with an absolute tolerance by accident."""

import sys

import numpy as np
import pytest

from processes import run
from support import ROOT


@pytest.mark.parametrize(
    "expected",
    [2e-24, 0, 1e-24j, [1.0, 2e-24], np.full((2, 2), 1e-25), {"psi": 0.3, "h0": 1e-24}],
    ids=repr,
)
def test_approx_refuses_a_strain_unless_it_is_given_abs(expected):
    with pytest.raises(pytest.fail.Exception, match="Give abs=0"):
        pytest.approx(expected, rel=0.02)
    assert expected == pytest.approx(expected, rel=0.02, abs=0)


def test_approx_still_compares_ordinary_numbers():
    assert pytest.approx([0, 1], rel=0.02) == [0, 1.01]
    assert pytest.approx([0, 1], rel=0.02) != [0, 1.03]
    assert pytest.approx(2e-24, rel=0.02, abs=0) != 2e-21


@pytest.mark.parametrize("name", ["allclose", "isclose", "testing.assert_almost_equal"])
def test_the_linter_refuses_numpys_comparisons_that_have_such_a_default(name):
    source = f"import numpy as np\n\nnp.{name}(2e-21, 2e-24)\n"
    ruff = [
        sys.executable,
        "-m",
        "ruff",
        "check",
        "--stdin-filename",
        "tests/test_x.py",
    ]
    assert "is banned" in run(ruff, status=1, cwd=ROOT, input=source).stdout
