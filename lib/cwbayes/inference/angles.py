"""Quantiles, means and intervals of cos ι, ψ and φ0, with the last two treated as the angles that they are."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.quadrature import Joint

RANGES = {
    "cosiota": (-1.0, 1.0),
    "psi": (-math.pi / 4, math.pi / 4),
    "phi0": (0.0, 2 * math.pi),
}
CIRCULAR = ("psi", "phi0")
PRIOR_CENTRES = {"psi": 0.0, "phi0": math.pi}
_TABLE_ERROR = (
    1e-5  # in probability; at a kink the true error can be ten times the estimate
)
_FIRST_POINTS = {
    "cosiota": 193,
    "psi": 193,
    "phi0": 65,
}  # a point in φ0 costs far more than one in the others
_FILL = 16  # points to a step, between which a straight line is as good as the cubic
_MOST_ROUNDS, _MOST_POINTS = 12, 1000  # these only end a runaway
_CONCENTRATED = (
    0.5  # a mean resultant length above this has an angle summarised round the circle
)
_NARROW = 0.95  # and one above this has its plots centred on the peak


@dataclass(frozen=True, eq=False)
class AngleTable:
    """One parameter's cumulative probability over its range, at points close enough to interpolate linearly."""

    name: str
    points: Array
    cumulative: Array

    @property
    def _period(self) -> float:
        return float(self.points[-1] - self.points[0])

    def _wrapped(self, value: Any) -> float:
        return float(
            (value - self.points[0]) % self._period + self.points[0]
            if self.name in CIRCULAR
            else value
        )

    @functools.cached_property
    def _resultant(self) -> complex:
        """The mean of the unit vector, with the range as one turn."""
        middles, widths = (self.points[1:] + self.points[:-1]) / 2, np.diff(self.points)
        vectors = np.exp(2j * np.pi * middles / self._period) * np.sinc(
            widths / self._period
        )
        return complex(np.diff(self.cumulative) @ vectors)

    def centre_if_above(self, length: float) -> float:
        """The mean direction if the mean resultant is longer than this, and else the middle of the range."""
        if self.name in CIRCULAR and abs(self._resultant) > length:
            return self._wrapped(np.angle(self._resultant) / (2 * np.pi) * self._period)
        return float(self.points[0] + self.points[-1]) / 2

    def _centred_on(self, centre: float) -> tuple[Array, Array]:
        """The table with the circle cut opposite ``centre``."""
        points = np.concatenate(
            [self.points + turn * self._period for turn in (-1, 0, 1)]
        )
        cumulative = np.concatenate([self.cumulative + turn for turn in (-1, 0, 1)])
        low, high = centre - self._period / 2, centre + self._period / 2
        kept = np.r_[low, points[(points > low) & (points < high)], high]
        return kept, np.interp(kept, points, cumulative) - np.interp(
            low, points, cumulative
        )

    def quantile(self, probability: float) -> float:
        points, cumulative = self._centred_on(self.centre_if_above(_CONCENTRATED))
        return self._wrapped(np.interp(probability, cumulative, points))

    def mean(self) -> float:
        points, cumulative = self._centred_on(self.centre_if_above(_CONCENTRATED))
        return self._wrapped(np.diff(cumulative) @ (points[1:] + points[:-1]) / 2)

    def shortest_arc(self, credibility: float) -> tuple[float, float]:
        points, cumulative = (
            np.r_[self.points, self.points + self._period],
            np.r_[self.cumulative, self.cumulative + 1],
        )
        # The length is piecewise linear, so the shortest arc starts or ends at one of the table's points.
        starts = np.r_[
            self.points,
            np.interp((self.cumulative - credibility) % 1, cumulative, points),
        ]
        ends = np.asarray(
            np.interp(
                np.interp(starts, points, cumulative) + credibility, cumulative, points
            )
        )
        best = np.argmin(ends - starts)
        return self._wrapped(starts[best]), self._wrapped(ends[best])

    def extent(self, centre: float) -> tuple[float, float]:
        """The part of the range about ``centre`` that holds all but 0.01% at each end, or reaches an end nearby."""
        points, cumulative = self._centred_on(centre)
        first, last = np.interp([1e-4, 1 - 1e-4], cumulative, points)
        margin = 0.1 * (last - first)
        return points[0] if first - points[0] < margin else first, points[-1] if points[
            -1
        ] - last < margin else last


def _stencils(points: Array) -> Array:
    """For each step, the indices of the four points whose cubic spans it."""
    return np.clip(np.arange(len(points) - 1) - 1, 0, len(points) - 4)[
        :, None
    ] + np.arange(4)


def _cubic_errors(points: Array, values: Array) -> Array:
    """In the middle of each step, the next term of Newton's series: the fourth divided difference on either side."""
    for order in range(1, 5):
        values = np.diff(values) / (points[order:] - points[:-order])
    stencils, middles, sizes = (
        _stencils(points),
        (points[1:] + points[:-1]) / 2,
        np.pad(np.abs(values), 1),
    )
    spread = np.abs(np.prod(middles[:, None] - points[stencils], axis=1))
    return spread * np.maximum(sizes[stencils[:, 0]], sizes[stencils[:, 0] + 1])


def _filled_in(points: Array, values: Array) -> tuple[Array, Array]:
    """`_FILL` points to a step, from Lagrange's cubics, kept increasing."""
    stencils = _stencils(points)
    fine, nodes = (
        points[:-1, None] + np.outer(np.diff(points), np.arange(_FILL) / _FILL),
        points[stencils],
    )
    filled = np.zeros(fine.shape)
    for k in range(4):
        factors = [
            (fine - nodes[:, [m]]) / (nodes[:, [k]] - nodes[:, [m]])
            for m in range(4)
            if m != k
        ]
        filled += values[stencils[:, [k]]] * np.prod(factors, axis=0)
    filled = np.maximum.accumulate(
        np.clip(filled, values[:-1, None], values[1:, None]), axis=1
    )
    return np.r_[fine.ravel(), points[-1]], np.r_[filled.ravel(), values[-1]]


def tabulate(joint: Joint, name: str, psi_centre: float = 0.0) -> AngleTable:
    """Cut each step until a cubic follows the cumulative probability across it, then fill the steps in."""
    points = np.linspace(*RANGES[name], _FIRST_POINTS[name])
    cumulative = np.r_[0.0, np.cumsum(joint.masses({name: points}, psi_centre))]
    for _ in range(_MOST_ROUNDS):
        # The tails set a plot's range, so there the error is relative.
        excess = _cubic_errors(points, cumulative) / np.minimum(
            _TABLE_ERROR, 0.002 * np.diff(cumulative) + 1e-7
        )
        pieces = np.minimum(np.ceil((2 * excess) ** 0.25), 16).astype(int)
        new = [
            np.linspace(points[i], points[i + 1], pieces[i] + 1)[1:-1]
            for i in np.flatnonzero(excess > 1)
        ]
        if not new or len(points) > _MOST_POINTS:
            break
        asked = np.concatenate([points[:1], *new])
        points = np.r_[points, asked[1:]]
        cumulative = np.r_[
            cumulative, np.cumsum(joint.masses({name: asked}, psi_centre))
        ]
        points, cumulative = (
            np.sort(points),
            np.maximum.accumulate(cumulative[np.argsort(points)]),
        )
    return AngleTable(name, *_filled_in(points, cumulative / cumulative[-1]))


class Angles:
    """The tables of one joint distribution, each made when it is first needed."""

    def __init__(self, joint: Joint) -> None:
        self._joint = joint
        self._tables: dict[tuple[str, float], AngleTable] = {}

    def table(self, name: str, psi_centre: float = 0.0) -> AngleTable:
        key = (
            name,
            psi_centre if name == "phi0" else 0.0,
        )  # only φ0's table depends on where ψ's circle is cut
        if key not in self._tables:
            self._tables[key] = tabulate(self._joint, *key)
        return self._tables[key]

    @functools.cached_property
    def peak_centres(self) -> dict[str, float]:
        """Centres for `recentred` that keep a narrow peak in one piece."""
        psi = self.table("psi").centre_if_above(_NARROW)
        return {"psi": psi, "phi0": self.table("phi0", psi).centre_if_above(_NARROW)}

    def extent(self, name: str, centres: Mapping[str, float]) -> tuple[float, float]:
        return self.table(name, centres["psi"]).extent(centres.get(name, 0.0))


def recentred(psi: Any, phi0: Any, centres: Mapping[str, float]) -> dict[str, Any]:
    """The same signals, with each angle within half a period of its centre. Each π/2 in ψ is worth π in φ0."""
    turns = np.round((psi - centres["psi"]) / (np.pi / 2))
    start = centres["phi0"] - np.pi
    return {
        "psi": psi - turns * np.pi / 2,
        "phi0": (phi0 + turns * np.pi - start) % (2 * np.pi) + start,
    }
