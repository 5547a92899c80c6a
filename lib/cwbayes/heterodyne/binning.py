"""The average over each bin that gives B_k (Eq. 12), and its noise σ_k (Section IV A).

B_k is the mean of the narrow band in bin k. σ_k, the standard deviation of each of the
real and imaginary parts of B_k, is estimated from the scatter of the 4 Hz noise band in
the same bin.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes.heterodyne.filters import group_delay_s, response
from cwbayes.heterodyne.settings import NOISE_KNEE_HZ, Settings

# The integrals over frequency take this many steps in each 1/(bin length), which is the
# width of a lobe in the response of an average.
_STEPS_PER_LOBE = 8

# The integrals end at this many times the higher knee, where the filters pass nothing.
_RANGE_IN_KNEES = 8


class BinnedStretch(NamedTuple):
    """The bins of one stretch: their centres, then B_k and σ_k by pulsar and bin."""

    times_gps: Array
    values: Array
    sigmas: Array


@functools.cache
def variance_ratio(settings: Settings) -> float:
    """Return σ_k² divided by the noise band's variance in one bin, for white noise.

    Each variance is the integral over frequency of the power that reaches it. The
    integrals are midpoint sums, and their common step cancels in the ratio.
    """
    bin_s = settings.bin_s
    rate_hz = settings.resample_hz
    samples_per_bin = int(bin_s) * rate_hz

    steps_per_hz = _STEPS_PER_LOBE * bin_s
    higher_knee_hz = max(settings.knee_hz, NOISE_KNEE_HZ)
    step_count = _RANGE_IN_KNEES * steps_per_hz * higher_knee_hz
    frequency_hz = np.arange(0.5, step_count) / steps_per_hz

    # The mean of a bin keeps this share of the power (a squared Dirichlet kernel). The
    # rest of the power is scatter about that mean.
    bin_sine = np.sin(np.pi * frequency_hz * bin_s)
    sample_sine = np.sin(np.pi * frequency_hz / rate_hz)
    share_in_mean = (bin_sine / (samples_per_bin * sample_sine)) ** 2

    narrow_power = np.abs(response(frequency_hz, settings.knee_hz)) ** 2
    noise_power = np.abs(response(frequency_hz, NOISE_KNEE_HZ)) ** 2
    variance_of_mean = np.sum(narrow_power * share_in_mean)
    variance_about_mean = np.sum(noise_power * (1 - share_in_mean))

    # σ_k² belongs to one part of B_k, which has half of the complex variance.
    return float(variance_of_mean / (2 * variance_about_mean))


def _delay_in_samples(delay_s: float, rate_hz: int) -> int:
    """Return how many samples late a band must be read, to undo its filter's delay.

    The extra half sample is needed because the samples of a bin, which include its
    start but not its end, are centred half a sample before the bin is.
    """
    return round(delay_s * rate_hz + 0.5)


class Binner:
    """Collects the resampled bands of one gapless stretch into bins (Eq. 12).

    Bins start at multiples of their length in GPS time, so they do not depend on how
    the strain was split. Each band is read late by the delay of its filter, so that the
    centre of a bin is the time that the bin stands for.
    """

    def __init__(self, start_gps: int, settings: Settings) -> None:
        rate_hz = settings.resample_hz
        self._settings = settings
        self._bin_s = int(settings.bin_s)
        self._samples_per_bin = self._bin_s * rate_hz

        settled_gps = start_gps + settings.lead_in_s
        self._first_bin_gps = math.ceil(settled_gps / self._bin_s) * self._bin_s
        self._samples_to_skip = (self._first_bin_gps - start_gps) * rate_hz

        self._narrow_lag = _delay_in_samples(settings.delay_s, rate_hz)
        self._noise_lag = _delay_in_samples(group_delay_s(NOISE_KNEE_HZ), rate_hz)

        self._unbinned: Array | None = None
        self._values: list[Array] = []
        self._sigmas: list[Array] = []

    def push(self, bands: Array) -> None:
        """Take the next samples, and average every bin that they complete.

        The axes of ``bands`` are the band (narrow, then noise), the pulsar and time.
        """
        skipped = min(self._samples_to_skip, bands.shape[-1])
        self._samples_to_skip -= skipped
        bands = bands[..., skipped:]
        if self._unbinned is not None:
            bands = np.concatenate([self._unbinned, bands], axis=-1)

        samples_ready = bands.shape[-1] - max(self._narrow_lag, self._noise_lag)
        bin_count = max(0, samples_ready // self._samples_per_bin)
        if bin_count:
            narrow = self._split_into_bins(bands[0], self._narrow_lag, bin_count)
            noise = self._split_into_bins(bands[1], self._noise_lag, bin_count)
            variances = noise.var(axis=-1) * variance_ratio(self._settings)
            self._values.append(narrow.mean(axis=-1))
            self._sigmas.append(np.sqrt(variances))

        self._unbinned = bands[..., bin_count * self._samples_per_bin :]

    def finish(self, end_gps: int) -> BinnedStretch | None:
        """Return the bins of a stretch that ends at this time, or None if none fits."""
        usable_end_gps = end_gps - self._settings.lead_out_s
        bin_count = (usable_end_gps - self._first_bin_gps) // self._bin_s
        if bin_count < 1:
            return None

        return BinnedStretch(
            times_gps=self._first_bin_gps + self._bin_s * (np.arange(bin_count) + 0.5),
            values=np.hstack(self._values)[:, :bin_count],
            sigmas=np.hstack(self._sigmas)[:, :bin_count],
        )

    def _split_into_bins(self, band: Array, lag: int, bin_count: int) -> Array:
        """Arrange a band, read ``lag`` samples late, by pulsar, bin and sample."""
        samples = band[:, lag : lag + bin_count * self._samples_per_bin]
        return samples.reshape(len(band), bin_count, self._samples_per_bin)
