"""What our HDF5 readers and writers share: damaged files, size limits and versions.

Each of our own HDF5 formats has a name, a version and a JSON record in the file's
attributes, and its arrays in datasets with checksums.
"""

import contextlib
import io
import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from cwbayes._arrays import Array
from cwbayes._version import __version__
from cwbayes.errors import InputError, quoted
from cwbayes.io.source import (
    HDF5_KIND,
    SIGNATURE_BYTES,
    FilePath,
    binary_kind,
    byte_blocks,
    check_expansion,
    check_version,
    first_block,
)
from cwbayes.model.data import MAX_SAMPLES

# What h5py, or code that interprets a file, raises when the file is not as expected.
_ERRORS_OF_DAMAGE = (
    OSError,
    RuntimeError,
    KeyError,
    IndexError,
    TypeError,
    ValueError,
    AttributeError,
    OverflowError,
)


def _path_or_decompressed(path: FilePath) -> FilePath | io.BytesIO:
    """Return what h5py can open: the path, or a compressed file's contents."""
    with Path(path).open("rb") as file:
        signature = file.read(SIGNATURE_BYTES)
    if binary_kind(signature) == HDF5_KIND:
        return path
    return io.BytesIO(b"".join(byte_blocks(path)))


@contextlib.contextmanager
def open_hdf5(path: FilePath) -> Iterator[h5py.File]:
    """Open an HDF5 file, which may be compressed as a whole, for reading.

    Whatever goes wrong inside the ``with`` block is reported as a fault of the file.
    """
    if binary_kind(first_block(path)) != HDF5_KIND:
        raise InputError(
            f"{path}: this is not an HDF5 file. Check that it is the right file."
        )
    try:
        with h5py.File(_path_or_decompressed(path), "r", locking=False) as file:
            yield file
    except InputError:
        raise
    except _ERRORS_OF_DAMAGE as error:
        raise InputError(
            f"{path}: the HDF5 file is truncated, damaged or incomplete "
            f"({quoted(error, limit=160)}). Copy or make it again."
        ) from None


def dataset(file: Any, name: str) -> h5py.Dataset:
    """Return a dataset of a file or group, if it is stored in the file itself.

    HDF5 can also point into any other file on the computer. Such a dataset raises
    `ValueError`, which `open_hdf5` reports.
    """
    name_so_far = ""
    for component in name.split("/"):
        name_so_far = f"{name_so_far}/{component}".lstrip("/")
        link = file.get(name_so_far, getlink=True)
        if isinstance(link, h5py.ExternalLink):
            raise ValueError(f"{name} points outside the file")

    found = file[name]
    if found.external or found.is_virtual:
        raise ValueError(f"{name} points outside the file")
    return found


def read_array(file: Any, name: str, path: FilePath) -> Array:
    """Read a whole dataset, if its size is believable. ``path`` is for messages."""
    found = dataset(file, name)
    expanded_bytes = found.size * found.dtype.itemsize
    check_expansion(path, expanded_bytes, found.id.get_storage_size())
    if found.size > MAX_SAMPLES:
        raise InputError(
            f"{path}: {name} passes the limit of {MAX_SAMPLES:.0e} samples. "
            "Split the file."
        )
    return np.asarray(found[()])


def as_text(value: Any) -> str:
    """Convert a stored value to text. It may be bytes, or an array of one element."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return str(value)


def format_of(file: h5py.File) -> str:
    """Name which of our own formats a file is in. The name is empty for any other."""
    return as_text(file.attrs.get("format", ""))


def read_record(
    file: h5py.File, path: FilePath, name: str, version: int
) -> dict[str, Any]:
    """Read the JSON record of a file in our format ``name``, up to ``version``."""
    found_name = format_of(file)
    if found_name != name:
        raise InputError(
            f"{path}: this is {found_name or 'some other HDF5'}, not {name}. "
            "Check the file's name."
        )
    check_version(path, int(file.attrs["format_version"]), version)
    return json.loads(as_text(file.attrs["record"]))


def in_memory(fill: Callable[[h5py.File], object]) -> bytes:
    """Return the bytes of a new HDF5 file, whose contents ``fill`` writes.

    The file is built in memory, because the HDF5 library copes badly with a full disk.
    """
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        fill(file)
    return buffer.getvalue()


def encode(
    name: str,
    version: int,
    record: dict[str, Any],
    arrays: dict[str, Any],
    **attributes: str,
) -> bytes:
    """Return the bytes of a file in our format ``name``, at ``version``.

    ``record`` is stored as JSON, and may hold NumPy's scalars. ``arrays`` become
    datasets with checksums, and ``attributes`` become further attributes of the file.
    """

    def fill(file: h5py.File) -> None:
        file.attrs.update(
            format=name, format_version=version, code_version=__version__, **attributes
        )
        file.attrs["record"] = json.dumps(
            record, indent=1, default=lambda number: number.item()
        )
        for dataset_name, array in arrays.items():
            has_checksum = bool(np.size(array))
            file.create_dataset(dataset_name, data=array, fletcher32=has_checksum)

    return in_memory(fill)
