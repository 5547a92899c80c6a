"""A quick, approximate evidence for any template, which shows where the true evidence lies.

With each chunk's σ held fixed the likelihood is Gaussian, and a template is two complex numbers: the totals P and Q.
At one orientation, the integral over φ0 and h0 then depends only on the signal-to-noise ratio, and is tabulated.
Nothing here sets the answer: `exact.py` measures this guide against the true likelihood, and corrects it.
"""

import math
from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.offsets.series import Series
from cwbayes.inference.prior import Prior
from cwbayes.inference.quadrature import (
    NODES,
    WEIGHTS,
    ln_orientation_prior,
    orientation_of,
)
from cwbayes.inference.sums import Sums, circular_amplitudes

_TILTS, _GAMMAS = (
    16,
    12,
)  # cells of orientation, which resolve signal-to-noise ratios up to about ten
_ZOOMED = 24  # further cells in each angle, around a louder signal
_SIGMAS = 6.0
_BATCH = (
    2**17
)  # templates × orientations at a time, to stay within the processor's cache


class Fit(NamedTuple):
    """A signal so loud that it sets the noise levels, and needs finer orientations."""

    residuals: Array  # of each chunk
    cosiotas: Array  # draws from its posterior
    psis: Array


class Rating(NamedTuple):
    """One entry per template."""

    ln_evidence: Array
    power: Array  # half the square of the best signal-to-noise ratio
    h0: Array  # a typical amplitude


def _orientations(prior: Prior, fit: Fit | None) -> tuple[Array, Array, Array]:
    """cos ι, ψ and ln(prior probability) for each of some cells."""
    iotas, gammas = (
        np.arccos(np.linspace(1, -1, _TILTS + 1)),
        np.linspace(-np.pi, np.pi, _GAMMAS + 1),
    )
    spread = np.linspace(-4.5, 4.5, 10)
    if prior.iota:
        near = prior.iota[0] + prior.iota[1] * spread
        iotas = np.r_[iotas, near, np.pi - near if prior.either_spin else []]
    if prior.psi:
        gammas = np.r_[gammas, 4 * (prior.psi[0] + prior.psi[1] * spread)]
    if fit:
        zoom, centre = (
            np.linspace(-1, 1, _ZOOMED + 1),
            np.angle(np.exp(4j * fit.psis).mean()),
        )
        cosiotas = fit.cosiotas.mean() + _SIGMAS * fit.cosiotas.std() * zoom
        iotas = np.r_[iotas, np.arccos(np.clip(cosiotas, -1, 1))]
        width = np.angle(np.exp(4j * fit.psis - 1j * centre)).std()
        gammas = np.r_[gammas, centre + min(_SIGMAS * width, np.pi) * zoom]
    iotas = np.unique(np.clip(iotas, 0, np.pi).round(12))
    gammas = np.unique(np.r_[(gammas + np.pi) % (2 * np.pi) - np.pi, np.pi].round(12))
    iota, gamma = (
        np.arccos((np.cos(iotas[1:]) + np.cos(iotas[:-1])) / 2),
        (gammas[1:] + gammas[:-1]) / 2,
    )
    areas = np.outer(
        np.diff(iotas) if prior.iota else -np.diff(np.cos(iotas)), np.diff(gammas)
    )
    ln_priors = ln_orientation_prior(
        tuple(orientation_of(prior)), iota, gamma
    ) + np.log(areas + 1e-300)
    i, j = np.nonzero(ln_priors > (-np.inf if fit else ln_priors.max() - 25))
    return np.cos(iota[i]), gamma[j] / 4, ln_priors[i, j]


def _ln_amplitude_integral(prior: Prior, sigmas: Array, snrs: Array) -> Array:
    """ln ∫ p(h0) exp(-x²/2) I0(x snr) dh0 - snr²/2 with x = h0/σ, for each σ (rows) and snr (columns)."""
    sigma, snr = sigmas[:, None, None], snrs[:, None]
    stiffness = 1 + (sigma / prior.h0_scale) ** 2 if prior.h0_scale else 1.0
    low, high, free = prior.h0_min / sigma, prior.upper / sigma, snr / stiffness
    best = np.clip(free, low, high)
    reach = np.sqrt(
        (best - free) ** 2 + 4.5**2 / stiffness
    )  # from ``free``, to where the integrand has fallen by e^10
    first, last = np.maximum(free - reach, low), np.minimum(free + reach, high)
    if (
        prior.h0 == "log-uniform"
    ):  # the decades below the noise count too, so the nodes are even in ln x
        first = np.where(snr < 6, low, first)
        x = first * (last / first) ** ((NODES + 1) / 2)
        widths = x * np.log(last / first)
    else:
        x, widths = first + (last - first) * (NODES + 1) / 2, last - first
    z = x * snr
    # exp(-z) I0(z) to 0.05%, from Olivares, Martin and Valero (2018).
    bessel = (
        (1 + np.exp(-2 * z))
        / 2
        / (1 + z**2 / 4) ** 0.25
        * (1 + 0.24273 * z**2)
        / (1 + 0.43023 * z**2)
    )
    terms = prior.ln_h0_density(x * sigma) - (x - snr) ** 2 / 2
    top = terms.max(axis=-1, keepdims=True)
    return top[..., 0] + np.log(
        np.sum(np.exp(terms - top) * bessel * widths * sigma * WEIGHTS, axis=-1)
        + 1e-300
    )


class Guide:
    """The Gaussian tangent to the likelihood: at no signal, or at a loud ``fit``."""

    def __init__(
        self,
        series: Series,
        sums: Sums,
        student_t: bool,
        prior: Prior,
        fit: Fit | None = None,
    ) -> None:
        weights = energies = np.ones(len(sums.count))
        if student_t:
            weights = 2 * sums.count / (fit.residuals if fit else sums.power)
            # On noise, the next order of Eq. 25 gives back 1/m of a signal's energy.
            energies = weights if fit else weights * (1 - 1 / sums.count)
        self.series, self._prior, self._fit = series, prior, fit
        self._norm, self._cross = (
            float(energies @ sums.norm),
            complex(energies @ sums.cross),
        )
        self.terms = (
            series.terms * np.repeat(weights, sums.count) / math.sqrt(self._norm)
        )
        information = series.norms * np.repeat(weights, sums.count)
        self.information = (
            information / information.sum()
        )  # each sample's share of a signal's power
        self.mean_cycles, self._mean_sweeps = (
            series.cycles @ self.information,
            series.sweeps @ self.information,
        )

        cosiota, psi, self._ln_priors = _orientations(prior, fit)
        right, left = circular_amplitudes(1.0, cosiota, psi, 0.0)
        mixed = right.conj() * left
        energy = np.maximum(
            abs(right) ** 2
            + abs(left) ** 2
            + 2 * (mixed * self._cross).real / self._norm,
            1e-12,
        )
        self._to_snr_squared = (
            np.array([abs(right) ** 2, abs(left) ** 2, 2 * mixed.real, -2 * mixed.imag])
            / energy
        )
        self._sigmas = 1 / np.sqrt(energy * self._norm)
        self._top_snr = 0.0
        self._tables: dict[float, Array] = {}

    def f_statistic(self, totals: Array) -> Array:
        """ln L at the best (R, L), whatever the prior. ``totals`` are P and Q, as two rows."""
        cross = self._cross / self._norm * (1 - 1e-6)
        return (
            abs(totals[0]) ** 2
            + abs(totals[1] - cross.conjugate() * totals[0]) ** 2
            / (1 - abs(cross) ** 2)
        ) / 2

    def _looked_up(self, snrs: Array, kept: float) -> Array:
        """ln(prior × amplitude integral) - snr²/2 at each orientation, if the bins keep this share of a signal."""
        if snrs.max() >= self._top_snr:
            self._top_snr, self._tables = 1.3 * float(snrs.max()) + 2, {}
        count = int(np.clip(4 * self._top_snr, 32, 128))
        if kept not in self._tables:
            knots = np.linspace(0, self._top_snr, count)
            rows = [
                _ln_amplitude_integral(self._prior, one / kept, knots)
                for one in np.array_split(self._sigmas, 8)
            ]
            self._tables[kept] = (
                np.concatenate(rows) + self._ln_priors[:, None]
            ).ravel()
        places = snrs * ((count - 1) / self._top_snr) + count * np.arange(
            len(self._sigmas)
        )
        below, table = places.astype(np.intp), self._tables[kept]
        lower = table[below]
        return lower + (places - below) * (table[below + 1] - lower)

    def rate(self, totals: Array, offsets: Array) -> Rating:
        """``offsets`` has a row for each template. It sets only the bins' loss, which is taken at its mean."""
        mixed = totals[0] * totals[1].conj()
        features = np.column_stack(
            [abs(totals[0]) ** 2, abs(totals[1]) ** 2, mixed.real, mixed.imag]
        )
        kept = np.sinc(np.clip(offsets @ self._mean_sweeps, -0.5, 0.5))
        out, batch = np.empty((3, len(features))), _BATCH // len(self._sigmas)
        for start in range(0, len(features), batch):
            here = slice(start, start + batch)
            squares = np.maximum(features[here] @ self._to_snr_squared, 0)
            snrs = np.sqrt(squares)
            terms = self._looked_up(snrs, 1.0)
            if (
                kept[here].min() < 0.999
            ):  # between no loss and the greatest, in the logarithm
                share = np.log(kept[here, None]) / math.log(2 / math.pi)
                terms += share * (self._looked_up(snrs, 2 / math.pi) - terms)
            terms += squares / 2
            top = terms.max(axis=1)
            masses = np.exp(np.maximum(terms - top[:, None], -50).astype(np.float32))
            total = masses.sum(axis=1)
            h0 = (masses * np.sqrt(squares + 1)) @ self._sigmas / total / kept[here]
            out[:, here] = top + np.log(total), squares.max(axis=1) / 2, h0
        return Rating(*out)
