"""What the audit compares, how close each pair must be, and how close it was."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np

from audit_trials import Trial, by_page
from cwbayes._arrays import Array


class Measure(Enum):
    """How a difference is measured. Each value is the largest difference allowed."""

    FRACTION = 0.005
    CORRELATION = 0.02
    STANDARD_ERRORS = 5.0

    def difference(self, value: float, reference: float) -> float:
        """Measure how far a number lies above another."""
        return value / reference - 1 if self is Measure.FRACTION else value - reference

    def text(self, difference: float) -> str:
        """Write a difference of this kind, to two figures."""
        if self is Measure.FRACTION:
            return f"{100 * difference:.2g}%"
        if self is Measure.STANDARD_ERRORS:
            return f"{difference:.2g} standard errors"
        return f"{difference:.2g}"


# The finer grid is only a little finer, so its error may be this many times the change.
_MOST_ERROR_PER_MOVEMENT = 10

# What the audit compares for each figure. Fig. 3 shows only noise, and has no analysis.
FIGURES = {
    "fig1": ("Fig. 1: the 95% limit", Measure.FRACTION),
    "fig2": ("Fig. 2: single and joint limits", Measure.FRACTION),
    "fig4": ("Fig. 4: the three 66% limits", Measure.FRACTION),
    "fig5": ("Fig. 5: the correlations", Measure.CORRELATION),
    "fig6": ("Fig. 6: the correlations", Measure.CORRELATION),
}


@dataclass(frozen=True)
class Finding:
    """The differences that one part of the audit found."""

    subject: str
    measure: Measure
    trials: int
    differences: Array
    worst_case: str = ""  # which trial and number differed most
    unresolved: int = 0  # further trials, for which the page's grid was too coarse

    @property
    def worst(self) -> float:
        """The size of the largest difference. It is NaN if any difference is."""
        return float(np.abs(self.differences).max(initial=0))

    @property
    def agrees(self) -> bool:
        """Whether every difference is within the tolerance."""
        return self.worst <= self.measure.value


def _largest_difference(
    first: dict[str, float], second: dict[str, float], measure: Measure
) -> float:
    """Compare each number in ``first`` with its namesake in ``second``."""
    differences = [measure.difference(first[name], second[name]) for name in first]
    return float(np.abs(differences).max())


def page_answer(trial: Trial) -> dict[str, float] | None:
    """Return the page's numbers for a trial, or None if its grid cannot resolve it.

    The page's grid is too coarse for a loud signal, and for data in which one short
    chunk outweighs all the rest. So before we blame the library for a difference, we
    ask the page again with a finer grid. The trial is unresolved only if the page's own
    answer moves, and by enough to account for the difference.
    """
    _, measure = FIGURES[trial.figure]
    usual = by_page(trial)
    if not usual or _largest_difference(trial.numbers, usual, measure) <= measure.value:
        return usual

    finer = by_page(trial, extra_cells=8)
    assert finer is not None  # the signal is no louder than before
    movement = _largest_difference(usual, finer, measure)
    difference = _largest_difference(trial.numbers, finer, measure)
    has_moved = movement > measure.value / 2
    is_accounted_for = difference <= _MOST_ERROR_PER_MOVEMENT * movement
    return None if has_moved and is_accounted_for else finer


def figure_finding(
    figure: str, trials: Sequence[Trial], answers: Sequence[dict[str, float] | None]
) -> Finding:
    """Compare the library's numbers for a figure's trials with the page's."""
    subject, measure = FIGURES[figure]
    differences = {}
    for trial, page_numbers in zip(trials, answers, strict=True):
        if page_numbers is None:
            continue
        for name, value in trial.numbers.items():
            difference = measure.difference(value, page_numbers[name])
            differences[f"{name} in {trial.name}"] = difference

    sizes = np.abs(list(differences.values()))
    unresolved = answers.count(None)
    return Finding(
        subject,
        measure,
        trials=len(trials) - unresolved,
        differences=np.array(list(differences.values())),
        worst_case=list(differences)[sizes.argmax()] if differences else "",
        unresolved=unresolved,
    )
