"""Claims, which are single numerical tests, and the criteria that decide them. `statements` turns them into grades.

Our own Monte Carlo error is always given 3.5σ (a probability of 0.05%), so that a verdict does not hang on the seed.
A test whose error is too large to tell agreement from disagreement is inconclusive.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

SIGMAS = 3.5
FALSE_ALARM = math.erfc(SIGMAS / math.sqrt(2))
AGREES, DISAGREES, INCONCLUSIVE, NOT_COMPARABLE = (
    "agrees",
    "disagrees",
    "inconclusive",
    "not comparable",
)
# How we read the paper's words. Each reading serves every statement that uses the word.
ABOUT = 0.1  # "about", "approximately": to this fraction
NEGLIGIBLE = 0.05  # "insignificant", "essentially unchanged": under this fraction of an amplitude or a limit
STRONG = 0.5  # "strongly correlated": a correlation coefficient at least this large
PAPER_SIGMAS = 2.58  # the paper's own Monte Carlo error is allowed its central 99%
FEWEST_TRIALS = 30  # with fewer, a standard error is itself too uncertain to judge by
FEWEST_FOR_TAILS = 200  # with fewer, no draw need lie outside the central 99%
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


def judged(
    id: str,
    statement: str,
    paper: float | None,
    ours: Estimate,
    criterion: str,
    holds: object,
) -> Claim:
    return Claim(
        id,
        statement,
        paper,
        float(ours[0]),
        float(ours[1]),
        criterion,
        AGREES if holds else DISAGREES,
    )


def close_to(
    id: str, statement: str, paper: float, ours: Estimate, tolerance: float, why: str
) -> Claim:
    """For a number of the paper's. Our error never widens the tolerance: if it is the larger, nothing can agree."""
    difference, noise = abs(ours[0] - paper), SIGMAS * ours[1]
    criterion = f"within {tolerance:.2g} of {paper:g} ({why})"
    claim = judged(id, statement, paper, ours, criterion, difference <= tolerance)
    undecided = noise > tolerance and difference <= tolerance + noise
    return replace(claim, verdict=INCONCLUSIVE) if undecided else claim


def within(
    id: str,
    statement: str,
    ours: Estimate,
    low: float = -math.inf,
    high: float = math.inf,
) -> Claim:
    """For a statement in words, read as a range. All of ours ± 3.5σ must lie inside it, or all outside."""
    least, most = ours[0] - SIGMAS * ours[1], ours[0] + SIGMAS * ours[1]
    bounds = [
        f"{word} {bound:g}"
        for word, bound in (("above", low), ("below", high))
        if math.isfinite(bound)
    ]
    inside, outside = low <= least and most <= high, most < low or least > high
    claim = judged(id, statement, None, ours, " and ".join(bounds), inside)
    return claim if inside or outside else replace(claim, verdict=INCONCLUSIVE)


def one_draw(
    id: str, statement: str, paper: float, draws: ArrayLike, rounding: float
) -> Claim:
    """`typical_draw`, but a pass counts only if the draws are so alike that an error of 10% would have failed."""
    draws = np.asarray(draws, dtype=float)
    claim = typical_draw(id, statement, paper, draws, rounding)
    blunt = np.ptp(np.quantile(draws, [0.005, 0.995])) > 2 * ABOUT * abs(paper)
    if len(draws) < FEWEST_FOR_TAILS or (blunt and claim.verdict == AGREES):
        return replace(claim, verdict=INCONCLUSIVE)
    return claim


def occasional(id: str, statement: str, happened: ArrayLike) -> Claim:
    """For something said to happen occasionally: in some draws, but in under a quarter of them."""
    happened = np.asarray(happened, dtype=bool)
    claim = within(id, statement, mean(happened), high=0.25)
    if not happened.any():
        claim = replace(
            claim,
            verdict=DISAGREES if len(happened) >= FEWEST_FOR_TAILS else INCONCLUSIVE,
        )
    return replace(claim, criterion="happens, in under a quarter of draws")


def same_mean(
    id: str, statement: str, paper: float, ours: Estimate, allowance: float, why: str
) -> Claim:
    """Whether two equally uncertain means are consistent. Too few trials always pass, so no grade rests on this."""
    criterion = f"|ours − paper| ≤ {allowance:g} ({why}) + {SIGMAS}√2 σ"
    holds = abs(ours[0] - paper) <= allowance + SIGMAS * math.sqrt(2) * ours[1]
    return judged(id, statement, paper, ours, criterion, holds)


def typical_draw(
    id: str, statement: str, paper: float, draws: ArrayLike, rounding: float
) -> Claim:
    """For a number from one noise draw, of which only the distribution can be reproduced."""
    low, high = np.quantile(np.asarray(draws), [0.005, 0.995])
    criterion = f"one draw: paper ± {rounding:g} reaches the central 99% of ours, {low:.3g} to {high:.3g}"
    return judged(
        id,
        statement,
        paper,
        mean(draws),
        criterion,
        low - rounding <= paper <= high + rounding,
    )


def coverage(id: str, statement: str, covered: ArrayLike) -> Claim:
    """For the fraction of 95% limits that lie above the true h0, by an exact binomial test."""
    from scipy.special import bdtr

    covered = np.asarray(covered, dtype=bool)
    hits, count = int(covered.sum()), len(covered)
    p_value = min(
        1.0,
        2
        * min(
            bdtr(hits, count, 0.95), 1 - bdtr(hits - 1, count, 0.95) if hits else 1.0
        ),
    )
    fraction = hits / count
    ours = fraction, math.sqrt(max(fraction * (1 - fraction), 0.95 * 0.05) / count)
    criterion = f"binomial test of 0.95 gives p > {FALSE_ALARM:.1g}"
    return judged(id, statement, 0.95, ours, criterion, p_value > FALSE_ALARM)


def uniform_levels(
    id: str, statement: str, levels: ArrayLike, should_hold: bool = True
) -> Claim:
    """For a P-P plot: the largest Kolmogorov-Smirnov distance among the columns of ``levels``."""
    from scipy.special import kolmogi

    ordered = np.sort(levels, axis=0)
    count, columns = ordered.shape
    distance = (
        np.abs(ordered - (np.arange(count)[:, None] + 0.5) / count).max() + 0.5 / count
    )
    shared = f" over {columns} parameters" if columns > 1 else ""
    limit = kolmogi(FALSE_ALARM / columns) / math.sqrt(count)
    criterion = f"KS distance {'<' if should_hold else '>'} {limit:.3f} (p = {FALSE_ALARM:.1g}{shared})"
    return judged(
        id,
        statement,
        None,
        (distance, 0.26 / math.sqrt(count)),
        criterion,
        (distance < limit) == should_hold,
    )


def with_uncertainty(value: float, uncertainty: float) -> str:
    """Rounded to the uncertainty's second digit if its first is 1, and otherwise to its first."""
    if not uncertainty > 0:
        return f"{value:.3g}"
    digits = max(0, -math.floor(math.log10(uncertainty / 1.95)))
    return f"{value:.{digits}f} ± {uncertainty:.{digits}f}"
