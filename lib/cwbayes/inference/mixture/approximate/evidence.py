"""An approximate evidence for any template, from its totals P, Q, W and V.

The likelihood is taken as Gaussian (`weighted.py`). At one orientation of the star, its
integral over amplitude and phase can then be tabulated (`amplitude_table.py`). The
evidence is the sum of those integrals over a coarse grid of orientations. With two
harmonics, their integrals multiply at each orientation.

The mixture corrects the limits and the evidence with the true likelihood. Away from
the peaks, the shape of the posterior in θ remains that of this approximation.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array, joined
from cwbayes.inference.harmonics.shapes import SHAPES
from cwbayes.inference.prior import Prior
from cwbayes.inference.problem import Problem

from .amplitude_table import LEAST_ENERGY, AmplitudeTable
from .loud_signal import LoudFit, weighted_samples
from .orientation_cells import Orientations, orientation_cells
from .weighted import WeightedSamples

# Templates × orientations at a time, to stay within the processor's cache.
_BLOCK = 2**15


class Estimates(NamedTuple):
    """What the approximation says of some templates, which run along the first axis."""

    ln_evidences: Array
    powers: Array  # half the square of the best signal-to-noise ratio
    amplitudes: Array  # (templates, harmonics): a typical amplitude


class _Harmonic:
    """One harmonic's signal at each orientation, and its table of integrals."""

    def __init__(
        self, samples: WeightedSamples, prior: Prior, orientations: Orientations
    ) -> None:
        right, left = SHAPES[samples.harmonic](orientations.cosiota, orientations.psi)
        mixed = 2 * right.conj() * left
        # The overlap is |R̄ P + L̄ Q|, and the energy W (|R|² + |L|²) + 2 Re(R̄ L V).
        self._to_overlap_squared = np.array(
            [abs(right) ** 2, abs(left) ** 2, mixed.real, -mixed.imag]
        )
        self._to_energy = np.array(
            [abs(right) ** 2 + abs(left) ** 2, mixed.real, -mixed.imag]
        )
        self.table = AmplitudeTable(prior, samples.norm)

    def snrs_squared_and_energies(self, totals: Array) -> tuple[Array, Array]:
        """Both by template and orientation. ``totals`` has the rows P, Q, W and V."""
        right, left, norm, cross = totals
        mixed = right * left.conj()
        products = [abs(right) ** 2, abs(left) ** 2, mixed.real, mixed.imag]
        overlaps_squared = np.column_stack(products) @ self._to_overlap_squared

        norm_and_cross = np.column_stack([norm.real, cross.real, cross.imag])
        energies = np.maximum(norm_and_cross @ self._to_energy, LEAST_ENERGY)
        return np.abs(overlaps_squared) / energies, energies


class GaussianApproximation:
    """Estimates the templates of any modulation. ``samples`` are by harmonic.

    A template's typical amplitude is roughly ⟨h0^m⟩^(1/m), where m is ``moment``. It
    serves only to put the templates in order of their probability above the 95% upper
    limit. If they are about equally sensitive, that limit lies in their tails, and a
    high moment orders them best.
    """

    def __init__(
        self, problem: Problem, loud_fit: LoudFit | None, moment: int = 1
    ) -> None:
        self._moment = moment
        loud = loud_fit.orientation if loud_fit else None
        orientations = orientation_cells(problem.prior, loud)
        self.samples = weighted_samples(problem, loud_fit)
        self._ln_priors = orientations.ln_priors
        self._harmonics = [
            _Harmonic(one, problem.prior_at(one.harmonic), orientations)
            for one in self.samples
        ]

    def estimate(self, totals: Sequence[Array]) -> Estimates:
        """``totals`` has, for each harmonic, the rows P, Q, W and V by template."""
        count = totals[0].shape[1]
        if not count:
            return Estimates(np.empty(0), np.empty(0), np.empty((0, len(totals))))

        block_size = 1 + _BLOCK // len(self._ln_priors)
        blocks = [
            self._estimate_block([own[:, start : start + block_size] for own in totals])
            for start in range(0, count, block_size)
        ]
        return joined(blocks)

    def _estimate_block(self, totals: Sequence[Array]) -> Estimates:
        ln_terms = self._ln_priors
        all_snrs_squared = []
        squared_amplitudes = []
        for harmonic, own_totals in zip(self._harmonics, totals, strict=True):
            snrs_squared, energies = harmonic.snrs_squared_and_energies(own_totals)
            ln_terms = ln_terms + harmonic.table.ln_integrals(snrs_squared, energies)
            all_snrs_squared.append(snrs_squared)
            # At one orientation we take σ √(snr² + m - 1/2), which is high for noise.
            squared_amplitudes.append((snrs_squared + (self._moment - 0.5)) / energies)

        # Single precision and a floor make the exponential several times quicker.
        largest = ln_terms.max(axis=1)
        ln_masses = (ln_terms - largest[:, None]).astype(np.float32)
        masses = np.exp(np.maximum(ln_masses, -50)).astype(float)
        total_masses = masses.sum(axis=1)

        amplitudes = []
        for harmonic, squares in zip(self._harmonics, squared_amplitudes, strict=True):
            sums = np.einsum("ij,ij->i", masses, squares ** (self._moment / 2))
            in_sigmas = (sums / total_masses) ** (1 / self._moment)
            amplitudes.append(harmonic.table.sigma_at_unit_energy * in_sigmas)

        return Estimates(
            ln_evidences=largest + np.log(total_masses),
            powers=functools.reduce(np.add, all_snrs_squared).max(axis=1) / 2,
            amplitudes=np.column_stack(amplitudes),
        )
