"""The likelihood surface: ln L as a function of R and L, measured from the peak.

A surface takes one of three forms. The Gaussian likelihood is an exact quadratic. The
Student-t likelihood is the power series of `series.py` if that has passed a comparison
with the full sum over chunks, and is that full sum otherwise. `series.py` also defines
the features, and the relative change ε in a chunk's residual.
"""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes._jit import inner_kernel, kernel
from cwbayes.inference.sums import Sums

from .series import TERMS, features, series_coefficients, sum_series
from .tangent import TRUSTED_CHI_SQUARED, Tangent

GAUSSIAN, SERIES, FULL_SUM = range(3)

# The 24 vertices of the 24-cell, which are evenly spread directions in four dimensions.
_DIRECTIONS = np.vstack(
    [np.eye(4), -np.eye(4), list(itertools.product((-0.5, 0.5), repeat=4))]
)
# The series is checked at two probes in each direction: one in the core of the peak,
# and one just inside the edge of the trust region. These are their distances from the
# peak in standard deviations, and their places in the list of probes.
_PROBE_SIGMAS = np.array([3.0, 0.99 * math.sqrt(TRUSTED_CHI_SQUARED)])
_CORE = slice(None, len(_DIRECTIONS))
_EDGE = slice(len(_DIRECTIONS), None)

# ln L must be below this at the edge, or what lies beyond it cannot be left out.
_LN_LIGHT_TAILS = -30.0
# The error that is allowed in ln L at the edge, where the likelihood is negligible.
_EDGE_ERROR = 2.0
# The shares of the chunks that may be kept out of the series, in the order tried.
_EXCLUDED_SHARES = (0, 1 / 16, 1 / 4)

# The `Surface.tails` of a chunk with so many samples that Student-t is its own tangent.
_GAUSSIAN_TAILS = (1e12, 1.0)
# A probe says something about the tails only where the tangent has fallen this far.
_LEAST_LN_FALL = 2
# A fifth of the probes' share is held back, for the directions between them.
_TAIL_MARGIN = 0.8
# Exponents are capped at this, to avoid overflow.
_MAX_EXPONENT = 100.0

# This many chunks of equal length can multiply under one logarithm without overflow.
_CHUNKS_PER_LOGARITHM = 24


class Surface(NamedTuple):
    """ln L - ln L(peak), as a series plus a sum over the chunks outside that series.

    Either part may be empty. A Gaussian surface has one row of ``slopes``, which gives
    -ln L itself.
    """

    form: int  # GAUSSIAN, SERIES or FULL_SUM
    tangent: Tangent
    coefficients: Array  # of the series, in the order in which `sum_series` reads them
    slopes: Array  # (chunks, features): each outside chunk's ε per unit of each feature
    lengths: Array  # the number of samples in each of those chunks, in increasing order
    tails: tuple[float, float]  # see `tangent_height`

    def packed(self) -> tuple:
        """The surface as plain tuples, which enter a kernel a hundred times faster."""
        return (self.form, tuple(self.tangent), *self[2:])


@inner_kernel
def unpack_surface(packed: tuple) -> Surface:
    """The inverse of `Surface.packed`."""
    form, tangent, coefficients, slopes, lengths, tails = packed
    return Surface(form, Tangent(*tangent), coefficients, slopes, lengths, tails)


def tangent_height(tails: tuple[float, float], ln_likelihood: Any) -> Any:
    """The height of the tangent below which the true ln L is under ``ln_likelihood``.

    Student-t falls more slowly than its tangent. The fall is slowest if the shortest
    chunk, of m samples, takes all of the misfit: then ln L = -m ln(1 - tangent/m).
    ``tails`` holds m, and the share of the tangent's fall that can be relied on.
    """
    samples, share = tails
    exponent = np.minimum(-ln_likelihood / samples, _MAX_EXPONENT)
    return np.minimum(ln_likelihood, -samples * np.expm1(exponent) / share)


@inner_kernel
def add_chunks(
    surface: Surface, offsets: Array, count: int, products: Array, ln_l: Array
) -> None:
    """Add the chunks outside the series to ``ln_l``, at the first ``count`` offsets.

    Logarithms are slow, so the factors 1 + ε of several chunks are first multiplied
    together in ``products``, which is scratch space.
    """
    lengths = surface.lengths
    slopes = surface.slopes
    is_gaussian = surface.form == GAUSSIAN
    for point in range(count):
        products[point] = 1.0

    for j in range(len(lengths)):
        # The slopes are read before the loop over points, so that it vectorises.
        s0 = slopes[j, 0]
        s1 = slopes[j, 1]
        s2 = slopes[j, 2]
        s3 = slopes[j, 3]
        s4 = slopes[j, 4]
        s5 = slopes[j, 5]
        s6 = slopes[j, 6]
        for point in range(count):
            f0, f1, f2, f3, f4, f5, f6 = features(offsets, point)
            epsilon = (
                s0 * f0 + s1 * f1 + s2 * f2 + s3 * f3 + s4 * f4 + s5 * f5 + s6 * f6
            )
            products[point] *= epsilon if is_gaussian else 1 + epsilon

        is_last_of_length = j + 1 == len(lengths) or lengths[j + 1] != lengths[j]
        if is_last_of_length or (j + 1) % _CHUNKS_PER_LOGARITHM == 0:
            for point in range(count):
                if is_gaussian:
                    ln_l[point] -= products[point]
                else:
                    ln_l[point] -= lengths[j] * math.log(abs(products[point]))
                products[point] = 1.0


@kernel
def _fill_multiples(packed: tuple, factors: Array, signals: Array, ln_l: Array) -> None:
    """The loop of `evaluate_multiples`. ``signals`` holds Re R, Im R, Re L and Im L."""
    surface = unpack_surface(packed)
    right = surface.tangent.peak_right
    left = surface.tangent.peak_left
    peak = (right.real, right.imag, left.real, left.imag)

    rows = factors.shape[1]
    columns = signals.shape[2]
    count = rows * columns
    offsets = np.empty((4, count))
    products = np.empty(count)
    for n in range(len(ln_l)):
        for part in range(4):
            for i in range(rows):
                for j in range(columns):
                    amplitude = factors[n, i] * signals[part, n, j]
                    offsets[part, i * columns + j] = amplitude - peak[part]
        sum_series(surface.coefficients, surface.tangent, offsets, count, ln_l[n])
        add_chunks(surface, offsets, count, products, ln_l[n])


def evaluate_multiples(
    surface: Surface, factors: Array, right: Array, left: Array
) -> Array:
    """ln L - ln L(peak), for real multiples of some signals.

    Entry [n, i, j] is for ``factors[n, i]`` times the signal with R = ``right[n, j]``
    and L = ``left[n, j]``. Typically n counts orientations, i counts h0 and j φ0.
    """
    signals = np.array([right.real, right.imag, left.real, left.imag])
    ln_l = np.empty((len(factors), factors.shape[1] * right.shape[1]))
    _fill_multiples(surface.packed(), factors, signals, ln_l)
    return ln_l.reshape(*factors.shape, -1)


def build_surface(
    sums: Sums, student_t: bool, tangent: Tangent, series_tolerance: float
) -> tuple[Surface, float]:
    """The cheapest surface whose ln L is within ``series_tolerance``, and its error.

    The likelihood is Eq. 19, or with ``student_t`` it is Eq. 25. That one has each
    chunk's σ already integrated out (Eqs. 21-24).

    The series is trusted only after it has matched the full sum at the probes. If it
    fails, the chunks for which it converges most slowly are summed exactly, and the
    rest are tried again. If the likelihood is not yet negligible at the edge of the
    trust region, as with few samples, no series can serve.
    """
    if not student_t:
        return _gaussian_surface(sums, tangent), 0.0

    full_sum = _full_sum(sums, tangent)
    probes = _probes(tangent)
    exact = _evaluate_probes(full_sum, probes)

    if exact[_EDGE].max() < _LN_LIGHT_TAILS:
        for excluded_share in _EXCLUDED_SHARES:
            series = _as_series(full_sum, excluded_share)
            errors = _evaluate_probes(series, probes) - exact
            core_error = math.sqrt(np.mean(errors[_CORE] ** 2))
            edge_error = np.abs(errors[_EDGE]).max()
            if core_error < series_tolerance and edge_error < _EDGE_ERROR:
                return series, core_error

    tails = _tails(tangent, full_sum.lengths[0], probes, exact)
    return full_sum._replace(tails=tails), 0.0


def _residual_slopes(sums: Sums, tangent: Tangent) -> Array:
    """The change in each chunk's residual (rows) per unit of each feature (columns).

    A chunk's residual is quadratic in R and L, so this expansion about the peak is
    exact. Its linear terms come from what the peak's signal leaves of P and Q. Its
    quadratic terms are those of a signal's energy, which W and V give.
    """
    peak_right, peak_left = tangent.peak

    # The sums P and Q of the data less the signal at the peak.
    right = sums.right - sums.norm * peak_right - sums.cross * peak_left
    left = sums.left - sums.norm * peak_left - sums.cross.conj() * peak_right

    linear = [-right.real, -right.imag, -left.real, -left.imag]
    quadratic = [sums.cross.real, -sums.cross.imag, sums.norm / 2]
    return 2 * np.column_stack(linear + quadratic)


def _gaussian_surface(sums: Sums, tangent: Tangent) -> Surface:
    """The Gaussian likelihood, whose -ln L is half of all the chunks' residuals."""
    slopes = _residual_slopes(sums, tangent).sum(axis=0)[None] / 2
    return Surface(GAUSSIAN, tangent, np.empty(0), slopes, np.ones(1), _GAUSSIAN_TAILS)


def _full_sum(sums: Sums, tangent: Tangent) -> Surface:
    """The Student-t likelihood with no series, and with its tails not yet measured."""
    slopes = _residual_slopes(sums, tangent) / sums.residual(*tangent.peak)[:, None]
    by_length = np.argsort(sums.count, kind="stable")
    return Surface(
        form=FULL_SUM,
        tangent=tangent,
        coefficients=np.empty(0),
        slopes=slopes[by_length],
        lengths=sums.count[by_length].astype(float),
        tails=_GAUSSIAN_TAILS,
    )


def _as_series(full_sum: Surface, excluded_share: float) -> Surface:
    """The same surface, with all but ``excluded_share`` of its chunks in a series.

    The chunks that stay out are the quietest for their length. They have the largest ε,
    as the slope of the last feature, W/S, shows.
    """
    slopes = full_sum.slopes
    lengths = full_sum.lengths
    is_excluded = np.zeros(len(lengths), bool)
    if excluded_share:
        quietness = slopes[:, -1]
        is_excluded = quietness > np.quantile(quietness, 1 - excluded_share)

    coefficients = np.empty(TERMS)
    lengths_in_series = np.where(is_excluded, 0.0, lengths)
    series_coefficients(slopes.T.copy(), lengths_in_series, coefficients)
    return full_sum._replace(
        form=SERIES,
        coefficients=coefficients,
        slopes=slopes[is_excluded],
        lengths=lengths[is_excluded],
    )


def _probes(tangent: Tangent) -> tuple[Array, Array]:
    """R and L at the probes: first those in the core, then those at the edge."""
    unit_right = _DIRECTIONS[:, 0] + 1j * _DIRECTIONS[:, 1]
    unit_left = _DIRECTIONS[:, 2] + 1j * _DIRECTIONS[:, 3]

    # Steps of one standard deviation: in R, and then in L given that R.
    step_right = unit_right * tangent.marginal_sigma
    left_given_right = -step_right * tangent.cross.conjugate() / tangent.norm
    step_left = unit_left / math.sqrt(tangent.norm) + left_given_right

    right = tangent.peak_right + np.outer(_PROBE_SIGMAS, step_right).ravel()
    left = tangent.peak_left + np.outer(_PROBE_SIGMAS, step_left).ravel()
    return right, left


def _evaluate_probes(surface: Surface, probes: tuple[Array, Array]) -> Array:
    right, left = probes
    return evaluate_multiples(surface, np.ones((1, 1)), right[None], left[None]).ravel()


def _tails(
    tangent: Tangent, shortest: float, probes: tuple[Array, Array], exact: Array
) -> tuple[float, float]:
    """The ``tails`` for `tangent_height`, given the ``exact`` ln L at the probes.

    Detectors that disagree flatten the likelihood more than the ``shortest`` chunk can
    explain. So only a share of the tangent's fall is relied on: the least that any
    probe shows.
    """
    overlap, energy = tangent.overlap_and_energy(*probes)
    peak_overlap, peak_energy = tangent.overlap_and_energy(*tangent.peak)
    tangent_falls = (peak_overlap - overlap).real - (peak_energy - energy) / 2

    # The fall of the tangent that the true ln L would imply, with no disagreement.
    implied_falls = shortest * np.expm1(np.minimum(-exact / shortest, _MAX_EXPONENT))

    is_informative = tangent_falls > _LEAST_LN_FALL
    shares = implied_falls[is_informative] / tangent_falls[is_informative]
    least_share = float(np.clip(shares.min(initial=1.0), 1e-30, 1.0))
    return shortest, _TAIL_MARGIN * least_share
