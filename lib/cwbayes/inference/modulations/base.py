"""What a modulation supplies: its parameters θ, their prior, and its g(t; θ).

The rest follows from those. `mixture.py` sums ordinary posteriors over θ, and the
summaries, plots, stored file, second harmonic and sky shifts need no further code.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.inputs.sample_terms import Gain
from cwbayes.inference.results.parameters import Parameter
from cwbayes.model.data import HeterodynedData

if TYPE_CHECKING:
    from cwbayes.inference.problem import Problem


class PeakGeometry(NamedTuple):
    """Which cells of a `Proposal` lie on a resolved peak, and how alike they are."""

    on_peak: Array  # one flag for each cell
    coordinates: Array  # (cells, axes): squared distance is the share of power lost


@dataclass(frozen=True, eq=False)
class Proposal:
    """Cells that tile the prior on θ, each with an estimate of its evidence.

    The estimate only says where to look, as in importance sampling: `mixture.py`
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


class PhaseFreedom(NamedTuple):
    """The phases that a modulation can add, and so could take for a sky shift."""

    cycles: Array  # (directions, samples): the phase per unit of each direction
    reaches: Array  # how far the prior goes along each direction, either way


class BindingPrior(NamedTuple):
    """A prior that sets an upper limit in place of the data."""

    name: str  # as in "set by the prior's h0_max"
    message: str  # the warning, with its remedy


class Modulation(ABC):
    """A family of signals g(t; θ) y(t), with a prior on θ."""

    kind: ClassVar[str]  # its name in a stored posterior
    # The name of the signal without it, if a summary gives the odds against that.
    simpler_model: ClassVar[str | None] = None

    @property
    @abstractmethod
    def parameters(self) -> tuple[Parameter, ...]:
        """The rows that θ adds to the table of parameters."""

    @abstractmethod
    def basis(self, data: HeterodynedData, harmonic: int, times_gps: Array) -> Array:
        """Whatever `gain` needs to know of these samples, worked out once.

        The last axis runs over the samples. Data that cannot be modulated are refused.
        """

    @abstractmethod
    def gain(self, basis: Array, theta: Array) -> Gain:
        """g(t; θ) at the samples that ``basis`` describes."""

    @abstractmethod
    def propose(self, problem: "Problem") -> Proposal:
        """Apply the prior on θ, and find where the evidence lies."""

    @abstractmethod
    def record(self) -> dict[str, Any]:
        """The keys that a stored posterior needs for `from_record`."""

    @classmethod
    @abstractmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        """The modulation that wrote these keys."""

    @property
    def basis_shape(self) -> tuple[int, ...]:
        """The shape of one sample's basis."""
        return (len(self.parameters),)

    @property
    def factors(self) -> tuple["Modulation", ...]:
        """The modulations of which this is the product."""
        return (self,)

    def without(self, problem: "Problem", factor: "Modulation") -> "Problem":
        """The problem with g = 1 for one of `factors`."""
        return replace(problem, modulation=None)

    def check(self, problem: "Problem") -> None:
        """Refuse a prior on θ that makes no sense for these data."""
        return

    def summary(self, templates: float) -> dict[str, Any]:
        """The keys that the modulation adds to a posterior's summary."""
        return {}

    def binding_priors(
        self, problem: "Problem", proposal: Proposal, snr: float
    ) -> list[BindingPrior]:
        """Those of the priors on θ that set the answer. ``snr`` is the best fit's."""
        return []

    def remarks(
        self, problem: "Problem", best_theta: Array, snr: float, templates: float
    ) -> list[str]:
        """Any warnings about the best fit, whose signal-to-noise ratio is ``snr``."""
        return []

    def planned_seconds(self, problem: "Problem") -> float:
        """Roughly how long `propose` will take. A search too large is refused here."""
        return 0.0

    def phase_freedom(self, basis: Array) -> PhaseFreedom | None:
        """None if the modulation leaves the phase's course in time alone."""
        return None
