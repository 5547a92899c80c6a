"""Choosing shifted positions: near enough for the bins to hold them, and unlike the source and each other."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import erfa
import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.sky_shifts.samples import Shiftable, phasors
from cwbayes.model.pulsar import Pulsar

MOST_OVERLAP = 0.4  # so that two positions share at most a sixth of their power
_ORBITAL_SPEED = 1.03e-4  # the most that a detector has, over that of light
_CYCLES_PER_BIN = 0.2  # the largest change of frequency; a bin still passes 94% of the amplitude there
_WIDEST_RAD = 0.5
_PROBES = 512  # samples on which overlaps are measured, which gives them to ±0.04
_BATCH = 256  # candidates at a time
_FULL_BELOW = 0.02  # the share of a batch that must be kept for the search to go on


class Positions(NamedTuple):
    offsets: Array  # (shifts, 3): each position's unit vector less the source's
    radius_rad: float
    independent: int  # about how many such positions the data hold


def radius_rad(frequency_hz: float, bin_s: float) -> float:
    """Moving a source by θ moves its frequency by at most f θ v/c."""
    return min(_WIDEST_RAD, _CYCLES_PER_BIN / (bin_s * frequency_hz * _ORBITAL_SPEED))


def _draw_offsets(pulsar: Pulsar, radius: float, rng: np.random.Generator) -> Array:
    """Uniform over the cap about the source."""
    source = erfa.s2c(pulsar.ra_rad, pulsar.dec_rad)
    east = np.array([-math.sin(pulsar.ra_rad), math.cos(pulsar.ra_rad), 0.0])
    drop = 2 * math.sin(radius / 2) ** 2 * rng.random((_BATCH, 1))  # 1 - cos θ
    bearing = rng.uniform(0, 2 * np.pi, (_BATCH, 1))
    across = np.cos(bearing) * east + np.sin(bearing) * np.cross(source, east)
    return np.sqrt(drop * (2 - drop)) * across - drop * source


def _probes(
    detectors: Sequence[Shiftable], rng: np.random.Generator
) -> tuple[Array, Array]:
    """The paths and w²/|w|² of samples drawn in proportion to their information, so that each counts equally."""
    cumulative = np.cumsum(np.concatenate([one.information for one in detectors]))
    rows = np.searchsorted(
        cumulative,
        cumulative[-1] * (np.arange(_PROBES) + rng.random(_PROBES)) / _PROBES,
    )
    responses = np.concatenate([one.responses for one in detectors])[rows]
    turns = np.exp(2j * np.angle(responses)).astype(np.complex64)
    return np.hstack([one.paths for one in detectors])[:, rows], turns


def _overlapping(first: Array, second: Array, turns: Array) -> Array:
    """For each pair of rows of phasors, whether a circular polarisation of one resembles either of the other's."""
    overlaps = [
        np.abs((first * factor) @ second.conj().T)
        for factor in (1, turns, turns.conj())
    ]
    return np.maximum.reduce(overlaps) > MOST_OVERLAP * _PROBES


def choose_positions(
    detectors: Sequence[Shiftable],
    pulsar: Pulsar,
    radius: float,
    count: int,
    rng: np.random.Generator,
) -> Positions:
    """Up to ``count`` random positions, each kept only if it overlaps neither the source nor one kept before."""
    paths, turns = _probes(detectors, rng)
    offsets, kept_phasors = np.zeros((1, 3)), np.ones((1, _PROBES), np.complex64)
    pairs, clashes, fresh = 0, 0, list(range(_BATCH))
    while len(offsets) <= count and len(fresh) >= _FULL_BELOW * _BATCH:
        candidates = _draw_offsets(pulsar, radius, rng)
        batch = phasors(candidates @ paths)
        among, free = (
            _overlapping(batch, batch, turns),
            ~_overlapping(batch, kept_phasors, turns).any(axis=1),
        )
        pairs, clashes, fresh = (
            pairs + _BATCH * (_BATCH - 1) // 2,
            clashes + int(np.triu(among, 1).sum()),
            [],
        )
        for index in np.flatnonzero(free):
            if not among[index, fresh].any():
                fresh.append(int(index))
        offsets, kept_phasors = (
            np.vstack([offsets, candidates[fresh]]),
            np.vstack([kept_phasors, batch[fresh]]),
        )
    found = len(offsets) - 1
    # If two random positions overlap with probability q, there is room for about 1/q. Seeing no clash bounds q
    # at 3/pairs, with 95% confidence. A full cap has simply been counted.
    independent = found if found < count else max(found, pairs // (clashes + 3))
    return Positions(offsets[1 : count + 1], radius, independent)
