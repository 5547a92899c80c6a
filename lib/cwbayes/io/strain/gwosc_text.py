"""Strain in GWOSC's text files: three comments, and then one sample on each line.

# Gravitational wave strain for GW150914_R1 for H1 (see http://losc.ligo.org)
# This file has 4096 samples per second
# starting GPS 1126257415 duration 4096
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError
from cwbayes.io.source import FilePath, byte_blocks
from cwbayes.io.strain.part import Part, passes_flags
from cwbayes.io.table import table_blocks
from cwbayes.model.strain import Strain

MAX_TEXT_SAMPLES = 2**27  # a file is held whole; GWOSC's largest have half as many
_RATIO_FREE_BYTES = (
    4 * MAX_TEXT_SAMPLES
)  # gaps are lines of "nan", which compress a thousandfold
_NUMBER = r"(\d{1,12}(?:\.\d{0,20})?)"
_RATE = re.compile(rf"has\s+{_NUMBER}\s+samples\s+per\s+second", re.IGNORECASE)
_SPAN = re.compile(rf"starting\s+GPS\s+{_NUMBER}\s+duration\s+{_NUMBER}", re.IGNORECASE)
_DETECTOR = re.compile(r"strain\b.*\bfor\s+([A-Z]\d)\b")


def is_gwosc_text(opening: str) -> bool:
    return bool(_RATE.search(opening) or _SPAN.search(opening))


def _read_samples(path: FilePath, count: int) -> Array:
    samples, filled = np.empty(count), 0
    for table, _ in table_blocks(
        path, "one strain sample on each line", byte_blocks(path, _RATIO_FREE_BYTES)
    ):
        if table.values.shape[1] != 1:
            raise InputError(
                f"{table.place(0)}: {table.values.shape[1]} columns. Give one strain sample on each line."
            )
        if filled + len(table.values) > count:
            raise InputError(
                f"{table.place(count - filled)}: past the limit of {count} samples that the header sets. "
                "Give each file by itself, as GWOSC has it."
            )
        samples[filled : filled + len(table.values)] = table.values[:, 0]
        filled += len(table.values)
    if filled < count:
        raise InputError(
            f"{path}: {filled} samples, where the header promises {count}. It is truncated: copy it again."
        )
    if (
        count > 1 and abs(samples[-1]) > 1e6 * np.abs(samples[-100:-1]).max() > 0
    ):  # 1.2e-19, cut to 1.2e-1
        raise InputError(
            f"{path}: the file ends in the middle of a number. It is truncated: copy it again."
        )
    return samples


def gwosc_text_parts(
    path: FilePath, opening: str, quality: Sequence[str]
) -> list[Part]:
    """One part, as compressed text can only be read from its start."""
    rate, span, detector = (
        _RATE.search(opening),
        _SPAN.search(opening),
        _DETECTOR.search(opening),
    )
    if not (rate and span):
        lacking = (
            "starting GPS START duration SECONDS"
            if rate
            else "This file has RATE samples per second"
        )
        raise InputError(
            f"{path}: the header of this GWOSC text strain lacks the line '# {lacking}'. Add it."
        )
    header = Strain(
        np.empty(0),
        float(span[1]),
        float(rate[1]),
        detector[1] if detector else None,
        source=str(path),
    )
    count = round(float(span[2]) * header.rate_hz)
    if not 0 < count <= MAX_TEXT_SAMPLES:
        raise InputError(
            f"{path}: the strain is empty, or passes the limit of {MAX_TEXT_SAMPLES} samples in a text file. "
            "Use GWOSC's HDF5 files."
        )
    passes_flags(path, [], quality, 0)  # refuses any flag: there is no mask

    def load() -> Strain:
        return replace(header, samples=_read_samples(path, count))

    return [
        Part(
            str(path),
            header.start_gps,
            header.start_gps + float(span[2]),
            header.detector,
            8 * count,
            load,
        )
    ]
