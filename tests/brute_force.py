"""Posteriors by brute force, from dense grids or quasi-random points.

They share nothing with the fast quadrature but the antenna patterns.
"""

import numpy as np

import cwbayes
from cwbayes.inference import plain
from cwbayes.inference.noise.chunks import fixed_chunks, stretches


def midpoints(low, high, count):
    return low + (high - low) * (np.arange(count) + 0.5) / count


def ln_likelihood_ratio(data, pulsar, likelihood, h0, cosiota, psi, phi0, chunk=30):
    """ln L - ln L(no signal), at points whose four parameters broadcast.

    It comes from each chunk's Gram matrix in the linear polarisations.
    """
    # The signal is first × a + second × b, where a and b are F+ and F× at ψ = 0.
    plus = h0 * (1 + cosiota**2) / 4 * np.exp(1j * phi0)
    cross = -0.5j * h0 * cosiota * np.exp(1j * phi0)
    first = plus * np.cos(2 * psi) - cross * np.sin(2 * psi)
    second = plus * np.sin(2 * psi) + cross * np.cos(2 * psi)

    # |B - y|² - |B|² is a sum of seven products: a signal's term times a sample's.
    mixed = 2 * (first * second.conj()).real
    quadratic = [np.abs(first) ** 2, np.abs(second) ** 2, mixed]
    linear = [first.real, first.imag, second.real, second.imag]
    signal_terms = np.stack(quadratic + linear, axis=-1)

    is_gaussian = likelihood == "gaussian"
    total = 0
    for one in data:
        weight = 1 / one.sigmas if is_gaussian else 1
        a, b = _antenna_patterns(one, pulsar) * weight
        z = one.values * weight
        overlaps = np.array([a * z.real, a * z.imag, b * z.real, b * z.imag])
        sample_terms = np.vstack([a * a, b * b, a * b, -2 * overlaps])

        chunks = [(0, len(one))] if is_gaussian else fixed_chunks(stretches(one), chunk)
        for start, end in chunks:
            change = signal_terms @ sample_terms[:, start:end].sum(axis=1)
            if is_gaussian:
                total = total - change / 2
            else:
                power = np.sum(np.abs(z[start:end]) ** 2)
                total = total - (end - start) * np.log1p(change / power)
    return total


def _antenna_patterns(one, pulsar):
    """Two rows: F+ and F× at ψ = 0, at the times of one detector's data."""
    return np.array(cwbayes.antenna_pattern(one.detector, pulsar, one.times_gps))


def grid_posterior(data, pulsar, likelihood, axes, chunk=30):
    """The likelihood ratio on a grid over its largest value, and the ln of that."""
    angles = np.ix_(*axes[1:])
    ln_l = np.array(
        [
            ln_likelihood_ratio(data, pulsar, likelihood, h0, *angles, chunk)
            for h0 in axes[0]
        ]
    )
    return np.exp(ln_l - ln_l.max()), ln_l.max()


def upper_limit(h0, density):
    """The 95% limit from a spline, whose error is far below the tests' tolerance."""
    from scipy.interpolate import CubicSpline

    fine = np.linspace(h0[0], h0[-1], 20001)
    return plain.upper_limit(fine, CubicSpline(h0, density)(fine))


def loud_upper_limit(data, pulsar, likelihood, signal, chunk=30):
    """The 5% and 95% quantiles of h0, for a signal too loud for a grid of the prior.

    They come from quasi-random points around the true signal, which are uniform in
    √|R|, √|L|, arg R and arg L. In those variables the prior is uniform too, and the
    posterior is no thin ridge.
    """
    from scipy.stats import qmc

    patterns = [_antenna_patterns(one, pulsar) / one.sigmas for one in data]
    a, b = np.concatenate(patterns, axis=1)
    norm = np.sum(a * a + b * b)
    cross = abs(np.sum((a + 1j * b) ** 2))
    reach = 6.5 / np.sqrt(norm - cross**2 / norm)

    uniform = qmc.Sobol(4, seed=1).random(2**19).T
    roots = []
    angles = []
    for sign, (across, around) in ((1, uniform[:2]), (-1, uniform[2:])):
        modulus = signal.h0 * (1 + sign * signal.cosiota) ** 2 / 8
        low = np.sqrt(max(modulus - reach, 0))
        high = np.sqrt(modulus + reach)
        roots.append(low + (high - low) * across)
        half_arc = np.pi if reach >= modulus else np.arcsin(reach / modulus)
        angles.append(signal.phi0 + 2 * sign * signal.psi + half_arc * (2 * around - 1))

    h0 = 2 * (roots[0] + roots[1]) ** 2
    cosiota = (roots[0] - roots[1]) / (roots[0] + roots[1])
    psi = (angles[0] - angles[1]) / 4
    phi0 = (angles[0] + angles[1]) / 2
    ln_l = ln_likelihood_ratio(data, pulsar, likelihood, h0, cosiota, psi, phi0, chunk)

    order = np.argsort(h0)
    cumulative = np.cumsum(np.exp(ln_l - ln_l.max())[order])
    return np.interp([0.05, 0.95], cumulative / cumulative[-1], h0[order])


def binned_posterior(data, pulsar, likelihood, edges, chunk=30, ln_prior=lambda *_: 0):
    """The probability in each four-dimensional bin, from 3⁴ Gauss-Legendre nodes."""
    nodes, weights = np.polynomial.legendre.leggauss(3)
    axes = [
        (edge[:-1, None] + np.diff(edge)[:, None] * (nodes + 1) / 2).ravel()
        for edge in edges
    ]
    likelihoods, _ = grid_posterior(data, pulsar, likelihood, axes, chunk)
    grid = likelihoods * np.exp(ln_prior(*np.ix_(*axes)))

    # Each pass sums the first axis within its bins, and moves it to the end.
    for edge in edges:
        by_bin = grid.reshape(len(edge) - 1, 3, *grid.shape[1:])
        grid = np.einsum("bn...,n,b->...b", by_bin, weights, np.diff(edge))
    return grid / grid.sum()


def weighted_points(data, pulsar, likelihood, count, chunk=30, seed=1):
    """Quasi-random h0, cos ι, ψ and φ0 for a loud signal, with importance weights.

    The points follow ridges that are too thin for a grid. The weaker circular amplitude
    is drawn evenly in its square root and its phase. The stronger one is drawn from a
    Student-t distribution, around its least-squares fit given the weaker. The prior is
    uniform in those square roots and phases.
    """
    from scipy.stats import qmc

    (one,) = data
    plus, cross = _antenna_patterns(one, pulsar)
    basis = np.array([plus - 1j * cross, plus + 1j * cross]) / one.sigmas
    gram = basis.conj() @ basis.T
    fit = np.linalg.solve(gram, basis.conj() @ (one.values / one.sigmas))
    reach = 6 * np.linalg.inv(gram)[0, 0].real ** 0.5

    uniform = qmc.Sobol(4, seed=seed).random(count).T
    parts = []
    for weak, strong in ((0, 1), (1, 0)):
        low = np.sqrt(max(abs(fit[weak]) - reach, 0))
        high = np.sqrt(abs(fit[weak]) + reach)
        if low**2 > abs(fit[strong]) + reach:
            continue

        amplitudes = np.empty((2, count), complex)
        half_arc = np.pi if low == 0 else np.arcsin(reach / abs(fit[weak]))
        phase = np.angle(fit[weak]) + half_arc * (2 * uniform[1] - 1)
        amplitudes[weak] = (low + (high - low) * uniform[0]) ** 2 * np.exp(1j * phase)

        misfit = amplitudes[weak] - fit[weak]
        centre = fit[strong] - misfit * gram[strong, weak] / gram[0, 0]
        radius = np.sqrt(6 * (uniform[2] ** (-1 / 3) - 1) / gram[0, 0].real)
        amplitudes[strong] = centre + radius * np.exp(2j * np.pi * uniform[3])

        roots = np.sqrt(np.abs(amplitudes))
        point = _parameters(roots, np.angle(amplitudes))
        ln_l = ln_likelihood_ratio(data, pulsar, likelihood, *point, chunk)

        # The prior's volume for each point. The other pass covers the points in which
        # the weaker amplitude has become the stronger.
        volume = (high - low) * half_arc * uniform[2] ** (-4 / 3) / roots[strong] ** 3
        volume[roots[strong] <= roots[weak]] = 0.0
        parts.append([*point, ln_l, volume])

    *point, ln_l, volume = np.concatenate(parts, axis=1)
    weights = volume * np.exp(ln_l - ln_l.max())
    return point, weights / weights.sum()


def _parameters(roots, angles):
    """h0, cos ι, ψ and φ0, from the rows √|R| and √|L|, and arg R and arg L."""
    h0 = 2 * roots.sum(0) ** 2
    cosiota = (roots[0] - roots[1]) / roots.sum(0)
    psi = ((angles[0] - angles[1]) / 4 + np.pi / 4) % (np.pi / 2) - np.pi / 4
    phi0 = (angles[0] - 2 * psi) % (2 * np.pi)
    return h0, cosiota, psi, phi0
