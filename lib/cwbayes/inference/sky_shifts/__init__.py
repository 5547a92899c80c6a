"""The observed odds, ranked among those of nearby positions. docs/sky-shifts.md gives the method."""

from cwbayes.inference.sky_shifts.background import (
    Background,
    SkyShiftPosterior,
    with_background,
)

__all__ = ["Background", "SkyShiftPosterior", "with_background"]
