"""A look at one detector's B_k."""

import numpy as np
import scipy.fft
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cwbayes._arrays import Array
from cwbayes.inference.noise.reduction import DataUse
from cwbayes.model.constants import DAY_S
from cwbayes.model.data import HeterodynedData
from cwbayes.plot.style import COLOURS, hand_laid_figure, styled

# Long data are thinned to about this many points, and this many chunks.
_MOST_POINTS = 6000
_MOST_CHUNKS = 1500
# The spectrum is the mean of those of blocks of this many bins.
_BLOCK_BINS = 256


def spectrum_of(data: HeterodynedData) -> tuple[Array, Array]:
    """Frequencies in mHz, and the strain's amplitude spectral density in Hz^-1/2.

    Gaps are filled with zeros, and do not count towards the time.
    """
    step_s = data.step_s or 1.0
    bins = np.rint((data.times_gps - data.times_gps[0]) / step_s).astype(np.int64)
    block_size = int(min(_BLOCK_BINS, bins[-1] + 1))

    # Blocks that lie wholly in a gap are left out, so that a long gap needs no memory.
    blocks = bins // block_size
    empty_blocks_before = np.cumsum(np.maximum(np.diff(blocks, prepend=0) - 1, 0))
    block_count = blocks[-1] - empty_blocks_before[-1] + 1
    filled = np.zeros(block_count * block_size, dtype=complex)
    filled[bins - block_size * empty_blocks_before] = data.values

    transforms = scipy.fft.fft(filled.reshape(-1, block_size), overwrite_x=True)
    power = np.sum(transforms.real**2 + transforms.imag**2, axis=0) / len(data)
    frequencies_mhz = 1e3 * np.fft.fftfreq(block_size, step_s)
    asd = np.sqrt(2 * power * step_s)
    return np.fft.fftshift(frequencies_mhz), np.fft.fftshift(asd)


def chunk_levels(data: HeterodynedData, use: DataUse) -> tuple[Array, Array]:
    """The first and last times of chunks, as rows, and the r.m.s. of B_k in each."""
    stride = len(use.chunk_lengths) // _MOST_CHUNKS + 1
    firsts, lasts = np.searchsorted(data.times_gps, use.chunk_spans_gps[::stride]).T
    # A detector's chunks may come from several data sets.
    is_here = (lasts < len(data)) & (lasts > firsts)
    firsts = firsts[is_here]
    lasts = lasts[is_here]

    power = data.values.real**2 + data.values.imag**2
    power[np.isin(data.times_gps, use.vetoed_gps)] = 0
    # reduceat sums between each index and the next, so every other sum is wanted.
    bounds = np.column_stack([firsts, lasts + 1]).ravel()
    totals = np.add.reduceat(np.append(power, 0), bounds)[::2]
    spans_gps = np.column_stack([data.times_gps[firsts], data.times_gps[lasts]])
    return spans_gps, np.sqrt(totals / (lasts + 1 - firsts))


def _draw_samples(axes: Axes, data: HeterodynedData, use: DataUse | None) -> None:
    start_gps = data.times_gps[0]
    stride = len(data) // _MOST_POINTS + 1
    days = (data.times_gps[::stride] - start_gps) / DAY_S
    moduli = np.abs(data.values[::stride])
    dot_size = 1.2 if len(data) > 500 else 4
    axes.semilogy(days, moduli, ".", markersize=dot_size, alpha=0.5, label="$|B_k|$")

    if use is not None:
        spans_gps, rms = chunk_levels(data, use)
        # One line for all the chunks is quick to draw. A NaN breaks it after each.
        ends_gps = np.column_stack([spans_gps, np.full(len(rms), np.nan)]).ravel()
        ends_days = (ends_gps - start_gps) / DAY_S
        label = "r.m.s. in each chunk"
        axes.plot(ends_days, np.repeat(rms, 3), color="black", linewidth=1, label=label)

    axes.set_xlabel(f"days from GPS {start_gps:.0f}")
    axes.set_ylabel(f"{data.detector.name} $|B_k|$")
    axes.set_yticks([], minor=True)
    axes.legend(
        loc="lower right",
        frameon=True,
        edgecolor="none",
        ncols=2,
        markerscale=5 / dot_size,
        borderpad=0.2,
    )


@styled
def plot_data(data: HeterodynedData, use: DataUse | None = None) -> Figure:
    """Plot the size of B_k over time, and its spectrum.

    Parameters
    ----------
    data : HeterodynedData
        One detector's B_k.
    use : DataUse, optional
        That detector's entry in ``posterior.detectors``. With it, the r.m.s. in each
        chunk is drawn too.

    Returns
    -------
    matplotlib.figure.Figure
        Two panels, side by side.

    Examples
    --------
    >>> import cwbayes
    >>> pulsar = cwbayes.read_par("examples/example.par")
    >>> data = cwbayes.simulate(pulsar, "H1", duration_s=86400, seed=0)
    >>> use = cwbayes.infer(data, pulsar).detectors["H1"]
    >>> cwbayes.plot.plot_data(data, use).savefig("data.png")
    """
    figure = hand_laid_figure(8.2, 2.5)
    time_axes, spectrum_axes = figure.subplots(1, 2, width_ratios=(2, 1))
    figure.subplots_adjust(left=0.08, right=0.985, bottom=0.18, top=0.9, wspace=0.2)

    _draw_samples(time_axes, data, use)
    spectrum_axes.plot(*spectrum_of(data), color=COLOURS[0], linewidth=0.8)
    spectrum_axes.set(
        xlabel="offset from the signal (mHz)",
        ylabel=r"$\sqrt{S_n}$ (Hz$^{-1/2}$)",
        ylim=(0, None),
    )
    return figure
