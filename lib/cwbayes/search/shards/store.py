"""The folder of a shard or seam: files of B_k for many pulsars, and the raw strain at a shard's two ends."""

import contextlib
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from cwbayes._atomic import write_files
from cwbayes.errors import InputError
from cwbayes.heterodyne.pipeline import Bins
from cwbayes.heterodyne.settings import Settings
from cwbayes.io import hdf5
from cwbayes.model.strain import Strain
from cwbayes.search.records import as_plain, digest, from_plain

FORMAT, FORMAT_VERSION = "cwbayes-shard", 2
ENDS, LOST = "ends.hdf5", "lost.txt"  # the second says why a download failed
ALL_ROWS = "all"


@dataclass
class Record:
    """What a file of B_k says of itself. Version 1 had no span or checksums, and held the ends too."""

    pulsars: list[str]  # the keys of the rows that were tried
    rows: list[str] = field(default_factory=list)  # and of those that are there
    problems: dict[str, list[str]] = field(default_factory=dict)  # by row, or ALL_ROWS
    warnings: dict[str, list[str]] = field(default_factory=dict)
    usable_s: int = 0
    lost_s: dict[str, int] = field(default_factory=dict)
    simulated: bool = True
    span_gps: tuple[float, float] | None = None  # None for a seam
    checksums: list[int] = field(default_factory=list)  # of the strain files


def edge_s(settings: Settings) -> int:
    """The strain on each side of a boundary that its bins need, with twice the usual time for the filters to settle."""
    return 2 * settings.lead_in_s + int(settings.bin_s) + settings.lead_out_s + 1


def file_name(folder: str, rows: Sequence[str]) -> str:
    return f"{folder}/{digest(rows)}.h5"


def write(path: Path, bins: Bins, record: Record) -> None:
    arrays = {"times_gps": bins.times_gps, "values": bins.values, "sigmas": bins.sigmas}
    write_files({path: hdf5.encode(FORMAT, FORMAT_VERSION, as_plain(record), arrays)})


def records(folder: Path) -> Iterator[tuple[Path, Record]]:
    """A damaged file is passed over, so its rows are made again."""
    for path in sorted(folder.glob("*.h5")):
        with contextlib.suppress(InputError):
            with hdf5.open_hdf5(path) as file:
                record = from_plain(
                    Record, hdf5.read_record(file, path, FORMAT, FORMAT_VERSION)
                )
            yield path, record


def missing_rows(folder: Path, rows: Sequence[str]) -> list[str]:
    tried = {row for _, record in records(folder) for row in record.pulsars}
    return [row for row in rows if row not in tried]


def find_row(folder: Path, row: str) -> tuple[Record, Bins | None] | None:
    """None if the row was never tried. It has no bins if it was tried in vain."""
    for path, record in records(folder):
        if row in record.rows:
            index = record.rows.index(row)
            try:
                with hdf5.open_hdf5(path) as file:
                    columns = (
                        file["times_gps"][()],
                        file["values"][index][None],
                        file["sigmas"][index][None],
                    )
            except InputError:
                path.unlink(missing_ok=True)
                raise InputError(
                    f"{path} was damaged, and is deleted. Run the search again to make it anew."
                ) from None
            return record, Bins(
                *columns, record.usable_s, record.lost_s, record.simulated
            )
        if row in record.pulsars:
            return record, None
    return None


def write_ends(folder: Path, ends: Sequence[Strain]) -> None:
    described = [
        [
            e.start_gps,
            e.rate_hz,
            None if e.good is None else e.good.tolist(),
            e.simulated,
        ]
        for e in ends
    ]
    arrays = {f"edges/{index}": end.samples for index, end in enumerate(ends)}
    write_files(
        {
            folder / ENDS: hdf5.encode(
                FORMAT, FORMAT_VERSION, {"edges": described}, arrays
            )
        }
    )


def read_ends(folder: Path) -> list[Strain]:
    path, ends = folder / ENDS, []
    with hdf5.open_hdf5(path) as file:
        for index, (start, rate, good, simulated) in enumerate(
            hdf5.read_record(file, path, FORMAT, FORMAT_VERSION)["edges"]
        ):
            flags = None if good is None else np.array(good)
            ends.append(
                Strain(
                    file[f"edges/{index}"][()],
                    start,
                    rate,
                    None,
                    flags,
                    str(path),
                    simulated,
                )
            )
    return ends


def has_ends(folder: Path) -> bool:
    with contextlib.suppress(InputError):
        read_ends(folder)
        return True
    return False


@dataclass(frozen=True)
class Merged:
    """One row from all of a detector's strain, and what was met in making it."""

    bins: Bins
    problems: list[str]
    warnings: list[str]
    complete: bool


def _one_of_each_kind(messages: list[str]) -> list[str]:
    """Every shard repeats a message about a pulsar, with its frequency Doppler-shifted."""
    return list(
        {
            re.sub(r"[\d.]+ Hz", "", message): message for message in reversed(messages)
        }.values()
    )[::-1]


def merge(folders: Sequence[Path], row: str) -> Merged:
    """``folders`` are seams and then shards. Where both have a bin the seam's counts: its filters ran for longer."""
    columns = [(np.empty(0), np.empty((1, 0), dtype=complex), np.empty((1, 0)))]
    lost_s: Counter[str] = Counter()
    problems, warnings, spans = [], [], []
    usable_s, simulated, complete = 0, True, True
    for folder in folders:
        if (folder / LOST).exists():
            problems.append((folder / LOST).read_text("utf-8"))
        try:
            found = find_row(folder, row)
        except InputError as error:
            found = None
            problems.append(str(error))
        if found is None:
            complete = False
            continue
        record, bins = found
        problems += record.problems.get(ALL_ROWS, []) + record.problems.get(row, [])
        warnings += record.warnings.get(ALL_ROWS, []) + record.warnings.get(row, [])
        if bins:
            columns.append((bins.times_gps, bins.values, bins.sigmas))
            lost_s.update(bins.lost_s)
            usable_s, simulated = usable_s + bins.usable_s, simulated and bins.simulated
        spans += [record.span_gps] if record.span_gps else []
    lost_s["gaps between files"] += round(
        sum(after[0] - before[1] for before, after in itertools.pairwise(spans))
    )
    times, values, sigmas = (np.hstack(column) for column in zip(*columns, strict=True))
    times, first = np.unique(times, return_index=True)
    bins = Bins(times, values[:, first], sigmas[:, first], usable_s, lost_s, simulated)
    return Merged(
        bins, _one_of_each_kind(problems), _one_of_each_kind(warnings), complete
    )
