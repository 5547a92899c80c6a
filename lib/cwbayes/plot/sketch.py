"""Simple plots drawn straight onto matplotlib's canvas.

Matplotlib's axes cost far more than the drawing does, and a search draws hundreds of plots of a few fixed layouts.
Positions are in pixels from the lower left, and sizes in points.
"""

import functools
import io
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import (
    Affine2D,
    Bbox,
    BboxTransform,
    IdentityTransform,
    Transform,
)
from numpy.typing import ArrayLike
from PIL import Image

_DPI = 100
_PIXELS_PER_POINT = _DPI / 72
_FONT = FontProperties(family="STIXGeneral", math_fontfamily="stix")
_TICK_PX, _KEY_ROW_PX = 5, 19
_DASHES = {
    "-": (),
    "--": (3.7, 1.6),
    "-.": (6.4, 1.6, 1, 1.6),
    ":": (1, 1.65),
}  # in line widths


@dataclass(frozen=True)
class Pen:
    """A line, or with ``marker`` a set of markers whose size is ``width``."""

    colour: str = "black"
    width: float = 1.3
    style: Any = "-"  # as matplotlib's linestyle
    marker: str | None = None
    opacity: float = 1.0

    @property
    def dashes(self) -> list[float] | None:
        pattern = _DASHES[self.style] if isinstance(self.style, str) else self.style[1]
        return [length * self.width for length in pattern] or None


@functools.lru_cache(maxsize=256)
def _outline(text: str, is_math: bool) -> tuple[Path, float]:
    """The letters and their width, for a font of size one."""
    with warnings.catch_warnings(
        action="ignore"
    ):  # a pulsar's name may be in any script
        vertices, codes = text_to_path.get_text_path(_FONT, text, is_math)
    points = np.reshape(vertices, (-1, 2)) / text_to_path.FONT_SCALE
    return Path(points, codes), float(points[:, 0].max(initial=0))


class Sketch:
    def __init__(self, width_px: int, height_px: int) -> None:
        self._canvas = RendererAgg(width_px, height_px, _DPI)
        np.asarray(self._canvas.buffer_rgba()).fill(255)

    def draw(
        self,
        path: Path,
        pen: Pen,
        transform: Transform | None = None,
        clip: Bbox | None = None,
        fill: str = "",
    ) -> None:
        context, transform = self._canvas.new_gc(), transform or IdentityTransform()
        context.set_clip_rectangle(clip)
        if pen.marker:
            marker = MarkerStyle(pen.marker)
            context.set_linewidth(0)
            size = marker.get_transform() + Affine2D().scale(
                pen.width * _PIXELS_PER_POINT
            )
            self._canvas.draw_markers(
                context,
                marker.get_path(),
                size,
                path,
                transform,
                to_rgba(pen.colour, pen.opacity),
            )
            return
        context.set_foreground(pen.colour)
        context.set_linewidth(pen.width)
        context.set_dashes(0, pen.dashes)
        context.set_snap(False if fill else None)
        self._canvas.draw_path(
            context, path, transform, to_rgba(fill) if fill else None
        )

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float = 10,
        align: float = 0.5,
        upright: bool = True,
        math: bool = True,
    ) -> None:
        """``y`` is the baseline. ``align`` is the fraction of the text that comes before the position."""
        path, width = _outline(text, math and "$" in text)
        place = Affine2D().translate(-align * width, 0).scale(size * _PIXELS_PER_POINT)
        self.draw(
            path,
            Pen(width=0.12),
            place.rotate_deg(0 if upright else 90).translate(x, y),
            fill="black",
        )

    def key(self, x: float, top: float, entries: Mapping[str, Pen]) -> None:
        for row, (label, pen) in enumerate(entries.items()):
            y = top - row * _KEY_ROW_PX
            self.draw(
                Path(
                    [(x + 12, y + 4)] if pen.marker else [(x, y + 4), (x + 25, y + 4)]
                ),
                pen,
            )
            self.text(x + 33, y, label, 9, align=0)

    def png(self) -> bytes:
        stream = io.BytesIO()
        Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB").save(
            stream, "png", compress_level=2
        )
        return stream.getvalue()


class Panel:
    """A box on a sketch, with linear scales."""

    def __init__(
        self,
        sketch: Sketch,
        bounds_px: Sequence[float],
        x: Sequence[float],
        y: Sequence[float],
    ) -> None:
        """``bounds_px`` is left, bottom, width and height. ``x`` and ``y`` are each scale's limits."""
        self.sketch, self.box, self._y = sketch, Bbox.from_bounds(*bounds_px), y
        self._to_pixels = Affine2D(
            BboxTransform(Bbox([(x[0], y[0]), (x[1], y[1])]), self.box).get_matrix()
        )

    def draw(self, path: Path, pen: Pen, fill: str = "") -> None:
        self.sketch.draw(path, pen, self._to_pixels, self.box, fill)

    def plot(self, x: ArrayLike, y: ArrayLike, pen: Pen) -> None:
        self.draw(Path(np.column_stack([x, y])), pen)

    def vertical(self, x: float, pen: Pen) -> None:
        self.plot([x, x], self._y, pen)

    def frame(
        self,
        x_ticks: Mapping[float, str],
        y_ticks: Mapping[float, str],
        x_label: str,
        y_label: str,
    ) -> None:
        """The box, with ticks on all sides. An empty text is left out."""
        left, bottom, right, top = self.box.extents
        gap = (np.nan, np.nan)
        lines = [
            (left, bottom),
            (right, bottom),
            (right, top),
            (left, top),
            (left, bottom),
        ]
        for value, text in x_ticks.items():
            x = self._to_pixels.transform((value, 0))[0]
            lines += [
                gap,
                (x, bottom),
                (x, bottom + _TICK_PX),
                gap,
                (x, top),
                (x, top - _TICK_PX),
            ]
            if text:
                self.sketch.text(x, bottom - 15, text, 9)
        for value, text in y_ticks.items():
            y = self._to_pixels.transform((0, value))[1]
            lines += [
                gap,
                (left, y),
                (left + _TICK_PX, y),
                gap,
                (right, y),
                (right - _TICK_PX, y),
            ]
            if text:
                self.sketch.text(left - 5, y - 4, text, 9, align=1)
        self.sketch.draw(Path(lines), Pen(width=0.7))
        if x_label:
            self.sketch.text((left + right) / 2, bottom - 37, x_label)
        if y_label:
            self.sketch.text(left - 48, (bottom + top) / 2, y_label, upright=False)
