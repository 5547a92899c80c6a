"""Reading a table of numbers, as programs, people and spreadsheets save it. Every tabular format comes through here."""

import csv
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, place, quoted
from cwbayes.io.source import FilePath
from cwbayes.io.text import line_blocks, plain_characters, standard_number
from cwbayes.model.data import MAX_SAMPLES

MAX_OTHER_LINES = 100_000  # beyond one for each row: comments, titles and blank lines
MAX_COLUMNS = 64
_MISSING = {"", "nan", "-nan", "+nan", "na", "n/a", "#n/a", "null", "none", "#num!"}
_INFINITE = {"inf", "+inf", "-inf", "infinity", "-infinity"}
_COMMENT = re.compile(r'\s*"?(%|#(?!N/A|NUM!))')
_BLANK = re.compile(r'[\s,;|"]*')
_STARTS_NUMERIC = re.compile(r"""[\s"',;|]*[+-]?\.?\d[\d.,]*([eEdD][+-]?\d+)?["']?([\s,;|]|$)""")


@dataclass(frozen=True, eq=False)
class Table:
    path: FilePath
    values: Array  # (rows, columns); NaN where a cell is empty
    lines: Array  # the line on which each row stands
    header: list[str]  # the columns' names, or nothing
    preamble: list[str]  # the lines before the first row

    def place(self, row: int) -> str:
        return place(self.path, int(self.lines[row]) if len(self.lines) else None)


def _split(line: str, separator: str | None) -> list[str]:
    if separator is None:
        return [field.strip("\"'") for field in line.split()]
    fields = (
        next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if '"' in line else line.split(separator)
    )
    return [field.strip().strip("'") for field in fields]


def _number(field: str) -> float | None:
    if field.lower() in _MISSING:
        return math.nan
    if field.lower() in _INFINITE:
        return math.inf
    if field.count(",") > 1 and re.fullmatch(r"\d{1,3}(,\d{3})+(\.\d*)?", field):  # 1,126,259,446 has one reading
        field = field.replace(",", "")
    elif field.count(".") > 1 and re.fullmatch(r"\d{1,3}(\.\d{3})+(,\d*)?", field):
        field = field.replace(".", "")
    standard = standard_number(field.replace(",", "."))
    return None if standard is None else float(standard)


def _separator(line: str) -> str | None:
    """None stands for white space. A comma that is not the separator is a decimal comma."""
    for separator in ";|":
        if separator in line:
            return separator
    spaced = line.split()
    if "," in line and (len(spaced) == 1 or re.search(r',\s|\s,|",|,"', line) or spaced[0].count(",") in (2, 4)):
        return ","
    return "\t" if "\t" in line.strip() and len(line.strip().split("\t")) >= len(spaced) else None


def _is_row(line: str) -> bool:
    """Whether a line is data, even damaged data, as opposed to a title or a header."""
    fields = [field for field in re.split(r"""[\s,;|"']+""", line.partition("#")[0]) if field]
    numeric = sum(_number(field) is not None for field in fields)
    if not _STARTS_NUMERIC.match(line):
        return numeric >= 2 and numeric == len(fields) - 1 and bool(re.search(r"\d{5}|^nan$", fields[0].lower()))
    return 2 * numeric >= len(fields) or len(fields[0]) > 7


class _Reader:
    def __init__(self, path: FilePath, what: str) -> None:
        self.path, self.what = path, what
        self.preamble: list[str] = []
        self.separator: str | None = None
        self.columns = self.rows = self.others = 0

    def _fields(self, line: str) -> list[str]:
        fields = _split(re.sub(r"\s+[#%](?!N/A|NUM!).*", "", line), self.separator)
        while len(fields) > max(self.columns, 1) and not fields[-1]:
            fields.pop()
        return fields

    def _row(self, line: str, number: int) -> list[float] | None:
        if _COMMENT.match(line) or _BLANK.fullmatch(line) or not (self.columns or _is_row(line)):
            if not self.columns and line.strip() and len(self.preamble) < 1000:
                self.preamble.append(line)
            return None
        if not self.columns:
            self.separator = _separator(re.sub(r"\s+[#%](?!N/A|NUM!).*", "", line))
            header = self.header()
            self.columns = max(len(self._fields(line)), len(header) if self.separator else 0)
        fields = self._fields(line)
        values = [_number(field) for field in fields]
        if None in values:
            if line in self.preamble:  # the header again, where two files were joined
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

    def header(self) -> list[str]:
        """The last line before the data that is not blank or a comment, split as the data are."""
        lines = [line for line in self.preamble if not (_COMMENT.match(line) or _BLANK.fullmatch(line))]
        names = _split(lines[-1], self.separator) if lines else []
        while names and not names[-1]:
            names.pop()
        return names

    def _quickly(self, lines: list[str]) -> Array | None:
        """The block through NumPy's parser, if every line is an ordinary row."""
        if self.separator != "," and "," in lines[0]:
            lines = [line.replace(",", ".") for line in lines]
        try:
            values = np.loadtxt(lines, delimiter=self.separator, comments=None, ndmin=2) if lines[0].strip() else None
        except ValueError:
            return None
        return values if values is not None and values.shape == (len(lines), self.columns) else None

    def block(self, first: int, lines: list[str]) -> tuple[Array, Array]:
        rows: list[list[float]] = []
        numbers: list[int] = []
        for index, line in enumerate(lines):
            if self.columns and len(rows) <= 1 and index == (numbers[0] - first + 1 if numbers else 0):
                rest = self._quickly(lines[index:])
                if rest is not None:
                    self.rows += len(rest)
                    return np.vstack([*rows, rest]), np.r_[numbers, first + np.arange(index, len(lines))]
            row = self._row(plain_characters(line), first + index)
            if row is None:
                self.others += 1
                if self.others > MAX_OTHER_LINES + 2 * self.rows:
                    raise InputError(
                        f"{place(self.path, first + index)}: past the limit of {MAX_OTHER_LINES} lines without "
                        f"numbers. Check that the file holds {self.what}."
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
    if len(others) and (last > 1e6 * others.max() or (others.min() > 1e8 and last < others.min() / 5)):
        raise InputError(f"{table.place(-1)}: the file ends in the middle of a number. It is truncated: copy it again.")


def read_table(path: FilePath, what: str, blocks: Iterable[bytes] | None = None) -> Table:
    """The numbers in a text file. ``what`` says, for messages, what the file ought to hold."""
    reader, parts, ended = _Reader(path, what), [], True
    for first, lines, ended in line_blocks(path, blocks):  # noqa: B007
        values, numbers = reader.block(first, lines)
        if len(values):
            parts.append((values, numbers.astype(np.uint32)))
        if reader.rows > MAX_SAMPLES:
            raise InputError(f"{place(path, first)}: past the limit of {MAX_SAMPLES:.0e} rows. Split the file.")
    if not parts:
        raise InputError(f"{path}: there are no rows of numbers. Check that the file holds {what}.")
    values, numbers = (np.concatenate(column) for column in zip(*parts, strict=True))
    header = reader.header()
    table = Table(path, values, numbers, header if len(header) == reader.columns else [], reader.preamble)
    if not ended:
        _check_last_row(table)
    return table
