"""A pulsar's name is only ever text."""

import numpy as np
import pytest

import cwbayes
from cwbayes.io.strain.gwosc import encode_gwosc
from support import START_GPS, par_with

NAMES = [
    "../../up",
    "{root}/absolute",
    "..",
    r"..\..\up",
    "-rf",
    "$(touch x); `id`",
    "é" * 190,
    "<b>=1+1</b>",
]


@pytest.mark.parametrize("name", NAMES, ids=range(len(NAMES)))
@pytest.mark.parametrize("command", ["simulate", "heterodyne"])
def test_output_stays_in_its_folder(tmp_path, save, cli, command, name):
    name = name.format(root=tmp_path)
    out = tmp_path / "a" / "b" / "out"
    noise = np.random.default_rng(0).standard_normal(256 * 40)
    strain = save("strain", encode_gwosc(cwbayes.Strain(noise, START_GPS, 256)))
    par = save("x.par", par_with(PSRJ=name))
    if command == "simulate":
        options = ["--duration", 600]
    else:
        options = ["--strain", strain, "--bin", 4, "--knee", 2]

    result = cli(command, "--par", par, "--detector", "H1", "--out", out, *options)
    assert result.status == 0

    all_files = {path for path in tmp_path.rglob("*") if path.is_file()}
    (written,) = all_files - {strain, par}
    assert written.parent == out and written.name[0] not in ".-"
    assert cwbayes.read_heterodyned(written).provenance.pulsar_name == name
