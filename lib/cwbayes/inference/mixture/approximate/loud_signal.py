"""A second look at a loud signal.

Such a signal swells the chunks' power, so its true peak is narrower than it first
seems. It also fixes the star's orientation more finely than the usual grid does.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeVar

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.problem import Problem
from cwbayes.inference.solve import MEMBER, solve
from cwbayes.inference.sums import combine

from .orientation_cells import LoudOrientation
from .weighted import WeightedSamples

Found = TypeVar("Found")

# No noise peak counts beside a signal with this ln L: a million of them reach about 20.
_LOUD_LN_LIKELIHOOD = 60.0
# A loud signal is fitted again while that raises its ln L by this much.
_WORTHWHILE_RISE = 2.0
_MOST_PASSES = 6
_ORIENTATION_DRAWS = 500


class LoudFit(NamedTuple):
    """What a loud signal's best fit tells the next scan."""

    residuals: Mapping[int, Array]  # by harmonic: each chunk's power, less the signal
    orientation: LoudOrientation


def weighted_samples(
    problem: Problem, loud_fit: LoudFit | None = None
) -> list[WeightedSamples]:
    """Each harmonic's samples. With a `LoudFit`, each σ is read off the residuals."""
    return [
        WeightedSamples(
            problem, harmonic, loud_fit.residuals[harmonic] if loud_fit else None
        )
        for harmonic in problem.harmonics
    ]


def with_second_look(scan: Callable[[LoudFit | None], tuple[Found, Problem]]) -> Found:
    """Run a scan, and repeat it for as long as that improves a loud signal's fit.

    ``scan`` returns what it found, and the ordinary problem at its best θ.
    """
    loud_fit = None
    last_ln_likelihood = -np.inf
    for _ in range(_MOST_PASSES):
        found, at_best = scan(loud_fit)
        best = solve(at_best, MEMBER)
        needed = max(_LOUD_LN_LIKELIHOOD, last_ln_likelihood + _WORTHWHILE_RISE)
        if best.ln_likelihood_at_peak < needed:
            break

        last_ln_likelihood = best.ln_likelihood_at_peak
        residuals = {
            harmonic: combine(at_best.sums_at(harmonic)).residual(*best.peak(harmonic))
            for harmonic in at_best.harmonics
        }
        draws = best.grid(2).draw(_ORIENTATION_DRAWS, np.random.default_rng(0))
        loud_fit = LoudFit(residuals, LoudOrientation(draws["cosiota"], draws["psi"]))
    return found
