"""An HDF5 dataset of strain, cut into parts, whichever program's layout it is in."""

import functools
from dataclasses import replace

import h5py
import numpy as np

from cwbayes.errors import InputError
from cwbayes.io import hdf5
from cwbayes.io.chunks import read_samples
from cwbayes.io.source import check_expansion
from cwbayes.io.strain.part import Part
from cwbayes.model.strain import Strain

_PART_SAMPLES, _MAX_DURATION_S = 2**22, 2**25
_RATIO_FREE_BYTES = (
    2**31
)  # a GWOSC file that is nearly all gap compresses a thousandfold


def series_header(
    path: str, series: h5py.Dataset, start_gps: float, spacing_s: float
) -> Strain:
    """A `Strain` without samples, once the dataset's shape, rate and size are found believable."""
    rate_hz = 1 / (spacing_s or np.nan)
    header = Strain(
        np.empty((0,) * series.ndim, series.dtype), start_gps, rate_hz, source=path
    )
    if not 0 < len(series) / rate_hz <= _MAX_DURATION_S:
        raise InputError(
            f"{path}: the strain is empty, or passes the limit of a year in one file. Check the file."
        )
    for samples in (
        len(series),
        *(series.chunks or ()),
    ):  # a chunk may be declared larger than the whole
        check_expansion(
            path,
            samples * series.dtype.itemsize,
            series.id.get_storage_size(),
            _RATIO_FREE_BYTES,
        )
    return replace(header, rate_hz=round(rate_hz))


def series_parts(series: h5py.Dataset, header: Strain) -> list[Part]:
    """``header`` describes the whole dataset."""
    name, size, rate = series.name, len(series), int(header.rate_hz)
    step = max(1, _PART_SAMPLES // rate) * rate

    def load(first: int) -> Strain:
        with hdf5.open_hdf5(header.source) as file:
            samples = read_samples(file[name], first, first + step)
        good = (
            None
            if header.good is None
            else header.good[first // rate : (first + step) // rate + 1]
        )
        return replace(
            header,
            samples=samples,
            start_gps=header.start_gps + first // rate,
            good=good,
        )

    def part(first: int) -> Part:
        start_gps, end_gps = (
            header.start_gps + first // rate,
            header.start_gps + min(first + step, size) / rate,
        )
        return Part(
            header.source,
            start_gps,
            end_gps,
            header.detector,
            8 * step,
            functools.partial(load, first),
        )

    return [part(first) for first in range(0, size, step)]
