"""LALSuite's binary format for heterodyned data.

A file has a text header of 2048 bytes, which old files lack. Each sample is then a row
of three float64 numbers: the GPS time, the real part and the imaginary part.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cwbayes.errors import InputError
from cwbayes.io.heterodyned.lalsuite_header import with_lalsuite_header
from cwbayes.io.heterodyned.samples import RawSamples, place_by_sample_number
from cwbayes.io.source import FilePath
from cwbayes.model.data import MAX_SAMPLES

_HEADER_BYTES = 2048
_COLUMNS = 3
_ROW_BYTES = 8 * _COLUMNS

# The format is recognised by its first few times, which must lie between 1995 and 2106.
_ROWS_EXAMINED = 4
_EARLIEST_GPS = 5e8
_LATEST_GPS = 4e9


class BinaryLayout(NamedTuple):
    """Where a binary file's rows start, and their byte order as a NumPy type."""

    header_bytes: int
    dtype: str


def _starts_with_gps_times(head: bytes, layout: BinaryLayout) -> bool:
    rows = min(_ROWS_EXAMINED, (len(head) - layout.header_bytes) // _ROW_BYTES)
    if rows <= 0:
        return False
    numbers = np.frombuffer(
        head, layout.dtype, count=rows * _COLUMNS, offset=layout.header_bytes
    )
    times = numbers[::_COLUMNS]
    return bool(((times > _EARLIEST_GPS) & (times < _LATEST_GPS)).all())


def binary_layout(head: bytes) -> BinaryLayout | None:
    """Find the layout in which a file's first bytes are rows that start with GPS times.

    Text never reads as such rows, so the result is None for a text file.
    """
    seems_to_have_header = head.startswith(b"%")
    header_sizes = (_HEADER_BYTES, 0) if seems_to_have_header else (0, _HEADER_BYTES)
    for header_bytes in header_sizes:
        for dtype in ("<f8", ">f8"):
            layout = BinaryLayout(header_bytes, dtype)
            if _starts_with_gps_times(head, layout):
                return layout
    return None


def read_binary_samples(
    path: FilePath, blocks: Iterable[bytes], layout: BinaryLayout
) -> RawSamples:
    """Read the samples in a binary file, whose bytes are ``blocks``."""
    content = bytearray()
    for block in blocks:
        content += block
        if len(content) > layout.header_bytes + MAX_SAMPLES * _ROW_BYTES:
            raise InputError(
                f"{path}: past the limit of {MAX_SAMPLES:.0e} samples. Split the file."
            )
    if (len(content) - layout.header_bytes) % _ROW_BYTES:
        raise InputError(
            f"{path}: the binary file ends in the middle of a sample. "
            "It is truncated: copy it again."
        )

    numbers = np.frombuffer(content, layout.dtype, offset=layout.header_bytes)
    rows = numbers.reshape(-1, _COLUMNS)
    real_and_imaginary = np.ascontiguousarray(rows[:, 1:], dtype=float)
    raw = RawSamples(
        times_gps=rows[:, 0].astype(float),
        values=real_and_imaginary.view(complex)[:, 0],
        sigmas=None,
        where=place_by_sample_number(path),
    )

    header = content[: layout.header_bytes].decode("latin-1").replace("\0", " ")
    return with_lalsuite_header(raw, header, path)
