"""A look at one detector's B_k."""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from cwbayes._arrays import Array
from cwbayes.inference.noise.reduction import DataUse
from cwbayes.model.constants import DAY_S
from cwbayes.model.data import HeterodynedData
from cwbayes.plot.style import COLOURS, hand_laid_figure, styled

OFFSET_LABEL, ASD_LABEL = "offset from the signal (mHz)", r"$\sqrt{S_n}$ (Hz$^{-1/2}$)"
_MOST_POINTS, _MOST_CHUNKS, _SEGMENT_BINS = 6000, 1500, 256


@dataclass(frozen=True, eq=False)
class Series:
    """|B_k| over time, and the r.m.s. in each chunk as lines with NaN between them. Long data are thinned."""

    days: Array
    moduli: Array
    chunk_days: Array
    chunk_rms: Array
    x_label: str
    y_label: str


def spectrum_of(data: HeterodynedData) -> tuple[Array, Array]:
    """Frequencies in mHz and the amplitude spectral density of the strain, averaged over runs of 256 samples.

    Gaps are filled with zeros, and do not count towards the time.
    """
    import scipy.fft  # here, as every other plot would wait a tenth of a second for it

    step_s = data.step_s or 1.0
    slots = np.rint((data.times_gps - data.times_gps[0]) / step_s).astype(np.int64)
    size = int(min(_SEGMENT_BINS, slots[-1] + 1))
    runs = slots // size
    empty_runs_before = np.cumsum(np.maximum(np.diff(runs, prepend=0) - 1, 0))
    grid = np.zeros((runs[-1] - empty_runs_before[-1] + 1) * size, dtype=complex)
    grid[slots - size * empty_runs_before] = data.values
    parts = scipy.fft.fft(grid.reshape(-1, size), overwrite_x=True).view(float)
    power = np.einsum("ij,ij->j", parts, parts).reshape(size, 2).sum(axis=1) / len(data)
    return np.fft.fftshift(np.fft.fftfreq(size, step_s)) * 1e3, np.fft.fftshift(
        np.sqrt(2 * power * step_s)
    )


def _chunk_lines(data: HeterodynedData, use: DataUse) -> tuple[Array, Array]:
    first, last = np.searchsorted(
        data.times_gps,
        use.chunk_spans_gps[:: len(use.chunk_lengths) // _MOST_CHUNKS + 1],
    ).T
    inside = (
        (first < len(data)) & (last < len(data)) & (last > first)
    )  # a detector's data may be in several sets
    first, last = first[inside], last[inside]
    power = np.r_[data.values.real**2 + data.values.imag**2, 0]
    if len(use.vetoed_gps):
        power[:-1][np.isin(data.times_gps, use.vetoed_gps)] = 0
    rms = np.sqrt(
        np.add.reduceat(power, np.column_stack([first, last + 1]).ravel())[::2]
        / (last + 1 - first)
    )
    ends_gps = np.column_stack(
        [data.times_gps[first], data.times_gps[last], np.full(len(rms), np.nan)]
    )
    return ends_gps.ravel(), np.repeat(rms, 3)


def series_of(data: HeterodynedData, use: DataUse | None) -> Series:
    start_gps, thin = (
        data.times_gps[0],
        slice(None, None, len(data) // _MOST_POINTS + 1),
    )
    chunk_gps, chunk_rms = (
        (np.empty(0), np.empty(0)) if use is None else _chunk_lines(data, use)
    )
    days, chunk_days = (
        (times - start_gps) / DAY_S for times in (data.times_gps[thin], chunk_gps)
    )
    labels = f"days from GPS {start_gps:.0f}", f"{data.detector.name} $|B_k|$"
    return Series(days, np.abs(data.values[thin]), chunk_days, chunk_rms, *labels)


@styled
def plot_data(data: HeterodynedData, use: DataUse | None = None) -> Figure:
    """|B_k| over time and its spectrum. With ``use``, from ``posterior.detectors``, the chunks are drawn too."""
    figure = hand_laid_figure(8.2, 2.5)
    axes, spectrum = figure.subplots(1, 2, width_ratios=(2, 1))
    figure.subplots_adjust(left=0.08, right=0.985, bottom=0.18, top=0.9, wspace=0.2)
    series, size = series_of(data, use), 1.2 if len(data) > 500 else 4
    axes.semilogy(series.days, series.moduli, ".", ms=size, alpha=0.5, label="$|B_k|$")
    if use is not None:
        axes.plot(
            series.chunk_days,
            series.chunk_rms,
            color="black",
            lw=1,
            label="r.m.s. in each chunk",
        )
    axes.set(xlabel=series.x_label, ylabel=series.y_label)
    axes.legend(
        loc="lower right",
        frameon=True,
        edgecolor="none",
        ncols=2,
        markerscale=5 / size,
        borderpad=0.2,
    )
    axes.tick_params(axis="y", which="minor", left=False, right=False, labelleft=False)
    axes.set_yticks([], minor=True)
    spectrum.plot(*spectrum_of(data), color=COLOURS[0], lw=0.8)
    spectrum.set(xlabel=OFFSET_LABEL, ylabel=ASD_LABEL, ylim=(0, None))
    return figure
