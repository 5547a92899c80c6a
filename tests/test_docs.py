"""The docs stay true: examples run, links lead somewhere, and tables are complete."""

import importlib
import pkgutil
import re
import shlex
import shutil
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

import cwbayes
from cwbayes.cli import build_parser
from cwbayes.io.config import read_config
from processes import environment, run
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

# This prints the name of each function that a small experiment runs.
TRACED_EXPERIMENT = """
import sys, cwbayes
from cwbayes.compendium import noise_draws
pulsar = cwbayes.Pulsar("any", 1.0, 0.4)
signal = cwbayes.Signal(0.1, 0.3, 0.2, 1.0)
names = set()
sys.setprofile(lambda f, *_: names.add((f.f_globals["__name__"], f.f_code.co_qualname)))
data = cwbayes.simulate(pulsar, "H1", duration_s=86400, signal=signal, seed=0)
cwbayes.infer(data, pulsar, likelihood="gaussian").upper_limit()
cwbayes.infer(data, pulsar, h0_max=1e-3).upper_limit()
noise_draws.noise_sums([0.5] * 5, "H1", days=1)
sys.setprofile(None)
print(*map(".".join, names))
"""


class Equation(NamedTuple):
    """A row of docs/equations.md."""

    number: int
    plain: list[str]
    running: list[str]
    test: str


def read_equations():
    def names_in(cell):
        names = re.findall(r"`(.+?)`", cell)
        return [one if "one_page" in one else f"cwbayes.{one}" for one in names]

    text = (ROOT / "docs/equations.md").read_text()
    rows = re.findall(r"^\| (\d+) \|.*\|(.+)\|(.+)\| `(.+)` \|$", text, re.MULTILINE)
    return sorted(
        Equation(int(number), names_in(plain), names_in(running), test)
        for number, plain, running, test in rows
    )


EQUATIONS = read_equations()


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL
    )


def run_example(line, cli):
    """Run one line of a shell example, and return what it printed."""
    program, *words = shlex.split(line, comments=True)
    if program == "make":  # the workflow's own tests run the targets
        run(["make", "--dry-run", *words], cwd=ROOT, env=environment())
        return ""

    assert Path(program).name == "cwbayes"
    arguments = []
    for word in words:
        arguments += sorted(Path().glob(word)) if "*" in word else [word]
    result = cli(*arguments)
    assert (result.status, result.err) == (0, "")
    return result.out


@pytest.mark.parametrize(
    "page",
    # tests/course/test_classroom.py runs the guide for teachers.
    [p for p in PAGES if blocks(p, "(?:sh|python|yaml)") and p.name != "teaching.md"],
    ids=lambda page: page.name,
)
def test_examples_run(page, cli, tmp_path, monkeypatch, request):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    if "=data/o1/" in page.read_text():
        shutil.copytree(request.getfixturevalue("o1_folder"), tmp_path / "data/o1")
    monkeypatch.chdir(tmp_path)

    printed = ""
    for line in "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines():
        printed += run_example(line, cli)
    exec("\n".join(blocks(page, "python")), {})
    for text in blocks(page, "yaml"):
        Path("search.yaml").write_text(text)
        assert read_config("search.yaml", "search")["pulsars"]

    if page.name == "walk-through.md":
        real_lines = (printed + Path("examples/example.par").read_text()).splitlines()
        shown_lines = "".join(blocks(page, "text")).splitlines()
        assert [line for line in shown_lines if line not in real_lines] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_all_27_equations_are_listed():
    assert [equation.number for equation in EQUATIONS] == list(range(1, 28))


def equations_cited_by(name):
    """The numbers that a function's docstring, or its module's, gives after "Eq."."""
    code = pkgutil.resolve_name(name)
    documentation = f"{code.__doc__} {importlib.import_module(code.__module__).__doc__}"
    citations = ", ".join(re.findall(r"Eqs?\. (\d[\d, -]*)", documentation))
    numbers = set()
    for first, last in re.findall(r"(\d+)(?:-(\d+))?", citations):
        numbers |= set(range(int(first), int(last or first) + 1))
    return numbers


@pytest.mark.parametrize("equation", EQUATIONS, ids=lambda one: str(one.number))
def test_each_equation_has_its_two_places_and_its_test(equation):
    assert equation.plain and equation.running
    for name in equation.plain + equation.running:
        assert equation.number in equations_cited_by(name), name
    file, test = equation.test.split("::")
    assert f"def {test}(" in (ROOT / "tests" / file).read_text()


@pytest.mark.slow
def test_what_is_said_to_run_in_an_analysis_does_run():
    command = [sys.executable, "-c", TRACED_EXPERIMENT]
    traced = set(run(command, env=environment(NUMBA_DISABLE_JIT=1)).stdout.split())
    said = {name for one in EQUATIONS if one.number >= 14 for name in one.running}
    assert said - traced == set()


def test_every_option_and_public_name_is_documented():
    commands = build_parser()._subparsers._group_actions[0].choices
    options = {
        word
        for parser in commands.values()
        for action in parser._actions
        for word in action.option_strings
    }
    assert options - {"-h", "--help"} <= set(
        re.findall(r"--[\w-]+", (ROOT / "docs/command-line.md").read_text())
    )
    members = [name for name in vars(cwbayes.Posterior) if not name.startswith("_")]
    names = {
        *cwbayes.__all__,
        *members,
        *(f"plot.{name}" for name in cwbayes.plot.__all__),
    }
    assert names <= set(re.findall(r"`([\w.]+)", (ROOT / "docs/python.md").read_text()))
