"""Draw the picture in lib/cwbayes/inference/quadrature/README.md, from the nodes that the quadrature itself places."""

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
from cwbayes.inference.quadrature import rules
from cwbayes.inference.quadrature.conditional import place_nodes
from cwbayes.inference.quadrature.layout import lay_out
from cwbayes.inference.quadrature.panels import Panels, gauss_legendre
from cwbayes.inference.quadrature.surface import evaluate_multiples
from cwbayes.inference.sums import circular_amplitudes
from cwbayes.plot.style import COLOURS, LABELS, render, styled

COSIOTAS, PSIS, PHI0S = (
    np.linspace(-1, 1, 161),
    np.linspace(-np.pi / 4, np.pi / 4, 161),
    np.linspace(0, 2 * np.pi, 161),
)


def _show(
    axes: Axes,
    x: Array,
    y: Array,
    density: Array,
    nodes: Sequence[Array],
    dot_size: float,
) -> None:
    """``density`` is indexed [x, y], and ``nodes`` are the dots' x and y."""
    axes.contourf(
        x,
        y,
        density.T / density.max(),
        levels=[0.001, 0.01, 0.1, 0.3, 0.6, 1.001],
        cmap="Blues",
        vmin=-0.25,
    )
    axes.plot(*nodes, ".", color=COLOURS[1], markersize=dot_size, markeredgewidth=0)
    axes.set(xlim=(x[0], x[-1]), ylim=(y[0], y[-1]))


def _likelihood(
    integrand: quadrature.Integrand, h0: Array, cosiota: Array, psi: Array
) -> Array:
    """Indexed by orientation, h0 and φ0."""
    right, left = circular_amplitudes(1.0, cosiota[:, None], psi[:, None], PHI0S)
    return np.exp(
        evaluate_multiples(
            integrand.surface,
            np.tile(h0 / integrand.unit, (len(right), 1)),
            right,
            left,
        )
    )


def _amplitude_first(
    posterior: cwbayes.Posterior, along_h0: Axes, one_slice: Axes
) -> None:
    integrand, panels = posterior._integrand, Panels(posterior._h0.edges)
    h0 = np.linspace(0, panels.edges[-1], 400)
    along_h0.fill_between(h0, posterior.h0_density(h0), color="#9ecae1", lw=0)
    along_h0.plot(
        panels.nodes,
        posterior.h0_density(panels.nodes),
        ".",
        color=COLOURS[1],
        markersize=3,
        clip_on=False,
    )
    along_h0.vlines(
        panels.edges,
        0,
        1,
        transform=along_h0.get_xaxis_transform(),
        color="0.6",
        lw=0.6,
    )
    along_h0.set(
        xlabel=LABELS["h0"],
        ylabel="probability density",
        xlim=(0, h0[-1]),
        ylim=(0, None),
    )
    along_h0.set_title("(a) Panels in $h_0$; each node is a slice")

    median = posterior.upper_limit(0.5)
    layout = lay_out(
        integrand.surface.tangent, integrand.orientation, median / integrand.unit
    )
    first, last = np.arctan(
        (np.array([-1, 1]) - layout.tilt_centre) / layout.tilt_scale
    )
    offsets = [
        rules.line_node(first, last, layout.tilt_panels, i)[0]
        for i in range(layout.tilt_panels * rules.ORDER)
    ]
    half_tans = np.array(
        [rules.half_tan(j, layout.gamma_count) for j in range(layout.gamma_count)]
    )
    gammas = np.angle(
        np.exp(
            1j * (layout.gamma_centre + 2 * np.arctan(layout.gamma_squeeze * half_tans))
        )
    )
    cosiota, psi = (axis.ravel() for axis in np.meshgrid(COSIOTAS, PSIS, indexing="ij"))
    density = (
        _likelihood(integrand, np.array([median]), cosiota, psi)[:, 0, 1:]
        .sum(axis=1)
        .reshape(len(COSIOTAS), -1)
    )
    nodes = np.meshgrid(
        layout.tilt_centre + layout.tilt_scale * np.array(offsets), gammas / 4
    )
    _show(one_slice, COSIOTAS, PSIS, density, nodes, 4)
    one_slice.set(
        xlabel=LABELS["cosiota"],
        ylabel=LABELS["psi"],
        title="(b) The first nodes of the slice at the median",
    )


def _orientation_first(
    posterior: cwbayes.Posterior, orientations: Axes, one_orientation: Axes
) -> None:
    integrand, grid = posterior._integrand, posterior._grid
    solution, centres = (
        grid._solution,
        [(axis[1:] + axis[:-1]) / 2 for axis in (COSIOTAS, PSIS)],
    )
    masses = grid.masses({"cosiota": COSIOTAS, "psi": PSIS})
    i, j = np.nonzero(solution.rows)
    _show(
        orientations,
        centres[0],
        centres[1],
        masses,
        (solution.tilt.nodes[i], solution.psi.nodes[j]),
        2,
    )
    orientations.set(
        xlabel=LABELS["cosiota"],
        ylabel=LABELS["psi"],
        title="(c) The orientations that are worth solving",
    )

    cosiota, psi = (np.array([angle]) for angle in integrand.peak_orientation)
    local, h0 = (
        place_nodes(integrand, grid._landscape.fit(cosiota, psi)),
        np.linspace(0, posterior._h0.edges[-1], 161),
    )
    in_h0, in_phi0 = (gauss_legendre(order)[0] for order in solution.shapes.shape[1:])
    nodes = (
        local.h0_at(in_h0)[0][0] * integrand.unit,
        local.phi0.at(in_phi0)[0][0] % (2 * np.pi),
    )
    _show(
        one_orientation,
        h0,
        PHI0S,
        _likelihood(integrand, h0, cosiota, psi)[0],
        np.meshgrid(*nodes),
        2,
    )
    one_orientation.set(
        xlabel=LABELS["h0"],
        ylabel=LABELS["phi0"],
        title="(d) The nodes at the best orientation",
    )


@styled
def draw() -> Figure:
    pulsar, signal = (
        cwbayes.Pulsar("example", 2.0, 0.4),
        cwbayes.Signal(1.0, 0.5, 0.1, 3.0),
    )
    clean = cwbayes.simulate(pulsar, "H1", duration_s=86400, sigma=0, signal=signal)
    signal = replace(signal, h0=10 / float(np.linalg.norm(clean.values)))
    posterior = cwbayes.infer(
        cwbayes.simulate(pulsar, "H1", duration_s=86400, signal=signal, seed=0), pulsar
    )
    figure = Figure(figsize=(7.4, 5.8))
    top, bottom = figure.subplots(2, 2)
    _amplitude_first(posterior, *top)
    _orientation_first(posterior, *bottom)
    return figure


if __name__ == "__main__":
    write_files(
        {
            Path(quadrature.__file__).with_name("nodes.png"): render(
                draw(), "png", dpi=120
            )
        }
    )
