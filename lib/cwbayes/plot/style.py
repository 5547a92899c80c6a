"""The visual style, and figures as bytes."""

import functools
import io
import math
import warnings
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import matplotlib as mpl
from cycler import cycler
from matplotlib.figure import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
LINE_STYLES = ("--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)), (0, (2, 2)))
LABELS = {
    "h0": "$h_0$",
    "cosiota": r"$\cos\iota$",
    "psi": r"$\psi$ (rad)",
    "phi0": r"$\phi_0$ (rad)",
}
_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.linewidth": 0.7,
    "axes.titlesize": "medium",
    "axes.formatter.limits": (-3, 5),
    "figure.figsize": (4.4, 3.1),
    "figure.dpi": 100,
    "figure.titlesize": "medium",
    "figure.constrained_layout.use": True,
    "font.family": "STIXGeneral",  # ships with matplotlib, so figures look the same everywhere
    "font.size": 10,
    "mathtext.fontset": "stix",
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "pdf.fonttype": 42,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
}
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def use_style() -> None:
    """Give all later figures this style."""
    mpl.rcParams.update(_STYLE)


def styled(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Run a function in this style, and leave the caller's settings as they were."""

    @functools.wraps(function)
    def wrapper(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with mpl.rc_context(_STYLE):
            return function(*args, **kwargs)

    return wrapper


def in_units(label: str, size: float) -> tuple[float, str]:
    """A power of ten that suits numbers of this size, and the axis label that names it."""
    exponent = math.floor(math.log10(size)) if size > 0 else 0
    return (
        (1.0, label)
        if -3 < exponent < 3
        else (10.0**exponent, rf"{label} / $10^{{{exponent}}}$")
    )


@styled
def render(figure: Figure, kind: str, dpi: int = 200) -> bytes:
    """The figure as "png", "pdf" or "svg". No date goes in, so a rerun gives the same bytes."""
    buffer = io.BytesIO()
    metadata = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(kind)
    with warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Glyph .* missing"
        )  # a pulsar's name may be in any script
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=metadata)
    return buffer.getvalue()


class ShownFigure(Figure):
    """A figure that a notebook displays without pyplot, which would keep every figure alive."""

    def _repr_png_(self) -> bytes:
        return render(self, "png", dpi=100)


def hand_laid_figure(width_in: float, height_in: float) -> ShownFigure:
    """A figure whose margins are set by its caller. Having matplotlib lay it out would double the drawing time."""
    return ShownFigure(figsize=(width_in, height_in), layout="none")  # type: ignore[arg-type]
