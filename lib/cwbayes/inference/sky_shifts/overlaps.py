"""Whether the signals from two sky positions are too alike to count as independent.

They are compared on a few hundred *probes*: samples drawn in proportion to their share
of a signal's power, so that each counts equally.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.inputs.sample_terms import phasors
from cwbayes.inference.modulations.base import PhaseFreedom, modulation_of
from cwbayes.inference.problem import Problem

# Two positions may overlap this much, and so share a sixth of their power.
MOST_OVERLAP = 0.4
# This many probes give an overlap to ±0.04.
_PROBE_COUNT = 512
# Two signals have about that overlap if their phases differ by this r.m.s.
_PEAK_CYCLES = 0.22


class _Signal(NamedTuple):
    """What some positions' signals look like at one harmonic, with a row for each."""

    phasors: Array
    # The θ of the modulation that best mimics each shift, and the phasors that remain.
    mimicking_thetas: Array
    remaining_phasors: Array


@dataclass(frozen=True, eq=False)
class Signals:
    """Some positions, with their signals on the probes of each harmonic."""

    displacements: Array
    harmonics: Sequence[_Signal]

    def __len__(self) -> int:
        return len(self.displacements)

    def extended(self, other: "Signals", rows: list[int]) -> "Signals":
        """These positions, followed by some of the others."""
        harmonics = []
        for ours, theirs in zip(self.harmonics, other.harmonics, strict=True):
            pairs = zip(ours, theirs, strict=True)
            harmonics.append(
                _Signal(*(np.vstack([old, new[rows]]) for old, new in pairs))
            )
        return Signals(
            np.vstack([self.displacements, other.displacements[rows]]), harmonics
        )


class _Mimicry:
    """The least-squares fit of a modulation's phases to a sky shift's.

    An offset in F0, for one, can stand in for the Doppler shift of a nearby position.
    """

    def __init__(self, freedom: PhaseFreedom) -> None:
        # The directions are scaled alike, or the fit would lose the smaller ones.
        centred = freedom.cycles - freedom.cycles.mean(axis=1, keepdims=True)
        rms_cycles = np.maximum(centred.std(axis=1), 1e-300)
        self._directions = centred / rms_cycles[:, None]
        self._to_thetas = np.linalg.pinv(self._directions)

        # Two positions can meet if their θ differ by no more than the prior's width,
        # plus the reach of a peak.
        thetas_per_cycle = np.sqrt(_PROBE_COUNT * np.sum(self._to_thetas**2, axis=0))
        widths = 2 * freedom.reaches * rms_cycles
        self.meeting_distances = widths + _PEAK_CYCLES * thetas_per_cycle

    def fit(self, cycles: Array) -> tuple[Array, Array]:
        """The best θ for each row of phases, and the phases that it leaves."""
        thetas = cycles @ self._to_thetas
        return thetas, cycles - thetas @ self._directions


class _HarmonicProbes:
    """The probes at one harmonic."""

    def __init__(
        self, problem: Problem, harmonic: int, paths: Array, rng: np.random.Generator
    ) -> None:
        information = [
            data.information(problem.student_t) for data in problem.data_at(harmonic)
        ]
        cumulative = np.cumsum(np.concatenate(information))
        shares = (np.arange(_PROBE_COUNT) + rng.random(_PROBE_COUNT)) / _PROBE_COUNT
        rows = np.searchsorted(cumulative, cumulative[-1] * shares)

        samples = problem.samples_at(harmonic)
        self._paths = paths[:, rows]
        # w²/|w|² turns one circular polarisation's signal into the other's.
        self._exchange = np.exp(1j * np.angle(samples.crosses[rows])).astype(
            np.complex64
        )

        self._mimicry = None
        if problem.modulation:
            freedom = modulation_of(problem).phase_freedom(samples.basis[..., rows])
            if freedom:
                self._mimicry = _Mimicry(freedom)

    def signal(self, displacements: Array) -> _Signal:
        cycles = displacements @ self._paths
        if self._mimicry is None:
            nothing = np.empty((len(cycles), 0))
            return _Signal(phasors(cycles), nothing, nothing)
        thetas, remaining_cycles = self._mimicry.fit(cycles)
        return _Signal(phasors(cycles), thetas, phasors(remaining_cycles))

    def _alike(self, first: Array, second: Array) -> Array:
        """For each pair of rows, whether any of their circular polarisations match."""
        conjugates = second.conj().T
        overlaps = np.abs(first @ conjugates)
        for exchange in (self._exchange, self._exchange.conj()):
            overlaps = np.maximum(overlaps, np.abs((first * exchange) @ conjugates))
        return overlaps > MOST_OVERLAP * _PROBE_COUNT

    def overlapping(self, first: _Signal, second: _Signal) -> Array:
        alike = self._alike(first.phasors, second.phasors)
        if self._mimicry is None:
            return alike
        distances = np.abs(first.mimicking_thetas[:, None] - second.mimicking_thetas)
        can_meet = (distances < self._mimicry.meeting_distances).all(axis=2)
        alike_once_met = self._alike(first.remaining_phasors, second.remaining_phasors)
        return alike | (can_meet & alike_once_met)


class Probes:
    """The probes at every harmonic. ``paths`` is as in `SkyShifts`."""

    def __init__(
        self, problem: Problem, paths: Sequence[Array], rng: np.random.Generator
    ) -> None:
        self._harmonics = []
        for harmonic in problem.harmonics:
            pairs = zip(problem.data, paths, strict=True)
            own_paths = np.hstack(
                [own for data, own in pairs if data.harmonic == harmonic]
            )
            self._harmonics.append(_HarmonicProbes(problem, harmonic, own_paths, rng))

    def signals(self, displacements: Array) -> Signals:
        """The signals of the positions at these displacements from the source."""
        harmonics = [probes.signal(displacements) for probes in self._harmonics]
        return Signals(displacements, harmonics)

    def overlapping(self, first: Signals, second: Signals) -> Array:
        """For each pair of positions, whether their signals overlap at any harmonic."""
        each = zip(self._harmonics, first.harmonics, second.harmonics, strict=True)
        return np.any(
            [probes.overlapping(one, other) for probes, one, other in each], axis=0
        )
