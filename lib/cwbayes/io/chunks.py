"""Reading a gzip-compressed HDF5 dataset on several threads at once.

h5py lets one thread at a time into the HDF5 library, and nearly all of a read goes to decompressing. So here the
library only hands over the stored chunks. Whatever is unusual or damaged is left to it, to read or to report.
"""

import contextlib
from collections.abc import Sequence

import deflate
import h5py
import numpy as np

from cwbayes._arrays import Array

_GZIP, _SHUFFLE, _CHECKSUM = (
    h5py.h5z.FILTER_DEFLATE,
    h5py.h5z.FILTER_SHUFFLE,
    h5py.h5z.FILTER_FLETCHER32,
)
# The orders in which writers apply the filters. GWOSC's older files have the checksum first.
_PIPELINES = {
    (*before, *shuffle, _GZIP, *after)
    for shuffle in ((), (_SHUFFLE,))
    for before, after in (((), ()), ((_CHECKSUM,), ()), ((), (_CHECKSUM,)))
}
_MAX_CHUNK_BYTES = 2**26
_BATCH_BYTES = (
    2**20
)  # enough to make Python's share small, and little enough to stay in the processor's cache
_ROW_WORDS, _MODULUS = 1024, 65535

Buffer = bytes | bytearray | memoryview


def _without_checksums(chunks: Sequence[Buffer]) -> list[memoryview]:
    """Check and remove HDF5's Fletcher checksums: the sum of the 16-bit words, and the sum of its running totals."""
    bodies = [memoryview(chunk)[:-4] for chunk in chunks]
    rows = max(map(len, bodies)) // (2 * _ROW_WORDS) + 1
    padded = b"".join(
        part
        for body in bodies
        for part in (body, bytes(2 * _ROW_WORDS * rows - len(body)))
    )
    words = np.frombuffer(padded, "<u2").reshape(len(bodies), rows, _ROW_WORDS)
    # Word n is in count - n running totals. Summing by rows and by columns spares a product for each word.
    by_row, by_column = (
        words.sum(axis, np.uint32).astype(np.int64) % _MODULUS for axis in (2, 1)
    )
    totals, counts = (
        by_row.sum(axis=1),
        np.array([(len(body) + 1) // 2 for body in bodies]),
    )
    running = (
        counts * totals
        - _ROW_WORDS * (by_row @ np.arange(rows))
        - by_column @ np.arange(_ROW_WORDS)
    )
    stored = np.frombuffer(b"".join(chunk[-4:] for chunk in chunks), "<u2").reshape(
        len(bodies), 2
    )
    # HDF5's words are big-endian, and swapping a word's bytes multiplies it by 256, modulo 65535.
    if (
        np.column_stack([totals, running]) % _MODULUS * 256 % _MODULUS
        != stored % _MODULUS
    ).any():
        raise ValueError("a checksum is wrong")
    return bodies


def _unshuffled(chunk: Buffer, sample_bytes: int) -> bytes:
    """A shuffled chunk has every sample's first byte, then every second byte, and so on, and then any bytes over."""
    whole = len(chunk) // sample_bytes * sample_bytes
    return (
        np.frombuffer(chunk, np.uint8, whole).reshape(sample_bytes, -1).T.tobytes()
        + chunk[whole:]
    )


def _decoded(
    chunks: Sequence[Buffer],
    filters: tuple[int, ...],
    dtype: np.dtype,
    chunk_samples: int,
) -> Array:
    size = chunk_samples * dtype.itemsize + 4 * (filters[0] == _CHECKSUM)
    for code in reversed(filters):
        if code == _CHECKSUM:
            chunks = _without_checksums(chunks)
        elif code == _GZIP:
            chunks = [
                deflate.zlib_decompress(chunk, size) for chunk in chunks
            ]  # checks zlib's own checksum
        else:
            chunks = [_unshuffled(chunk, dtype.itemsize) for chunk in chunks]
    return np.frombuffer(b"".join(chunks), dtype).reshape(len(chunks) * chunk_samples)


def read_by_chunks(series: h5py.Dataset, first: int, last: int) -> Array | None:
    """``series[first:last]``, or None if only the library can say what that is."""
    settings = series.id.get_create_plist()
    filters = tuple(
        settings.get_filter(index)[0] for index in range(settings.get_nfilters())
    )
    dtype, identifier = series.dtype, series.id
    if filters not in _PIPELINES or identifier.get_type() != h5py.h5t.py_create(dtype):
        return None
    (step,) = series.chunks
    if step * dtype.itemsize > _MAX_CHUNK_BYTES:
        return None
    samples = np.empty(last - first, dtype)
    batch = step * max(1, _BATCH_BYTES // max(step * dtype.itemsize, 2 * _ROW_WORDS))
    with contextlib.suppress(deflate.DeflateError, ValueError, RuntimeError, OSError):
        for start in range(first // step * step, last, batch):
            stored = [
                identifier.read_direct_chunk((at,))
                for at in range(start, min(start + batch, last), step)
            ]
            if any(skipped_filters for skipped_filters, _ in stored):
                return None
            found = _decoded([chunk for _, chunk in stored], filters, dtype, step)
            samples[max(start - first, 0) : start + batch - first] = found[
                max(first - start, 0) : last - start
            ]
        return samples
    return None


def read_samples(series: h5py.Dataset, first: int, last: int) -> Array:
    """``series[first:last]`` of a one-dimensional dataset of numbers."""
    samples = read_by_chunks(series, first, min(last, len(series)))
    return series[first:last] if samples is None else samples
