"""The odds at each shifted position, and the observed ones' rank among them."""

import math
import sys
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import erfa
import numpy as np
from tqdm import tqdm

from cwbayes._arrays import Array
from cwbayes._machine import core_count
from cwbayes.errors import InputError, warn
from cwbayes.inference.noise.reduction import DataUse
from cwbayes.inference.posterior import Posterior, Problem
from cwbayes.inference.prior import Prior
from cwbayes.inference.quadrature import (
    Marginal,
    OrientationGrid,
    build_integrand,
    integrate,
    is_thin,
)
from cwbayes.inference.sky_shifts.positions import choose_positions, radius_rad
from cwbayes.inference.sky_shifts.samples import (
    Shiftable,
    shiftable,
    signal_frequency_hz,
)
from cwbayes.inference.sums import Sums
from cwbayes.model.data import HeterodynedData

_TOLERANCE = 3e-3  # ten times a limit's, and still good to 0.003 in the odds
_DEFAULT_BOUND = 1000  # in 1/√(Σ|w|²/σ²): about seventy times the limit on noise


@dataclass(frozen=True, eq=False)
class Background:
    """The statistic at the source and at each shifted position."""

    statistic: (
        str  # "ln_coherence_odds" with several detectors, and else "ln_bayes_factor"
    )
    observed: float
    values: Array
    positions_rad: Array  # (shifts, 2): right ascension and declination
    radius_rad: float
    independent_shifts: int  # about how many the data hold
    h0_max: float | None  # the bound behind the odds
    seed: int

    @property
    def p_value(self) -> float:
        return (1 + int((self.values >= self.observed).sum())) / (1 + len(self.values))

    @property
    def smallest_p_value(self) -> float:
        """What these data could support with as many shifts as they hold."""
        return 1 / (1 + self.independent_shifts)

    def summary(self) -> dict[str, Any]:
        names = (
            "statistic",
            "observed",
            "p_value",
            "smallest_p_value",
            "independent_shifts",
            "radius_rad",
            "h0_max",
        )
        numbers = {name: getattr(self, name) for name in (*names, "seed")}
        return {"shifts": len(self.values), **numbers, "values": self.values.tolist()}


class SkyShiftPosterior(Posterior):
    """An ordinary posterior with its ``background``."""

    def __init__(
        self, problem: Problem, marginal: Marginal, background: Background
    ) -> None:
        super().__init__(problem, marginal)
        self.background = background

    def summary(self) -> dict[str, Any]:
        return super().summary() | {"background": self.background.summary()}


def ln_odds(parts: Sequence[Sums], student_t: bool, prior: Prior) -> float:
    """`Posterior.ln_coherence_odds`, which a line in one detector cannot raise; for one detector, the Bayes factor."""

    def ln_bayes_factor(some: Sequence[Sums]) -> float:
        integrand = build_integrand(some, student_t, prior, _TOLERANCE)
        return (
            OrientationGrid(integrand)
            if is_thin(integrand)
            else integrate(integrand, _TOLERANCE)
        ).ln_evidence

    singles = [ln_bayes_factor([part]) for part in parts] if len(parts) > 1 else []
    return ln_bayes_factor(parts) - float(np.logaddexp(0, singles).sum())


def _bounded(prior: Prior, detectors: Sequence[Shiftable]) -> Prior:
    """Odds need a bound. This one depends only on the noise's level, so it favours no position."""
    if prior.is_proper:
        return prior
    scale = 1 / math.sqrt(sum(one.information.sum() for one in detectors))
    return replace(prior, h0_max=prior.h0_min + _DEFAULT_BOUND * scale)


def with_background(
    posterior: Posterior,
    used: Mapping[str, Sequence[tuple[HeterodynedData, DataUse]]],
    count: int,
    seed: int,
    progress: bool,
) -> SkyShiftPosterior:
    """Rank a posterior's odds among ``count`` shifts. ``used`` has each detector's data sets, as it reduced them."""
    problem, pulsar = posterior._problem, posterior.pulsar
    student_t, sets = (
        problem.likelihood == "student-t",
        [data for parts in used.values() for data, _ in parts],
    )
    frequency_hz = signal_frequency_hz(
        pulsar, float(np.mean([data.times_gps[[0, -1]] for data in sets]))
    )
    detectors = [
        shiftable(used[name], sums, pulsar, student_t, frequency_hz)
        for name, sums in problem.sums.items()
    ]
    radius = radius_rad(frequency_hz, max(1e-3, *(data.step_s for data in sets)))
    positions = choose_positions(
        detectors, pulsar, radius, count, np.random.default_rng(seed)
    )
    found = len(positions.offsets)
    if not found:
        raise InputError(
            f"{pulsar.label}: the data are too short to tell sky positions apart. Sky shifts need longer data."
        )
    if found < count:
        warn(
            f"{pulsar.label}: the data hold only {found} independent sky shifts, not {count}, so they support no "
            f"p-value below {1 / (1 + found):.2g}. Longer data or shorter bins hold more."
        )
    prior = _bounded(problem.prior, detectors)

    def statistic(offset: Array) -> float:
        return ln_odds([one.shifted(offset) for one in detectors], student_t, prior)

    observed, pool = statistic(np.zeros(3)), ThreadPoolExecutor(min(core_count(), 4))
    interval_s = 0.2 if sys.stderr.isatty() else 3  # a log file needs few lines
    try:
        results = pool.map(statistic, positions.offsets)
        values = list(
            tqdm(
                results,
                total=found,
                unit=" shifts",
                disable=not progress,
                delay=2,
                mininterval=interval_s,
            )
        )
    finally:
        pool.shutdown(cancel_futures=True)
    ra_rad, dec_rad = erfa.c2s(
        erfa.s2c(pulsar.ra_rad, pulsar.dec_rad) + positions.offsets
    )
    background = Background(
        statistic="ln_coherence_odds" if len(detectors) > 1 else "ln_bayes_factor",
        observed=observed,
        values=np.array(values),
        positions_rad=np.column_stack([ra_rad % (2 * np.pi), dec_rad]),
        radius_rad=radius,
        independent_shifts=positions.independent,
        h0_max=prior.h0_max,
        seed=seed,
    )
    return SkyShiftPosterior(problem, posterior._h0, background)
