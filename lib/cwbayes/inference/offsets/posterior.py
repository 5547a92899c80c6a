"""The posterior with offsets from the par file among its parameters."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from cwbayes.errors import warn
from cwbayes.inference.offsets.draws import DrawnAngles, Draws
from cwbayes.inference.offsets.marginalise import Marginalised, marginalise, uses_grid
from cwbayes.inference.offsets.series import Series, Used, series_by_detector
from cwbayes.inference.offsets.windows import Vary, Window, checked_vary, windows_of
from cwbayes.inference.posterior import (
    Posterior,
    Problem,
    _checked_name,
    _checked_probability,
)
from cwbayes.model.clock import mjd_to_gps
from cwbayes.model.constants import DAY_S
from cwbayes.model.pulsar import PARAMETERS, Signal

_WARN_ABOVE = 0.01


class OffsetPosterior(Posterior):
    """A `Posterior` marginalised over the timing's offsets, which are further parameters: "delta_F0" and so on."""

    def __init__(
        self,
        problem: Problem,
        windows: Sequence[Window],
        solve: Callable[[Problem], Marginalised],
        check: bool = True,
    ) -> None:
        self.windows, self._solve, self._check = tuple(windows), solve, check
        self._result = solve(problem)
        super().__init__(problem, self._result.h0)
        if check:
            self._warn_if_unreliable()

    @property
    def parameters(self) -> tuple[str, ...]:
        return (*PARAMETERS, *(window.name for window in self.windows))

    def for_detector(self, name: str) -> Posterior:
        """The posterior from one detector's data alone, over the same windows."""
        if (
            name in self.detectors
            and len(self.detectors) > 1
            and name not in self._singles
        ):
            own = self._problem.of_detector(name)
            self._singles[name] = OffsetPosterior(
                own, self.windows, self._solve, self._check
            )
        return super().for_detector(name)

    def upper_limit_error(self, credibility: float = 0.95) -> float:
        return math.hypot(super().upper_limit_error(credibility), self._result.error)

    def quantile(self, parameter: str, probability: float) -> float:
        if self._is_offset(parameter):
            return float(
                np.quantile(
                    self._joint.columns[parameter], _checked_probability(probability)
                )
            )
        return super().quantile(parameter, probability)

    def mean(self, parameter: str) -> float:
        return (
            float(self._joint.columns[parameter].mean())
            if self._is_offset(parameter)
            else super().mean(parameter)
        )

    def credible_levels(
        self,
        signal: Signal,
        points: int = 2**16,
        offsets: Mapping[str, float] | None = None,
    ) -> dict[str, float]:
        """Also for ``offsets``, which gives true values by name, as in ``{"delta_F0": 1e-6}``."""
        levels = super().credible_levels(signal)
        for name, value in (offsets or {}).items():
            if self._is_offset(name):
                levels[name] = float(np.mean(self._joint.columns[name] < value))
        return levels

    def summary(self) -> dict[str, Any]:
        vary = {
            window.key: {
                "prior": "gaussian" if window.gaussian else "uniform",
                "width": window.width,
                "unit": window.unit,
            }
            for window in self.windows
        }
        method = "grid" if uses_grid(self.windows) else "sampler"
        return super().summary() | {
            "vary": vary,
            "templates": round(self._result.templates),
            "vary_method": method,
        }

    def _is_offset(self, parameter: str) -> bool:
        return _checked_name(parameter, self.parameters) not in PARAMETERS

    def _extent(self, parameter: str, unwrap: bool) -> tuple[float, float]:
        if self._is_offset(parameter):
            return self.quantile(parameter, 1e-4), self.quantile(parameter, 1 - 1e-4)
        return super()._extent(parameter, unwrap)

    @functools.cached_property
    def _joint(self) -> Draws:
        return self._result.draws()

    @functools.cached_property
    def _angles(self) -> DrawnAngles:
        return DrawnAngles(self._joint)

    @property
    def _snr(self) -> float:
        return self._result.snr

    def _warn_if_unreliable(self) -> None:
        if self.upper_limit_error() > _WARN_ABOVE:
            warn(
                f"{self._label}: the sum over the offsets did not converge: h95 and the evidence may be wrong by "
                f"{self.upper_limit_error():.0%} or so. Use longer data or chunks, or narrower windows."
            )
        self._warn_if_limited_by_prior()


def with_offsets(
    problem: Problem, used: Used, vary: Vary, seed: int, progress: bool
) -> Posterior:
    """The posterior marginalised over ``vary``. If that leaves nothing to vary, the ordinary one."""
    spans_gps = np.concatenate(
        [use.chunk_spans_gps for use in problem.data_use.values()]
    )
    first_mjd, last_mjd = (
        np.array([spans_gps.min(), spans_gps.max()]) - mjd_to_gps(0)
    ) / DAY_S
    windows = windows_of(vary, problem.pulsar, first_mjd, last_mjd)
    if "GLPH" in checked_vary(vary) and not any(window.is_glitch for window in windows):
        warn(
            f"{problem.pulsar.label}: no glitch (GLEP) lies within the data, so varying GLPH changes nothing."
        )
    if not windows:
        return Posterior(problem)
    series = series_by_detector(problem, used, windows)

    def solve(part: Problem) -> Marginalised:
        return marginalise(
            part,
            Series.joined([series[name] for name in part.sums]),
            windows,
            seed,
            progress,
        )

    return OffsetPosterior(problem, windows, solve)
