"""Signals from lalpulsar_Makefakedata_v5 must come out as Eq. 17.

That program shares no code with ours.
"""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import cwbayes
from support import INJECTION, START_GPS, ephemeris_file, par_with


def gps(mjd):
    return (mjd - 44244) * 86400 - 51.184


ORBIT = {"BINARY": "BT", "PB": 0.2, "A1": 1.1, "ECC": 0.05, "T0": 57277, "OM": 40}
LAL_ORBIT = (
    "orbitasini=1.1;orbitPeriod=17280;orbitEcc=0.05;"
    f"orbitTp={gps(57277):.3f};orbitArgp={np.radians(40)};"
)
METHODS = [{"method": "fast"}, {"method": "direct"}, {"method": "direct", "stages": 2}]


def lal_source(pulsar, orbit=""):
    """The pulsar and the injection, as LALSuite's command line describes a source."""
    return (
        f"{{Alpha={pulsar.ra_rad!r};Delta={pulsar.dec_rad!r};"
        f"Freq={2 * pulsar.f0_hz!r};f1dot={2 * pulsar.f1_hz_per_s!r};"
        f"refTime={gps(57200):.3f};h0=1e-23;cosi=0.4;psi=0.3;phi0=2.2;{orbit}}}"
    )


@pytest.fixture(scope="module")
def frames(tmp_path_factory):
    """One isolated pulsar and one binary, in the same strain."""
    folder = tmp_path_factory.mktemp("frames")
    isolated = cwbayes.parse_par(par_with(F0=401.3) + INJECTION)
    binary = cwbayes.parse_par(par_with(F0=150.7, **ORBIT) + INJECTION)
    command = [
        Path(sys.executable).with_name("lalpulsar_Makefakedata_v5"),
        "--IFOs=L1",
        f"--startTime={START_GPS}",
        "--duration=600",
        "--fmin=0",
        "--Band=1024",
        "--Tsft=60",
        "--sourceDeltaT=1",
        f"--outFrameDir={folder}",
        f"--ephemEarth={ephemeris_file('earth')}",
        f"--ephemSun={ephemeris_file('sun')}",
        f"--injectionSources={lal_source(isolated)},{lal_source(binary, LAL_ORBIT)}",
    ]
    subprocess.run(command, check=True)
    return [isolated, binary], list(folder.glob("*.gwf"))


@pytest.mark.parametrize("options", METHODS, ids=str)
def test_lalsuite_signals_give_the_model_with_its_absolute_phase(frames, options):
    pulsars, files = frames
    results = cwbayes.heterodyne_strain(
        cwbayes.read_strain(files), pulsars, "L1", **options
    )
    for pulsar, data in zip(pulsars, results, strict=True):
        model = cwbayes.signal_model(pulsar.injection, "L1", pulsar, data.times_gps)
        assert len(data) == 8
        assert np.abs(data.values / model - 1).max() < 0.01


def test_real_strain_gives_the_same_by_either_format_and_method(shared, cli, tmp_path):
    par = tmp_path / "p.par"
    par.write_text(par_with(F0=111.1))
    written = tmp_path / "J0101+0202_H1.h5"

    def heterodyne(suffix, method):
        strain = shared / f"data/strain/H-H1_LOSC_4_V2-1126259446-32.{suffix}"
        inputs = ["--par", par, "--detector", "H1", "--strain", strain]
        options = ["--bin", 1, "--knee", 2, "--method", method, "--out", tmp_path]
        output = cli("heterodyne", *inputs, *options).out
        assert "25 s  used" in output and "7 s  filter start-up" in output
        return cwbayes.read_heterodyned(written)

    fast = heterodyne("hdf5", "fast")
    same = heterodyne("gwf", "fast")
    direct = heterodyne("gwf", "direct")
    assert np.array_equal(fast.values, same.values)
    assert np.abs(fast.values - direct.values).max() < 0.05 * fast.sigmas.mean()

    # H1's published noise near 220 Hz.
    assert fast.sigmas.mean() * 2 == pytest.approx(8e-24, rel=0.3, abs=0)

    inputs = ["--par", par, "--data", f"H1={written}"]
    assert cli("infer", *inputs, "--likelihood", "gaussian").status == 0
