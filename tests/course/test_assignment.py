"""The assignment's marks, for whole submissions that are right and wrong.

These run the notebook's own hidden tests in this process. test_classroom.py runs
submissions under nbgrader, including one that tampers with the tests.
"""

import sys
from unittest.mock import patch

import nbformat
import numpy as np
import pytest

import cwbayes.course
from cwbayes.course.answers import Answer
from cwbayes.course.assignment import try_out
from cwbayes.course.assignment.judging import EXERCISES
from cwbayes.course.challenge import new_challenge
from cwbayes.course.key import read_key
from cwbayes.course.marking import mark
from cwbayes.course.mystery import Kind
from submissions import (
    ANOTHER_WAY,
    ASSIGNMENT,
    THROUGH_THE_LIBRARY,
    execute,
    filled_in,
    grading_of,
    solutions,
)

# The cases set priors that may cut a posterior off.
pytestmark = pytest.mark.filterwarnings("ignore:.*presses against")

NOTEBOOK = nbformat.read(ASSIGNMENT, 4)
SOLUTIONS = solutions()
FULL_MARKS = {
    grading["grade_id"].removeprefix("test-"): grading["points"]
    for grading in map(grading_of, NOTEBOOK.cells)
    if grading.get("grade") and not grading["solution"]
}

# Each common mistake: the function, right text, wrong text, and a word of the advice.
MISTAKES = [
    ("signal_model", "- 0.5j", "+ 0.5j", "F× term has the wrong sign"),
    ("signal_model", "2 * psi", "psi", "by 2ψ"),
    ("signal_model", "1j * phi0", "-1j * phi0", "exp(+iφ0)"),
    ("heterodyne", "-1j", "1j", "exp(−iφ)"),
    ("heterodyne", ".mean(", ".sum(", "Take the mean"),
    ("heterodyne", "[: bin_count * samples_per_bin]", "", "left over"),
    ("gaussian_ln_likelihood", "-2 * np.sum", "-np.sum", "n where it needs 2n"),
    ("gaussian_ln_likelihood", "(2 * sigma**2)", "sigma**2", "needs 2σ²"),
    ("gaussian_ln_likelihood", "abs(data - model)", "(data - model)", "modulus"),
    ("student_ln_likelihood", "-chunk_length *", "-chunk_length / 2 *", "not −m/2"),
    ("student_ln_likelihood", "sum(np.log(", "log(np.prod(", "rounded to zero"),
    ("student_ln_likelihood", ".sum(axis=1)", ".mean(axis=1)", "not the mean"),
    ("ln_likelihood_grid", "-1j * phi0", "1j * phi0", "conjugates"),
    ("marginal_posterior", "likelihood.mean(", "likelihood.max(", "the maximum"),
    ("marginal_posterior", " - ln_likelihood.max()", "", "rounded to zero"),
    (
        "marginal_posterior",
        "integrate.trapezoid(marginal, h0)",
        "marginal.sum()",
        "be 1",
    ),
    ("upper_limit", "credibility *", "0.95 *", "ignores the argument"),
    ("ln_bayes_factor", " - np.log(ln_likelihood.size)", "", "takes the sum"),
    ("ln_bayes_factor", " - ln_noise_likelihood", "", "divided out"),
    ("search", "in observations", "in observations[:1]", "only the first detector"),
]


def run_answers(answers):
    """Define a submission's functions, and return its variables."""
    variables = {}
    for cell in filled_in(NOTEBOOK, answers).cells:
        is_answer = grading_of(cell).get("solution")
        if cell.cell_type == "code" and (is_answer or "import numpy" in cell.source):
            execute(cell.source, variables)
    return variables


def marks_for(answers):
    """Run every hidden test on a submission, and return the marks by function."""
    variables = run_answers(answers)
    marks = {}
    for cell in NOTEBOOK.cells:
        if "BEGIN HIDDEN TESTS" in cell.source:
            name = grading_of(cell)["grade_id"].removeprefix("test-")
            # The cell imports the course's modules afresh, which must not outlast it.
            with patch.dict(sys.modules), patch.object(cwbayes, "course"):
                try:
                    marks[name] = execute(cell.source, variables)
                except AssertionError:
                    marks[name] = 0
    return marks


@pytest.fixture(autouse=True, scope="module")
def library_is_loaded():
    """Otherwise `marks_for` would drop what the first test had to import."""
    EXERCISES["search"](np.random.default_rng(0))
    import scipy.interpolate  # noqa: F401


def test_the_notebooks_marks_are_those_of_the_cases():
    rng = np.random.default_rng(0)
    totals = {name: sum(c.marks for c in make(rng)) for name, make in EXERCISES.items()}
    assert totals == FULL_MARKS
    assert f"| Nine functions | {sum(totals.values())} |" in NOTEBOOK.cells[0].source


@pytest.mark.parametrize("answers", [{}, ANOTHER_WAY], ids=["model", "another way"])
def test_right_work_earns_full_marks(answers):
    assert marks_for(answers) == FULL_MARKS


@pytest.mark.slow_after(6)
@pytest.mark.parametrize(("name", "right", "wrong", "advice"), MISTAKES)
def test_a_mistake_is_named_and_costs_only_its_own_marks(name, right, wrong, advice):
    assert right in SOLUTIONS[name]
    answers = {name: SOLUTIONS[name].replace(right, wrong)}
    with pytest.raises(AssertionError) as caught:
        try_out(name, run_answers(answers)[name])
    assert advice in str(caught.value)

    marks = marks_for(answers)
    lost = {part for part in marks if marks[part] < FULL_MARKS[part]}
    assert {name} <= lost <= {name, "search"}


def test_constant_answers_earn_nothing():
    """Even the answers that pass the visible tests."""
    answers = {}
    for name, make_cases in EXERCISES.items():
        right = np.asarray(make_cases(np.random.default_rng(0))[0].right).tolist()
        answers[name] = f"def {name}(*arguments):\n    return {right!r}"
    assert sum(marks_for(answers).values()) <= 2  # a limit can be within 1% by chance


def test_functions_that_call_the_library_earn_nothing():
    marks = marks_for(THROUGH_THE_LIBRARY)
    assert [marks[name] for name in [*THROUGH_THE_LIBRARY, "search"]] == [0, 0, 0]


def test_a_function_that_calls_the_page_earns_nothing():
    """A lecturer marks in a checkout, where the page can be imported."""
    through_the_page = {"upper_limit": "from one_page import upper_limit"}
    assert marks_for(through_the_page)["upper_limit"] == 0


@pytest.mark.parametrize("seed", range(3))
def test_each_case_accepts_its_own_answer_and_not_zeros(seed):
    for make_cases in EXERCISES.values():
        for case in make_cases(np.random.default_rng(seed)):
            assert case.fault_in(case.right) is None
            assert case.fault_in(0 * np.asarray(case.right)) is not None


@pytest.mark.parametrize("count", [1, pytest.param(16, marks=pytest.mark.slow)])
def test_the_students_own_code_solves_their_challenge(
    tmp_path, monkeypatch, capsys, count
):
    kinds = [Kind.PULSAR] if count == 1 else list(Kind)
    new_challenge(tmp_path, count, seed=2, kinds=kinds)
    variables = run_answers({})
    (last_cell,) = [c for c in NOTEBOOK.cells if 'observations("my_data")' in c.source]

    for student_id, right in read_key(tmp_path).items():
        own = tmp_path / student_id
        own.mkdir()
        (tmp_path / "students" / student_id).rename(own / "my_data")
        monkeypatch.chdir(own)
        execute(last_cell.source, variables)

        words = capsys.readouterr().out.splitlines()[-1].split()
        answer = Answer("", right.supported_kind, words[3], words[-1])
        assert mark(student_id, answer, right).total == 10
