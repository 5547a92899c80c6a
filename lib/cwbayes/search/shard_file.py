"""A shard's or seam's result on disk: B_k for many pulsars, and the raw strain at a shard's two ends."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cwbayes._atomic import write_files
from cwbayes.heterodyne.pipeline import Bins
from cwbayes.heterodyne.settings import Settings
from cwbayes.io import hdf5
from cwbayes.model.strain import Strain

FORMAT, FORMAT_VERSION = "cwbayes-shard", 1


def edge_s(settings: Settings) -> int:
    """The strain on each side of a boundary that its bins need, with twice the usual time for the filters to settle."""
    return 2 * settings.lead_in_s + int(settings.bin_s) + settings.lead_out_s + 1


def write(path: Path, bins: Bins, edges: Sequence[Strain], record: dict[str, Any]) -> None:
    """``record`` has the keys of the pulsars tried, of those with a row, and what went wrong."""
    arrays = {"times_gps": bins.times_gps, "values": bins.values, "sigmas": bins.sigmas}
    for index, edge in enumerate(edges):
        arrays[f"edges/{index}"] = edge.samples
    record = record | {
        "usable_s": bins.usable_s,
        "lost_s": dict(bins.lost_s),
        "simulated": bins.simulated,
        "edges": [[e.start_gps, e.rate_hz, None if e.good is None else e.good.tolist(), e.simulated] for e in edges],
    }
    write_files({path: hdf5.encode(FORMAT, FORMAT_VERSION, record, arrays)})


def read_record(path: Path) -> dict[str, Any]:
    with hdf5.open_hdf5(path) as file:
        return hdf5.read_record(file, path, FORMAT, FORMAT_VERSION)


def read_edges(path: Path) -> list[Strain]:
    with hdf5.open_hdf5(path) as file:
        edges = hdf5.read_record(file, path, FORMAT, FORMAT_VERSION)["edges"]
        return [
            Strain(
                file[f"edges/{i}"][()],
                start,
                rate,
                None,
                None if good is None else np.array(good),
                str(path),
                simulated,
            )
            for i, (start, rate, good, simulated) in enumerate(edges)
        ]


def merge(paths: Sequence[Path], key: str) -> tuple[Bins, dict[str, list[str]]]:
    """One pulsar's bins from seams and then shards, and the problems and warnings met in making them.

    Where both have a bin the seam's counts, since its filters have run for longer.
    """
    columns = [(np.empty(0), np.empty(0, dtype=complex), np.empty(0))]
    lost_s: Counter[str] = Counter()
    notes: dict[str, list[str]] = {"problems": [], "warnings": []}
    usable_s, simulated = 0, True
    for path in paths:
        with hdf5.open_hdf5(path) as file:
            record = hdf5.read_record(file, path, FORMAT, FORMAT_VERSION)
            for kind, found in notes.items():
                found += record[kind].get("all", []) + record[kind].get(key, [])
            if key in record["rows"]:
                row = record["rows"].index(key)
                columns.append((file["times_gps"][()], file["values"][row], file["sigmas"][row]))
                lost_s.update(record["lost_s"])
                usable_s, simulated = usable_s + record["usable_s"], simulated and record["simulated"]
    times, values, sigmas = (np.concatenate(column) for column in zip(*columns, strict=True))
    times, first = np.unique(times, return_index=True)
    return Bins(times, values[None, first], sigmas[None, first], usable_s, lost_s, simulated), notes
