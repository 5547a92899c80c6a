"""A simulated search and its posterior, redrawn from sliders in a notebook."""

import html
import itertools
import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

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
from cwbayes.plot.panels import INJECTED_MARKER, map_of
from cwbayes.plot.posterior import draw_contours, plot_contours, plot_h0
from cwbayes.plot.scales import scale_of
from cwbayes.plot.style import LABELS, hand_laid_figure, render, styled
from cwbayes.simulation.heterodyned import simulate

PULSAR = Pulsar("J1939+2134", math.radians(294.9107), math.radians(21.5831))
DETECTORS = ("H1", "L1", "G1", "V1")


class Slider(NamedTuple):
    """The label, starting value and range of one of the explorer's sliders."""

    label: str
    start: float
    minimum: float
    maximum: float
    step: float


# The sliders start at the injection of Fig. 5.
SLIDERS = {
    "h0": Slider("h₀", start=0.25, minimum=0.0, maximum=1.0, step=0.01),
    "cosiota": Slider("cos ι", start=0.1, minimum=-1.0, maximum=1.0, step=0.05),
    # ψ goes past ±π/4, so that the peak wraps round wherever the noise has put it.
    "psi": Slider("ψ (rad)", start=0.0, minimum=-1.0, maximum=1.0, step=0.02),
    "phi0": Slider("φ₀ (rad)", start=3.14, minimum=0.0, maximum=6.28, step=0.02),
    "sigma": Slider("noise σ", start=1.0, minimum=0.2, maximum=3.0, step=0.1),
    "days": Slider("days", start=10.0, minimum=1.0, maximum=30.0, step=1.0),
}


def explorer_data(
    signal: Signal, sigma: float, days: float, detectors: Sequence[str], seed: int = 0
) -> list[HeterodynedData]:
    """Simulate each detector's B_k for `plot_explorer`.

    The noise draws depend only on the seed and the detector, so that a slider changes
    one thing at a time.
    """
    data_sets = []
    for detector in map(get_detector, detectors):
        spawn_key = tuple(detector.name.encode())
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=spawn_key))
        data = simulate(
            PULSAR,
            detector,
            duration_s=days * DAY_S,
            sigma=sigma,
            signal=signal,
            seed=rng,
        )
        data_sets.append(data)
    return data_sets


def _optimal_snr(
    signal: Signal, data_sets: list[HeterodynedData], sigma: float
) -> float:
    """Return the network's signal-to-noise ratio for a template equal to the signal."""
    power = 0.0
    for data in data_sets:
        model = signal_model(signal, data.detector, PULSAR, data.times_gps)
        power += np.sum(np.abs(model) ** 2)
    return math.sqrt(power) / sigma


def _plot_amplitude(posterior: Posterior, axes: Axes, signal: Signal | None) -> None:
    """Draw the posterior of h0 below its legend, with a line at the injected value."""
    plot_h0(posterior, axes)

    # Leave space above the curves for the legend.
    _, top = axes.get_ylim()
    axes.set_ylim(0, 1.45 * top)
    axes.legend(
        title="95% limit (dot)",
        title_fontsize=9,
        loc="upper center",
        ncols=2,
        labelspacing=0.2,
    )
    if signal:
        axes.axvline(signal.h0, ymax=0.66, color="0.5", linewidth=0.8)


def _plot_angles(posterior: Posterior, axes: Axes, signal: Signal | None) -> None:
    """Draw the joint posterior of ψ and φ0 over the whole range of their prior.

    A peak that leaves by one edge comes back by the other. `plot_contours` would move
    the axes to keep that peak in one piece. Here the axes stay fixed, and the piece is
    drawn wherever it recurs.
    """
    piece = map_of(posterior, scale_of(posterior, "psi"), scale_of(posterior, "phi0"))

    # The signal is the same if ψ gains a quarter turn while φ0 gains half a turn, or if
    # φ0 alone gains a whole turn.
    for quarter_turns, turns in itertools.product((-1, 0, 1), (-2, -1, 0, 1, 2)):
        psi = piece.x + quarter_turns * math.pi / 2
        phi0 = piece.y + quarter_turns * math.pi + turns * 2 * math.pi
        psi_in_view = np.any(np.abs(psi[1:-1]) < math.pi / 4)
        phi0_in_view = np.any(np.abs(phi0[1:-1] - math.pi) < math.pi)
        if psi_in_view and phi0_in_view:
            draw_contours(axes, replace(piece, x=psi, y=phi0))

    if signal:
        in_range = signal.canonical()
        axes.plot(in_range.psi, in_range.phi0, **INJECTED_MARKER)
    axes.set(
        xlabel=LABELS["psi"],
        ylabel=LABELS["phi0"],
        xlim=(-math.pi / 4, math.pi / 4),
        ylim=(0, 2 * math.pi),
    )


def _make_quick_to_draw(axes: Axes, y_label_position: float) -> None:
    """Simplify the ticks and labels, so that the picture keeps up with a slider."""
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.yaxis.set_major_locator(MaxNLocator(5))
    # Typesetting mathematics is slow.
    axes.ticklabel_format(style="plain", useOffset=False, useMathText=False)
    axes.tick_params(top=False, right=False)

    # Fixed positions spare matplotlib from measuring every tick label again.
    axes.xaxis.set_label_coords(0.5, -0.11)
    axes.yaxis.set_label_coords(y_label_position, 0.5)


@styled
def plot_explorer(
    signal: Signal,
    sigma: float = 1.0,
    days: float = 10.0,
    detectors: Sequence[str] = ("H1",),
    seed: int = 0,
) -> Figure:
    """Simulate a search for the pulsar J1939+2134, and draw its posterior.

    The first panel is the posterior of the amplitude h0. The other two are the joint
    posteriors of the paper's Fig. 5: h0 with cos ι, and ψ with φ0.

    Parameters
    ----------
    signal : Signal
        The signal to inject, with h0 in the unit of ``sigma``. Give h0 = 0 for none.
    sigma : float, default 1.0
        The standard deviation of the noise in each part of B_k.
    days : float, default 10.0
        The length of the run, in days.
    detectors : sequence of str, default ("H1",)
        The detectors, which all have the same noise level.
    seed : int, default 0
        The seed of the noise.

    Returns
    -------
    matplotlib.figure.Figure
        The three panels, under a title that gives the signal-to-noise ratio.

    Raises
    ------
    InputError
        If there is no detector, or ``sigma`` is not above zero.

    Examples
    --------
    >>> import cwbayes
    >>> from cwbayes.plot.explorer import plot_explorer
    >>> figure = plot_explorer(cwbayes.Signal(h0=0.25, cosiota=0.1))
    >>> figure.get_suptitle()
    'H1: optimal signal-to-noise ratio 2.7'
    """
    if not (sigma > 0 and detectors):
        raise InputError(
            "There is nothing to draw. "
            "Choose at least one detector, and a noise level above zero."
        )
    data_sets = explorer_data(signal, sigma, days, detectors, seed)
    posterior = infer(data_sets, PULSAR)
    injection = signal if signal.h0 else None

    figure = hand_laid_figure(9, 3.1)
    amplitude_axes, inclination_axes, angle_axes = figure.subplots(1, 3)
    figure.subplots_adjust(left=0.065, right=0.985, bottom=0.15, top=0.89, wspace=0.3)
    _plot_amplitude(posterior, amplitude_axes, injection)
    plot_contours(posterior, "cosiota", "h0", inclination_axes, injection)
    _plot_angles(posterior, angle_axes, injection)

    _make_quick_to_draw(amplitude_axes, y_label_position=-0.13)
    for axes in (inclination_axes, angle_axes):
        _make_quick_to_draw(axes, y_label_position=-0.19)
        # The injection's marker stays whole at the edge of a panel.
        for marker in axes.lines:
            marker.set_clip_on(False)

    truth = "no signal"
    if injection:
        snr = _optimal_snr(injection, data_sets, sigma)
        truth = f"optimal signal-to-noise ratio {snr:.1f}"
    figure.suptitle(f"{' + '.join(posterior.detectors)}: {truth}")
    return figure


class _ExplorerWidgets:
    """The explorer's controls and picture, which ``box`` holds ready for display."""

    def __init__(self) -> None:
        widgets = optional_import("ipywidgets", "workflow", "The explorer")
        self._seed = 0

        self._sliders = {}
        for name, slider in SLIDERS.items():
            self._sliders[name] = widgets.FloatSlider(
                slider.start,
                min=slider.minimum,
                max=slider.maximum,
                step=slider.step,
                description=slider.label,
                continuous_update=False,
            )
        self._sliders["days"].readout_format = ".0f"

        self._tick_boxes = []
        for name in DETECTORS:
            tick_box = widgets.Checkbox(name == "H1", description=name, indent=False)
            tick_box.layout.width = "4.5em"
            self._tick_boxes.append(tick_box)

        button = widgets.Button(description="New noise")
        self._message = widgets.HTML()
        self._picture = widgets.Image(format="png", layout={"max_width": "900px"})

        for control in (*self._sliders.values(), *self._tick_boxes):
            control.observe(self._redraw, "value")
        button.on_click(self._draw_new_noise)
        self._redraw()

        wrapping = {"flex_flow": "row wrap", "max_width": "920px"}
        sliders = widgets.HBox(list(self._sliders.values()), layout=wrapping)
        choices = widgets.HBox([*self._tick_boxes, button])
        self.box = widgets.VBox([sliders, choices, self._message, self._picture])

    def _redraw(self, _event: object = None) -> None:
        """Draw the search that the controls describe.

        Errors and warnings are shown above the picture. From a callback they would
        otherwise go to JupyterLab's log, where nobody looks.
        """
        values = {name: slider.value for name, slider in self._sliders.items()}
        signal = Signal(*(values[name] for name in PARAMETERS))
        detectors = [box.description for box in self._tick_boxes if box.value]

        with warnings.catch_warnings(
            record=True, action="always", category=CWBayesWarning
        ) as caught:
            try:
                figure = plot_explorer(
                    signal, values["sigma"], values["days"], detectors, self._seed
                )
            except InputError as error:
                self._message.value = html.escape(str(error))
                self._picture.layout.visibility = "hidden"
                return

        self._picture.value = render(figure, "png", dpi=100)
        self._picture.layout.visibility = "visible"
        messages = [html.escape(str(warning.message)) for warning in caught]
        self._message.value = "<br>".join(messages)

    def _draw_new_noise(self, _button: object) -> None:
        self._seed += 1
        self._redraw()


def explorer() -> Any:
    """Make a notebook widget that redraws `plot_explorer` as its controls are moved.

    Returns
    -------
    ipywidgets.VBox
        Sliders for the signal, the noise level and the length of the run, a tick box
        for each detector, and a button for new noise, all above the picture. A notebook
        shows the widget if it is the last value in a cell.

    Raises
    ------
    InputError
        If the optional package ipywidgets is not installed.

    Examples
    --------
    >>> import cwbayes
    >>> from cwbayes.plot.explorer import explorer
    >>> sliders, choices, message, picture = explorer().children
    >>> [control.description for control in choices.children]
    ['H1', 'L1', 'G1', 'V1', 'New noise']
    """
    return _ExplorerWidgets().box
