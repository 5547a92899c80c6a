"""Segments in LIGO_LW XML, as the segment database's clients, gwpy and PyCBC write them.

Every such file names a DTD on the web. It is never fetched, and a file that declares or uses an entity is refused.
"""

import csv
from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, place, quoted
from cwbayes.io.source import FilePath

_MAX_ELEMENTS = 100_000  # rows are text, so real files have a few hundred
_EXPORT = "with gwpy, DataQualityFlag.read(file, name).active.write('segments.txt')"


@dataclass
class _Table:
    columns: list[str] = field(default_factory=list)
    delimiter: str = ","
    text: list[str] = field(default_factory=list)

    def cells(self) -> dict[str, list[str]]:
        """The cells of each column. Rows follow each other with nothing but a delimiter between them."""
        stream = " ".join("".join(self.text).split())
        cells = next(
            csv.reader(
                [stream],
                delimiter=self.delimiter,
                escapechar="\\",
                skipinitialspace=True,
            )
        )
        if cells and not cells[-1] and len(cells) % len(self.columns) == 1:
            cells.pop()
        if len(cells) % len(self.columns):
            raise ValueError("its cells do not fill its rows")
        return {
            name: cells[index :: len(self.columns)]
            for index, name in enumerate(self.columns)
        }


def _tables(path: FilePath, text: str) -> list[tuple[str, _Table]]:
    """Each table and its name. Old files put prefixes on names, such as segmentgroup:segment:table."""
    tables: list[tuple[str, _Table]] = []
    parser, elements = expat.ParserCreate(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal elements
        elements += 1
        if elements > _MAX_ELEMENTS:
            raise InputError(
                f"{path}: past the limit of {_MAX_ELEMENTS} XML elements. Check that it lists segments."
            )
        name = attributes.get("Name", "").removesuffix(":table").rpartition(":")[2]
        if tag == "Table":
            tables.append((name, _Table()))
        elif tag == "Column" and tables:
            tables[-1][1].columns.append(name)
        elif tag == "Stream" and tables and not tables[-1][1].text:
            tables[-1][1].delimiter = attributes.get("Delimiter", ",")
            parser.CharacterDataHandler = tables[-1][1].text.append

    def refuse_entity(*_: object) -> NoReturn:
        raise InputError(
            f"{place(path, parser.CurrentLineNumber)}: XML entities are never resolved. Remove this one."
        )

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: setattr(parser, "CharacterDataHandler", None)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise InputError(
            f"{place(path, error.lineno)}: the XML is truncated or damaged ({expat.ErrorString(error.code)}). "
            "Copy it again."
        ) from None
    return tables


def _flags_used(
    segments: dict[str, list[str]], definers: list[dict[str, list[str]]]
) -> set[str]:
    """The flags that have segments. Versions of one flag count as one."""
    names = {
        key: f"{ifos}:{name}"
        for table in definers
        for key, ifos, name in zip(
            table["segment_def_id"], table["ifos"], table["name"], strict=True
        )
    }
    return {names.get(key, key) for key in segments.get("segment_def_id", ())}


def _times_gps(segments: dict[str, list[str]], edge: str) -> Array:
    nanoseconds = [float(cell or 0) for cell in segments.get(f"{edge}_time_ns", ["0"])]
    return np.array(segments[f"{edge}_time"], dtype=float) + np.array(nanoseconds) / 1e9


def ligolw_segments(path: FilePath, text: str) -> Array:
    """(start, end) rows of the table ``segment``. ``segment_summary`` says only where a flag is defined."""
    tables = _tables(path, text.lstrip())
    names = {name for name, _ in tables}
    if "segment" not in names:
        kind = "a veto definer, which names flags" if "veto_definer" in names else "XML"
        raise InputError(
            f"{path}: this is {kind}, without LIGO_LW's segment table. Give the segments themselves."
        )
    try:
        lists = [table.cells() for name, table in tables if name == "segment"]
        definers = [
            table.cells() for name, table in tables if name == "segment_definer"
        ]
        flags = sorted(set().union(*(_flags_used(one, definers) for one in lists)))
        rows = np.vstack(
            [
                np.column_stack([_times_gps(one, "start"), _times_gps(one, "end")])
                for one in lists
            ]
        )
    except (ValueError, KeyError, TypeError, ZeroDivisionError, csv.Error) as error:
        raise InputError(
            f"{path}: the segment table is damaged or incomplete ({quoted(error)}). Copy it again."
        ) from None
    if len(flags) > 1:
        raise InputError(
            f"{path}: there are several flags ({quoted(', '.join(flags), 200)}). Export one: {_EXPORT}."
        )
    return rows
