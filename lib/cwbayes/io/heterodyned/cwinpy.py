"""CWInPy's HDF5, and what it says of the terms that its heterodyne removed."""

import re

import h5py
import numpy as np

from cwbayes.errors import warn
from cwbayes.io import hdf5
from cwbayes.io.heterodyned.samples import RawSamples
from cwbayes.io.records import stored_par
from cwbayes.io.source import FilePath
from cwbayes.model.data import Provenance
from cwbayes.model.identity import (
    BARYCENTRING,
    GLITCHES,
    ORBIT,
    WAVES,
    check_whole_phase,
)

_ARGUMENTS = "HeterodynedDataHeterodyneArguments"
_FLAGS = {BARYCENTRING: "ssb", ORBIT: "bsb", GLITCHES: "glitch", WAVES: "fitwaves"}


def _always_true(arguments: str, name: str) -> bool:
    """The arguments are Python's print-out of a dict, or of one for each merged part. They are never evaluated."""
    values = re.findall(rf"""["']{name}["']:\s*([\w.]+)""", arguments)
    return bool(values) and all(value in ("True", "np.True_", "1") for value in values)


def _left_out(file: h5py.File, path: FilePath) -> list[str]:
    """The parts of the phase that the heterodyne was told to skip.

    The ``include_*`` attributes alone cannot say: they are false too in simulated data, which have no arguments, and
    when TEMPO2 gave the whole phase. A second stage sets the attributes, and may record no arguments.
    """
    attributes = file["HeterodynedData"].attrs
    entries = (
        hdf5.read_array(file, _ARGUMENTS, path).ravel()
        if _ARGUMENTS in file
        else np.empty(0)
    )
    arguments = " ".join(map(hdf5.as_text, entries))
    if _always_true(arguments, "usetempo2"):
        return []
    left_out = [
        part
        for part, flag in _FLAGS.items()
        if hdf5.as_text(attributes.get(f"include_{flag}")) not in ("True", "1")
        and not _always_true(arguments, f"include{flag}")
    ]
    if "includessb" in arguments or BARYCENTRING not in left_out:
        return left_out
    if np.size(attributes.get("filter_history", 0)) > 1:
        warn(
            f"{path}: CWInPy filtered these data from strain, and does not record that it barycentred them. Unless it "
            "used TEMPO2, a signal would be missed: heterodyne again with includessb=True."
        )
    return []


def read_cwinpy_samples(file: h5py.File, path: FilePath) -> RawSamples:
    """The times are rebuilt from segments. ``injpar`` is not read: it is set even where nothing was injected."""
    values, attributes = (
        hdf5.read_array(file, "HeterodynedData", path).astype(complex),
        file["HeterodynedData"].attrs,
    )
    step_s = float(attributes["dt"] if "dt" in attributes else attributes["dx"])
    if "HeterodynedDataTimeSegments" in file:
        segments = (
            hdf5.read_array(file, "HeterodynedDataTimeSegments", path)
            .astype(float)
            .reshape(-1, 2)
        )
        with np.errstate(all="ignore"):
            counts = np.rint((segments[:, 1] - segments[:, 0]) / step_s) + 1
        if not ((counts > 0).all() and counts.sum() == len(values)):
            raise ValueError("its time segments do not match its samples")
        times = np.concatenate(
            [
                start + step_s * np.arange(n)
                for start, n in zip(segments[:, 0], counts, strict=True)
            ]
        )
    elif "HeterodynedDataTimes" in file:
        times = hdf5.read_array(file, "HeterodynedDataTimes", path).astype(float)
    else:
        times = np.asarray(attributes["times"], dtype=float)
    has_sigmas = "HeterodynedDataSigmas" in file
    sigmas = (
        hdf5.read_array(file, "HeterodynedDataSigmas", path).astype(float)
        if has_sigmas
        else None
    )
    par_text, detector, factor = (
        hdf5.as_text(attributes.get(key)) for key in ("par", "detector", "freqfactor")
    )
    pulsar = stored_par(par_text, "")
    left_out = _left_out(file, path)
    check_whole_phase(str(path), left_out, pulsar, times)
    settings = {"left_out": left_out} if left_out else {}
    return RawSamples(
        times,
        values,
        sigmas,
        lambda row: f"{path}, sample {row + 1}",
        None if detector == "None" else detector,
        Provenance(
            pulsar_name=pulsar.name if pulsar else "", pulsar=pulsar, settings=settings
        ),
        None if factor == "None" else float(factor),
    )
