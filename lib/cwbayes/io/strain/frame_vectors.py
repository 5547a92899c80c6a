"""Decompressing the strain in a GWF frame while other threads run.

gwframe holds Python's global lock as it decompresses, so it reads on one core however
many threads call it. This module finds the compressed samples itself, in the one case
that covers all of LIGO's and GWOSC's frames: version 8 of the format (LIGO-T970130),
little-endian, processed data, gzip. Anything else, and any damage, is left to gwframe.

After its header, a file is a row of structures, each of which starts with its length,
its class and its instance number. Structures of class 1 name the other classes. Three
classes matter here: FrameH starts a frame, FrProcData describes a channel of processed
data, and FrVect, a vector, holds a channel's samples.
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

_FILE_HEADER_BYTES = 40
_VERSION_8_SIGNATURE = b"IGWD\0\x08"

# The file's header holds the number 0x1234, in the byte order of the whole file.
_BYTE_ORDER_FIELD = slice(12, 14)
_LITTLE_ENDIAN_MARK = b"\x34\x12"

# The format's codes for the class that names classes, a compression, and two types.
_DICTIONARY_CLASS = 1
_LITTLE_ENDIAN_GZIP = 257
_FLOAT_TYPES: dict[int, np.dtype] = {2: np.dtype("<f8"), 3: np.dtype("<f4")}

# Raw frames have more structures, and gwframe's index finds their channels sooner.
_MAX_STRUCTURES = 200_000

# The most that gzip can compress.
_MAX_GZIP_RATIO = 1032


class FrameSpan(NamedTuple):
    """The stretch of time that one frame covers."""

    start_gps: float
    end_gps: float

    @property
    def duration_s(self) -> float:
        return self.end_gps - self.start_gps


class Vector(NamedTuple):
    """Where a frame's compressed samples are in their file, and what they expand to."""

    offset_bytes: int
    stored_bytes: int
    dtype: np.dtype
    sample_count: int


def _read_fields(stream: BinaryIO, layout: str) -> tuple[Any, ...]:
    """Read little-endian fields. ``layout`` is as in `struct`: x skips a byte."""
    little_endian = f"<{layout}"
    return struct.unpack(little_endian, stream.read(struct.calcsize(little_endian)))


def _read_string(stream: BinaryIO) -> str:
    """Read a string, which is stored as its length and then its bytes, with a NUL."""
    (length,) = _read_fields(stream, "H")
    return stream.read(length).rstrip(b"\0").decode(errors="replace")


def _structures(stream: BinaryIO) -> Iterator[tuple[str, int]]:
    """Yield each structure's class and instance, with the stream at its contents."""
    class_names: dict[int, str] = {}
    file_bytes = os.fstat(stream.fileno()).st_size
    next_offset = _FILE_HEADER_BYTES
    for _ in range(_MAX_STRUCTURES):
        stream.seek(next_offset)
        length, class_code, instance = _read_fields(stream, "QxBI")
        next_offset += length
        if not length or next_offset >= file_bytes:
            return

        if class_code == _DICTIONARY_CLASS:
            name = _read_string(stream)
            (named_code,) = _read_fields(stream, "H")
            class_names[named_code] = name
        else:
            yield class_names.get(class_code, ""), instance


def _read_frame_header(stream: BinaryIO) -> tuple[float, float]:
    """Read a FrameH, and return the frame's GPS start and its duration in seconds."""
    _read_string(stream)  # Skip the project's name.
    seconds, nanoseconds, duration_s = _read_fields(stream, "12xII2xd")
    return seconds + nanoseconds * 1e-9, duration_s


def _read_vector_instance(stream: BinaryIO) -> int | None:
    """Read an FrProcData after its name, and return the instance of its FrVect.

    The result is None if the samples do not start with the frame, or if the structure
    has auxiliary parameters.
    """
    _read_string(stream)  # Skip a comment.
    time_offset_s, parameter_count = _read_fields(stream, "4xd36xH")
    if time_offset_s or parameter_count:
        return None
    (instance,) = _read_fields(stream, "2xI")
    return instance


def _locate_samples(stream: BinaryIO, frame_duration_s: float) -> Vector | None:
    """Read an FrVect after its name, and say where its samples are.

    The result is None unless the samples are gzipped floats that fill their frame.
    """
    compression, type_code, sample_count, stored_bytes = _read_fields(stream, "HHQQ")
    if compression != _LITTLE_ENDIAN_GZIP or type_code not in _FLOAT_TYPES:
        return None
    dtype = _FLOAT_TYPES[type_code]

    offset_bytes = stream.tell()
    stream.seek(stored_bytes, io.SEEK_CUR)
    dimensions, axis_length, spacing_s, start_s = _read_fields(stream, "IQdd")

    has_one_axis = dimensions == 1 and axis_length == sample_count
    fills_frame = start_s == 0 and sample_count * spacing_s == frame_duration_s
    believable_rate = sample_count <= MAX_RATE_HZ * frame_duration_s
    believable_size = sample_count * dtype.itemsize <= _MAX_GZIP_RATIO * stored_bytes
    if has_one_axis and fills_frame and believable_rate and believable_size:
        return Vector(offset_bytes, stored_bytes, dtype, sample_count)
    return None


def _is_little_endian_version_8(file_header: bytes) -> bool:
    is_version_8 = file_header.startswith(_VERSION_8_SIGNATURE)
    return is_version_8 and file_header[_BYTE_ORDER_FIELD] == _LITTLE_ENDIAN_MARK


def find_vectors(path: FilePath, channel: str) -> dict[FrameSpan, Vector | None]:
    """Find a channel's compressed samples in each frame of a file.

    A frame that must be left to gwframe is missing from the result, or has None.
    """
    vectors = {}
    with (
        contextlib.suppress(OSError, ValueError, OverflowError, struct.error),
        Path(path).open("rb") as stream,
    ):
        if not _is_little_endian_version_8(stream.read(_FILE_HEADER_BYTES)):
            return {}

        start_gps = 0.0
        duration_s = 0.0
        wanted_instance = None
        for class_name, instance in _structures(stream):
            is_wanted_vector = class_name == "FrVect" and instance == wanted_instance
            if class_name == "FrameH":
                start_gps, duration_s = _read_frame_header(stream)
                wanted_instance = None
            elif class_name == "FrProcData" and _read_string(stream) == channel:
                wanted_instance = _read_vector_instance(stream)
            elif is_wanted_vector and _read_string(stream) == channel:
                span = FrameSpan(start_gps, start_gps + duration_s)
                vectors[span] = _locate_samples(stream, duration_s)
    return vectors


def read_vector(path: FilePath, vector: Vector) -> Array | None:
    """Return a vector's samples, or None if they are unreadable or fail the checksum.

    The checksum is zlib's own.
    """
    with contextlib.suppress(OSError, ValueError, OverflowError, deflate.DeflateError):
        stored = np.fromfile(
            path, np.uint8, count=vector.stored_bytes, offset=vector.offset_bytes
        )
        expanded_bytes = vector.sample_count * vector.dtype.itemsize
        expanded = deflate.zlib_decompress(stored.data, expanded_bytes)
        # The reshape raises ValueError if there are too few samples.
        return np.frombuffer(expanded, vector.dtype).reshape(vector.sample_count)
    return None
