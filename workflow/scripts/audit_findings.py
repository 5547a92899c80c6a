"""What the audit compares, how close each pair must be, and how close it was."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np

from audit_trials import Trial
from cwbayes._arrays import Array


class Measure(Enum):
    """How a difference is measured. Each value is the largest difference allowed."""

    FRACTION = 0.005
    CORRELATION = 0.02
    STANDARD_ERRORS = 5.0

    def text(self, difference: float) -> str:
        """Write a difference of this kind, to two figures."""
        if self is Measure.FRACTION:
            return f"{100 * difference:.2g}%"
        if self is Measure.STANDARD_ERRORS:
            return f"{difference:.2g} standard errors"
        return f"{difference:.2g}"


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
    too_loud: int = 0  # further trials, which the page could not analyse

    @property
    def worst(self) -> float:
        """The size of the largest difference. It is NaN if any difference is."""
        return float(np.abs(self.differences).max(initial=0))

    @property
    def agrees(self) -> bool:
        """Whether every difference is within the tolerance."""
        return self.worst <= self.measure.value


def figure_finding(
    figure: str, trials: Sequence[Trial], by_page: Sequence[dict[str, float] | None]
) -> Finding:
    """Compare the library's numbers for a figure's trials with the page's."""
    subject, measure = FIGURES[figure]
    differences = {}
    for trial, page_numbers in zip(trials, by_page, strict=True):
        if page_numbers is None:
            continue
        for name, value in trial.numbers.items():
            difference = value - page_numbers[name]
            if measure is Measure.FRACTION:
                difference /= page_numbers[name]
            differences[f"{name} in {trial.name}"] = difference

    sizes = np.abs(list(differences.values()))
    too_loud = by_page.count(None)
    return Finding(
        subject,
        measure,
        trials=len(trials) - too_loud,
        differences=np.array(list(differences.values())),
        worst_case=list(differences)[sizes.argmax()] if differences else "",
        too_loud=too_loud,
    )
