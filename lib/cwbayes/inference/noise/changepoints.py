"""Chunks of stationary noise, found by a Bayesian change-point search.

A chunk of m samples with residual power S has the evidence Γ(m) S^-m: Eq. 24 with its constant kept. The prior on
ln σ² is uniform over four decades, and a change has the prior odds 1:200 at each sample. The most probable
partition follows by dynamic programming. Keeping only the best few candidates for the last change makes it linear.
"""

import math

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.jit import kernel
from cwbayes.inference.noise.chunks import SHORTEST

_LN_PRIOR_PER_CHUNK = -math.log(math.log(1e4)) - math.log(200)
_CANDIDATES = 24
_GRACE = 12  # samples for which a new candidate is safe from eviction


@kernel
def _best_starts(power: Array, ln_gamma: Array, candidates: int) -> Array:
    """For each end, the start of the last chunk in the best partition of ``power[:end]``."""
    best, last_start = (
        np.full(len(power) + 1, -np.inf),
        np.zeros(len(power) + 1, np.int64),
    )
    best[0] = 0.0
    starts, totals = np.zeros(candidates, np.int64), np.zeros(candidates)
    live = weakest = 0
    for end in range(SHORTEST, len(power) + 1):
        newcomer = end - SHORTEST
        if newcomer == 0 or newcomer >= SHORTEST:
            slot = live if live < candidates else weakest
            live = min(live + 1, candidates)
            starts[slot], totals[slot] = newcomer, 0.0
            for k in range(newcomer, end - 1):
                totals[slot] += power[k]
        lowest = np.inf
        for i in range(live):
            length = end - starts[i]
            totals[i] += power[end - 1]
            score = (
                best[starts[i]]
                + ln_gamma[length]
                - length * math.log(totals[i] + 1e-300)
                + _LN_PRIOR_PER_CHUNK
            )
            if score > best[end]:
                best[end], last_start[end] = score, starts[i]
            if score < lowest and length > _GRACE:
                lowest, weakest = score, i
    return last_start


def adaptive_chunks(
    runs: Array, residuals: Array, candidates: int = _CANDIDATES
) -> Array:
    """The most probable chunks within each run, given B_k less the best-fitting signal."""
    power = np.abs(residuals) ** 2
    longest = int((runs[:, 1] - runs[:, 0]).max())
    ln_gamma = np.concatenate([[0.0, 0.0], np.cumsum(np.log(np.arange(1.0, longest)))])
    chunks = []
    for first, last in runs:
        last_start = _best_starts(power[first:last], ln_gamma, candidates)
        end = last - first
        while end:
            chunks.append((first + last_start[end], first + end))
            end = last_start[end]
    return np.array(sorted(chunks))
