"""The student copies, and the lessons under the real nbgrader.

nbval checks the lessons' own outputs.
"""

import ast
import json
import os
import re
import shutil
import sys
from pathlib import Path

import nbformat
import pytest

import cwbayes
from build_course import build_course
from cwbayes.course.copies import student_copy
from processes import environment, run
from support import ROOT

SOURCES = ROOT / "notebooks/tutorials"
LESSONS = sorted(path.name for path in SOURCES.glob("0*.ipynb"))


def cells_of(path):
    return nbformat.read(path, 4).cells


def role(cell, name):
    return cell.metadata.get("nbgrader", {}).get(name, False)


def notebook_of(source, **grading):
    metadata = {"nbgrader": {"solution": False} | grading} if grading else {}
    return {
        "metadata": {},
        "cells": [{"cell_type": "code", "source": source, "metadata": metadata}],
    }


@pytest.fixture(scope="module")
def copies(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    build_course(SOURCES, folder)
    return folder


@pytest.mark.parametrize("name", LESSONS)
def test_a_copy_gives_nothing_away(name, copies):
    nbformat.validate(nbformat.read(copies / name, 4))
    text = (copies / name).read_text(encoding="utf-8")
    assert not re.search(
        "SOLUTION|HIDDEN|model answer|hide-cell|source_hidden|output_type", text
    )
    trees = [
        ast.parse(cell.source)
        for cell in cells_of(copies / name)
        if cell.cell_type == "code"
    ]
    names = [
        node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Name)
    ]
    asked = set(re.findall(r'check\(\\"(\w+)', text))
    assert len(asked) >= 2
    # If the copy itself assigned an answer's name, a blank copy could pass.
    assigned = {node.id for node in names if isinstance(node.ctx, ast.Store)}
    assert not asked & assigned
    assert all(f"`{answer}`" in text for answer in asked)


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_says_first_what_it_teaches_and_how_long_it_takes(name):
    assert re.search(
        r"You will learn.*Time:\W+about \d+ minutes",
        cells_of(SOURCES / name)[0].source,
        re.DOTALL,
    )


def test_links_and_pictures_stay_within_the_copies(copies):
    pages = [
        cell.source
        for path in copies.glob("*.ipynb")
        for cell in cells_of(path)
        if cell.cell_type == "markdown"
    ]
    targets = set(re.findall(r"\]\((?!https://)([^)]+)\)", "\n".join(pages)))
    assert targets == {str(path.relative_to(copies)) for path in copies.rglob("*.*")}


def test_building_again_keeps_a_students_work(tmp_path):
    build_course(SOURCES, tmp_path)
    worked = tmp_path / LESSONS[0]
    work = worked.read_bytes().replace(b"raise NotImplementedError()", b"mine = 1")
    worked.write_bytes(work)
    with pytest.warns(cwbayes.CWBayesWarning, match="has been edited") as caught:
        build_course(SOURCES, tmp_path)
    assert (worked.read_bytes(), len(caught)) == (work, 1)


def test_hidden_tests_are_removed_and_an_open_region_is_refused():
    copy = student_copy(
        notebook_of(
            "a\n### BEGIN HIDDEN TESTS\nb\n### END HIDDEN TESTS\nc", grade=True
        ),
        "x",
    )
    assert copy["cells"][0]["source"] == ["a\n", "c"]
    for source in ("### BEGIN SOLUTION\nb", "b\n### END SOLUTION"):
        with pytest.raises(cwbayes.InputError, match="x, cell 1"):
            student_copy(notebook_of(source), "x")


def test_nbgrader_gives_the_solutions_full_marks_and_a_blank_copy_none(
    copies, tmp_path
):
    """Every lesson is released, and two are marked, without the O1 data.

    CWBAYES_ALL_LESSONS=1 marks them all, slowly.
    """
    api = pytest.importorskip("nbgrader.api")
    # nbgrader starts the kernel named python3, which must be this interpreter.
    kernel = tmp_path / "jupyter/kernels/python3"
    kernel.mkdir(parents=True)
    launch = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    (kernel / "kernel.json").write_text(
        json.dumps({"argv": launch, "language": "python", "display_name": "Python"})
    )
    # nbgrader runs `alembic` by name.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    env = environment(
        JUPYTER_PATH=tmp_path / "jupyter",
        JUPYTER_CONFIG_DIR=tmp_path / "jupyter",
        PATH=path,
    )

    def nbgrader(*words):
        run([sys.executable, "-m", "nbgrader", *words], cwd=tmp_path, env=env)

    shutil.copytree(
        SOURCES,
        tmp_path / "source/cw",
        ignore=shutil.ignore_patterns("my_search", ".*"),
    )
    nbgrader("generate_assignment", "cw")
    for name in LESSONS:
        ours = cells_of(copies / name)
        theirs = cells_of(tmp_path / "release/cw" / name)
        assert [cell.source for cell in ours] == [cell.source for cell in theirs]

    marked = ["01_antenna_patterns.ipynb", "08_real_data.ipynb"]
    if os.environ.get("CWBAYES_ALL_LESSONS"):
        marked = LESSONS
    for student in ("blank", "solver"):
        (tmp_path / "submitted" / student / "cw").mkdir(parents=True)
        for name in marked:
            notebook = nbformat.read(copies / name, 4)
            for cell, source in zip(
                notebook.cells, cells_of(SOURCES / name), strict=True
            ):
                if student == "solver" and role(cell, "solution"):
                    cell.source = source.source
            nbformat.write(notebook, tmp_path / "submitted" / student / "cw" / name)
        nbgrader("autograde", "cw", "--student", student, "--Execute.timeout=300")

    with api.Gradebook(f"sqlite:///{tmp_path / 'gradebook.db'}") as book:
        for name in marked:
            lesson = name.removesuffix(".ipynb")
            blank = book.find_submission_notebook(lesson, "cw", "blank")
            solver = book.find_submission_notebook(lesson, "cw", "solver")
            assert blank.score == 0 < solver.score == solver.max_score, name
    for path in (tmp_path / "autograded/solver/cw").glob("*.ipynb"):
        assert '"error"' not in path.read_text(encoding="utf-8")
    shown = (tmp_path / "autograded/blank/cw/08_real_data.ipynb").read_text(
        encoding="utf-8"
    )
    assert '"The O1 data are missing' in shown
    assert " is right." not in shown
