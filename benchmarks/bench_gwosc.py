"""A search of open data, from a stand-in for GWOSC on loopback: peak disk and memory at ten times the duration."""

import contextlib
import importlib
import os
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from measure import CWBAYES, Cost, Figure, cost, write_pars

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
stand_in = importlib.import_module("gwosc_stand_in")

START_GPS, FILE_S = 1_126_051_200, 4096
RATE_HZ = 512  # an eighth of GWOSC's, so that the stand-in can hold sixty files
CONFIG = "pulsars: P000.par\ndetectors: {H1: {gwosc: {run: O1, end: END}}}\n"


def _folder_megabytes(folder: Path) -> float:
    total = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with contextlib.suppress(OSError):  # it has just been deleted
                total += Path(parent, name).stat().st_size
    return total / 1e6


def _search(folder: Path, variables: dict[str, str], files: int) -> tuple[Cost, float]:
    """The cost, and the most megabytes that the results' folder ever held."""
    config, results = folder / f"{files}.yaml", folder / f"results/search/{files}"
    config.write_text(CONFIG.replace("END", str(START_GPS + files * FILE_S)))
    sizes, done = [], threading.Event()

    def watch() -> None:
        while not done.wait(0.02):
            sizes.append(_folder_megabytes(results))

    threading.Thread(target=watch, daemon=True).start()
    words = [
        "env",
        *(f"{name}={value}" for name, value in variables.items()),
        CWBAYES,
        "search",
        config,
    ]
    spent = cost(words, folder, with_children=True)
    done.set()
    assert (results / "pulsars/P000/posterior.h5").exists() and not list(
        results.glob("work/**/lost.txt")
    )
    return spent, max(sizes)


def run(folder: Path, files: int = 6) -> Iterator[Figure]:
    write_pars(folder, 1)
    (folder / "sitecustomize.py").write_text(stand_in.ONLY_THE_STAND_IN)
    samples = np.random.default_rng(0).normal(0, 1e-21, FILE_S * RATE_HZ)
    content = stand_in.strain_file(samples, START_GPS, RATE_HZ, "H1")
    with stand_in.StandIn() as server:
        for start_gps in range(START_GPS, START_GPS + 10 * files * FILE_S, FILE_S):
            server.add(stand_in.moved_to(content, start_gps), "H1", start_gps, FILE_S)
        search_path = os.pathsep.join(
            filter(None, [str(folder), os.environ.get("PYTHONPATH")])
        )
        variables = server.variables | {"PYTHONPATH": search_path}
        _search(folder, variables, files - 1)  # fills the caches of compiled code
        (short, short_disk), (long, long_disk) = (
            _search(folder, variables, n) for n in (files, 10 * files)
        )
        server.shutdown()
    file_mb = len(content) / 1e6
    yield Figure(
        f"Open data: {10 * files} files of {file_mb:.0f} MB from a stand-in, one pulsar",
        long.seconds,
        "s",
    )
    yield Figure("  peak disk, in files", long_disk / file_mb, "×", at_most=3)
    yield Figure(
        "  peak disk over that for a tenth of the duration",
        long_disk / short_disk,
        "×",
        at_most=1.2,
    )
    yield Figure("  memory of all its processes", long.megabytes, "MB")
    yield Figure(
        "  memory over that for a tenth of the duration",
        long.megabytes / short.megabytes,
        "×",
        at_most=1.2,
    )
    yield Figure("  most connections at one time", server.most_open, "", at_most=2)
