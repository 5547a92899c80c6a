"""Strain in the HDF5 layout of GWOSC, the Gravitational Wave Open Science Center.

Our own files of strain have the same layout, with a format name and version added.
"""

from collections.abc import Sequence
from dataclasses import replace

import h5py
import numpy as np

from cwbayes.io import hdf5
from cwbayes.io.source import FilePath, check_version
from cwbayes.io.strain.hdf5_dataset import dataset_header, dataset_parts
from cwbayes.io.strain.part import Part, QualityMask, passes_flags
from cwbayes.model.strain import Strain

FORMAT = "cwbayes-strain"
FORMAT_VERSION = 1

_STRAIN = "strain/Strain"
_DETECTOR = "meta/Detector"
_QUALITY_MASK = "quality/simple/DQmask"
_QUALITY_FLAG_NAMES = "quality/simple/DQShortnames"

# The dataset of each mask, and the dataset that names its flags.
_MASKS = {
    _QUALITY_MASK: _QUALITY_FLAG_NAMES,
    "quality/injections/Injmask": "quality/injections/InjShortnames",
}


def is_gwosc(file: h5py.File) -> bool:
    """Say whether an HDF5 file has GWOSC's layout.

    gwpy may also have been told to write to a dataset called strain, or strain/Strain.
    Its datasets are known by their attribute ``x0``.
    """
    if not isinstance(file.get("strain", getlink=True), h5py.HardLink):
        return False
    group = file["strain"]
    if not isinstance(group, h5py.Group) or "Strain" not in group:
        return False
    return "x0" not in hdf5.dataset(group, "Strain").attrs


def _read_detector(file: h5py.File, path: FilePath) -> str | None:
    if _DETECTOR not in file:
        return None
    return hdf5.as_text(hdf5.read_array(file, _DETECTOR, path)).strip()


def _read_masks(file: h5py.File, path: FilePath) -> list[QualityMask]:
    """Read the masks of data quality and of hardware injections, where they exist."""
    masks = []
    for mask_dataset, names_dataset in _MASKS.items():
        if mask_dataset in file and names_dataset in file:
            values = hdf5.read_array(file, mask_dataset, path)
            names = hdf5.read_array(file, names_dataset, path)
            masks.append(QualityMask(values, [hdf5.as_text(name) for name in names]))
    return masks


def gwosc_parts(path: FilePath, file: h5py.File, quality: Sequence[str]) -> list[Part]:
    """Divide a file into parts, in which good seconds have the flags in ``quality``."""
    check_version(path, int(file.attrs.get("format_version", 0)), FORMAT_VERSION)

    dataset = hdf5.dataset(file, _STRAIN)
    start_gps = float(dataset.attrs["Xstart"])
    spacing_s = float(dataset.attrs["Xspacing"])
    header = dataset_header(str(path), dataset, start_gps, spacing_s)

    detector = _read_detector(file, path)
    seconds = int(len(dataset) / header.rate_hz)
    good = passes_flags(path, _read_masks(file, path), quality, seconds)
    simulated = bool(file.attrs.get("simulated", False))
    header = replace(header, detector=detector, good=good, simulated=simulated)
    return dataset_parts(dataset, header)


def encode_gwosc(strain: Strain) -> bytes:
    """Return the bytes of a file in GWOSC's layout, for whole seconds of strain.

    A second's DATA flag is off if a sample is NaN, or if ``strain.good`` is false.
    """
    seconds = int(strain.duration_s)
    samples_by_second = strain.samples.reshape(seconds, -1)
    good = np.isfinite(samples_by_second).all(axis=1)
    if strain.good is not None:
        good &= strain.good[:seconds]

    def fill(file: h5py.File) -> None:
        file.attrs.update(
            format=FORMAT, format_version=FORMAT_VERSION, simulated=strain.simulated
        )

        dataset = file.create_dataset(_STRAIN, data=strain.samples, fletcher32=True)
        dataset.attrs.update(
            Xstart=strain.start_gps,
            Xspacing=1 / strain.rate_hz,
            Npoints=len(dataset),
            Xunits="second",
            Yunits="",
        )

        file["meta/GPSstart"] = int(strain.start_gps)
        file["meta/Duration"] = seconds
        if strain.detector:
            file[_DETECTOR] = strain.detector

        file[_QUALITY_FLAG_NAMES] = np.array([b"DATA"])
        mask = file.create_dataset(_QUALITY_MASK, data=good.astype(np.uint32))
        mask.attrs.update(Xstart=strain.start_gps, Xspacing=1.0, Npoints=seconds)

    return hdf5.in_memory(fill)
