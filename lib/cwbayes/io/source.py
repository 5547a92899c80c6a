"""Opening a user's file: missing or compressed files, and the limits on their size."""

import bz2
import contextlib
import gzip
import lzma
import os
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cwbayes.errors import InputError

FilePath = str | os.PathLike[str]

MAX_FILE_BYTES = 64 * 2**30  # before and after decompression
MAX_RATIO, RATIO_FREE_BYTES = 100, 32 * 2**20  # real numbers compress less than tenfold
_BLOCK_BYTES = 2**20
_DECOMPRESSORS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ": lzma.open} | {
    b"BZh%d" % level: bz2.open for level in range(1, 10)
}
_BINARY_KINDS = {
    b"\x89HDF\r\n\x1a\n": "HDF5",
    b"IGWD\x00": "a GWF frame",
    b"PK\x03\x04": "a zip archive or a spreadsheet's workbook",
    b"\xd0\xcf\x11\xe0": "a spreadsheet's workbook",
    b"\x93NUMPY": "a NumPy array",
    b"%PDF": "a PDF",
    b"MATLAB 5.0 MAT": "a MATLAB file",
    b"MATLAB 7.3 MAT": "a MATLAB file",
    b"RIFF": "a WAV sound file",
    b"SIMPLE  =": "a FITS file",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard",
}


def binary_kind(head: bytes) -> str | None:
    """What a file is, if its first bytes are a known signature."""
    return next(
        (kind for magic, kind in _BINARY_KINDS.items() if head.startswith(magic)), None
    )


def check_expansion(
    path: FilePath,
    expanded_bytes: int,
    stored_bytes: int,
    free_bytes: int = RATIO_FREE_BYTES,
) -> None:
    if expanded_bytes > min(MAX_FILE_BYTES, max(free_bytes, MAX_RATIO * stored_bytes)):
        raise InputError(
            f"{path}: the contents pass the size limit ({MAX_FILE_BYTES >> 30} GiB, and {MAX_RATIO} times the "
            "compressed size), which no real data do. Check the file, or split it."
        )


def check_version(path: FilePath, found: int, known: int) -> None:
    if found > known:
        raise InputError(
            f"{path}: format version {found} is newer than this cwbayes reads ({known}). Upgrade cwbayes."
        )


def byte_blocks(path: FilePath, free_bytes: int = RATIO_FREE_BYTES) -> Iterator[bytes]:
    """The file's contents, decompressed if its first bytes call for it. An empty file is refused."""
    total = 0
    try:
        with Path(path).open("rb") as raw, contextlib.ExitStack() as stack:
            stored = os.fstat(raw.fileno()).st_size
            check_expansion(path, stored, stored)
            head = raw.peek(8)
            opener = next(
                (
                    opener
                    for magic, opener in _DECOMPRESSORS.items()
                    if head.startswith(magic)
                ),
                None,
            )
            stream = stack.enter_context(opener(raw)) if opener else raw
            while block := stream.read(_BLOCK_BYTES):
                total += len(block)
                check_expansion(
                    path,
                    total,
                    raw.tell() if opener and raw.seekable() else total,
                    free_bytes,
                )
                yield block
    except (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile) as error:
        raise InputError(
            f"{path}: the compressed file is truncated or damaged ({error}). Copy it again."
        ) from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path}: cannot read it ({getattr(error, 'strerror', None) or error}). Check the path."
        ) from None
    if not total:
        raise InputError(
            f"{path}: the file is empty. Check that it was written or copied in full."
        )


def first_block(path: FilePath) -> bytes:
    with contextlib.closing(byte_blocks(path)) as blocks:  # type: ignore[type-var]
        return next(blocks)
