"""`infer`: checks that data and pulsar belong together, then builds the posterior."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from cwbayes.errors import InputError
from cwbayes.inference.noise.chunks import DEFAULT_LENGTH
from cwbayes.inference.noise.reduction import DataUse, join_reductions, reduce_data
from cwbayes.inference.offsets.drift import warn_if_drifting
from cwbayes.inference.options import check_extensions, check_options
from cwbayes.inference.posterior import Posterior, Problem
from cwbayes.inference.prior import Prior
from cwbayes.model.data import HeterodynedData
from cwbayes.model.identity import (
    check_harmonic_of,
    check_same_pulsar,
    check_whole_phase,
    warn_outside_solution,
)
from cwbayes.model.pulsar import Pulsar, as_pulsar

DataSets = HeterodynedData | Sequence[HeterodynedData]
Used = dict[str, list[tuple[HeterodynedData, DataUse]]]


def _same_samples(first: HeterodynedData, second: HeterodynedData) -> bool:
    probes = first.values[:: max(1, len(first) // 3)][:3]
    if not all(
        np.isclose(second.values.real, probe.real, rtol=1e-6, atol=0).any()
        for probe in probes
    ):
        return False
    start = np.argmin(np.abs(second.values - probes[0]))
    count = min(len(first), len(second) - int(start), 50)
    return np.allclose(
        first.values[:count], second.values[start : start + count], rtol=1e-5, atol=0
    )


def _check_independent(first: HeterodynedData, second: HeterodynedData) -> None:
    """Eq. 27 holds only for independent noise."""
    problem = ""
    if first.detector.name == second.detector.name:
        reach_s = 0.999 * (first.step_s + second.step_s) / 2
        above = np.searchsorted(
            first.times_gps, second.times_gps - reach_s, side="left"
        )
        if (
            np.searchsorted(first.times_gps, second.times_gps + reach_s, side="right")
            > above
        ).any():
            problem = f"both hold {first.detector.name} data for the same times"
    if _same_samples(first, second):
        problem = "hold the same samples"
    if problem:
        raise InputError(
            f"{first.label} and {second.label} {problem}, which would count twice. Give each once."
        )


def _checked_sets(
    data: DataSets, pulsar: Pulsar, harmonic: int
) -> list[HeterodynedData]:
    """One harmonic's data sets, by detector and time."""
    sets = list(data) if isinstance(data, Iterable) else [data]
    if not sets:
        raise InputError(
            "There are no data. Give one HeterodynedData, or a list of them."
        )
    if not all(isinstance(one, HeterodynedData) for one in sets):
        raise InputError(
            f"Give one HeterodynedData or a list of them, not a {type(data).__name__} of anything else."
        )
    for one in sets:
        check_harmonic_of(one, harmonic)
    for first, second in itertools.combinations(sets, 2):
        _check_independent(first, second)
    for one in sets:
        check_same_pulsar(one, pulsar)
        check_whole_phase(
            one.label,
            one.provenance.settings.get("left_out", ()),
            pulsar,
            one.times_gps,
        )
        if not one.provenance.simulated:
            warn_outside_solution(
                pulsar, one.times_gps[0], one.times_gps[-1], one.label
            )
    return sorted(sets, key=lambda one: (one.detector.name, one.times_gps[0]))


def _reduced(problem: Problem, sets: Sequence[HeterodynedData]) -> tuple[Problem, Used]:
    """The problem with these data's sums in it, and what each detector's data sets gave to them."""
    student_t, sums, uses, used = problem.likelihood == "student-t", {}, {}, {}
    for name, group in itertools.groupby(sets, lambda one: one.detector.name):
        own = list(group)
        parts = [
            reduce_data(one, problem.pulsar, student_t, problem.chunk, problem.veto)
            for one in own
        ]
        sums[name], uses[name] = join_reductions(parts)
        used[name] = [(one, use) for one, (_, use) in zip(own, parts, strict=True)]
    return replace(problem, sums=sums, data_use=uses), used


def _two_harmonics(
    empty: Problem,
    sets: Sequence[HeterodynedData],
    data_1f: DataSets,
    c21_max: float | None,
) -> Posterior:
    from cwbayes.inference.harmonics import TwoHarmonicPosterior, first_harmonic_prior

    sets_1f = _checked_sets(data_1f, empty.pulsar, 1)
    for first in sets_1f:
        if first.detector.name not in [one.detector.name for one in sets]:
            raise InputError(
                f"{first.label}: {first.detector.name} has data at harmonic 1 only. Give its harmonic 2 too."
            )
        for second in sets:
            if _same_samples(first, second):
                raise InputError(
                    f"{first.label} and {second.label} hold the same samples, so they cannot be two harmonics. "
                    "Heterodyne with --harmonic 1 2, or simulate each with its own seed."
                )
    empty_1f = replace(empty, prior=first_harmonic_prior(empty.prior, c21_max))
    return TwoHarmonicPosterior(
        _reduced(empty, sets)[0], _reduced(empty_1f, sets_1f)[0]
    )


def infer(
    data: DataSets,
    pulsar: Pulsar,
    *,
    likelihood: str = "student-t",
    chunk: int | str = DEFAULT_LENGTH,
    h0_max: float | None = None,
    prior: Prior | None = None,
    veto: float | None = None,
    data_1f: DataSets | None = None,
    c21_max: float | None = None,
    vary: Mapping[str, float | None] | None = None,
    sky_shifts: int | None = None,
    seed: int | None = None,
    progress: bool = True,
) -> Posterior:
    """The posterior (Eq. 14) from one data set, or from several combined coherently (Eq. 27).

    ``likelihood`` is "student-t" (Eq. 25), with chunks of ``chunk`` samples or "auto", or "gaussian" (Eq. 19), which
    needs the data's σ. ``h0_max`` bounds the prior, which a Bayes factor needs. ``veto`` removes samples that lie
    more than that many σ from the best-fitting signal.

    One of these may be added:

    - ``data_1f``, heterodyned at the rotation frequency, adds the parameters "c21", up to ``c21_max``, and "phi21".
    - ``vary`` marginalises over offsets from the par file, such as "delta_F0". It maps each key to a half-width, or
      to None for the par file's Gaussian and for "GLPH".
    - ``sky_shifts`` ranks the odds among those of that many nearby positions, in the posterior's ``background``.

    ``seed`` (by default 0) fixes any random choices. With ``progress``, a long run shows a bar on standard error.
    """
    pulsar = as_pulsar(pulsar)
    check_options(likelihood, chunk, veto)
    check_extensions(data_1f is not None, c21_max, bool(vary), sky_shifts, seed)
    prior = prior or Prior()
    if h0_max is not None:
        prior = replace(prior, h0_max=h0_max)
    sets = _checked_sets(data, pulsar, 2)
    if not vary:
        warn_if_drifting(pulsar, sets)
    empty = Problem(
        pulsar,
        prior,
        likelihood,
        chunk if chunk == "auto" else int(chunk),
        veto,
        {},
        {},
    )

    # Each room is imported only where it is used, so that an ordinary run starts quickly.
    if data_1f is not None:
        return _two_harmonics(empty, sets, data_1f, c21_max)
    problem, used = _reduced(empty, sets)
    if vary:
        from cwbayes.inference.offsets.posterior import with_offsets

        return with_offsets(problem, used, vary, int(seed or 0), progress)
    if sky_shifts is not None:
        from cwbayes.inference.sky_shifts import with_background

        return with_background(
            Posterior(problem), used, int(sky_shifts), int(seed or 0), progress
        )
    return Posterior(problem)
