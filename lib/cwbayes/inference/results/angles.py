"""Quantiles, means and intervals of cos ι, ψ and the phases.

ψ and the phases are periodic. If such an angle is concentrated, its summaries are taken
round the circle, so that a peak at the edge of its range is not split in two.
"""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.quadrature import Joint

from .parameters import Kind, Parameter

# The aim for a table's error in probability. At a kink the true error can be ten times
# it.
_TABLE_ERROR = 1e-5
# The tails set a plot's range, so in them the error is relative to a step's
# probability.
_TAIL_RELATIVE_ERROR = 0.002
_TAIL_ERROR_FLOOR = 1e-7
# The points to begin with. One in a phase costs far more than one in the orientation.
_FIRST_POINTS = {Kind.ORIENTATION: 193, Kind.PHASE: 65}
# With this many points to a step, a straight line is as good as the cubic.
_POINTS_PER_STEP = 16
# These only end a runaway.
_MOST_PIECES = 16
_MOST_ROUNDS = 12
_MOST_POINTS = 1000
# An angle is summarised round the circle if its mean resultant is longer than this.
_CONCENTRATED_ABOVE = 0.5


@dataclass(frozen=True, eq=False)
class AngleTable:
    """One angle's cumulative probability, at points close enough to join with lines."""

    parameter: Parameter
    points: Array
    cumulative: Array

    @classmethod
    def of_draws(cls, parameter: Parameter, draws: Array) -> "AngleTable":
        """The table of some draws, which are too grainy for `tabulate`'s cubics."""
        levels = (np.arange(len(draws)) + 0.5) / len(draws)
        points = np.concatenate([[parameter.low], np.sort(draws), [parameter.high]])
        return cls(parameter, points, np.concatenate([[0.0], levels, [1.0]]))

    def _wrapped(self, value: Any) -> float:
        parameter = self.parameter
        if not parameter.periodic:
            return float(value)
        return float((value - parameter.low) % parameter.width + parameter.low)

    @functools.cached_property
    def _mean_resultant(self) -> complex:
        """The mean of the unit vector, with the range as one turn."""
        period = self.parameter.width
        middles = (self.points[1:] + self.points[:-1]) / 2
        widths = np.diff(self.points)
        mean_in_step = np.exp(2j * np.pi * middles / period) * np.sinc(widths / period)
        # Not a dot product, whose last digits depend on the number of threads.
        return complex(np.sum(np.diff(self.cumulative) * mean_in_step))

    def centre(self, concentrated_above: float = _CONCENTRATED_ABOVE) -> float:
        """The mean direction of a concentrated angle, or else its range's middle."""
        if self.parameter.periodic and abs(self._mean_resultant) > concentrated_above:
            turns = np.angle(self._mean_resultant) / (2 * np.pi)
            return self._wrapped(turns * self.parameter.width)
        return self.parameter.middle

    def centred_on(self, centre: float) -> tuple[Array, Array]:
        """Points and probabilities, with the circle cut opposite ``centre``."""
        period = self.parameter.width
        points = np.concatenate([self.points + turn * period for turn in (-1, 0, 1)])
        cumulative = np.concatenate([self.cumulative + turn for turn in (-1, 0, 1)])

        low = centre - period / 2
        high = centre + period / 2
        inside = points[(points > low) & (points < high)]
        kept = np.concatenate([[low], inside, [high]])
        below_low = np.interp(low, points, cumulative)
        return kept, np.interp(kept, points, cumulative) - below_low

    def quantile(self, probability: float) -> float:
        points, cumulative = self.centred_on(self.centre())
        return self._wrapped(np.interp(probability, cumulative, points))

    def mean(self) -> float:
        points, cumulative = self.centred_on(self.centre())
        middles = (points[1:] + points[:-1]) / 2
        return self._wrapped(np.sum(np.diff(cumulative) * middles))

    def shortest_arc(self, credibility: float) -> tuple[float, float]:
        """The start and end of the shortest arc that holds this much probability."""
        points = np.concatenate([self.points, self.points + self.parameter.width])
        cumulative = np.concatenate([self.cumulative, self.cumulative + 1])

        # The length is piecewise linear, so the shortest arc starts or ends at a point.
        ending_at_points = np.interp(
            (self.cumulative - credibility) % 1, cumulative, points
        )
        starts = np.concatenate([self.points, ending_at_points])
        below_starts = np.interp(starts, points, cumulative)
        ends = np.asarray(np.interp(below_starts + credibility, cumulative, points))
        best = np.argmin(ends - starts)
        return self._wrapped(starts[best]), self._wrapped(ends[best])


def _cubics(points: Array, values: Array, shares: Array) -> tuple[Array, Array, Array]:
    """Places at these ``shares`` of each step, the cubic there, and the cubic's error.

    A step's cubic passes through its two ends and their neighbours. It is summed as
    Newton's series, whose next term estimates the error. That term takes the larger of
    the fourth divided differences on either side.

    SciPy's PCHIP is ten to thirty times less accurate on these points, and importing it
    would add a quarter to the time of `cwbayes infer`.
    """
    places = points[:-1, None] + np.outer(np.diff(points), shares)
    firsts = np.clip(np.arange(len(points) - 1) - 1, 0, len(points) - 4)[:, None]

    cubics = np.zeros(places.shape)
    products = np.ones(places.shape)
    differences = values
    for order in range(1, 5):
        cubics += differences[firsts] * products
        products *= places - points[firsts + order - 1]
        differences = np.diff(differences) / (points[order:] - points[:-order])

    sizes = np.pad(np.abs(differences), 1)
    errors = np.abs(products) * np.maximum(sizes[firsts], sizes[firsts + 1])
    return places, cubics, errors


def _filled_in(points: Array, values: Array) -> tuple[Array, Array]:
    """More points in each step, with values from its cubic, kept increasing."""
    shares = np.arange(_POINTS_PER_STEP) / _POINTS_PER_STEP
    fine, filled, _ = _cubics(points, values, shares)
    filled = np.clip(filled, values[:-1, None], values[1:, None])
    filled = np.maximum.accumulate(filled, axis=1)
    return np.append(fine, points[-1]), np.append(filled, values[-1])


def _further_points(points: Array, cumulative: Array) -> Array:
    """Points that cut each step in which the cubic is not yet good enough."""
    tail_errors = _TAIL_RELATIVE_ERROR * np.diff(cumulative) + _TAIL_ERROR_FLOOR
    _, _, errors_at_middles = _cubics(points, cumulative, np.array([0.5]))
    excess = errors_at_middles.ravel() / np.minimum(_TABLE_ERROR, tail_errors)
    # A cubic's error falls as the fourth power of the step.
    pieces = np.minimum(np.ceil((2 * excess) ** 0.25), _MOST_PIECES).astype(int)

    further: list[float] = []
    for step in np.flatnonzero(excess > 1):
        edges = np.linspace(points[step], points[step + 1], pieces[step] + 1)
        further.extend(edges[1:-1])
    return np.array(further)


def tabulate(joint: Joint, parameter: Parameter, psi_centre: float) -> AngleTable:
    """Cut each step until a cubic follows the probability, then fill the steps in."""

    def probabilities_below(values: Array) -> Array:
        edges = np.append(parameter.low, values)
        return np.cumsum(joint.masses({parameter.name: edges}, psi_centre))

    points = np.linspace(parameter.low, parameter.high, _FIRST_POINTS[parameter.kind])
    cumulative = np.append(0.0, probabilities_below(points[1:]))
    for _ in range(_MOST_ROUNDS):
        further = _further_points(points, cumulative)
        if not len(further) or len(points) > _MOST_POINTS:
            break
        points = np.append(points, further)
        cumulative = np.append(cumulative, probabilities_below(further))
        order = np.argsort(points)
        points = points[order]
        cumulative = np.maximum.accumulate(cumulative[order])
    return AngleTable(parameter, *_filled_in(points, cumulative / cumulative[-1]))
