"""Which Gaussian timing offsets are correlated. See docs/correlations.md."""

from collections.abc import Sequence

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError, warn
from cwbayes.model.correlations import Correlations, matrix_root
from cwbayes.model.pulsar import Pulsar

from .windows import ALIASES, Window

# A matrix with a row for each Gaussian window, in their order.
Matrix = tuple[tuple[float, ...], ...]

# In a nearly circular orbit, the errors of each of these pairs nearly cancel.
_CANCELLING_PAIRS = (("T0", "OM"), ("PB", "OMDOT"), ("FB0", "OMDOT"))


def _warn_of_cancelling_pairs(pulsar: Pulsar, keys: Sequence[str]) -> None:
    for first, second in _CANCELLING_PAIRS:
        if first in keys and second in keys:
            warn(
                f"{pulsar.label}: {first} and {second} are varied as if independent, "
                "but a fit's errors in them nearly cancel. So the limit may be too "
                "high. Give the fit's matrix with --correlations."
            )


def correlation_matrix(
    windows: Sequence[Window], correlations: Correlations | None, pulsar: Pulsar
) -> Matrix | None:
    """The correlations of the Gaussian windows, or None if they are independent."""
    keys = [window.key for window in windows if window.gaussian]
    if correlations is None:
        _warn_of_cancelling_pairs(pulsar, keys)
        return None
    if not isinstance(correlations, Correlations):
        raise InputError(
            f"correlations is a {type(correlations).__name__}. Give what "
            "cwbayes.read_correlations returns."
        )

    listed = [ALIASES.get(key, key) for key in correlations.keys]
    shared = [key for key in keys if key in listed]
    if len(shared) < 2:
        raise InputError(
            f"{correlations.source}: correlations apply to keys that are varied "
            f"without a width, and this matrix has {len(shared)} of those. Vary two "
            f"or more of its keys, as in --vary {' '.join(listed[:2])}."
        )
    if missing := [key for key in keys if key not in listed]:
        warn(
            f"{correlations.source}: the matrix has no row for {', '.join(missing)}, "
            "so each of those is varied independently."
        )

    ours = [keys.index(key) for key in shared]
    theirs = [listed.index(key) for key in shared]
    matrix = np.eye(len(keys))
    matrix[np.ix_(ours, ours)] = np.array(correlations.matrix)[np.ix_(theirs, theirs)]
    return tuple(map(tuple, matrix.tolist()))


def covariance_root(windows: Sequence[Window], matrix: Matrix | None) -> Array:
    """L, for which L Lᵀ is the covariance of the Gaussian offsets."""
    sigmas = np.array([window.width for window in windows if window.gaussian])
    return sigmas[:, None] * (matrix_root(matrix) if matrix else np.eye(len(sigmas)))


def furthest_offsets(windows: Sequence[Window], matrix: Matrix | None) -> Array:
    """Independent ways to the prior's edge, as rows of offsets.

    Without correlations each moves one key. With them the Gaussian keys move together.
    """
    reaches = np.array([window.reach for window in windows])
    rows = np.diag(reaches)
    if matrix:
        gaussian = np.flatnonzero([window.gaussian for window in windows])
        rows[np.ix_(gaussian, gaussian)] = matrix_root(matrix).T * reaches[gaussian]
    return rows
