"""Reading strain from files of any known format, which is recognised by its content."""

import os
import struct
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from cwbayes._arrays import merge_segments
from cwbayes.errors import InputError, place
from cwbayes.io.hdf5 import open_hdf5
from cwbayes.io.source import FRAME_KIND, HDF5_KIND, FilePath, binary_kind, first_block
from cwbayes.io.strain.gwf import gwf_parts
from cwbayes.io.strain.gwosc import gwosc_parts, is_gwosc
from cwbayes.io.strain.gwosc_text import gwosc_text_parts, is_gwosc_text
from cwbayes.io.strain.gwpy import gwpy_parts
from cwbayes.io.strain.lal_cache import read_cache
from cwbayes.io.strain.part import HOW_TO_CONVERT, Part
from cwbayes.io.strain.read_ahead import StrainFiles
from cwbayes.io.text import opening_text
from cwbayes.io.times import check_gps

# A file of short Fourier transforms starts with its format's version, as a float64.
_SFT_SIGNATURES = (struct.pack("<d", 2), struct.pack("<d", 3))

_TAR_SIGNATURE = b"ustar"
_TAR_SIGNATURE_OFFSET = 257


def _binary_kind(head: bytes) -> str | None:
    """Extend `binary_kind` with two kinds of file that may be mistaken for strain."""
    if head.startswith(_SFT_SIGNATURES):
        return "a file of short Fourier transforms (SFTs)"
    if head.startswith(_TAR_SIGNATURE, _TAR_SIGNATURE_OFFSET):
        return "a tar archive"
    return binary_kind(head)


def list_files(path: FilePath) -> list[Path]:
    """Return the files that a path stands for: itself, or those that a cache lists."""
    head = first_block(path)
    if _binary_kind(head) or is_gwosc_text(opening_text(head)):
        return [Path(path)]

    entries = read_cache(path)
    for entry in entries:
        # Path.is_file would raise on a name that is too long.
        if not os.path.isfile(entry.file):  # noqa: PTH113
            raise InputError(
                f"{place(path, entry.line_number)}: there is no file {entry.file}. "
                "Correct the path, or remove the line."
            )
    return [entry.file for entry in entries]


def _hdf5_parts(
    path: FilePath, channel: str | None, quality: Sequence[str]
) -> list[Part]:
    """Divide an HDF5 file into parts, whether its layout is GWOSC's or gwpy's."""
    with open_hdf5(path) as file:
        if is_gwosc(file):
            return gwosc_parts(path, file, quality)

        has_our_samples = "values" in file and "times_gps" in file
        if has_our_samples or "HeterodynedData" in file:  # The second is CWInPy's.
            raise InputError(
                f"{path}: this is heterodyned data: it has no strain/Strain. "
                "Give raw strain."
            )
        return gwpy_parts(path, file, channel, quality)


def _parts_by_format(
    path: FilePath, channel: str | None, quality: Sequence[str]
) -> list[Part]:
    """Recognise a file's format by its first bytes, and call that format's reader."""
    head = first_block(path)
    kind = _binary_kind(head)
    if kind == HDF5_KIND:
        return _hdf5_parts(path, channel, quality)
    if kind == FRAME_KIND:
        return gwf_parts(path, channel, quality)
    if kind is not None:
        raise InputError(
            f"{path}: this is {kind}, which cwbayes does not read. {HOW_TO_CONVERT}"
        )

    opening = opening_text(head)
    if is_gwosc_text(opening):
        return gwosc_text_parts(path, opening, quality)
    raise InputError(f"{path}: this is not strain, or it is damaged. {HOW_TO_CONVERT}")


def file_parts(
    path: FilePath, channel: str | None, quality: Sequence[str]
) -> list[Part]:
    """Divide one file of strain into parts, without reading its samples.

    ``channel`` and ``quality`` are as in `read_strain`.
    """
    parts = _parts_by_format(path, channel, quality)
    if not parts:
        raise InputError(f"{path}: the file holds no strain. Copy it again.")

    start_gps = np.array([parts[0].start_gps])
    check_gps(start_gps, where=lambda _: str(path), future_allowed=True)
    return parts


def read_strain(
    paths: FilePath | Sequence[FilePath],
    *,
    channel: str | None = None,
    quality: Sequence[str] = (),
    segments: ArrayLike | None = None,
) -> StrainFiles:
    """Open files of one detector's strain, for `heterodyne_strain` to read.

    The formats are HDF5 from GWOSC, gwpy or PyCBC, GWOSC's text, and GWF frames. Each
    is recognised by the file's content. The samples are read piece by piece as they are
    used, so the files may be far larger than the memory.

    Parameters
    ----------
    paths : str, path-like or a sequence of them
        The files, in any order. A file may also list other files, as a LAL cache, as a
        frame file list (FFL), or with one path on each line.
    channel : str, default None
        The channel to read. It is needed only if a file has several that could be the
        strain.
    quality : sequence of str, default ()
        Data-quality flags, such as ``"CBC_CAT1"``. A second is marked as good only if
        it has all of these flags, and also DATA if the file has that flag.
    segments : array_like, default None
        The start and end of each stretch that will be used, in GPS seconds, with shape
        (segments, 2). Files wholly outside the segments are not read, and give NaNs.
        By default every file is read.

    Returns
    -------
    StrainFiles
        An iterable of `Strain`, in time order. Its attribute ``duration_s`` is the
        files' total duration in seconds.

    Raises
    ------
    InputError
        If a file is missing, is not strain, or lacks the channel or a flag. Damage to
        the samples is reported later, when they are read.

    Examples
    --------
    >>> import cwbayes
    >>> import numpy as np
    >>> header = "This file has 4 samples per second\\n"
    >>> header += "starting GPS 1126259446 duration 2"
    >>> np.savetxt("strain.txt", np.full(8, 1e-21), header=header)
    >>> for strain in cwbayes.read_strain("strain.txt"):
    ...     print(strain.start_gps, strain.rate_hz, strain.duration_s)
    1126259446.0 4.0 2.0
    """
    if isinstance(paths, str | os.PathLike):
        paths = [paths]
    if isinstance(quality, str):
        quality = [quality]

    files = []
    for path in paths:
        files += list_files(path)
    if not files:
        raise InputError("There is no strain. Give at least one file.")

    parts = []
    for file in files:
        parts += file_parts(file, channel, quality)

    merged_segments = None if segments is None else merge_segments(segments)
    return StrainFiles(parts, merged_segments)
