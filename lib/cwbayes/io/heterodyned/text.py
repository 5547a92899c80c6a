"""Heterodyned data as text: LALSuite's, CWInPy's, our own, and tables saved by hand.

Our own format is LALSuite's three columns, under a header of comment lines that holds
the format's name and version, and a JSON record of the detector and the provenance.
"""

import gzip
import io
import json
import re
import textwrap
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from cwbayes.errors import InputError, quoted
from cwbayes.io.heterodyned.lalsuite_header import with_lalsuite_header
from cwbayes.io.heterodyned.samples import FORMAT_VERSION, RawSamples, version_needed
from cwbayes.io.records import data_record, provenance_from
from cwbayes.io.source import FilePath, check_version
from cwbayes.io.table import Table, read_table
from cwbayes.io.table_lines import MIN_GPS_S
from cwbayes.model.data import HeterodynedData

FORMAT = "cwbayes-heterodyned-text"
_FORMAT_LINE = re.compile(rf"^%% {FORMAT} (?P<version>\d{{1,9}})\b", re.MULTILINE)
_RECORD_PREFIX = "%% record "

# The record is cut into short comment lines, which LALSuite and CWInPy can skip.
_RECORD_LINE_CHARS = 1000

_EXPECTED_COLUMNS = "columns of GPS time, real part, imaginary part and perhaps σ"

# Patterns for the columns' names, in lower case. All but the last are required.
_COLUMN_NAMES = (
    r"^t$|^t[^a-z]|time|gps",
    r"real|(^|[^a-z])re([^a-z]|$)",
    r"imag|(^|[^a-z])im([^a-z]|$)",
    r"sigma|σ|std|^sd$|^err|uncert",
)

# Names which show that the values are in polar form, or the times are not GPS seconds.
_POLAR_NAMES = re.compile(r"(amp|abs|mag|mod).*(phase|arg|angle)")
_OTHER_TIME_NAMES = re.compile("unix|mjd|posix")

# A second column that lies wholly between MIN_GPS_S and this holds GPS times.
_MAX_GPS_S = 2e9


def _column_order(table: Table) -> list[int]:
    """Find the columns of the time, the real part, the imaginary part and perhaps σ.

    Columns go by name if the header names the time and both parts, and otherwise by
    position.
    """
    names = [name.lower() for name in table.header]
    is_polar = _POLAR_NAMES.search(" ".join(names[1:]))
    if table.named_columns:
        order = table.named_columns
    elif table.column_count in (3, 4) and not is_polar:
        order = list(range(table.column_count))
    else:
        heading = f" ({quoted(', '.join(table.header))})" if names else ""
        raise InputError(
            f"{table.place(0)}: {table.column_count} columns{heading}. "
            f"Give {_EXPECTED_COLUMNS}."
        )

    time_column = order[0]
    if names and _OTHER_TIME_NAMES.search(names[time_column]):
        raise InputError(
            f"{table.place(0)}: the times are headed "
            f"{quoted(table.header[time_column])}. Convert them to GPS seconds."
        )
    return order


def _samples_in(table: Table) -> RawSamples:
    """Take the samples from a table's columns."""
    columns = [table.values[:, column] for column in _column_order(table)]
    times_gps, real, imaginary = columns[:3]
    sigmas = columns[3] if len(columns) > 3 else None

    if ((real > MIN_GPS_S) & (real < _MAX_GPS_S)).all():
        raise InputError(
            f"{table.place(0)}: the second column holds GPS times, as in a segment "
            f"list. Give {_EXPECTED_COLUMNS}."
        )

    values = real.astype(complex)
    values.imag = imaginary
    return RawSamples(times_gps, values, sigmas, where=table.place)


def _with_our_record(
    raw: RawSamples, preamble: list[str], path: FilePath
) -> RawSamples:
    """Add the detector and the provenance that the header of our own format records."""
    pieces = [
        line.removeprefix(_RECORD_PREFIX).strip()
        for line in preamble
        if line.startswith(_RECORD_PREFIX)
    ]
    try:
        detector, provenance = provenance_from(json.loads("".join(pieces)))
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(
            f"{path}: the '%% record' lines are damaged. "
            "Make the file again, or delete its header."
        ) from None
    return replace(raw, detector=detector, provenance=provenance)


def read_text_samples(path: FilePath, blocks: Iterable[bytes]) -> RawSamples:
    """Read the samples in a text file, whose bytes are ``blocks``."""
    table = read_table(path, _EXPECTED_COLUMNS, blocks, _COLUMN_NAMES, required=3)
    raw = _samples_in(table)

    header = "\n".join(table.preamble)
    format_line = _FORMAT_LINE.search(header)
    if not format_line:
        return with_lalsuite_header(raw, header, path)
    check_version(path, int(format_line["version"]), FORMAT_VERSION)
    return _with_our_record(raw, table.preamble, path)


def _our_header(data: HeterodynedData) -> str:
    """Write the comment lines that start a file in our own format."""
    record = json.dumps(
        data_record(data), separators=(",", ":"), default=lambda number: number.item()
    )
    # Spaces are escaped, because one at the end of a line would be lost.
    record = record.replace(" ", r"\u0020")

    lines = [f"%% {FORMAT} {version_needed(data)}"]
    for piece in textwrap.wrap(record, _RECORD_LINE_CHARS):
        lines.append(_RECORD_PREFIX + piece)
    lines.append("%% GPS time\tReal\tImag")
    return "\n".join(lines)


def encode_text(data: HeterodynedData, compress: bool) -> bytes:
    """Return the bytes of a data set in our own text format, with or without gzip."""
    rows = np.column_stack([data.times_gps, data.values.real, data.values.imag])
    buffer = io.BytesIO()
    np.savetxt(
        buffer,
        rows,
        fmt=("%.7f", "%.16e", "%.16e"),
        delimiter="\t",
        header=_our_header(data),
        comments="",
    )
    if not compress:
        return buffer.getvalue()
    # Without a time stamp, the same data always give the same bytes.
    return gzip.compress(buffer.getvalue(), compresslevel=4, mtime=0)
