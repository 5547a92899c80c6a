"""Heterodyned data in HDF5: our own format, and the choice between it and CWInPy's."""

import h5py

from cwbayes.errors import InputError
from cwbayes.io import hdf5
from cwbayes.io.heterodyned.cwinpy import CWINPY_SAMPLES, read_cwinpy_samples
from cwbayes.io.heterodyned.samples import (
    FORMAT_VERSION,
    RawSamples,
    place_by_sample_number,
    version_needed,
)
from cwbayes.io.records import data_record, provenance_from
from cwbayes.io.source import FilePath
from cwbayes.model.data import HeterodynedData

FORMAT = "cwbayes-heterodyned"


def _read_our_samples(file: h5py.File, path: FilePath) -> RawSamples:
    """Read a file that `encode_hdf5` made."""
    record = hdf5.read_record(file, path, FORMAT, FORMAT_VERSION)
    detector, provenance = provenance_from(record)

    times_gps = hdf5.read_array(file, "times_gps", path).astype(float, copy=False)
    values = hdf5.read_array(file, "values", path).astype(complex, copy=False)
    sigmas = None
    if "sigmas" in file:
        sigmas = hdf5.read_array(file, "sigmas", path).astype(float, copy=False)

    where = place_by_sample_number(path)
    return RawSamples(times_gps, values, sigmas, where, detector, provenance)


def read_hdf5_samples(path: FilePath) -> RawSamples:
    """Read the samples in an HDF5 file of CWInPy's or of our own."""
    with hdf5.open_hdf5(path) as file:
        if CWINPY_SAMPLES in file:
            return read_cwinpy_samples(file, path)
        if "strain" in file:
            raise InputError(
                f"{path}: this is raw strain, not heterodyned data. "
                "Run `cwbayes heterodyne` on it first."
            )
        return _read_our_samples(file, path)


def encode_hdf5(data: HeterodynedData) -> bytes:
    """Return the bytes of a data set in our own HDF5 format."""
    arrays = {"times_gps": data.times_gps, "values": data.values}
    if data.sigmas is not None:
        arrays["sigmas"] = data.sigmas

    pulsar = data.provenance.pulsar
    return hdf5.encode(
        FORMAT,
        version_needed(data),
        data_record(data),
        arrays,
        detector=data.detector.name,
        par_text=pulsar.par_text if pulsar else "",
    )
