"""The whole workflow at quick sizes, offline, in a copy of the checkout.

The copy's path has spaces and accents. The tests share one build, and run in order.
"""

import html
import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import time
import zipfile

import numpy as np
import pytest
import yaml

from gather import read_numbers
from processes import (
    CWBAYES,
    NO_NETWORK,
    awkward_settings,
    copy_checkout,
    environment,
    make_command,
    run,
)
from site_checks import SiteChecks
from story import tell_story

FIGURES = [
    "fig1_sensitivity",
    "fig2_network",
    "fig3_noise_series",
    "fig4_noise_posteriors",
    "fig5_covariance",
    "fig6_covariance_no_signal",
]
NOTEBOOKS = {
    "sensitivity",
    "network",
    "modulation",
    "covariance",
    "calibration",
    "end_to_end",
    "mesh",
    "formulas",
    "uncertain_phase",
}
AUDITED = {"sensitivity", "network", "modulation", "covariance"}
REPORTS = {"claims", "paper", "report_page", "all"}
SNAKEMAKE = [sys.executable, "-m", "snakemake"]


class Checkout:
    """A copy of the project in which `make` has run once, with the result `first`.

    That run alone had awkward settings. A later test redraws a figure without them,
    and requires the same bytes.
    """

    def __init__(self, folder):
        self.root = copy_checkout(folder / "dépôt de café")
        self.results = self.root / "results/quick"
        self.options = {
            "cwd": self.root,
            "env": environment(folder / "startup", NO_NETWORK, PROFILE="quick"),
        }
        awkward = self.options["env"] | awkward_settings(folder)
        self.first = run(make_command("CORES=2"), cwd=self.root, env=awkward)

    def make(self, *words, status=0):
        return run(make_command(*words), status, **self.options)

    def snakemake(self, *words):
        command = [*SNAKEMAKE, *words, "--configfile", "workflow/quick.yaml"]
        return run(command, **self.options).stdout

    def would_run(self, *words):
        """Return the rules that a dry run lists."""
        table = self.snakemake("--dry-run", "--quiet", "rules", *words)
        return set(re.findall(r"^(\w+) +\d+$", table, re.MULTILINE)) - {"total"}

    def numbers(self, name):
        return json.loads((self.results / f"numbers/{name}.json").read_text())

    def statements(self):
        return json.loads((self.results / "statements.json").read_text("utf-8"))

    def claims(self):
        claims = json.loads((self.results / "claims.json").read_text("utf-8"))
        return {claim["id"]: claim for claim in claims}

    def story(self):
        return tell_story(read_numbers(self.results.glob("numbers/*.json")))

    def pdf_text(self):
        text = run(["pdftotext", self.results / "paper.pdf", "-"]).stdout
        return " ".join(text.split())

    def page(self):
        return (self.results / "report.html").read_text()


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    return Checkout(tmp_path_factory.mktemp("make"))


@pytest.fixture(scope="module")
def make_site(checkout):
    """The finished `make site`, which starts with a second plain `make`."""
    return checkout.make("site", "CLAIMS=1")


def test_make_builds_everything(checkout):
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
    assert "results/quick/figures/" in checkout.first.stdout
    assert (checkout.results / "paper.pdf").read_bytes().startswith(b"%PDF")


class TestTheSiteAndTheReportInABrowser(SiteChecks):
    """These share this module's build."""


def test_the_page_is_self_contained_and_names_no_local_path(checkout):
    page = checkout.page()
    assert not re.findall(r'src="(?!data:)', page)
    assert all(f"{name}.ipynb" in page for name in NOTEBOOKS)
    assert "<math" in page
    assert "numpy " in page
    assert "make o1" in page
    assert "dépôt" not in page


def test_every_picture_on_the_page_is_described_in_words(checkout):
    descriptions = re.findall(r'<img alt="([^"]*)"', checkout.page())
    assert descriptions and all(descriptions)


def test_make_and_the_page_tell_the_story_in_order(checkout):
    story = checkout.story()
    assert not story.replicates  # so few trials must not give the verdict
    parts = [story.summary, story.verdict, story.audit]
    parts += [story.table[1][1], story.differences[-1]]
    for output in (checkout.first.stdout, html.unescape(checkout.page())):
        text = " ".join(output.split())
        places = [text.index(part) for part in parts]
        assert places == sorted(places)


def test_all_that_make_prints_fits_on_one_screen(checkout):
    lines = (checkout.first.stderr + checkout.first.stdout).splitlines()
    assert len(lines) <= 40
    assert max(map(len, lines)) <= 100
    assert all(name in checkout.first.stderr for name in NOTEBOOKS)
    assert "sensitivity_mean" not in checkout.first.stdout


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler's pdftotext")
def test_make_and_both_reports_say_that_the_readings_are_stored(checkout):
    printed = " ".join(checkout.first.stdout.split())
    for text in (printed, checkout.pdf_text(), checkout.page()):
        assert "Of the 72 sets of choices" in text
        assert "stored result" in text
    assert not (checkout.results / "robustness.json").exists()


def test_a_flag_lists_every_claim(checkout, make_site):
    assert all(id in make_site.stdout for id in checkout.claims())


def test_few_trials_contradict_nothing_new(checkout):
    grades = {entry["id"]: entry["grade"] for entry in checkout.statements()}
    for name in ("network_gain", "changing_noise", "covariance"):
        assert grades[name] == "inconclusive"
    assert grades["einstein_delay"] == "contradicted"


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler's pdftotext")
def test_the_pdf_gives_the_same_verdict_and_ends_with_its_references(checkout):
    text = checkout.pdf_text()
    assert checkout.story().verdict in text
    assert checkout.story().audit in text

    _, _, references = text.rpartition("References")
    assert "CWInPy" in references
    assert "Figure" not in references


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler's pdftotext")
def test_the_reports_claim_no_agreement_that_so_few_trials_cannot_show(checkout):
    assert "Each curve is an average over 10 draws" in checkout.pdf_text()
    paths = [checkout.root / "paper" / f for f in ("replication.typ", "figures.yaml")]
    sources = " ".join(path.read_text("utf-8") for path in paths)
    for text in (checkout.pdf_text(), checkout.page()):
        for words in ("land beside", "get almost no weight", "So a correlation"):
            assert words in sources
            assert words not in text


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler's pdftotext")
def test_the_pdf_the_page_and_each_numbers_file_say_what_made_them(checkout):
    for text in (checkout.pdf_text(), checkout.page()):
        assert "unknown, since this is not a git checkout" in text
        assert f"numpy {np.__version__}" in text
    for name in NOTEBOOKS | {"audit"}:
        provenance = checkout.numbers(name)["provenance"]
        assert (provenance["commit"], provenance["uncommitted"]) == (None, [])
        assert provenance["versions"]["numpy"] == np.__version__


def test_make_recreates_every_file_that_a_codecheck_asks_for(checkout):
    codecheck = yaml.safe_load((checkout.root / "codecheck.yml").read_text("utf-8"))
    files = {entry["file"].removeprefix("results/") for entry in codecheck["manifest"]}
    assert {f"figures/{name}.pdf" for name in FIGURES} <= files
    assert all((checkout.results / name).is_file() for name in files)


def test_the_audit_checks_each_figure_that_has_an_analysis(checkout):
    audit = json.loads((checkout.results / "audit.json").read_text())
    tolerances = {figure: entry["tolerance"] for figure, entry in audit.items()}
    limits = dict.fromkeys(["fig1", "fig2", "fig4"], 0.005)
    assert tolerances == limits | {"fig5": 0.02, "fig6": 0.02}
    for entry in audit.values():
        assert (entry["trials"], entry["unresolved"]) == (2, 0)
        assert 0 < entry["worst_difference"] < entry["tolerance"]


@pytest.mark.slow
def test_make_figures_runs_only_the_papers_notebooks(checkout):
    checkout.make("figures", "RUN=six")
    made = checkout.results / "runs/six"
    assert {path.stem for path in made.glob("numbers/*")} == AUDITED
    assert all((made / f"figures/{name}.pdf").is_file() for name in FIGURES)


@pytest.mark.slow
def test_snakemakes_own_report_shows_the_figures(checkout, tmp_path):
    checkout.snakemake("--report", tmp_path / "report.zip")
    with zipfile.ZipFile(tmp_path / "report.zip") as archive:
        file_names = {path.rpartition("/")[2] for path in archive.namelist()}
    assert {f"{name}.png" for name in FIGURES} <= file_names


def test_a_second_make_does_nothing(make_site):
    assert "Nothing to be done" in make_site.stderr


def test_the_workflow_passes_snakemakes_lint(checkout):
    """One lint is expected: rules run in the locked .venv, and not under conda."""
    result = run([*SNAKEMAKE, "--lint"], status=1, **checkout.options)
    lints = set(re.findall(r"^ +\* (.+)$", result.stderr, re.MULTILINE))
    assert lints == {"Specify a conda environment or container for each rule.:"}


def test_a_parameter_reruns_only_what_depends_on_it(checkout):
    rules = checkout.would_run("--config", "network={trials: 13}")
    assert rules == {"network", "audit"} | REPORTS


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("name", "rules"),
    [
        ("notebooks/figures/covariance.ipynb", {"covariance"}),
        ("lib/one_page.py", AUDITED),
        ("lib/cwbayes/model/antenna.py", NOTEBOOKS | {"readings"}),
    ],
)
def test_an_edit_reruns_what_depends_on_it(checkout, name, rules):
    path = checkout.root / name
    original = path.read_bytes()
    status = path.stat()
    path.write_bytes(original + b"\n")
    try:
        assert checkout.would_run() == rules | {"audit"} | REPORTS
    finally:
        path.write_bytes(original)
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


def test_a_misspelt_setting_is_refused_before_any_work(checkout):
    result = checkout.make("SET=network.trails=5", status=2)
    assert "Did you mean 'trials'?" in result.stderr


@pytest.mark.slow
def test_a_disagreement_with_the_page_fails_every_build_until_it_is_mended(checkout):
    trials_file = checkout.results / "trials/sensitivity.json"
    original = trials_file.read_text()
    record = json.loads(original)
    record["trials"][1]["numbers"]["h95"] *= 1.01
    trials_file.write_text(json.dumps(record))
    report = checkout.page()
    try:
        for _ in range(2):
            message = checkout.make(status=2).stderr
            assert re.search(r"Fig. 1: .* \(h95 in trial 1\), not 0.5%", message)
        assert checkout.page() == report
    finally:
        trials_file.write_text(original)
    checkout.make()


@pytest.mark.slow
def test_make_audit_takes_every_trial(checkout):
    try:
        printed = checkout.make("audit").stdout
        audit = json.loads((checkout.results / "audit.json").read_text())
    finally:
        checkout.make()
    assert audit["fig1"]["trials"] == 90
    assert audit["fig1"]["worst_case"] in printed


@pytest.mark.slow
def test_a_named_run_leaves_the_usual_results_alone_and_can_be_compared(checkout):
    name = "G1, l'idée $HOME *"
    usual = checkout.numbers("modulation")
    printed = checkout.make("fig4", f"RUN={name}", "SET=modulation.detector=G1").stdout
    assert checkout.numbers("modulation") == usual

    _, _, advice = printed.rpartition(": make ")
    lines = checkout.make(*shlex.split(advice)).stdout.splitlines()
    assert ["detector", "H1", "G1", "modulation"] in [line.split() for line in lines]
    assert (checkout.results / "runs" / name / "compare.html").is_file()


@pytest.mark.slow
def test_a_killed_make_loses_nothing_and_one_core_then_gives_the_same_numbers(checkout):
    figure = checkout.results / "figures/fig4_noise_posteriors.pdf"
    picture = figure.read_bytes()
    numbers = checkout.numbers("modulation")

    # The notebook's job has started once its log is back.
    log = checkout.results / "logs/modulation.log"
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
    assert checkout.numbers("modulation") == numbers
    assert figure.read_bytes() == picture

    rerun = checkout.make("fig4", "CORES=1")
    assert "Running notebooks: modulation" in rerun.stderr
    assert "limit_66_case_1" in rerun.stdout
    assert re.search("Now stale.*paper.pdf.*report.html", rerun.stdout)
    assert checkout.numbers("modulation") == numbers
    assert figure.read_bytes() == picture


@pytest.mark.slow
def test_make_robustness_resumes_and_checks_itself_against_the_stored_result(checkout):
    process = subprocess.Popen(
        make_command("robustness", "CORES=1"),
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        **checkout.options,
    )
    # On one core, a second job starts only once Snakemake has noted the first's end.
    while len(list(checkout.results.glob("logs/readings/*/*.log"))) < 2:
        assert process.poll() is None
        time.sleep(0.1)
    os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    (finished,) = checkout.results.glob("readings/*/*.json")
    written_ns = finished.stat().st_mtime_ns

    # So few trials give poor error bars, so we store this very run as the reference.
    checkout.snakemake("robustness", "--cores", "2", "--nolock", "--rerun-incomplete")
    assert finished.stat().st_mtime_ns == written_ns
    stored = checkout.root / "results/reference/robustness.json"
    original, status = stored.read_bytes(), stored.stat()
    record = json.loads((checkout.results / "robustness.json").read_text())
    try:
        stored.write_text(json.dumps(record))
        assert "4 readings match" in checkout.make("robustness").stdout
        assert (checkout.results / "readings/figures/robustness.png").is_file()

        record["readings"][0]["claims"]["sensitivity_coefficient"]["ours"] += 0.2
        stored.write_text(json.dumps(record))
        assert "DIFFER" in checkout.make("robustness", status=2).stdout
    finally:
        stored.write_bytes(original)
        os.utime(stored, ns=(status.st_atime_ns, status.st_mtime_ns))


@pytest.mark.slow
def test_o1_joins_the_reports_and_the_second_example_search_runs(checkout, o1_folder):
    printed = checkout.make("o1", f"O1_DATA={o1_folder}").stdout
    assert "crab_h95 = 4.353e-26" in printed
    assert "LALSuite" in printed
    assert "stale" not in printed
    assert "o1_crab" in checkout.page()
    assert checkout.would_run() <= {"report_page", "all"}

    # Sky shifts take most of the example's time, and their number decides nothing here.
    example = checkout.root / "examples/search_o1.yaml"
    text = example.read_text("utf-8")
    example.write_text(text.replace("sky_shifts: 1000", "sky_shifts: 20"), "utf-8")

    search = run([*CWBAYES, "search", "examples/search_o1.yaml"], **checkout.options)
    assert "Limits for 2 pulsars" in search.stdout
    assert "Candidate: JPULSAR08" in search.stdout
