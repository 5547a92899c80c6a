"""Claims, and the statistical criteria that decide them.

Every criterion allows for any seed: a true claim fails by chance with a probability of 0.05% (3.5σ), so a whole
table of about thirty does once in seventy reruns at most.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

SIGMAS = 3.5
FALSE_ALARM = math.erfc(SIGMAS / math.sqrt(2))
AGREES, DISAGREES = "agrees", "disagrees"
Estimate = tuple[float, float]  # a value and its Monte Carlo uncertainty


@dataclass(frozen=True)
class Claim:
    id: str
    statement: str
    paper: float | None  # None where the paper gives no number
    ours: float
    uncertainty: float
    criterion: str
    verdict: str


def mean(draws: ArrayLike) -> Estimate:
    """The mean and its standard error."""
    draws = np.asarray(draws, dtype=float)
    return float(draws.mean()), float(draws.std(ddof=1) / math.sqrt(len(draws)))


def judged(id: str, statement: str, paper: float | None, ours: Estimate, criterion: str, holds: object) -> Claim:
    return Claim(id, statement, paper, float(ours[0]), float(ours[1]), criterion, AGREES if holds else DISAGREES)


def same_mean(id: str, statement: str, paper: float, ours: Estimate, allowance: float, why: str) -> Claim:
    """For a number that the paper got from an ensemble too, which is taken to be as uncertain as ours."""
    criterion = f"|ours − paper| ≤ {allowance:g} ({why}) + {SIGMAS}√2 σ"
    holds = abs(ours[0] - paper) <= allowance + SIGMAS * math.sqrt(2) * ours[1]
    return judged(id, statement, paper, ours, criterion, holds)


def typical_draw(id: str, statement: str, paper: float, draws: ArrayLike, rounding: float) -> Claim:
    """For a number from one noise draw, of which only the distribution can be reproduced."""
    low, high = np.quantile(np.asarray(draws), [0.005, 0.995])
    criterion = f"one draw: paper ± {rounding:g} reaches the central 99% of ours, {low:.3g} to {high:.3g}"
    return judged(id, statement, paper, mean(draws), criterion, low - rounding <= paper <= high + rounding)


def coverage(id: str, statement: str, covered: ArrayLike) -> Claim:
    """For the fraction of 95% limits that lie above the true h0, by an exact binomial test."""
    from scipy.special import bdtr

    covered = np.asarray(covered, dtype=bool)
    hits, count = int(covered.sum()), len(covered)
    p_value = min(1.0, 2 * min(bdtr(hits, count, 0.95), 1 - bdtr(hits - 1, count, 0.95) if hits else 1.0))
    fraction = hits / count
    ours = fraction, math.sqrt(max(fraction * (1 - fraction), 0.95 * 0.05) / count)
    criterion = f"binomial test of 0.95 gives p > {FALSE_ALARM:.1g}"
    return judged(id, statement, 0.95, ours, criterion, p_value > FALSE_ALARM)


def uniform_levels(id: str, statement: str, levels: ArrayLike, should_hold: bool = True) -> Claim:
    """For a P-P plot: the largest Kolmogorov-Smirnov distance among the columns of ``levels``."""
    from scipy.special import kolmogi

    ordered = np.sort(levels, axis=0)
    count, columns = ordered.shape
    distance = np.abs(ordered - (np.arange(count)[:, None] + 0.5) / count).max() + 0.5 / count
    limit = kolmogi(FALSE_ALARM / columns) / math.sqrt(count)
    criterion = (
        f"KS distance {'<' if should_hold else '>'} {limit:.3f} (p = {FALSE_ALARM:.1g} over {columns} parameters)"
    )
    return judged(
        id, statement, None, (distance, 0.26 / math.sqrt(count)), criterion, (distance < limit) == should_hold
    )


def with_uncertainty(value: float, uncertainty: float) -> str:
    """Rounded to the uncertainty's second digit if its first is 1, and otherwise to its first."""
    if not uncertainty > 0:
        return f"{value:.3g}"
    digits = max(0, -math.floor(math.log10(uncertainty / 1.95)))
    return f"{value:.{digits}f} ± {uncertainty:.{digits}f}"
