"""Choosing sky shifts: near enough for the bins, and unlike the source and each other.

A source moved by the vector Δn arrives earlier by r·Δn, where r is the detector's
position in light seconds. So its signal is the pulsar's own times exp(2πi f r·Δn),
which is a g(t) like any other (`inputs/sample_terms.py`). The antenna pattern stays the
pulsar's. The shifted sums then differ only in P and Q, and in noise they have the same
distribution.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import erfa
import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, warn
from cwbayes.inference.inputs.reduced import ReducedSet
from cwbayes.inference.inputs.sample_terms import Gain
from cwbayes.inference.problem import Problem
from cwbayes.model.pulsar import Pulsar
from cwbayes.model.sensitivity import spin_frequency_hz
from cwbayes.timing.detector_position import detector_positions_s

from .overlaps import Probes

# The highest speed of a detector, over that of light.
_ORBITAL_SPEED = 1.03e-4
# The largest change of frequency. A bin still passes 94% of the amplitude there.
_MOST_CYCLES_PER_BIN = 0.2
_WIDEST_RAD = 0.5
_SHORTEST_BIN_S = 1e-3
# Candidates are drawn this many at a time.
_BATCH_SIZE = 256
# The region is full once less than this share of a batch can be kept.
_FULL_BELOW = 0.02


@dataclass(frozen=True, eq=False)
class SkyShifts:
    """The chosen positions, and what is needed to move the data to each."""

    displacements: Array  # (shifts, 3): each position's unit vector less the source's
    paths: Sequence[Array]  # f r for each of the problem's data, in cycles per radian
    radius_rad: float
    independent: int  # about how many such positions the data hold

    def moved(self, problem: Problem, displacement: Array) -> Problem:
        """The problem for a source whose unit vector is moved by ``displacement``."""
        data = tuple(
            one.modulated(Gain(cycles=displacement @ paths))
            for one, paths in zip(problem.data, self.paths, strict=True)
        )
        return replace(problem, data=data)

    def positions_rad(self, pulsar: Pulsar) -> Array:
        """A row for each shift: its right ascension and declination."""
        source = erfa.s2c(pulsar.ra_rad, pulsar.dec_rad)
        ra_rad, dec_rad = erfa.c2s(source + self.displacements)
        return np.column_stack([ra_rad % (2 * np.pi), dec_rad])


def _radius_rad(sets: Sequence[ReducedSet], spin_hz: float) -> float:
    """How far shifts may go. Moving by θ changes a frequency f by at most f θ v/c."""
    cycles_per_bin = max(
        one.harmonic * spin_hz * max(one.data.step_s, _SHORTEST_BIN_S) for one in sets
    )
    return min(_WIDEST_RAD, _MOST_CYCLES_PER_BIN / (cycles_per_bin * _ORBITAL_SPEED))


def _draw_batch(pulsar: Pulsar, radius_rad: float, rng: np.random.Generator) -> Array:
    """Displacements to positions that are uniform over the cap about the source."""
    source = erfa.s2c(pulsar.ra_rad, pulsar.dec_rad)
    east = np.array([-math.sin(pulsar.ra_rad), math.cos(pulsar.ra_rad), 0.0])
    north = np.cross(source, east)

    one_less_cosine = 2 * math.sin(radius_rad / 2) ** 2 * rng.random((_BATCH_SIZE, 1))
    sine = np.sqrt(one_less_cosine * (2 - one_less_cosine))
    bearing_rad = rng.uniform(0, 2 * np.pi, (_BATCH_SIZE, 1))
    across = np.cos(bearing_rad) * east + np.sin(bearing_rad) * north
    return sine * across - one_less_cosine * source


def _choose_displacements(
    probes: Probes,
    pulsar: Pulsar,
    radius_rad: float,
    count: int,
    rng: np.random.Generator,
) -> tuple[Array, int]:
    """Up to ``count`` random positions, and about how many the region could hold.

    A position is kept only if it overlaps neither the source nor one kept before.
    """
    kept = probes.signals(np.zeros((1, 3)))  # the source comes first
    pairs_tested = 0
    pairs_overlapping = 0
    while len(kept) <= count:
        batch = probes.signals(_draw_batch(pulsar, radius_rad, rng))
        overlaps_in_batch = probes.overlapping(batch, batch)
        overlaps_kept = probes.overlapping(batch, kept).any(axis=1)
        pairs_tested += math.comb(_BATCH_SIZE, 2)
        pairs_overlapping += int(np.triu(overlaps_in_batch, 1).sum())

        accepted: list[int] = []
        for index in np.flatnonzero(~overlaps_kept):
            if not overlaps_in_batch[index, accepted].any():
                accepted.append(int(index))
        kept = kept.extended(batch, accepted)
        if len(accepted) < _FULL_BELOW * _BATCH_SIZE:
            break

    found = len(kept) - 1
    if found < count:  # the region is full, so it has simply been counted
        return kept.displacements[1:], found
    # If two random positions overlap with probability q, the region holds about 1/q.
    # Seeing no overlap bounds q at 3/pairs, with 95% confidence.
    estimate = pairs_tested // (pairs_overlapping + 3)
    return kept.displacements[1 : count + 1], max(found, estimate)


def choose_sky_shifts(
    problem: Problem, sets: Sequence[ReducedSet], count: int
) -> SkyShifts:
    """``count`` shifts, or with a warning as many as the data can tell apart."""
    pulsar = problem.pulsar
    middle_gps = float(np.mean([one.data.times_gps[[0, -1]] for one in sets]))
    spin_hz = spin_frequency_hz(pulsar, middle_gps)
    if spin_hz is None:
        raise InputError(
            f"{pulsar.label}: sky shifts need the spin frequency. Give F0, or f0_hz in "
            "Python."
        )
    radius_rad = _radius_rad(sets, spin_hz)

    detectors = {one.data.detector.name: one.data.detector for one in sets}
    paths = []
    for data in problem.data:
        positions_s = detector_positions_s(
            detectors[data.detector], data.samples.times_gps
        )
        paths.append(data.harmonic * spin_hz * positions_s)

    rng = np.random.default_rng(problem.seed)
    probes = Probes(problem, paths, rng)
    displacements, independent = _choose_displacements(
        probes, pulsar, radius_rad, count, rng
    )

    found = len(displacements)
    if not found:
        or_vary_less = ", or less to vary" if problem.modulation else ""
        raise InputError(
            f"{pulsar.label}: the data are too short to tell sky positions apart. Sky "
            f"shifts need longer data{or_vary_less}."
        )
    if found < count:
        warn(
            f"{pulsar.label}: the data hold only {found} independent sky shifts, not "
            f"{count}, so they support no p-value below {1 / (1 + found):.2g}. Longer "
            "data or shorter bins hold more."
        )
    return SkyShifts(displacements, paths, radius_rad, independent)
