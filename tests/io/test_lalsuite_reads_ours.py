"""LALSuite's own program reads the text that we write."""

import importlib.util
import math
import shutil
import subprocess
import sysconfig
from pathlib import Path

import h5py
import numpy as np
import pytest

import cwbayes
from support import PAR

PROGRAM = shutil.which(
    "lalpulsar_parameter_estimation_nested", path=sysconfig.get_path("scripts")
)


@pytest.mark.skipif(PROGRAM is None, reason="LALSuite is not installed")
def test_its_noise_evidence_is_that_of_our_samples(tmp_path, data):
    cwbayes.write_heterodyned(data, tmp_path / "b.txt.gz")
    (tmp_path / "x.par").write_text(PAR)
    (tmp_path / "prior").write_text("H0 uniform 0 1e-22\nPHI0 uniform 0 3.14\n")
    package = importlib.util.find_spec("solar_system_ephemerides")
    tables = Path(package.origin).parent / "ephemerides"
    settings = """
        --detectors H1 --par-file x.par --input-files b.txt.gz --prior-file prior
        --outfile out.hdf --Nlive 16 --Nmcmc 5 --Nmcmcinitial 0 --tolerance 5
        --randomseed 1 --oldChunks --chunk-max 20
    """
    options = settings.split()
    table_patterns = {
        "earth": "earth00-40-DE421*",
        "sun": "sun00-40-DE421*",
        "timecorr": "tdb_2000*",
    }
    for option, pattern in table_patterns.items():
        options += [f"--ephem-{option}", next(tables.rglob(pattern))]
    subprocess.run(
        [PROGRAM, *options], cwd=tmp_path, check=True, capture_output=True, timeout=60
    )

    # The Student-t likelihood of noise alone, in two chunks of 20 samples.
    powers = (np.abs(data.values) ** 2).reshape(2, 20).sum(axis=1)
    expected = (math.lgamma(20) - math.log(2) - 20 * np.log(np.pi * powers)).sum()
    with h5py.File(tmp_path / "out.hdf") as file:
        evidence = file["lalinference/lalinference_nest"].attrs["log_noise_evidence"]
    assert evidence == pytest.approx(expected, abs=1e-6)
