"""Segment lists in LIGO_LW XML, as the segment database, gwpy and PyCBC write them.

A file is a set of tables. The table ``segment`` holds the segments, and the table
``segment_definer`` names the data-quality flags to which they belong.

Every such file names a document type definition (DTD) on the web. The DTD is never
fetched, and a file that declares or uses an entity is refused.
"""

import csv
from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, place, quoted
from cwbayes.io.source import FilePath

# A table's rows are text, not elements, so real files have a few hundred elements.
_MAX_ELEMENTS = 100_000

# The cells of a table, under the name of each column.
_Columns = dict[str, list[str]]


@dataclass
class _Table:
    """One Table element, with the text of its Stream in the pieces that expat gave."""

    name: str
    column_names: list[str] = field(default_factory=list)
    delimiter: str = ","
    text_pieces: list[str] = field(default_factory=list)

    def columns(self) -> _Columns:
        """Divide the text into columns.

        Rows follow each other with nothing but a delimiter between them.
        """
        text = "".join(self.text_pieces)
        one_line = " ".join(text.split())
        reader = csv.reader(
            [one_line], delimiter=self.delimiter, escapechar="\\", skipinitialspace=True
        )
        cells = next(reader)

        width = len(self.column_names)
        ends_with_delimiter = cells and not cells[-1] and len(cells) % width == 1
        if ends_with_delimiter:
            cells.pop()
        if len(cells) % width:
            raise ValueError("its cells do not fill its rows")
        return {
            name: cells[index::width] for index, name in enumerate(self.column_names)
        }


def _bare_name(name: str) -> str:
    """Remove the prefixes of old files, as in ``segmentgroup:segment:table``."""
    return name.removesuffix(":table").rpartition(":")[2]


class _TableParser:
    """Collects the tables of one LIGO_LW document, as expat meets its elements."""

    def __init__(self, path: FilePath) -> None:
        self.path = path
        self.tables: list[_Table] = []
        self.element_count = 0

        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start_element
        self.parser.EndElementHandler = self._end_element
        self.parser.EntityDeclHandler = self._refuse_entity
        self.parser.SkippedEntityHandler = self._refuse_entity

    def parse(self, text: str) -> list[_Table]:
        try:
            self.parser.Parse(text, True)
        except expat.ExpatError as error:
            raise InputError(
                f"{place(self.path, error.lineno)}: the XML is truncated or damaged "
                f"({expat.ErrorString(error.code)}). Copy it again."
            ) from None
        return self.tables

    def _start_element(self, tag: str, attributes: dict[str, str]) -> None:
        self.element_count += 1
        if self.element_count > _MAX_ELEMENTS:
            raise InputError(
                f"{self.path}: past the limit of {_MAX_ELEMENTS} XML elements. "
                "Check that it lists segments."
            )

        name = _bare_name(attributes.get("Name", ""))
        if tag == "Table":
            self.tables.append(_Table(name))
        elif self.tables:
            table = self.tables[-1]
            if tag == "Column":
                table.column_names.append(name)
            elif tag == "Stream" and not table.text_pieces:
                table.delimiter = attributes.get("Delimiter", ",")
                self.parser.CharacterDataHandler = table.text_pieces.append

    def _end_element(self, tag: str) -> None:
        self.parser.CharacterDataHandler = None

    def _refuse_entity(self, *details: object) -> NoReturn:
        raise InputError(
            f"{place(self.path, self.parser.CurrentLineNumber)}: "
            "XML entities are never resolved. Remove this one."
        )


def _flags_used(
    segment_tables: list[_Columns], definer_tables: list[_Columns]
) -> list[str]:
    """Name the flags that have segments. Versions of one flag count as one."""
    flag_names = {}
    for table in definer_tables:
        rows = zip(table["segment_def_id"], table["ifos"], table["name"], strict=True)
        for flag_id, detectors, name in rows:
            flag_names[flag_id] = f"{detectors}:{name}"

    flag_ids: set[str] = set()
    for table in segment_tables:
        flag_ids.update(table.get("segment_def_id", ()))
    return sorted({flag_names.get(flag_id, flag_id) for flag_id in flag_ids})


def _times_gps(segments: _Columns, edge: str) -> Array:
    """Join the seconds and nanoseconds of each segment's "start" or "end"."""
    nanosecond_cells = segments.get(f"{edge}_time_ns", ["0"])
    nanoseconds = np.array([float(cell or 0) for cell in nanosecond_cells])
    seconds = np.array(segments[f"{edge}_time"], dtype=float)
    return seconds + nanoseconds / 1e9


def _segment_rows(segments: _Columns) -> Array:
    return np.column_stack([_times_gps(segments, "start"), _times_gps(segments, "end")])


def _columns_of(tables: list[_Table], name: str) -> list[_Columns]:
    return [table.columns() for table in tables if table.name == name]


def ligolw_segments(path: FilePath, text: str) -> Array:
    """Return the (start, end) rows of a LIGO_LW document, which must have one flag.

    The table ``segment_summary`` is not read: it says only where a flag is defined.
    """
    tables = _TableParser(path).parse(text.lstrip())
    names = {table.name for table in tables}
    if "segment" not in names:
        kind = "a veto definer, which names flags" if "veto_definer" in names else "XML"
        raise InputError(
            f"{path}: this is {kind}, without LIGO_LW's segment table. "
            "Give the segments themselves."
        )

    try:
        segment_tables = _columns_of(tables, "segment")
        definer_tables = _columns_of(tables, "segment_definer")
        flags = _flags_used(segment_tables, definer_tables)
        rows = np.vstack([_segment_rows(table) for table in segment_tables])
    except (ValueError, KeyError, TypeError, ZeroDivisionError, csv.Error) as error:
        raise InputError(
            f"{path}: the segment table is damaged or incomplete ({quoted(error)}). "
            "Copy it again."
        ) from None

    if len(flags) > 1:
        flag_list = quoted(", ".join(flags), limit=200)
        raise InputError(
            f"{path}: there are several flags ({flag_list}). Export one: with gwpy, "
            "DataQualityFlag.read(file, name).active.write('segments.txt')."
        )
    return rows
