"""JPL's positions of the Earth and the Sun.

The tables come with the package solar-system-ephemerides.
"""

import contextlib
import functools
import gzip
import importlib.util
from pathlib import Path

import numpy as np

from cwbayes._arrays import Array
from cwbayes._atomic import atomic_file
from cwbayes._machine import cache_folder
from cwbayes.errors import InputError

EPHEMERIDES = ("DE200", "DE405", "DE421", "DE430", "DE435", "DE436", "DE440")

# The columns of a table: GPS time, position in light seconds, and velocity over c.
_TIME = 0
_POSITION = slice(1, 4)
_VELOCITY = slice(4, 7)

# A file also has three columns of acceleration, which are not used.
_COLUMNS_IN_FILE = 10


def _packaged_file(body: str, ephemeris: str) -> Path:
    """Find a table's file without importing its package, which would import astropy."""
    package = importlib.util.find_spec("solar_system_ephemerides")
    if package is None or package.origin is None:
        raise InputError(
            "The JPL ephemerides are missing. "
            "Install them: pip install solar-system-ephemerides."
        )
    folder = Path(package.origin).parent / "ephemerides" / body
    return folder / f"{body}00-40-{ephemeris}.dat.gz"


def _parse_table(path: Path) -> Array:
    with gzip.open(path, "rt") as stream:
        # Skip the comments, and then one line that gives the start, step and count.
        for line in stream:
            if not line.startswith("#"):
                break
        numbers = np.fromstring(stream.read(), sep=" ")
    return numbers.reshape(-1, _COLUMNS_IN_FILE)[:, : _VELOCITY.stop].copy()


@functools.cache
def _table(body: str, ephemeris: str) -> Array:
    """Return a body's rows of time, position and velocity.

    Parsing the packaged text takes a second, so a binary copy is cached on disk.
    """
    source = _packaged_file(body, ephemeris)
    folder = cache_folder()
    if not folder:
        return _parse_table(source)

    cached = folder / f"{body}-{ephemeris}-{source.stat().st_size}.npy"
    with contextlib.suppress(OSError, ValueError, EOFError):
        return np.load(cached, mmap_mode="r", allow_pickle=False)

    table = _parse_table(source)
    with contextlib.suppress(InputError), atomic_file(cached) as stream:
        np.save(stream, table)
    return table


def position_s(body: str, ephemeris: str, times_gps: Array) -> Array:
    """Return the position of "earth" or "sun" from the barycentre, in light seconds.

    The result has one row of x, y and z for each time. It is the cubic Hermite
    interpolation of the table's positions and velocities.
    """
    table = _table(body, ephemeris)
    first_gps = table[0, _TIME]
    last_gps = table[-1, _TIME]
    step_s = table[1, _TIME] - first_gps

    inside = (times_gps >= first_gps) & (times_gps <= last_gps)
    if not inside.all():
        raise InputError(
            f"GPS time {times_gps[~inside][0]:.0f} is outside the {ephemeris} "
            f"ephemeris, which covers {first_gps:.0f} to {last_gps:.0f} "
            "(the years 2000 to 2040). Check that the times are GPS seconds."
        )

    row = np.minimum((times_gps - first_gps) // step_s, len(table) - 2).astype(int)
    before = table[row]
    after = table[row + 1]

    # x runs from 0 to 1 between the two rows.
    x = ((times_gps - before[:, _TIME]) / step_s)[:, None]
    displacement_s = after[:, _POSITION] - before[:, _POSITION]
    weighted_velocity = (1 - x) * before[:, _VELOCITY] - x * after[:, _VELOCITY]
    return (
        before[:, _POSITION]
        + x * x * (3 - 2 * x) * displacement_s
        + step_s * x * (1 - x) * weighted_velocity
    )
