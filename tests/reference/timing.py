"""The sum over timing offsets exactly as written: one posterior for each template."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp

from cwbayes._arrays import Array
from cwbayes.inference.noise.chunks import fixed_chunks, stretches
from cwbayes.inference.posterior import Posterior, problem_of, solution_of
from cwbayes.inference.problem import Problem
from cwbayes.inference.sums import Sums
from cwbayes.model.antenna import complex_response
from cwbayes.model.data import HeterodynedData

# Templates with less probability than this are left out of the limit.
_NEGLIGIBLE = 1e-9


class Mixed(NamedTuple):
    """The sum of some templates."""

    ln_evidence: float
    probabilities: Array  # of each template
    limit: float  # at 95%


def _sums(
    problem: Problem, data: HeterodynedData, cycles: Array, cycles_per_bin: ArrayLike
) -> Sums:
    """The sums of `sums.py`, for y(t) exp(2πi cycles) averaged over each bin."""
    response = complex_response(data.detector, problem.pulsar, data.times_gps)
    response = response * np.sinc(np.asarray(cycles_per_bin))
    values = data.values * np.exp(-2j * np.pi * cycles)
    if problem.student_t:
        chunks = fixed_chunks(stretches(data), int(problem.chunk))
        weights = np.ones(len(data))
    else:
        assert data.sigmas is not None
        chunks = np.array([[0, len(data)]])
        weights = data.sigmas**-2

    def total(terms: Array) -> Array:
        return np.array([np.sum((weights * terms)[start:end]) for start, end in chunks])

    return Sums(
        count=chunks[:, 1] - chunks[:, 0],
        power=total(abs(values) ** 2),
        right=total(values * response),
        left=total(values * response.conj()),
        norm=total(abs(response) ** 2),
        cross=total(response**2),
    )


def template(
    posterior: Posterior,
    sets: Sequence[HeterodynedData],
    phases: Sequence[tuple[Array, ArrayLike]],
) -> Posterior:
    """The ordinary posterior for one template, with the options of ``posterior``.

    ``sets`` has one data set for each detector, first at harmonic 2 and then at any
    harmonic 1. For each, ``phases`` has the extra cycles and their change within a bin.
    """
    problem = problem_of(posterior)
    data = tuple(
        replace(reduced, sums=_sums(problem, one, *phase), kept_samples=None)
        for reduced, one, phase in zip(problem.data, sets, phases, strict=True)
    )
    return Posterior(replace(problem, data=data, modulation=None))


def mixture(templates: Sequence[Posterior], priors: Array, harmonic: int = 2) -> Mixed:
    """Add up templates, given the prior probability of each."""
    solutions = [solution_of(one) for one in templates]
    ln_masses = np.log(priors) + [solution.ln_evidence for solution in solutions]
    ln_evidence = float(logsumexp(ln_masses))
    probabilities = np.exp(ln_masses - ln_evidence)

    likely = np.flatnonzero(probabilities > _NEGLIGIBLE)
    marginals = [solutions[index].amplitude(harmonic) for index in likely]
    lowest = min(float(marginal.quantile(0.5)) for marginal in marginals)
    highest = max(float(marginal.quantile(0.95)) for marginal in marginals)
    amplitudes = np.linspace(lowest, highest, 4000)
    below = probabilities[likely] @ [marginal.cdf(amplitudes) for marginal in marginals]
    return Mixed(ln_evidence, probabilities, float(np.interp(0.95, below, amplitudes)))
