"""The samples that were used, and their sums for a modulated signal.

A modulation multiplies the paper's signal by a known function, y(t) → g(t) y(t). In the
residual Σ|B - g y|², that changes only four of the sums of `sums.py`::

    P = Σ ḡ B w,    Q = Σ ḡ B w̄,    W = Σ |g|² |w|²,    V = Σ |g|² w²

So every modulation, and every sky shift, is served by the paper's own likelihood.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.sums import Sums


class Gain(NamedTuple):
    """g = modulus × exp(2πi cycles) at each sample. A part that is None is left out."""

    cycles: Array | None = None
    modulus: Array | None = None


def phasors(cycles: Array) -> Array:
    """exp(-2πi cycles), in single precision.

    That is ample within one turn, and its sine is many times faster.
    """
    within_one_turn = (cycles - np.rint(cycles)).astype(np.float32)
    angles_rad = within_one_turn * np.float32(-2 * np.pi)
    result = np.empty(angles_rad.shape, np.complex64)
    result.real = np.cos(angles_rad)
    result.imag = np.sin(angles_rad)
    return result


def _unit_phasors(cycles: Array) -> Array:
    """`phasors` with a modulus of exactly one, which a loud signal's residual needs."""
    result = phasors(cycles).astype(complex)
    squared_modulus = result.real**2 + result.imag**2
    result *= 1.5 - squared_modulus / 2  # one Newton step towards 1/modulus
    return result


@dataclass(frozen=True, eq=False)
class Samples:
    """What each sample adds to its chunk's sums.

    The last axis of every array runs over the samples, in the order of the chunks.
    """

    times_gps: Array
    overlaps: Array  # two rows: B w, which sums to P, and B w̄, which sums to Q
    norms: Array  # |w|², which sums to W
    crosses: Array  # w², which sums to V
    basis: Array  # whatever the modulation needs for its g: see `Modulation.basis`

    @staticmethod
    def joined(parts: Sequence["Samples"]) -> "Samples":
        """Several sets of samples, end to end."""
        if len(parts) == 1:
            return parts[0]
        return Samples(
            times_gps=np.concatenate([part.times_gps for part in parts]),
            overlaps=np.concatenate([part.overlaps for part in parts], axis=-1),
            norms=np.concatenate([part.norms for part in parts]),
            crosses=np.concatenate([part.crosses for part in parts]),
            basis=np.concatenate([part.basis for part in parts], axis=-1),
        )

    def modulated(self, gain: Gain) -> "Samples":
        """What the same samples add to the sums of the signal g y."""
        samples = self
        if gain.cycles is not None:
            overlaps = samples.overlaps * _unit_phasors(gain.cycles)
            samples = replace(samples, overlaps=overlaps)
        if gain.modulus is not None:
            power = gain.modulus**2
            samples = replace(
                samples,
                overlaps=samples.overlaps * gain.modulus,
                norms=samples.norms * power,
                crosses=samples.crosses * power,
            )
        return samples

    def summed(self, original: Sums, with_norms: bool) -> Sums:
        """``original`` with P and Q summed afresh, and W and V if ``with_norms``."""
        starts = np.cumsum(original.count) - original.count
        sums = original._replace(
            right=np.add.reduceat(self.overlaps[0], starts),
            left=np.add.reduceat(self.overlaps[1], starts),
        )
        if not with_norms:
            return sums
        return sums._replace(
            norm=np.add.reduceat(self.norms, starts),
            cross=np.add.reduceat(self.crosses, starts),
        )
