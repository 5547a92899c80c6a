"""LALSuite's binary heterodyned data: a 2048-byte text header (none in old files), then float64 triples."""

from collections.abc import Iterable

import numpy as np

from cwbayes.errors import InputError
from cwbayes.io.heterodyned.samples import RawSamples
from cwbayes.io.heterodyned.text import with_lalsuite_header
from cwbayes.io.source import FilePath
from cwbayes.model.data import MAX_SAMPLES

_HEADER_BYTES, _ROW_BYTES = 2048, 24


def binary_layout(head: bytes) -> tuple[int, str] | None:
    """The header's length and the byte order, if what follows starts with GPS times. Text never reads as that."""
    for offset in (_HEADER_BYTES, 0) if head.startswith(b"%") else (0, _HEADER_BYTES):
        rows = min(4, (len(head) - offset) // _ROW_BYTES)
        for dtype in ("<f8", ">f8") if rows > 0 else ():
            times = np.frombuffer(head, dtype, 3 * rows, offset)[::3]
            if ((times > 5e8) & (times < 4e9)).all():
                return offset, dtype
    return None


def read_binary_samples(
    path: FilePath, blocks: Iterable[bytes], offset: int, dtype: str
) -> RawSamples:
    content = bytearray()
    for block in blocks:
        content += block
        if len(content) > offset + MAX_SAMPLES * _ROW_BYTES:
            raise InputError(
                f"{path}: past the limit of {MAX_SAMPLES:.0e} samples. Split the file."
            )
    if (len(content) - offset) % _ROW_BYTES:
        raise InputError(
            f"{path}: the binary file ends in the middle of a sample. It is truncated: copy it again."
        )
    rows = np.frombuffer(content, dtype, offset=offset).reshape(-1, 3)
    values = np.ascontiguousarray(rows[:, 1:], dtype=float).view(complex)[:, 0]
    raw = RawSamples(
        rows[:, 0].astype(float), values, None, lambda row: f"{path}, sample {row + 1}"
    )
    return with_lalsuite_header(
        raw, content[:offset].decode("latin-1").replace("\0", " "), path
    )
