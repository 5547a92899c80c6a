"""The visual style, and figures as bytes."""

import functools
import io
import math
import warnings
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import matplotlib.style
from cycler import cycler
from matplotlib.figure import Figure

from cwbayes.inference.results.parameters import COSIOTA, H0, PHI0, PSI

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
LINE_STYLES = ("--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)), (0, (2, 2)))
# The axis labels of the paper's parameters.
LABELS = {row.name: row.label_with_unit for row in (H0, COSIOTA, PSI, PHI0)}

_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.linewidth": 0.7,
    "axes.titlesize": "medium",
    "axes.formatter.limits": (-3, 5),
    "figure.figsize": (4.4, 3.1),
    "figure.dpi": 100,
    "figure.titlesize": "medium",
    "figure.constrained_layout.use": True,
    # This font ships with matplotlib, so figures look the same everywhere.
    "font.family": "STIXGeneral",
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
# matplotlib's defaults come first, to undo anything in the user's matplotlibrc.
_WHOLE_STYLE: list[Any] = ["default", _STYLE]
# No date goes into a file, so that a rerun gives the same bytes.
_WITHOUT_DATE = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def use_style() -> None:
    """Give all later matplotlib figures the style of the compendium's.

    The plots in `cwbayes.plot` have this style anyway. Call this to match your own.
    The style replaces any earlier settings, including those from a matplotlibrc.

    Examples
    --------
    >>> import cwbayes, matplotlib
    >>> with matplotlib.rc_context():
    ...     cwbayes.plot.use_style()
    ...     matplotlib.rcParams["font.family"]
    ['STIXGeneral']
    """
    matplotlib.style.use(_WHOLE_STYLE)


def styled(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Run a function in this style, and leave the caller's settings as they were."""

    @functools.wraps(function)
    def wrapper(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with matplotlib.style.context(_WHOLE_STYLE):
            return function(*args, **kwargs)

    return wrapper


def exponent_for(size: float) -> int:
    """The power of ten in which to give numbers of this size, or 0 if modest."""
    exponent = math.floor(math.log10(size)) if size > 0 else 0
    return 0 if -3 < exponent < 3 else exponent


def over_power_of_ten(label: str, exponent: int) -> str:
    """The axis label for values that are divided by 10^exponent."""
    return rf"{label} / $10^{{{exponent}}}$" if exponent else label


@styled
def render(figure: Figure, kind: str, dpi: int = 200) -> bytes:
    """The figure as the bytes of a "png", "pdf" or "svg" file."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        # A pulsar's name may be in any script.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=_WITHOUT_DATE.get(kind))
    return buffer.getvalue()


class ShownFigure(Figure):
    """A figure that a notebook shows without pyplot, which would keep it alive."""

    def _repr_png_(self) -> bytes:
        return render(self, "png", dpi=100)


def hand_laid_figure(width_in: float, height_in: float) -> ShownFigure:
    """A figure whose caller sets its margins. Automatic layout is twice as slow."""
    return ShownFigure(figsize=(width_in, height_in), layout="none")  # type: ignore[arg-type]
