"""Two harmonics by direct sums over the samples, on a grid in all six parameters."""

from collections.abc import Sequence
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
    chunks = fixed_chunks(stretches(data), DEFAULT_LENGTH)
    return ln_student_t(data.values, model, chunks)


def _likelihood_ratios(
    data: Sequence[HeterodynedData],
    unit_models: Sequence[Array],
    amplitudes: Array,
    phases: Array,
    likelihood: str,
) -> Array:
    """L/L(noise) for each amplitude, averaged over the phase."""
    factors = amplitudes[:, None] * np.exp(1j * phases)
    ln_ratios = np.zeros(factors.shape)
    for one, unit_model in zip(data, unit_models, strict=True):
        ln_ratios += _ln_likelihood(one, factors[..., None] * unit_model, likelihood)
        ln_ratios -= _ln_likelihood(one, np.zeros(1), likelihood)
    return np.exp(ln_ratios).mean(axis=1)


def marginals(
    data: Sequence[HeterodynedData],
    data_1f: Sequence[HeterodynedData],
    pulsar: Pulsar,
    axes: tuple[Array, Array, Array, Array, Array],
    priors: tuple[Array, Array, Array],
    likelihood: str = "student-t",
) -> Marginals:
    """The marginals on a grid.

    ``axes`` are the nodes in C21, h0, ι, ψ and both phases. ``priors`` are the nodes'
    probabilities in C21, in h0, and in ι and ψ together.
    """
    c21, h0, iotas, psis, phases = axes
    c21_prior, h0_prior, orientation_prior = priors

    # Prior × likelihood ratio, by ι, ψ and the harmonic's amplitude.
    first = np.empty((len(iotas), len(psis), len(c21)))
    second = np.empty((len(iotas), len(psis), len(h0)))
    unit_1f = FirstHarmonic(c21=1.0)
    for i, j in np.ndindex(len(iotas), len(psis)):
        unit = Signal(1.0, float(np.cos(iotas[i])), float(psis[j]))
        models_1f = [
            first_harmonic_model(unit_1f, unit, one.detector, pulsar, one.times_gps)
            for one in data_1f
        ]
        models = [
            signal_model(unit, one.detector, pulsar, one.times_gps) for one in data
        ]
        ratios_1f = _likelihood_ratios(data_1f, models_1f, c21, phases, likelihood)
        first[i, j] = c21_prior * ratios_1f
        second[i, j] = h0_prior * _likelihood_ratios(
            data, models, h0, phases, likelihood
        )

    first_evidence = first.sum(axis=2)
    second_evidence = second.sum(axis=2)
    orientation = orientation_prior * first_evidence * second_evidence
    evidence = orientation.sum()
    return Marginals(
        c21=np.einsum("ij,ijk->k", orientation_prior * second_evidence, first)
        / evidence,
        h0=np.einsum("ij,ijk->k", orientation_prior * first_evidence, second)
        / evidence,
        orientation=orientation / evidence,
        ln_bayes_factor=float(np.log(evidence)),
    )
