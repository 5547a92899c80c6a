"""Measure how the disk and memory of a search of open data grow with its duration.

The strain comes from a stand-in for GWOSC, which is a server on loopback.
"""

import contextlib
import importlib
import os
import sys
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from inputs import write_pars
from measure import CWBAYES, Measurement, cost

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
stand_in = importlib.import_module("gwosc_stand_in")

START_GPS = 1_126_051_200
FILE_DURATION_S = 4096

# An eighth of GWOSC's sample rate, so that the stand-in can hold sixty files.
RATE_HZ = 512

CONFIG = "pulsars: P000.par\ndetectors: {H1: {gwosc: {run: O1, end: END}}}\n"

# How often the size of the results folder is sampled.
SAMPLING_INTERVAL_S = 0.02

# Ten times the duration may take this many times the disk and the memory.
ALLOWED_GROWTH = 1.2


class SearchCost(NamedTuple):
    """A search's wall time, its peak memory, and the peak size of its results."""

    seconds: float
    memory_mb: float
    disk_mb: float


def _folder_megabytes(folder: Path) -> float:
    """Return the size of all the files in a folder that is being written."""
    total_bytes = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with contextlib.suppress(OSError):  # the file has just been deleted
                total_bytes += Path(parent, name).stat().st_size
    return total_bytes / 1e6


@contextlib.contextmanager
def _sampled_sizes_mb(folder: Path) -> Iterator[list[float]]:
    """Give a list, to which a thread adds the folder's size until the block ends."""
    sizes_mb = []
    finished = threading.Event()

    def sample() -> None:
        while not finished.wait(SAMPLING_INTERVAL_S):
            sizes_mb.append(_folder_megabytes(folder))

    threading.Thread(target=sample, daemon=True).start()
    try:
        yield sizes_mb
    finally:
        finished.set()


def _search(folder: Path, variables: dict[str, str], file_count: int) -> SearchCost:
    """Search the first ``file_count`` files, with these environment variables set."""
    end_gps = START_GPS + file_count * FILE_DURATION_S
    config = folder / f"{file_count}.yaml"
    config.write_text(CONFIG.replace("END", str(end_gps)))

    assignments = [f"{name}={value}" for name, value in variables.items()]
    command = ["env", *assignments, CWBAYES, "search", config]
    results = folder / f"results/search/{file_count}"
    with _sampled_sizes_mb(results) as sizes_mb:
        search = cost(command, folder, with_children=True)

    assert (results / "pulsars/P000/posterior.h5").exists()
    assert not list(results.glob("work/**/lost.txt"))
    return SearchCost(search.seconds, search.megabytes, max(sizes_mb))


def _confine_to_stand_in(folder: Path) -> dict[str, str]:
    """Return the variables under which Python can connect only to the stand-in."""
    (folder / "sitecustomize.py").write_text(stand_in.ONLY_THE_STAND_IN)
    paths = [str(folder), os.environ.get("PYTHONPATH")]
    return {"PYTHONPATH": os.pathsep.join(filter(None, paths))}


def run(folder: Path, files: int = 6) -> Iterator[Measurement]:
    """Search ``files`` files of white noise for one pulsar, then ten times as many."""
    write_pars(folder, 1)
    many_files = 10 * files
    samples = np.random.default_rng(0).normal(0, 1e-21, FILE_DURATION_S * RATE_HZ)
    content = stand_in.strain_file(samples, START_GPS, RATE_HZ, "H1")
    file_mb = len(content) / 1e6

    with stand_in.StandIn() as server:
        for index in range(many_files):
            start_gps = START_GPS + index * FILE_DURATION_S
            moved_content = stand_in.moved_to(content, start_gps)
            server.add(moved_content, "H1", start_gps, FILE_DURATION_S)
        variables = server.variables | _confine_to_stand_in(folder)

        _search(folder, variables, files - 1)  # fills the caches of compiled code
        short = _search(folder, variables, files)
        long = _search(folder, variables, many_files)
        server.shutdown()

    title = f"Open data: {many_files} files of {file_mb:.0f} MB from a stand-in"
    yield Measurement(f"{title}, one pulsar", long.seconds, "s")
    yield Measurement("  peak disk, in files", long.disk_mb / file_mb, "×", at_most=3)
    yield Measurement(
        "  peak disk over that for a tenth of the duration",
        long.disk_mb / short.disk_mb,
        "×",
        at_most=ALLOWED_GROWTH,
    )
    yield Measurement("  memory of all its processes", long.memory_mb, "MB")
    yield Measurement(
        "  memory over that for a tenth of the duration",
        long.memory_mb / short.memory_mb,
        "×",
        at_most=ALLOWED_GROWTH,
    )
    yield Measurement("  most connections at one time", server.most_open, "", at_most=2)
