"""The fast method, which gives the direct method's B_k for many pulsars at once.

Each 16 s block of strain is Fourier transformed once. Every pulsar then takes a
sub-band of that spectrum, usually the 32 Hz around its signal's frequency in the block.
The sub-band is transformed back, and goes through the paper's chain at that low rate.

The edges of the sub-band are tapered by error functions, so that a low-rate sample
depends only on the strain within a second of it (to a part in 10¹⁰). A second at each
end of a block is therefore discarded, and blocks overlap to make up for it. Their joins
leave no trace. This is the overlap-save method of filtering.
"""

import math
from collections.abc import Iterator
from concurrent.futures import Executor

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cwbayes._arrays import Array
from cwbayes.heterodyne.decimator import Decimator
from cwbayes.heterodyne.filters import phasor
from cwbayes.heterodyne.seconds import Seconds
from cwbayes.heterodyne.settings import NOISE_KNEE_HZ, Settings
from cwbayes.timing.track import PhaseTrack

# The length of each Fourier transform.
_BLOCK_S = 16

# The time discarded at each end of a block, where the transform wraps round.
_MARGIN_S = 1

# The time kept from each block, which is also the step from one block to the next.
_HOP_S = _BLOCK_S - 2 * _MARGIN_S

# The least width of a sub-band. The width is also the sub-band's complex sample rate.
_MIN_SUB_BAND_HZ = 32

# The taper is a step smoothed by a Gaussian of this standard deviation. A smoother step
# has a shorter impulse response, and this one dies away within the margin.
_TAPER_SIGMA_HZ = 1.1

# The step lies this far inside the sub-band, so that the taper is zero at the edge.
_TAPER_INSET_HZ = 7.0

# These three divide the work among the threads, and limit the memory in use.
_BLOCKS_PER_BUFFER = 16
_BLOCKS_PER_JOB = 4
_PULSARS_PER_JOB = 12


def _taper(detuning_hz: Array, width_hz: int) -> Array:
    """Return a sub-band's gain at each frequency from its centre: 1 falling to 0."""
    step_hz = width_hz / 2 - _TAPER_INSET_HZ
    beyond_step_hz = np.abs(detuning_hz) - step_hz
    arguments = beyond_step_hz / (_TAPER_SIGMA_HZ * math.sqrt(2))
    return np.array([math.erfc(argument) / 2 for argument in arguments])


class _PulsarGroup:
    """The sub-bands and filters of the few pulsars that one thread handles at a time.

    A Fourier index is a position in the spectrum of a block, and so a frequency in
    cycles per block.
    """

    def __init__(
        self, tracks: list[PhaseTrack], first: Seconds, settings: Settings
    ) -> None:
        self._tracks = tracks
        self._offset_s = first.offset_s
        self._strain_samples_per_block = _BLOCK_S * first.rate_hz
        self._rate_hz = max(_MIN_SUB_BAND_HZ, 2 * settings.resample_hz)

        # The sub-band's Fourier indices about its centre, in the order of an FFT.
        size = _BLOCK_S * self._rate_hz
        self._index_offsets = np.fft.ifftshift(np.arange(size) - size // 2)

        # The ratio of rates makes up for the inverse transform being the shorter one.
        taper = _taper(self._index_offsets / _BLOCK_S, self._rate_hz)
        self._weights = taper * self._rate_hz / first.rate_hz

        resample_hz = settings.resample_hz
        self._narrow_filter = Decimator(settings.knee_hz, self._rate_hz, resample_hz)
        self._noise_filter = Decimator(NOISE_KNEE_HZ, self._rate_hz, resample_hz)

    def __call__(self, spectra: Array, start_gps: int, duration_s: int) -> Array:
        """Return the narrow band and the noise band, by pulsar and time.

        ``spectra`` has a row for each of some consecutive blocks. The time kept from
        the first of those blocks begins at ``start_gps``.
        """
        cycles = self._signal_cycles(start_gps, block_count=len(spectra))

        # The samples that are kept from a block, and their times as fractions of it.
        margin = _MARGIN_S * self._rate_hz
        kept_samples = margin + np.arange(_HOP_S * self._rate_hz)
        block_fraction = kept_samples / (_BLOCK_S * self._rate_hz)

        # In each block, the sub-band is centred on the signal's mean frequency.
        cycles_gained = cycles[..., -1:] - cycles[..., :1]
        cycles_per_block = cycles_gained / (block_fraction[-1] - block_fraction[0])
        centres = np.rint(cycles_per_block).astype(int)

        sub_bands = self._cut_sub_bands(spectra, centres)
        shifted = np.fft.ifft(sub_bands * self._weights)[..., margin:-margin]

        # Moving a sub-band's centre to zero frequency has removed a steady rotation.
        # Removing the rest of the signal's phase completes Eq. 11.
        mixed = shifted * phasor(cycles - centres * block_fraction)
        mixed = mixed.reshape(len(self._tracks), -1)
        mixed = mixed[:, : duration_s * self._rate_hz]
        return np.stack([self._narrow_filter(mixed), self._noise_filter(mixed)])

    def _signal_cycles(self, start_gps: int, block_count: int) -> Array:
        """Return the signal's phase in cycles, by pulsar, block and kept sample."""
        duration_s = _HOP_S * block_count
        cycles = [
            track.cycles(start_gps, duration_s, self._rate_hz, self._offset_s)
            for track in self._tracks
        ]
        return np.array(cycles).reshape(len(self._tracks), block_count, -1)

    def _cut_sub_bands(self, spectra: Array, centres: Array) -> Array:
        """Return the spectrum around each centre, by pulsar, block and frequency.

        A sub-band may reach below zero or above the Nyquist frequency. The spectra do
        not store those frequencies, but for real strain they are the complex conjugates
        of their mirror images.
        """
        size = self._strain_samples_per_block
        indices = (centres + self._index_offsets) % size
        blocks = np.arange(len(spectra))[:, None]

        sub_bands = spectra[blocks, np.minimum(indices, size - indices)]
        np.conjugate(sub_bands, out=sub_bands, where=indices > size // 2)
        return sub_bands


class FastChain:
    """Heterodynes one gapless stretch of strain, for all pulsars together (Eq. 11).

    ``tracks`` give the phase of each pulsar's signal. ``first`` is the first piece of
    the stretch, which sets the start and the sample rate, and must still be pushed.
    Strain collects in a buffer of several blocks, which is transformed when it is full.
    """

    def __init__(
        self,
        tracks: list[PhaseTrack],
        first: Seconds,
        settings: Settings,
        pool: Executor,
    ) -> None:
        self._tracks = tracks
        self._pool = pool
        self._rate_hz = first.rate_hz
        self._groups = [
            _PulsarGroup(tracks[start : start + _PULSARS_PER_JOB], first, settings)
            for start in range(0, len(tracks), _PULSARS_PER_JOB)
        ]

        buffer_s = _BLOCKS_PER_BUFFER * _HOP_S + 2 * _MARGIN_S
        self._buffer = np.zeros(buffer_s * self._rate_hz)
        # Zeros stand in for the margin before the stretch begins.
        self._samples_held = _MARGIN_S * self._rate_hz
        self._next_output_gps = first.start_gps

        frequency_count = _BLOCK_S * self._rate_hz // 2 + 1
        self._spectra = np.empty((_BLOCKS_PER_BUFFER, frequency_count), dtype=complex)

    def push(self, piece: Seconds) -> Iterator[Array]:
        """Take the next piece of strain, and yield bands each time the buffer fills.

        The axes of each array are the band (narrow, then noise), the pulsar and time,
        at the resampled rate.
        """
        overlap = 2 * _MARGIN_S * self._rate_hz
        remaining = piece.samples
        while len(remaining):
            free_space = self._buffer[self._samples_held :]
            count = min(len(remaining), len(free_space))
            free_space[:count] = remaining[:count]
            remaining = remaining[count:]
            self._samples_held += count

            if self._samples_held == len(self._buffer):
                yield self._heterodyne_buffer(_BLOCKS_PER_BUFFER * _HOP_S)
                self._buffer[:overlap] = self._buffer[-overlap:]
                self._samples_held = overlap

    def finish(self) -> Iterator[Array]:
        """Yield the bands of the strain that is left in the buffer."""
        duration_s = self._samples_held // self._rate_hz - 2 * _MARGIN_S
        if duration_s > 0:
            self._buffer[self._samples_held :] = 0
            yield self._heterodyne_buffer(duration_s)

    def _heterodyne_buffer(self, duration_s: int) -> Array:
        """Return the bands for this many seconds after the buffer's first margin."""
        block_count = math.ceil(duration_s / _HOP_S)
        at_every_sample = sliding_window_view(self._buffer, _BLOCK_S * self._rate_hz)
        blocks = at_every_sample[:: _HOP_S * self._rate_hz][:block_count]
        spectra = self._spectra[:block_count]

        transforms = []
        for start in range(0, block_count, _BLOCKS_PER_JOB):
            rows = slice(start, start + _BLOCKS_PER_JOB)
            job = self._pool.submit(np.fft.rfft, blocks[rows], out=spectra[rows])
            transforms.append(job)

        # A track must be prepared before another thread may read it. This thread does
        # that while the others transform the blocks.
        for track in self._tracks:
            track.prepare(self._next_output_gps, _HOP_S * block_count)
        for job in transforms:
            job.result()

        jobs = [
            self._pool.submit(group, spectra, self._next_output_gps, duration_s)
            for group in self._groups
        ]
        self._next_output_gps += duration_s
        return np.concatenate([job.result() for job in jobs], axis=1)
