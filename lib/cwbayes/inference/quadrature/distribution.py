"""What a posterior must know of the four parameters, for its marginals and samples."""

from collections.abc import Mapping
from typing import Protocol

import numpy as np

from cwbayes._arrays import Array


class Joint(Protocol):
    """A normalised distribution over "h0", "cosiota", "psi" and "phi0"."""

    def masses(self, edges: Mapping[str, Array], psi_centre: float = 0.0) -> Array:
        """The probability in each bin of one or two parameters.

        ``edges`` maps each parameter to its bins' edges, and the result is indexed in
        the same order. The edges increase, and need not be evenly spaced. The edges in
        φ0 may lie anywhere, and span at most 2π.

        ψ is taken within π/4 of ``psi_centre``. Wherever that moves ψ by π/2, φ0 gains
        π, which leaves the signal as it was.
        """

    def draw(self, count: int, rng: np.random.Generator) -> dict[str, Array]:
        """Independent draws, with ψ in [-π/4, π/4] and φ0 in [0, 2π)."""
