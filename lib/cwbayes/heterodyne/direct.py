"""The paper's chain as written (Section III): multiply by the phase, filter, resample."""

from collections.abc import Iterator
from concurrent.futures import Executor

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError
from cwbayes.heterodyne.filters import LowPass, phasor, response
from cwbayes.heterodyne.screening import Seconds
from cwbayes.heterodyne.settings import NOISE_KNEE_HZ, Settings
from cwbayes.timing.track import PhaseTrack

_STEP_S = 16


class _OneStage:
    """Eq. 11 at the full sample rate."""

    def __init__(self, track: PhaseTrack, first: Seconds, settings: Settings) -> None:
        self.track, self.settings = track, settings
        self.rate_hz, self.offset_s = first.rate_hz, first.offset_s
        self.keep_every = self.rate_hz // settings.resample_hz
        self.wide = LowPass(NOISE_KNEE_HZ, self.rate_hz)
        self.narrow = LowPass(
            settings.knee_hz if settings.stages == 1 else settings.first_knee_hz,
            self.rate_hz,
        )

    def mix_down(self, samples: Array, cycles: Array) -> Array:
        mixed = samples * phasor(cycles)
        return np.stack(
            [
                self.narrow(mixed)[:: self.keep_every],
                self.wide(mixed)[:: self.keep_every],
            ]
        )

    def __call__(self, samples: Array, start_gps: int, seconds: int) -> Array:
        return self.mix_down(
            samples, self.track.cycles(start_gps, seconds, self.rate_hz, self.offset_s)
        )


class _TwoStages(_OneStage):
    """A fixed frequency down to 4 Hz, then the rest of the phase, which is mostly Doppler shift."""

    def __init__(self, track: PhaseTrack, first: Seconds, settings: Settings) -> None:
        super().__init__(track, first, settings)
        self.origin_gps, self.fixed_hz = (
            first.start_gps,
            track.frequency_hz(first.start_gps),
        )
        self.second = LowPass(settings.knee_hz, settings.resample_hz)

    def _fixed_cycles(self, start_gps: int, count: int, rate_hz: int) -> Array:
        return (
            self.fixed_hz * (start_gps - self.origin_gps)
        ) % 1 + self.fixed_hz * np.arange(count) / rate_hz

    def __call__(self, samples: Array, start_gps: int, seconds: int) -> Array:
        low_hz, knee_hz = self.settings.resample_hz, self.settings.first_knee_hz
        coarse = self.mix_down(
            samples, self._fixed_cycles(start_gps, len(samples), self.rate_hz)
        )
        rest = self.track.cycles(start_gps, seconds, low_hz, self.offset_s)
        rest = rest - self._fixed_cycles(start_gps, len(rest), low_hz)
        detuning_hz = np.gradient(rest) * low_hz
        if np.abs(detuning_hz).max() > 0.7 * knee_hz:
            raise InputError(
                f"{self.track.model.pulsar.label}: the signal moves {np.abs(detuning_hz).max():.2f} Hz from the fixed "
                "frequency, out of the first stage's band. Use --stages 1 or --method fast."
            )
        narrow, wide = coarse * phasor(rest)
        # Off its centre, the first filter shifts the signal's phase by up to several radians. Undo that.
        return np.stack([self.second(narrow / response(detuning_hz, knee_hz)), wide])


class DirectChain:
    """One gapless stretch, for each pulsar separately."""

    def __init__(
        self,
        tracks: list[PhaseTrack],
        first: Seconds,
        settings: Settings,
        pool: Executor,
    ) -> None:
        if first.rate_hz % settings.resample_hz:
            raise InputError(
                f"{first.source}: the direct method needs a sample rate that is a multiple of {settings.resample_hz} "
                f"Hz, not {first.rate_hz} Hz. Use --method fast."
            )
        form = _OneStage if settings.stages == 1 else _TwoStages
        self._stages, self._pool = (
            [form(track, first, settings) for track in tracks],
            pool,
        )

    def push(self, piece: Seconds) -> Iterator[Array]:
        """Arrays of (narrow band and 4 Hz band, pulsar, time) at the resampled rate."""
        for start in range(0, piece.seconds, _STEP_S):
            part = piece.cut(start, min(start + _STEP_S, piece.seconds))
            for stage in self._stages:
                stage.track.prepare(part.start_gps, part.seconds)
            jobs = [
                self._pool.submit(stage, part.samples, part.start_gps, part.seconds)
                for stage in self._stages
            ]
            yield np.stack([job.result() for job in jobs], axis=1)

    def finish(self) -> Iterator[Array]:
        yield from ()
