"""Strain in GWF frames, through the optional package gwframe."""

import contextlib
import functools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, optional_import, quoted
from cwbayes.io.source import FilePath
from cwbayes.io.strain.frame_vectors import find_vectors, read_vector
from cwbayes.io.strain.part import Part, choose_channel, passes_flags
from cwbayes.model.strain import Strain, channel_detector

MAX_FRAME_S = 2**15  # a frame is decompressed whole; GWOSC's last 4096 s
_USUAL_BYTES_PER_S = 8 * 16384


@contextlib.contextmanager
def _open_frames(path: FilePath) -> Iterator[Any]:
    gwframe = optional_import("gwframe", "gwf", f"{path}: reading GWF frames")
    try:
        with gwframe.FrameReader(path) as reader:
            yield reader
    except InputError:
        raise
    except Exception as error:  # the C++ library raises many kinds
        raise InputError(
            f"{path}: the frame file is truncated or damaged ({quoted(error, 160)}). Copy it again."
        ) from None


def _read_masks(
    reader: Any, names: Sequence[str], index: int
) -> list[tuple[Array, list[str]]]:
    """GWOSC lists a mask's bits in its unit: "0:DATA 1:CBC_CAT1 ..."."""
    masks = (reader.read(name, index, allow_invalid=True) for name in names)
    return [
        (mask.array, re.findall(r"\d+:(\S+)", mask.unit))
        for mask in masks
        if mask.sample_rate == 1
    ]


def gwf_parts(
    path: FilePath, channel: str | None, quality: Sequence[str]
) -> list[Part]:
    """No strain is read here: asking for a channel's rate would read all of its samples."""
    with _open_frames(path) as reader:
        channels = list(reader.channels)
        spans = [
            (span.start, span.start + span.duration) for span in reader.frame_spans
        ]
        stored_bytes = Path(path).stat().st_size / max(len(spans), 1)
        name = choose_channel(path, channels, channel)
        mask_names = [
            key
            for key in channels
            if key[:2] == name[:2] and key.endswith(("DQMASK", "INJMASK"))
        ]
        if not all(0 < end - start <= MAX_FRAME_S for start, end in spans):
            raise InputError(
                f"{path}: a frame is empty, or passes the limit of {MAX_FRAME_S} s. Split it into shorter frames."
            )
        if quality and spans:  # refuses an unknown flag before any work
            passes_flags(path, _read_masks(reader, mask_names, 0), quality, 0)

    vectors = functools.cache(functools.partial(find_vectors, path, name))

    def load(index: int) -> Strain:
        start, end = spans[index]
        vector = vectors().get((start, end))
        samples = read_vector(path, vector) if vector else None
        with _open_frames(path) as reader:
            masks = _read_masks(reader, mask_names, index)
            if samples is None:
                series = reader.read(name, index, allow_invalid=True)
                samples = (
                    series.array
                    if series.mask is None
                    else np.where(series.mask, np.nan, series.array)
                )
                start, rate_hz, duration_s = (
                    series.start,
                    series.sample_rate,
                    series.duration,
                )
            else:
                rate_hz, duration_s = len(samples) / (end - start), end - start
        good = passes_flags(path, masks, quality, int(duration_s))
        return Strain(samples, start, rate_hz, channel_detector(name), good, str(path))

    return [
        Part(
            str(path),
            start,
            end,
            channel_detector(name),
            min(3 * stored_bytes, (end - start) * _USUAL_BYTES_PER_S),
            functools.partial(load, index),
        )
        for index, (start, end) in enumerate(spans)
    ]
