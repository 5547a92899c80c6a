"""One harmonic's samples, with each chunk's noise level held fixed.

With σ fixed the likelihood is Gaussian, and the chunks no longer matter. A template is
then just two complex numbers: the totals P and Q of `sums.py` over all the data.
"""

import functools
import math

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.inputs.sample_terms import Gain
from cwbayes.inference.problem import Problem
from cwbayes.inference.sums import combine


class WeightedSamples:
    """All detectors' samples at one harmonic, scaled so that the total W is one.

    Student-t reads each chunk's σ off its power. A loud signal swells that power, so
    ``residuals`` may give each chunk's power with the signal removed.
    """

    def __init__(
        self, problem: Problem, harmonic: int, residuals: Array | None = None
    ) -> None:
        samples = problem.samples_at(harmonic)
        sums = combine(problem.sums_at(harmonic))

        # The weights are 1/σ² of each chunk. The Gaussian sums already hold them.
        weights = np.ones(len(sums.count))
        energy_weights = weights
        if problem.student_t and residuals is not None:
            weights = 2 * sums.count / residuals
            energy_weights = weights
        elif problem.student_t:
            weights = 2 * sums.count / sums.power
            # On noise, the next order of Eq. 25 gives back 1/m of a signal's energy.
            energy_weights = weights * (1 - 1 / sums.count)
        sample_weights = np.repeat(weights, sums.count)

        self.harmonic = harmonic
        self.times_gps = samples.times_gps
        self.norm = float(energy_weights @ sums.norm)  # the total W, before scaling
        self.cross = complex(energy_weights @ sums.cross) / self.norm  # the total V
        self.overlaps = samples.overlaps * sample_weights / math.sqrt(self.norm)

        information = samples.norms * sample_weights
        self.power_shares = information / information.sum()  # of a signal, by sample

        self.basis = samples.basis

        self._samples = samples
        self._overlap_weights = sample_weights / math.sqrt(self.norm)
        self._energy_weights = np.repeat(energy_weights, sums.count) / self.norm
        self._counts = {
            data.detector: data.use.samples_used for data in problem.data_at(harmonic)
        }

    @property
    def cycles(self) -> Array:
        """The phase per unit of each timing offset, if the basis is the timing's."""
        return self.basis[0]

    @functools.cached_property
    def mean_cycles(self) -> Array:
        """`cycles`, averaged over a signal's power."""
        return self.cycles @ self.power_shares

    @functools.cached_property
    def mean_sweeps(self) -> Array:
        """The same for the change of that phase within a bin."""
        return self.basis[1] @ self.power_shares

    def terms(self, gain: Gain | None = None) -> Array:
        """What each sample adds to P, Q, W and V, as rows, for a signal times g."""
        samples = self._samples.modulated(gain) if gain else self._samples
        energies = self._energy_weights * [samples.norms, samples.crosses]
        return np.vstack([samples.overlaps * self._overlap_weights, energies])

    def steady_totals(self, overlaps: Array, offsets: Array) -> Array:
        """P, Q, W and V of timing templates, from the P and Q of their phases alone.

        Averaging over a bin keeps only a share of a signal whose phase sweeps. Here
        that share is taken to be the same for all the samples.
        """
        kept = np.sinc(np.clip(offsets @ self.mean_sweeps, -0.5, 0.5))
        right, left = overlaps
        return np.array([kept * right, kept * left, kept**2, kept**2 * self.cross])

    def totals_by_detector(self) -> dict[str, Array]:
        """Each detector's own P, Q, W and V."""
        counts = list(self._counts.values())
        totals = np.add.reduceat(self.terms(), np.cumsum(counts) - counts, axis=1)
        return dict(zip(self._counts, totals.T, strict=True))

    def covariance(self, cycles: Array) -> Array:
        """The covariance over the data of phases that have a mean of zero."""
        return (cycles * self.power_shares) @ cycles.T
