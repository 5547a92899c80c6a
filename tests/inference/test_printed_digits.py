"""A modulation's parameters are printed with the digits that their widths need."""

import pytest

from cwbayes.inference.results.tables import _digits_to_resolve


@pytest.mark.parametrize(
    ("low", "high", "printed"),
    [
        (1126062210.4, 1126078600.0, "1126062210"),
        (-1.774271e-3, -1.774195e-3, "-0.001774271"),
        (-0.0812345, 0.08, "-0.08123"),
    ],
)
def test_the_lower_end_of_an_interval(low, high, printed):
    digits = _digits_to_resolve({"q05": low, "q95": high})
    assert f"{low:.{digits}g}" == printed
