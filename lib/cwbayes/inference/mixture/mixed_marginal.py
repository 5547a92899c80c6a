"""The marginal of an amplitude in a mixture, from those in its members."""

from collections.abc import Sequence

import numpy as np

from cwbayes._arrays import Array
from cwbayes.inference.quadrature import NODES, TO_LEGENDRE, WEIGHTS, Marginal
from cwbayes.inference.solve import FULL

# The mixture's first panels end at these quantiles.
_EDGE_LEVELS = (1e-4, 0.02, 0.25, 0.6, 0.9, 0.99, 0.9999)
_PANEL_TOLERANCE = 0.1 * FULL.amplitude
_MOST_KNOTS = 500
_MOST_ROUNDS = 20
_MOST_PANELS = 100


def mixed_marginal(
    members: Sequence[Marginal], weights: Array, ln_evidence: float
) -> Marginal:
    """The weighted sum of the members' marginals, on panels of its own."""

    def pdf(h0: Array) -> Array:
        return np.tensordot(weights, [member.pdf(h0) for member in members], axes=1)

    def cdf(h0: Array) -> Array:
        return np.tensordot(weights, [member.cdf(h0) for member in members], axes=1)

    knots = np.unique([member.quantile([0.0, *_EDGE_LEVELS]) for member in members])
    knots = knots[:: 1 + len(knots) // _MOST_KNOTS]
    inner_edges = np.interp(_EDGE_LEVELS, cdf(knots), knots)
    lowest = min(member.edges[0] for member in members)
    highest = max(member.edges[-1] for member in members)
    edges = np.unique([lowest, *inner_edges, highest])

    # Halve each panel until its polynomial is smooth and holds the right probability.
    for rounds_left in reversed(range(_MOST_ROUNDS)):
        half_widths = np.diff(edges) / 2
        densities = pdf(edges[:-1, None] + half_widths[:, None] * (NODES + 1))
        masses = half_widths * (densities @ WEIGHTS)
        highest_terms = np.abs(densities @ TO_LEGENDRE[-2:].T).sum(axis=1)
        errors = half_widths * highest_terms / len(NODES)
        errors += np.abs(masses - np.diff(cdf(edges)))

        unresolved = errors >= _PANEL_TOLERANCE
        if not unresolved.any() or not rounds_left or len(edges) > _MOST_PANELS:
            break
        middles = edges[:-1] + half_widths
        edges = np.union1d(edges, middles[unresolved])

    errors += masses * (weights @ [member.errors.sum() for member in members])
    outside = float(weights @ [member.outside for member in members])
    return Marginal(edges, densities / masses.sum(), errors, outside, ln_evidence)
