"""Draw the picture in lib/cwbayes/inference/quadrature/README.md.

The dots are the nodes that the quadrature itself places on one simulated posterior.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import cwbayes
from cwbayes._arrays import Array
from cwbayes._atomic import write_files
from cwbayes.inference import quadrature
from cwbayes.inference.posterior import problem_of
from cwbayes.inference.quadrature import Integrand, Marginal, OrientationGrid, rules
from cwbayes.inference.quadrature.conditional import place_nodes
from cwbayes.inference.quadrature.layout import GammaRule, PolarRule, lay_out
from cwbayes.inference.quadrature.panels import Panels, gauss_legendre
from cwbayes.inference.quadrature.surface import evaluate_multiples
from cwbayes.inference.solve import solve
from cwbayes.inference.sums import circular_amplitudes
from cwbayes.plot.style import COLOURS, LABELS, render, styled

DURATION_S = 86400
SIGNAL_TO_NOISE = 10

# The densities are drawn on grids with this many points a side.
POINTS = 161
COSIOTAS = np.linspace(-1, 1, POINTS)
PSIS = np.linspace(-np.pi / 4, np.pi / 4, POINTS)
PHI0S = np.linspace(0, 2 * np.pi, POINTS)
# The contours, as shares of the highest density.
LEVELS = [0.001, 0.01, 0.1, 0.3, 0.6, 1.001]


def _example_posterior() -> cwbayes.Posterior:
    pulsar = cwbayes.Pulsar("example", 2.0, 0.4)
    unit_signal = cwbayes.Signal(1.0, 0.5, 0.1, 3.0)
    noiseless = cwbayes.simulate(
        pulsar, "H1", duration_s=DURATION_S, sigma=0, signal=unit_signal
    )
    h0 = SIGNAL_TO_NOISE / float(np.linalg.norm(noiseless.values))
    signal = replace(unit_signal, h0=h0)
    data = cwbayes.simulate(pulsar, "H1", duration_s=DURATION_S, signal=signal, seed=0)
    return cwbayes.infer(data, pulsar)


def _show(
    axes: Axes,
    x: Array,
    y: Array,
    density: Array,
    nodes: Sequence[Array],
    dot_size: float,
) -> None:
    """Draw a ``density`` that is indexed [x, y], and dots at the ``nodes``' x and y."""
    relative_density = density.T / density.max()
    axes.contourf(x, y, relative_density, levels=LEVELS, cmap="Blues", vmin=-0.25)
    axes.plot(*nodes, ".", color=COLOURS[1], markersize=dot_size, markeredgewidth=0)
    axes.set(xlim=(x[0], x[-1]), ylim=(y[0], y[-1]))


def _likelihood(integrand: Integrand, h0: Array, cosiota: Array, psi: Array) -> Array:
    """L/L(peak), indexed by orientation, h0 and φ0."""
    right, left = circular_amplitudes(1.0, cosiota[:, None], psi[:, None], PHI0S)
    scaled_h0 = np.tile(h0 / integrand.unit, (len(right), 1))
    ln_l = evaluate_multiples(integrand.surface, scaled_h0, right, left)
    return np.exp(ln_l)


def _draw_h0_panels(axes: Axes, marginal: Marginal) -> None:
    """Picture (a): p(h0), with its panels' edges and nodes."""
    panels = Panels(marginal.edges)
    h0 = np.linspace(0, panels.edges[-1], 400)
    axes.fill_between(h0, marginal.pdf(h0), color="#9ecae1", lw=0)

    heights = marginal.pdf(panels.nodes)
    axes.plot(panels.nodes, heights, ".", color=COLOURS[1], markersize=3, clip_on=False)
    full_height = axes.get_xaxis_transform()
    axes.vlines(panels.edges, 0, 1, transform=full_height, color="0.6", lw=0.6)
    axes.set(
        xlabel=LABELS["h0"],
        ylabel="probability density",
        xlim=(0, h0[-1]),
        ylim=(0, None),
        title="(a) Panels in $h_0$; each node is a slice",
    )


def _polar_nodes(rule: PolarRule) -> Array:
    first, last = np.arctan(
        (np.array([rule.low, rule.high]) - rule.centre) / rule.scale
    )
    indices = range(rule.panels * rules.ORDER)
    offsets = [rules.line_node(first, last, rule.panels, i)[0] for i in indices]
    return rule.centre + rule.scale * np.array(offsets)


def _psi_nodes(rule: GammaRule) -> Array:
    count = rule.node_count
    tangents = np.array([rules.tan_half_angle(j, count) for j in range(count)])
    gammas = rule.centre + 2 * np.arctan(rule.scale * tangents)
    wrapped_gammas = np.angle(np.exp(1j * gammas))
    return wrapped_gammas / 4


def _draw_slice(axes: Axes, integrand: Integrand, h0: float) -> None:
    """Picture (b): the slice at ``h0``, with the nodes that it starts from."""
    tangent = integrand.surface.tangent
    layout = lay_out(tangent, integrand.orientation, h0 / integrand.unit)
    nodes = np.meshgrid(_polar_nodes(layout.polar), _psi_nodes(layout.gamma))

    cosiota, psi = np.meshgrid(COSIOTAS, PSIS, indexing="ij")
    likelihood = _likelihood(integrand, np.array([h0]), cosiota.ravel(), psi.ravel())
    # The first φ0 is left out of the sum, because the last one repeats it.
    density = likelihood[:, 0, 1:].sum(axis=1).reshape(cosiota.shape)

    _show(axes, COSIOTAS, PSIS, density, nodes, dot_size=4)
    axes.set(
        xlabel=LABELS["cosiota"],
        ylabel=LABELS["psi"],
        title="(b) The first nodes of the slice at the median",
    )


def _draw_orientations(axes: Axes, grid: OrientationGrid) -> None:
    """Picture (c): the orientation's posterior, with the nodes that are solved."""
    solved = grid._solved
    i, j = np.nonzero(solved.rows)
    nodes = (solved.polar.nodes[i], solved.psi.nodes[j])

    masses = grid.masses({"cosiota": COSIOTAS, "psi": PSIS})
    cosiota_centres = (COSIOTAS[1:] + COSIOTAS[:-1]) / 2
    psi_centres = (PSIS[1:] + PSIS[:-1]) / 2

    _show(axes, cosiota_centres, psi_centres, masses, nodes, dot_size=2)
    axes.set(
        xlabel=LABELS["cosiota"],
        ylabel=LABELS["psi"],
        title="(c) The orientations that are worth solving",
    )


def _draw_best_orientation(
    axes: Axes, integrand: Integrand, grid: OrientationGrid, h0_max: float
) -> None:
    """Picture (d): the peak in h0 and φ0 at the best orientation, with its nodes."""
    best_cosiota, best_psi = integrand.peak_orientation
    cosiota = np.array([best_cosiota])
    psi = np.array([best_psi])

    conditionals = place_nodes(integrand, integrand.fit(cosiota, psi))
    h0_order, phi0_order = grid._solved.orders
    h0_nodes, _ = conditionals.h0_at(gauss_legendre(h0_order).nodes)
    phi0_nodes, _ = conditionals.phi0.at(gauss_legendre(phi0_order).nodes)
    nodes = np.meshgrid(h0_nodes[0] * integrand.unit, phi0_nodes[0] % (2 * np.pi))

    h0 = np.linspace(0, h0_max, POINTS)
    density = _likelihood(integrand, h0, cosiota, psi)[0]

    _show(axes, h0, PHI0S, density, nodes, dot_size=2)
    axes.set(
        xlabel=LABELS["h0"],
        ylabel=LABELS["phi0"],
        title="(d) The nodes at the best orientation",
    )


@styled
def draw() -> Figure:
    """The four pictures: amplitude first above, and orientation first below."""
    posterior = _example_posterior()
    solution = solve(problem_of(posterior))
    integrand = solution.integrands[2]
    marginal = solution.amplitude(2)
    grid = solution.grid(2)

    figure = Figure(figsize=(7.4, 5.8))
    axes = figure.subplots(2, 2)
    _draw_h0_panels(axes[0, 0], marginal)
    _draw_slice(axes[0, 1], integrand, posterior.upper_limit(0.5))
    _draw_orientations(axes[1, 0], grid)
    _draw_best_orientation(axes[1, 1], integrand, grid, marginal.edges[-1])
    return figure


if __name__ == "__main__":
    path = Path(quadrature.__file__).with_name("nodes.png")
    write_files({path: render(draw(), "png", dpi=120)})
