"""The fast method's filter against SciPy's, which the direct method uses."""

import numpy as np
import pytest

from cwbayes.heterodyne.decimator import Decimator
from cwbayes.heterodyne.filters import LowPass


@pytest.mark.parametrize(
    ("knee_hz", "rate_hz", "resample_hz"),
    [(0.01, 32, 4), (0.25, 32, 4), (2, 32, 16), (8, 128, 64)],
)
def test_it_is_the_plain_filter_resampled(knee_hz, rate_hz, resample_hz):
    samples = np.random.default_rng(0).standard_normal((3, 500 * rate_hz, 2)) @ [1, 1j]
    expected = LowPass(knee_hz, rate_hz)(samples)[:, :: rate_hz // resample_hz]
    decimator = Decimator(knee_hz, rate_hz, resample_hz)
    parts = np.split(samples, rate_hz * np.array([1, 257, 260]), axis=1)
    found = np.hstack([decimator(part) for part in parts])
    assert np.abs(found - expected).max() < 1e-9 * np.abs(expected).max()
