"""Everything that determines a posterior: the pulsar, the model and the data's sums."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

from cwbayes._arrays import Array
from cwbayes.inference.inputs.reduced import ReducedData
from cwbayes.inference.inputs.sample_terms import Gain, Samples
from cwbayes.inference.prior import Prior, first_harmonic_prior
from cwbayes.inference.results.parameters import (
    C21,
    COSIOTA,
    H0,
    PHI0,
    PHI21,
    PSI,
    Parameter,
    ParameterTable,
)
from cwbayes.inference.sums import Sums
from cwbayes.model.pulsar import Pulsar


class Modulating(Protocol):
    """A factor g(t; θ) on the paper's signal. `modulations/base.py` has the rest."""

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """The rows that θ adds to the table of parameters."""

    def gain(self, basis: Array, theta: Array) -> Gain:
        """g(t; θ) at some samples."""


@dataclass(frozen=True, eq=False)
class Problem:
    """A posterior before its integrals are done."""

    pulsar: Pulsar
    prior: Prior
    likelihood: str
    chunk: int | str
    veto: float | None
    data: tuple[ReducedData, ...]  # harmonic 2 first, and by detector within each
    c21_max: float | None = None
    modulation: Modulating | None = None
    seed: int = 0
    progress: bool = False
    valid_strain: bool = True  # False if the data cannot be calibrated strain
    warnings: tuple[str, ...] = ()  # from reading and checking the inputs

    @property
    def student_t(self) -> bool:
        """Whether the likelihood is Eq. 25, and not Eq. 19."""
        return self.likelihood == "student-t"

    @property
    def harmonics(self) -> tuple[int, ...]:
        """(2,) for the paper's signal, or (2, 1) with the rotation frequency too."""
        return tuple(dict.fromkeys(data.harmonic for data in self.data))

    @property
    def detectors(self) -> tuple[str, ...]:
        """The detectors' names. Each of them has data at harmonic 2."""
        return tuple(data.detector for data in self.data_at(2))

    @property
    def label(self) -> str:
        """How messages refer to this problem."""
        return f"{self.pulsar.label} ({'+'.join(self.detectors)})"

    @property
    def has_proper_prior(self) -> bool:
        """Whether every amplitude's prior is normalised, as a Bayes factor needs."""
        return all(self.prior_at(harmonic).is_proper for harmonic in self.harmonics)

    def data_at(self, harmonic: int) -> list[ReducedData]:
        """Each detector's data at one harmonic."""
        return [data for data in self.data if data.harmonic == harmonic]

    def sums_at(self, harmonic: int) -> list[Sums]:
        """Each detector's sums at one harmonic."""
        return [data.sums for data in self.data_at(harmonic)]

    def samples_at(self, harmonic: int) -> Samples:
        """All detectors' samples at one harmonic, end to end."""
        return Samples.joined([data.samples for data in self.data_at(harmonic)])

    def prior_at(self, harmonic: int) -> Prior:
        """One harmonic's prior, in which "h0" stands for that harmonic's amplitude."""
        if harmonic == 2:
            return self.prior
        return first_harmonic_prior(self.prior, self.c21_max)

    def parameter_table(self) -> ParameterTable:
        """The paper's four parameters, then those that this model adds."""
        h0 = replace(H0, low=self.prior.h0_min, high=self.prior.upper)
        parameters = [h0, COSIOTA, PSI, PHI0]
        if 1 in self.harmonics:
            # The data measure only C21 sin ι, so a large C21 can hide near a pole.
            poles_allowed = self.prior.iota is None
            c21 = replace(C21, high=self.prior_at(1).upper, heavy_tailed=poles_allowed)
            parameters += [c21, PHI21]
        if self.modulation:
            parameters += self.modulation.parameters
        return {parameter.name: parameter for parameter in parameters}

    def of_detector(self, name: str) -> "Problem":
        """The same problem with one detector's data alone."""
        own_data = tuple(data for data in self.data if data.detector == name)
        return replace(self, data=own_data)

    def each_detector(self) -> list["Problem"]:
        """Each detector's own problem, in a network. One detector has no others."""
        if len(self.detectors) == 1:
            return []
        return [self.of_detector(name) for name in self.detectors]

    def with_modulation(
        self, modulation: Modulating, new_basis: Callable[[Array], Array]
    ) -> "Problem":
        """The same data under another modulation, whose basis follows from ours."""
        data = []
        for one in self.data:
            samples = replace(one.samples, basis=new_basis(one.samples.basis))
            data.append(replace(one, kept_samples=samples))
        return replace(self, data=tuple(data), modulation=modulation)

    def at(self, theta: Array) -> "Problem":
        """The ordinary problem in which the modulation's parameters are ``theta``."""
        assert self.modulation is not None
        modulated = tuple(
            data.modulated(self.modulation.gain(data.samples.basis, theta))
            for data in self.data
        )
        return replace(self, data=modulated, modulation=None)
