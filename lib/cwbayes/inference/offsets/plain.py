"""The sum over offsets exactly as written: one ordinary posterior per template. It is the oracle for the fast path."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.noise.chunks import fixed_chunks, stretches
from cwbayes.inference.posterior import Posterior, Problem
from cwbayes.inference.sums import Sums
from cwbayes.model.antenna import complex_response
from cwbayes.model.data import HeterodynedData


def _sums(
    problem: Problem, data: HeterodynedData, cycles: Array, cycles_per_bin: Any
) -> Sums:
    """The nine sums of `inference.sums`, for the signal y(t) exp(2πi cycles) averaged over each bin."""
    w = complex_response(data.detector, problem.pulsar, data.times_gps) * np.sinc(
        cycles_per_bin
    )
    b = data.values * np.exp(-2j * np.pi * cycles)
    if problem.likelihood == "student-t":
        chunks, weights = (
            fixed_chunks(stretches(data), int(problem.chunk)),
            np.ones(len(data)),
        )
    else:
        assert data.sigmas is not None
        chunks, weights = np.array([[0, len(data)]]), data.sigmas**-2
    terms = weights * np.array([abs(b) ** 2, b * w, b * w.conj(), abs(w) ** 2, w**2])
    power, right, left, norm, cross = np.array(
        [terms[:, start:end].sum(axis=1) for start, end in chunks]
    ).T.copy()
    return Sums(
        chunks[:, 1] - chunks[:, 0],
        power.real.copy(),
        right,
        left,
        norm.real.copy(),
        cross,
    )


def template(
    problem: Problem,
    data: Sequence[HeterodynedData],
    phases: Sequence[tuple[Array, Any]],
) -> Posterior:
    """The posterior for one template. For each detector, ``phases`` has its extra cycles and their change in a bin."""
    sums = {
        one.detector.name: _sums(problem, one, *phase)
        for one, phase in zip(data, phases, strict=True)
    }
    return Posterior(
        Problem(
            problem.pulsar,
            problem.prior,
            problem.likelihood,
            problem.chunk,
            None,
            sums,
            {},
        )
    )


def mixture(
    templates: Sequence[Posterior], priors: Array
) -> tuple[float, Array, float]:
    """ln B, each template's posterior probability, and h95. ``priors`` is each one's prior probability."""
    ln_evidences = np.array([one._h0.ln_evidence for one in templates])
    weights = priors * np.exp(ln_evidences - ln_evidences.max())
    likely = [
        (weight, one)
        for weight, one in zip(weights / weights.sum(), templates, strict=True)
        if weight > 1e-9
    ]
    h0 = np.linspace(
        min(one.quantile("h0", 0.5) for _, one in likely),
        max(o.upper_limit() for _, o in likely),
        4000,
    )
    below = np.sum([weight * one._h0.cdf(h0) for weight, one in likely], axis=0)
    return (
        float(ln_evidences.max() + np.log(weights.sum())),
        weights / weights.sum(),
        float(np.interp(0.95, below, h0)),
    )
