"""The physics of an error in each detector's calibration.

A detector records g = exp(a + iδ) times the true signal. Its a and δ are constant,
Gaussian, and independent of every other detector's.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, quoted, suggestion
from cwbayes.inference.inputs.reduced import ReducedSet
from cwbayes.inference.inputs.sample_terms import Gain
from cwbayes.inference.mixture.approximate import (
    Estimates,
    GaussianApproximation,
    LoudFit,
    with_second_look,
)
from cwbayes.inference.mixture.importance import weighted_points
from cwbayes.inference.mixture.proposal import PeakGeometry, Proposal
from cwbayes.inference.modulations.base import Modulation
from cwbayes.inference.problem import Problem
from cwbayes.inference.results.parameters import Kind, Parameter
from cwbayes.model.data import HeterodynedData
from cwbayes.model.detectors import get_detector
from cwbayes.model.pulsar import Pulsar

from . import DECLARATION

# Anything larger is probably in per cent, or in degrees.
_LARGEST_FRACTION = 0.5
_LARGEST_RADIANS = 1.0
_REACH_IN_SIGMAS = 6.0
_POINT_COUNT = 2**13
_SECONDS_TO_PROPOSE = 0.1


@dataclass(frozen=True)
class GainError:
    """One unknown: a detector's a, or its δ."""

    detector: str
    is_phase: bool
    sigma: float

    @property
    def parameter(self) -> Parameter:
        stem, symbol, unit = ("ln_gain", "$a$", "")
        if self.is_phase:
            stem, symbol, unit = ("phase", r"$\delta$", "rad")
        reach = _REACH_IN_SIGMAS * self.sigma
        name = f"{stem}_{self.detector}"
        label = f"{self.detector} {symbol}"
        return Parameter(name, label, unit, -reach, reach, Kind.MODULATION)


@dataclass(frozen=True)
class CalibrationErrors(Modulation):
    """The basis has a row for each unknown, which is one in that detector's samples."""

    kind = DECLARATION.kind

    errors: tuple[GainError, ...]

    @classmethod
    def check_options(
        cls, options: Mapping[str, Any], detectors: Collection[str]
    ) -> None:
        _errors_of(options["calibration"], detectors)

    @classmethod
    def from_options(
        cls, options: Mapping[str, Any], pulsar: Pulsar, sets: Sequence[ReducedSet]
    ) -> Self | None:
        detectors = {one.data.detector.name for one in sets}
        errors = _errors_of(options["calibration"], detectors)
        return cls(errors) if errors else None

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return tuple(error.parameter for error in self.errors)

    @property
    def _is_phase(self) -> Array:
        return np.array([error.is_phase for error in self.errors])

    def _affects(self, detector: str) -> Array:
        return np.array([error.detector == detector for error in self.errors], float)

    def basis(self, data: HeterodynedData, harmonic: int, times_gps: Array) -> Array:
        return np.outer(self._affects(data.detector.name), np.ones(len(times_gps)))

    def gain(self, basis: Array, theta: Array) -> Gain:
        modulus = np.exp((theta * ~self._is_phase) @ basis)
        if not self._is_phase.any():
            return Gain(modulus=modulus)
        return Gain((theta * self._is_phase) @ basis / (2 * np.pi), modulus)

    def _totals(self, by_detector: Mapping[str, Array], thetas: Array) -> Array:
        """The network's P, Q, W and V for each θ, from each detector's own."""
        ln_gains = thetas * np.where(self._is_phase, 1j, 1)
        totals = np.zeros((4, len(thetas)), complex)
        for detector, own in by_detector.items():
            gains = np.exp(ln_gains @ self._affects(detector))
            totals[:2] += np.outer(own[:2], gains.conj())
            totals[2:] += np.outer(own[2:], abs(gains) ** 2)
        return totals

    def _scan(
        self, problem: Problem, loud_fit: LoudFit | None
    ) -> tuple[Proposal, Problem]:
        approximation = GaussianApproximation(problem, loud_fit)
        sigmas = np.array([error.sigma for error in self.errors])
        by_harmonic = [one.totals_by_detector() for one in approximation.samples]

        def estimate(normals: Array) -> Estimates:
            thetas = normals * sigmas
            return approximation.estimate(
                [self._totals(own, thetas) for own in by_harmonic]
            )

        rng = np.random.default_rng(problem.seed)
        points = weighted_points(
            lambda normals: estimate(normals).ln_evidences,
            len(sigmas),
            _POINT_COUNT,
            rng,
        )
        thetas = points.normals * sigmas
        amplitudes = estimate(points.normals).amplitudes.T
        cycles_per_unit = self._is_phase / (2 * np.pi)
        proposal = Proposal(
            thetas=thetas,
            ln_priors=points.ln_priors,
            ln_evidences=points.ln_likelihoods,
            amplitudes=dict(zip(problem.harmonics, amplitudes, strict=True)),
            draw_within=lambda rows, rng: thetas[rows],
            # A draw should borrow from the member of like amplitude, not the nearest.
            geometry=PeakGeometry(np.zeros(len(thetas), bool), thetas),
            mean_cycles={
                one.harmonic: cycles_per_unit * (one.basis @ one.power_shares)
                for one in approximation.samples
            },
        )
        return proposal, problem.at(proposal.best_theta)

    def propose(self, problem: Problem) -> Proposal:
        return with_second_look(lambda loud_fit: self._scan(problem, loud_fit))

    def planned_seconds(self, problem: Problem) -> float:
        return _SECONDS_TO_PROPOSE * len(problem.harmonics)

    def record(self) -> dict[str, Any]:
        return {"gain_errors": [asdict(error) for error in self.errors]}

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        return cls(tuple(GainError(**fields) for fields in record["gain_errors"]))

    def summary(self, templates: float) -> dict[str, Any]:
        sigmas: dict[str, dict[str, float]] = {}
        for error in self.errors:
            own = sigmas.setdefault(error.detector, {"fraction": 0.0, "radians": 0.0})
            own["radians" if error.is_phase else "fraction"] = error.sigma
        return {"calibration": sigmas}


def _checked_sigmas(detector: str, given: object) -> tuple[float, float]:
    try:
        fraction, *rest = np.ravel(np.asarray(given, dtype=float)).tolist()
        (radians,) = rest or [0.0]
    except (TypeError, ValueError):
        fraction = radians = np.nan
    if not (0 <= fraction <= _LARGEST_FRACTION and 0 <= radians <= _LARGEST_RADIANS):
        raise InputError(
            f"The calibration error of {detector} is {quoted(given)}. Give a fraction "
            f"from 0 to {_LARGEST_FRACTION}, such as 0.05 for 5%, and optionally a "
            f"phase from 0 to {_LARGEST_RADIANS:g} radian."
        )
    return fraction, radians


def _errors_of(
    calibration: object, detectors: Collection[str]
) -> tuple[GainError, ...]:
    """Each unknown that the option gives a σ above zero."""
    if calibration is None:
        return ()
    if not isinstance(calibration, Mapping):
        raise InputError(
            f"calibration is {quoted(calibration)}. Map each detector to its error, as "
            "in {'H1': 0.05} or {'H1': (0.05, 0.03)}."
        )

    by_detector: dict[str, tuple[float, float]] = {}
    for given, sigmas in calibration.items():
        name = given if given in detectors else get_detector(given).name
        if name not in detectors:
            raise InputError(
                f"There is a calibration error for {name}, but no data from it. "
                f"{suggestion(name, detectors)}"
            )
        if name in by_detector:
            raise InputError(f"{name} has two calibration errors. Give one.")
        by_detector[name] = _checked_sigmas(name, sigmas)

    return tuple(
        GainError(name, is_phase, sigma)
        for name in sorted(by_detector)
        for is_phase, sigma in zip((False, True), by_detector[name], strict=True)
        if sigma > 0
    )
