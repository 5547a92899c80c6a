"""A parameter's axis: its range, unit, ticks and label, from the posterior's table."""

import math
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.ticker import MaxNLocator

from cwbayes._arrays import Array
from cwbayes.inference.modulations.registry import injected_values
from cwbayes.inference.posterior import Posterior, marginals_of
from cwbayes.inference.results.draws import recentred
from cwbayes.inference.results.marginals import Marginals
from cwbayes.inference.results.parameters import (
    PHASE_OF,
    PSI,
    Kind,
    Parameter,
    values_of,
)
from cwbayes.model.pulsar import Signal
from cwbayes.plot.style import exponent_for, over_power_of_ten

# Ticks for an angle's whole range. They are plain text, as typesetting each is slow.
_PHASE_TICKS = {math.pi / 2: "π/2", math.pi: "π", 3 * math.pi / 2: "3π/2"}
_WHOLE_RANGE_TICKS = {
    "cosiota": {-0.5: "−0.5", 0.0: "0", 0.5: "0.5"},
    "psi": {-math.pi / 8: "−π/8", 0.0: "0", math.pi / 8: "π/8"},
    **dict.fromkeys(PHASE_OF.values(), _PHASE_TICKS),
}
# Ticks keep this share of the range clear of each end, so that neighbours cannot meet.
_TICK_MARGIN = 0.12
# An injection's marker gets this share of the range as room.
_MARKER_MARGIN = 0.06
# A heavy tail is cut this many times as far beyond the 95% limit as the median is
# below.
_TAIL_SHOWN = 1.5
# A peak this many of its own widths from zero is drawn about a round number.
_FAR_FROM_ZERO = 100


@dataclass(frozen=True)
class Scale:
    """One parameter's axis, on which a value is drawn at (value - origin) / unit."""

    parameter: Parameter
    extent: tuple[float, float]  # the values that the bins span
    exponent: int
    unit: float  # ten to that power, unless the axis is `redrawn`
    origin: float
    label: str
    # These three are as drawn.
    limits: tuple[float, float]
    ticks: dict[float, str]
    injected: float | None
    whole_range: bool  # whether it is an angle's whole range, with ticks that name π

    def drawn(self, values: Array) -> Array:
        """Where on the axis some values lie."""
        return (values - self.origin) / self.unit

    def redrawn(self, label: str, origin: float, unit: float) -> "Scale":
        """The same range from another origin, in another unit, and with no ticks."""

        def moved(place: float) -> float:
            return (place * self.unit + self.origin - origin) / unit

        low, high = map(moved, self.limits)
        injected = None if self.injected is None else moved(self.injected)
        axis = replace(self, label=label, origin=origin, unit=unit, ticks={})
        return replace(axis, limits=(low, high), injected=injected)


def _extent(marginals: Marginals, name: str) -> tuple[float, float]:
    low, high = marginals.extent(name, unwrap=True)
    if marginals.table[name].heavy_tailed:
        median = marginals.quantile(name, 0.5)
        limit = marginals.quantile(name, 0.95)
        high = min(high, limit + _TAIL_SHOWN * (limit - median))
        # The far tail stretches the extent back to zero, even for a clear signal.
        lowest_likely = marginals.quantile(name, 1e-4)
        if lowest_likely > 0.2 * median:
            low = lowest_likely
    return low, high


def _exponent_and_origin(
    marginals: Marginals, parameter: Parameter, extent: tuple[float, float]
) -> tuple[int, float]:
    if parameter.kind is Kind.AMPLITUDE:
        return exponent_for(marginals.quantile(parameter.name, 0.95)), 0.0
    if parameter.kind is not Kind.MODULATION:
        return 0, 0.0

    low, high = extent
    order_of_width = 10.0 ** math.floor(math.log10(high - low))
    if min(abs(low), abs(high)) < _FAR_FROM_ZERO * order_of_width:
        return exponent_for(max(abs(low), abs(high))), 0.0
    if parameter.low > 0:  # such as a time, which is best counted forwards
        origin = math.floor(low / order_of_width) * order_of_width
        return exponent_for(high - low), origin
    step = 10 * order_of_width
    return exponent_for(high - low), round((low + high) / 2 / step) * step


def _label(parameter: Parameter, exponent: int, origin: float) -> str:
    if parameter.kind is not Kind.MODULATION:
        return over_power_of_ten(parameter.label_with_unit, exponent)
    label = parameter.label
    if origin:
        label += f" {'−' if origin > 0 else '+'} {abs(origin):.12g}"
    units = f"$10^{{{exponent}}}$ {parameter.unit}" if exponent else parameter.unit
    return f"{label} ({units.strip()})" if units else label


def _round_ticks(low: float, high: float) -> dict[float, str]:
    """Two to four round numbers, with their labels."""
    margin = _TICK_MARGIN * (high - low)
    for most in (3, 4, 6):
        locator = MaxNLocator(most, steps=[1, 2, 5, 10])
        values = np.asarray(locator.tick_values(low, high))
        inside = values[(values > low + margin) & (values < high - margin)]
        if len(inside) > 1:
            break

    decimals = max(0, math.ceil(-math.log10(values[1] - values[0]) - 1e-6))
    ticks = {}
    for value in inside:
        rounded = round(value, decimals) + 0.0  # the sum turns -0 into 0
        ticks[float(value)] = f"{rounded:.{decimals}f}".replace("-", "−")
    return ticks


def _injected_value(posterior: Posterior, name: str, signal: Signal) -> float | None:
    """The signal's value, moved like the plot's range. None if the signal has none."""
    marginals = marginals_of(posterior)
    pulsar = posterior.pulsar
    values = values_of(signal, pulsar.first_harmonic) | injected_values(pulsar)
    if name not in values:
        return None
    if not marginals.table[name].periodic:
        return values[name]
    centres = {one: marginals.centre(one, unwrap=True) for one in (PSI.name, name)}
    return float(recentred(values, centres)[name])


def _allowed_range(marginals: Marginals, parameter: Parameter) -> tuple[float, float]:
    """How far an axis may be stretched to show a marker."""
    if parameter.kind is Kind.AMPLITUDE:
        return 0.0, math.inf
    if not parameter.periodic:
        return parameter.low, parameter.high
    centre = marginals.centre(parameter.name, unwrap=True)
    return centre - parameter.width / 2, centre + parameter.width / 2


def scale_of(posterior: Posterior, name: str, signal: Signal | None = None) -> Scale:
    """The axis for one parameter, wide enough to show ``signal`` too."""
    marginals = marginals_of(posterior)
    parameter = marginals.parameter(name)
    extent = _extent(marginals, name)
    exponent, origin = _exponent_and_origin(marginals, parameter, extent)

    low, high = extent
    injected = _injected_value(posterior, name, signal) if signal else None
    if injected is not None:
        margin = _MARKER_MARGIN * (high - low)
        lowest, highest = _allowed_range(marginals, parameter)
        low = min(low, max(injected - margin, lowest))
        high = max(high, min(injected + margin, highest))

    def drawn(value: float) -> float:
        return (value - origin) / 10.0**exponent

    limits = drawn(low), drawn(high)
    whole_range = name in _WHOLE_RANGE_TICKS and np.allclose(
        limits, (parameter.low, parameter.high)
    )
    return Scale(
        parameter=parameter,
        extent=extent,
        exponent=exponent,
        unit=10.0**exponent,
        origin=origin,
        label=_label(parameter, exponent, origin),
        limits=limits,
        ticks=_WHOLE_RANGE_TICKS[name] if whole_range else _round_ticks(*limits),
        injected=None if injected is None else drawn(injected),
        whole_range=whole_range,
    )
