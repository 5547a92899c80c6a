"""Reading a class's answers, as spreadsheets save them and as students type them."""

import csv
import io
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from cwbayes.course.mystery import Kind
from cwbayes.errors import InputError, place, quoted, suggestion
from cwbayes.io.text import plain_characters, read_text, standard_number

COLUMNS = ("id", "name", "kind", "h0_95", "ln_bayes_factor")
_OPTIONAL_COLUMN = "name"
_SEPARATORS = ",;\t|"

# Headings are compared in lower case, without spaces or punctuation.
_COLUMN_BY_HEADING = {
    **{column.replace("_", ""): column for column in COLUMNS},
    "h95": "h0_95",
    "lnb": "ln_bayes_factor",
}

# The wordings that are accepted for each kind of data set.
_KIND_PATTERNS = {
    Kind.NOISE: r"((pure|gaussian|only|just) )?noise( only)?",
    Kind.PULSAR: r"(pulsar|signal|pulsar signal)( in gaussian noise)?",
    Kind.LINE: r"(instrumental )?line( in (one detector|h1|l1))?",
    Kind.GLITCHY: (
        r"glitchy( pulsar)?"
        r"|(pulsar|signal) (in |with |and )?(glitchy( noise)?|glitches)"
    ),
}

# Any space but one between two digits, where it would separate two numbers.
_HARMLESS_SPACE = r"(?<!\d)\s+|\s+(?!\d)"

# An ending such as ×10^-24, x10-24 or *10**(-24). The group is the exponent.
_POWER_OF_TEN = r"[x×*·]10(?:\^|\*\*|(?=-))[({]?([+-]?\d+)[)}]?$"

# Accountants write -5.5 as (5.5) or as 5.5-. One of the two groups is the magnitude.
_ACCOUNTANTS_NEGATIVE = r"^\((.*)\)$|^([\d.]+)-$"

_SPACES_AFTER_LAST_QUOTE = r'(?<=") +$'

# A cell with a line break and this many separators has swallowed other cells.
_SEPARATORS_IN_RUNAWAY_CELL = 3


@dataclass(frozen=True)
class Answer:
    """One student's row of the sheet.

    The cells are kept as text, so that one which makes no sense costs only its own
    marks, and does not stop the marking. ``where`` is the file and line, for messages.
    """

    name: str = ""
    kind: str = ""
    h0_95: str = ""
    ln_bayes_factor: str = ""
    where: str = field(default="", compare=False)


class _Header(NamedTuple):
    """A sheet's row of headings. ``columns`` has None for an unknown heading."""

    line_number: int
    separator: str
    columns: list[str | None]


class _Row(NamedTuple):
    """A row below the header: its file and line, and its cells by column."""

    where: str
    cells: dict[str, str]


def blank_sheet(ids: Iterable[str]) -> str:
    """Return CSV text with the header, and a row for each id with no answers in it."""
    empty_cells = "," * (len(COLUMNS) - 1)
    rows = [",".join(COLUMNS)]
    rows += [student_id + empty_cells for student_id in ids]
    return "\n".join(rows) + "\n"


def _normalised(text: str) -> str:
    """Return a cell in lower case, with full-width and raised characters made plain."""
    text = plain_characters(unicodedata.normalize("NFKC", text))
    # A spreadsheet marks a cell as text with an apostrophe.
    return text.strip().strip("'").strip().lower()


def read_kind(text: str) -> Kind | None:
    """Return the kind of data set that a student's words name, or None."""
    words = re.findall(r"\w+", _normalised(text))
    phrase = " ".join(words).removeprefix("a ")
    for kind, pattern in _KIND_PATTERNS.items():
        if re.fullmatch(pattern, phrase):
            return kind
    return None


def read_number(text: str) -> float | None:
    """Read a number such as 1.2e-24, 1,2E-24 or < 1.2 × 10^-24, or return None."""
    text = re.sub(_HARMLESS_SPACE, "", _normalised(text))
    text = text.lstrip("<≤=~≈")
    # No answer reaches 1000, so a comma is a decimal comma.
    text = text.replace(",", ".")
    text = re.sub(_POWER_OF_TEN, r"e\1", text)
    text = re.sub(_ACCOUNTANTS_NEGATIVE, lambda match: f"-{match[1] or match[2]}", text)

    standard = standard_number(text)
    return None if standard is None else float(standard)


def _columns_named_by(headings: Iterable[str]) -> list[str | None]:
    """Return the column that each heading names, or None where it names none."""
    stripped = [re.sub(r"[\W_]", "", _normalised(heading)) for heading in headings]
    return [_COLUMN_BY_HEADING.get(heading) for heading in stripped]


def _check_header(header: _Header, path: Path) -> None:
    """Refuse a header that repeats a column, or lacks one that is needed."""
    for column in COLUMNS:
        count = header.columns.count(column)
        is_missing = count == 0 and column != _OPTIONAL_COLUMN
        if count > 1 or is_missing:
            raise InputError(
                f"{place(path, header.line_number)}: {count} columns are headed "
                f"{column!r}. Give each of {', '.join(COLUMNS)} once."
            )


def _find_header(lines: list[str], path: Path) -> _Header:
    """Find the first line that names the id and another column. Titles may be above."""
    for line_number, line in enumerate(lines, start=1):
        for separator in _SEPARATORS:
            headings = next(csv.reader([line], delimiter=separator), [])
            columns = _columns_named_by(headings)
            names_another = any(column not in ("id", None) for column in columns)
            if "id" in columns and names_another:
                header = _Header(line_number, separator, columns)
                _check_header(header, path)
                return header

    raise InputError(
        f"{path}: there is no header. "
        f"Start with the row {','.join(COLUMNS)}, and save the sheet as CSV."
    )


def _check_cells(cells: list[str], header: _Header, where: str) -> None:
    """Refuse a row whose cells cannot be matched to the headings with certainty."""
    surplus_cells = cells[len(header.columns) :]
    if any(cell.strip() for cell in surplus_cells):
        raise InputError(
            f"{where}: {len(cells)} cells under {len(header.columns)} headings. "
            f"Put quotes round any name or number that holds {header.separator!r}."
        )

    for cell in cells:
        if "\n" in cell and cell.count(header.separator) >= _SEPARATORS_IN_RUNAWAY_CELL:
            raise InputError(
                f"{where}: a quotation mark is never closed. Close it or remove it."
            )


def _rows(path: Path) -> Iterator[_Row]:
    """Yield each row below the header, with only the cells of known columns."""
    # macOS may store an accent apart from its letter.
    lines = unicodedata.normalize("NFC", read_text(path)).split("\n")
    header = _find_header(lines, path)

    body = "\n".join(
        re.sub(_SPACES_AFTER_LAST_QUOTE, "", line)
        for line in lines[header.line_number :]
    )
    reader = csv.reader(
        io.StringIO(body), delimiter=header.separator, skipinitialspace=True
    )

    # A quoted cell may span lines. Messages give the line on which its row starts.
    next_row_line = header.line_number + 1
    try:
        for cells in reader:
            where = place(path, next_row_line)
            next_row_line = header.line_number + reader.line_num + 1
            _check_cells(cells, header, where)

            # Where two sheets were joined, the header appears again.
            if _columns_named_by(cells) == header.columns:
                continue

            pairs = zip(header.columns, cells, strict=False)
            by_column = {column: cell.strip() for column, cell in pairs if column}
            yield _Row(where, by_column)
    except csv.Error as error:
        raise InputError(
            f"{place(path, next_row_line)}: this is not CSV ({error}). "
            "Check its quotation marks."
        ) from None


def read_answers(path: Path, ids: Collection[str]) -> dict[str, Answer]:
    """Read a sheet of answers, and return them by student id.

    Columns and rows may come in any order, and unknown columns are ignored. An id may
    have several rows, as long as those that are filled in agree.
    """
    blank = Answer()
    answers: dict[str, Answer] = {}
    for where, cells in _rows(path):
        student_id = _normalised(cells.pop("id", ""))
        names_no_student = not student_id or student_id.startswith("#")
        if names_no_student and not any(cells.values()):
            continue
        if student_id not in ids:
            raise InputError(
                f"{where}: the key has no id {quoted(student_id)}. Correct the row. "
                f"{suggestion(student_id, ids)}"
            )

        answer = Answer(**cells, where=where)
        earlier = answers.setdefault(student_id, blank)
        if answer == blank:
            continue
        if earlier not in (blank, answer):
            raise InputError(
                f"{where}: {student_id} has other answers at {earlier.where}. "
                "Keep one of the rows."
            )
        answers[student_id] = answer
    return answers
