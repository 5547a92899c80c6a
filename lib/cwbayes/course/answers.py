"""The sheet of a class's answers, read as spreadsheets save it and as students type it."""

import csv
import io
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from cwbayes.course.mystery import Kind
from cwbayes.errors import InputError, place, quoted, suggestion
from cwbayes.io.text import plain_characters, read_text, standard_number

COLUMNS = ("id", "name", "kind", "h0_95", "ln_bayes_factor")
# Headings are compared in lower case, without spaces or punctuation.
_HEADINGS = {re.sub("_", "", column): column for column in COLUMNS} | {
    "h95": "h0_95",
    "lnb": "ln_bayes_factor",
}
_KINDS = {
    Kind.NOISE: r"((pure|gaussian|only|just) )?noise( only)?",
    Kind.PULSAR: r"(pulsar|signal|pulsar signal)( in gaussian noise)?",
    Kind.LINE: r"(instrumental )?line( in (one detector|h1|l1))?",
    Kind.GLITCHY: r"glitchy( pulsar)?|(pulsar|signal) (in |with |and )?(glitchy( noise)?|glitches)",
}


@dataclass(frozen=True)
class Answer:
    """One row, as text: a cell that makes no sense costs its own marks, and does not stop the marking."""

    name: str = ""
    kind: str = ""
    h0_95: str = ""
    ln_bayes_factor: str = ""
    where: str = field(default="", compare=False)


def blank_sheet(ids: Iterable[str]) -> str:
    return "".join(
        f"{row}\n"
        for row in [",".join(COLUMNS), *(id_ + "," * (len(COLUMNS) - 1) for id_ in ids)]
    )


def _plain(text: str) -> str:
    """Lower case, with full-width and raised characters made ordinary, and without the ' that marks a cell as text."""
    return (
        plain_characters(unicodedata.normalize("NFKC", text))
        .strip()
        .strip("'")
        .strip()
        .lower()
    )


def read_kind(text: str) -> Kind | None:
    words = " ".join(re.findall(r"\w+", _plain(text))).removeprefix("a ")
    return next(
        (kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, words)), None
    )


def read_number(text: str) -> float | None:
    """1.2e-24, 1,2E-24, < 1.2 × 10^-24 and the like. No answer reaches 1000, so a comma is a decimal comma."""
    text = (
        re.sub(r"(?<!\d)\s+|\s+(?!\d)", "", _plain(text))
        .lstrip("<≤=~≈")
        .replace(",", ".")
    )
    text = re.sub(r"[x×*·]10(?:\^|\*\*|(?=-))[({]?([+-]?\d+)[)}]?$", r"e\1", text)
    text = re.sub(
        r"^\((.*)\)$|^([\d.]+)-$", lambda match: f"-{match[1] or match[2]}", text
    )  # accountants' minus signs
    standard = standard_number(text)
    return None if standard is None else float(standard)


def _column(heading: str) -> str | None:
    return _HEADINGS.get(re.sub(r"[\W_]", "", _plain(heading)))


def _find_header(lines: list[str], path: Path) -> tuple[int, str, list[str | None]]:
    """The header's index, its separator and the column that each heading names. Titles may stand above it."""
    for index, line in enumerate(lines):
        for separator in ",;\t|":
            columns = [
                _column(heading)
                for heading in next(csv.reader([line], delimiter=separator), [])
            ]
            if "id" not in columns or not set(columns) & set(COLUMNS[1:]):
                continue
            for column in COLUMNS:
                if columns.count(column) > 1 or (
                    column not in columns and column != "name"
                ):
                    raise InputError(
                        f"{place(path, index + 1)}: {columns.count(column)} columns are headed {column!r}. "
                        f"Give each of {', '.join(COLUMNS)} once."
                    )
            return index, separator, columns
    raise InputError(
        f"{path}: there is no header. Start with the row {','.join(COLUMNS)}, and save the sheet as CSV."
    )


def _rows(path: Path) -> Iterator[tuple[str, dict[str, str]]]:
    """Where each row below the header stands, and its cells by column."""
    lines = unicodedata.normalize("NFC", read_text(path)).split(
        "\n"
    )  # macOS may store an accent apart
    index, separator, columns = _find_header(lines, path)
    body = io.StringIO(
        "\n".join(re.sub(r'(?<=") +$', "", line) for line in lines[index + 1 :])
    )
    reader, line = (
        csv.reader(body, delimiter=separator, skipinitialspace=True),
        index + 2,
    )
    try:
        for cells in reader:
            where, line = place(path, line), index + 2 + reader.line_num
            if any(cell.strip() for cell in cells[len(columns) :]):
                raise InputError(
                    f"{where}: {len(cells)} cells under {len(columns)} headings. "
                    f"Put quotes round any name or number that holds {separator!r}."
                )
            if any(
                "\n" in cell and cell.count(separator) >= 3 for cell in cells
            ):  # it has swallowed other cells
                raise InputError(
                    f"{where}: a quotation mark is never closed. Close it or remove it."
                )
            if [
                _column(cell) for cell in cells
            ] != columns:  # the header again, where sheets were joined
                yield (
                    where,
                    {
                        column: cell.strip()
                        for column, cell in zip(columns, cells, strict=False)
                        if column
                    },
                )
    except csv.Error as error:
        raise InputError(
            f"{place(path, line)}: this is not CSV ({error}). Check its quotation marks."
        ) from None


def read_answers(path: Path, ids: Collection[str]) -> dict[str, Answer]:
    """The answers by id. Columns and rows may come in any order, and other columns are ignored."""
    answers: dict[str, Answer] = {}
    for where, cells in _rows(path):
        id_ = _plain(cells.pop("id", ""))
        if not any(cells.values()) and (not id_ or id_.startswith("#")):
            continue
        if id_ not in ids:
            raise InputError(
                f"{where}: the key has no id {quoted(id_)}. Correct the row. {suggestion(id_, ids)}"
            )
        answer, earlier = Answer(**cells, where=where), answers.get(id_, Answer())
        if Answer() not in (answer, earlier) and answer != earlier:
            raise InputError(
                f"{where}: {id_} has other answers at {earlier.where}. Keep one of the rows."
            )
        answers[id_] = earlier if answer == Answer() else answer
    return answers
