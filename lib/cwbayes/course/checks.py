"""Telling students whether an answer is right, without showing them the right one.

A notebook holds only a fingerprint: a hash of the right answer, rounded on a logarithmic scale. The check hashes
every rounded value within the tolerance of the student's answer, and looks for the fingerprint among them. That stops
a glance from spoiling an exercise. It does not stop a program that tries every number.
"""

import hashlib
import math
import numbers

import numpy as np

_STEP = 2e-4  # of the scale on which answers are rounded, in the logarithm
# What a forgotten 2, square root, 2π, unit of angle or unit of time does to an answer.
_SLIPS = (2, 4, math.sqrt(2), 2 * math.pi, math.pi, 180 / math.pi, 60, 100, 1e3, 1e6)


class NotYet(AssertionError):
    """A wrong or missing answer. nbgrader gives no marks to a cell that raises."""

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback, which would tell a student nothing."""
        return [f"Not yet. {self}"]


def _rounded(value: float) -> int:
    return round(math.log(abs(value)) / _STEP)


def _hashed(name: str, negative: bool, rounded: int) -> str:
    return hashlib.sha256(f"{name} {negative} {rounded}".encode()).hexdigest()[:16]


def fingerprint(name: str, right_answer: float) -> str:
    """What `check` needs to recognise an answer, for the author of an exercise."""
    if not 0 < abs(right_answer) < math.inf:
        raise ValueError(
            f"{name} is {right_answer}. A check is relative, so ask for a finite number that is not zero."
        )
    return _hashed(name, bool(right_answer < 0), _rounded(right_answer))


def _matches(name: str, value: float, right: str, within: float) -> bool:
    if not 0 < abs(value) < math.inf:
        return False
    lowest, highest = (
        _rounded(value) - round(math.log(1 + error) / _STEP)
        for error in (within, -within)
    )
    return any(
        _hashed(name, value < 0, rounded) == right
        for rounded in range(lowest - 1, highest + 2)
    )


def _as_number(name: str, answer: object) -> float:
    if isinstance(answer, np.ndarray) and answer.size == 1:
        answer = answer.item()
    if isinstance(answer, bool) or not isinstance(answer, numbers.Real):
        raise NotYet(
            f"{name} should be one real number, but its type is {type(answer).__name__}."
        )
    return float(answer)


def check(name: str, answer: object, right: str, within: float = 0.01) -> None:
    """Say that ``answer`` is within this fraction of the number whose `fingerprint` is ``right``, or raise `NotYet`."""
    value = _as_number(name, answer)
    if _matches(name, value, right, within):
        print(f"{name} is right.")
        return
    if _matches(name, -value, right, within):
        advice = "Think again about its sign."
    elif _matches(name, value, right, min(5 * within, 0.5)):
        advice = f"It is close, but must be within {100 * within:g}%. Look for an approximation or early rounding."
    elif any(
        _matches(name, value * slip**power, right, within)
        for slip in _SLIPS
        for power in (1, -1)
    ):
        advice = "It may be out by a simple factor. Check the units, and every 2 and π."
    else:
        advice = "Read the question again, and try the hint."
    raise NotYet(f"{name} = {value:.4g} is not right. {advice}")
