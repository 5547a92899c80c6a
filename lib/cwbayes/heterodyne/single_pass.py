"""One streaming pass over the strain, which makes a row of bins for each signal."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from cwbayes._arrays import Array
from cwbayes._machine import core_count
from cwbayes._version import __version__
from cwbayes.errors import InputError, without_repeats
from cwbayes.heterodyne.band import check_bands
from cwbayes.heterodyne.binning import BinnedStretch
from cwbayes.heterodyne.screening import EDGES, USED, Screen
from cwbayes.heterodyne.settings import Settings
from cwbayes.heterodyne.stretch import Stretch
from cwbayes.model.data import HeterodynedData, Provenance
from cwbayes.model.detectors import Detector
from cwbayes.model.pulsar import Pulsar
from cwbayes.model.strain import Strain, as_strain
from cwbayes.timing.phase import PhaseModel
from cwbayes.timing.track import PhaseTrack


@dataclass(frozen=True, eq=False)
class Bins:
    """The result of a pass over the strain, which may hold no bins at all.

    Attributes
    ----------
    times_gps : array
        The centre of each bin.
    values, sigmas : array
        B_k and σ_k, with a row for each pulsar and harmonic, and a column for each bin.
    usable_s : int
        The seconds of strain that passed the screening.
    lost_s : mapping
        The seconds that did not pass, by cause.
    simulated : bool
        Whether all of the strain was simulated.
    warnings : mapping
        The warnings about each row, by its number.
    """

    times_gps: Array
    values: Array
    sigmas: Array
    usable_s: int
    lost_s: Mapping[str, int]
    simulated: bool
    warnings: Mapping[int, Sequence[str]] = field(default_factory=dict)

    def seconds(self, settings: Settings) -> dict[str, float]:
        """Return the seconds of strain used, then the seconds lost to each cause."""
        used_s = len(self.times_gps) * int(settings.bin_s)
        all_causes = {**self.lost_s, EDGES: self.usable_s - used_s}
        losses = {cause: lost_s for cause, lost_s in all_causes.items() if lost_s}
        return {USED: used_s, **losses}

    def why_empty(self, settings: Settings) -> str:
        """Return the end of a message that explains why the pass made no bins."""
        account = ", ".join(
            f"{seconds} s {cause}" for cause, seconds in self.seconds(settings).items()
        )
        # Up to a bin's length is lost in waiting for the first bin to start.
        needed_s = settings.lead_in_s + 2 * settings.bin_s + settings.lead_out_s
        return (
            f"there are no usable samples ({account}). "
            f"One bin needs up to {needed_s:g} s without a gap. Give more strain, "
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
        warnings: Sequence[str] = (),
    ) -> HeterodynedData:
        """Return one row as a data set, with a record of how the row was made.

        ``warnings`` are any that were given outside the pass.
        """
        recorded_settings = {
            **asdict(settings),
            "ephemeris": ephemeris,
            "units": units,
            "harmonic": harmonic,
        }
        provenance = Provenance(
            pulsar_name=pulsar.name,
            pulsar=pulsar,
            settings=recorded_settings,
            code_version=__version__,
            simulated=self.simulated,
            strain_seconds=self.seconds(settings),
            warnings=tuple(without_repeats([*warnings, *self.warnings.get(row, ())])),
        )
        return HeterodynedData(
            self.times_gps, self.values[row], detector, self.sigmas[row], provenance
        )


def as_pieces(strain: Any) -> Iterator[Strain]:
    """Turn any accepted form of strain into a stream of pieces. A list is sorted."""
    # These can be iterated over, but hold no pieces. `as_strain` says what is wrong.
    is_single = isinstance(strain, Strain | np.ndarray | str | Mapping)
    if is_single or not isinstance(strain, Iterable):
        return iter([as_strain(strain)])

    pieces = map(as_strain, strain)
    if isinstance(strain, Sequence):
        return iter(sorted(pieces, key=lambda piece: piece.start_gps))
    return pieces


class _Intake:
    """Checks the detector of each piece of strain as it arrives, and reports progress.

    ``all_simulated`` says whether every piece so far has been simulated.
    """

    def __init__(
        self, detector: str, progress: Callable[[float], object] | None
    ) -> None:
        self.all_simulated = True
        self._detector = detector
        self._progress = progress

    def __call__(self, pieces: Iterable[Strain]) -> Iterator[Strain]:
        for piece in pieces:
            if piece.detector and piece.detector.upper() != self._detector.upper():
                raise InputError(
                    f"{piece.source} is from {piece.detector}, not {self._detector}. "
                    "Correct the detector."
                )
            self.all_simulated &= piece.simulated

            yield piece
            if self._progress:
                self._progress(piece.duration_s)


def _join(stretches: Iterable[BinnedStretch | None], row_count: int) -> BinnedStretch:
    """Put the bins of consecutive stretches end to end. None stands for no bins."""
    no_bins = BinnedStretch(
        times_gps=np.empty(0),
        values=np.empty((row_count, 0), dtype=complex),
        sigmas=np.empty((row_count, 0)),
    )
    parts = [no_bins, *(part for part in stretches if part is not None)]
    return BinnedStretch(
        times_gps=np.hstack([part.times_gps for part in parts]),
        values=np.hstack([part.values for part in parts]),
        sigmas=np.hstack([part.sigmas for part in parts]),
    )


def run_pass(
    strain: Any,
    models: Sequence[PhaseModel],
    settings: Settings,
    segments: Array | None = None,
    workers: int | None = None,
    progress: Callable[[float], object] | None = None,
    harmonics: Sequence[int] | None = None,
    trust_band: bool = False,
) -> Bins:
    """Read the strain once, and heterodyne each gapless stretch of it for every model.

    Each phase model gives one row of the result, at the matching entry of
    ``harmonics``, or else at twice the rotation frequency. ``segments`` must be sorted
    and disjoint. The other arguments are those of `heterodyne_strain`.
    """
    harmonics = harmonics or [2] * len(models)
    tracks = [
        PhaseTrack(model, harmonic)
        for model, harmonic in zip(models, harmonics, strict=True)
    ]
    intake = _Intake(models[0].detector.name, progress)
    screen = Screen(segments)

    checked_rates_hz = set()
    warnings_by_row: dict[int, list[str]] = {}
    finished = []
    stretch: Stretch | None = None
    with ThreadPoolExecutor(workers or core_count()) as pool:
        for piece in screen(intake(as_pieces(strain))):
            if stretch is not None and not stretch.is_continued_by(piece):
                finished.append(stretch.finish())
                stretch = None

            if piece.rate_hz not in checked_rates_hz:
                checked_rates_hz.add(piece.rate_hz)
                by_row = check_bands(tracks, piece, intake.all_simulated, trust_band)
                for row, messages in enumerate(by_row):
                    warnings_by_row.setdefault(row, []).extend(messages)

            if stretch is None:
                stretch = Stretch(tracks, piece, settings, pool)
            stretch.push(piece)

        if stretch is not None:
            finished.append(stretch.finish())

    joined = _join(finished, row_count=len(models))
    return Bins(
        times_gps=joined.times_gps,
        values=joined.values,
        sigmas=joined.sigmas,
        usable_s=screen.usable_s,
        lost_s=dict(screen.lost_s),
        simulated=intake.all_simulated,
        warnings=warnings_by_row,
    )
