"""Signals from lalpulsar_Makefakedata_v5, which shares no code with ours, must come out as Eq. 17."""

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
LAL_ORBIT = f"orbitasini=1.1;orbitPeriod=17280;orbitEcc=0.05;orbitTp={gps(57277):.3f};orbitArgp={np.radians(40)};"
METHODS = [{"method": "fast"}, {"method": "direct"}, {"method": "direct", "stages": 2}]


@pytest.fixture(scope="module")
def frames(tmp_path_factory):
    """One isolated pulsar and one binary, in the same strain."""
    folder = tmp_path_factory.mktemp("frames")
    pulsars = [
        cwbayes.parse_par(par_with(F0=f0, **orbit) + INJECTION)
        for f0, orbit in ((401.3, {}), (150.7, ORBIT))
    ]
    sources = [
        f"{{Alpha={p.ra_rad!r};Delta={p.dec_rad!r};Freq={2 * p.f0_hz!r};f1dot={2 * p.f1_hz_per_s!r};"
        f"refTime={gps(57200):.3f};h0=1e-23;cosi=0.4;psi=0.3;phi0=2.2;{orbit}}}"
        for p, orbit in zip(pulsars, ("", LAL_ORBIT), strict=True)
    ]
    command = [
        Path(sys.executable).with_name("lalpulsar_Makefakedata_v5"),
        "--IFOs=L1",
        f"--startTime={START_GPS}",
    ]
    command += [
        "--duration=600",
        "--fmin=0",
        "--Band=1024",
        "--Tsft=60",
        "--sourceDeltaT=1",
        f"--outFrameDir={folder}",
    ]
    command += [
        f"--ephemEarth={ephemeris_file('earth')}",
        f"--ephemSun={ephemeris_file('sun')}",
    ]
    subprocess.run([*command, f"--injectionSources={','.join(sources)}"], check=True)
    return pulsars, list(folder.glob("*.gwf"))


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
    (par := tmp_path / "p.par").write_text(par_with(F0=111.1))
    results = {}
    for suffix, method in (("hdf5", "fast"), ("gwf", "fast"), ("gwf", "direct")):
        strain = shared / f"data/strain/H-H1_LOSC_4_V2-1126259446-32.{suffix}"
        options = "--bin", 1, "--knee", 2, "--method", method, "--out", tmp_path
        output = cli(
            "heterodyne", "--par", par, "--detector", "H1", "--strain", strain, *options
        ).out
        assert "25 s  used" in output and "7 s  filter start-up" in output
        results[suffix, method] = cwbayes.read_heterodyned(
            tmp_path / "J0101+0202_H1.h5"
        )
    fast, same, direct = results.values()
    assert np.array_equal(fast.values, same.values)
    assert np.abs(fast.values - direct.values).max() < 0.05 * fast.sigmas.mean()
    assert fast.sigmas.mean() * 2 == pytest.approx(
        8e-24, rel=0.3, abs=0
    )  # H1's published noise near 220 Hz
    assert (
        cli(
            "infer",
            "--par",
            par,
            "--data",
            f"H1={tmp_path}/J0101+0202_H1.h5",
            "--likelihood",
            "gaussian",
        ).status
        == 0
    )
