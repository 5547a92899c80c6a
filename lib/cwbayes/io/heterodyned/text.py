"""Heterodyned data as text: LALSuite's, CWInPy's, our own, and tables saved by hand."""

import gzip
import io
import json
import re
import textwrap
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from cwbayes.errors import InputError, quoted, warn
from cwbayes.io.heterodyned.samples import FORMAT_VERSION, RawSamples, version_needed
from cwbayes.io.records import data_record, provenance_from
from cwbayes.io.source import FilePath, check_version
from cwbayes.io.table import Table, read_table
from cwbayes.model.data import HeterodynedData, Provenance
from cwbayes.model.identity import BARYCENTRING

FORMAT = "cwbayes-heterodyned-text"
_RECORD = "%% record "
_COLUMNS = "columns of GPS time, real part, imaginary part and perhaps σ"
_NAMES = (
    r"^t$|^t[^a-z]|time|gps",
    r"real|(^|[^a-z])re([^a-z]|$)",
    r"imag|(^|[^a-z])im([^a-z]|$)",
    r"sigma|σ|std|^sd$|^err|uncert",
)


def with_lalsuite_header(raw: RawSamples, header: str, path: FilePath) -> RawSamples:
    """Take the detector, pulsar and frequency factor from the command line that LALSuite's header records."""
    command = next(
        (
            line
            for line in header.splitlines()
            if line.startswith("%%") and re.search(r" --?(ifo|i)\b", line)
        ),
        "",
    )

    def option(long: str, short: str, value: str = r"\S+") -> str | None:
        match = re.search(rf"\s(?:--{long}[= ]+|-{short} +)({value})(?:\s|$)", command)
        return match[1] if match else None

    settings = {}
    if option("heterodyne-flag", "z") == "0":
        settings["left_out"] = [BARYCENTRING]
        warn(
            f"{path}: this is LALSuite's coarse heterodyne, with the Doppler shift still in it. Run its fine stage."
        )
    provenance = Provenance(pulsar_name=option("pulsar", "p") or "", settings=settings)
    factor = float(option("freq-factor", "m", r"\d+\.?\d*") or 2) if command else None
    return replace(
        raw, detector=option("ifo", "i"), provenance=provenance, frequency_factor=factor
    )


def _column_order(table: Table) -> list[int]:
    """By name if the header names the time and both parts, and otherwise by position."""
    names = [name.lower() for name in table.header]
    if table.named:
        order = table.named
    elif table.values.shape[1] in (3, 4) and not re.search(
        r"(amp|abs|mag|mod).*(phase|arg|angle)", " ".join(names[1:])
    ):
        order = list(range(table.values.shape[1]))
    else:
        named = f" ({quoted(', '.join(table.header))})" if names else ""
        raise InputError(
            f"{table.place(0)}: {table.values.shape[1]} columns{named}. Give {_COLUMNS}."
        )
    if names and re.search("unix|mjd|posix", names[order[0]]):
        raise InputError(
            f"{table.place(0)}: the times are headed {quoted(table.header[order[0]])}. Convert them to GPS seconds."
        )
    return order


def read_text_samples(path: FilePath, blocks: Iterable[bytes]) -> RawSamples:
    table = read_table(path, _COLUMNS, blocks, _NAMES, required=3)
    times, real, imaginary, *sigmas = (
        table.values[:, column] for column in _column_order(table)
    )
    if ((real > 1e8) & (real < 2e9)).all():
        raise InputError(
            f"{table.place(0)}: the second column holds GPS times, as in a segment list. Give {_COLUMNS}."
        )
    values = real.astype(complex)
    values.imag = imaginary
    raw = RawSamples(times, values, sigmas[0] if sigmas else None, table.place)
    ours = re.search(
        rf"^%% {FORMAT} (\d{{1,9}})\b", "\n".join(table.preamble), re.MULTILINE
    )
    if not ours:
        return with_lalsuite_header(raw, "\n".join(table.preamble), path)
    check_version(path, int(ours[1]), FORMAT_VERSION)
    try:
        record = json.loads(
            "".join(
                line.removeprefix(_RECORD).strip()
                for line in table.preamble
                if line.startswith(_RECORD)
            )
        )
        detector, provenance = provenance_from(record)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(
            f"{path}: the '%% record' lines are damaged. Make the file again, or delete its header."
        ) from None
    return replace(raw, detector=detector, provenance=provenance)


def encode_text(data: HeterodynedData, compress: bool) -> bytes:
    """Time, real and imaginary parts, under a header of short comment lines that LALSuite and CWInPy skip."""
    record = json.dumps(
        data_record(data), separators=(",", ":"), default=lambda number: number.item()
    )
    record = record.replace(" ", r"\u0020")  # so that no line's end hides a space
    header = [
        f"%% {FORMAT} {version_needed(data)}",
        *(_RECORD + part for part in textwrap.wrap(record, 1000)),
        "%% GPS time\tReal\tImag",
    ]
    buffer = io.BytesIO()
    columns = np.column_stack([data.times_gps, data.values.real, data.values.imag])
    np.savetxt(
        buffer,
        columns,
        fmt=("%.7f", "%.16e", "%.16e"),
        delimiter="\t",
        header="\n".join(header),
        comments="",
    )
    return (
        gzip.compress(buffer.getvalue(), compresslevel=4, mtime=0)
        if compress
        else buffer.getvalue()
    )
