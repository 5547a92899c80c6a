"""What a modulation supplies: its parameters θ, their prior, and its g(t; θ).

The rest follows from those. `mixture/` sums ordinary posteriors over θ, and the
summaries, plots, stored file, second harmonic and sky shifts need no further code.
`declaration.py` has what users see of the model.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple, Self

from cwbayes._arrays import Array
from cwbayes.errors import InputError
from cwbayes.inference.inputs.reduced import ReducedSet
from cwbayes.inference.inputs.sample_terms import Gain
from cwbayes.inference.mixture.approximate import InnerScan
from cwbayes.inference.mixture.proposal import Proposal
from cwbayes.inference.prior import BindingPrior
from cwbayes.inference.problem import Problem
from cwbayes.inference.results.parameters import Parameter
from cwbayes.model.data import HeterodynedData
from cwbayes.model.pulsar import Pulsar


class PhaseFreedom(NamedTuple):
    """The phases that a modulation can add, and so could take for a sky shift."""

    cycles: Array  # (directions, samples): the phase per unit of each direction
    reaches: Array  # how far the prior goes along each direction, either way


class Axis(NamedTuple):
    """An axis of a figure, on which a value is drawn at (value - origin) / unit."""

    label: str
    origin: float
    unit: float


class Modulation(ABC):
    """A family of signals g(t; θ) y(t), with a prior on θ.

    A model must supply the abstract methods, and `from_options`, `record` and
    `from_record`. A product needs none of those three, since its factors have them.
    """

    kind: ClassVar[str]  # that of its `Declaration`
    # Whether a wrong θ can hide a signal. Two such models must be scanned together.
    can_hide_signal: ClassVar[bool] = False
    # Whether h0 is that of a lasting wave, and so measures the star's ellipticity.
    is_lasting: ClassVar[bool] = True
    # The name of the signal without it, if a summary gives the odds against that.
    simpler_model: ClassVar[str | None] = None

    @classmethod
    def from_options(
        cls, options: Mapping[str, Any], pulsar: Pulsar, sets: Sequence[ReducedSet]
    ) -> Self | None:
        """The modulation that its declared options ask for, or None if they do not.

        An option that was not given is None. A bad one is refused.
        """
        raise NotImplementedError

    @classmethod
    def check_options(
        cls, options: Mapping[str, Any], detectors: Collection[str]
    ) -> None:
        """Refuse what can be refused without data, so that a search fails early."""
        return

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
    def propose(self, problem: Problem) -> Proposal:
        """Apply the prior on θ, and find where the evidence lies."""

    def record(self) -> dict[str, Any]:
        """The keys that a stored posterior needs for `from_record`."""
        raise NotImplementedError

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        """The modulation that wrote these keys."""
        raise NotImplementedError

    @property
    def basis_shape(self) -> tuple[int, ...]:
        """The shape of one sample's basis."""
        return (len(self.parameters),)

    @property
    def factors(self) -> tuple["Modulation", ...]:
        """The modulations of which this is the product."""
        return (self,)

    def without(self, problem: Problem, factor: "Modulation") -> Problem:
        """The problem with g = 1 for one of `factors`."""
        return replace(problem, modulation=None)

    def check(self, problem: Problem) -> None:
        """Refuse a prior on θ that makes no sense for these data."""
        return

    def summary(self, templates: float) -> dict[str, Any]:
        """The keys that the modulation adds to a posterior's summary."""
        return {}

    def binding_priors(
        self, problem: Problem, proposal: Proposal, snr: float
    ) -> list[BindingPrior]:
        """Those of the priors on θ that set the answer. ``snr`` is the best fit's."""
        return []

    def remarks(
        self, problem: Problem, best_theta: Array, snr: float, templates: float
    ) -> list[str]:
        """Any warnings about the best fit, whose signal-to-noise ratio is ``snr``."""
        return []

    def planned_seconds(self, problem: Problem) -> float:
        """Roughly how long `propose` will take. A search too large is refused here."""
        return 0.0

    def around(self, other: "Modulation") -> "Modulation":
        """This model, with a scan that holds the `inner_scan` of another.

        That is asked for only if both can hide a signal. The proposal then has this
        model's θ, followed by the other's.
        """
        raise InputError(
            f"The {self.kind} and the {other.kind} can each hide a signal from the "
            "other's scan, and cannot be scanned together. Give one at a time."
        )

    def inner_scan(self) -> InnerScan | None:
        """A rough scan, quick enough for each template of another model's."""
        return None

    def prior_below(self, parameter: Parameter, values: Array) -> Array:
        """The prior probability below some values of one θ, for the model's figure."""
        return (values - parameter.low) / parameter.width

    def axis(self, parameter: Parameter, highest: float) -> Axis | None:
        """An axis up to this value for that figure, if the usual one would not suit."""
        return None

    def phase_freedom(self, basis: Array) -> PhaseFreedom | None:
        """None if the modulation leaves the phase's course in time alone."""
        return None


def modulation_of(problem: Problem) -> Modulation:
    """The modulation of a problem that has one."""
    assert isinstance(problem.modulation, Modulation)
    return problem.modulation


def factors_of(problem: Problem) -> tuple[Modulation, ...]:
    """Each of a problem's modulations. The paper's own problem has none."""
    return modulation_of(problem).factors if problem.modulation else ()
