"""Files that version 1 of each of our formats wrote still open whole.

Never regenerate these files.
"""

import gzip
from pathlib import Path

import h5py
import numpy as np
import pytest

import cwbayes
from support import START_GPS

DATA = Path(__file__).parent / "data"
INJECTED = cwbayes.Signal(1e-23, 0.4, 0.3, 2.2)


@pytest.mark.parametrize("name", ["heterodyned_v1.h5", "heterodyned_v1.txt.gz"])
def test_heterodyned(name):
    data = cwbayes.read_heterodyned(DATA / name)
    assert (data.times_gps == START_GPS + 900 + 1800 * np.arange(20)).all()
    assert data.values[0] == 5.815986354632928e-25 - 2.4247476728268153e-24j
    assert data.values.sum() == pytest.approx(
        -4.6498295285314195e-23 + 2.889686130832988e-23j, rel=1e-12, abs=0
    )
    if name.endswith(".h5"):
        assert (data.sigmas == 1e-23).all()
    else:
        assert data.sigmas is None

    provenance = data.provenance
    assert data.detector.name == "H1"
    assert (provenance.pulsar_name, provenance.simulated) == ("J0101+0202", True)
    assert provenance.settings["bin_s"] == 1800
    assert provenance.pulsar.injection == INJECTED
    assert provenance.pulsar.timing.spin_epoch_mjd == 57200


def test_posterior():
    posterior = cwbayes.read_posterior(DATA / "posterior_v1.h5.gz")
    stored = (
        posterior.upper_limit(),
        posterior.for_detector("L1").upper_limit(),
        posterior.ln_bayes_factor,
    )
    assert stored == pytest.approx(
        (3.0914077e-23, 3.6227391e-23, -4.0497749), rel=1e-6, abs=0
    )
    # The mean is computed afresh from the sums.
    assert posterior.mean("cosiota") == pytest.approx(0.026, abs=0.01)
    assert (posterior.prior.h0_max, posterior.pulsar.injection) == (1e-21, INJECTED)
    detectors = posterior.summary()["detectors"].values()
    assert [detector["samples_used"] for detector in detectors] == [20, 20]


def test_strain():
    (strain,) = cwbayes.read_strain(DATA / "strain_v1.hdf5")
    np.testing.assert_array_equal(
        strain.samples, np.where(np.arange(32) // 8 == 1, np.nan, np.arange(32) * 1e-21)
    )
    assert (strain.start_gps, strain.rate_hz) == (START_GPS, 8)
    assert (strain.detector, strain.simulated) == ("H1", True)
    assert strain.good.tolist() == [True, False, True, True]


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("heterodyned_v1.h5", cwbayes.read_heterodyned),
        ("heterodyned_v1.txt.gz", cwbayes.read_heterodyned),
        ("posterior_v1.h5.gz", cwbayes.read_posterior),
        ("strain_v1.hdf5", cwbayes.read_strain),
    ],
)
def test_a_newer_version_is_refused(save, name, read):
    content = (DATA / name).read_bytes()
    content = gzip.decompress(content) if name.endswith(".gz") else content
    path = save("newer", content.replace(b"heterodyned-text 1", b"heterodyned-text 99"))
    if h5py.is_hdf5(path):
        with h5py.File(path, "a") as file:
            file.attrs["format_version"] = 99
    with pytest.raises(cwbayes.InputError, match=r"newer: format version 99 .*Upgrade"):
        read(path)
