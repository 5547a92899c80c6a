"""The posterior of the four parameters, and the questions that it answers."""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cwbayes._arrays import Array
from cwbayes.display import as_html, as_text
from cwbayes.errors import InputError, quoted, suggestion, warn
from cwbayes.inference.angles import CIRCULAR, PRIOR_CENTRES, RANGES, Angles
from cwbayes.inference.noise.reduction import DataUse
from cwbayes.inference.prior import Prior
from cwbayes.inference.quadrature import (
    Integrand,
    Joint,
    Marginal,
    OrientationGrid,
    build_integrand,
    integrate,
    is_thin,
    marginal_from_grid,
)
from cwbayes.inference.summary import FORMAT_VERSION, describe_data, describe_star
from cwbayes.inference.sums import Sums
from cwbayes.model.pulsar import PARAMETERS, Pulsar, Signal

TOLERANCE = (
    3e-4  # steers the refinement; the errors that result are about thirty times smaller
)
_WARN_ABOVE = 1e-3
_QUANTILES = {"q05": 0.05, "q50": 0.5, "q95": 0.95}


@dataclass(frozen=True, eq=False)
class Problem:
    """Everything that determines a posterior."""

    pulsar: Pulsar
    prior: Prior
    likelihood: str
    chunk: int | str
    veto: float | None
    sums: Mapping[str, Sums]
    data_use: Mapping[str, DataUse]

    def of_detector(self, name: str) -> "Problem":
        return replace(
            self, sums={name: self.sums[name]}, data_use={name: self.data_use[name]}
        )


def _checked_name(parameter: str, known: Sequence[str] = PARAMETERS) -> str:
    if parameter not in known:
        raise InputError(
            f"Unknown parameter {quoted(parameter)}. {suggestion(str(parameter), known)}"
        )
    return parameter


def _checked_probability(probability: float) -> float:
    if not 0 < probability < 1:
        raise InputError(
            f"A credibility of {probability} is not between 0 and 1. For 95%, give 0.95."
        )
    return probability


class Posterior:
    """p(a | {B_k}) of Eq. 14. Made by `cwbayes.infer` or `cwbayes.read_posterior`, not directly.

    Parameters are named "h0", "cosiota", "psi" and "phi0".
    """

    def __init__(self, problem: Problem, marginal: Marginal | None = None) -> None:
        self._problem = problem
        self._singles: dict[str, Posterior] = {}
        self._h0 = marginal or self._integrate_h0()
        if marginal is None:
            self._warn_if_unreliable()

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names that `quantile`, `marginal` and the others take."""
        return PARAMETERS

    @property
    def pulsar(self) -> Pulsar:
        return self._problem.pulsar

    @property
    def prior(self) -> Prior:
        return self._problem.prior

    @property
    def detectors(self) -> Mapping[str, DataUse]:
        """What was used, and left out, of each detector's data."""
        return self._problem.data_use

    def for_detector(self, name: str) -> "Posterior":
        """The posterior from one detector's data alone."""
        if name not in self.detectors:
            raise InputError(
                f"There are no data from {quoted(name)}. {suggestion(str(name), self.detectors)}"
            )
        if len(self.detectors) == 1:
            return self
        if name not in self._singles:
            self._singles[name] = Posterior(self._problem.of_detector(name))
        return self._singles[name]

    def upper_limit(self, credibility: float = 0.95) -> float:
        """The h0 below which this much of the probability lies (Eq. 16)."""
        return self.quantile("h0", credibility)

    def upper_limit_error(self, credibility: float = 0.95) -> float:
        """The quadrature's estimate of the relative error in `upper_limit`."""
        return self._h0.relative_error(_checked_probability(credibility))

    @property
    def ln_bayes_factor(self) -> float | None:
        """ln of the evidence for a signal over that for noise alone. None if the prior on h0 is unbounded."""
        return self._h0.ln_evidence if self.prior.is_proper else None

    @property
    def ln_coherence_odds(self) -> float:
        """ln of the odds of one signal in all detectors against, in each, noise or an unrelated signal (a line).

        With even prior odds for every combination, this is B_joint / Π (1 + B_detector).
        """
        if len(self.detectors) < 2 or self.ln_bayes_factor is None:
            raise InputError(
                "Coherence odds need two or more detectors and a bounded prior on h0. Give h0_max."
            )
        singles = [self.for_detector(name)._h0.ln_evidence for name in self.detectors]
        return self._h0.ln_evidence - float(np.logaddexp(0, singles).sum())

    def h0_density(self, h0: ArrayLike) -> Array:
        """The marginal density p(h0 | {B_k}) of Eq. 15."""
        return self._h0.pdf(h0)

    def quantile(self, parameter: str, probability: float) -> float:
        """An angle concentrated across its prior's edge is measured round the circle, so quantiles may wrap."""
        _checked_probability(probability)
        if _checked_name(parameter) == "h0":
            return float(self._h0.quantile(probability))
        return self._angles.table(parameter).quantile(probability)

    def mean(self, parameter: str) -> float:
        """The mean, which for a concentrated angle is taken round the circle."""
        if _checked_name(parameter) == "h0":
            return self._h0.mean()
        return self._angles.table(parameter).mean()

    def interval(self, parameter: str, credibility: float = 0.9) -> tuple[float, float]:
        """The central interval; for ψ and φ0 the shortest arc, which starts above its end if it wraps."""
        tail = (1 - _checked_probability(credibility)) / 2
        if parameter in CIRCULAR:
            return self._angles.table(parameter).shortest_arc(credibility)
        return self.quantile(parameter, tail), self.quantile(parameter, 1 - tail)

    def credible_levels(self, signal: Signal, points: int = 2**16) -> dict[str, float]:
        """For each parameter, the probability below the signal's value, counted from the prior's lower edge.

        ``points`` has no effect: it is accepted for programs that pass it.
        """
        signal = signal.canonical()
        levels = {"h0": float(self._h0.cdf(signal.h0))}
        for name, (low, _) in RANGES.items():
            levels[name] = min(
                float(
                    self._joint.masses({name: np.array([low, getattr(signal, name)])})[
                        0
                    ]
                ),
                1.0,
            )
        return levels

    def marginal(
        self,
        *parameters: str,
        bins: int = 60,
        points: int = 2**19,
        unwrap: bool = False,
    ) -> tuple[Array, ...]:
        """Bin centres for each of one or two parameters, then the mean density in each bin, indexed in that order.

        The bins span all but 0.01% of the probability at each end. With ``unwrap``, a narrow peak at the edge of an
        angle's range runs on past that edge instead of being split. ``points`` has no effect.
        """
        names = {_checked_name(name, self.parameters) for name in parameters}
        if not (1 <= len(names) == len(parameters) <= 2 and 2 <= bins <= 4096):
            raise InputError(
                "Name one parameter, or two different ones, and ask for 2 to 4096 bins."
            )
        edges = {
            name: np.linspace(*self._extent(name, unwrap), bins + 1)
            for name in parameters
        }
        if parameters == ("h0",):
            masses = np.diff(self._h0.cdf(edges["h0"]))
        else:
            masses = self._joint.masses(
                edges, self._peak_centres["psi"] if unwrap else 0.0
            )
        centres = [(edge[1:] + edge[:-1]) / 2 for edge in edges.values()]
        return *centres, masses / math.prod(
            edge[1] - edge[0] for edge in edges.values()
        )

    def samples(
        self, count: int, seed: int | np.random.Generator | None = None
    ) -> dict[str, Array]:
        """Independent random draws of all the parameters."""
        if not 1 <= count <= 10**6:
            raise InputError(
                f"Cannot draw {count} samples. Ask for 1 to a million at a time."
            )
        return self._joint.draw(count, np.random.default_rng(seed))

    def summary(self) -> dict[str, Any]:
        """The results as plain numbers: what ``cwbayes infer --json`` prints."""
        problem, injection, h0_95 = (
            self._problem,
            self.pulsar.injection,
            self.upper_limit(),
        )
        has_odds = len(self.detectors) > 1 and self.ln_bayes_factor is not None
        return {
            "format_version": FORMAT_VERSION,
            "pulsar": self.pulsar.name,
            "likelihood": problem.likelihood,
            "chunk": problem.chunk,
            "veto": problem.veto,
            "prior": asdict(self.prior),
            "h0_95": h0_95,
            "h0_95_relative_error": self.upper_limit_error(),
            "limited_by_prior": self._limited_by_prior,
            "ln_bayes_factor": self.ln_bayes_factor,
            "ln_coherence_odds": self.ln_coherence_odds if has_odds else None,
            "snr": self._snr,
            **describe_star(self.pulsar, h0_95),
            "parameters": {
                name: self._describe_parameter(name) for name in self.parameters
            },
            "injection": asdict(injection.canonical()) if injection else None,
            "detectors": {
                name: self._describe_detector(name) for name in self.detectors
            },
        }

    def _describe_parameter(self, name: str) -> dict[str, float]:
        return {"mean": self.mean(name)} | {
            key: self.quantile(name, level) for key, level in _QUANTILES.items()
        }

    def _describe_detector(self, name: str) -> dict[str, Any]:
        single = self.for_detector(name)
        return {
            "h0_95": single.upper_limit(),
            "limited_by_prior": single._limited_by_prior,
            "ln_bayes_factor": single.ln_bayes_factor,
            **describe_data(self.detectors[name]),
        }

    def __str__(self) -> str:
        return as_text(self.summary())

    def __repr__(self) -> str:
        return f"Posterior({self.pulsar.name!r}, {'+'.join(self.detectors)}, h95={self.upper_limit():.4g})"

    def _repr_html_(self) -> str:
        return as_html(self.summary())

    @functools.cached_property
    def _integrand(self) -> Integrand:
        student_t = self._problem.likelihood == "student-t"
        return build_integrand(
            list(self._problem.sums.values()), student_t, self.prior, TOLERANCE
        )

    @functools.cached_property
    def _grid(self) -> OrientationGrid:
        return OrientationGrid(self._integrand)

    def _integrate_h0(self) -> Marginal:
        if is_thin(self._integrand):
            return marginal_from_grid(self._integrand, self._grid, TOLERANCE)
        sliced = integrate(self._integrand, TOLERANCE)
        # A slice gathers its nodes in one place, so it can miss two narrow peaks, as `either_spin` may give.
        if sliced.errors.sum() > _WARN_ABOVE and self._grid.resolved:
            return marginal_from_grid(self._integrand, self._grid, TOLERANCE)
        return sliced

    @functools.cached_property
    def _joint(self) -> Joint:
        if not self._grid.resolved:
            warn(
                f"{self._label}: the angles' marginals did not converge. Use longer data, or a wider prior."
            )
        return self._grid

    @functools.cached_property
    def _angles(self) -> Angles:
        return Angles(self._joint)

    @property
    def _snr(self) -> float:
        """The signal-to-noise ratio √(Σ|y_k|²/σ_k²) at the posterior's peak. Student-t reads σ off the residuals."""
        tangent = self._integrand.surface.tangent
        return math.sqrt(
            max(
                tangent.overlap_and_energy(tangent.peak_right, tangent.peak_left)[1],
                0.0,
            )
        )

    @property
    def _peak_centres(self) -> dict[str, float]:
        return self._angles.peak_centres

    @property
    def _label(self) -> str:
        return f"{self.pulsar.label} ({'+'.join(self.detectors)})"

    def _extent(self, parameter: str, unwrap: bool) -> tuple[float, float]:
        if _checked_name(parameter) != "h0":
            return self._angles.extent(
                parameter, self._peak_centres if unwrap else PRIOR_CENTRES
            )
        low, high = self._h0.quantile([1e-4, 1 - 1e-4])
        return (
            self.prior.h0_min if low - self.prior.h0_min < 0.1 * (high - low) else low
        ), high

    @property
    def _limited_by_prior(self) -> bool:
        upper = self.prior.upper
        return bool(
            upper < math.inf
            and self._h0.pdf(upper * (1 - 1e-12)) > 0.01 * self._h0.densities.max()
        )

    def _warn_if_unreliable(self) -> None:
        error, evidence_error = self.upper_limit_error(), self._h0.errors.sum()
        if not (error < _WARN_ABOVE and evidence_error < 10 * _WARN_ABOVE):
            warn(
                f"{self._label}: the quadrature did not converge: h95 may be wrong by {error:.1%}, and the evidence "
                f"by {evidence_error:.0%}. The posterior is too thin or has two distant peaks. Use longer data, "
                "a wider prior, or one detector at a time."
            )
        self._warn_if_limited_by_prior()

    def _warn_if_limited_by_prior(self) -> None:
        if self._limited_by_prior:
            warn(
                f"{self._label}: the posterior presses against h0_max = {self.prior.upper:g}, so the prior sets the "
                "limit, not the data. Raise --h0-max, or h0_max in Python or a config."
            )
