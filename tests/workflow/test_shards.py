"""Which heterodyned shards a search keeps.

The inputs are moved, copied or edited, or the shards are from release 1.0.0.
"""

import os
import shutil
import sys

import h5py
import numpy as np
import pytest

import cwbayes
from cwbayes.io.strain.gwosc import encode_gwosc
from cwbayes.search import planning
from cwbayes.search.result import read_result
from cwbayes.search.shards.job import Heterodyner
from processes import environment, run, unpack_release
from searching import planned_rules, run_here, without_plots
from support import START_GPS, par_with

RATE_HZ = 256
FILE_S = 1000
ORBIT = {
    "BINARY": "T2",
    "PB": 0.5,
    "A1": 1,
    "TASC": 57270,
    "EPS1": 1e-5,
    "EPS2": 0,
    "H3": 2e-6,
    "STIG": 0.9,
}

# Without the priors on the angles, the posterior of so little data would take long.
CONFIG = """\
name: s
pulsars: '*.par'
detectors: {H1: {strain: '*.hdf5'}}
heterodyne: {shard_s: 1000}
inference: {iota_prior: [1, 0.01], psi_prior: [0, 0.01]}
"""

# This script is for release 1.0.0, whose modules and plan were different.
RELEASED_JOBS = """
import sys
from pathlib import Path
from cwbayes.search.__main__ import run_job
from cwbayes.search.config import read_search
from cwbayes.search.plan import make_plan, save_plan
out = Path(sys.argv[1], "out")
plan = make_plan(read_search(out.parent / "search.yaml"), out, 1)
save_plan(plan, out)
for output, job in plan["jobs"].items():
    if job["rule"] in ("heterodyne", "seam"):
        run_job(out / "work", out / "work" / output, 1)
"""


def write_inputs(folder):
    """Write a search with one pulsar and three strain files.

    The last file has half a second of zeros, which release 1.0.0 took for data.
    """
    folder.mkdir()
    rows = np.random.default_rng(0).normal(0, 1e-21, (3, FILE_S * RATE_HZ))
    rows[2, 500 * RATE_HZ + 10 : 500 * RATE_HZ + 138] = 0
    for index, row in enumerate(rows):
        strain = cwbayes.Strain(
            row, START_GPS + index * FILE_S, RATE_HZ, "H1", simulated=True
        )
        (folder / f"{index}.hdf5").write_bytes(encode_gwosc(strain))
    (folder / "a.par").write_text(par_with(PSRJ="A"))
    (folder / "search.yaml").write_text(CONFIG)
    return folder


def rules(folder):
    return planned_rules(folder / "search.yaml", folder / "out")


@pytest.fixture(scope="module", autouse=True)
def no_plots():
    with without_plots():
        yield


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = write_inputs(tmp_path_factory.mktemp("shards") / "first")
    run_here(folder / "search.yaml", folder / "out")
    return folder


@pytest.fixture
def moved(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "elsewhere")


def test_a_move_a_copy_a_new_name_or_an_upgrade_keeps_the_shards(moved, monkeypatch):
    assert rules(moved) == []
    for path in moved.glob("*.hdf5"):
        os.utime(path.rename(path.with_stem(f"copy of {path.stem}")))
    assert rules(moved) == []
    monkeypatch.setattr(planning, "__version__", "99.0")
    assert rules(moved) == ["infer", "summarise"]


def test_a_file_that_changed_anywhere_is_heterodyned_again(moved):
    content = bytearray((moved / "0.hdf5").read_bytes())
    content[len(content) // 4] ^= 1
    (moved / "0.hdf5").write_bytes(content)
    assert rules(moved) == ["heterodyne", "seam", "infer", "summarise"]


@pytest.mark.parametrize(
    ("par", "config", "redone"),
    [
        (
            "# timed again\n"
            + par_with(PSRJ="RENAMED", DIST=2, DM=30, F1="-1.50e-12 1 3e-20"),
            "",
            False,
        ),
        (
            par_with(PSRJ="A", EPHEM=None, UNITS=None),
            "per_pulsar: {A: {ephemeris: DE421, units: TDB}}",
            False,
        ),
        (par_with(PSRJ="A"), "per_pulsar: {A: {ephemeris: DE405}}", True),
        (par_with(PSRJ="A", F0="51.23456789012346"), "", True),
        (par_with(PSRJ="A", PMRA=3), "", True),
        (par_with(PSRJ="A", DECJ="+02:02:20.568"), "", True),
        (par_with(PSRJ="A", GLEP_1=57000, GLPH_1=0.1), "", True),
    ],
)
def test_only_what_changes_the_phase_needs_another_pass(moved, par, config, redone):
    (moved / "a.par").write_text(par)
    (moved / "search.yaml").write_text(CONFIG + config)
    assert ("heterodyne" in rules(moved)) == redone


def test_damaged_work_is_made_again(moved):
    before = (moved / "out/pulsars/A/heterodyned_H1.h5").read_bytes()
    for pattern in ("seams/*/*.h5", "shards/*/*/ends.hdf5", "../pulsars/A/result.json"):
        for path in (moved / "out/work").glob(pattern):
            path.write_bytes(path.read_bytes()[:500])
    run_here(moved / "search.yaml", moved / "out")
    assert (moved / "out/pulsars/A/heterodyned_H1.h5").read_bytes() == before


def test_damage_that_shows_only_in_the_numbers_is_reported_and_then_mended(moved):
    path = next(moved.glob("out/work/shards/*/*/*.h5"))
    with h5py.File(path) as file:
        offset = file["values"].id.get_chunk_info(0).byte_offset
    content = bytearray(path.read_bytes())
    content[offset : offset + 8] = bytes(8)
    path.write_bytes(content)

    (moved / "out/pulsars/A/result.json").unlink()
    run_here(moved / "search.yaml", moved / "out", most=1)
    assert "was damaged" in read_result(moved / "out/pulsars/A").problems[0]
    assert rules(moved) == ["heterodyne", "infer", "summarise"]


def test_the_first_releases_shards_are_used_where_they_are_still_right(
    tmp_path, monkeypatch
):
    unpack_release("d0f5b78", tmp_path / "release")
    folder = write_inputs(tmp_path / "then")
    (folder / "b.par").write_text(par_with(PSRJ="B", **ORBIT))
    run(
        [sys.executable, "-c", RELEASED_JOBS, folder],
        env=environment(PYTHONPATH=tmp_path / "release/lib"),
    )
    assert rules(folder).count("adopt") == 3

    # An interrupted upgrade must not forget where the inputs were.
    folder = folder.rename(tmp_path / "now")
    run_here(folder / "search.yaml", folder / "out", most=1)

    passes = []
    real_shard = Heterodyner.shard

    def shard(self, shard, rows):
        file_number = (shard.start_gps - START_GPS) // FILE_S
        passes.extend((self._rows[row].entry.name, file_number) for row in rows)
        return real_shard(self, shard, rows)

    monkeypatch.setattr(Heterodyner, "shard", shard)
    run_here(folder / "search.yaml", folder / "out")
    # A is made again for the file with the zeros, and B throughout for its orbit.
    assert sorted(passes) == [("A", 2), ("B", 0), ("B", 1), ("B", 2)]

    strain = cwbayes.read_strain(sorted(folder.glob("*.hdf5")))
    pulsars = [cwbayes.read_par(folder / name) for name in ("a.par", "b.par")]
    for whole in cwbayes.heterodyne_strain(strain, pulsars, "H1"):
        results = folder / "out/pulsars" / whole.provenance.pulsar_name
        merged = cwbayes.read_heterodyned(results / "heterodyned_H1.h5")
        assert np.array_equal(merged.times_gps, whole.times_gps)
        assert np.abs(merged.values - whole.values).max() < 1e-6 * whole.sigmas.mean()
        assert merged.provenance.strain_seconds == whole.provenance.strain_seconds
