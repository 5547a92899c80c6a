"""A pytest plugin that refuses a comparison which any strain would pass.

By default `pytest.approx` allows a difference of 1e-12, whatever its ``rel``. Strains
are near 1e-24, so ``approx(2e-24, rel=0.02)`` equals 0, and 2e-21 as well. NumPy's
comparisons with such a default are banned in pyproject.toml.
"""

from collections.abc import Mapping

import numpy as np
import pytest

DEFAULT_RELATIVE = 1e-6
DEFAULT_ABSOLUTE = 1e-12

_pytests_approx = pytest.approx


def _sizes(expected):
    """The modulus of each number in what `pytest.approx` was given."""
    values = list(expected.values()) if isinstance(expected, Mapping) else expected
    numbers = np.ravel(np.array(values, dtype=object))
    return [abs(one) for one in numbers if not isinstance(one, str | None)]


def default_absolute_decides(expected, rel):
    """Whether the default of 1e-12 would overrule the relative tolerance.

    A zero beside other numbers takes its scale from them, and so is let through.
    """
    sizes = _sizes(expected)
    relative = DEFAULT_RELATIVE if rel is None else rel
    all_zero = bool(sizes) and not any(sizes)
    return all_zero or any(
        size and relative * size < DEFAULT_ABSOLUTE for size in sizes
    )


def approx(expected, rel=None, abs=None, nan_ok=False):
    """`pytest.approx`, which must be given ``abs`` wherever that matters."""
    __tracebackhide__ = True
    if abs is None and default_absolute_decides(expected, rel):
        pytest.fail(
            f"approx({expected!r}) would allow a difference of {DEFAULT_ABSOLUTE}, "
            "whatever its relative tolerance. Give abs=0, or the abs that you mean."
        )
    return _pytests_approx(expected, rel, abs, nan_ok)


def pytest_configure():
    pytest.approx = approx
