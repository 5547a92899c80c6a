"""Strain in GWOSC's HDF5 layout."""

from collections.abc import Sequence
from dataclasses import replace

import h5py
import numpy as np

from cwbayes.io import hdf5
from cwbayes.io.source import FilePath, check_version
from cwbayes.io.strain.part import Part, passes_flags
from cwbayes.io.strain.series import series_header, series_parts
from cwbayes.model.strain import Strain

FORMAT, FORMAT_VERSION = "cwbayes-strain", 1
_MASKS = {
    "quality/simple/DQmask": "quality/simple/DQShortnames",
    "quality/injections/Injmask": "quality/injections/InjShortnames",
}


def gwosc_parts(path: FilePath, file: h5py.File, quality: Sequence[str]) -> list[Part]:
    check_version(path, int(file.attrs.get("format_version", 0)), FORMAT_VERSION)
    series = hdf5.dataset(file, "strain/Strain")
    header = series_header(
        str(path),
        series,
        float(series.attrs["Xstart"]),
        float(series.attrs["Xspacing"]),
    )
    detector = (
        hdf5.as_text(hdf5.read_array(file, "meta/Detector", path)).strip()
        if "meta/Detector" in file
        else None
    )
    masks = [
        (
            hdf5.read_array(file, mask, path),
            [hdf5.as_text(name) for name in hdf5.read_array(file, names, path)],
        )
        for mask, names in _MASKS.items()
        if mask in file and names in file
    ]
    good = passes_flags(path, masks, quality, int(len(series) / header.rate_hz))
    simulated = bool(file.attrs.get("simulated", False))
    return series_parts(
        series, replace(header, detector=detector, good=good, simulated=simulated)
    )


def is_gwosc(file: h5py.File) -> bool:
    """gwpy may also have been told to write to a dataset called strain, or to strain/Strain."""
    group = (
        file["strain"]
        if isinstance(file.get("strain", getlink=True), h5py.HardLink)
        else None
    )
    return (
        isinstance(group, h5py.Group)
        and "Strain" in group
        and "x0" not in hdf5.dataset(group, "Strain").attrs
    )


def encode_gwosc(strain: Strain) -> bytes:
    """Whole seconds of strain, with the DATA bit off where a sample is NaN or ``good`` is false."""
    seconds, start_gps = int(strain.duration_s), strain.start_gps
    good = np.isfinite(strain.samples.reshape(seconds, -1)).all(axis=1)
    if strain.good is not None:
        good &= strain.good[:seconds]

    def fill(file: h5py.File) -> None:
        file.attrs.update(
            format=FORMAT, format_version=FORMAT_VERSION, simulated=strain.simulated
        )
        series = file.create_dataset(
            "strain/Strain", data=strain.samples, fletcher32=True
        )
        series.attrs.update(
            Xstart=start_gps,
            Xspacing=1 / strain.rate_hz,
            Npoints=len(series),
            Xunits="second",
            Yunits="",
        )
        file["meta/GPSstart"], file["meta/Duration"] = int(start_gps), seconds
        if strain.detector:
            file["meta/Detector"] = strain.detector
        file["quality/simple/DQShortnames"] = np.array([b"DATA"])
        mask = file.create_dataset("quality/simple/DQmask", data=good.astype(np.uint32))
        mask.attrs.update(Xstart=start_gps, Xspacing=1.0, Npoints=seconds)

    return hdf5.in_memory(fill)
