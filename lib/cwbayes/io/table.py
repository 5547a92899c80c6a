"""Reading a table of numbers, as programs, people and spreadsheets save it. Every tabular format comes through here."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, place, quoted
from cwbayes.io.source import FilePath
from cwbayes.io.text import (
    check_other_lines,
    line_blocks,
    plain_characters,
    standard_number,
)
from cwbayes.model.data import MAX_SAMPLES

MAX_COLUMNS = 64
_CELL_ERRORS = ("#N/A", "#NUM!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?")
_MISSING = {
    "",
    "nan",
    "-nan",
    "+nan",
    "na",
    "n/a",
    "null",
    "none",
    *map(str.lower, _CELL_ERRORS),
}
_INFINITE = {"inf", "+inf", "-inf", "infinity", "-infinity"}
_MARK = rf"(?!{'|'.join(map(re.escape, _CELL_ERRORS))})[#%]"
_COMMENT, _TRAILING_COMMENT = (
    re.compile(rf'\s*"?{_MARK}+'),
    re.compile(rf"(?<=\s){_MARK}.*"),
)
_BLANK = re.compile(r'[\s,;|"]*')
_MEASUREMENT = re.compile(
    r"\d{9}|\d[eEdD][+-]?\d"
)  # a GPS time or a strain, unlike the numbers in a title
_MAX_PREAMBLE_CHARS = 2**25


@dataclass(frozen=True, eq=False)
class Table:
    path: FilePath
    values: Array  # (rows, columns); NaN where a cell is empty
    lines: Array  # the line on which each row stands
    header: list[str]  # the columns' names, or nothing
    preamble: list[str]  # the lines before the first row
    named: list[int]  # the columns that were asked for by name, if the header has them

    def place(self, row: int) -> str:
        return place(self.path, int(self.lines[row]) if len(self.lines) else None)


def _split(line: str, separator: str | None) -> list[str]:
    if separator is None:
        return [field.strip("\"'") for field in line.split()]
    fields = (
        next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        if '"' in line
        else line.split(separator)
    )
    return [field.strip().strip("'") for field in fields]


def _number(field: str) -> float | None:
    if field.lower() in _MISSING:
        return math.nan
    if field.lower() in _INFINITE:
        return math.inf
    if field.count(",") > 1 and re.fullmatch(
        r"\d{1,3}(,\d{3})+(\.\d*)?", field
    ):  # 1,126,259,446 has one reading
        field = field.replace(",", "")
    elif field.count(".") > 1 and re.fullmatch(r"\d{1,3}(\.\d{3})+(,\d*)?", field):
        field = field.replace(".", "")
    standard = standard_number(field.replace(",", "."))
    return None if standard is None else float(standard)


def _separator(line: str, header: str) -> str | None:
    """None stands for white space. A comma that is not the separator is a decimal comma."""
    for separator in ";|":
        if separator in line:
            return separator
    spaced = line.split()
    if "," in line and (
        len(spaced) == 1
        or re.search(r',\s|\s,|",|,"', line)
        or spaced[0].count(",") in (2, 4)
    ):
        return ","
    for separator in (
        "\t,"
    ):  # cells may be empty or hold spaces, if the header is divided in the same way
        if 0 < line.count(separator) == header.count(separator) and not re.search(
            r"\t\t|^\t\t|, ", header
        ):
            return separator
    return (
        "\t"
        if len(line.strip().split("\t")) == len(spaced) > 1 and "\t" not in line[:1]
        else None
    )


def _census(line: str) -> tuple[list[str], int, int]:
    """However a line is divided: its fields, how many are words, and how many look like measurements."""
    fields = [
        field
        for field in re.split(r"""[\s,;|"']+""", _TRAILING_COMMENT.sub("", line))
        if field
    ]
    numbers = [field for field in fields if _number(field) is not None]
    return (
        fields,
        len(fields) - len(numbers),
        sum(bool(_MEASUREMENT.search(field)) for field in numbers),
    )


def _is_row(line: str) -> bool:
    """Whether a line is data, even damaged data, as opposed to a title or a header."""
    fields, words, measurements = _census(line)
    if len(fields) > 1 and fields == [
        str(index) for index in range(len(fields))
    ]:  # pandas's unnamed columns
        return False
    starts_with_time = bool(fields) and 1e8 < (_number(fields[0]) or 0) < math.inf
    return (
        starts_with_time
        or (bool(fields) and not words)
        or (words == 1 and measurements >= 2)
    )


def _find_columns(header: list[str], names: Sequence[str], required: int) -> list[int]:
    """The one column that matches each pattern. A lone unmatched first pattern takes the first other named column."""
    found = [
        [i for i, name in enumerate(header) if re.search(pattern, name.lower())]
        for pattern in names
    ]
    if found and not found[0]:
        found[0] = [i for i, name in enumerate(header) if name and [i] not in found][:1]
    columns = [indices[0] for indices in found if indices]
    return (
        columns
        if all(len(one) == 1 for one in found[:required])
        and len(set(columns)) == len(columns)
        else []
    )


class _Reader:
    def __init__(
        self, path: FilePath, what: str, names: Sequence[str], required: int
    ) -> None:
        self.path, self.what, self.names, self.required = path, what, names, required
        self.preamble: list[str] = []
        self.header: list[str] = []
        self.named: list[int] = []
        self.separator: str | None = None
        self.title, self.title_line, self.comment = (
            "",
            0,
            "",
        )  # the last of each before the data
        self.columns = self.rows = self.others = self.preamble_chars = 0

    def _note(self, line: str, number: int) -> None:
        if mark := _COMMENT.match(line):
            self.comment = line[mark.end() :]
        elif not _BLANK.fullmatch(line):
            self.title, self.title_line = line, number
        self.preamble_chars += len(line)
        if line.strip() and self.preamble_chars < _MAX_PREAMBLE_CHARS:
            self.preamble.append(line)

    def _cells(self, line: str, at_least: int) -> list[str]:
        cells = _split(_TRAILING_COMMENT.sub("", line), self.separator)
        while len(cells) > at_least and not cells[-1]:
            cells.pop()
        return cells

    def _begin(self, line: str) -> None:
        """Learn the layout from the first row and the header, which may be written as a comment."""
        _, words, measurements = _census(self.title)
        if words == 1 and measurements:
            raise InputError(
                f"{place(self.path, self.title_line)}: {quoted(self.title)} is not a row of numbers. "
                "Correct the line, or start it with # if it is a title."
            )
        self.separator = _separator(_TRAILING_COMMENT.sub("", line), self.title)
        self.columns = len(self._cells(line, 1))
        for text in (self.title, self.comment):
            names = self._cells(text, 0)
            names = text.split() if len(names) == 1 else names
            if len(names) >= self.columns and len(names) == len(
                self._cells(line, len(names))
            ):
                self.header, self.columns = names, len(names)
                self.named = _find_columns(names, self.names, self.required)
                if self.named:
                    break

    def _row(self, line: str, number: int) -> list[float] | None:
        if (
            _COMMENT.match(line)
            or _BLANK.fullmatch(line)
            or not (self.columns or _is_row(line))
        ):
            if not self.columns:
                self._note(line, number)
            return None
        if not self.columns:
            self._begin(line)
        if line == self.title:  # the header again, where two files were joined
            return None
        fields = self._cells(line, self.columns)
        values = [
            _number(field) if i in self.named or not self.named else math.nan
            for i, field in enumerate(fields)
        ]
        if None in values:
            if line in self.preamble[:100]:
                return None
            raise InputError(
                f"{place(self.path, number)}: {quoted(fields[values.index(None)])} is not a number. "
                f"Correct or remove the line, and check that the file holds {self.what}."
            )
        if len(values) != self.columns or self.columns > MAX_COLUMNS:
            raise InputError(
                f"{place(self.path, number)}: {len(values)} columns where {min(self.columns, MAX_COLUMNS)} are "
                "expected. If the file is truncated, copy it again; otherwise correct the line."
            )
        return values  # type: ignore[return-value]

    def _quickly(self, lines: list[str]) -> Array | None:
        """The block through NumPy's parser, if every line is an ordinary row."""
        if self.separator != "," and "," in lines[0]:
            lines = [line.replace(",", ".") for line in lines]
        try:
            values = (
                np.loadtxt(lines, delimiter=self.separator, comments=None, ndmin=2)
                if lines[0].strip()
                else None
            )
        except ValueError:
            return None
        return (
            values
            if values is not None and values.shape == (len(lines), self.columns)
            else None
        )

    def block(self, first: int, lines: list[str]) -> tuple[Array, Array]:
        rows: list[list[float]] = []
        numbers: list[int] = []
        for index, line in enumerate(lines):
            if (
                self.columns
                and len(rows) <= 1
                and index == (numbers[0] - first + 1 if numbers else 0)
            ):
                rest = self._quickly(lines[index:])
                if rest is not None:
                    self.rows += len(rest)
                    return np.vstack([*rows, rest]), np.r_[
                        numbers, first + np.arange(index, len(lines))
                    ]
            row = self._row(plain_characters(line), first + index)
            if row is None:
                self.others += 1
                check_other_lines(
                    place(self.path, first + index), self.others, self.rows, self.what
                )
            else:
                self.rows += 1
                rows.append(row)
                numbers.append(first + index)
        return np.array(rows).reshape(len(rows), self.columns), np.array(numbers)


def _check_last_row(table: Table) -> None:
    """A file cut inside its last number still parses: 1.2e-25 becomes 1.2e-2, or 1.2."""
    others, last = np.abs(table.values[:-1, -1]), abs(table.values[-1, -1])
    others = others[np.isfinite(others) & (others > 0)]
    if len(others) and (
        last > 1e6 * others.max() or (others.min() > 1e8 and last < others.min() / 5)
    ):
        raise InputError(
            f"{table.place(-1)}: the file ends in the middle of a number. It is truncated: copy it again."
        )


def table_blocks(
    path: FilePath,
    what: str,
    blocks: Iterable[bytes] | None = None,
    names: Sequence[str] = (),
    required: int = 0,
) -> Iterator[tuple[Table, bool]]:
    """`read_table` a block of rows at a time, each with whether its last line is ended."""
    reader = _Reader(path, what, names, required)
    for first, lines, ended in line_blocks(path, blocks):
        values, numbers = reader.block(first, lines)
        if reader.rows > MAX_SAMPLES:
            raise InputError(
                f"{place(path, first)}: past the limit of {MAX_SAMPLES:.0e} rows. Split the file."
            )
        if len(values):
            yield (
                Table(
                    path,
                    values,
                    numbers.astype(np.uint32),
                    reader.header,
                    reader.preamble,
                    reader.named,
                ),
                ended,
            )


def read_table(
    path: FilePath,
    what: str,
    blocks: Iterable[bytes] | None = None,
    names: Sequence[str] = (),
    required: int = 0,
) -> Table:
    """The numbers in a text file. ``what`` says, for messages, what the file ought to hold.

    ``names`` are patterns for the wanted columns. If the header has the first ``required``, others may hold text.
    """
    parts = list(table_blocks(path, what, blocks, names, required))
    if not parts:
        raise InputError(
            f"{path}: there are no rows of numbers. Check that the file holds {what}."
        )
    last, ended = parts[-1]
    values, lines = (
        np.concatenate([one.values for one, _ in parts]),
        np.concatenate([one.lines for one, _ in parts]),
    )
    table = replace(last, values=values, lines=lines)
    if not ended:
        _check_last_row(table)
    return table
