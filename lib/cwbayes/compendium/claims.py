"""Claims, which are single numerical tests, and the criteria that decide them.

A claim sets one number of ours beside what the paper says, and has a verdict. The
module `statements` turns the verdicts into a grade for each statement of the paper.

Here σ is the Monte Carlo error of our number. It is always given 3.5σ (a probability
of 0.05%), so that a verdict does not hang on the seed. A test whose error is too large
to tell agreement from disagreement is inconclusive.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

AGREES = "agrees"
DISAGREES = "disagrees"
INCONCLUSIVE = "inconclusive"
NOT_COMPARABLE = "not comparable"

# The number of standard errors that our own Monte Carlo error is allowed.
SIGMAS = 3.5
# The probability of so large an error by chance, in either direction.
FALSE_ALARM = math.erfc(SIGMAS / math.sqrt(2))
# The paper's own Monte Carlo error is allowed its central 99%.
PAPER_SIGMAS = 2.58

# How we read the paper's words. Each reading serves every statement that uses the word.
# "About" and "approximately" mean to within this fraction.
ABOUT = 0.1
# "Insignificant" and "essentially unchanged" mean under this fraction of an amplitude
# or a limit.
NEGLIGIBLE = 0.05
# "Strongly correlated" means a correlation coefficient at least this large.
STRONG = 0.5
# "Occasionally" means in under this fraction of draws.
_OCCASIONALLY = 0.25

# With fewer trials, a standard error is itself too uncertain to judge by.
FEWEST_TRIALS = 30
# With fewer trials, no draw need lie outside the central 99%.
FEWEST_FOR_TAILS = 200

# The quantiles that bound the central 99% of a distribution.
_CENTRAL_99 = [0.005, 0.995]
# The probability below the upper limit h95 (Eq. 16).
_CREDIBILITY = 0.95
# The standard deviation of the Kolmogorov-Smirnov distance of n draws, times √n.
_KS_SCATTER = 0.26

# A value and its Monte Carlo uncertainty.
Estimate = tuple[float, float]


@dataclass(frozen=True)
class Claim:
    """One numerical test, with its verdict.

    Parameters
    ----------
    id : str
        The name by which paper/statements.yaml refers to the claim.
    statement : str
        The quantity that is tested, in words.
    paper : float or None
        The paper's value, or None where the paper gives no number.
    ours : float
        Our value, in the unit that ``statement`` names.
    uncertainty : float
        The Monte Carlo standard error of our value.
    criterion : str
        What our value must satisfy, in words.
    verdict : str
        One of "agrees", "disagrees", "inconclusive" and "not comparable".

    Examples
    --------
    >>> from cwbayes.compendium.claims import Claim
    >>> claim = Claim("gain", "Gain", 2, 1.98, 0.03, "within 0.2 of 2", "agrees")
    >>> claim.ours, claim.verdict
    (1.98, 'agrees')
    """

    id: str
    statement: str
    paper: float | None
    ours: float
    uncertainty: float
    criterion: str
    verdict: str


def mean(draws: ArrayLike) -> Estimate:
    """Return the mean of some draws, and its standard error.

    Parameters
    ----------
    draws : array_like
        Independent draws of one quantity.

    Returns
    -------
    tuple of float
        The mean and its standard error, in the unit of the draws.

    Examples
    --------
    >>> from cwbayes.compendium import claims
    >>> claims.mean([1, 3])
    (2.0, 1.0)
    """
    draws = np.asarray(draws, dtype=float)
    standard_error = draws.std(ddof=1) / math.sqrt(len(draws))
    return float(draws.mean()), float(standard_error)


def judged(
    id: str,
    statement: str,
    paper: float | None,
    ours: Estimate,
    criterion: str,
    holds: object,
) -> Claim:
    """Make a claim whose criterion the caller has already evaluated.

    Parameters
    ----------
    id, statement : str
        The claim's name, and the quantity that it tests in words.
    paper : float or None
        The paper's value, or None where the paper gives no number.
    ours : tuple of float
        Our value and its standard error.
    criterion : str
        What our value must satisfy, in words.
    holds : bool
        Whether our value satisfies the criterion.

    Returns
    -------
    Claim
        A claim that agrees or disagrees.

    Examples
    --------
    >>> from cwbayes.compendium import claims
    >>> claims.judged("gain", "Gain", None, (1.98, 0.03), "above 1", True).verdict
    'agrees'
    """
    value, error = ours
    verdict = AGREES if holds else DISAGREES
    return Claim(id, statement, paper, float(value), float(error), criterion, verdict)


def close_to(
    id: str, statement: str, paper: float, ours: Estimate, tolerance: float, why: str
) -> Claim:
    """Test whether our value is within a tolerance of a number in the paper.

    Our own error never widens the tolerance. If 3.5σ exceeds the tolerance, the claim
    cannot agree: it is inconclusive, unless the difference exceeds both together.

    Parameters
    ----------
    id, statement : str
        The claim's name, and the quantity that it tests in words.
    paper : float
        The paper's value.
    ours : tuple of float
        Our value and its standard error σ.
    tolerance : float
        The largest difference that agrees, in the unit of the values.
    why : str
        The reason for that tolerance, which the criterion quotes.

    Returns
    -------
    Claim
        The claim with its verdict.

    Examples
    --------
    >>> from cwbayes.compendium import claims
    >>> claims.close_to("gain", "Gain", 2, (1.98, 0.03), 0.2, "10%").verdict
    'agrees'
    >>> claims.close_to("gain", "Gain", 2, (1.98, 0.3), 0.2, "10%").verdict
    'inconclusive'
    """
    value, error = ours
    difference = abs(value - paper)
    criterion = f"within {tolerance:.2g} of {paper:g} ({why})"
    claim = judged(id, statement, paper, ours, criterion, difference <= tolerance)

    margin = SIGMAS * error
    if margin > tolerance and difference <= tolerance + margin:
        return replace(claim, verdict=INCONCLUSIVE)
    return claim


def within(
    id: str,
    statement: str,
    ours: Estimate,
    low: float = -math.inf,
    high: float = math.inf,
) -> Claim:
    """Test a statement in words, which we read as a range of values.

    The claim agrees if all of our value ± 3.5σ lies inside the range, and disagrees if
    all of it lies outside. Otherwise the claim is inconclusive.

    Parameters
    ----------
    id, statement : str
        The claim's name, and the quantity that it tests in words.
    ours : tuple of float
        Our value and its standard error σ.
    low : float, default -inf
        The lower end of the range, in the unit of our value.
    high : float, default inf
        The upper end of the range.

    Returns
    -------
    Claim
        The claim with its verdict.

    Examples
    --------
    >>> from cwbayes.compendium import claims
    >>> claim = claims.within("loss", "Amplitude lost", (0.2, 0.01), high=0.05)
    >>> claim.criterion, claim.verdict
    ('below 0.05', 'disagrees')
    """
    bounds = []
    if math.isfinite(low):
        bounds.append(f"above {low:g}")
    if math.isfinite(high):
        bounds.append(f"below {high:g}")

    value, error = ours
    least = value - SIGMAS * error
    most = value + SIGMAS * error
    inside = low <= least and most <= high
    outside = most < low or least > high

    claim = judged(id, statement, None, ours, " and ".join(bounds), inside)
    return claim if inside or outside else replace(claim, verdict=INCONCLUSIVE)


def one_draw(
    id: str, statement: str, paper: float, draws: ArrayLike, rounding: float
) -> Claim:
    """Test a number that the paper took from one noise draw, if the test has power.

    The criterion is that of `typical_draw`. A pass counts only if our draws are so
    alike that an error of 10% would have failed, and is otherwise inconclusive. With
    fewer than 200 draws the claim is always inconclusive.

    Parameters
    ----------
    id, statement : str
        The claim's name, and the quantity that it tests in words.
    paper : float
        The paper's value.
    draws : array_like
        Our values, one from each noise draw.
    rounding : float
        How far rounding may have moved the paper's value.

    Returns
    -------
    Claim
        The claim with its verdict.

    Examples
    --------
    >>> import numpy as np
    >>> from cwbayes.compendium import claims
    >>> claims.one_draw("h95", "Limit", 1, np.linspace(0.95, 1.05, 300), 0).verdict
    'agrees'
    >>> claims.one_draw("h95", "Limit", 1, np.linspace(0.5, 2, 300), 0).verdict
    'inconclusive'
    """
    draws = np.asarray(draws, dtype=float)
    claim = typical_draw(id, statement, paper, draws, rounding)

    low, high = np.quantile(draws, _CENTRAL_99)
    too_wide = high - low > 2 * ABOUT * abs(paper)
    if len(draws) < FEWEST_FOR_TAILS or (too_wide and claim.verdict == AGREES):
        return replace(claim, verdict=INCONCLUSIVE)
    return claim


def occasional(id: str, statement: str, happened: ArrayLike) -> Claim:
    """Test that an event happens occasionally: in some draws, but in under a quarter.

    Parameters
    ----------
    id, statement : str
        The claim's name, and the event in words.
    happened : array_like of bool
        Whether the event happened, for each draw.

    Returns
    -------
    Claim
        The claim with its verdict. If the event never happened, the claim disagrees,
        or is inconclusive with fewer than 200 draws.

    Examples
    --------
    >>> from cwbayes.compendium import claims
    >>> claim = claims.occasional("beaten", "Beaten", [True] * 9 + [False] * 291)
    >>> claim.ours, claim.verdict
    (0.03, 'agrees')
    """
    happened = np.asarray(happened, dtype=bool)
    claim = within(id, statement, mean(happened), high=_OCCASIONALLY)
    if not happened.any():
        verdict = DISAGREES if len(happened) >= FEWEST_FOR_TAILS else INCONCLUSIVE
        claim = replace(claim, verdict=verdict)
    return replace(claim, criterion="happens, in under a quarter of draws")


def same_mean(
    id: str, statement: str, paper: float, ours: Estimate, allowance: float, why: str
) -> Claim:
    """Test whether our mean and the paper's are consistent, if equally uncertain.

    Too few trials always pass, so no grade rests on this test.

    Parameters
    ----------
    id, statement : str
        The claim's name, and the quantity that it tests in words.
    paper : float
        The paper's mean.
    ours : tuple of float
        Our mean and its standard error σ.
    allowance : float
        The difference that is allowed on top of 3.5√2 σ, in the unit of the means.
    why : str
        The reason for that allowance, which the criterion quotes.

    Returns
    -------
    Claim
        A claim that agrees or disagrees.

    Examples
    --------
    >>> from cwbayes.compendium import claims
    >>> claims.same_mean("h95", "Limit", 10.8, (11.0, 0.05), 0.05, "rounding").verdict
    'agrees'
    """
    value, error = ours
    criterion = f"|ours − paper| ≤ {allowance:g} ({why}) + {SIGMAS}√2 σ"
    holds = abs(value - paper) <= allowance + SIGMAS * math.sqrt(2) * error
    return judged(id, statement, paper, ours, criterion, holds)


def typical_draw(
    id: str, statement: str, paper: float, draws: ArrayLike, rounding: float
) -> Claim:
    """Test whether the paper's number lies in the central 99% of our draws.

    This is for a number from one noise draw, of which only the distribution can be
    reproduced.

    Parameters
    ----------
    id, statement : str
        The claim's name, and the quantity that it tests in words.
    paper : float
        The paper's value.
    draws : array_like
        Our values, one from each noise draw.
    rounding : float
        How far rounding may have moved the paper's value.

    Returns
    -------
    Claim
        A claim that agrees or disagrees. Its value is the mean of the draws.

    Examples
    --------
    >>> from cwbayes.compendium import claims
    >>> claims.typical_draw("h95", "Limit", 0.15, [0.1, 0.2, 0.3], 0.005).verdict
    'agrees'
    """
    low, high = np.quantile(np.asarray(draws), _CENTRAL_99)
    criterion = (
        f"one draw: paper ± {rounding:g} reaches the central 99% of ours, "
        f"{low:.3g} to {high:.3g}"
    )
    holds = low - rounding <= paper <= high + rounding
    return judged(id, statement, paper, mean(draws), criterion, holds)


def coverage(id: str, statement: str, covered: ArrayLike) -> Claim:
    """Test that 95% of the limits h95 lie above the true h0.

    The test is the exact two-sided binomial test.

    Parameters
    ----------
    id, statement : str
        The claim's name, and the quantity that it tests in words.
    covered : array_like of bool
        Whether the limit lay above the true h0, for each injection.

    Returns
    -------
    Claim
        A claim that agrees or disagrees. Its value is the fraction covered.

    Examples
    --------
    >>> from cwbayes.compendium import claims
    >>> claim = claims.coverage("h95", "Coverage", [True] * 80 + [False] * 20)
    >>> claim.ours, claim.verdict
    (0.8, 'disagrees')
    """
    from scipy.special import bdtr  # the binomial distribution function

    covered = np.asarray(covered, dtype=bool)
    hits = int(covered.sum())
    count = len(covered)

    lower_tail = bdtr(hits, count, _CREDIBILITY)
    upper_tail = 1 - bdtr(hits - 1, count, _CREDIBILITY) if hits else 1.0
    p_value = min(1.0, 2 * min(lower_tail, upper_tail))

    # The variance is never taken below that of a calibrated limit, lest it be zero.
    fraction = hits / count
    variance = max(fraction * (1 - fraction), 0.95 * 0.05)
    ours = (fraction, math.sqrt(variance / count))

    criterion = f"binomial test of {_CREDIBILITY} gives p > {FALSE_ALARM:.1g}"
    return judged(id, statement, _CREDIBILITY, ours, criterion, p_value > FALSE_ALARM)


def uniform_levels(
    id: str, statement: str, levels: ArrayLike, should_hold: bool = True
) -> Claim:
    """Test a P-P plot: whether the credible levels of the true values are uniform.

    The statistic is the largest Kolmogorov-Smirnov distance among the parameters, which
    share the false-alarm probability equally.

    Parameters
    ----------
    id, statement : str
        The claim's name, and what it tests in words.
    levels : array_like
        The posterior probability below the true value, with a row for each injection
        and a column for each parameter.
    should_hold : bool, default True
        False for a negative control, which agrees if the levels are not uniform.

    Returns
    -------
    Claim
        A claim that agrees or disagrees. Its value is the largest distance.

    Examples
    --------
    >>> import numpy as np
    >>> from cwbayes.compendium import claims
    >>> levels = np.linspace(0, 1, 200)[:, None]
    >>> claims.uniform_levels("pp", "Uniform", levels).verdict
    'agrees'
    >>> claims.uniform_levels("pp", "Uniform", levels**2).verdict
    'disagrees'
    """
    from scipy.special import kolmogi  # the inverse of Kolmogorov's survival function

    ordered = np.sort(levels, axis=0)
    count, parameters = ordered.shape

    # The empirical distribution function climbs by 1/count at each level.
    step_middles = (np.arange(count)[:, None] + 0.5) / count
    distance = np.abs(ordered - step_middles).max() + 0.5 / count
    ours = (distance, _KS_SCATTER / math.sqrt(count))

    limit = kolmogi(FALSE_ALARM / parameters) / math.sqrt(count)
    is_uniform = distance < limit

    relation = "<" if should_hold else ">"
    shared = f" over {parameters} parameters" if parameters > 1 else ""
    criterion = f"KS distance {relation} {limit:.3f} (p = {FALSE_ALARM:.1g}{shared})"
    return judged(id, statement, None, ours, criterion, is_uniform == should_hold)


def with_uncertainty(value: float, uncertainty: float) -> str:
    """Write a value and its uncertainty, with as many decimals as are significant.

    Both are rounded to the uncertainty's second digit if its first is 1, and otherwise
    to its first.

    Parameters
    ----------
    value : float
        The value.
    uncertainty : float
        Its standard error. If that is not positive, the value is given alone, to three
        significant figures.

    Returns
    -------
    str
        The text "value ± uncertainty".

    Examples
    --------
    >>> from cwbayes.compendium import claims
    >>> claims.with_uncertainty(11.1362, 0.0321)
    '11.14 ± 0.03'
    >>> claims.with_uncertainty(11.1362, 0.0121)
    '11.136 ± 0.012'
    """
    if not uncertainty > 0:
        return f"{value:.3g}"

    # Leading digits from 1.95 upwards round to 2, and so earn no second digit.
    decimals = max(0, -math.floor(math.log10(uncertainty / 1.95)))
    return f"{value:.{decimals}f} ± {uncertainty:.{decimals}f}"
