"""The rotation frequency, from strain to files."""

import json

import numpy as np
import pytest

import cwbayes
from support import INJECTION, PAR, START_GPS

BOTH = PAR + INJECTION + "C21 3e-23\nPHI21 0.7\n"


@pytest.mark.parametrize(
    "options", [{}, {"method": "direct"}, {"method": "direct", "stages": 2}], ids=str
)
def test_one_pass_recovers_both_harmonics(options):
    """The strain comes from the rotational phase, without the simulator or a track."""
    pulsar = cwbayes.parse_par(PAR)
    knots = np.arange(0, 301, 2.0)
    at_knots = cwbayes.PhaseModel(pulsar, "H1").rotation_cycles(START_GPS + knots)
    wander = np.unwrap((at_knots - pulsar.f0_hz * knots) % 1, period=1)
    elapsed_s = np.arange(300 * 256) / 256
    turns = np.interp(elapsed_s, knots, wander) + pulsar.f0_hz * elapsed_s
    samples = 2 * np.cos(2 * np.pi * turns + 0.7) + 6 * np.cos(4 * np.pi * turns - 1.2)

    strain = cwbayes.Strain(samples, START_GPS, 256)
    first, second = cwbayes.heterodyne_strain(
        strain, pulsar, "H1", harmonic=(1, 2), **options
    )
    assert (first.harmonic, second.harmonic) == (1, 2)
    assert first.values == pytest.approx(np.exp(0.7j), abs=1e-3)
    assert second.values == pytest.approx(3 * np.exp(-1.2j), abs=3e-3)


@pytest.mark.parametrize("suffix", ["h5", "txt.gz"])
def test_commands_from_strain_to_files(cli, tmp_path, suffix):
    par = tmp_path / "star.par"
    par.write_text(BOTH)
    common = ["--par", par, "--detector", "H1", "--out", tmp_path]
    noiseless = ["--strain", "--rate", 256, "--duration", 600, "--asd", 0]
    strain = cli("simulate", *common, *noiseless).out.split()

    options = ["--harmonic", 2, 1, "--format", suffix[:3]]
    written = cli("heterodyne", *common, "--strain", *strain, *options).out.split()
    paths = [tmp_path / f"J0101+0202_H1{part}.{suffix}" for part in ("_1f", "")]
    assert written[-2:] == list(map(str, paths))

    pulsar = cwbayes.read_par(par)
    first = cwbayes.read_heterodyned(paths[0])
    second = cwbayes.read_heterodyned(paths[1])
    source = (pulsar.injection, "H1", pulsar, first.times_gps)
    first_model = cwbayes.first_harmonic_model(pulsar.first_harmonic, *source)
    assert first.values / first_model == pytest.approx(1, abs=1e-3)
    assert second.values / cwbayes.signal_model(*source) == pytest.approx(1, abs=1e-3)

    swapped = cli("infer", "--par", par, "--data", f"H1={paths[0]}")
    complaint = f"{paths[0]}: these data were heterodyned at the rotation frequency"
    assert swapped.status == 2
    assert complaint in swapped.err


@pytest.mark.slow
def test_commands_from_simulation_to_plots(cli, tmp_path):
    (tmp_path / "star.par").write_text(PAR)
    common = ["--par", tmp_path / "star.par", "--out", tmp_path]
    signal = ["--h0", 2e-24, "--c21", 4e-24, "--phi21", 1, "--cosiota", 0.3]
    simulate = ["simulate", *common, "--detector", "H1", *signal, "--duration", 86400]
    assert "--harmonic 1 2" in cli(*simulate).err

    first, second = cli(*simulate, "--harmonic", 1, 2).out.split()
    result = cli("infer", *common, "--data", f"H1={second}", "--data-1f", f"H1={first}")
    assert "C21" in result.out

    found = json.loads((tmp_path / "summary.json").read_text())["parameters"]
    assert found["c21"]["q50"] / 4e-24 == pytest.approx(1, abs=0.1)
    assert found["phi21"]["q50"] == pytest.approx(1, abs=0.1)
    assert (tmp_path / "harmonics.png").stat().st_size > 10_000


def test_only_the_first_harmonic_needs_the_new_format(tmp_path):
    for harmonic, version in ((1, 2), (2, 1)):
        data = cwbayes.simulate(
            cwbayes.parse_par(PAR), "H1", duration_s=600, harmonic=harmonic, seed=0
        )
        cwbayes.write_heterodyned(data, tmp_path / "b.txt")
        text = (tmp_path / "b.txt").read_text()
        assert text.startswith(f"%% cwbayes-heterodyned-text {version}\n")


@pytest.mark.parametrize(
    ("header", "harmonic"),
    [("", None), ("-i H1", 2), ("--ifo H1 --freq-factor 1.0", 1)],
)
def test_lalsuites_frequency_factor_survives_a_copy(tmp_path, header, harmonic):
    (tmp_path / "b.txt").write_text(
        f"%% lalpulsar_heterodyne {header}\n{START_GPS} 1e-24 1e-24\n"
    )
    cwbayes.write_heterodyned(
        cwbayes.read_heterodyned(tmp_path / "b.txt", "H1"), tmp_path / "copy.h5"
    )
    assert cwbayes.read_heterodyned(tmp_path / "copy.h5").harmonic == harmonic
