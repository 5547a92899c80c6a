"""How the site's Python reference renders a NumPy-style docstring with formulas."""

import html
import re
import sys

import pytest

from processes import environment, run
from support import ROOT

MODULE = '''
from dataclasses import dataclass


def power(values, *others, scale=0.95):
    """Return |B|² for a *complex* B, with |x| < 1 and the conjugate (B)* or *B.

    The name lambda_ is no link, and ``a | b
    * c`` is code. The sum is::

        P = Σ |B_k|² * w_

    A formula may also be merely indented:

        Q = |P| *
              |R|

    Parameters
    ----------
    values : array_like
        The samples B_k, whose moduli |B_k| are summed as::

            S = |B_1| + |B_2|

    *others : float
        Further values.
    scale : float, default 0.95
        A factor.

    Returns
    -------
    total : float
        The sum of |B|².
    count : int
        The number of terms.

    Examples
    --------
    >>> len({1} | {2}) * 2
    4
    """


@dataclass
class Band:
    """A band of frequencies.

    Attributes
    ----------
    low_hz : float
        The lower edge.
    """

    low_hz: float

    @property
    def width_hz(self):
        """The width in Hz: twice |low_hz|."""

    def middle_hz(self):
        """Return the middle.

        Returns
        -------
        float
            The middle in Hz.
        """
'''
INDEX = """\
Reference
=========

.. automodule:: sample
"""


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    """The HTML that documents `MODULE`. Any warning from Sphinx is a failure."""
    folder = tmp_path_factory.mktemp("reference")
    (folder / "sample.py").write_text(MODULE, "utf-8")
    (folder / "index.rst").write_text(INDEX)
    options = ["--quiet", "--fail-on-warning", "-c", ROOT / "site"]
    command = [sys.executable, "-m", "sphinx", *options, ".", "html"]
    run(command, cwd=folder, env=environment())
    return (folder / "html/index.html").read_text("utf-8")


def visible_text(markup):
    without_tags = re.sub(r"<[^>]+>", "", markup)
    return " ".join(html.unescape(without_tags).split())


@pytest.mark.parametrize(
    "text",
    [
        "Return |B|² for a complex B, with |x| < 1 and the conjugate (B)* or *B.",
        "The name lambda_ is no link, and a | b * c is code.",
        "Parameters: values (array_like) – The samples B_k, whose moduli |B_k| are",
        "*others (float) – Further values.",
        "scale (float, default 0.95) – A factor.",
        "Returns: total (float) – The sum of |B|².",
        "Returns: float – The middle in Hz.",
        "low_hz (float) – The lower edge.",
        "The width in Hz: twice |low_hz|.",
    ],
)
def test_prose_keeps_its_moduli_stars_and_colons(page, text):
    assert text in visible_text(page)


def test_formulas_and_examples_are_shown_as_they_were_typed(page):
    blocks = re.findall(r"<pre>(.*?)</pre>", page, re.DOTALL)
    assert [visible_text(block) for block in blocks] == [
        "P = Σ |B_k|² * w_",
        "Q = |P| * |R|",
        "S = |B_1| + |B_2|",
        ">>> len({1} | {2}) * 2 4",
    ]
