"""`heterodyne_strain`: one streaming pass from strain to B_k and σ_k for each pulsar."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cwbayes._arrays import Array, merge_segments
from cwbayes._machine import core_count
from cwbayes._version import __version__
from cwbayes.errors import InputError, warn
from cwbayes.heterodyne.binning import Binner
from cwbayes.heterodyne.direct import DirectChain
from cwbayes.heterodyne.fast import FastChain
from cwbayes.heterodyne.screening import EDGES, USED, Screen, Seconds
from cwbayes.heterodyne.settings import Settings
from cwbayes.model.data import HeterodynedData, Provenance, as_harmonics
from cwbayes.model.detectors import Detector
from cwbayes.model.identity import warn_outside_solution
from cwbayes.model.pulsar import Pulsar, as_pulsars
from cwbayes.model.strain import Strain, as_strain
from cwbayes.timing.phase import PhaseModel
from cwbayes.timing.track import PhaseTrack

USABLE_BAND = (
    1700 / 4096
)  # of the sample rate: above it, GWOSC's anti-aliasing filter takes the signal


@dataclass(frozen=True, eq=False)
class Bins:
    """The result of a pass, which may be empty. ``values`` and ``sigmas`` have a row for each pulsar."""

    times_gps: Array
    values: Array
    sigmas: Array
    usable_s: int
    lost_s: Mapping[str, int]
    simulated: bool

    def seconds(self, settings: Settings) -> dict[str, float]:
        """The strain used, and lost by cause."""
        used_s = len(self.times_gps) * int(settings.bin_s)
        lost_s = {**self.lost_s, EDGES: self.usable_s - used_s}
        return {USED: used_s} | {
            cause: seconds for cause, seconds in lost_s.items() if seconds
        }

    def why_empty(self, settings: Settings) -> str:
        lost = ", ".join(
            f"{seconds} s {cause}" for cause, seconds in self.seconds(settings).items()
        )
        return (
            f"there are no usable samples ({lost}). One bin needs up to "
            f"{settings.lead_in_s + 2 * settings.bin_s + settings.lead_out_s:g} s without a gap. Give more strain, "
            "check any segments, or use a shorter bin and a higher knee."
        )

    def data(
        self,
        row: int,
        pulsar: Pulsar,
        detector: str | Detector,
        settings: Settings,
        ephemeris: str,
        units: str,
        harmonic: int = 2,
    ) -> HeterodynedData:
        record = asdict(settings) | {
            "ephemeris": ephemeris,
            "units": units,
            "harmonic": harmonic,
        }
        provenance = Provenance(
            "",
            pulsar.name,
            pulsar,
            record,
            __version__,
            self.simulated,
            self.seconds(settings),
        )
        return HeterodynedData(
            self.times_gps, self.values[row], detector, self.sigmas[row], provenance
        )


def _pieces(strain: Any) -> Iterator[Strain]:
    if isinstance(strain, Strain | np.ndarray | str | Mapping) or not isinstance(
        strain, Iterable
    ):
        return iter([as_strain(strain)])
    if isinstance(strain, Sequence):
        return iter(sorted(map(as_strain, strain), key=lambda piece: piece.start_gps))
    return map(as_strain, strain)


def check_band(
    track: PhaseTrack, time_gps: int, rate_hz: int, source: str, simulated: bool
) -> None:
    frequency_hz = track.check_sampling(time_gps, rate_hz, source)
    if frequency_hz > USABLE_BAND * rate_hz and not simulated:
        warn(
            f"{track.model.pulsar.label}: the signal, at {frequency_hz:.0f} Hz, is above {USABLE_BAND * rate_hz:.0f} "
            f"Hz, where strain resampled to {rate_hz} Hz is not fit for use. Use strain with a higher sample rate."
        )


def run_pass(
    strain: Any,
    models: Sequence[PhaseModel],
    settings: Settings,
    segments: Array | None = None,
    workers: int | None = None,
    progress: Callable[[float], object] | None = None,
    harmonics: Sequence[int] | None = None,
) -> Bins:
    """Stream the strain through one chain per gapless stretch. Each model is a row, at its own harmonic or else 2."""
    tracks = [
        PhaseTrack(*row)
        for row in zip(models, harmonics or [2] * len(models), strict=True)
    ]
    screen, detector = Screen(segments), models[0].detector.name
    simulated, checked_rates, results = True, set(), []

    def checked(pieces: Iterator[Strain]) -> Iterator[Strain]:
        nonlocal simulated
        for piece in pieces:
            if piece.detector and piece.detector.upper() != detector.upper():
                raise InputError(
                    f"{piece.source} is from {piece.detector}, not {detector}. Correct the detector."
                )
            simulated &= piece.simulated
            yield piece
            if progress:
                progress(piece.duration_s)

    with ThreadPoolExecutor(workers or core_count()) as pool:
        usable = screen(checked(_pieces(strain)))
        piece: Seconds | None = next(usable, None)
        while piece:
            if piece.rate_hz not in checked_rates:
                checked_rates.add(piece.rate_hz)
                for track in tracks:
                    check_band(
                        track, piece.start_gps, piece.rate_hz, piece.source, simulated
                    )
            chain = (FastChain if settings.method == "fast" else DirectChain)(
                tracks, piece, settings, pool
            )
            binner = Binner(piece.start_gps, settings)
            while True:
                for bands in chain.push(piece):
                    binner.push(bands)
                previous, piece = piece, next(usable, None)
                if not (piece and piece.follows(previous)):
                    break
            for bands in chain.finish():
                binner.push(bands)
            results.append(binner.finish(previous.end_gps))
    nothing = (
        np.empty(0),
        np.empty((len(models), 0), dtype=complex),
        np.empty((len(models), 0)),
    )
    times, values, sigmas = (
        np.hstack(column)
        for column in zip(nothing, *filter(None, results), strict=True)
    )
    return Bins(times, values, sigmas, screen.usable_s, dict(screen.lost_s), simulated)


def heterodyne_strain(
    strain: Any,
    pulsars: Pulsar | Sequence[Pulsar],
    detector: str | Detector,
    *,
    harmonic: int | Sequence[int] = 2,
    segments: ArrayLike | None = None,
    bin_s: float = 60,
    knee_hz: float = 0.25,
    method: str = "fast",
    stages: int = 1,
    ephemeris: str | None = None,
    units: str | None = None,
    workers: int | None = None,
    progress: Callable[[float], object] | None = None,
) -> list[HeterodynedData]:
    """B_k and σ_k (Eqs. 11-13) for each pulsar, in the order given.

    ``strain`` is a `Strain`, a gwpy series, a list of either, or an iterable of them in time order such as
    `read_strain` gives. ``method`` is "fast" or "direct", the paper's chain in one or two ``stages``.
    ``progress`` is called with each number of seconds done. With ``harmonic=(1, 2)``, one pass gives two entries for
    each pulsar, in that order.
    """
    settings = Settings(bin_s, knee_hz, method, stages)
    pulsars, harmonics = as_pulsars(pulsars), as_harmonics(harmonic)
    if not pulsars:
        raise InputError(
            "There is nothing to heterodyne for. Give at least one pulsar."
        )
    pieces = _pieces(strain)  # files start to load while the models are built
    models = [
        PhaseModel(pulsar, detector, ephemeris=ephemeris, units=units)
        for pulsar in pulsars
    ]
    row_models, row_harmonics = zip(*itertools.product(models, harmonics), strict=True)
    merged = None if segments is None else merge_segments(segments)
    bins = run_pass(
        pieces, row_models, settings, merged, workers, progress, row_harmonics
    )
    if not len(bins.times_gps):
        raise InputError(
            f"{getattr(strain, 'source', 'The strain')}: {bins.why_empty(settings)}"
        )
    if not bins.simulated:
        for pulsar in pulsars:
            warn_outside_solution(
                pulsar, bins.times_gps[0], bins.times_gps[-1], "The strain"
            )
    return [
        bins.data(
            row,
            model.pulsar,
            model.detector,
            settings,
            model.ephemeris,
            model.units,
            row_harmonics[row],
        )
        for row, model in enumerate(row_models)
    ]
