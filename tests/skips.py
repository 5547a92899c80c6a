"""A pytest plugin that decides when tests skip.

A test that imports an absent optional package skips, with the reason for the absence.
With CI=true, any skip is a failure.
"""

import importlib.util
import os
import sys
from pathlib import Path

import pytest

# Each module that has no wheel on some platforms, and the lock file that holds it.
OPTIONAL = {"gwframe": "gwf", "lal": "lalsuite", "lalpulsar": "lalsuite"}


def _reason_for_absence(module):
    """The reason that setup_env.py noted, or else the way to install the module."""
    lock_name = OPTIONAL[module]
    note = Path(sys.prefix, "installed", f"{lock_name}.missing")
    if note.exists():
        return note.read_text()
    return f"run `make setup WITH={lock_name}`"


class SkipOnImport:
    """An import hook that skips the test which imports an absent optional module."""

    def __init__(self):
        self.absent = {
            name for name in OPTIONAL if importlib.util.find_spec(name) is None
        }

    def find_spec(self, name, path=None, target=None):
        __tracebackhide__ = True
        if name in self.absent:
            reason = _reason_for_absence(name)
            pytest.skip(f"{name} is not installed: {reason}", allow_module_level=True)


def pytest_configure(config):
    sys.meta_path.append(SkipOnImport())


def _strict(report):
    """Tidy the report of a skip, and with CI=true turn it into a failure."""
    if not report.skipped:
        return report

    # Name the test's file as the place of the skip, and not the import hook above.
    if "importlib._bootstrap" in str(report.longrepr):
        _, _, reason = report.longrepr
        report.longrepr = (report.fspath, 1, reason)

    is_expected_failure = hasattr(report, "wasxfail")
    if os.environ.get("CI") == "true" and not is_expected_failure:
        _, _, reason = report.longrepr
        report.outcome = "failed"
        report.longrepr = f"With CI=true a skip is a failure. {reason}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _strict((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _strict((yield))
