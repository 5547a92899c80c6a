"""The settings and fixtures that all the tests share."""

import collections
import gc
import os
import warnings
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import skips
import tolerances
from cwbayes.cli import main
from cwbayes.io import o1
from support import ROOT, CommandResult

TEST_DATA = Path(os.environ.get("CWBAYES_TEST_DATA", ROOT.parent / "shared")).resolve()
# `make test-slow` runs these folders' notebooks, and the lessons beyond the paper.
SLOW_FOLDERS = {ROOT / "notebooks/figures", ROOT / "notebooks/walkthrough"}
LATER_LESSONS = {
    "09_timing_errors.ipynb",
    "10_matched_filter.ipynb",
    "comparing_hypotheses.ipynb",
}

pytest.register_assert_rewrite("browser", "site_checks")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


def pytest_configure(config):
    config.pluginmanager.register(skips)  # as a plugin it also sees the notebooks
    config.pluginmanager.register(tolerances)


@pytest.hookimpl(tryfirst=True)  # before `-m` chooses among them
def pytest_collection_modifyitems(items):
    cases_seen = collections.Counter()
    for item in items:
        if limit := item.get_closest_marker("slow_after"):
            cases_seen[item.function] += 1
            if cases_seen[item.function] > limit.args[0]:
                item.add_marker("slow")
        if item.path.parent in SLOW_FOLDERS or item.path.name in LATER_LESSONS:
            item.add_marker("slow")

    # The longest file goes first, so that the two workers finish together.
    items.sort(key=lambda item: item.path.name != "test_make.py")


def pytest_collection_finish():
    gc.freeze()  # the libraries are loaded, and later collections can skip them


@pytest.fixture(scope="session")
def shared():
    """The folder of real files and reference values, which is not in the repository."""
    if not (TEST_DATA / "reference").is_dir():
        pytest.skip(
            "needs other people's files, or answers from other codes, which we do not "
            "distribute. If you have them, set CWBAYES_TEST_DATA to their folder"
        )
    return TEST_DATA


@pytest.fixture(scope="session")
def o1_folder():
    """The folder of real data from LIGO's first observing run."""
    for folder in (TEST_DATA / "data/o1", ROOT / "data/o1"):
        if all((folder / name).is_file() for name in o1.FILES):
            return folder
    pytest.skip("needs real LIGO data: run `make o1` first")


@pytest.fixture
def cli(capsys):
    """A function that runs the command line in this process, and gives its result."""

    def run(*arguments):
        with warnings.catch_warnings(action="always"):
            try:
                status = main([str(argument) for argument in arguments])
            except SystemExit as stop:
                status = stop.code
        return CommandResult(status, *capsys.readouterr())

    return run
