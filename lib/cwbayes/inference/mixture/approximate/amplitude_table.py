"""A Gaussian likelihood's integral over the amplitude and the phase, from a table.

At one template and orientation, that integral depends on only two numbers. One is the
signal-to-noise ratio, snr. The other is the *energy*, Σ|y|²/σ², of a signal with unit
amplitude, which sets how well the amplitude can be measured.
"""

import math

import numpy as np
from scipy import special

from cwbayes._arrays import Array
from cwbayes._jit import kernel
from cwbayes.inference.prior import Prior
from cwbayes.inference.quadrature import NODES, WEIGHTS

# The integral over amplitude reaches this many σ, where it has fallen by e^10.
_AMPLITUDE_SIGMAS = 4.5
# The table's rows, in ln energy as a share of all the data's W. An empty transient is
# given the lowest, and a calibration error can go above one.
_LOWEST_LN_ENERGY = -30.0
_LN_ENERGY_STEP = 0.25
_ROW_COUNT = 145
LEAST_ENERGY = math.exp(_LOWEST_LN_ENERGY)
# Its columns run from an snr of zero to this, or to this times a power of two.
_FIRST_HIGHEST_SNR = 10.0
_COLUMN_COUNT = 48


def ln_amplitude_integral(prior: Prior, sigmas: Array, snrs: Array) -> Array:
    """The integral over amplitude and phase, for each σ (rows) and snr (columns).

    With x = h0/σ, the mean over the phase is a Bessel function, and the result is::

        ln ∫ p(h0) exp(-x²/2) I0(x snr) dh0 - snr²/2
    """
    sigma = sigmas[:, None, None]
    snr = snrs[:, None]
    lowest = prior.h0_min / sigma
    highest = prior.upper / sigma

    # A half-normal prior is a Gaussian too, which narrows the peak and moves it.
    curvature = 1 + (sigma / prior.h0_scale) ** 2 if prior.h0_scale else 1.0
    free_peak = snr / curvature
    peak = np.clip(free_peak, lowest, highest)
    reach = np.sqrt((peak - free_peak) ** 2 + _AMPLITUDE_SIGMAS**2 / curvature)
    first = np.maximum(free_peak - reach, lowest)
    last = np.minimum(free_peak + reach, highest)

    if prior.h0 == "log-uniform":
        # Unless the signal is clear, the decades below the noise count too.
        first = np.where(snr < 6, lowest, first)
        x = first * (last / first) ** ((NODES + 1) / 2)
        half_widths = x * np.log(last / first) / 2
    else:
        x = first + (last - first) * (NODES + 1) / 2
        half_widths = (last - first) / 2

    ln_terms = prior.ln_h0_density(x * sigma) - (x - snr) ** 2 / 2
    largest = ln_terms.max(axis=-1, keepdims=True)
    bessel = special.i0e(x * snr)
    terms = np.exp(ln_terms - largest) * bessel * half_widths * sigma * WEIGHTS
    return largest[..., 0] + np.log(terms.sum(axis=-1) + 1e-300)


@kernel
def _looked_up(
    table: Array, snr_step: float, snrs_squared: Array, ln_energies: Array
) -> Array:
    """The table, interpolated linearly along both axes, plus its missing snr²/2."""
    ln_integrals = np.empty(len(snrs_squared))
    for k in range(len(ln_integrals)):
        rows = (ln_energies[k] - _LOWEST_LN_ENERGY) / _LN_ENERGY_STEP
        rows = min(max(rows, 0.0), _ROW_COUNT - 1.001)
        columns = math.sqrt(snrs_squared[k]) / snr_step
        row = int(rows)
        column = int(columns)
        up = rows - row
        across = columns - column

        lower = table[row, column]
        lower += across * (table[row, column + 1] - lower)
        upper = table[row + 1, column]
        upper += across * (table[row + 1, column + 1] - upper)
        ln_integrals[k] = lower + up * (upper - lower) + snrs_squared[k] / 2
    return ln_integrals


class AmplitudeTable:
    """`ln_amplitude_integral` for one prior, and for data whose total W is ``norm``."""

    def __init__(self, prior: Prior, norm: float) -> None:
        self.sigma_at_unit_energy = 1 / math.sqrt(norm)
        self._prior = prior
        # A table is never changed, so the order in which threads ask does not matter.
        self._by_highest_snr: dict[float, Array] = {}

    def _table(self, highest_snr: float) -> Array:
        if highest_snr not in self._by_highest_snr:
            ln_energies = _LOWEST_LN_ENERGY + _LN_ENERGY_STEP * np.arange(_ROW_COUNT)
            sigmas = self.sigma_at_unit_energy * np.exp(-ln_energies / 2)
            snrs = np.linspace(0, highest_snr, _COLUMN_COUNT)
            table = ln_amplitude_integral(self._prior, sigmas, snrs)
            self._by_highest_snr[highest_snr] = table
        return self._by_highest_snr[highest_snr]

    def ln_integrals(self, snrs_squared: Array, energies: Array) -> Array:
        """ln of the integral, for each pair of an snr² and an energy."""
        highest_snr = _FIRST_HIGHEST_SNR
        largest_snr = math.sqrt(np.asarray_chkfinite(snrs_squared.max()))
        while highest_snr <= 1.001 * largest_snr:
            highest_snr *= 2

        ln_integrals = _looked_up(
            self._table(highest_snr),
            highest_snr / (_COLUMN_COUNT - 1),
            snrs_squared.ravel(),
            np.log(energies).ravel(),
        )
        return ln_integrals.reshape(energies.shape)
