"""Simulated raw strain."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError
from cwbayes.model.detectors import Detector, get_detector
from cwbayes.model.pulsar import Pulsar, as_pulsars
from cwbayes.model.strain import MAX_RATE_HZ, Strain
from cwbayes.model.waveform import first_harmonic_model, signal_model, strain_waveform
from cwbayes.simulation.heterodyned import DEFAULT_START_GPS
from cwbayes.timing.phase import PhaseModel
from cwbayes.timing.track import PhaseTrack

MAX_STRAIN_SAMPLES = 10**12  # two years at 16 384 Hz
_PIECE_SAMPLES = 2**20


def _injected_models(
    pulsar: Pulsar, site: Detector
) -> dict[int, Callable[[Array], Array]]:
    """For each harmonic that the pulsar emits, its heterodyned signal as a function of time."""
    signal, first = pulsar.injection, pulsar.first_harmonic
    if first and not signal:
        raise InputError(
            f"{pulsar.label}: a first harmonic takes its orientation from the injection. Give one too."
        )
    models: dict[int, Callable[[Array], Array]] = {}
    if signal and first:
        models[1] = partial(first_harmonic_model, first, signal, site, pulsar)
    if signal and (signal.h0 or not first):
        models[2] = partial(signal_model, signal, site, pulsar)
    return models


def simulate_strain(
    pulsars: Pulsar | Sequence[Pulsar],
    detector: str | Detector,
    *,
    duration_s: int,
    rate_hz: int = 4096,
    start_gps: int = DEFAULT_START_GPS,
    asd: float = 0.0,
    seed: int | np.random.Generator | None = None,
    ephemeris: str | None = None,
    units: str | None = None,
) -> Iterator[Strain]:
    """Pieces of s(t) = h(t) + n(t) (Eqs. 3, 7), in white noise of one-sided ``asd``.

    h(t) holds each pulsar's ``injection``, and its ``first_harmonic`` if it has one.
    """
    numbers = (duration_s, rate_hz, start_gps)
    if (
        not all(1 <= number < 1e10 and number == int(number) for number in numbers)
        or rate_hz > MAX_RATE_HZ
    ):
        raise InputError(
            f"Give the duration, start and sample rate (to {MAX_RATE_HZ} Hz) as positive whole numbers."
        )
    if not 0 <= asd < math.inf:
        raise InputError(f"The noise level is {asd}. Give zero or a positive number.")
    if duration_s * rate_hz > MAX_STRAIN_SAMPLES:
        raise InputError(
            f"{duration_s * rate_hz:.3g} samples is over the limit of {MAX_STRAIN_SAMPLES:.0e}."
        )
    duration_s, rate_hz, start_gps = map(int, numbers)
    site, rng = get_detector(detector), np.random.default_rng(seed)
    sources = [
        (
            PhaseTrack(
                PhaseModel(pulsar, site, ephemeris=ephemeris, units=units), harmonic
            ),
            model,
        )
        for pulsar in as_pulsars(pulsars)
        for harmonic, model in _injected_models(pulsar, site).items()
    ]
    for track, _ in sources:
        track.check_sampling(start_gps, rate_hz, "the simulated strain")

    def pieces() -> Iterator[Strain]:
        step_s = max(1, _PIECE_SAMPLES // rate_hz)
        for start in range(start_gps, start_gps + duration_s, step_s):
            seconds = min(step_s, start_gps + duration_s - start)
            samples = rng.standard_normal(seconds * rate_hz) * (
                asd * math.sqrt(rate_hz / 2)
            )
            for track, model in sources:
                each_second = model(start + np.arange(seconds + 1.0))
                envelope = each_second[:-1, None] + np.diff(each_second)[:, None] * (
                    np.arange(rate_hz) / rate_hz
                )
                samples += strain_waveform(
                    envelope.ravel(),
                    2 * np.pi * (track.cycles(start, seconds, rate_hz) % 1),
                )
            yield Strain(
                samples,
                start,
                rate_hz,
                site.name,
                source="The simulated strain",
                simulated=True,
            )

    return pieces()


def strain_file_name(strain: Strain) -> str:
    """The usual name: observatory, description, start and duration."""
    return f"{str(strain.detector)[0]}-{strain.detector}_SIMULATED-{strain.start_gps:.0f}-{strain.duration_s:.0f}.hdf5"
