"""The jobs that make a shard or a seam."""

import contextlib
import itertools
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cwbayes.errors import InputError
from cwbayes.heterodyne.band import check_sample_rate
from cwbayes.heterodyne.screening import Screen
from cwbayes.heterodyne.single_pass import Bins, run_pass
from cwbayes.model.strain import Strain
from cwbayes.search.plan import AdoptJob, Plan, PulsarPlan, Seam, Shard
from cwbayes.search.shards import store
from cwbayes.search.shards.keys import file_checksum
from cwbayes.search.shards.reading import Reading
from cwbayes.search.shards.store import ALL_ROWS, Record
from cwbayes.timing.phase import PhaseModel
from cwbayes.timing.track import PhaseTrack

_NO_BINS = Bins(
    times_gps=np.empty(0),
    values=np.empty((0, 0)),
    sigmas=np.empty((0, 0)),
    usable_s=0,
    lost_s={},
    simulated=True,
)

# The reader does not open a file that lies outside the segments. It yields a
# placeholder at this sample rate.
_PLACEHOLDER_RATE_HZ = 1


class _Row(NamedTuple):
    """What a row of B_k is heterodyned for."""

    entry: PulsarPlan
    harmonic: int


@dataclass(frozen=True)
class UnsavedShard:
    """A shard that has been made, but is not yet stored."""

    bins: Bins
    record: Record
    reading: Reading

    def save(self, output: Path) -> None:
        """Write the B_k to ``output``, and the shard's ends beside it."""
        for error in self.reading.damage:
            self.record.problems.setdefault(ALL_ROWS, []).append(str(error))

        # The ends come first, so that a stored shard always has them.
        store.write_ends(output.parent, self.reading.ends)
        store.write(output, self.bins, self.record)


def _exhaust(pieces: Iterable[object]) -> None:
    """Read the rest of the strain, for the sake of what is noted on the way."""
    for _ in pieces:
        pass


def _stack_rows(rows: Sequence[Bins]) -> Bins:
    """Combine single rows that have the same times."""
    if not rows:
        return _NO_BINS
    values = np.vstack([row.values for row in rows])
    sigmas = np.vstack([row.sigmas for row in rows])
    return replace(rows[0], values=values, sigmas=sigmas)


def _with_strain_facts(
    record: Record, shard: Shard, usable_s: int, lost_s: Mapping[str, int]
) -> Record:
    """Add to a shard's record its span, its files' checksums and the seconds used."""
    try:
        checksums = [file_checksum(Path(path)) for path in shard.files]
    except OSError:  # the reading has already reported a file that is gone
        checksums = []
    return replace(
        record,
        usable_s=usable_s,
        lost_s=dict(lost_s),
        span_gps=(shard.start_gps, shard.end_gps),
        checksums=checksums,
    )


class Heterodyner:
    """Makes any number of shards and seams, and builds each phase model only once."""

    def __init__(self, plan: Plan, work: Path, threads: int) -> None:
        self._settings = plan.settings
        self._work = work
        self._threads = threads
        self._models: dict[tuple[str, str], PhaseModel] = {}  # by row and detector
        self._rows: dict[str, _Row] = {}
        for entry in plan.pulsars.values():
            for harmonic, row in entry.rows.items():
                self._rows[row] = _Row(entry, harmonic)

    def missing_rows(self, folder: str) -> list[str]:
        """The plan's rows that have not been tried in a shard's or seam's folder."""
        return store.missing_rows(self._work / folder, list(self._rows))

    def _model(self, row: str, detector: str) -> PhaseModel:
        if (row, detector) not in self._models:
            entry = self._rows[row].entry
            # The plan has the warnings already.
            with warnings.catch_warnings(action="ignore"):
                self._models[row, detector] = PhaseModel(
                    entry.pulsar(),
                    detector,
                    ephemeris=entry.options.ephemeris,
                    units=entry.options.units,
                )
        return self._models[row, detector]

    def _check_row(self, row: str, detector: str, piece: Strain) -> list[str]:
        """Raise if a row's phase cannot be followed in a piece. Return any warnings."""
        track = PhaseTrack(self._model(row, detector), self._rows[row].harmonic)
        start_gps = int(piece.start_gps)
        rate_hz = round(piece.rate_hz)
        with warnings.catch_warnings(record=True, action="always") as caught:
            check_sample_rate(track, start_gps, rate_hz, "the strain", piece.simulated)
        return [str(warning.message) for warning in caught or ()]

    def _start_record(
        self, pieces: Iterator[Strain], detector: str, rows: list[str]
    ) -> tuple[Iterator[Strain], Record]:
        """Check each row against the first piece of real strain.

        The record's ``rows`` are those that pass. The others get a problem, so that one
        bad pulsar does not stop the rest. The iterator that is returned yields all the
        pieces, including those that were read here.
        """
        record = Record(rows)
        already_read = []
        for piece in pieces:
            already_read.append(piece)
            if piece.rate_hz > _PLACEHOLDER_RATE_HZ:
                break
        else:
            return iter(already_read), record

        for row in rows:
            try:
                messages = self._check_row(row, detector, piece)
            except InputError as error:
                record.problems[row] = [str(error)]
                continue
            record.rows.append(row)
            if messages:
                record.warnings[row] = messages
        return itertools.chain(already_read, pieces), record

    def _heterodyne(
        self, strain: Iterable[Strain], part: Shard | Seam, rows: list[str]
    ) -> tuple[Bins, Record]:
        """Make rows of B_k from the strain of a shard or seam. Record any failure."""
        pieces, record = self._start_record(iter(strain), part.detector, rows)
        models = [self._model(row, part.detector) for row in record.rows]
        harmonics = [self._rows[row].harmonic for row in record.rows]
        segments = np.reshape(part.segments, (-1, 2))

        bins = _NO_BINS
        if models:
            try:
                with warnings.catch_warnings(action="ignore"):
                    bins = run_pass(
                        pieces,
                        models,
                        self._settings,
                        segments,
                        self._threads,
                        harmonics=harmonics,
                        trust_band=True,  # the plan says which rows are not to be used
                    )
            except InputError as error:
                record.rows = []
                record.problems[ALL_ROWS] = [str(error)]

        # A shard's ends are needed even if no B_k were made.
        _exhaust(pieces)
        return bins, replace(record, simulated=bins.simulated)

    def shard(self, shard: Shard, rows: list[str]) -> UnsavedShard:
        """Make some rows of a shard, in one pass through its files."""
        reading = Reading(shard, store.edge_s(self._settings))
        bins, record = self._heterodyne(reading.pieces, shard, rows)
        record = _with_strain_facts(record, shard, bins.usable_s, bins.lost_s)
        return UnsavedShard(bins, record, reading)

    def _earlier_bins(
        self, job: AdoptJob, rows: list[str], usable_s: int
    ) -> Bins | None:
        """The rows from release 1.0.0, if each was made from ``usable_s`` of strain."""
        folder = self._work / job.earlier_folder
        found = [store.find_row(folder, job.earlier_rows[row]) for row in rows]
        earlier = []
        for stored in found:
            if stored is None or stored.bins is None:
                return None
            if stored.bins.usable_s != usable_s:
                return None
            earlier.append(stored.bins)
        return _stack_rows(earlier)

    def adopt(self, job: AdoptJob) -> UnsavedShard:
        """Take over a shard from release 1.0.0 if it is right, or else make it anew.

        That release took short runs of zeros for data. Only the strain itself can show
        that there are none, so it is read and screened, but not heterodyned.
        """
        shard = job.shard
        rows = list(job.earlier_rows)
        reading = Reading(shard, store.edge_s(self._settings))
        screen = Screen(np.reshape(shard.segments, (-1, 2)))
        pieces, record = self._start_record(reading.pieces, shard.detector, rows)

        bins = None
        # A new pass will meet the same error, and report it.
        with contextlib.suppress(InputError):
            _exhaust(screen(pieces))
            bins = self._earlier_bins(job, record.rows, screen.usable_s)
        if bins is None:
            return self.shard(shard, rows)

        record = _with_strain_facts(record, shard, screen.usable_s, screen.lost_s)
        return UnsavedShard(bins, replace(record, simulated=bins.simulated), reading)

    def _bins_at_boundary(self, bins: Bins, boundary_gps: float) -> Bins:
        """Keep the bins that a shard lacks, or made while its filters were settling."""
        settings = self._settings
        # Both times are counted from the boundary.
        bin_start_s = bins.times_gps - settings.bin_s / 2 - boundary_gps
        last_needed_s = bin_start_s + settings.bin_s + settings.lead_out_s
        keep = (last_needed_s > -1) & (bin_start_s < 2 * settings.lead_in_s)
        return replace(
            bins,
            times_gps=bins.times_gps[keep],
            values=bins.values[:, keep],
            sigmas=bins.sigmas[:, keep],
        )

    def seam(self, seam: Seam, rows: list[str], output: Path) -> None:
        """Make some rows of a seam from its shards' ends, and write them."""
        ends = []
        for folder in seam.shards:
            ends += store.read_ends(self._work / folder)
        ends.sort(key=lambda end: end.start_gps)

        bins, record = self._heterodyne(ends, seam, rows)
        store.write(output, self._bins_at_boundary(bins, seam.boundary_gps), record)
