"""Named runs, and their comparison with the usual one."""

import html
import json
import shutil

import pytest

import make
from compare import compare
from cwbayes.errors import InputError
from processes import environment, make_command, run
from support import ROOT

REFERENCE = ROOT / "results/reference"
AWKWARD_NAME = "<b>my 'idée' $(shell touch made) `touch made` &"


@pytest.fixture
def named_run(tmp_path, monkeypatch):
    """A run of Fig. 4's notebook, which differs in a setting, a number and a grade."""
    monkeypatch.chdir(ROOT)
    record = json.loads((REFERENCE / "modulation.json").read_text())
    record["parameters"]["detector"] = "G1"
    claim = record["claims"][0]
    claim["ours"] -= 5 * claim["uncertainty"] * 2**0.5
    claim["verdict"] = "disagrees"

    folder = tmp_path / "runs" / AWKWARD_NAME
    (folder / "numbers").mkdir(parents=True)
    (folder / "numbers/modulation.json").write_text(json.dumps(record))
    shutil.copytree(ROOT / "docs/figures", folder / "figures")
    return folder


def test_it_shows_only_what_differs(named_run, capsys):
    compare(named_run, REFERENCE)
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "our stored run" in lines[0]
    assert "detector H1 G1 modulation" in lines
    assert "the limits in changing noise reproduced contradicted" in lines
    (shifted,) = [line for line in lines if line.startswith(("limit_", "narrowing_"))]
    assert shifted.startswith("limit_66_case_1 0.095") and shifted.endswith("-5.0 σ")

    page = (named_run / "compare.html").read_text("utf-8")
    assert page.count("<img") == 4  # Figs. 3 and 4, twice
    assert "<b>" not in page and AWKWARD_NAME in html.unescape(page)


def test_the_usual_run_is_preferred_to_the_stored_one(named_run, tmp_path, capsys):
    shutil.copytree(named_run / "numbers", tmp_path / "numbers")
    compare(named_run, REFERENCE)
    printed = capsys.readouterr().out
    assert all(
        f"No {noun} differs" in printed for noun in ("setting", "grade", "number")
    )


def test_an_unknown_run_is_refused_with_the_names_of_the_others(named_run):
    with pytest.raises(InputError, match=r"has no results.*The runs are: <b>my"):
        compare(named_run.parent / "other", REFERENCE)


@pytest.mark.parametrize("name", ["..", "a/b", "/tmp", "{a}", "a\nb", "x" * 300, " "])
def test_a_name_that_cannot_be_one_folder_is_refused(monkeypatch, name):
    monkeypatch.chdir(ROOT)
    monkeypatch.setenv("RUN", name)
    with pytest.raises(InputError, match="RUN is"):
        make.read_settings()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["compare"], "Name the run"),
        (["reference", "RUN=a"], "only from the usual run"),
        (["compare", f"RUN={AWKWARD_NAME}"], f"runs/{AWKWARD_NAME}: this run has no"),
    ],
)
def test_make_passes_the_name_on_as_text(words, message):
    result = run(make_command(*words), status=2, cwd=ROOT, env=environment())
    assert message in result.stderr
    assert not (ROOT / "made").exists()
