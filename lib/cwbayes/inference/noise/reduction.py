"""From one detector's samples to its chunks' sums, with an account of what was left out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import InputError
from cwbayes.inference.noise import changepoints, chunks, outliers
from cwbayes.inference.quadrature import peak
from cwbayes.inference.sums import Sums, chunk_sums, combine
from cwbayes.model.antenna import complex_response
from cwbayes.model.data import HeterodynedData
from cwbayes.model.pulsar import Pulsar

_POOL_S = 60


@dataclass(frozen=True, eq=False)
class DataUse:
    """What a posterior took from one detector."""

    chunk_spans_gps: Array  # the first and last sample time of each chunk
    chunk_lengths: Array
    seconds: float
    dropped: Mapping[str, int]  # samples, by cause
    vetoed_gps: Array

    @property
    def samples_used(self) -> int:
        return int(self.chunk_lengths.sum())

    @property
    def samples_dropped(self) -> int:
        return sum(self.dropped.values())


def _residuals(data: HeterodynedData, pulsar: Pulsar, runs: Array) -> Array:
    """B_k less the best-fitting signal, so that a loud signal is not mistaken for a change in the noise."""
    if not len(runs):
        return data.values
    sums = chunk_sums(data, pulsar, chunks.fixed_chunks(runs, chunks.DEFAULT_LENGTH))
    guide = peak.likelihood_peaks(sums, [sums], student_t=True)[0][1]
    response = complex_response(data.detector, pulsar, data.times_gps)
    return data.values - guide.peak_right * response.conj() - guide.peak_left * response


def _variances(data: HeterodynedData, sigmas: Array) -> Array:
    """σ_k² for Eq. 19, which takes them as known. Our heterodyne's are only that good over a minute (Section IV A)."""
    times = data.times_gps
    if "knee_hz" not in data.provenance.settings or data.step_s >= _POOL_S / 2:
        return sigmas**2
    first, end = (
        np.searchsorted(times, times - _POOL_S / 2),
        np.searchsorted(times, times + _POOL_S / 2, "right"),
    )
    return np.add.reduceat(np.r_[sigmas**2, 0], np.column_stack([first, end]).ravel())[
        ::2
    ] / (end - first)


def reduce_data(
    data: HeterodynedData,
    pulsar: Pulsar,
    student_t: bool,
    chunk: int | str,
    veto: float | None,
) -> tuple[Sums, DataUse]:
    dropped, step_s = dict(data.provenance.samples_dropped), data.step_s
    runs = chunks.stretches(data)
    residuals = (
        _residuals(data, pulsar, runs) if veto or chunk == "auto" else data.values
    )
    vetoed_gps = np.empty(0)
    if veto:
        loud = outliers.find_outliers(residuals, runs, veto)
        vetoed_gps, dropped["vetoed as outliers"] = (
            data.times_gps[loud],
            int(loud.sum()),
        )
        data, residuals = data.select(~loud), residuals[~loud]
        runs = runs - np.r_[0, np.cumsum(loud)][runs]  # a vetoed sample leaves no gap
        runs = runs[runs[:, 1] - runs[:, 0] >= chunks.SHORTEST]

    if student_t:
        if not len(runs):
            raise InputError(
                f"{data.label}: there are no usable samples, because Student-t needs at least {chunks.SHORTEST} "
                "without a gap. Give longer data, heterodyne with a shorter bin, or use the Gaussian likelihood."
            )
        rows = (
            changepoints.adaptive_chunks(runs, residuals)
            if chunk == "auto"
            else chunks.fixed_chunks(runs, int(chunk))
        )
        sums = chunk_sums(data, pulsar, rows)
        if not sums.power.all():
            raise InputError(
                f"{data.label}: a whole chunk is zero. Remove the stretches that hold no data."
            )
        dropped[f"in stretches of under {chunks.SHORTEST} samples"] = len(data) - int(
            sums.count.sum()
        )
    elif data.sigmas is None:
        raise InputError(
            f"{data.label}: the Gaussian likelihood needs σ for each sample, and there is none. "
            "Add σ as a fourth column, heterodyne to HDF5, or use the Student-t likelihood."
        )
    else:
        rows = np.array([[0, len(data)]])
        sums = chunk_sums(data, pulsar, rows, 1 / _variances(data, data.sigmas))
    dropped = {cause: count for cause, count in dropped.items() if count}
    return sums, DataUse(
        data.times_gps[rows - [0, 1]],
        sums.count,
        step_s * sums.count.sum(),
        dropped,
        vetoed_gps,
    )


def used_samples(
    data: HeterodynedData, use: DataUse, student_t: bool
) -> tuple[Array, Array, Array]:
    """The times, values and weights of the samples that are in a chunk."""
    data = data.select(~np.isin(data.times_gps, use.vetoed_gps))
    weights = (
        np.ones(len(data))
        if student_t or data.sigmas is None
        else 1 / _variances(data, data.sigmas)
    )
    firsts = np.searchsorted(data.times_gps, use.chunk_spans_gps[:, 0])
    rows = np.repeat(
        firsts - np.cumsum(use.chunk_lengths) + use.chunk_lengths, use.chunk_lengths
    )
    rows += np.arange(len(rows))
    return data.times_gps[rows], data.values[rows], weights[rows]


def join_reductions(parts: Sequence[tuple[Sums, DataUse]]) -> tuple[Sums, DataUse]:
    """Several data sets from one detector, as one."""
    if len(parts) == 1:
        return parts[0]
    uses = [use for _, use in parts]
    causes = sorted({cause for use in uses for cause in use.dropped})
    return combine([sums for sums, _ in parts]), DataUse(
        np.concatenate([use.chunk_spans_gps for use in uses]),
        np.concatenate([use.chunk_lengths for use in uses]),
        sum(use.seconds for use in uses),
        {cause: sum(use.dropped.get(cause, 0) for use in uses) for cause in causes},
        np.concatenate([use.vetoed_gps for use in uses]),
    )
