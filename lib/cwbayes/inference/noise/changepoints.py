"""Chunks of stationary noise, found by a Bayesian change-point search.

A chunk of m samples with the residual power S = Σ|B - y|² has the evidence Γ(m) S^-m,
which is Eq. 24 with its constant kept. The most probable partition into chunks follows
by dynamic programming: the best partition of the first n samples is the best partition
of some shorter stretch, plus one last chunk. Only the best few candidates for the start
of that last chunk are kept, which makes the time linear in the number of samples.
"""

import math

import numpy as np

from cwbayes._arrays import Array
from cwbayes._jit import kernel

from .chunks import SHORTEST

# The prior on a chunk's ln σ² is uniform over four decades.
_LN_VARIANCE_RANGE = math.log(1e4)
# At each sample, the prior odds are this many to one against a change.
_ODDS_AGAINST_CHANGE = 200
_LN_PRIOR_PER_CHUNK = -math.log(_LN_VARIANCE_RANGE) - math.log(_ODDS_AGAINST_CHANGE)

# How many candidates for the start of the last chunk are kept.
_CANDIDATES = 24
# A new candidate cannot be dropped until its chunk has more samples than this.
_PROTECTED_LENGTH = 12


@kernel
def _last_chunk_starts(power: Array, ln_gamma: Array, candidates: int) -> Array:
    """For each end, where the last chunk starts in the best partition up to that end.

    ``power`` is each sample's |B - y|², and ``ln_gamma[m]`` is ln Γ(m).
    """
    # Indexed by the end: the best partition's log probability, and its last chunk.
    best_scores = np.full(len(power) + 1, -np.inf)
    best_scores[0] = 0.0
    last_starts = np.zeros(len(power) + 1, np.int64)

    # Indexed by the candidate: where its chunk starts, and the power in that chunk.
    starts = np.zeros(candidates, np.int64)
    chunk_powers = np.zeros(candidates)
    in_use = 0
    weakest = 0

    for end in range(SHORTEST, len(power) + 1):
        # The shortest chunk that ends here becomes a candidate, unless the samples
        # before it are too few to form a chunk.
        new_start = end - SHORTEST
        if new_start == 0 or new_start >= SHORTEST:
            slot = in_use if in_use < candidates else weakest
            in_use = min(in_use + 1, candidates)
            starts[slot] = new_start
            chunk_powers[slot] = 0.0
            for k in range(new_start, end - 1):
                chunk_powers[slot] += power[k]

        # Extend each candidate's chunk by one sample, and score the partition.
        lowest_score = np.inf
        for i in range(in_use):
            length = end - starts[i]
            chunk_powers[i] += power[end - 1]
            ln_power = math.log(chunk_powers[i] + 1e-300)
            ln_evidence = ln_gamma[length] - length * ln_power
            score = best_scores[starts[i]] + ln_evidence + _LN_PRIOR_PER_CHUNK
            if score > best_scores[end]:
                best_scores[end] = score
                last_starts[end] = starts[i]
            if score < lowest_score and length > _PROTECTED_LENGTH:
                lowest_score = score
                weakest = i
    return last_starts


def adaptive_chunks(
    runs: Array, residuals: Array, candidates: int = _CANDIDATES
) -> Array:
    """The most probable chunks, as (start, end) rows.

    ``runs`` holds the (start, end) of each gapless run of samples, and no chunk
    crosses a gap. ``residuals`` are the B_k less the best-fitting signal.
    """
    from scipy.special import gammaln  # slow to import

    power = np.abs(residuals) ** 2
    longest = int((runs[:, 1] - runs[:, 0]).max())
    ln_gamma = gammaln(np.arange(longest + 1))

    chunks = []
    for run_start, run_end in runs:
        last_starts = _last_chunk_starts(power[run_start:run_end], ln_gamma, candidates)
        # Read the partition backwards from the end of the run.
        end = run_end - run_start
        while end:
            start = last_starts[end]
            chunks.append((run_start + start, run_start + end))
            end = start
    return np.array(sorted(chunks))
