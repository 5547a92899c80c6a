"""Interpreting one line of a text table: its kind, its separator and its numbers.

`table` applies these rules to the lines of a file.
"""

import csv
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from cwbayes.io.text import standard_number

# No number below this is taken for a GPS time. It falls in 1983.
MIN_GPS_S = 1e8

# What a spreadsheet writes in a cell whose formula has failed.
_CELL_ERRORS = ("#N/A", "#NUM!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?")

# The spellings of a missing value and of infinity, in lower case.
_MISSING = {"", "nan", "-nan", "+nan", "na", "n/a", "null", "none"}
_MISSING.update(error.lower() for error in _CELL_ERRORS)
_INFINITE = {"inf", "+inf", "-inf", "infinity", "-infinity"}

# A comment starts at # or %, unless the # belongs to a spreadsheet's error.
_ANY_CELL_ERROR = "|".join(map(re.escape, _CELL_ERRORS))
_COMMENT_MARK = rf"(?!{_ANY_CELL_ERROR})[#%]"
COMMENT_START = re.compile(rf'\s*"?{_COMMENT_MARK}+')
_TRAILING_COMMENT = re.compile(rf"(?<=\s){_COMMENT_MARK}.*")

# A spreadsheet saves an empty row as a line of separators.
BLANK_LINE = re.compile(r'[\s,;|"]*')

_ANY_SEPARATORS = re.compile(r"""[\s,;|"']+""")

# Nine digits or an exponent mark a GPS time or a strain, unlike the numbers in a title.
_MEASUREMENT = re.compile(r"\d{9}|\d[eEdD][+-]?\d")

# Digits in groups of three: 1,126,259,446.5 and 1.126.259.446,5.
_GROUPED_BY_COMMAS = re.compile(r"\d{1,3}(,\d{3})+(\.\d*)?")
_GROUPED_BY_POINTS = re.compile(r"\d{1,3}(\.\d{3})+(,\d*)?")

# A comma beside a space or a quotation mark cannot be a decimal comma.
_SEPARATING_COMMA = re.compile(r',\s|\s,|",|,"')


class LineContents(NamedTuple):
    """What a line holds, when it is divided at every possible separator."""

    fields: list[str]
    # The number of fields that are not numbers.
    words: int
    # The number of fields that look like a GPS time or a strain.
    measurements: int


def without_trailing_comment(line: str) -> str:
    return _TRAILING_COMMENT.sub("", line)


def split_cells(line: str, separator: str | None, at_least: int) -> list[str]:
    """Divide a line into cells, without their quotation marks.

    A ``separator`` of None stands for white space. Empty cells at the end of the line
    are dropped, as long as ``at_least`` cells remain.
    """
    line = without_trailing_comment(line)
    if separator is None:
        cells = [cell.strip("\"'") for cell in line.split()]
    else:
        if '"' in line:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        else:
            cells = line.split(separator)
        cells = [cell.strip().strip("'") for cell in cells]

    while len(cells) > at_least and not cells[-1]:
        cells.pop()
    return cells


def cell_value(cell: str) -> float | None:
    """Return the number in a cell: NaN if it is missing, and None if it is a word."""
    if cell.lower() in _MISSING:
        return math.nan
    if cell.lower() in _INFINITE:
        return math.inf

    # A mark that appears more than once can only separate thousands.
    if cell.count(",") > 1 and _GROUPED_BY_COMMAS.fullmatch(cell):
        cell = cell.replace(",", "")
    elif cell.count(".") > 1 and _GROUPED_BY_POINTS.fullmatch(cell):
        cell = cell.replace(".", "")

    number = standard_number(cell.replace(",", "."))
    return None if number is None else float(number)


def _has_separating_commas(row: str) -> bool:
    """Say whether a row shows, by itself, that its commas are not decimal commas."""
    if "," not in row:
        return False
    spaced_fields = row.split()
    if len(spaced_fields) == 1 or _SEPARATING_COMMA.search(row):
        return True
    # A single number has one comma, the decimal one, or three, as in 1,126,259,446.
    return spaced_fields[0].count(",") in (2, 4)


def find_separator(row: str, header: str) -> str | None:
    """Find what separates a table's cells, from its first row and its header.

    None stands for white space. A comma that is not the separator is a decimal comma.
    """
    for separator in (";", "|"):
        if separator in row:
            return separator
    if _has_separating_commas(row):
        return ","

    # Cells may be empty or hold spaces, if the header is divided in the same way.
    header_is_padded = "\t\t" in header or ", " in header
    if not header_is_padded:
        for separator in ("\t", ","):
            if 0 < row.count(separator) == header.count(separator):
                return separator

    tabbed_cells = len(row.strip().split("\t"))
    only_tabs_divide = tabbed_cells > 1 and tabbed_cells == len(row.split())
    if only_tabs_divide and not row.startswith("\t"):
        return "\t"
    return None


def line_contents(line: str) -> LineContents:
    """Count the words and measurements in a line whose separator is not yet known."""
    pieces = _ANY_SEPARATORS.split(without_trailing_comment(line))
    fields = [piece for piece in pieces if piece]
    numbers = [field for field in fields if cell_value(field) is not None]
    measurements = [number for number in numbers if _MEASUREMENT.search(number)]
    return LineContents(
        fields, words=len(fields) - len(numbers), measurements=len(measurements)
    )


def is_row(line: str) -> bool:
    """Say whether a line is data, even damaged data, and not a title or a header."""
    fields, words, measurements = line_contents(line)
    if not fields:
        return False

    # pandas heads unnamed columns 0, 1, 2 and so on.
    column_indices = [str(index) for index in range(len(fields))]
    if len(fields) > 1 and fields == column_indices:
        return False

    first_value = cell_value(fields[0])
    starts_with_time = first_value is not None and MIN_GPS_S < first_value < math.inf
    has_one_damaged_cell = words == 1 and measurements >= 2
    return starts_with_time or words == 0 or has_one_damaged_cell


def _matching_columns(header: list[str], pattern: str) -> list[int]:
    return [
        column for column, name in enumerate(header) if re.search(pattern, name.lower())
    ]


def find_columns(
    header: list[str], patterns: Sequence[str], required: int
) -> list[int]:
    """Find the column whose name matches each pattern, in the patterns' order.

    The first ``required`` patterns must match exactly one column each, and no column
    may serve twice; otherwise the result is empty. If the first pattern matches
    nothing, it takes the first named column that no other pattern has to itself.
    """
    matches = [_matching_columns(header, pattern) for pattern in patterns]

    if matches and not matches[0]:
        taken = {columns[0] for columns in matches if len(columns) == 1}
        for column, name in enumerate(header):
            if name and column not in taken:
                matches[0] = [column]
                break

    if any(len(columns) != 1 for columns in matches[:required]):
        return []
    chosen = [columns[0] for columns in matches if columns]
    return chosen if len(set(chosen)) == len(chosen) else []
