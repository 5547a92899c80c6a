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
    name, out = name.format(root=tmp_path), tmp_path / "a" / "b" / "out"
    noise = cwbayes.Strain(
        np.random.default_rng(0).standard_normal(256 * 40), START_GPS, 256
    )
    strain, par = (
        save("strain", encode_gwosc(noise)),
        save("x.par", par_with(PSRJ=name)),
    )
    options = (
        ["--duration", 600]
        if command == "simulate"
        else ["--strain", strain, "--bin", 4, "--knee", 2]
    )
    assert (
        cli(command, "--par", par, "--detector", "H1", "--out", out, *options).status
        == 0
    )
    (written,) = {path for path in tmp_path.rglob("*") if path.is_file()} - {
        strain,
        par,
    }
    assert written.parent == out and written.name[0] not in ".-"
    assert cwbayes.read_heterodyned(written).provenance.pulsar_name == name
