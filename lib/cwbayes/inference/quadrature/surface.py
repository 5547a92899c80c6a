"""The log-likelihood as a function of (R, L), in forms that are quick to evaluate.

The series of `series.py` serves where it has been compared with the full sum over chunks, and that sum elsewhere.
"""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.jit import inner_kernel, kernel
from cwbayes.inference.quadrature.peak import TRUSTED_CHI_SQUARED, Tangent
from cwbayes.inference.quadrature.series import (
    TERMS,
    features,
    series_coefficients,
    sum_series,
)
from cwbayes.inference.sums import Sums

GAUSSIAN, SERIES, FULL_SUM = range(3)
_LN_LIGHT_TAILS = -30.0  # ln L must be below this on the edge of trust, or what lies beyond cannot be left out
_EDGE_ERROR = (
    2.0  # the error allowed in ln L on that edge, where the likelihood no longer counts
)
_GAUSSIAN_TAILS = (1e12, 1.0)  # so many samples that Student-t is its own tangent
_BLOCK = (
    24  # chunks of equal length that multiply under one logarithm, without overflow
)


class Surface(NamedTuple):
    form: int
    tangent: Tangent
    coefficients: Array  # of the series, in the order in which `sum_series` reads them
    slopes: Array  # (chunks, 7): ε_j per unit of each feature, for the chunks outside the series, by length
    lengths: Array
    tails: tuple[float, float]  # see `tangent_height`

    def packed(self) -> tuple:
        """As plain tuples, which enter a kernel a hundred times faster than named ones."""
        return (
            self.form,
            tuple(self.tangent),
            self.coefficients,
            self.slopes,
            self.lengths,
            self.tails,
        )


def tangent_height(tails: tuple[float, float], ln_likelihood: Any) -> Any:
    """Where the tangent Gaussian is below this height, the true ln L is below ``ln_likelihood``.

    Student-t falls more slowly than its tangent. It is slowest if the shortest chunk, of m samples, takes all of the
    misfit: then ln L = -m ln(1 - tangent/m). ``tails`` is m, and the share of the tangent's fall that can be relied on.
    """
    samples, share = tails
    return np.minimum(
        ln_likelihood,
        -samples * np.expm1(np.minimum(-ln_likelihood / samples, 100.0)) / share,
    )


@inner_kernel
def add_chunks(surface: Surface, points: Array, count: int, out: Array) -> None:
    """The rest of ln L, from the chunks outside the series. Row 6 of ``points`` is room for a running product."""
    lengths, slopes = surface.lengths, surface.slopes
    for p in range(count):
        points[6, p] = 1.0
    for j in range(len(lengths)):
        s0, s1, s2, s3 = slopes[j, 0], slopes[j, 1], slopes[j, 2], slopes[j, 3]
        s4, s5, s6 = slopes[j, 4], slopes[j, 5], slopes[j, 6]
        for p in range(count):
            f0, f1, f2, f3, f4, f5, f6 = features(points, p)
            epsilon = (
                s0 * f0 + s1 * f1 + s2 * f2 + s3 * f3 + s4 * f4 + s5 * f5 + s6 * f6
            )
            points[6, p] *= epsilon if surface.form == GAUSSIAN else 1 + epsilon
        if (
            j % _BLOCK == _BLOCK - 1
            or j + 1 == len(lengths)
            or lengths[j + 1] != lengths[j]
        ):
            for p in range(count):
                out[p] -= (
                    points[6, p]
                    if surface.form == GAUSSIAN
                    else lengths[j] * math.log(abs(points[6, p]))
                )
                points[6, p] = 1.0


@kernel
def _fill(packed: tuple, factors: Array, signals: Array, out: Array) -> None:
    surface = Surface(
        packed[0], Tangent(*packed[1]), packed[2], packed[3], packed[4], packed[5]
    )
    right, left = surface.tangent.peak_right, surface.tangent.peak_left
    peak, rows, columns = (
        (right.real, right.imag, left.real, left.imag),
        factors.shape[1],
        signals.shape[2],
    )
    points = np.empty((7, rows * columns))
    for n in range(len(out)):
        for part in range(4):
            for i in range(rows):
                for j in range(columns):
                    points[part, i * columns + j] = (
                        factors[n, i] * signals[part, n, j] - peak[part]
                    )
        sum_series(
            surface.coefficients, surface.tangent, points, rows * columns, out[n]
        )
        add_chunks(surface, points, rows * columns, out[n])


def evaluate_multiples(
    surface: Surface, factors: Array, right: Array, left: Array
) -> Array:
    """out[n, i, j] = ln L - ln L(peak) for the signal ``factors[n, i]`` × (``right[n, j]``, ``left[n, j]``)."""
    out = np.empty((len(factors), factors.shape[1] * right.shape[1]))
    _fill(
        surface.packed(),
        factors,
        np.array([right.real, right.imag, left.real, left.imag]),
        out,
    )
    return out.reshape(*factors.shape, -1)


def _at_probes(surface: Surface, probes: tuple[Array, Array]) -> Array:
    return evaluate_multiples(
        surface, np.ones((1, 1)), probes[0][None], probes[1][None]
    ).ravel()


def _slopes(sums: Sums, tangent: Tangent) -> Array:
    """The change in each chunk's residual per unit of each feature."""
    right = sums.right - sums.norm * tangent.peak_right - sums.cross * tangent.peak_left
    left = (
        sums.left
        - sums.norm * tangent.peak_left
        - sums.cross.conj() * tangent.peak_right
    )
    columns = (
        -right.real,
        -right.imag,
        -left.real,
        -left.imag,
        sums.cross.real,
        -sums.cross.imag,
        sums.norm / 2,
    )
    return 2 * np.column_stack(columns)


# The 24 vertices of the 24-cell: evenly spread directions in four dimensions.
_DIRECTIONS = np.vstack(
    [np.eye(4), -np.eye(4), list(itertools.product((-0.5, 0.5), repeat=4))]
).T


def _probes(tangent: Tangent) -> tuple[Array, Array]:
    """(R, L) at 24 points three standard deviations from the peak, then at 24 on the edge of trust."""
    unit_right, unit_left = (
        _DIRECTIONS[0] + 1j * _DIRECTIONS[1],
        _DIRECTIONS[2] + 1j * _DIRECTIONS[3],
    )
    right = unit_right * tangent.marginal_sigma
    left = (
        unit_left / math.sqrt(tangent.norm)
        - right * tangent.cross.conjugate() / tangent.norm
    )
    radii = np.array([[3.0], [0.99 * math.sqrt(TRUSTED_CHI_SQUARED)]])
    return tangent.peak_right + (radii * right).ravel(), tangent.peak_left + (
        radii * left
    ).ravel()


def _tails(
    tangent: Tangent, shortest: float, probes: tuple[Array, Array], exact: Array
) -> tuple[float, float]:
    """The bound for `tangent_height`, given the true ln L at the probes.

    Detectors that disagree flatten the likelihood more than that bound allows for, so the share is the least that the
    probes show. A fifth of it is held back, for the directions between them.
    """
    overlap, energy = tangent.overlap_and_energy(*probes)
    peak_overlap, peak_energy = tangent.overlap_and_energy(
        tangent.peak_right, tangent.peak_left
    )
    falls = (peak_overlap - overlap).real - (peak_energy - energy) / 2
    shares = (
        shortest
        * np.expm1(np.minimum(-exact / shortest, 100.0))[falls > 2]
        / falls[falls > 2]
    )
    return shortest, 0.8 * float(np.clip(shares.min(initial=1.0), 1e-30, 1.0))


def build_surface(
    sums: Sums, student_t: bool, tangent: Tangent, series_tolerance: float
) -> tuple[Surface, float]:
    """The cheapest form whose error in ln L is within ``series_tolerance``, and that error."""
    slopes = _slopes(sums, tangent)
    if not student_t:
        return Surface(
            GAUSSIAN,
            tangent,
            np.empty(0),
            slopes.sum(axis=0)[None] / 2,
            np.ones(1),
            _GAUSSIAN_TAILS,
        ), 0.0
    order = np.argsort(sums.count, kind="stable")
    slopes = (slopes / sums.residual(tangent.peak_right, tangent.peak_left)[:, None])[
        order
    ]
    lengths = sums.count[order].astype(float)
    full = Surface(FULL_SUM, tangent, np.empty(0), slopes, lengths, _GAUSSIAN_TAILS)
    probes = _probes(tangent)
    exact = _at_probes(full, probes)
    if exact[24:].max() < _LN_LIGHT_TAILS:
        for share in (0, 1 / 16, 1 / 4):
            # The chunks that are quietest for their length have the largest ε. They can stay out of the series.
            kept = (
                slopes[:, 6] > np.quantile(slopes[:, 6], 1 - share)
                if share
                else np.zeros(len(lengths), bool)
            )
            coefficients = np.empty(TERMS)
            series_coefficients(slopes.T.copy(), lengths * ~kept, coefficients)
            series = Surface(
                SERIES,
                tangent,
                coefficients,
                slopes[kept],
                lengths[kept],
                _GAUSSIAN_TAILS,
            )
            difference = _at_probes(series, probes) - exact
            core_error = math.sqrt(np.mean(difference[:24] ** 2))
            if (
                core_error < series_tolerance
                and np.abs(difference[24:]).max() < _EDGE_ERROR
            ):
                return series, core_error
    return full._replace(tails=_tails(tangent, lengths[0], probes, exact)), 0.0
