"""The workflow at quick sizes, offline, in a checkout whose path has spaces and accents. The tests run in order."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
import zipfile

import pytest

from cwbayes.compendium.statements import tally
from processes import NO_NETWORK, copy_checkout, environment, make_command, run
from site_checks import SiteChecks

FIGURES = [
    "fig1_sensitivity",
    "fig2_network",
    "fig3_noise_series",
    "fig4_noise_posteriors",
    "fig5_covariance",
]
FIGURES += ["fig6_covariance_no_signal"]
NOTEBOOKS = {
    "sensitivity",
    "network",
    "modulation",
    "covariance",
    "calibration",
    "end_to_end",
}
NOTEBOOKS |= {"mesh", "formulas", "uncertain_phase"}
REPORTS = {"claims", "paper", "report_page", "all"}


class Checkout:
    def __init__(self, folder):
        self.root = copy_checkout(folder / "dépôt de café")
        self.results = self.root / "results/quick"
        self.options = {
            "cwd": self.root,
            "env": environment(folder / "startup", NO_NETWORK, PROFILE="quick"),
        }
        self.first = self.make("CORES=2")

    def make(self, *words, status=0):
        return run(make_command(*words), status, **self.options)

    def snakemake(self, *words):
        return run(
            [
                sys.executable,
                "-m",
                "snakemake",
                *words,
                "--configfile",
                "workflow/quick.yaml",
            ],
            **self.options,
        ).stdout

    def would_run(self, *words):
        table = self.snakemake("--dry-run", "--quiet", "rules", *words)
        return set(re.findall(r"^(\w+) +\d+$", table, re.MULTILINE)) - {"total"}

    def numbers(self, name):
        return json.loads((self.results / f"numbers/{name}.json").read_text())


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    return Checkout(tmp_path_factory.mktemp("make"))


def test_make_builds_everything_and_prints_the_claims(checkout):
    for name in FIGURES:
        for suffix, start in ((".pdf", b"%PDF"), (".png", b"\x89PNG"), (".csv", b"")):
            content = (checkout.results / "figures" / (name + suffix)).read_bytes()
            assert content.startswith(start) and len(content) > 500
    claims = json.loads((checkout.results / "claims.json").read_text())
    assert {*claims[0]} == {
        "id",
        "statement",
        "paper",
        "ours",
        "uncertainty",
        "criterion",
        "verdict",
    }
    assert {"sensitivity_mean", "coverage_95"} < {claim["id"] for claim in claims}
    assert all(claim["id"] in checkout.first.stdout for claim in claims)
    assert "results/quick/figures/" in checkout.first.stdout
    assert (checkout.results / "paper.pdf").read_bytes().startswith(b"%PDF")


class TestTheSiteAndTheReportInABrowser(SiteChecks):
    """These share this module's build."""


def test_the_page_is_self_contained_and_names_no_local_path(checkout):
    page = (checkout.results / "report.html").read_text()
    assert not re.findall(r'src="(?!data:)', page)
    assert (
        all(f"{name}.ipynb" in page for name in NOTEBOOKS)
        and "<math" in page
        and "numpy " in page
    )
    assert "make o1" in page and "dépôt" not in page


def test_make_and_the_page_give_the_tally_of_the_statements_and_few_trials_contradict_nothing_new(
    checkout,
):
    statements = json.loads((checkout.results / "statements.json").read_text())
    count = tally(one["grade"] for one in statements)
    assert (
        count in checkout.first.stdout
        and count in (checkout.results / "report.html").read_text()
    )
    grades = {one["id"]: one["grade"] for one in statements}
    assert {
        grades[name] for name in ("network_gain", "changing_noise", "covariance")
    } == {"inconclusive"}
    assert grades["einstein_delay"] == "contradicted"


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler's pdftotext")
def test_the_pdf_gives_the_same_tally_and_ends_with_its_references(checkout):
    statements = json.loads((checkout.results / "statements.json").read_text())
    text = " ".join(
        run(["pdftotext", checkout.results / "paper.pdf", "-"]).stdout.split()
    )
    assert tally(one["grade"] for one in statements) in text
    assert (
        "CWInPy" in (ending := text.rpartition("References")[2])
        and "Figure" not in ending
    )


def test_every_link_of_the_page_leads_to_an_anchor_or_a_file(checkout):
    page = (checkout.results / "report.html").read_text()
    anchors = re.findall(r' id="([^"]+)"', page)
    targets = set(re.findall(r'href="(?!data:|https://)([^"]+)"', page))
    assert {
        "paper.pdf",
        "figures/fig1_sensitivity.csv",
        "#figure-fig1_sensitivity",
    } < targets
    assert [
        one
        for one in targets
        if one[1:] not in anchors and not (checkout.results / one).is_file()
    ] == []


def test_snakemakes_own_report_shows_the_figures(checkout, tmp_path):
    checkout.snakemake("--report", tmp_path / "report.zip")
    with zipfile.ZipFile(tmp_path / "report.zip") as archive:
        assert {f"{name}.png" for name in FIGURES} <= {
            name.rpartition("/")[2] for name in archive.namelist()
        }


def test_a_second_make_does_nothing(checkout):
    assert "Nothing to be done" in checkout.make().stderr


def test_the_workflow_passes_snakemakes_lint(checkout):
    """But for one: every rule runs in the locked .venv, so none names a conda environment."""
    result = run(
        [sys.executable, "-m", "snakemake", "--lint"], status=1, **checkout.options
    )
    lints = set(re.findall(r"^ +\* (.+)$", result.stderr, re.MULTILINE))
    assert lints == {"Specify a conda environment or container for each rule.:"}


def test_a_parameter_reruns_only_what_depends_on_it(checkout):
    assert (
        checkout.would_run("--config", "network={trials: 13}") == {"network"} | REPORTS
    )


@pytest.mark.parametrize(
    ("name", "rules"),
    [
        ("notebooks/figures/covariance.ipynb", {"covariance"}),
        ("lib/cwbayes/model/antenna.py", NOTEBOOKS),
    ],
)
def test_an_edit_reruns_what_depends_on_it(checkout, name, rules):
    path = checkout.root / name
    original, status = path.read_bytes(), path.stat()
    path.write_bytes(original + b"\n")
    try:
        assert checkout.would_run() == rules | REPORTS
    finally:
        path.write_bytes(original)
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


def test_a_misspelt_setting_is_refused_before_any_work(checkout):
    assert (
        "Did you mean 'trials'?"
        in checkout.make("SET=network.trails=5", status=2).stderr
    )


def test_a_killed_make_loses_nothing_and_one_core_then_gives_the_same_numbers(checkout):
    before, figure = (
        checkout.numbers("modulation"),
        checkout.results / "figures/fig4_noise_posteriors.pdf",
    )
    picture, log = figure.read_bytes(), checkout.results / "logs/modulation.log"
    log.unlink()
    command = make_command("fig4", "SET=modulation.trials=5000")
    process = subprocess.Popen(
        command, stderr=subprocess.DEVNULL, start_new_session=True, **checkout.options
    )
    while not log.exists():
        assert process.poll() is None
        time.sleep(0.1)
    assert "another run is writing here" in checkout.make(status=2).stderr
    os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    assert checkout.numbers("modulation") == before and figure.read_bytes() == picture

    rerun = checkout.make("fig4", "CORES=1")
    assert (
        "Running the notebook modulation" in rerun.stderr
        and "limit_66_case_1" in rerun.stdout
    )
    assert re.search("Now stale.*paper.pdf.*report.html", rerun.stdout)
    assert checkout.numbers("modulation") == before and figure.read_bytes() == picture


def test_o1_joins_the_reports_and_the_second_example_search_runs(checkout, shared):
    printed = checkout.make("o1", f"O1_DATA={shared / 'data/o1'}").stdout
    assert (
        "crab_h95 = 4.353e-26" in printed
        and "LALSuite" in printed
        and "stale" not in printed
    )
    assert "o1_crab" in (checkout.results / "report.html").read_text()
    assert checkout.would_run() <= {"report_page", "all"}
    search = run(
        [sys.executable, "-m", "cwbayes", "search", "examples/search_o1.yaml"],
        **checkout.options,
    )
    assert (
        "Limits for 2 pulsars" in search.stdout
        and "Candidate: JPULSAR08" in search.stdout
    )
