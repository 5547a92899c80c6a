"""The same B_k for any number of pulsars from one pass over the strain.

Each 16 s block is Fourier transformed once. Every pulsar then takes the 32 Hz around its frequency in that block,
transforms them back, and goes through the paper's chain at that low rate. The band's edges are error functions, so
that a sample depends on the strain within a second of it alone (to a part in 10¹⁰): blocks overlap by that much,
and their joins leave no trace.
"""

import math
from collections.abc import Iterator
from concurrent.futures import Executor

import numpy as np

from cwbayes._arrays import Array
from cwbayes.heterodyne.decimator import Decimator
from cwbayes.heterodyne.filters import phasor
from cwbayes.heterodyne.screening import Seconds
from cwbayes.heterodyne.settings import NOISE_KNEE_HZ, Settings
from cwbayes.timing.track import PhaseTrack

_BLOCK_S, _MARGIN_S = 16, 1
_HOP_S = _BLOCK_S - 2 * _MARGIN_S
_EDGE_SIGMA_HZ, _EDGE_INSET_HZ = 1.1, 7.0
_BLOCKS_AT_ONCE, _BLOCKS_PER_THREAD = 16, 4
_PULSARS_AT_ONCE = 12


class _Bands:
    """The narrow bands and filters of a few pulsars."""

    def __init__(
        self, tracks: list[PhaseTrack], first: Seconds, settings: Settings
    ) -> None:
        self.tracks, self._offset_s, self._strain_hz = (
            tracks,
            first.offset_s,
            first.rate_hz,
        )
        self._rate_hz = max(32, 2 * settings.resample_hz)
        size = _BLOCK_S * self._rate_hz
        self._offsets = np.fft.ifftshift(np.arange(size) - size // 2)
        beyond_hz = np.abs(self._offsets) / _BLOCK_S - (
            self._rate_hz / 2 - _EDGE_INSET_HZ
        )
        edge = np.array(
            [math.erfc(x) / 2 for x in beyond_hz / (_EDGE_SIGMA_HZ * math.sqrt(2))]
        )
        self._window = edge * self._rate_hz / self._strain_hz
        self._filters = [
            Decimator(hz, self._rate_hz, settings.resample_hz)
            for hz in (settings.knee_hz, NOISE_KNEE_HZ)
        ]

    def __call__(self, spectra: Array, start_gps: int, seconds: int) -> Array:
        rate_hz, size, blocks = self._rate_hz, _BLOCK_S * self._strain_hz, len(spectra)
        cycles = np.array(
            [
                track.cycles(start_gps, _HOP_S * blocks, rate_hz, self._offset_s)
                for track in self.tracks
            ]
        )
        cycles = cycles.reshape(len(self.tracks), blocks, -1)
        elapsed = (_MARGIN_S * rate_hz + np.arange(_HOP_S * rate_hz)) / (
            _BLOCK_S * rate_hz
        )  # in blocks
        centres = np.rint(
            (cycles[..., -1:] - cycles[..., :1]) / (elapsed[-1] - elapsed[0])
        ).astype(int)
        bins = (centres + self._offsets) % size
        bands = spectra[np.arange(blocks)[:, None], np.minimum(bins, size - bins)]
        np.conjugate(
            bands, out=bands, where=bins > size // 2
        )  # negative frequencies mirror positive ones
        series = np.fft.ifft(bands * self._window)[
            ..., _MARGIN_S * rate_hz : -_MARGIN_S * rate_hz
        ]
        samples = (series * phasor(cycles - centres * elapsed)).reshape(
            len(self.tracks), -1
        )[:, : seconds * rate_hz]
        return np.stack([low_pass(samples) for low_pass in self._filters])


class FastChain:
    """One gapless stretch, for all pulsars together."""

    def __init__(
        self,
        tracks: list[PhaseTrack],
        first: Seconds,
        settings: Settings,
        pool: Executor,
    ) -> None:
        groups = range(0, len(tracks), _PULSARS_AT_ONCE)
        self._bands = [
            _Bands(tracks[i : i + _PULSARS_AT_ONCE], first, settings) for i in groups
        ]
        self._tracks, self._pool, self._rate_hz = tracks, pool, first.rate_hz
        self._next_gps = first.start_gps
        self._buffer = np.zeros(
            (_BLOCKS_AT_ONCE * _HOP_S + 2 * _MARGIN_S) * self._rate_hz
        )
        self._filled = _MARGIN_S * self._rate_hz
        self._spectra = np.empty(
            (_BLOCKS_AT_ONCE, _BLOCK_S * self._rate_hz // 2 + 1), dtype=complex
        )

    def push(self, piece: Seconds) -> Iterator[Array]:
        """Arrays of (narrow band and 4 Hz band, pulsar, time) at the resampled rate."""
        samples, overlap = piece.samples, 2 * _MARGIN_S * self._rate_hz
        while len(samples):
            count = min(len(samples), len(self._buffer) - self._filled)
            self._buffer[self._filled : self._filled + count] = samples[:count]
            self._filled, samples = self._filled + count, samples[count:]
            if self._filled == len(self._buffer):
                yield self._transform(_BLOCKS_AT_ONCE * _HOP_S)
                self._buffer[:overlap], self._filled = self._buffer[-overlap:], overlap

    def finish(self) -> Iterator[Array]:
        seconds = self._filled // self._rate_hz - 2 * _MARGIN_S
        if seconds > 0:
            self._buffer[self._filled :] = 0
            yield self._transform(seconds)

    def _transform(self, seconds: int) -> Array:
        count = math.ceil(seconds / _HOP_S)
        windows = np.lib.stride_tricks.sliding_window_view(
            self._buffer, _BLOCK_S * self._rate_hz
        )
        blocks, spectra = (
            windows[:: _HOP_S * self._rate_hz][:count],
            self._spectra[:count],
        )
        groups = [
            slice(first, first + _BLOCKS_PER_THREAD)
            for first in range(0, count, _BLOCKS_PER_THREAD)
        ]
        transforms = self._pool.map(
            lambda group: np.fft.rfft(blocks[group], out=spectra[group]), groups
        )
        for track in self._tracks:
            track.prepare(self._next_gps, _HOP_S * count)
        list(transforms)
        jobs = [
            self._pool.submit(bands, spectra, self._next_gps, seconds)
            for bands in self._bands
        ]
        self._next_gps += seconds
        return np.concatenate([job.result() for job in jobs], axis=1)
