"""What our HDF5 readers and writers share: damaged files, size limits, and format versions."""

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
    FilePath,
    binary_kind,
    byte_blocks,
    check_expansion,
    check_version,
    first_block,
)
from cwbayes.model.data import MAX_SAMPLES


@contextlib.contextmanager
def open_hdf5(path: FilePath) -> Iterator[h5py.File]:
    """Open for reading. Whatever goes wrong inside the block is reported as a fault of the file."""
    if binary_kind(first_block(path)) != "HDF5":
        raise InputError(
            f"{path}: this is not an HDF5 file. Check that it is the right file."
        )
    try:
        with Path(path).open("rb") as raw:
            compressed = binary_kind(raw.read(8)) != "HDF5"
        with h5py.File(
            io.BytesIO(b"".join(byte_blocks(path))) if compressed else path,
            "r",
            locking=False,
        ) as file:
            yield file
    except InputError:
        raise
    except (
        OSError,
        RuntimeError,
        KeyError,
        IndexError,
        TypeError,
        ValueError,
        AttributeError,
        OverflowError,
    ) as error:
        raise InputError(
            f"{path}: the HDF5 file is truncated, damaged or incomplete ({quoted(error, 160)}). Copy or make it again."
        ) from None


def dataset(file: Any, name: str) -> h5py.Dataset:
    """A dataset stored in the file itself: HDF5 can also point into any other file on the computer."""
    path = ""
    for part in name.split("/"):
        path = f"{path}/{part}".lstrip("/")
        if isinstance(file.get(path, getlink=True), h5py.ExternalLink):
            raise ValueError(f"{name} points outside the file")
    found = file[name]
    if found.external or found.is_virtual:
        raise ValueError(f"{name} points outside the file")
    return found


def read_array(file: Any, name: str, path: FilePath) -> Array:
    """A whole dataset, if its size is believable."""
    found = dataset(file, name)
    check_expansion(
        path, found.size * found.dtype.itemsize, found.id.get_storage_size()
    )
    if found.size > MAX_SAMPLES:
        raise InputError(
            f"{path}: {name} passes the limit of {MAX_SAMPLES:.0e} samples. Split the file."
        )
    return np.asarray(found[()])


def as_text(value: Any) -> str:
    value = value.item() if isinstance(value, np.ndarray) and value.size == 1 else value
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def format_of(file: h5py.File) -> str:
    return as_text(file.attrs.get("format", ""))


def read_record(
    file: h5py.File, path: FilePath, name: str, version: int
) -> dict[str, Any]:
    """The JSON record of one of our own formats."""
    if format_of(file) != name:
        raise InputError(
            f"{path}: this is {format_of(file) or 'some other HDF5'}, not {name}. Check the file's name."
        )
    check_version(path, int(file.attrs["format_version"]), version)
    return json.loads(as_text(file.attrs["record"]))


def in_memory(fill: Callable[[h5py.File], object]) -> bytes:
    """An HDF5 file's bytes. The library copes badly with a full disk, so it never meets one."""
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
    """One of our own formats: a name, a version, a JSON record, and arrays with checksums."""

    def fill(file: h5py.File) -> None:
        file.attrs.update(
            format=name, format_version=version, code_version=__version__, **attributes
        )
        file.attrs["record"] = json.dumps(
            record, indent=1, default=lambda number: number.item()
        )
        for key, array in arrays.items():
            file.create_dataset(key, data=array, fletcher32=bool(np.size(array)))

    return in_memory(fill)
