"""A dense-grid posterior that shares nothing with the fast quadrature but the antenna patterns."""

import numpy as np

import cwbayes
from cwbayes.inference import plain
from cwbayes.inference.noise.chunks import fixed_chunks, stretches


def midpoints(low, high, count):
    return low + (high - low) * (np.arange(count) + 0.5) / count


def ln_likelihood_ratio(data, pulsar, likelihood, h0, cosiota, psi, phi0, chunk=30):
    """ln L - ln L(no signal) at broadcast points, from each chunk's Gram matrix in the linear polarisations."""
    plus, cross = (
        h0 * (1 + cosiota**2) / 4 * np.exp(1j * phi0),
        -0.5j * h0 * cosiota * np.exp(1j * phi0),
    )
    first = plus * np.cos(2 * psi) - cross * np.sin(2 * psi)
    second = plus * np.sin(2 * psi) + cross * np.cos(2 * psi)
    powers = np.abs(first) ** 2, np.abs(second) ** 2, 2 * (first * second.conj()).real
    terms = np.stack(
        [*powers, first.real, first.imag, second.real, second.imag], axis=-1
    )
    total = 0
    for one in data:
        gaussian = likelihood == "gaussian"
        weight = 1 / one.sigmas if gaussian else 1
        a, b = (
            np.array(cwbayes.antenna_pattern(one.detector, pulsar, one.times_gps))
            * weight
        )
        z = one.values * weight
        columns = np.array(
            [
                a * a,
                b * b,
                a * b,
                -2 * a * z.real,
                -2 * a * z.imag,
                -2 * b * z.real,
                -2 * b * z.imag,
            ]
        )
        for start, end in (
            [(0, len(one))] if gaussian else fixed_chunks(stretches(one), chunk)
        ):
            change, power = (
                terms @ columns[:, start:end].sum(axis=1),
                np.sum(np.abs(z[start:end]) ** 2),
            )
            total = total - (
                change / 2 if gaussian else (end - start) * np.log1p(change / power)
            )
    return total


def grid_posterior(data, pulsar, likelihood, axes, chunk=30):
    """The likelihood ratio on a grid, over its largest value, and the logarithm of that."""
    ln_l = np.array(
        [
            ln_likelihood_ratio(data, pulsar, likelihood, h0, *np.ix_(*axes[1:]), chunk)
            for h0 in axes[0]
        ]
    )
    return np.exp(ln_l - ln_l.max()), ln_l.max()


def upper_limit(h0, density):
    """From a spline through the grid, whose error is far below the tolerance of the tests."""
    from scipy.interpolate import CubicSpline

    fine = np.linspace(h0[0], h0[-1], 20001)
    return plain.upper_limit(fine, CubicSpline(h0, density)(fine))


def loud_upper_limit(data, pulsar, likelihood, signal, chunk=30):
    """For signals too loud for a grid of the whole prior: quasi-random points about the truth.

    They are uniform in √|R|, √|L|, arg R and arg L, in which the prior is uniform too, and the posterior no thin ridge.
    """
    from scipy.stats import qmc

    a, b = np.concatenate(
        [
            np.array(cwbayes.antenna_pattern(d.detector, pulsar, d.times_gps))
            / d.sigmas
            for d in data
        ],
        1,
    )
    norm, cross = np.sum(a * a + b * b), abs(np.sum((a + 1j * b) ** 2))
    reach = 6.5 / np.sqrt(norm - cross**2 / norm)
    unit = qmc.Sobol(4, seed=1).random(2**19).T
    roots, angles = [], []
    for sign, across, around in ((1, unit[0], unit[1]), (-1, unit[2], unit[3])):
        modulus = signal.h0 * (1 + sign * signal.cosiota) ** 2 / 8
        low, high = np.sqrt(max(modulus - reach, 0)), np.sqrt(modulus + reach)
        roots.append(low + (high - low) * across)
        half_arc = np.pi if reach >= modulus else np.arcsin(reach / modulus)
        angles.append(signal.phi0 + 2 * sign * signal.psi + half_arc * (2 * around - 1))
    h0, cosiota = (
        2 * (roots[0] + roots[1]) ** 2,
        (roots[0] - roots[1]) / (roots[0] + roots[1]),
    )
    psi, phi0 = (angles[0] - angles[1]) / 4, (angles[0] + angles[1]) / 2
    ln_l = ln_likelihood_ratio(data, pulsar, likelihood, h0, cosiota, psi, phi0, chunk)
    order = np.argsort(h0)
    cumulative = np.cumsum(np.exp(ln_l - ln_l.max())[order])
    return np.interp([0.05, 0.95], cumulative / cumulative[-1], h0[order])


def binned_posterior(data, pulsar, likelihood, edges, chunk=30, ln_prior=lambda *_: 0):
    """The probability in each four-dimensional bin, from three Gauss-Legendre nodes a side."""
    nodes, weights = np.polynomial.legendre.leggauss(3)
    axes = [
        (edge[:-1, None] + np.diff(edge)[:, None] * (nodes + 1) / 2).ravel()
        for edge in edges
    ]
    grid = grid_posterior(data, pulsar, likelihood, axes, chunk)[0] * np.exp(
        ln_prior(*np.ix_(*axes))
    )
    for (
        edge
    ) in edges:  # each pass sums the first axis within bins, and moves it to the end
        grid = np.einsum(
            "bn...,n,b->...b",
            grid.reshape(len(edge) - 1, 3, *grid.shape[1:]),
            weights,
            np.diff(edge),
        )
    return grid / grid.sum()


def weighted_points(data, pulsar, likelihood, count, chunk=30, seed=1):
    """h0, cos ι, ψ and φ0 with weights, for a loud signal: quasi-random, so they follow ridges too thin for a grid.

    The weaker circular amplitude is drawn evenly in its square root and phase, and the stronger one about its least
    squares fit given that, from a Student-t distribution. The prior is uniform in those square roots and phases.
    """
    from scipy.stats import qmc

    (one,) = data
    plus, cross = cwbayes.antenna_pattern(one.detector, pulsar, one.times_gps)
    basis = np.array([plus - 1j * cross, plus + 1j * cross]) / one.sigmas
    gram = basis.conj() @ basis.T
    fit = np.linalg.solve(gram, basis.conj() @ (one.values / one.sigmas))
    reach, unit, parts = (
        6 * np.linalg.inv(gram)[0, 0].real ** 0.5,
        qmc.Sobol(4, seed=seed).random(count).T,
        [],
    )
    for weak, strong in ((0, 1), (1, 0)):
        low, high = (
            np.sqrt(max(abs(fit[weak]) - reach, 0)),
            np.sqrt(abs(fit[weak]) + reach),
        )
        if low**2 > abs(fit[strong]) + reach:
            continue
        half_arc = np.pi if low == 0 else np.arcsin(reach / abs(fit[weak]))
        amplitudes = np.empty((2, count), complex)
        turn = np.angle(fit[weak]) + half_arc * (2 * unit[1] - 1)
        amplitudes[weak] = (low + (high - low) * unit[0]) ** 2 * np.exp(1j * turn)
        offset = np.sqrt(6 * (unit[2] ** (-1 / 3) - 1) / gram[0, 0].real) * np.exp(
            2j * np.pi * unit[3]
        )
        amplitudes[strong] = (
            fit[strong]
            - (amplitudes[weak] - fit[weak]) * gram[strong, weak] / gram[0, 0]
            + offset
        )
        roots, angles = np.sqrt(np.abs(amplitudes)), np.angle(amplitudes)
        psi = ((angles[0] - angles[1]) / 4 + np.pi / 4) % (np.pi / 2) - np.pi / 4
        point = (
            2 * roots.sum(0) ** 2,
            (roots[0] - roots[1]) / roots.sum(0),
            psi,
            (angles[0] - 2 * psi) % (2 * np.pi),
        )
        volume = (
            (high - low)
            * half_arc
            * unit[2] ** (-4 / 3)
            / roots[strong] ** 3
            * (roots[strong] > roots[weak])
        )
        parts.append(
            [
                *point,
                ln_likelihood_ratio(data, pulsar, likelihood, *point, chunk),
                volume,
            ]
        )
    *point, ln_l, volume = np.concatenate(parts, axis=1)
    weights = volume * np.exp(ln_l - ln_l.max())
    return point, weights / weights.sum()
