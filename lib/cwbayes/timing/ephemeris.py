"""JPL positions of the Earth and the Sun, from the tables that solar-system-ephemerides ships."""

import contextlib
import functools
import gzip
import importlib.util
import itertools
from pathlib import Path

import numpy as np

from cwbayes._arrays import Array
from cwbayes._atomic import atomic_file
from cwbayes._machine import cache_folder
from cwbayes.errors import InputError

EPHEMERIDES = ("DE200", "DE405", "DE421", "DE430", "DE435", "DE436", "DE440")


@functools.cache
def _table(body: str, ephemeris: str) -> Array:
    """Rows of GPS time, position (light seconds) and velocity. Parsing takes a second, so a binary copy is cached."""
    # Found without importing the package, which would import astropy.
    package = importlib.util.find_spec("solar_system_ephemerides")
    if package is None or package.origin is None:
        raise InputError(
            "The JPL ephemerides are missing. Install them: pip install solar-system-ephemerides."
        )
    source = (
        Path(package.origin).parent
        / "ephemerides"
        / body
        / f"{body}00-40-{ephemeris}.dat.gz"
    )
    folder = cache_folder()
    copy = (
        folder / f"{body}-{ephemeris}-{source.stat().st_size}.npy" if folder else None
    )
    if copy:
        with contextlib.suppress(OSError, ValueError, EOFError):
            return np.load(copy, mmap_mode="r", allow_pickle=False)
    with gzip.open(source, "rt") as lines:
        next(
            itertools.dropwhile(lambda line: line.startswith("#"), lines)
        )  # the start, step and count
        table = np.fromstring(lines.read(), sep=" ").reshape(-1, 10)[:, :7].copy()
    if copy:
        with contextlib.suppress(InputError), atomic_file(copy) as stream:
            np.save(stream, table)
    return table


def position_s(body: str, ephemeris: str, times_gps: Array) -> Array:
    """The barycentric position of "earth" or "sun" in light seconds, by cubic Hermite interpolation."""
    table = _table(body, ephemeris)
    first, last, step = table[0, 0], table[-1, 0], table[1, 0] - table[0, 0]
    outside = ~((times_gps >= first) & (times_gps <= last))
    if outside.any():
        raise InputError(
            f"GPS time {times_gps[outside][0]:.0f} is outside the {ephemeris} ephemeris, which covers "
            f"{first:.0f} to {last:.0f} (the years 2000 to 2040). Check that the times are GPS seconds."
        )
    index = np.minimum((times_gps - first) // step, len(table) - 2).astype(int)
    before, after = table[index], table[index + 1]
    x = ((times_gps - before[:, 0]) / step)[:, None]
    slopes = (1 - x) * before[:, 4:] - x * after[:, 4:]
    return (
        before[:, 1:4]
        + x * x * (3 - 2 * x) * (after[:, 1:4] - before[:, 1:4])
        + step * x * (1 - x) * slopes
    )
