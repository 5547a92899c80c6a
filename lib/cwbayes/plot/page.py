"""The plots on a pulsar's page in a search, as PNG: quick forms of `plot_corner`, `plot_h0` and `plot_data`."""

import math

import contourpy
import numpy as np
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from cwbayes.inference.noise.reduction import DataUse
from cwbayes.inference.posterior import Posterior
from cwbayes.model.data import HeterodynedData
from cwbayes.model.pulsar import PARAMETERS
from cwbayes.plot.data import ASD_LABEL, OFFSET_LABEL, series_of, spectrum_of
from cwbayes.plot.panels import (
    OUTLINE,
    REGIONS,
    Curve,
    Map,
    Scale,
    corner_of,
    h0_curves_of,
)
from cwbayes.plot.sketch import Panel, Pen, Sketch
from cwbayes.plot.style import COLOURS, LABELS

_LIMIT, _QUANTILE = Pen(width=0.9, style="--"), Pen("0.35", 0.9, ":")
_INJECTED = Pen(COLOURS[1], 7, marker="X")


def _ticks(low: float, high: float) -> dict[float, str]:
    values = np.asarray(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high))
    decimals = max(0, math.ceil(-math.log10(values[1] - values[0]) - 1e-6))
    return {
        v: f"{round(v, decimals) + 0.0:.{decimals}f}".replace("-", "−")
        for v in values
        if low <= v <= high
    }


def _draw_curve(panel: Panel, curve: Curve, scale: Scale) -> None:
    panel.plot(curve.x, curve.density, Pen(COLOURS[0]))
    panel.sketch.text(panel.box.intervalx.mean(), panel.box.y1 + 9, curve.title, 9)
    lines = [
        (curve.upper_limit, _LIMIT),
        *((x, _QUANTILE) for x in curve.quantiles),
        (scale.injected, Pen(COLOURS[1], 1)),
    ]
    for x, pen in lines:
        if x is not None:
            panel.vertical(x, pen)


def _draw_map(panel: Panel, density: Map, across: Scale, up: Scale) -> None:
    contours = contourpy.contour_generator(
        density.x, density.y, density.density, fill_type="ChunkCombinedCode"
    )
    for level, colour in zip(density.levels, REGIONS.values(), strict=True):
        (points,), (codes,) = contours.filled(level, 2)  # type: ignore[misc]
        if points is not None:
            panel.draw(Path(points, codes), Pen(OUTLINE, 0.4), colour)
    if across.injected is not None and up.injected is not None:
        panel.plot([across.injected], [up.injected], _INJECTED)


def corner_png(posterior: Posterior) -> bytes:
    signal, sketch = posterior.pulsar.injection, Sketch(660, 660)
    corner, side_px, step_px = corner_of(posterior, signal), 135, 146
    for row, y in enumerate(PARAMETERS):
        for column, x in enumerate(PARAMETERS[: row + 1]):
            across, up = corner.scales[x], corner.scales[y]
            bounds = 72 + column * step_px, 52 + (3 - row) * step_px, side_px, side_px
            panel = Panel(
                sketch, bounds, across.limits, (0, 1.1) if row == column else up.limits
            )
            if row == column:
                _draw_curve(panel, corner.curves[x], across)
            else:
                _draw_map(panel, corner.maps[x, y], across, up)
            x_ticks = across.ticks if row == 3 else dict.fromkeys(across.ticks, "")
            y_ticks = (
                {}
                if row == column
                else dict.fromkeys(up.ticks, "")
                if column
                else up.ticks
            )
            panel.frame(
                x_ticks,
                y_ticks,
                across.label if row == 3 else "",
                up.label if row and not column else "",
            )
    key = {
        f"{share} credible region": Pen(colour, 7)
        for share, colour in reversed(REGIONS.items())
    }
    key |= {"median and 90% interval": _QUANTILE}
    key |= (
        {"95% upper limit": _LIMIT}
        if corner.curves["h0"].upper_limit is not None
        else {}
    )
    sketch.text(
        535,
        610,
        f"{posterior.pulsar.name[:32]}, {' + '.join(posterior.detectors)}",
        math=False,
    )
    sketch.key(455, 588, key | ({"injected": _INJECTED} if signal else {}))
    return sketch.png()


def h0_png(posterior: Posterior) -> bytes:
    sketch, (h0, label, curves) = Sketch(600, 310), h0_curves_of(posterior)
    x, y = (h0[0], h0[-1]), (0, 1.05 * max(curve.density.max() for curve in curves))
    panel, key = Panel(sketch, (66, 48, 360, 250), x, y), {}
    for curve in curves:
        key[curve.label] = Pen(curve.colour, style=curve.line_style)
        panel.plot(h0, curve.density, key[curve.label])
        panel.plot(
            [curve.limit], [curve.density_at_limit], Pen(curve.colour, 5, marker="o")
        )
    panel.frame(_ticks(*x), _ticks(*y), label, "probability density")
    sketch.text(
        440, 280, "95% limit (dot)" + label.removeprefix(LABELS["h0"]), 9, align=0
    )
    sketch.key(440, 258, key)
    return sketch.png()


def _power_of_ten(exponent: int) -> str:
    return f"$10^{{{exponent}}}$"


def data_png(data: HeterodynedData, use: DataUse | None) -> bytes:
    sketch, series = Sketch(820, 260), series_of(data, use)
    with np.errstate(divide="ignore"):  # a zero is left out
        heights, rms = np.log10(series.moduli), np.log10(series.chunk_rms)
    shown = heights[np.isfinite(heights)] if series.moduli.any() else np.zeros(1)
    last_day = series.days[-1] or 1.0
    x, y = (
        (-0.02 * last_day, 1.02 * last_day),
        (math.floor(shown.min()), math.floor(shown.max() + 0.1) + 1),
    )
    panel, dots = (
        Panel(sketch, (66, 48, 440, 182), x, y),
        Pen(COLOURS[0], 1.2 if len(data) > 500 else 3, "-", "o", 0.5),
    )
    panel.plot(series.days, heights, dots)
    panel.plot(series.chunk_days, rms, Pen(width=1))
    decades = {
        float(n): _power_of_ten(n)
        for n in range(y[0], y[1] + 1, (y[1] - y[0]) // 7 + 1)
    }
    panel.frame(_ticks(*x), decades, series.x_label, series.y_label)
    sketch.key(66, 239, {"$|B_k|$": Pen(COLOURS[0], 4, marker="o")})
    sketch.key(160, 239, {"r.m.s. in each chunk": Pen(width=1)} if use else {})

    offsets_mhz, asd = spectrum_of(data)
    exponent = math.floor(math.log10(asd.max() or 1))
    reach_mhz, y_range = (
        1.05 * np.abs(offsets_mhz).max() or 1.0,
        (0, 1.1 * (asd.max() or 1) / 10.0**exponent),
    )
    panel = Panel(sketch, (585, 48, 225, 182), (-reach_mhz, reach_mhz), y_range)
    panel.plot(offsets_mhz, asd / 10.0**exponent, Pen(COLOURS[0], 0.8))
    panel.frame(
        _ticks(-reach_mhz, reach_mhz), _ticks(*y_range), OFFSET_LABEL, ASD_LABEL
    )
    sketch.text(585, 237, rf"$\times${_power_of_ten(exponent)}", 9, align=0)
    return sketch.png()
