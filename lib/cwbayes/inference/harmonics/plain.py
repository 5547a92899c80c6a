"""Two harmonics by direct sums over the samples on even grids: slow, easy to read, and the oracle for the fast path."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.noise.chunks import DEFAULT_LENGTH, fixed_chunks, stretches
from cwbayes.inference.plain import ln_gaussian, ln_student_t
from cwbayes.model.data import HeterodynedData
from cwbayes.model.pulsar import FirstHarmonic, Pulsar, Signal
from cwbayes.model.waveform import first_harmonic_model, signal_model


class Marginals(NamedTuple):
    """The probability at each node of the grid, and the evidence."""

    c21: Array
    h0: Array
    orientation: Array  # indexed by ι and ψ
    ln_bayes_factor: float


def _ln_likelihood(data: HeterodynedData, model: Array, likelihood: str) -> Array:
    if likelihood == "gaussian":
        return ln_gaussian(data.values, model, np.asarray(data.sigmas))
    return ln_student_t(
        data.values, model, fixed_chunks(stretches(data), DEFAULT_LENGTH)
    )


def _odds(
    data: Sequence[HeterodynedData],
    unit_model: Callable[[HeterodynedData], Array],
    amplitudes: Array,
    phases: Array,
    likelihood: str,
) -> Array:
    """L / L(noise) for each amplitude, averaged over the phase."""
    factors = (amplitudes[:, None] * np.exp(1j * phases))[..., None]
    ln_odds = sum(
        _ln_likelihood(one, factors * unit_model(one), likelihood)
        - _ln_likelihood(one, np.zeros(1), likelihood)
        for one in data
    )
    return np.exp(ln_odds).mean(axis=1)


def marginals(
    data: Sequence[HeterodynedData],
    data_1f: Sequence[HeterodynedData],
    pulsar: Pulsar,
    axes: tuple[Array, Array, Array, Array, Array],
    priors: tuple[Array, Array, Array],
    likelihood: str = "student-t",
) -> Marginals:
    """``axes`` are C21, h0, ι, ψ and both phases. ``priors`` are the nodes' probabilities in C21, h0 and (ι, ψ)."""
    c21, h0, iotas, psis, phases = axes
    first, second = (
        np.empty((len(iotas), len(psis), len(c21))),
        np.empty((len(iotas), len(psis), len(h0))),
    )
    for i, j in np.ndindex(len(iotas), len(psis)):
        unit = Signal(1.0, float(np.cos(iotas[i])), float(psis[j]))

        def at_1f(one: HeterodynedData, unit: Signal = unit) -> Array:
            return first_harmonic_model(
                FirstHarmonic(1.0), unit, one.detector, pulsar, one.times_gps
            )

        def at_2f(one: HeterodynedData, unit: Signal = unit) -> Array:
            return signal_model(unit, one.detector, pulsar, one.times_gps)

        first[i, j] = priors[0] * _odds(data_1f, at_1f, c21, phases, likelihood)
        second[i, j] = priors[1] * _odds(data, at_2f, h0, phases, likelihood)
    orientation = priors[2] * first.sum(axis=2) * second.sum(axis=2)
    evidence = orientation.sum()
    return Marginals(
        np.einsum("ij,ijk->k", priors[2] * second.sum(axis=2), first) / evidence,
        np.einsum("ij,ijk->k", priors[2] * first.sum(axis=2), second) / evidence,
        orientation / evidence,
        float(np.log(evidence)),
    )
