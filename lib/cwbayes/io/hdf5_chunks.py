"""Reading a gzip-compressed HDF5 dataset on several threads at once.

HDF5 stores a compressed dataset in pieces of equal length, the HDF5 chunks, each of
which has passed through a pipeline of filters. In this module "chunk" has only that
meaning.

h5py lets one thread at a time into the HDF5 library, and nearly all of a read goes to
decompressing. So here the library only hands over the stored chunks, and we undo the
filters. Whatever is unusual or damaged is left to the library, to read or to report.
"""

import contextlib
from collections.abc import Sequence

import deflate
import h5py
import numpy as np

from cwbayes._arrays import Array

Buffer = bytes | bytearray | memoryview

_GZIP = h5py.h5z.FILTER_DEFLATE
_SHUFFLE = h5py.h5z.FILTER_SHUFFLE
_CHECKSUM = h5py.h5z.FILTER_FLETCHER32

# The orders in which writers apply the filters. GWOSC's older files have the checksum
# first.
_PIPELINES = {
    (_GZIP,),
    (_GZIP, _CHECKSUM),
    (_CHECKSUM, _GZIP),
    (_SHUFFLE, _GZIP),
    (_SHUFFLE, _GZIP, _CHECKSUM),
    (_CHECKSUM, _SHUFFLE, _GZIP),
}

# Larger chunks are left to the library.
_MAX_CHUNK_BYTES = 2**26

# Chunks are decoded in blocks of this size, which is enough to make Python's share of
# the time small, and little enough to stay in the processor's cache.
_BLOCK_BYTES = 2**20

# A Fletcher checksum is two sums of 16-bit words, each taken modulo 65535.
_CHECKSUM_BYTES = 4
_WORD_BYTES = 2
_MODULUS = 65535

# To be summed, a chunk's words are laid out in rows of this length.
_ROW_WORDS = 1024
_ROW_BYTES = _ROW_WORDS * _WORD_BYTES


def _words_in_rows(bodies: Sequence[memoryview]) -> Array:
    """Lay out chunks as words of shape (chunks, rows, columns), padded with zeros."""
    row_count = max(map(len, bodies)) // _ROW_BYTES + 1
    pieces: list[Buffer] = []
    for body in bodies:
        pieces.append(body)
        pieces.append(bytes(row_count * _ROW_BYTES - len(body)))
    words = np.frombuffer(b"".join(pieces), "<u2")
    return words.reshape(len(bodies), row_count, _ROW_WORDS)


def _fletcher_checksums(bodies: Sequence[memoryview]) -> Array:
    """Compute HDF5's Fletcher checksum of each chunk, with shape (chunks, 2).

    For N words w_n, the checksum is the sum of the words and the sum of their running
    totals. Word n is in N - n running totals, so the second sum is::

        N Σ w_n - Σ n w_n,    where n = row × (words in a row) + column.

    Summing the words by rows and by columns first spares a product for each word.
    """
    words = _words_in_rows(bodies)
    row_sums = words.sum(axis=2, dtype=np.uint32).astype(np.int64) % _MODULUS
    column_sums = words.sum(axis=1, dtype=np.uint32).astype(np.int64) % _MODULUS
    word_sums = row_sums.sum(axis=1)

    weighted_by_row = row_sums @ np.arange(words.shape[1])
    weighted_by_column = column_sums @ np.arange(_ROW_WORDS)
    weighted_by_index = _ROW_WORDS * weighted_by_row + weighted_by_column

    # An odd byte at the end counts as a word.
    word_counts = np.array([(len(body) + 1) // _WORD_BYTES for body in bodies])
    running_total_sums = word_counts * word_sums - weighted_by_index

    # HDF5's words are big-endian, and swapping a word's bytes multiplies it by 256,
    # modulo 65535.
    little_endian = np.column_stack([word_sums, running_total_sums]) % _MODULUS
    return little_endian * 256 % _MODULUS


def _without_checksums(chunks: Sequence[Buffer]) -> list[memoryview]:
    """Check and remove the checksum that ends each chunk."""
    bodies = [memoryview(chunk)[:-_CHECKSUM_BYTES] for chunk in chunks]
    endings = b"".join(chunk[-_CHECKSUM_BYTES:] for chunk in chunks)
    stored = np.frombuffer(endings, "<u2").reshape(len(chunks), 2)
    if (_fletcher_checksums(bodies) != stored % _MODULUS).any():
        raise ValueError("a checksum is wrong")
    return bodies


def _unshuffled(chunk: Buffer, sample_bytes: int) -> bytes:
    """Undo the shuffle filter.

    A shuffled chunk has every sample's first byte, then every sample's second byte, and
    so on, and then any bytes that are left over.
    """
    shuffled_bytes = len(chunk) // sample_bytes * sample_bytes
    shuffled = np.frombuffer(chunk, np.uint8, count=shuffled_bytes)
    by_sample = shuffled.reshape(sample_bytes, -1).T
    return by_sample.tobytes() + chunk[shuffled_bytes:]


def _decode_chunks(
    chunks: Sequence[Buffer],
    filters: tuple[int, ...],
    dtype: np.dtype,
    chunk_samples: int,
) -> Array:
    """Undo the filters of consecutive chunks, last filter first, and join them."""
    decompressed_bytes = chunk_samples * dtype.itemsize
    if filters[0] == _CHECKSUM:
        decompressed_bytes += _CHECKSUM_BYTES

    for filter_code in reversed(filters):
        if filter_code == _CHECKSUM:
            chunks = _without_checksums(chunks)
        elif filter_code == _GZIP:
            # This also checks zlib's own checksum.
            chunks = [
                deflate.zlib_decompress(chunk, decompressed_bytes) for chunk in chunks
            ]
        else:
            chunks = [_unshuffled(chunk, dtype.itemsize) for chunk in chunks]

    samples = np.frombuffer(b"".join(chunks), dtype)
    # The reshape raises ValueError if a chunk was too short.
    return samples.reshape(len(chunks) * chunk_samples)


def _filters_of(dataset: h5py.Dataset) -> tuple[int, ...]:
    """List the codes of a dataset's filters, in the order of writing."""
    settings = dataset.id.get_create_plist()
    filter_count = settings.get_nfilters()
    return tuple(settings.get_filter(index)[0] for index in range(filter_count))


def _stored_chunks(dataset: h5py.Dataset, chunk_starts: range) -> list[bytes]:
    """Read, as they are stored, the chunks that start at the given samples."""
    read_chunk = dataset.id.read_direct_chunk
    chunks = []
    for start in chunk_starts:
        skipped_filters, chunk = read_chunk((start,))
        if skipped_filters:
            raise ValueError("the writer skipped a filter for this chunk")
        chunks.append(chunk)
    return chunks


def read_by_chunks(dataset: h5py.Dataset, start: int, stop: int) -> Array | None:
    """Return ``dataset[start:stop]``, or None if only the library can read it."""
    filters = _filters_of(dataset)
    if filters not in _PIPELINES:
        return None

    dtype = dataset.dtype
    needs_conversion = dataset.id.get_type() != h5py.h5t.py_create(dtype)
    (chunk_samples,) = dataset.chunks
    chunk_bytes = chunk_samples * dtype.itemsize
    if needs_conversion or chunk_bytes > _MAX_CHUNK_BYTES:
        return None

    # For its checksum, even a tiny chunk is padded to a whole row.
    chunks_per_block = max(1, _BLOCK_BYTES // max(chunk_bytes, _ROW_BYTES))
    block_samples = chunks_per_block * chunk_samples
    first_chunk_start = start // chunk_samples * chunk_samples

    samples = np.empty(stop - start, dtype)
    with contextlib.suppress(deflate.DeflateError, ValueError, RuntimeError, OSError):
        for block_start in range(first_chunk_start, stop, block_samples):
            block_stop = min(block_start + block_samples, stop)
            chunk_starts = range(block_start, block_stop, chunk_samples)
            chunks = _stored_chunks(dataset, chunk_starts)
            block = _decode_chunks(chunks, filters, dtype, chunk_samples)

            # The first and last chunks may reach beyond the samples that are wanted.
            wanted_start = max(block_start, start)
            wanted = block[wanted_start - block_start : block_stop - block_start]
            samples[wanted_start - start : block_stop - start] = wanted
        return samples
    return None


def read_samples(dataset: h5py.Dataset, start: int, stop: int) -> Array:
    """Return ``dataset[start:stop]`` of a one-dimensional dataset of numbers."""
    samples = read_by_chunks(dataset, start, min(stop, len(dataset)))
    return dataset[start:stop] if samples is None else samples
