"""Refuses an analysis that would take too long, before any integral is begun.

The times are rough: they are for one core of a recent computer, and for data that hold
no loud signal.
"""

import math

from cwbayes.errors import InputError
from cwbayes.inference.mixture.members import FIRST_STRATA_FOR_ODDS
from cwbayes.inference.modulations.base import modulation_of
from cwbayes.inference.problem import Problem

MOST_HOURS = 4
# The time for one ordinary evidence by slices, and on the grid for each harmonic.
_SECONDS_BY_SLICES = 1e-3
_SECONDS_ON_GRID = 0.02
# The time to modulate one sample and add it to its chunk's sums.
_SECONDS_PER_SAMPLE = 3e-8


def _seconds_per_member(problem: Problem) -> float:
    """The time for the evidence at one θ."""
    samples = sum(data.use.samples_used for data in problem.data)
    seconds = _SECONDS_PER_SAMPLE * samples
    if len(problem.harmonics) == 1 and not problem.prior.either_spin:
        return seconds + _SECONDS_BY_SLICES
    return seconds + _SECONDS_ON_GRID * len(problem.harmonics)


def seconds_per_position(problem: Problem) -> float:
    """The time for the odds at one sky position: the network's, and each detector's.

    The modulation refuses here any of those scans that is beyond its reach. One
    detector can need more templates than the network does, so each is asked about.
    """
    seconds = 0.0
    for part in (problem, *problem.each_detector()):
        if part.modulation:
            seconds += modulation_of(part).planned_seconds(part)
            seconds += FIRST_STRATA_FOR_ODDS * _seconds_per_member(part)
        else:
            seconds += _seconds_per_member(part)
    return seconds


def check_cost(problem: Problem, sky_shifts: int) -> None:
    """Refuse a scan that is too large, or too many sky shifts of a slow analysis."""
    if not problem.modulation and len(problem.harmonics) == 1:
        return  # the paper's signal is quick for as many shifts as are allowed

    each_s = seconds_per_position(problem)
    hours = sky_shifts * each_s / 3600
    if hours > MOST_HOURS:
        affordable = math.floor(MOST_HOURS * 3600 / each_s)
        or_narrow = ", or narrow the search" if problem.modulation else ""
        raise InputError(
            f"{problem.pulsar.label}: each sky shift repeats the whole analysis, in "
            f"about {each_s:.3g} s. So {sky_shifts} would take about {hours:.3g} "
            f"hours on one core, and the limit is {MOST_HOURS}. Ask for at most "
            f"{affordable}{or_narrow}."
        )
