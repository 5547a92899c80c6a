"""The folder of a shard or seam.

A folder has one or more files of B_k, each with rows for many pulsars: a later run adds
a file for the rows that were missing. A shard's folder also has the raw strain at the
shard's two ends.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cwbayes._atomic import write_files
from cwbayes.errors import InputError
from cwbayes.heterodyne.settings import Settings
from cwbayes.heterodyne.single_pass import Bins
from cwbayes.io import hdf5
from cwbayes.model.strain import Strain
from cwbayes.search.records import as_plain, digest, from_plain

FORMAT = "cwbayes-shard"
FORMAT_VERSION = 2

# The file with the raw strain at a shard's ends.
ENDS = "ends.hdf5"

# The file that says why a shard's download failed.
LOST = "lost.txt"

# Takes the place of a row's key, for a message that concerns every row.
ALL_ROWS = "all"


@dataclass
class Record:
    """What a file of B_k says of itself.

    Version 1 of the format had no span or checksums, and held the ends too.
    """

    pulsars: list[str]  # the keys of the rows that were tried
    rows: list[str] = field(default_factory=list)  # the keys of those that are there
    problems: dict[str, list[str]] = field(default_factory=dict)  # by row, or ALL_ROWS
    warnings: dict[str, list[str]] = field(default_factory=dict)  # likewise
    usable_s: int = 0
    lost_s: dict[str, int] = field(default_factory=dict)  # by cause
    simulated: bool = True
    span_gps: tuple[float, float] | None = None  # None for a seam
    checksums: list[int] = field(default_factory=list)  # of the strain files


class StoredRow(NamedTuple):
    """One row and the record of its file. A row that was tried in vain has no bins."""

    record: Record
    bins: Bins | None


def edge_s(settings: Settings) -> int:
    """The seconds of strain that a seam needs on each side of its boundary.

    The filters get twice their usual time to settle.
    """
    return 2 * settings.lead_in_s + int(settings.bin_s) + settings.lead_out_s + 1


def file_name(folder: str, rows: Sequence[str]) -> str:
    """The file, under work/, that holds these rows of a shard or seam."""
    return f"{folder}/{digest(rows)}.h5"


def write(path: Path, bins: Bins, record: Record) -> None:
    """Write a file of B_k."""
    arrays = {"times_gps": bins.times_gps, "values": bins.values, "sigmas": bins.sigmas}
    write_files({path: hdf5.encode(FORMAT, FORMAT_VERSION, as_plain(record), arrays)})


def records(folder: Path) -> Iterator[tuple[Path, Record]]:
    """Each file of B_k in a folder, with its record.

    A damaged file is passed over, so its rows are made again.
    """
    for path in sorted(folder.glob("*.h5")):
        try:
            with hdf5.open_hdf5(path) as file:
                plain = hdf5.read_record(file, path, FORMAT, FORMAT_VERSION)
                record = from_plain(Record, plain)
        except InputError:
            continue
        yield path, record


def tried_rows(folder: Path) -> set[str]:
    """The keys of the rows that were tried in a folder, with or without success."""
    return {row for _, record in records(folder) for row in record.pulsars}


def missing_rows(folder: Path, rows: Sequence[str]) -> list[str]:
    """Those of ``rows`` that have not been tried in a folder."""
    tried = tried_rows(folder)
    return [row for row in rows if row not in tried]


def _read_row(path: Path, record: Record, row: str) -> Bins:
    """Read one row. A damaged file is deleted, so that the next run makes it again."""
    index = record.rows.index(row)
    try:
        with hdf5.open_hdf5(path) as file:
            times_gps = file["times_gps"][()]
            values = file["values"][index][np.newaxis]
            sigmas = file["sigmas"][index][np.newaxis]
    except InputError:
        path.unlink(missing_ok=True)
        raise InputError(
            f"{path} was damaged, and is deleted. Run the search again to make it anew."
        ) from None
    return Bins(
        times_gps, values, sigmas, record.usable_s, record.lost_s, record.simulated
    )


def find_row(folder: Path, row: str) -> StoredRow | None:
    """Read a row from whichever file has it. Return None if it was never tried."""
    for path, record in records(folder):
        if row in record.rows:
            return StoredRow(record, _read_row(path, record, row))
        if row in record.pulsars:
            return StoredRow(record, None)
    return None


def write_ends(folder: Path, ends: Sequence[Strain]) -> None:
    """Write the pieces of raw strain at a shard's ends."""
    headers = []
    arrays = {}
    for index, end in enumerate(ends):
        good = None if end.good is None else end.good.tolist()
        headers.append([end.start_gps, end.rate_hz, good, end.simulated])
        arrays[f"edges/{index}"] = end.samples

    content = hdf5.encode(FORMAT, FORMAT_VERSION, {"edges": headers}, arrays)
    write_files({folder / ENDS: content})


def read_ends(folder: Path) -> list[Strain]:
    """Read what `write_ends` wrote."""
    path = folder / ENDS
    ends = []
    with hdf5.open_hdf5(path) as file:
        headers = hdf5.read_record(file, path, FORMAT, FORMAT_VERSION)["edges"]
        for index, (start_gps, rate_hz, good, simulated) in enumerate(headers):
            end = Strain(
                file[f"edges/{index}"][()],
                start_gps,
                rate_hz,
                good=None if good is None else np.array(good),
                source=str(path),
                simulated=simulated,
            )
            ends.append(end)
    return ends


def has_ends(folder: Path) -> bool:
    """Whether a shard's ends are there and undamaged."""
    try:
        read_ends(folder)
    except InputError:
        return False
    return True
