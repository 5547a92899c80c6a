"""What the plots of a posterior show, as plain numbers and labels, apart from how it is drawn."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from cwbayes._arrays import Array
from cwbayes.inference.angles import CIRCULAR, PRIOR_CENTRES, RANGES, recentred
from cwbayes.inference.posterior import Posterior
from cwbayes.model.pulsar import PARAMETERS, Signal
from cwbayes.plot.style import COLOURS, LABELS, LINE_STYLES, in_units

REGIONS = {"90%": "#bcd8ea", "50%": "#4f9cc9"}
OUTLINE = "#1b3a57"
SYMBOLS = {name: label.split("$")[1] for name, label in LABELS.items()}
_DETECTED_BELOW = 1e-3  # of its peak: a density this low at the prior's lower end makes "upper limit" the wrong word
_THIN_RIDGE = 0.06  # a density that fills less of its panel than this needs finer bins, or its contours form beads
_PRIOR_TICKS = {  # plain text, like the other ticks: typesetting each as mathematics is slow
    "cosiota": {-0.5: "−0.5", 0.0: "0", 0.5: "0.5"},
    "psi": {-math.pi / 8: "−π/8", 0.0: "0", math.pi / 8: "π/8"},
    "phi0": {math.pi / 2: "π/2", math.pi: "π", 3 * math.pi / 2: "3π/2"},
}


@dataclass(frozen=True)
class Scale:
    """One parameter's axis. Limits, ticks and marks are in multiples of ``unit``."""

    name: str
    unit: float
    label: str
    limits: tuple[float, float]
    ticks: dict[float, str]
    injected: float | None


@dataclass(frozen=True, eq=False)
class Curve:
    """A one-dimensional marginal with a peak of one. It marks the upper limit, or else the median and 90% interval."""

    x: Array
    density: Array
    title: str
    upper_limit: float | None
    quantiles: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Map:
    """A two-dimensional marginal with a peak of one, indexed [y, x], and the heights that enclose 90% and 50%."""

    x: Array
    y: Array
    density: Array
    levels: tuple[float, float]


def unit_and_label(posterior: Posterior, name: str) -> tuple[float, str]:
    return (
        in_units(LABELS[name], posterior.upper_limit())
        if name == "h0"
        else (1.0, LABELS[name])
    )


def is_detection(posterior: Posterior) -> bool:
    """Whether the data plainly exclude the lowest h0 that the prior allows."""
    lowest = posterior.prior.h0_min + 1e-9 * posterior.upper_limit()
    return bool(
        posterior.h0_density(lowest) < _DETECTED_BELOW * posterior._h0.densities.max()
    )


def _round_ticks(low: float, high: float) -> dict[float, str]:
    """Two to four round numbers, clear of the ends so that neighbouring panels' labels cannot meet."""
    margin = 0.12 * (high - low)
    for most in (3, 4, 6):
        values = np.asarray(
            MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
        )
        decimals = max(0, math.ceil(-math.log10(values[1] - values[0]) - 1e-6))
        inside = values[(values > low + margin) & (values < high - margin)]
        if len(inside) > 1:
            break
    return {
        float(value): f"{round(value, decimals) + 0.0:.{decimals}f}".replace("-", "−")
        for value in inside
    }


def _shift(posterior: Posterior, name: str) -> float:
    """How far an angle's plotted range is moved from the prior's, to keep a narrow peak in one piece."""
    return (
        posterior._peak_centres[name] - PRIOR_CENTRES[name] if name in CIRCULAR else 0.0
    )


def scale_of(posterior: Posterior, name: str, signal: Signal | None = None) -> Scale:
    extent = posterior._extent(name, unwrap=True)
    unit, label = unit_and_label(posterior, name)
    low, high = extent[0] / unit, extent[1] / unit
    injected = None
    if signal:
        injected = (
            float(
                (
                    vars(signal)
                    | recentred(signal.psi, signal.phi0, posterior._peak_centres)
                )[name]
            )
            / unit
        )
        room = 0.06 * (high - low)  # for the marker, as far as the prior allows
        first, last = (
            (0, math.inf)
            if name == "h0"
            else np.add(RANGES[name], _shift(posterior, name))
        )
        low, high = (
            min(low, max(injected - room, first)),
            max(high, min(injected + room, last)),
        )
    if name in RANGES and np.allclose((low, high), RANGES[name]):
        return Scale(
            name, unit, f"${SYMBOLS[name]}$", (low, high), _PRIOR_TICKS[name], injected
        )
    return Scale(name, unit, label, (low, high), _round_ticks(low, high), injected)


def _to_edges(centres: Array, density: Array, axis: int = 0) -> tuple[Array, Array]:
    """Carry a binned density on in a straight line, from the outer bins' centres to their edges."""
    density = np.moveaxis(density, axis, 0)
    centres, density = (
        np.concatenate(
            [1.5 * row[:1] - 0.5 * row[1:2], row, 1.5 * row[-1:] - 0.5 * row[-2:-1]]
        )
        for row in (centres, density)
    )
    return centres, np.moveaxis(np.maximum(density, 0), 0, axis)


def _quantiles(posterior: Posterior, scale: Scale) -> tuple[list[float], list[float]]:
    """The 5%, 50% and 95% points as plotted, and the two distances between them."""
    if scale.name not in CIRCULAR:
        points = (
            np.array(
                [posterior.quantile(scale.name, level) for level in (0.05, 0.5, 0.95)]
            )
            / scale.unit
        )
        return list(points), list(np.diff(points))
    start, end = np.add(RANGES[scale.name], _shift(posterior, scale.name))
    table, period = (
        posterior._angles.table(scale.name, posterior._peak_centres["psi"]),
        end - start,
    )
    points = np.array([table.quantile(level) for level in (0.05, 0.5, 0.95)])
    return list((points - start) % period + start), list(np.diff(points) % period)


def curve_of(posterior: Posterior, scale: Scale, bins: int = 120) -> Curve:
    x, density = posterior.marginal(scale.name, bins=bins, unwrap=True)
    x, density = _to_edges(x, density)
    symbol, exponent = SYMBOLS[scale.name], round(math.log10(scale.unit))
    power = rf" \times 10^{{{exponent}}}" if exponent else ""
    if scale.name == "h0" and not is_detection(posterior):
        limit = posterior.upper_limit() / scale.unit
        return Curve(
            x / scale.unit,
            density / density.max(),
            f"${symbol} < {limit:#.3g}{power}$",
            limit,
            (),
        )
    points, (below, above) = _quantiles(posterior, scale)
    decimals = max(0, 1 - math.floor(math.log10(min(below, above))))
    value = f"{round(points[1], decimals) + 0.0:.{decimals}f}_{{-{below:.{decimals}f}}}^{{+{above:.{decimals}f}}}"
    return Curve(
        x / scale.unit,
        density / density.max(),
        f"${symbol} = {value}{power}$",
        None,
        tuple(points),
    )


def map_of(posterior: Posterior, x: Scale, y: Scale, bins: int = 64) -> Map:
    xs, ys, density = posterior.marginal(x.name, y.name, bins=bins, unwrap=True)
    if np.mean(density > 0.1 * density.max()) < _THIN_RIDGE:
        xs, ys, density = posterior.marginal(x.name, y.name, bins=4 * bins, unwrap=True)
    ordered = np.sort(density, axis=None)[::-1]
    outer, inner = np.interp(
        [0.9, 0.5], (np.cumsum(ordered) - ordered / 2) / ordered.sum(), ordered
    )
    xs, density = _to_edges(xs, density, 0)
    ys, density = _to_edges(ys, density, 1)
    peak = density.max()
    return Map(
        xs / x.unit,
        ys / y.unit,
        density.T / peak,
        (outer / peak * (1 - 1e-9), inner / peak),
    )


@dataclass(frozen=True, eq=False)
class H0Curve:
    """p(h0) from one detector or from all, and its 95% limit."""

    label: str
    colour: str
    line_style: Any
    density: Array
    limit: float
    density_at_limit: float


def h0_curves_of(posterior: Posterior) -> tuple[Array, str, list[H0Curve]]:
    """The values of h0 and their axis label, then the curves over them. All are in the label's unit."""
    names = list(posterior.detectors)
    ones = [
        (name, posterior.for_detector(name), COLOURS[i % 6], LINE_STYLES[i % 6])
        for i, name in enumerate(names)
    ]
    ones = (
        [*ones, ("joint", posterior, "black", "-")]
        if len(names) > 1
        else [(names[0], posterior, "black", "-")]
    )
    low, high = (
        min(one[1].upper_limit(1e-4) for one in ones),
        max(one[1].upper_limit(0.998) for one in ones),
    )
    h0 = np.linspace(max(posterior.prior.h0_min, low - 0.05 * (high - low)), high, 400)
    (unit, label), curves = unit_and_label(posterior, "h0"), []
    for name, one, colour, style in ones:
        limit = one.upper_limit()
        density, at_limit = (
            one.h0_density(h0) * unit,
            float(one.h0_density(limit)) * unit,
        )
        curves.append(
            H0Curve(
                f"{name}: {limit / unit:.3g}",
                colour,
                style,
                density,
                limit / unit,
                at_limit,
            )
        )
    return h0 / unit, label, curves


@dataclass(frozen=True, eq=False)
class Corner:
    """Everything in a corner plot. ``maps`` is keyed by the names on its x and y axes."""

    scales: dict[str, Scale]
    curves: dict[str, Curve]
    maps: dict[tuple[str, str], Map]


def corner_of(
    posterior: Posterior, signal: Signal | None = None, bins: int = 64
) -> Corner:
    scales = {name: scale_of(posterior, name, signal) for name in PARAMETERS}
    pairs = [(x, y) for row, y in enumerate(PARAMETERS) for x in PARAMETERS[:row]]
    return Corner(
        scales,
        {name: curve_of(posterior, scale) for name, scale in scales.items()},
        {(x, y): map_of(posterior, scales[x], scales[y], bins) for x, y in pairs},
    )
