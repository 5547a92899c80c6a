"""Reading heterodyned data in any known format, recognised by content, and writing it."""

import itertools
from pathlib import Path

from cwbayes._atomic import write_files
from cwbayes.errors import InputError
from cwbayes.io.heterodyned.binary import binary_layout, read_binary_samples
from cwbayes.io.heterodyned.samples import clean_samples
from cwbayes.io.heterodyned.text import encode_text, read_text_samples
from cwbayes.io.source import FilePath, binary_kind, byte_blocks
from cwbayes.model.data import HeterodynedData
from cwbayes.model.detectors import Detector


def read_heterodyned(
    path: FilePath, detector: str | Detector | None = None
) -> HeterodynedData:
    """Read B_k. ``detector`` is needed if the file does not record it, and is checked against it if it does.

    Rows are sorted. NaN, zero and repeated rows are dropped, and counted in ``provenance.samples_dropped``.
    """
    rest = byte_blocks(path)
    head = next(rest)
    blocks = itertools.chain([head], rest)
    if binary_kind(head) == "HDF5":
        from cwbayes.io.heterodyned.hdf5 import read_hdf5_samples

        raw = read_hdf5_samples(path)
    elif binary_kind(head) == "a GWF frame":
        raise InputError(
            f"{path}: this is a frame of raw strain. Run `cwbayes heterodyne` on it first."
        )
    elif layout := binary_layout(head):
        raw = read_binary_samples(path, blocks, *layout)
    else:
        raw = read_text_samples(path, blocks)
    return clean_samples(path, raw, detector)


def heterodyned_file_name(
    stem: str, detector: str, harmonic: int, text: bool = False
) -> str:
    """What the commands call their outputs."""
    return f"{stem}_{detector}{'_1f' if harmonic == 1 else ''}{'.txt.gz' if text else '.h5'}"


def write_heterodyned(data: HeterodynedData, path: FilePath) -> None:
    """Write HDF5 (.h5, .hdf5), or text that LALSuite and CWInPy read (.txt, .txt.gz), which holds no σ."""
    path = Path(path)
    if path.suffix.lower() in (".h5", ".hdf5"):
        from cwbayes.io.heterodyned.hdf5 import encode_hdf5

        write_files({path: encode_hdf5(data)})
    elif path.suffix.lower() in (".txt", ".gz"):
        write_files({path: encode_text(data, compress=path.suffix.lower() == ".gz")})
    else:
        raise InputError(
            f"{path}: cannot tell which format to write. End the name in .h5, .txt or .txt.gz."
        )
