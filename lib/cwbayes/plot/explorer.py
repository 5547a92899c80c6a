"""A simulated search and its posterior, redrawn from sliders in a notebook."""

import html
import itertools
import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cwbayes.errors import CWBayesWarning, InputError, optional_import
from cwbayes.inference.analysis import infer
from cwbayes.inference.posterior import Posterior
from cwbayes.model.constants import DAY_S
from cwbayes.model.data import HeterodynedData
from cwbayes.model.detectors import get_detector
from cwbayes.model.pulsar import PARAMETERS, Pulsar, Signal
from cwbayes.model.waveform import signal_model
from cwbayes.plot.panels import OUTLINE, map_of, scale_of
from cwbayes.plot.posterior import plot_contours, plot_h0
from cwbayes.plot.style import COLOURS, LABELS, hand_laid_figure, render, styled
from cwbayes.simulation.heterodyned import simulate

PULSAR = Pulsar("J1939+2134", math.radians(294.9107), math.radians(21.5831))
DETECTORS = ("H1", "L1", "G1", "V1")
# Label, start, minimum, maximum and step. The start is the injection of Fig. 5.
SLIDERS = {
    "h0": ("h₀", 0.25, 0.0, 1.0, 0.01),
    "cosiota": ("cos ι", 0.1, -1.0, 1.0, 0.05),
    "psi": (
        "ψ (rad)",
        0.0,
        -1.0,
        1.0,
        0.02,
    ),  # past ±π/4, so that the peak wraps wherever the noise has put it
    "phi0": ("φ₀ (rad)", 3.14, 0.0, 6.28, 0.02),
    "sigma": ("noise σ", 1.0, 0.2, 3.0, 0.1),
    "days": ("days", 10.0, 1.0, 30.0, 1.0),
}


def explorer_data(
    signal: Signal, sigma: float, days: float, detectors: Sequence[str], seed: int = 0
) -> list[HeterodynedData]:
    """B_k whose noise depends only on the seed and the detector, so that a slider changes one thing at a time."""
    data = []
    for detector in map(get_detector, detectors):
        rng = np.random.default_rng(
            np.random.SeedSequence(seed, spawn_key=tuple(detector.name.encode()))
        )
        data.append(
            simulate(
                PULSAR,
                detector,
                duration_s=days * DAY_S,
                sigma=sigma,
                signal=signal,
                seed=rng,
            )
        )
    return data


def _plot_angles(posterior: Posterior, axes: Axes, signal: Signal | None) -> None:
    """p(ψ, φ0) over the prior's whole range, where a peak that leaves by one edge comes back by the other.

    `plot_contours` would move the axes to keep that peak in one piece. Here the piece is drawn wherever it recurs.
    """
    piece = map_of(posterior, scale_of(posterior, "psi"), scale_of(posterior, "phi0"))
    levels = np.linspace(0, 1, 9)[1:]
    for quarter_turns, turns in itertools.product((-1, 0, 1), (-2, -1, 0, 1, 2)):
        psi = piece.x + quarter_turns * math.pi / 2
        phi0 = piece.y + quarter_turns * math.pi + turns * 2 * math.pi
        if np.any(np.abs(psi[1:-1]) < math.pi / 4) and np.any(
            np.abs(phi0[1:-1] - math.pi) < math.pi
        ):
            axes.contourf(
                psi, phi0, piece.density, levels=levels, cmap="Blues", vmin=0, vmax=1.15
            )
            axes.contour(
                psi,
                phi0,
                piece.density,
                levels=levels[:-1],
                colors=OUTLINE,
                linewidths=0.4,
            )
    if signal:
        in_range = signal.canonical()
        axes.plot(
            in_range.psi,
            in_range.phi0,
            "X",
            markersize=7,
            color=COLOURS[1],
            mec="white",
            mew=0.6,
        )
    axes.set(
        xlabel=LABELS["psi"],
        ylabel=LABELS["phi0"],
        xlim=(-math.pi / 4, math.pi / 4),
        ylim=(0, 2 * math.pi),
    )


@styled
def plot_explorer(
    signal: Signal,
    sigma: float = 1.0,
    days: float = 10.0,
    detectors: Sequence[str] = ("H1",),
    seed: int = 0,
) -> Figure:
    """Simulate a search, and draw p(h0) beside the two joint posteriors of Fig. 5."""
    if not (sigma > 0 and detectors):
        raise InputError(
            "There is nothing to draw. Choose at least one detector, and a noise level above zero."
        )
    data = explorer_data(signal, sigma, days, detectors, seed)
    posterior = infer(data, PULSAR)
    power = sum(
        np.sum(np.abs(signal_model(signal, one.detector, PULSAR, one.times_gps)) ** 2)
        for one in data
    )
    snr = math.sqrt(power) / sigma

    figure = hand_laid_figure(9, 3.1)
    amplitude, inclination, angles = figure.subplots(1, 3)
    figure.subplots_adjust(left=0.065, right=0.985, bottom=0.15, top=0.89, wspace=0.3)
    plot_h0(posterior, amplitude)
    amplitude.set_ylim(0, 1.45 * amplitude.get_ylim()[1])  # room for the legend
    amplitude.legend(
        title="95% limit (dot)",
        title_fontsize=9,
        loc="upper center",
        ncols=2,
        labelspacing=0.2,
    )
    marked = signal if signal.h0 else None
    if marked:
        amplitude.axvline(signal.h0, ymax=0.66, color="0.5", lw=0.8)
    plot_contours(posterior, "cosiota", "h0", inclination, marked)
    _plot_angles(posterior, angles, marked)
    for axes in figure.axes:
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.yaxis.set_major_locator(MaxNLocator(5))
        axes.ticklabel_format(
            style="plain", useOffset=False, useMathText=False
        )  # typesetting maths is slow
        axes.tick_params(top=False, right=False)
        axes.xaxis.set_label_coords(
            0.5, -0.11
        )  # spares matplotlib from measuring every tick label again
        axes.yaxis.set_label_coords(-0.13 if axes is amplitude else -0.19, 0.5)
    for marker in (*inclination.lines, *angles.lines):
        marker.set_clip_on(False)
    truth = f"optimal signal-to-noise ratio {snr:.1f}" if marked else "no signal"
    figure.suptitle(f"{' + '.join(posterior.detectors)}: {truth}")
    return figure


def explorer() -> Any:
    """An ipywidgets box: sliders, a tick box for each detector and a button for new noise, above `plot_explorer`."""
    widgets = optional_import("ipywidgets", "workflow", "The explorer")
    sliders = {
        name: widgets.FloatSlider(
            start,
            min=low,
            max=high,
            step=step,
            description=label,
            continuous_update=False,
        )
        for name, (label, start, low, high, step) in SLIDERS.items()
    }
    sliders["days"].readout_format = ".0f"
    boxes = [
        widgets.Checkbox(name == "H1", description=name, indent=False)
        for name in DETECTORS
    ]
    for box in boxes:
        box.layout.width = "4.5em"
    button = widgets.Button(description="New noise")
    message, picture = (
        widgets.HTML(),
        widgets.Image(format="png", layout={"max_width": "900px"}),
    )
    seed = 0

    def redraw(_: object = None) -> None:
        signal = Signal(*(sliders[name].value for name in PARAMETERS))
        detectors = [box.description for box in boxes if box.value]
        # What a callback raises or warns goes to JupyterLab's log, where nobody looks.
        with warnings.catch_warnings(
            record=True, action="always", category=CWBayesWarning
        ) as caught:
            try:
                figure = plot_explorer(
                    signal,
                    sliders["sigma"].value,
                    sliders["days"].value,
                    detectors,
                    seed,
                )
            except InputError as error:
                message.value, picture.layout.visibility = (
                    html.escape(str(error)),
                    "hidden",
                )
                return
        picture.value, picture.layout.visibility = (
            render(figure, "png", dpi=100),
            "visible",
        )
        message.value = "<br>".join(
            html.escape(str(warning.message)) for warning in caught
        )

    def new_noise(_: object) -> None:
        nonlocal seed
        seed += 1
        redraw()

    for control in (*sliders.values(), *boxes):
        control.observe(redraw, "value")
    button.on_click(new_noise)
    redraw()
    controls = widgets.HBox(
        list(sliders.values()), layout={"flex_flow": "row wrap", "max_width": "920px"}
    )
    return widgets.VBox([controls, widgets.HBox([*boxes, button]), message, picture])
