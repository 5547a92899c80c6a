"""Strain in GWOSC's text files, which have no quality mask.

A file has one sample on each line, after three comments::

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
from cwbayes.io.strain.part import SAMPLE_BYTES, Part, check_flags_exist
from cwbayes.io.table import CUT_EXPONENT_FACTOR, table_blocks
from cwbayes.model.strain import Strain

# A file is held in memory whole. GWOSC's largest have half as many samples as this.
MAX_TEXT_SAMPLES = 2**27

# Gaps are lines of "nan", which compress a thousandfold.
_RATIO_FREE_BYTES = len("nan\n") * MAX_TEXT_SAMPLES

# The last sample is compared with the others among this many final samples.
_FINAL_SAMPLES = 100

_NUMBER = r"\d{1,12}(?:\.\d{0,20})?"
_RATE_LINE = re.compile(
    rf"has\s+(?P<rate>{_NUMBER})\s+samples\s+per\s+second", re.IGNORECASE
)
_SPAN_LINE = re.compile(
    rf"starting\s+GPS\s+(?P<start>{_NUMBER})\s+duration\s+(?P<duration>{_NUMBER})",
    re.IGNORECASE,
)
_DETECTOR_LINE = re.compile(r"strain\b.*\bfor\s+(?P<detector>[A-Z]\d)\b")


def is_gwosc_text(opening: str) -> bool:
    """Say whether a file's opening text has GWOSC's line for the rate or the span."""
    return bool(_RATE_LINE.search(opening) or _SPAN_LINE.search(opening))


def _last_sample_is_cut(samples: Array) -> bool:
    """Say whether the last sample has lost digits, as when 1.2e-19 becomes 1.2e-1."""
    before = samples[-_FINAL_SAMPLES:-1]
    largest_before = np.abs(before[np.isfinite(before)]).max(initial=0)
    threshold = CUT_EXPONENT_FACTOR * largest_before
    return bool(0 < threshold < abs(samples[-1]))


def _read_samples(path: FilePath, sample_count: int) -> Array:
    """Read a file's samples, which must be as many as its header promises."""
    samples = np.empty(sample_count)
    filled = 0
    blocks = byte_blocks(path, _RATIO_FREE_BYTES)
    for table in table_blocks(path, "one strain sample on each line", blocks):
        if table.column_count != 1:
            raise InputError(
                f"{table.place(0)}: {table.column_count} columns. "
                "Give one strain sample on each line."
            )

        new_samples = table.values[:, 0]
        unfilled = sample_count - filled
        if len(new_samples) > unfilled:
            raise InputError(
                f"{table.place(unfilled)}: past the limit of {sample_count} samples "
                "that the header sets. Give each file by itself, as GWOSC has it."
            )
        samples[filled : filled + len(new_samples)] = new_samples
        filled += len(new_samples)

    if filled < sample_count:
        raise InputError(
            f"{path}: {filled} samples, where the header promises {sample_count}. "
            "It is truncated: copy it again."
        )
    if _last_sample_is_cut(samples):
        raise InputError(
            f"{path}: the file ends in the middle of a number. "
            "It is truncated: copy it again."
        )
    return samples


def _missing_line_error(path: FilePath, line: str) -> InputError:
    return InputError(
        f"{path}: the header of this GWOSC text strain lacks the line '# {line}'. "
        "Add it."
    )


def gwosc_text_parts(
    path: FilePath, opening: str, quality: Sequence[str]
) -> list[Part]:
    """Describe a file from its opening text. Any flag in ``quality`` is refused.

    The whole file is one part, because compressed text can only be read from its start.
    """
    rate_line = _RATE_LINE.search(opening)
    if not rate_line:
        raise _missing_line_error(path, "This file has RATE samples per second")
    span_line = _SPAN_LINE.search(opening)
    if not span_line:
        raise _missing_line_error(path, "starting GPS START duration SECONDS")
    detector_line = _DETECTOR_LINE.search(opening)

    header = Strain(
        samples=np.empty(0),
        start_gps=float(span_line["start"]),
        rate_hz=float(rate_line["rate"]),
        detector=detector_line["detector"] if detector_line else None,
        source=str(path),
    )
    duration_s = float(span_line["duration"])
    sample_count = round(duration_s * header.rate_hz)
    if not 0 < sample_count <= MAX_TEXT_SAMPLES:
        raise InputError(
            f"{path}: the strain is empty, or passes the limit of {MAX_TEXT_SAMPLES} "
            "samples in a text file. Use GWOSC's HDF5 files."
        )
    check_flags_exist(path, masks=[], quality=quality)

    def load() -> Strain:
        return replace(header, samples=_read_samples(path, sample_count))

    whole_file = Part(
        path=str(path),
        start_gps=header.start_gps,
        end_gps=header.start_gps + duration_s,
        detector=header.detector,
        size_bytes=SAMPLE_BYTES * sample_count,
        load=load,
    )
    return [whole_file]
