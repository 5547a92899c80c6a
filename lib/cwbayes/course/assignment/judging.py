"""Running a student's function on its cases, for advice or for marks."""

import contextlib
import copy
import io
import sys
import warnings
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any

import numpy as np

from cwbayes.course.assignment import data_exercises, posterior_exercises
from cwbayes.course.assignment.case import Case
from cwbayes.course.checks import NotYet

# What makes the cases for each of the assignment's functions, by the function's name.
EXERCISES = {
    "signal_model": data_exercises.signal_cases,
    "heterodyne": data_exercises.heterodyne_cases,
    "gaussian_ln_likelihood": data_exercises.gaussian_cases,
    "student_ln_likelihood": data_exercises.student_cases,
    "ln_likelihood_grid": data_exercises.grid_cases,
    "marginal_posterior": posterior_exercises.marginal_cases,
    "upper_limit": posterior_exercises.limit_cases,
    "ln_bayes_factor": posterior_exercises.bayes_factor_cases,
    "search": posterior_exercises.search_cases,
}

_PRACTICE_SEED = 0


@contextlib.contextmanager
def _library_calls() -> Iterator[set[str]]:
    """Collect the name of each of our modules that runs inside the block."""
    modules: set[str] = set()

    def note_call(frame: FrameType, event: str, _: object) -> None:
        module = str(frame.f_globals.get("__name__"))
        # In a checkout, lib/one_page.py can be imported too.
        is_ours = module.startswith("cwbayes.") or module == "one_page"
        if event == "call" and is_ours and module != __name__:
            modules.add(module)

    earlier = sys.getprofile()
    sys.setprofile(note_call)
    try:
        yield modules
    finally:
        sys.setprofile(earlier)


def _fault(function: Callable[..., Any], case: Case) -> str | None:
    """Run a function on a case, and say what is wrong. None means that it passed."""
    arguments = copy.deepcopy(case.arguments)
    try:
        with _library_calls() as modules:
            result = function(*arguments)
    except NotImplementedError:
        return "It, or a function that it calls, has not been written yet."
    except Exception as error:
        return f"It raised {type(error).__name__}: {error}."

    if modules:
        return "It calls cwbayes. Write it yourself, with NumPy and SciPy."
    return case.fault_in(result)


def _judge(
    name: str, function: Callable[..., Any], seed: int | None
) -> list[tuple[Case, str | None]]:
    """Return each case for a function, with the function's fault in that case."""
    # nbgrader gives nothing for a cell that writes to stderr, as a warning does.
    with (
        warnings.catch_warnings(action="ignore"),
        contextlib.redirect_stderr(io.StringIO()),
    ):
        cases = EXERCISES[name](np.random.default_rng(seed))
        return [(case, _fault(function, case)) for case in cases]


def try_out(name: str, function: Callable[..., Any]) -> None:
    """Test a function on fixed inputs, and raise with advice at its first fault.

    Parameters
    ----------
    name : str
        The name that the assignment gives the function.
    function : callable
        The student's function.

    Examples
    --------
    >>> from cwbayes.course.assignment import try_out
    >>> try:
    ...     try_out("upper_limit", lambda h0, density, credibility: None)
    ... except AssertionError as error:
    ...     print(str(error).split(". ")[:2])
    ['upper_limit is not right at 95%', 'It returned nothing']
    """
    for case, fault in _judge(name, function, _PRACTICE_SEED):
        if fault:
            raise NotYet(f"{name} is not right {case.title}. {fault}")
        print(f"{name} is right {case.title}.")


def score(name: str, function: Callable[..., Any]) -> int:
    """Test a function on fresh random inputs, and return the marks that it earns.

    nbgrader takes the value of a test cell as partial credit. A function that earns
    nothing raises an error, which also gives no marks.

    Parameters
    ----------
    name : str
        The name that the assignment gives the function.
    function : callable
        The student's function.

    Returns
    -------
    int
        The marks, which are more than zero.

    Examples
    --------
    >>> from cwbayes.course.assignment import score
    >>> try:
    ...     score("upper_limit", lambda h0, density, credibility: "high")
    ... except AssertionError:
    ...     pass
    0 of 2: not right at 95%. It should return numbers, but returned a str.
    0 of 1: not right at any credibility. It should return numbers, but returned a str.
    """
    marks = 0
    for case, fault in _judge(name, function, seed=None):
        if fault:
            print(f"0 of {case.marks}: not right {case.title}. {fault}")
        else:
            print(f"{case.marks} of {case.marks}: right {case.title}.")
            marks += case.marks
    if marks == 0:
        raise NotYet(f"{name} earns no marks.")
    return marks
