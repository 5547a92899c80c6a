"""Streaming strain from files of any known format, recognised by content, in time order."""

import math
import os
import struct
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from cwbayes._arrays import Array, merge_segments
from cwbayes._machine import core_count
from cwbayes.errors import InputError, place
from cwbayes.io.hdf5 import open_hdf5
from cwbayes.io.source import FilePath, binary_kind, first_block
from cwbayes.io.strain.gwf import gwf_parts
from cwbayes.io.strain.gwosc import gwosc_parts, is_gwosc
from cwbayes.io.strain.gwosc_text import gwosc_text_parts, is_gwosc_text
from cwbayes.io.strain.gwpy import gwpy_parts
from cwbayes.io.strain.lal_cache import read_cache
from cwbayes.io.strain.part import HOW_TO_CONVERT, Part
from cwbayes.io.text import opening_text
from cwbayes.io.times import check_gps
from cwbayes.model.strain import Strain

_READ_AHEAD_BYTES = 320 * 2**20
_PIECE_SAMPLES = 2**22


def _binary_kind(head: bytes) -> str | None:
    if head[:8] in (struct.pack("<d", 2), struct.pack("<d", 3)):  # the format's version
        return "a file of short Fourier transforms (SFTs)"
    return "a tar archive" if head[257:262] == b"ustar" else binary_kind(head)


def list_files(path: FilePath) -> list[Path]:
    """A strain file itself, or the files that a cache lists."""
    head = first_block(path)
    if _binary_kind(head) or is_gwosc_text(opening_text(head)):
        return [Path(path)]
    entries = read_cache(path)
    for file, line in entries:
        if not os.path.isfile(file):  # noqa: PTH113  (Path.is_file raises on a name that is too long)
            raise InputError(
                f"{place(path, line)}: there is no file {file}. Correct the path, or remove the line."
            )
    return [file for file, _ in entries]


def _hdf5_parts(
    path: FilePath, channel: str | None, quality: Sequence[str]
) -> list[Part]:
    with open_hdf5(path) as file:
        if is_gwosc(file):
            return gwosc_parts(path, file, quality)
        if ("values" in file and "times_gps" in file) or "HeterodynedData" in file:
            raise InputError(
                f"{path}: this is heterodyned data: it has no strain/Strain. Give raw strain."
            )
        return gwpy_parts(path, file, channel, quality)


def file_parts(
    path: FilePath, channel: str | None, quality: Sequence[str]
) -> list[Part]:
    head = first_block(path)
    kind = _binary_kind(head)
    if kind == "HDF5":
        parts = _hdf5_parts(path, channel, quality)
    elif kind == "a GWF frame":
        parts = gwf_parts(path, channel, quality)
    elif kind is None and is_gwosc_text(opening := opening_text(head)):
        parts = gwosc_text_parts(path, opening, quality)
    else:
        found = (
            f"{kind}, which cwbayes does not read"
            if kind
            else "not strain, or it is damaged"
        )
        raise InputError(f"{path}: this is {found}. {HOW_TO_CONVERT}")
    if not parts:
        raise InputError(f"{path}: the file holds no strain. Copy it again.")
    check_gps(np.array([parts[0].start_gps]), lambda _: str(path), future_allowed=True)
    return parts


def _small_pieces(strain: Strain) -> Iterator[Strain]:
    """A long frame as copies of its pieces, so that nothing downstream keeps all of it in memory."""
    rate = round(strain.rate_hz)
    step_s = max(1, _PIECE_SAMPLES // rate)
    if strain.duration_s <= 2 * step_s:
        yield strain
        return
    for second in range(0, math.ceil(strain.duration_s), step_s):
        samples = strain.samples[second * rate : (second + step_s) * rate].copy()
        good = (
            None if strain.good is None else strain.good[second : second + step_s + 1]
        )
        yield replace(
            strain, samples=samples, start_gps=strain.start_gps + second, good=good
        )


@dataclass(frozen=True)
class StrainFiles:
    """An iterable of `Strain` that reads ahead on other threads, within a fixed budget of memory."""

    parts: Sequence[Part]
    segments: Array | None = None
    on_error: Callable[[InputError], object] | None = (
        None  # if given, an unreadable part is reported and skipped
    )

    @property
    def duration_s(self) -> float:
        return sum(part.end_gps - part.start_gps for part in self.parts)

    @property
    def source(self) -> str:
        others = len({part.path for part in self.parts}) - 1
        return self.parts[0].path + (f" and {others} more" if others else "")

    def _load(self, part: Part) -> Strain:
        if (
            self.segments is None
            or (
                (self.segments[:, 0] < part.end_gps)
                & (self.segments[:, 1] > part.start_gps)
            ).any()
        ):
            return part.load()
        # Outside every segment: one NaN a second stands in for the samples, so that the time is still accounted for.
        first, last = math.ceil(part.start_gps), math.ceil(part.end_gps)
        return Strain(
            np.full(last - first, np.nan), first, 1, source=part.path, simulated=True
        )

    def __iter__(self) -> Iterator[Strain]:
        pool = ThreadPoolExecutor(core_count())
        waiting = deque(sorted(self.parts, key=lambda part: part.start_gps))
        loading: deque[tuple[float, Future[Strain]]] = deque()

        def top_up() -> None:
            while waiting and (
                not loading
                or sum(size for size, _ in loading) + waiting[0].size_bytes
                <= _READ_AHEAD_BYTES
            ):
                part = waiting.popleft()
                loading.append((part.size_bytes, pool.submit(self._load, part)))

        def pieces() -> Iterator[Strain]:
            try:
                while loading:
                    try:
                        yield from _small_pieces(loading[0][1].result())
                    except InputError as error:
                        if self.on_error is None:
                            raise
                        self.on_error(error)
                    loading.popleft()
                    top_up()
            finally:
                pool.shutdown(cancel_futures=True)

        top_up()
        return pieces()


def read_strain(
    paths: FilePath | Sequence[FilePath],
    *,
    channel: str | None = None,
    quality: Sequence[str] = (),
    segments: ArrayLike | None = None,
) -> StrainFiles:
    """HDF5, text and GWF files, or lists of them, in any order, as an iterable of `Strain` for `heterodyne_strain`.

    ``channel`` is needed only for files with several candidates. A second is flagged unless it has DATA and every
    bit named in ``quality``, such as CBC_CAT1. Files wholly outside ``segments`` are not read, and give NaNs.
    """
    files = [
        file
        for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)
        for file in list_files(path)
    ]
    if not files:
        raise InputError("There is no strain. Give at least one file.")
    quality = [quality] if isinstance(quality, str) else quality
    parts = [part for path in files for part in file_parts(path, channel, quality)]
    return StrainFiles(parts, None if segments is None else merge_segments(segments))
