"""What a modulation's scan hands to the mixture: cells in θ, with rough evidences."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array


class PeakGeometry(NamedTuple):
    """Which cells of a `Proposal` lie on a resolved peak, and how alike they are."""

    on_peak: Array  # one flag for each cell
    coordinates: Array  # (cells, axes): squared distance is the share of power lost


@dataclass(frozen=True, eq=False)
class Proposal:
    """Cells that tile the prior on θ, each with an estimate of its evidence.

    The estimate only says where to look, as in importance sampling: `members.py`
    corrects it with the true likelihood. If the data say little about θ, cells from the
    prior with an estimate of zero will do. Make a few thousand, so that each is small.
    """

    thetas: Array  # (cells, parameters): the centre of each cell
    ln_priors: Array  # the prior probability that each cell stands for
    ln_evidences: Array  # the estimate
    # By harmonic: a number that rises with the amplitude that each cell favours.
    amplitudes: Mapping[int, Array]
    # Takes the rows of some cells, and gives one random θ from within each.
    draw_within: Callable[[Array, np.random.Generator], Array]
    templates: float = 1.0  # about how many values of θ the data can tell apart
    highest_power: float = 0.0  # half the square of the best signal-to-noise ratio
    geometry: PeakGeometry | None = None
    # By harmonic: the mean phase of g over the data, in cycles per unit of each θ.
    mean_cycles: Mapping[int, Array] = field(default_factory=dict)

    @property
    def ln_masses(self) -> Array:
        """ln(prior × estimated evidence) of each cell."""
        return self.ln_priors + self.ln_evidences

    @property
    def best_theta(self) -> Array:
        """The θ with the highest estimate."""
        return self.thetas[self.ln_evidences.argmax()]
