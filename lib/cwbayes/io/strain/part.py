"""What a strain format's reader offers: parts of a file that can be loaded one at a time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, quoted, suggestion
from cwbayes.io.source import FilePath
from cwbayes.model.strain import Strain

HOW_TO_CONVERT = (
    "Give HDF5 from GWOSC or gwpy, GWOSC's text, GWF frames, or a list of them. To convert other strain, load its "
    "samples and use gwpy: TimeSeries(samples, t0=gps, sample_rate=rate, name='H1:STRAIN').write('strain.hdf5')."
)


@dataclass(frozen=True)
class Part:
    path: str
    start_gps: float
    end_gps: float
    detector: str | None
    size_bytes: float  # in memory, roughly
    load: Callable[[], Strain]


def choose_channel(path: FilePath, channels: list[str], wanted: str | None) -> str:
    if wanted is not None:
        if wanted not in channels:
            raise InputError(
                f"{path}: there is no channel {quoted(wanted)}. {suggestion(wanted, channels)}"
            )
        return wanted
    likely = [name for name in channels if "STRAIN" in name.upper()] or channels
    if len(likely) != 1:
        raise InputError(
            f"{path}: several channels could be the strain. Name one (--channel, or channel in a config). "
            f"{suggestion('', likely)}"
        )
    return likely[0]


def passes_flags(
    path: FilePath,
    masks: Sequence[tuple[Array, Sequence[str]]],
    quality: Sequence[str],
    seconds: int,
) -> Array:
    """Whether each second has DATA (if the file has that bit) and every flag in ``quality``. Bits go by name."""
    bits = {
        name.upper(): (mask, bit)
        for mask, names in masks
        for bit, name in enumerate(names[:63])
    }
    good = np.ones(seconds, dtype=bool)
    for flag in {*map(str.upper, quality), *({"DATA"} & set(bits))}:
        if flag not in bits:
            remedy = (
                suggestion(flag, bits)
                if bits
                else "It has no quality mask: use a segment list instead."
            )
            raise InputError(
                f"{path}: there is no quality flag {quoted(flag)}. {remedy}"
            )
        mask, bit = bits[flag]
        if len(mask) < seconds:
            raise InputError(
                f"{path}: the quality mask is shorter than the strain. The file is damaged: copy it again."
            )
        good &= (np.nan_to_num(mask[:seconds]).astype(np.int64) >> bit) & 1 == 1
    return good
