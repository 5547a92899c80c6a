"""Which of a scan's cells are too large, and must be split.

A cell's evidence is estimated only at its centre. A signal elsewhere in the cell shows
there with a share of its power lost, which is the *mismatch*. So the cell's own
estimate, with its largest mismatch, bounds how high a peak it could hide.
"""

import numpy as np
from scipy.special import logsumexp

from cwbayes._arrays import Array

# A peak is resolved if ln L falls by less, per axis, from a cell's corner to its
# centre.
_RESOLVED_FALL = 0.1
# A signal's power is not spread over time quite as the metric assumes.
_MISMATCH_SAFETY = 2.0
# This only ends a runaway.
_MOST_SPLIT_AT_ONCE = 3000


def rows_to_split(
    ln_masses: Array,
    powers: Array,
    mismatches: Array,
    axes: int,
    largest_share: float,
    share_that_matters: float,
) -> Array:
    """The cells that hold much of the evidence, or could hide a peak which does.

    ``powers`` are the cells' best ln L, and ``axes`` counts the dimensions of θ. A cell
    is split if it has over ``largest_share`` of the evidence. It is also split if ln L
    may vary within it, and it could have over ``share_that_matters``.
    """
    ln_shares = ln_masses - logsumexp(ln_masses)
    is_heavy = ln_shares > np.log(largest_share)

    # How much higher ln L could be at a corner than it is at the centre.
    mismatches = np.minimum(mismatches, 0.5)
    rise = powers * mismatches / (1 - mismatches)
    ln_highest_shares = ln_shares + _MISMATCH_SAFETY * rise
    could_matter = ln_highest_shares > np.log(share_that_matters)
    hides_peak = could_matter & (rise > _RESOLVED_FALL * axes)

    rows = np.flatnonzero(is_heavy | hides_peak)
    most_urgent_first = np.argsort(-ln_highest_shares[rows])
    return rows[most_urgent_first[:_MOST_SPLIT_AT_ONCE]]
