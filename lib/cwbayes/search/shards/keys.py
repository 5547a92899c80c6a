"""The names under which B_k are filed. They depend on what changes the numbers, and on nothing else."""

import dataclasses
import warnings
import zlib
from pathlib import Path

from cwbayes.heterodyne.settings import Settings
from cwbayes.model.pulsar import Pulsar
from cwbayes.search.config import Target
from cwbayes.search.options import Options
from cwbayes.search.records import digest
from cwbayes.timing.phase import check_timing

NUMBERS_VERSION = (
    2  # raise it whenever the same strain and par file would give other B_k
)
_NOT_IN_THE_PHASE = (
    "uncertainties",
    "valid_mjd",
    "ephemeris",
    "units",
)  # the last two count as they are resolved
_BLOCK_BYTES = 2**16


def timing_of(pulsar: Pulsar, options: Options) -> tuple[str, str]:
    """The ephemeris and the time scale that are used."""
    with warnings.catch_warnings(action="ignore"):  # reading the config gave these
        return check_timing(pulsar, options.ephemeris, options.units)


def _stable(value: object) -> object:
    """A part of a timing solution without its line numbers, or the last digits, which vary between computers."""
    if hasattr(value, "key") and hasattr(value, "fields"):
        return [value.key, *value.fields]
    if isinstance(value, tuple):
        return [_stable(part) for part in value]
    return f"{value:.12e}" if isinstance(value, float) else value


def row_key(target: Target, harmonic: int) -> str:
    """A pulsar's phase. Its name, its distance and the comments in its par file do not count."""
    pulsar = target.pulsar
    assert pulsar.timing
    terms = {
        one.name: _stable(getattr(pulsar.timing, one.name))
        for one in dataclasses.fields(pulsar.timing)
        if one.compare
        and one.name not in _NOT_IN_THE_PHASE
        and getattr(pulsar.timing, one.name) != one.default
    }
    return digest(
        _stable((pulsar.ra_rad, pulsar.dec_rad)),
        terms,
        timing_of(pulsar, target.options),
        harmonic,
    )


def folder_key(settings: Settings, *strain: object) -> str:
    return digest(
        NUMBERS_VERSION, settings.bin_s, settings.knee_hz, settings.method, *strain
    )


def file_sample(path: Path) -> tuple[int, int]:
    """A file's size, and a checksum of one block in its middle. A copy has the same."""
    size = path.stat().st_size
    with path.open("rb") as stream:
        stream.seek(max(0, size - _BLOCK_BYTES) // 2)
        return size, zlib.crc32(stream.read(_BLOCK_BYTES))


def file_stamp(path: Path) -> tuple[str, int, int]:
    """What changes when a file is rewritten, but not when its folder is moved."""
    status = path.stat()
    return path.name, status.st_size, status.st_mtime_ns


def file_checksum(path: Path) -> int:
    """A checksum of the whole file, which tells a copy from a file that was rewritten."""
    checksum = 0
    with path.open("rb") as stream:
        while block := stream.read(16 * _BLOCK_BYTES):
            checksum = zlib.crc32(block, checksum)
    return checksum
