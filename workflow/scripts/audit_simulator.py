"""Check the library's simulated data against the page, lib/one_page.py.

The rest of the audit gives both programs the same data, so it cannot see a fault in the
code that made them. Each function here returns the differences that it finds.
"""

from typing import Any

import numpy as np

import cwbayes
import one_page
from cwbayes._arrays import Array

SIGNALS_PER_SITE = 10
NOISE_DATA_SETS = 200
SKY_POSITIONS = 20_000

_MINUTES = 14_400  # ten days, as in the paper


def signal_differences(rng: np.random.Generator) -> Array:
    """Inject random signals at every site, with no noise, and compare with Eq. 17.

    Each difference is the largest in one data set, as a fraction of the signal's peak.
    """
    differences = []
    for site in np.repeat(list(one_page.SITES), SIGNALS_PER_SITE):
        source = cwbayes.random_pulsar(rng)
        signal = cwbayes.random_signal(rng, h0_max=1.0)
        data = cwbayes.simulate(source, str(site), sigma=0, signal=signal)

        position = (source.ra_rad, source.dec_rad)
        patterns = one_page.antenna_patterns(site, data.times_gps, *position)
        a = one_page.Parameters(signal.h0, signal.cosiota, signal.psi, signal.phi0)
        y = one_page.model(*patterns, a)
        differences.append(abs(data.values - y).max() / abs(y).max())
    return np.array(differences)


def _standard_errors_off(samples: Array, expected_mean: float) -> float:
    """How far the mean of independent samples is from its expected value."""
    error = samples.std() / np.sqrt(samples.size)
    return abs(samples.mean() - expected_mean) / error if error else np.inf


def _departures_from_white_noise(noise: Array) -> list[float]:
    """Test complex noise, indexed by data set and minute, against Eq. 18 with σ = 1."""
    departures = [_standard_errors_off(noise.real * noise.imag, 0)]
    for part in (noise.real, noise.imag):
        departures += [
            _standard_errors_off(part, 0),
            _standard_errors_off(part**2, 1),
            _standard_errors_off(part**4, 3),  # as for any Gaussian
            _standard_errors_off(part[:, 1:] * part[:, :-1], 0),  # minute to minute
            _standard_errors_off(part[1:] * part[:-1], 0),  # data set to data set
        ]
    return departures


def noise_differences(rng: np.random.Generator) -> Array:
    """Test the moments of steady noise, and of Fig. 3's, in standard errors."""
    source = cwbayes.random_pulsar(rng)
    loud, quiet = 10, 1 / (2 * np.sqrt(2))
    is_loud = np.arange(_MINUTES) // 30 % 2 == 0
    # Each case is what the library is asked for, and the σ_k that should result.
    cases: list[tuple[Any, Array]] = [
        (1.0, np.ones(_MINUTES)),
        (cwbayes.alternating_sigma(loud, quiet, 1800), np.where(is_loud, loud, quiet)),
    ]

    departures = []
    for asked_for, sigma_k in cases:
        data_sets = [
            cwbayes.simulate(
                source, "H1", duration_s=60 * _MINUTES, sigma=asked_for, seed=rng
            )
            for _ in range(NOISE_DATA_SETS // len(cases))
        ]
        noise = np.array([data.values / sigma_k for data in data_sets])
        departures += _departures_from_white_noise(noise)
    return np.array(departures)


def sky_differences(rng: np.random.Generator) -> Array:
    """Test that random sources cover the sky evenly, in standard errors.

    Each component of a uniformly random unit vector has mean 0 and mean square 1/3.
    """
    sources = [cwbayes.random_pulsar(rng) for _ in range(SKY_POSITIONS)]
    ra, dec = np.transpose([(source.ra_rad, source.dec_rad) for source in sources])
    departures = []
    for component in (np.cos(dec) * np.cos(ra), np.cos(dec) * np.sin(ra), np.sin(dec)):
        departures.append(_standard_errors_off(component, 0))
        departures.append(_standard_errors_off(component**2, 1 / 3))
    return np.array(departures)
