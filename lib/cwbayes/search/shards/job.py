"""Making a shard or a seam."""

import contextlib
import itertools
import math
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cwbayes.errors import InputError
from cwbayes.heterodyne.pipeline import Bins, check_band, run_pass
from cwbayes.heterodyne.screening import Screen
from cwbayes.io.strain import StrainFiles, file_parts
from cwbayes.model.strain import Strain
from cwbayes.search.plan import AdoptJob, Plan, Seam, Shard
from cwbayes.search.shards import store
from cwbayes.search.shards.keys import file_checksum
from cwbayes.search.shards.store import ALL_ROWS, Record
from cwbayes.timing.phase import PhaseModel
from cwbayes.timing.track import PhaseTrack

_NO_BINS = Bins(np.empty(0), np.empty((0, 0)), np.empty((0, 0)), 0, {}, True)


def _within(piece: Strain, start_gps: float, end_gps: float) -> Strain | None:
    """A copy of the part of a piece that covers an interval."""
    rate, size = round(piece.rate_hz), len(piece.samples)
    first, last = (
        max(0, math.floor(start_gps - piece.start_gps)),
        math.ceil(end_gps - piece.start_gps),
    )
    if last <= first or first * rate >= size:
        return None
    good = None if piece.good is None else piece.good[first : last + 1]
    return replace(
        piece,
        samples=piece.samples[first * rate : last * rate].copy(),
        start_gps=piece.start_gps + first,
        good=good,
    )


class Reading:
    """One pass through a shard's files, which keeps the strain at its ends and a list of what could not be read."""

    def __init__(self, shard: Shard, reach_s: int) -> None:
        self.ends: list[Strain] = []
        self.damage: list[InputError] = []
        self.pieces = self._pieces(shard, reach_s)

    def _pieces(self, shard: Shard, reach_s: int) -> Iterator[Strain]:
        parts, start, end = [], shard.start_gps, shard.end_gps
        for path in shard.files:
            try:
                parts += file_parts(path, shard.channel, shard.quality)
            except InputError as error:
                self.damage.append(error)
        for piece in StrainFiles(
            parts, np.reshape(shard.segments, (-1, 2)), self.damage.append
        ):
            for interval in (
                (start, min(end, start + reach_s)),
                (max(end - reach_s, start + reach_s), end),
            ):
                if interval[1] > interval[0] and (edge := _within(piece, *interval)):
                    self.ends.append(edge)
            yield piece


@dataclass(frozen=True)
class Made:
    """A shard that is not yet stored."""

    bins: Bins
    record: Record
    reading: Reading

    def save(self, output: Path) -> None:
        if damage := list(map(str, self.reading.damage)):
            self.record.problems.setdefault(ALL_ROWS, []).extend(damage)
        store.write_ends(
            output.parent, self.reading.ends
        )  # first, so that a shard always has them
        store.write(output, self.bins, self.record)


class Heterodyner:
    """Makes any number of shards and seams, and builds each phase model once."""

    def __init__(self, plan: Plan, work: Path, threads: int) -> None:
        self._settings, self._work, self._threads = plan.settings, work, threads
        self._rows = {
            row: (entry, k)
            for entry in plan.pulsars.values()
            for k, row in entry.rows.items()
        }
        self._models: dict[tuple[str, str], PhaseModel] = {}

    def missing_rows(self, folder: str) -> list[str]:
        return store.missing_rows(self._work / folder, list(self._rows))

    def _model(self, row: str, detector: str) -> PhaseModel:
        if (row, detector) not in self._models:
            entry, _ = self._rows[row]
            with warnings.catch_warnings(action="ignore"):  # the plan has these already
                timing = {
                    "ephemeris": entry.options.ephemeris,
                    "units": entry.options.units,
                }
                self._models[row, detector] = PhaseModel(
                    entry.pulsar(), detector, **timing
                )
        return self._models[row, detector]

    def _begin(
        self, pieces: Iterator[Strain], detector: str, rows: list[str]
    ) -> tuple[Iterator[Strain], Record]:
        """A record of the rows whose phase can be followed in this strain. One bad pulsar must not stop the others."""
        record, leading = Record(rows), []
        for piece in pieces:
            leading.append(piece)
            if piece.rate_hz > 1:  # not a stand-in for a file outside the segments
                break
        else:
            return iter(leading), record
        for row in rows:
            try:
                track = PhaseTrack(self._model(row, detector), self._rows[row][1])
                with warnings.catch_warnings(record=True, action="always") as caught:
                    check_band(
                        track,
                        int(piece.start_gps),
                        round(piece.rate_hz),
                        "the strain",
                        piece.simulated,
                    )
                record.warnings |= (
                    {row: [str(one.message) for one in caught]} if caught else {}
                )
                record.rows.append(row)
            except InputError as error:
                record.problems[row] = [str(error)]
        return itertools.chain(leading, pieces), record

    def _heterodyne(
        self, strain: Iterable[Strain], part: Shard | Seam, rows: list[str]
    ) -> tuple[Bins, Record]:
        pieces, record = self._begin(iter(strain), part.detector, rows)
        bins, models = (
            _NO_BINS,
            [self._model(row, part.detector) for row in record.rows],
        )
        segments, harmonics = (
            np.reshape(part.segments, (-1, 2)),
            [self._rows[row][1] for row in record.rows],
        )
        try:
            if models:
                with warnings.catch_warnings(action="ignore"):
                    bins = run_pass(
                        pieces,
                        models,
                        self._settings,
                        segments,
                        self._threads,
                        harmonics=harmonics,
                    )
        except InputError as error:
            record.rows, record.problems[ALL_ROWS] = [], [str(error)]
        for _ in pieces:  # the ends are needed even so
            pass
        return bins, replace(record, simulated=bins.simulated)

    def shard(self, shard: Shard, rows: list[str]) -> Made:
        reading = Reading(shard, store.edge_s(self._settings))
        bins, record = self._heterodyne(reading.pieces, shard, rows)
        return Made(
            bins,
            _with_account(record, shard, bins.usable_s, dict(bins.lost_s)),
            reading,
        )

    def adopt(self, job: AdoptJob) -> Made:
        """Release 1.0.0 took short runs of zeros for data, and only the strain itself can show that it has none."""
        shard, rows = job.shard, list(job.earlier_rows)
        reading, screen = (
            Reading(shard, store.edge_s(self._settings)),
            Screen(np.reshape(shard.segments, (-1, 2))),
        )
        pieces, record = self._begin(reading.pieces, shard.detector, rows)
        with contextlib.suppress(
            InputError
        ):  # a new pass will meet it too, and report it
            for _ in screen(pieces):
                pass
            found = [
                store.find_row(self._work / job.earlier_folder, job.earlier_rows[row])
                for row in record.rows
            ]
            same = [
                one[1]
                for one in found
                if one and one[1] and one[1].usable_s == screen.usable_s
            ]
            if len(same) == len(found):
                bins = _stacked(same)
                record = _with_account(
                    record, shard, screen.usable_s, dict(screen.lost_s)
                )
                return Made(bins, replace(record, simulated=bins.simulated), reading)
        return self.shard(shard, rows)

    def seam(self, seam: Seam, rows: list[str], output: Path) -> None:
        ends = [
            end
            for folder in seam.shards
            for end in store.read_ends(self._work / folder)
        ]
        bins, record = self._heterodyne(
            sorted(ends, key=lambda end: end.start_gps), seam, rows
        )
        settings = self._settings
        starts_s = bins.times_gps - settings.bin_s / 2 - seam.boundary_gps
        keep = (starts_s + settings.bin_s + settings.lead_out_s > -1) & (
            starts_s < 2 * settings.lead_in_s
        )
        kept = replace(
            bins,
            times_gps=bins.times_gps[keep],
            values=bins.values[:, keep],
            sigmas=bins.sigmas[:, keep],
        )
        store.write(output, kept, record)


def _stacked(rows: Sequence[Bins]) -> Bins:
    if not rows:
        return _NO_BINS
    return replace(
        rows[0],
        values=np.vstack([one.values for one in rows]),
        sigmas=np.vstack([one.sigmas for one in rows]),
    )


def _with_account(
    record: Record, shard: Shard, usable_s: int, lost_s: dict[str, int]
) -> Record:
    checksums = []
    with contextlib.suppress(OSError):  # reading has reported a file that is gone
        checksums = [file_checksum(Path(path)) for path in shard.files]
    return replace(
        record,
        usable_s=usable_s,
        lost_s=lost_s,
        span_gps=(shard.start_gps, shard.end_gps),
        checksums=checksums,
    )
