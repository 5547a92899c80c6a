"""The average over each minute (Eq. 12), and σ_k from the 4 Hz band (Section IV A)."""

import functools
import math

import numpy as np

from cwbayes._arrays import Array
from cwbayes.heterodyne.filters import group_delay_s, response
from cwbayes.heterodyne.settings import NOISE_KNEE_HZ, Settings


@functools.cache
def variance_ratio(settings: Settings) -> float:
    """σ_k² over the scatter of the 4 Hz band about its mean in one bin, when the noise is white."""
    rate_hz, count = settings.resample_hz, int(settings.bin_s) * settings.resample_hz
    frequency_hz = np.arange(
        0.5, 64 * settings.bin_s * max(settings.knee_hz, NOISE_KNEE_HZ)
    ) / (8 * settings.bin_s)
    averaging = (
        np.sin(np.pi * frequency_hz * settings.bin_s)
        / (count * np.sin(np.pi * frequency_hz / rate_hz))
    ) ** 2
    in_bin = np.sum(np.abs(response(frequency_hz, settings.knee_hz)) ** 2 * averaging)
    in_band = np.sum(
        np.abs(response(frequency_hz, NOISE_KNEE_HZ)) ** 2 * (1 - averaging)
    )
    return float(in_bin / (2 * in_band))


class Binner:
    """Collects one stretch's resampled bands into bins.

    Bins start at multiples of their length in GPS time, so they do not depend on how the strain was split. Each
    band is read later by its filter's delay, so that a bin's centre is the time that it stands for.
    """

    def __init__(self, start_gps: int, settings: Settings) -> None:
        self._settings, self._bin_s, self._rate_hz = (
            settings,
            int(settings.bin_s),
            settings.resample_hz,
        )
        self._first_gps = (
            math.ceil((start_gps + settings.lead_in_s) / self._bin_s) * self._bin_s
        )
        self._lags = [
            round(delay * self._rate_hz + 0.5)
            for delay in (settings.delay_s, group_delay_s(NOISE_KNEE_HZ))
        ]
        self._skip = (self._first_gps - start_gps) * self._rate_hz
        self._waiting: Array | None = None
        self._values: list[Array] = []
        self._sigmas: list[Array] = []

    def push(self, bands: Array) -> None:
        bands, self._skip = (
            bands[..., self._skip :],
            max(0, self._skip - bands.shape[-1]),
        )
        if self._waiting is not None:
            bands = np.concatenate([self._waiting, bands], axis=-1)
        size = self._bin_s * self._rate_hz
        count = max(0, (bands.shape[-1] - max(self._lags)) // size)
        if count:
            narrow, wide = (
                band[:, lag : lag + count * size].reshape(len(band), count, size)
                for band, lag in zip(bands, self._lags, strict=True)
            )
            self._values.append(narrow.mean(axis=-1))
            self._sigmas.append(
                np.sqrt(wide.var(axis=-1) * variance_ratio(self._settings))
            )
        self._waiting = bands[..., count * size :]

    def finish(self, end_gps: int) -> tuple[Array, Array, Array] | None:
        """Bin centres, then B_k and σ_k with a row for each pulsar; None if the stretch was too short for a bin."""
        count = (end_gps - self._settings.lead_out_s - self._first_gps) // self._bin_s
        if count < 1:
            return None
        times = self._first_gps + self._bin_s * (np.arange(count) + 0.5)
        return (
            times,
            np.hstack(self._values)[:, :count],
            np.hstack(self._sigmas)[:, :count],
        )
