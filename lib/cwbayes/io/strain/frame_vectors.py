"""Decompressing a frame's strain while other threads run.

gwframe holds Python's global lock as it decompresses, so it reads on one core however many threads call it. This
module finds the compressed samples itself, in the one case that LIGO's and GWOSC's frames all are: version 8 of the
format (LIGO-T970130), little-endian, processed data, gzip. Anything else, and any damage, is left to gwframe.

A file is a row of structures, each starting with its length, class and number. Structures of class 1 name the classes.
"""

import contextlib
import io
import os
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import deflate
import numpy as np

from cwbayes._arrays import Array
from cwbayes.io.source import FilePath
from cwbayes.model.strain import MAX_RATE_HZ

_FILE_START = b"IGWD\0\x08"
_FILE_HEADER_BYTES, _BYTE_ORDER = 40, slice(12, 14)
_DICTIONARY_CLASS = 1
_LITTLE_ENDIAN_GZIP = 257
_FLOATS: dict[int, np.dtype] = {2: np.dtype("<f8"), 3: np.dtype("<f4")}
_MAX_STRUCTURES = (
    200_000  # raw frames have more, and gwframe's index finds their channels sooner
)
_MAX_RATIO = 1032  # the most that gzip can compress


class Vector(NamedTuple):
    """Where a frame's compressed samples are."""

    offset: int
    stored_bytes: int
    dtype: np.dtype
    samples: int


def _fields(stream: BinaryIO, layout: str) -> tuple[Any, ...]:
    return struct.unpack(f"<{layout}", stream.read(struct.calcsize(f"<{layout}")))


def _text(stream: BinaryIO) -> str:
    return stream.read(*_fields(stream, "H")).rstrip(b"\0").decode(errors="replace")


def _structures(stream: BinaryIO) -> Iterator[tuple[str, int]]:
    """The class and number of each structure, with the stream at its contents."""
    classes: dict[int, str] = {}
    offset, size = _FILE_HEADER_BYTES, os.fstat(stream.fileno()).st_size
    for _ in range(_MAX_STRUCTURES):
        stream.seek(offset)
        length, code, number = _fields(stream, "QxBI")
        offset += length
        if not length or offset >= size:
            return
        if code == _DICTIONARY_CLASS:
            name = _text(stream)
            classes[_fields(stream, "H")[0]] = name
        else:
            yield classes.get(code, ""), number


def _data_number(stream: BinaryIO) -> int | None:
    """The number of the vector to which an FrProcData points, if its samples start with the frame."""
    _text(stream)  # a comment
    time_offset_s, parameters = _fields(stream, "4xd36xH")
    return None if time_offset_s or parameters else _fields(stream, "2xI")[0]


def _vector(stream: BinaryIO, duration_s: float) -> Vector | None:
    """An FrVect, if it is one gzipped series of floats that fills its frame."""
    compression, kind, samples, stored_bytes = _fields(stream, "HHQQ")
    if compression != _LITTLE_ENDIAN_GZIP or kind not in _FLOATS:
        return None
    offset = stream.tell()
    stream.seek(stored_bytes, io.SEEK_CUR)
    dimensions, length, spacing_s, start_s = _fields(stream, "IQdd")
    fills_frame = (dimensions, length, start_s) == (
        1,
        samples,
        0,
    ) and samples * spacing_s == duration_s
    believable = (
        samples <= MAX_RATE_HZ * duration_s
        and samples * _FLOATS[kind].itemsize <= _MAX_RATIO * stored_bytes
    )
    return (
        Vector(offset, stored_bytes, _FLOATS[kind], samples)
        if fills_frame and believable
        else None
    )


def find_vectors(
    path: FilePath, channel: str
) -> dict[tuple[float, float], Vector | None]:
    """The channel's vectors, by the GPS start and end of their frames."""
    vectors = {}
    with (
        contextlib.suppress(OSError, ValueError, OverflowError, struct.error),
        Path(path).open("rb") as stream,
    ):
        header = stream.read(_FILE_HEADER_BYTES)
        if not header.startswith(_FILE_START) or header[_BYTE_ORDER] != b"\x34\x12":
            return {}
        start_gps, duration_s, wanted = 0.0, 0.0, None
        for kind, number in _structures(stream):
            if kind == "FrameH":
                _text(stream)  # the project's name
                seconds, nanoseconds, duration_s = _fields(stream, "12xII2xd")
                start_gps, wanted = seconds + nanoseconds * 1e-9, None
            elif kind == "FrProcData" and _text(stream) == channel:
                wanted = _data_number(stream)
            elif kind == "FrVect" and number == wanted and _text(stream) == channel:
                vectors[start_gps, start_gps + duration_s] = _vector(stream, duration_s)
    return vectors


def read_vector(path: FilePath, vector: Vector) -> Array | None:
    """The samples, or None if they fail zlib's checksum or cannot be read."""
    with contextlib.suppress(OSError, ValueError, OverflowError, deflate.DeflateError):
        stored = np.fromfile(path, np.uint8, vector.stored_bytes, offset=vector.offset)
        raw = deflate.zlib_decompress(
            stored.data, vector.samples * vector.dtype.itemsize
        )
        return np.frombuffer(raw, vector.dtype).reshape(vector.samples)
    return None
