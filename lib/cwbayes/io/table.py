"""Reading a table of numbers, as programs, people and spreadsheets save it.

Every tabular format comes through here. The lines before the first row are the
preamble, which may hold titles, comments and a header that names the columns. The first
row sets the separator and the number of columns. Later rows go to NumPy's parser a
block at a time, and are read one by one only if NumPy cannot read their block.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, place, quoted
from cwbayes.io.source import FilePath
from cwbayes.io.table_lines import (
    BLANK_LINE,
    COMMENT_START,
    MIN_GPS_S,
    cell_value,
    find_columns,
    find_separator,
    is_row,
    line_contents,
    split_cells,
    without_trailing_comment,
)
from cwbayes.io.text import LineBlock, check_other_lines, line_blocks, plain_characters
from cwbayes.model.data import MAX_SAMPLES

MAX_COLUMNS = 64

# A file's last number has lost digits of its exponent if it is this many times larger
# than the numbers before it.
CUT_EXPONENT_FACTOR = 1e6

# A GPS time that has lost a digit is ten times too small. Half of that is the test.
_CUT_TIME_FACTOR = 5

# No more of a preamble than this is kept.
_MAX_PREAMBLE_CHARS = 2**25

# This many of the preamble's first lines may appear again among the rows, as they do
# where two files were joined.
_REPEATABLE_PREAMBLE_LINES = 100


@dataclass(frozen=True, eq=False)
class Table:
    """The numbers in a text file, or in a block of one, and the text above them."""

    path: FilePath
    # The numbers, with shape (rows, columns). An empty cell is NaN.
    values: Array
    # The number of the line on which each row stands.
    line_numbers: Array
    # The columns' names, or an empty list if there is no header.
    header: list[str]
    # The lines before the first row.
    preamble: list[str]
    # The columns that were asked for by name, if the header has them.
    named_columns: list[int]
    # Whether the last line had a line end. If not, the file may have been cut short.
    ended: bool

    @property
    def column_count(self) -> int:
        return self.values.shape[1]

    def place(self, row: int) -> str:
        """Name the file and the line of a row, to start a message."""
        return place(self.path, int(self.line_numbers[row]))


class _TableReader:
    """Reads one file's blocks in order, and holds the layout that it has learnt.

    The arguments are those of `read_table`.
    """

    def __init__(
        self, path: FilePath, what: str, names: Sequence[str], required: int
    ) -> None:
        self.path = path
        self.what = what
        self.names = names
        self.required = required

        # The preamble. Either its last comment or its last title, which is any other
        # line of text, may prove to be the header.
        self.preamble: list[str] = []
        self.preamble_chars = 0
        self.last_comment = ""
        self.last_title = ""
        self.last_title_line = 0

        # The layout. The column count is zero until the first row is met.
        self.separator: str | None = None
        self.column_count = 0
        self.header: list[str] = []
        self.named_columns: list[int] = []

        self.rows_read = 0
        self.other_lines = 0

    def read_block(self, block: LineBlock) -> Table:
        """Read the rows in a block of lines. There may be none."""
        rows: list[list[float]] = []
        line_numbers: list[int] = []
        for index, line in enumerate(block.lines):
            line_number = block.first_line + index

            # NumPy is tried at most twice: on the whole block, and on what follows
            # the block's first row.
            follows_first_row = line_numbers == [line_number - 1]
            if self.column_count and (index == 0 or follows_first_row):
                rest = self._read_with_numpy(block.lines[index:])
                if rest is not None:
                    self.rows_read += len(rest)
                    rest_line_numbers = line_number + np.arange(len(rest))
                    return self._table(
                        np.vstack([*rows, rest]),
                        np.concatenate([line_numbers, rest_line_numbers]),
                        block.ended,
                    )

            row = self._read_line(plain_characters(line), line_number)
            if row is None:
                self.other_lines += 1
                where = place(self.path, line_number)
                check_other_lines(where, self.other_lines, self.rows_read, self.what)
            else:
                self.rows_read += 1
                rows.append(row)
                line_numbers.append(line_number)

        values = np.array(rows).reshape(len(rows), self.column_count)
        return self._table(values, np.array(line_numbers), block.ended)

    def _table(self, values: Array, line_numbers: Array, ended: bool) -> Table:
        return Table(
            path=self.path,
            values=values,
            line_numbers=line_numbers.astype(np.uint32),
            header=self.header,
            preamble=self.preamble,
            named_columns=self.named_columns,
            ended=ended,
        )

    def _read_with_numpy(self, lines: list[str]) -> Array | None:
        """Parse lines quickly, or return None unless every line is an ordinary row."""
        if not lines[0].strip():
            return None

        has_decimal_commas = self.separator != "," and "," in lines[0]
        if has_decimal_commas:
            lines = [line.replace(",", ".") for line in lines]

        try:
            values = np.loadtxt(lines, delimiter=self.separator, comments=None, ndmin=2)
        except ValueError:
            return None
        return values if values.shape == (len(lines), self.column_count) else None

    def _read_line(self, line: str, line_number: int) -> list[float] | None:
        """Return the numbers on one line, or None if the line is not a row."""
        is_comment_or_blank = COMMENT_START.match(line) or BLANK_LINE.fullmatch(line)
        if not self.column_count:
            if is_comment_or_blank or not is_row(line):
                self._add_to_preamble(line, line_number)
                return None
            self._refuse_damaged_first_row()
            self._learn_layout(line)

        # The header appears again where two files were joined.
        if is_comment_or_blank or line == self.last_title:
            return None
        return self._row_values(line, line_number)

    def _row_values(self, line: str, line_number: int) -> list[float] | None:
        """Parse a row. The result is None if the line only repeats the preamble."""
        values = []
        cells = split_cells(line, self.separator, at_least=self.column_count)
        for column, cell in enumerate(cells):
            is_wanted = not self.named_columns or column in self.named_columns
            value = cell_value(cell) if is_wanted else math.nan
            if value is None:
                if line in self.preamble[:_REPEATABLE_PREAMBLE_LINES]:
                    return None
                raise InputError(
                    f"{place(self.path, line_number)}: {quoted(cell)} is not a number. "
                    "Correct or remove the line, "
                    f"and check that the file holds {self.what}."
                )
            values.append(value)

        if len(values) != self.column_count or self.column_count > MAX_COLUMNS:
            expected = min(self.column_count, MAX_COLUMNS)
            raise InputError(
                f"{place(self.path, line_number)}: {len(values)} columns where "
                f"{expected} are expected. If the file is truncated, copy it again; "
                "otherwise correct the line."
            )
        return values

    def _add_to_preamble(self, line: str, line_number: int) -> None:
        comment_start = COMMENT_START.match(line)
        if comment_start:
            self.last_comment = line[comment_start.end() :]
        elif not BLANK_LINE.fullmatch(line):
            self.last_title = line
            self.last_title_line = line_number

        self.preamble_chars += len(line)
        if line.strip() and self.preamble_chars < _MAX_PREAMBLE_CHARS:
            self.preamble.append(line)

    def _refuse_damaged_first_row(self) -> None:
        """Refuse a last title that looks like a row with one damaged cell."""
        contents = line_contents(self.last_title)
        if contents.words == 1 and contents.measurements:
            raise InputError(
                f"{place(self.path, self.last_title_line)}: "
                f"{quoted(self.last_title)} is not a row of numbers. "
                "Correct the line, or start it with # if it is a title."
            )

    def _learn_layout(self, first_row: str) -> None:
        """Set the separator and the columns, from the first row and the header.

        The header may be written as a comment.
        """
        row_data = without_trailing_comment(first_row)
        self.separator = find_separator(row_data, self.last_title)
        self.column_count = len(split_cells(first_row, self.separator, at_least=1))

        for candidate in (self.last_title, self.last_comment):
            header = split_cells(candidate, self.separator, at_least=0)
            if len(header) == 1:  # The names may be divided by spaces instead.
                header = candidate.split()

            # A header may also name empty cells at the end of the row.
            cells = split_cells(first_row, self.separator, at_least=len(header))
            if len(header) >= self.column_count and len(header) == len(cells):
                self.header = header
                self.column_count = len(header)
                self.named_columns = find_columns(header, self.names, self.required)
                if self.named_columns:
                    break


def _refuse_cut_last_number(table: Table) -> None:
    """Refuse a table whose last number is far out of scale with the rest of its column.

    A file cut inside its last number still parses: 1.2e-25 becomes 1.2e-2, or 1.2.
    """
    last = abs(table.values[-1, -1])
    earlier = np.abs(table.values[:-1, -1])
    earlier = earlier[np.isfinite(earlier) & (earlier > 0)]
    if not len(earlier):
        return

    is_cut_exponent = last > CUT_EXPONENT_FACTOR * earlier.max()
    column_holds_times = earlier.min() > MIN_GPS_S
    is_cut_time = column_holds_times and last < earlier.min() / _CUT_TIME_FACTOR
    if is_cut_exponent or is_cut_time:
        raise InputError(
            f"{table.place(-1)}: the file ends in the middle of a number. "
            "It is truncated: copy it again."
        )


def table_blocks(
    path: FilePath,
    what: str,
    blocks: Iterable[bytes] | None = None,
    names: Sequence[str] = (),
    required: int = 0,
) -> Iterator[Table]:
    """Yield a table a block of rows at a time, with the arguments of `read_table`."""
    reader = _TableReader(path, what, names, required)
    for block in line_blocks(path, blocks):
        table = reader.read_block(block)
        if reader.rows_read > MAX_SAMPLES:
            raise InputError(
                f"{place(path, block.first_line)}: past the limit of "
                f"{MAX_SAMPLES:.0e} rows. Split the file."
            )
        if len(table.values):
            yield table


def read_table(
    path: FilePath,
    what: str,
    blocks: Iterable[bytes] | None = None,
    names: Sequence[str] = (),
    required: int = 0,
) -> Table:
    """Read the numbers in a text file, which must have at least one row.

    ``what`` says, for messages, what the file ought to hold. ``blocks`` are the file's
    bytes, if the caller has already opened it. ``names`` are regular expressions for
    the names of the wanted columns. If the header has the first ``required`` of those
    names, the unwanted columns may hold text.
    """
    pieces = list(table_blocks(path, what, blocks, names, required))
    if not pieces:
        raise InputError(
            f"{path}: there are no rows of numbers. Check that the file holds {what}."
        )

    table = replace(
        pieces[-1],
        values=np.concatenate([piece.values for piece in pieces]),
        line_numbers=np.concatenate([piece.line_numbers for piece in pieces]),
    )
    if not table.ended:
        _refuse_cut_last_number(table)
    return table
