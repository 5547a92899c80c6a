"""Gaussian timing offsets, scanned only along the directions that move the phase.

With the covariance L Lᵀ, the offsets are L z, where each z is an independent standard
normal. Any rotation of z keeps that so. We rotate it until the phases that the z add
are uncorrelated over the data. Few of those directions then add much phase. Only they
are scanned, and the others are drawn from their prior.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.mixture.approximate import weighted_samples
from cwbayes.inference.mixture.importance import even_normals
from cwbayes.inference.mixture.proposal import Proposal
from cwbayes.inference.modulations.base import Modulation
from cwbayes.inference.problem import Problem

from ..windows import DIRECTION, Window

# The directions that are not scanned may together lower ln L by this much.
_MOST_LN_LOSS = 0.03
# The ln L of the highest peaks in noise. A louder signal needs more directions.
_LN_LIKELIHOOD_OF_NOISE = 8.0


@dataclass(frozen=True, eq=False)
class Directions:
    """New coordinates: the uniform offsets, and then the Gaussian directions."""

    uniform: Sequence[Window]
    offsets_per_unit: Array  # (coordinates, offsets)
    variances_rad2: Array  # of the phase that each direction adds, largest first

    @classmethod
    def of(
        cls, problem: Problem, windows: Sequence[Window], root: Array
    ) -> "Directions":
        """``root`` is L, with a row for each Gaussian window.

        The phases that the z add have a covariance matrix over the data, in which each
        sample counts by the signal power that it can hold. That matrix's eigenvectors
        are the directions, and its eigenvalues are the variances of their phases. The
        mean phase is left out, since φ0 absorbs it.
        """
        is_gaussian = np.array([window.gaussian for window in windows])
        covariance = np.zeros_like(root)
        for samples in weighted_samples(problem):
            centred = samples.cycles - samples.mean_cycles[:, None]
            covariance += samples.covariance(root.T @ centred[is_gaussian])
        variances, rotation = np.linalg.eigh(covariance)

        identity = np.eye(len(windows))
        directions = (root @ rotation).T[::-1] @ identity[is_gaussian]
        return cls(
            uniform=[window for window in windows if not window.gaussian],
            offsets_per_unit=np.vstack([identity[~is_gaussian], directions]),
            variances_rad2=(2 * np.pi) ** 2 * variances[::-1],
        )

    def windows_to_scan(self, power: float = 0.0) -> tuple[Window, ...]:
        """The uniform windows, and enough directions for a peak of this ln L.

        A phase error of variance v, in rad², loses about the share v of a signal's ln
        L. So directions are scanned, largest first, until those that remain would
        together lose a negligible amount.
        """
        variances_from_here = np.cumsum(self.variances_rad2[::-1])[::-1]
        ln_likelihood = max(power, _LN_LIKELIHOOD_OF_NOISE)
        count = int(np.sum(ln_likelihood * variances_from_here > _MOST_LN_LOSS))
        names = [f"{DIRECTION} {number + 1}" for number in range(max(count, 1))]
        return *self.uniform, *(Window(name, 1.0, gaussian=True) for name in names)

    def problem_in(
        self, problem: Problem, modulation: Modulation, count: int
    ) -> Problem:
        """The problem in the first ``count`` coordinates, which ``modulation`` has."""
        return problem.with_modulation(
            modulation, lambda basis: self.offsets_per_unit[:count] @ basis
        )

    def in_offsets(self, scanned: Proposal, count: int, problem: Problem) -> Proposal:
        """A proposal in the first ``count`` coordinates, turned back into offsets.

        Each point also gets values along the unscanned directions, drawn from their
        prior. The members are solved at the full offsets, so any small effect of those
        directions is still counted. Any further columns of θ belong to another model,
        and pass through.
        """
        unscanned_count = len(self.offsets_per_unit) - count

        def offsets(thetas: Array, rng: np.random.Generator) -> Array:
            unscanned = np.empty((len(thetas), 0))
            if unscanned_count:
                unscanned = even_normals(len(thetas), unscanned_count, rng)
            coordinates = np.hstack([thetas[:, :count], rng.permutation(unscanned)])
            return np.hstack([coordinates @ self.offsets_per_unit, thetas[:, count:]])

        further_count = scanned.thetas.shape[1] - count
        return replace(
            scanned,
            thetas=offsets(scanned.thetas, np.random.default_rng(problem.seed)),
            draw_within=lambda rows, rng: offsets(scanned.draw_within(rows, rng), rng),
            mean_cycles={
                one.harmonic: np.append(one.mean_cycles, np.zeros(further_count))
                for one in weighted_samples(problem)
            },
        )
