"""A class's marks: those for code, those for answers in words, and the totals."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from cwbayes._atomic import write_files
from cwbayes._progress import with_progress
from cwbayes.course.answers import read_number
from cwbayes.course.classroom.folder import ASSIGNMENT, ClassFolder
from cwbayes.course.copies import Notebook, read_notebook
from cwbayes.course.sheets import as_text_cell, encode_sheet
from cwbayes.errors import InputError, quoted, warn
from cwbayes.io.text import read_text

WRITTEN_FILE = "written_answers.csv"
MARKS_FILE = "marks.csv"

_WRITTEN_COLUMNS = (
    "student",
    "notebook",
    "question",
    "answer",
    "rubric",
    "out_of",
    "mark",
    "comment",
)
_MARKS_COLUMNS = ("student", "mark", "out_of", "code", "words", "note")


class _Question(NamedTuple):
    """One student's answer in words. These are the sheet's first three columns."""

    student: str
    notebook: str
    question: str


def _written_cells(notebook: Notebook) -> dict[str, str]:
    """Return the text of each cell that is marked by hand, under its question's id."""
    cells = {}
    for cell in notebook["cells"]:
        grading = cell["metadata"].get("nbgrader", {})
        if grading.get("grade") and grading.get("solution"):
            cells[grading["grade_id"]] = "".join(cell["source"])
    return cells


def _is_marked(folder: ClassFolder, student: str) -> bool:
    return any(folder.work("autograded", student).glob("*.ipynb"))


def _written_answers(folder: ClassFolder) -> Iterator[tuple[_Question, str, str]]:
    """Yield each question in the marked notebooks, with its answer and its rubric."""
    sources = folder.notebooks()
    for student in folder.students():
        for path in sorted(folder.work("autograded", student).glob("*.ipynb")):
            answers = _written_cells(read_notebook(path))
            for name, rubric in _written_cells(sources[path.stem]).items():
                yield _Question(student, path.stem, name), answers.get(name, ""), rubric


def _grade(book: Any, question: _Question) -> Any:
    return book.find_grade(
        question.question, question.notebook, ASSIGNMENT, question.student
    )


def _comment(book: Any, question: _Question) -> Any:
    return book.find_comment(
        question.question, question.notebook, ASSIGNMENT, question.student
    )


def _sheet_rows(path: Path) -> list[dict[str, str]]:
    """Read the lecturer's sheet, however a spreadsheet has saved it."""
    text = read_text(path)
    header = text.partition("\n")[0]
    separator = max(",;\t", key=header.count)
    reader = csv.DictReader(io.StringIO(text), delimiter=separator, restval="")
    if not set(_WRITTEN_COLUMNS) <= set(reader.fieldnames or ()):
        raise InputError(
            f"{path}: the header has changed. Restore it: {','.join(_WRITTEN_COLUMNS)}."
        )
    return list(reader)


def _record_written_marks(folder: ClassFolder) -> None:
    """Copy the sheet's marks and comments into the gradebook, or list its faults."""
    path = folder.root / WRITTEN_FILE
    if not path.exists():
        return

    questions = {question for question, _, _ in _written_answers(folder)}
    faults = []
    with folder.gradebook() as book:
        for number, row in enumerate(_sheet_rows(path), start=2):
            names = (row[column].removeprefix("'") for column in _Question._fields)
            question = _Question(*names)
            if question not in questions:  # that student's work is to be marked again
                continue

            grade = _grade(book, question)
            mark = read_number(row["mark"])
            if mark is not None and 0 <= mark <= grade.max_score:
                grade.manual_score = mark
                grade.needs_manual_grade = False
            elif row["mark"].strip():
                faults.append(
                    f"row {number} has the mark {quoted(row['mark'])}, "
                    f"which is not from 0 to {grade.max_score:g}"
                )
            if row["comment"].strip():
                comment = row["comment"].removeprefix("'")
                _comment(book, question).manual_comment = comment
        if faults:
            raise InputError(f"{path}: {'; '.join(faults)}. Correct the sheet.")
        book.db.commit()


def _write_sheet_of_answers(folder: ClassFolder) -> None:
    """Write every answer in words beside its rubric, with any mark that it has."""
    rows = []
    with folder.gradebook() as book:
        for question, answer, rubric in _written_answers(folder):
            grade = _grade(book, question)
            comment = _comment(book, question).manual_comment or ""
            mark = "" if grade.needs_manual_grade else grade.score
            texts = map(as_text_cell, (*question, answer, rubric))
            rows.append([*texts, grade.max_score, mark, as_text_cell(comment)])
    write_files({folder.root / WRITTEN_FILE: encode_sheet(_WRITTEN_COLUMNS, rows)})


def _forget_written_marks(folder: ClassFolder, student: str) -> None:
    """Clear the marks and comments that belonged to a student's earlier upload."""
    with folder.gradebook() as book:
        for question, _, _ in _written_answers(folder):
            if question.student == student:
                grade = _grade(book, question)
                grade.manual_score = None
                grade.needs_manual_grade = grade.auto_score is None
                _comment(book, question).manual_comment = None
        book.db.commit()


def mark_code(folder: ClassFolder) -> None:
    """Run and mark the work that is new, and write the sheet of answers in words."""
    if not folder.students():
        raise InputError(
            f"{folder.root}: there is no work. Run `cwbayes assignment collect`."
        )
    _record_written_marks(folder)  # so that the new sheet keeps them

    waiting = [name for name in folder.students() if not _is_marked(folder, name)]
    for student in with_progress(waiting, "students"):
        if failure := folder.nbgrader("autograde", f"--student={student}", "--force"):
            warn(f"The work of {student} could not be marked. {failure}")
        _forget_written_marks(folder, student)
    _write_sheet_of_answers(folder)


def _marks_row(book: Any, folder: ClassFolder, student: str) -> list[Any]:
    """Return a student's row of the sheet of marks."""
    name = as_text_cell(student)
    out_of = book.find_assignment(ASSIGNMENT).max_score
    if not _is_marked(folder, student):
        return [name, "", out_of, "", "", "not marked"]

    work = book.find_submission(ASSIGNMENT, student)
    note = "answers in words are not all marked" if work.needs_manual_grade else ""
    return [name, work.score, out_of, work.code_score, work.written_score, note]


def report(folder: ClassFolder) -> list[list[Any]]:
    """Write the feedback and the sheet of marks, and return the sheet's rows."""
    if not any(_is_marked(folder, student) for student in folder.students()):
        raise InputError(
            f"{folder.root}: nothing is marked yet. Run `cwbayes assignment mark`."
        )
    _record_written_marks(folder)

    with folder.gradebook() as book:
        rows = [_marks_row(book, folder, student) for student in folder.students()]
    write_files({folder.root / MARKS_FILE: encode_sheet(_MARKS_COLUMNS, rows)})

    if failure := folder.nbgrader("generate_feedback", "--force"):
        warn(f"Some feedback could not be written. {failure}")
    return rows
