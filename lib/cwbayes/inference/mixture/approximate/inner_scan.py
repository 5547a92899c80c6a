"""One model's rough scan, as another model runs it within each of its own templates."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.inputs.sample_terms import Gain
from cwbayes.inference.mixture.proposal import PeakGeometry
from cwbayes.inference.problem import Problem

from .evidence import Estimates, GaussianApproximation


class InnerCells(NamedTuple):
    """The cells of an inner scan, with a row for each."""

    thetas: Array
    ln_masses: Array  # ln(prior × approximate evidence)
    estimates: Estimates


class InnerScan(Protocol):
    """The scan of a model whose g depends on the time alone."""

    @property
    def remedy(self) -> str:
        """How a user can make it quicker, as the end of a sentence."""

    def reach(self, times_gps: Array) -> Gain:
        """A gain that is nearly zero wherever no θ puts a signal, and one elsewhere."""

    def gain(self, times_gps: Array, theta: Array) -> Gain:
        """g(t; θ)."""

    def planned_seconds(self, problem: Problem) -> float:
        """Roughly how long `cells` takes."""

    def cells(
        self,
        problem: Problem,
        approximation: GaussianApproximation,
        terms: Sequence[Array],
        rng: np.random.Generator,
    ) -> InnerCells:
        """Scan one outer template, from each harmonic's `WeightedSamples.terms`."""

    def geometry(self, thetas: Array, ln_masses: Array) -> PeakGeometry:
        """Which of some cells are on a peak, and how alike they are."""
