"""The direct method, which is the paper's chain as written (Section III).

For each pulsar, the strain is multiplied by exp(-iφ(t)) at its full sample rate, then
filtered and resampled. φ(t) is the phase of the signal. The method is slow but plain,
and serves as the reference implementation for `fast`.
"""

from collections.abc import Iterator
from concurrent.futures import Executor

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError
from cwbayes.heterodyne.filters import LowPass, phasor, response
from cwbayes.heterodyne.seconds import Seconds
from cwbayes.heterodyne.settings import NOISE_KNEE_HZ, Settings
from cwbayes.timing.track import PhaseTrack

# The strain is taken in blocks of this length, which keeps the complex arrays small.
_BLOCK_S = 16

# With two stages, the signal must stay within this fraction of the first filter's knee.
_MAX_DETUNING_IN_KNEES = 0.7


class _Mixer:
    """Multiplies strain by a phase factor, and filters the product into two bands."""

    def __init__(self, knee_hz: float, rate_hz: int, resample_hz: int) -> None:
        self._narrow_filter = LowPass(knee_hz, rate_hz)
        self._noise_filter = LowPass(NOISE_KNEE_HZ, rate_hz)
        self._keep_every = rate_hz // resample_hz

    def __call__(self, samples: Array, cycles: Array) -> Array:
        """Return the narrow band and the noise band, at the resampled rate."""
        mixed = samples * phasor(cycles)
        narrow = self._narrow_filter(mixed)[:: self._keep_every]
        noise = self._noise_filter(mixed)[:: self._keep_every]
        return np.stack([narrow, noise])


class _OneStage:
    """One pulsar's heterodyne, with the whole phase removed at once (Eq. 11)."""

    def __init__(self, track: PhaseTrack, first: Seconds, settings: Settings) -> None:
        self._track = track
        self._offset_s = first.offset_s
        self._mixer = _Mixer(settings.knee_hz, first.rate_hz, settings.resample_hz)

    def __call__(self, block: Seconds) -> Array:
        """Return the narrow band and the noise band of the next block of strain."""
        cycles = self._track.cycles(
            block.start_gps, block.seconds, block.rate_hz, self._offset_s
        )
        return self._mixer(block.samples, cycles)


class _TwoStages:
    """One pulsar's heterodyne, with the phase removed in two steps.

    The first stage removes a fixed frequency, which is the signal's at the start of the
    stretch, and resamples to a low rate (usually 4 Hz). The second stage removes the
    rest of the phase, which is mostly Doppler shift.
    """

    def __init__(self, track: PhaseTrack, first: Seconds, settings: Settings) -> None:
        self._track = track
        self._offset_s = first.offset_s
        self._origin_gps = first.start_gps
        self._fixed_hz = track.frequency_hz(first.start_gps)
        self._first_knee_hz = settings.first_knee_hz
        self._resample_hz = settings.resample_hz
        self._mixer = _Mixer(self._first_knee_hz, first.rate_hz, self._resample_hz)
        self._second_filter = LowPass(settings.knee_hz, self._resample_hz)

    def __call__(self, block: Seconds) -> Array:
        """Return the narrow band and the noise band of the next block of strain."""
        first_stage = self._mixer(
            block.samples, self._fixed_cycles(block, block.rate_hz)
        )

        signal_cycles = self._track.cycles(
            block.start_gps, block.seconds, self._resample_hz, self._offset_s
        )
        residual_cycles = signal_cycles - self._fixed_cycles(block, self._resample_hz)
        detuning_hz = np.gradient(residual_cycles) * self._resample_hz
        self._check_detuning(detuning_hz)
        narrow, noise = first_stage * phasor(residual_cycles)

        # Away from its centre, the first filter shifts the signal's phase by up to
        # several radians. Dividing by the filter's gain undoes that.
        narrow = narrow / response(detuning_hz, self._first_knee_hz)
        return np.stack([self._second_filter(narrow), noise])

    def _fixed_cycles(self, block: Seconds, rate_hz: int) -> Array:
        """Return the phase of the fixed frequency through a block, at a given rate."""
        elapsed_s = block.start_gps - self._origin_gps
        start_cycles = (self._fixed_hz * elapsed_s) % 1
        sample_count = block.seconds * rate_hz
        return start_cycles + self._fixed_hz * np.arange(sample_count) / rate_hz

    def _check_detuning(self, detuning_hz: Array) -> None:
        """Refuse a signal that has moved so far that the first filter removes it."""
        largest_hz = np.abs(detuning_hz).max()
        if largest_hz > _MAX_DETUNING_IN_KNEES * self._first_knee_hz:
            raise InputError(
                f"{self._track.model.pulsar.label}: the signal moves "
                f"{largest_hz:.2f} Hz from the fixed frequency, out of the first "
                "stage's band. Use --stages 1 or --method fast."
            )


class DirectChain:
    """Heterodynes one gapless stretch of strain, for each pulsar separately (Eq. 11).

    ``tracks`` give the phase of each pulsar's signal. ``first`` is the first piece of
    the stretch, which sets the start and the sample rate, and must still be pushed.
    """

    def __init__(
        self,
        tracks: list[PhaseTrack],
        first: Seconds,
        settings: Settings,
        pool: Executor,
    ) -> None:
        if first.rate_hz % settings.resample_hz:
            raise InputError(
                f"{first.source}: the direct method needs a sample rate that is a "
                f"multiple of {settings.resample_hz} Hz, not {first.rate_hz} Hz. "
                "Use --method fast."
            )

        form = _OneStage if settings.stages == 1 else _TwoStages
        self._heterodynes = [form(track, first, settings) for track in tracks]
        self._tracks = tracks
        self._pool = pool

    def push(self, piece: Seconds) -> Iterator[Array]:
        """Take the next piece of strain, and yield its bands at the resampled rate.

        The axes of each array are the band (narrow, then noise), the pulsar and time.
        """
        for start_s in range(0, piece.seconds, _BLOCK_S):
            end_s = min(start_s + _BLOCK_S, piece.seconds)
            block = piece.cut(start_s, end_s)

            # A track must be prepared before another thread may read it.
            for track in self._tracks:
                track.prepare(block.start_gps, block.seconds)
            jobs = [
                self._pool.submit(heterodyne, block) for heterodyne in self._heterodynes
            ]
            yield np.stack([job.result() for job in jobs], axis=1)

    def finish(self) -> Iterator[Array]:
        """Yield nothing, because this chain holds no strain back."""
        yield from ()
