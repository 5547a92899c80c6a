"""A pytest plugin. A test that imports an absent optional package skips with the reason; with CI=true a skip fails."""

import importlib.util
import os
import sys
from pathlib import Path

import pytest

# Each module that has no wheel on some platforms, and the lock file that holds it.
OPTIONAL = {"gwframe": "gwf", "lal": "lalsuite", "lalpulsar": "lalsuite"}


class SkipOnImport:
    """An import hook for the modules that are absent."""

    def __init__(self):
        self.absent = {
            name for name in OPTIONAL if importlib.util.find_spec(name) is None
        }

    def find_spec(self, name, path=None, target=None):
        __tracebackhide__ = True
        if name in self.absent:
            note = Path(
                sys.prefix, "installed", f"{OPTIONAL[name]}.missing"
            )  # from setup_env.py
            reason = (
                note.read_text()
                if note.exists()
                else f"run `make setup WITH={OPTIONAL[name]}`"
            )
            pytest.skip(f"{name} is not installed: {reason}", allow_module_level=True)


def pytest_configure(config):
    sys.meta_path.append(SkipOnImport())


def _strict(report):
    if report.skipped and "importlib._bootstrap" in str(
        report.longrepr
    ):  # name the test, and not the hook above
        report.longrepr = (report.fspath, 1, report.longrepr[2])
    if (
        report.skipped
        and not hasattr(report, "wasxfail")
        and os.environ.get("CI") == "true"
    ):
        report.outcome, report.longrepr = (
            "failed",
            f"With CI=true a skip is a failure. {report.longrepr[2]}",
        )
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _strict((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _strict((yield))
