"""A small search, which grows from test to test.

Only the first test goes through Snakemake.
"""

import json
import sys

import numpy as np
import pytest

import cwbayes
from cwbayes.io.strain.gwosc import encode_gwosc
from cwbayes.model.star import spin_down_limit
from cwbayes.search.config import read_search
from cwbayes.search.example import write_example
from processes import CWBAYES, NO_NETWORK, awkward_settings, environment, run
from searching import read_table, run_here, without_plots
from support import ROOT, START_GPS, par_with

HOSTILE = "@../<i>$(x)`y`"
PARS = {
    "a": par_with(PSRJ="A", H0=3e-23, COSIOTA=0.3, DIST=1.5),
    "b": par_with(PSRJ=HOSTILE, F0=33.3),
}
CONFIG = """\
name: small
pulsars: [par/*.par]
detectors:
  H1: {strain: [strain/*.hdf5], segments: segments.txt}
  L1: {heterodyned: ["{par}_L1.h5"]}
heterodyne: {shard_s: 2000}
inference: {h0_max: 1e-21}
"""
RATE_HZ = 256

# The seconds at which one strain file ends and the next begins.
CUTS = [0, 900, 2010, 2790, 2840, 5003, 7200, 9000]


class Search:
    """A search's inputs, in a folder with an awkward name, but for the last file."""

    def __init__(self, folder):
        self.inputs = folder / "données {x} [1]"
        self.out = folder / "out put" / "small"
        for name in ("par", "strain"):
            (self.inputs / name).mkdir(parents=True)
        self.config = self.inputs / "search.yaml"
        self.config.write_text(CONFIG)
        (self.inputs / "segments.txt").write_text(
            f"{START_GPS} {START_GPS + 4000}\n{START_GPS + 4300} {START_GPS + 9000}\n"
        )
        self.pulsars = [cwbayes.parse_par(text) for text in PARS.values()]
        for (stem, text), pulsar in zip(PARS.items(), self.pulsars, strict=True):
            (self.inputs / f"par/{stem}.par").write_text(text)
            data = cwbayes.simulate(
                pulsar,
                "L1",
                duration_s=86400,
                sigma=3e-24,
                signal=pulsar.injection,
                seed=ord(stem),
            )
            cwbayes.write_heterodyned(data, self.inputs / f"{stem}_L1.h5")
        pieces = cwbayes.simulate_strain(
            self.pulsars, "H1", duration_s=9000, rate_hz=RATE_HZ, asd=2e-23, seed=1
        )
        self.samples = np.concatenate([piece.samples for piece in pieces])
        for index in range(len(CUTS) - 2):
            self.write_strain(index)

    def write_strain(self, index):
        samples = self.samples[CUTS[index] * RATE_HZ : CUTS[index + 1] * RATE_HZ]
        strain = cwbayes.Strain(
            samples, START_GPS + CUTS[index], RATE_HZ, "H1", simulated=True
        )
        (self.inputs / f"strain/{index}.hdf5").write_bytes(encode_gwosc(strain))

    def run(self, most=None):
        with without_plots():
            return run_here(self.config, self.out, most)

    def table(self):
        return read_table(self.out)

    def check_against_one_pass(self):
        strain = cwbayes.read_strain(sorted(self.inputs.glob("strain/*.hdf5")))
        segments = cwbayes.read_segments(self.inputs / "segments.txt")
        (whole,) = cwbayes.heterodyne_strain(
            strain, self.pulsars[0], "H1", segments=segments
        )
        merged = cwbayes.read_heterodyned(self.out / "pulsars/A/heterodyned_H1.h5")
        assert np.array_equal(merged.times_gps, whole.times_gps)
        assert np.abs(merged.values - whole.values).max() < 1e-6 * whole.sigmas.mean()
        assert merged.sigmas == pytest.approx(whole.sigmas, rel=1e-6, abs=0)
        assert merged.provenance.strain_seconds == whole.provenance.strain_seconds


@pytest.fixture(scope="module")
def search(tmp_path_factory):
    return Search(tmp_path_factory.mktemp("search"))


def test_an_interrupted_search_resumes_offline_and_finds_the_injection(
    search, tmp_path
):
    jobs = search.run(most=5)
    shards = [job.shard for job in jobs if job.rule == "heterodyne"]
    files = [file for shard in shards for file in shard.files]
    assert len(files) == len(set(files)) == 6  # each is read once, for all pulsars

    awkward = awkward_settings(tmp_path)
    del awkward["SNAKEMAKE_PROFILE"]  # a search may run on the user's cluster
    result = run(
        [*CWBAYES, "search", search.config, "--out", search.out.parent],
        env=environment(tmp_path, NO_NETWORK, **awkward),
    )
    assert "heterodyne" not in result.stderr.splitlines()[0]
    assert "Candidate: A," in result.stdout

    table = search.table()
    assert list(table["candidate"]) == [False, True]
    assert table["frequency"].unit == "Hz"
    assert table["h0_95"][1] == pytest.approx(3e-23, rel=0.05, abs=0)
    assert list(table["ellipticity_95"].mask) == [True, False]

    h1_psd = 2e-23**2
    l1_psd = 4 * 60 * 3e-24**2
    time_over_psd = table["seconds_used_H1"][0] / h1_psd + 86400 / l1_psd
    assert table["expected_h0_95"][0] == pytest.approx(
        10.8 / np.sqrt(time_over_psd), rel=0.08, abs=0
    )
    assert list(table["seconds_used_L1"]) == [86400, 86400]


def test_merged_shards_equal_one_pass(search):
    search.check_against_one_pass()


def test_a_hostile_name_stays_text_and_inside_the_folder(search):
    assert search.table()["name"][0] == "'" + HOSTILE
    pages = [search.out / "index.html", *search.out.glob("pulsars/*/index.html")]
    assert len(pages) == 3
    assert not any("<i>" in page.read_text() for page in pages)
    assert "&lt;i&gt;$(x)" in pages[0].read_text()
    assert [path.name for path in search.out.parent.iterdir()] == ["small"]


def test_a_finished_search_has_nothing_to_do(search):
    assert search.run() == []


def test_more_strain_needs_only_its_own_shard_and_seam(search):
    search.write_strain(len(CUTS) - 2)
    jobs = search.run()
    assert [job.rule for job in jobs] == ["heterodyne", "seam", "infer", "summarise"]
    assert len(jobs[0].shard.files) == 1
    search.check_against_one_pass()


def test_another_pulsar_needs_only_its_own_work_and_bad_inputs_are_reported(
    search, cli
):
    before = search.table()
    (search.inputs / "par/c.par").write_text(par_with(PSRJ="C", F0=20.2))
    (search.inputs / "par/d.par").write_text(par_with(PSRJ="D", F0="fast"))
    (search.inputs / "par/e.par").write_text(par_with(PSRJ="E", F0=400))
    first_file = (search.inputs / "strain/0.hdf5").read_bytes()
    (search.inputs / "strain/cut.hdf5").write_bytes(first_file[:5000])

    # Every job but the summary is for C and E alone.
    jobs = search.run()[:-1]
    sizes = {len(job.pulsars if job.rule == "infer" else job.rows) for job in jobs}
    assert sizes == {2}
    assert list(search.table()["h0_95"][1:]) == list(before["h0_95"])
    result = cli("search", search.config, "--out", search.out.parent)
    assert result.status == 0
    assert "Limits for 3 pulsars" in result.out
    for report in (
        result.err.partition("PROBLEMS")[2],
        (search.out / "index.html").read_text(),
        json.dumps(search.table().meta),
    ):
        for cause in ("d.par, line 4", "cut.hdf5", "Nyquist"):
            assert cause in report


def test_a_frame_that_fails_only_when_read_is_reported_and_the_rest_is_used(search):
    used_s = search.table()["seconds_used_H1"][0]
    path = search.inputs / "strain/6.hdf5"
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)
    search.run()
    assert any("6.hdf5" in problem for problem in search.table().meta["problems"])
    assert used_s - 1900 < search.table()["seconds_used_H1"][0] < used_s


def test_a_limit_set_by_the_prior_is_marked_everywhere(search):
    assert not search.table()["limited_by_prior"].any()
    search.config.write_text(CONFIG + "per_pulsar: {A: {h0_max: 1e-24}}\n")
    search.run()
    search.config.write_text(CONFIG)
    table = search.table()
    assert list(table["name"][table["limited_by_prior"]]) == ["A"]
    assert any("presses against" in warning for warning in table.meta["warnings"])
    assert (search.out / "index.html").read_text().count("limit set by the prior") == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("par/*", "none/*", "no file matches"),
        ("segments.txt", "none.txt", "none.txt"),
        ("H1:", "V1:", "is from H1, not V1"),
        ("L1:", "G1:", "is from L1, not G1"),
        ("segments: segments.txt", "quality: [DATE]", "no quality flag 'DATE'"),
        ("{par}_", "{par}-", "no file matches for any pulsar"),
        ("shard_s: 2000", "knee_hz: 99", "heterodyne: The knee"),
        ("h0_max: 1e-21", "h0_prior: log-uniform", "inference: A log-uniform prior"),
        ("h0_max: 1e-21", "c21_max: 1e-21", "no data at the rotation frequency"),
        ("shard_s: 2000", "harmonic: 1", "Give [1, 2]"),
        ("segments: segments.txt", "data_1f: x.h5", "Set heterodyne.harmonic"),
        (
            "segments: segments.txt",
            "gwosc: {run: O1}",
            "give one of strain, gwosc and heterodyned",
        ),
    ],
)
def test_a_bad_config_is_refused_before_any_work(
    search, cli, tmp_path, monkeypatch, old, new, message
):
    # Even if a config with `gwosc` were accepted, it could not reach the network.
    monkeypatch.setitem(sys.modules, "gwosc.api.v2", None)
    config = search.inputs / "bad.yaml"
    config.write_text(CONFIG.replace(old, new))
    result = cli("search", config, "--out", tmp_path)
    assert result.status == 2
    assert message in result.err
    assert not list(tmp_path.glob("*/work"))


def test_the_main_snakefile_plans_a_search_too(search, tmp_path):
    command = [
        sys.executable,
        "-m",
        "snakemake",
        "-s",
        ROOT / "Snakefile",
        "-n",
        "--config",
        f"search={search.config}",
    ]
    result = run(command, cwd=tmp_path, env=environment())
    listing = result.stdout + result.stderr
    for rule in ("heterodyne", "seam", "infer", "summarise"):
        assert f"{rule}: results/search/small/work/" in listing


def test_the_profiles_are_where_the_docs_say_and_ask_for_no_getenv():
    for name in ("slurm", "htcondor"):
        text = (ROOT / f"workflow/profiles/{name}/config.yaml").read_text()
        assert "executor:" in text
        assert "getenv" not in text


@pytest.mark.slow
def test_the_example_has_a_dozen_pulsars_and_an_injection_in_a_binary(tmp_path):
    example = read_search(write_example(tmp_path))
    pulsars = [target.pulsar for target in example.targets]
    (injected,) = [pulsar for pulsar in pulsars if pulsar.injection]
    assert len(pulsars) == 12
    assert injected.timing.pint_terms
    assert not example.problems
    for pulsar in (injected, cwbayes.read_par(ROOT / "examples/example.par")):
        assert pulsar.injection.h0 < spin_down_limit(pulsar)

    data = []
    for source in example.strain:
        strain = cwbayes.read_strain(source.files)
        (heterodyned,) = cwbayes.heterodyne_strain(
            strain, injected, source.detector, segments=source.segments
        )
        assert heterodyned.provenance.strain_seconds["outside the segments"] > 0
        data.append(heterodyned)

    posterior = cwbayes.infer(data, injected, h0_max=1e-22)
    assert posterior.ln_bayes_factor > 20
    assert posterior.ln_coherence_odds > 0
