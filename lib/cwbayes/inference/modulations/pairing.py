"""One proposal from two, when the second was scanned at the best fit of the first."""

import math

import numpy as np
from scipy.special import logsumexp

from cwbayes._arrays import Array
from cwbayes.inference.mixture.proposal import PeakGeometry, Proposal
from cwbayes.inference.mixture.strata import evenly_chosen

_PAIR_COUNT = 2**14


def paired(first: Proposal, second: Proposal, rng: np.random.Generator) -> Proposal:
    """Equally probable pairs of cells, as if the two posteriors were independent."""
    rows = evenly_chosen(first.ln_masses, _PAIR_COUNT, rng.random())
    partners = evenly_chosen(second.ln_masses, _PAIR_COUNT, rng.random())
    partners = rng.permutation(partners)

    # The second proposal says only by how much its θ change the evidence and amplitude.
    ln_changes = second.ln_evidences[partners] - logsumexp(second.ln_masses)
    ln_evidences = first.ln_evidences[rows] + ln_changes
    amplitudes = {}
    mean_cycles = {}
    for harmonic, own in second.amplitudes.items():
        changes = own[partners] / np.median(own[partners])
        amplitudes[harmonic] = first.amplitudes[harmonic][rows] * changes
        mean_cycles[harmonic] = np.concatenate(
            [
                one.mean_cycles.get(harmonic, np.zeros(one.thetas.shape[1]))
                for one in (first, second)
            ]
        )

    def draw_within(pairs: Array, rng: np.random.Generator) -> Array:
        of_first = first.draw_within(rows[pairs], rng)
        return np.hstack([of_first, second.draw_within(partners[pairs], rng)])

    geometry = first.geometry
    if geometry:
        # A proxy must be alike in amplitude too, which the second factor
        # changes.
        ln_amplitudes = np.log(amplitudes[2])
        scaled = (ln_amplitudes - ln_amplitudes.mean()) / (ln_amplitudes.std() + 1e-9)
        coordinates = np.column_stack([geometry.coordinates[rows], scaled / 2])
        geometry = PeakGeometry(geometry.on_peak[rows], coordinates)
    return Proposal(
        thetas=np.hstack([first.thetas[rows], second.thetas[partners]]),
        ln_priors=logsumexp(first.ln_masses) - math.log(_PAIR_COUNT) - ln_evidences,
        ln_evidences=ln_evidences,
        amplitudes=amplitudes,
        draw_within=draw_within,
        templates=first.templates,
        geometry=geometry,
        mean_cycles=mean_cycles,
    )
