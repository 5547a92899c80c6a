"""Heterodyned data as HDF5: our own format, and the way to CWInPy's."""

import h5py

from cwbayes.errors import InputError
from cwbayes.io import hdf5
from cwbayes.io.heterodyned.cwinpy import read_cwinpy_samples
from cwbayes.io.heterodyned.samples import FORMAT_VERSION, RawSamples, version_needed
from cwbayes.io.records import data_record, provenance_from
from cwbayes.io.source import FilePath
from cwbayes.model.data import HeterodynedData

FORMAT = "cwbayes-heterodyned"


def _read_ours(file: h5py.File, path: FilePath) -> RawSamples:
    detector, provenance = provenance_from(
        hdf5.read_record(file, path, FORMAT, FORMAT_VERSION)
    )
    times = hdf5.read_array(file, "times_gps", path).astype(float, copy=False)
    values = hdf5.read_array(file, "values", path).astype(complex, copy=False)
    sigmas = (
        hdf5.read_array(file, "sigmas", path).astype(float, copy=False)
        if "sigmas" in file
        else None
    )
    return RawSamples(
        times,
        values,
        sigmas,
        lambda row: f"{path}, sample {row + 1}",
        detector,
        provenance,
    )


def read_hdf5_samples(path: FilePath) -> RawSamples:
    with hdf5.open_hdf5(path) as file:
        if "HeterodynedData" in file:
            return read_cwinpy_samples(file, path)
        if "strain" in file:
            raise InputError(
                f"{path}: this is raw strain, not heterodyned data. Run `cwbayes heterodyne` on it first."
            )
        return _read_ours(file, path)


def encode_hdf5(data: HeterodynedData) -> bytes:
    arrays = {"times_gps": data.times_gps, "values": data.values}
    if data.sigmas is not None:
        arrays["sigmas"] = data.sigmas
    pulsar = data.provenance.pulsar
    labels = {
        "detector": data.detector.name,
        "par_text": pulsar.par_text if pulsar else "",
    }
    return hdf5.encode(
        FORMAT, version_needed(data), data_record(data), arrays, **labels
    )
