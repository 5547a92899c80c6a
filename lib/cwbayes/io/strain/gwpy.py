"""Strain in HDF5, as gwpy's ``TimeSeries.write`` and PyCBC's ``save`` leave it.

Each channel is a dataset whose attributes give its start and the step between samples.
These files have no quality mask.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import h5py

from cwbayes.errors import InputError, quoted
from cwbayes.io import hdf5
from cwbayes.io.source import FilePath
from cwbayes.io.strain.hdf5_dataset import dataset_header, dataset_parts
from cwbayes.io.strain.part import (
    HOW_TO_CONVERT,
    Part,
    check_flags_exist,
    choose_channel,
)
from cwbayes.model.strain import channel_detector

_MAX_OBJECTS = 10_000


class _TimeAttributes(NamedTuple):
    """The names of the attributes that hold a dataset's start and step, in seconds."""

    start: str
    step: str


_GWPY_ATTRIBUTES = _TimeAttributes(start="x0", step="dx")
_PYCBC_ATTRIBUTES = _TimeAttributes(start="start_time", step="delta_t")


def _object_names(path: FilePath, file: h5py.File) -> list[str]:
    """List a file's datasets and groups. Links to other files are not followed."""
    names: list[str] = []

    def add_name(name: str) -> None:
        names.append(name)
        if len(names) > _MAX_OBJECTS:
            raise InputError(
                f"{path}: past the limit of {_MAX_OBJECTS} datasets and groups. "
                "Save the strain alone."
            )

    file.visit(add_name)
    return names


def _find_channels(path: FilePath, file: h5py.File) -> dict[str, _TimeAttributes]:
    """Find the datasets that have a start and a step, and the attributes for both."""
    channels = {}
    for name in _object_names(path, file):
        candidate = file[name]
        if not isinstance(candidate, h5py.Dataset):
            continue
        for keys in (_GWPY_ATTRIBUTES, _PYCBC_ATTRIBUTES):
            if keys.start in candidate.attrs and keys.step in candidate.attrs:
                channels[name] = keys
    return channels


def _check_evenly_sampled(path: FilePath, name: str, dataset: h5py.Dataset) -> None:
    """Refuse a dataset that is not one-dimensional, at even steps of seconds."""
    unit = hdf5.as_text(dataset.attrs.get("xunit", "s"))
    if unit == "s" and "xindex" not in dataset.attrs and dataset.ndim == 1:
        return

    if unit == "Hz":
        kind = "a frequency series"
    else:
        kind = "not one series at even steps of GPS seconds"
    raise InputError(
        f"{path}: {quoted(name)} is {kind}. "
        "Give a TimeSeries of strain, with times in seconds."
    )


def _find_detector(name: str, dataset: h5py.Dataset) -> str | None:
    """Take the detector from the first of a dataset's labels that names one."""
    labels = [
        hdf5.as_text(dataset.attrs.get("channel", "")),
        hdf5.as_text(dataset.attrs.get("name", "")),
        name.rpartition("/")[2],
    ]
    for label in labels:
        detector = channel_detector(label)
        if detector:
            return detector
    return None


def gwpy_parts(
    path: FilePath, file: h5py.File, channel: str | None, quality: Sequence[str]
) -> list[Part]:
    """Divide one channel of a file into parts. Any flag in ``quality`` is refused."""
    channels = _find_channels(path, file)
    if not channels:
        raise InputError(
            f"{path}: this HDF5 has neither GWOSC's strain/Strain nor a time series "
            f"from gwpy. {HOW_TO_CONVERT}"
        )

    name = choose_channel(path, list(channels), channel)
    dataset = hdf5.dataset(file, name)
    _check_evenly_sampled(path, name, dataset)
    check_flags_exist(path, masks=[], quality=quality)

    start_gps = float(dataset.attrs[channels[name].start])
    spacing_s = float(dataset.attrs[channels[name].step])
    detector = _find_detector(name, dataset)
    header = dataset_header(str(path), dataset, start_gps, spacing_s)
    return dataset_parts(dataset, replace(header, detector=detector))
