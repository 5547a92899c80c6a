"""Strain in HDF5 as gwpy's ``TimeSeries.write`` and PyCBC's ``save`` leave it: datasets with a start and a step."""

from collections.abc import Sequence
from dataclasses import replace

import h5py

from cwbayes.errors import InputError, quoted
from cwbayes.io import hdf5
from cwbayes.io.source import FilePath
from cwbayes.io.strain.part import HOW_TO_CONVERT, Part, choose_channel, passes_flags
from cwbayes.io.strain.series import series_header, series_parts
from cwbayes.model.strain import channel_detector

_START_AND_STEP = (("x0", "dx"), ("start_time", "delta_t"))
_MAX_OBJECTS = 10_000


def _time_series(path: FilePath, file: h5py.File) -> dict[str, tuple[str, str]]:
    """The attributes that hold each series' start and step. Links to other files are not followed."""
    names: list[str] = []

    def note(name: str) -> None:
        names.append(name)
        if len(names) > _MAX_OBJECTS:
            raise InputError(
                f"{path}: past the limit of {_MAX_OBJECTS} datasets and groups. Save the strain alone."
            )

    file.visit(note)
    return {
        name: keys
        for name in names
        for keys in _START_AND_STEP
        if isinstance(file[name], h5py.Dataset)
        and all(key in file[name].attrs for key in keys)
    }


def gwpy_parts(
    path: FilePath, file: h5py.File, channel: str | None, quality: Sequence[str]
) -> list[Part]:
    found = _time_series(path, file)
    if not found:
        raise InputError(
            f"{path}: this HDF5 has neither GWOSC's strain/Strain nor a time series from gwpy. {HOW_TO_CONVERT}"
        )
    name = choose_channel(path, list(found), channel)
    series = hdf5.dataset(file, name)
    unit = hdf5.as_text(series.attrs.get("xunit", "s"))
    if unit != "s" or "xindex" in series.attrs or series.ndim != 1:
        kind = (
            "a frequency series"
            if unit == "Hz"
            else "not one series at even steps of GPS seconds"
        )
        raise InputError(
            f"{path}: {quoted(name)} is {kind}. Give a TimeSeries of strain, with times in seconds."
        )
    passes_flags(path, [], quality, 0)  # refuses any flag: there is no mask
    start_gps, spacing_s = (float(series.attrs[key]) for key in found[name])
    labels = [
        hdf5.as_text(series.attrs.get(key, "")) for key in ("channel", "name")
    ] + [name.rpartition("/")[2]]
    detector = next(filter(None, map(channel_detector, labels)), None)
    return series_parts(
        series,
        replace(
            series_header(str(path), series, start_gps, spacing_s), detector=detector
        ),
    )
