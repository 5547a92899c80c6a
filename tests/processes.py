"""Helpers that run cwbayes, its scripts and `make` in other processes."""

import io
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from cwbayes._machine import cache_folder
from support import ROOT

CWBAYES = [sys.executable, "-m", "cwbayes"]

# Start-up code that ends a process which reaches for a network, whatever exception
# handlers the process has. Address family 1 is that of Unix sockets, which are allowed.
NO_NETWORK = """
import os, sys
def guard(event, arguments):
    lookup = event in ("socket.getaddrinfo", "socket.gethostbyname")
    if lookup or (event == "socket.connect" and arguments[0].family != 1):
        print("network use:", event, arguments, file=sys.__stderr__, flush=True)
        os._exit(99)
sys.addaudithook(guard)
"""

# The variables whose names start like this would steer a `make` that a test runs.
MAKE_VARIABLE_PREFIXES = (
    "MAKE",
    "MFLAGS",
    "RUN",
    "SET",
    "SEED",
    "PROFILE",
    "CORES",
    "O1_DATA",
    "SEARCH",
    "WITH",
)
CHECKOUT_FOLDERS = (
    "benchmarks",
    "docs",
    "examples",
    "lib",
    "locks",
    "notebooks",
    "paper",
    "results/reference",
    "site",
    "tests",
    "workflow",
)
TIMEOUT_S = 400


def environment(folder=None, startup="", **variables):
    """Return this environment without make's variables, and with ``variables``.

    Every Python that starts in the environment first runs the code ``startup``, which
    is stored in ``folder``.
    """
    result = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(MAKE_VARIABLE_PREFIXES)
    }
    if startup:
        folder.mkdir(exist_ok=True)
        (folder / "sitecustomize.py").write_text(startup)
        paths = [str(folder), result.get("PYTHONPATH")]
        result["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    return result | {name: str(value) for name, value in variables.items()}


def awkward_settings(folder):
    """Return the variables of a user whose settings could each break a run."""
    folder = folder / "awkward"
    ipython_startup = folder / "ipython/profile_default/startup"
    ipython_startup.mkdir(parents=True)
    (ipython_startup / "stop.py").write_text("import os; os._exit(1)")
    (folder / "matplotlibrc").write_text(
        "text.usetex: True\naxes.grid: True\nsavefig.bbox: tight\n"
    )
    (folder / "config.yaml").write_text("executor: no-such-cluster\n")
    long_folder = folder / ("long" * 30)
    long_folder.mkdir()

    # Not even root can write to a folder that lies under a file.
    unwritable_home = folder / "matplotlibrc/home"
    variables = {
        "HOME": unwritable_home,
        "XDG_CACHE_HOME": unwritable_home / ".cache",
        "CWBAYES_CACHE": cache_folder().parent,  # spares the tests a compilation
        "MATPLOTLIBRC": folder,
        "IPYTHONDIR": folder / "ipython",
        "SNAKEMAKE_PROFILE": folder,
        "TMPDIR": long_folder,
    }
    return {name: str(value) for name, value in variables.items()}


def run(command, status=0, **options):
    """Run a command, assert its exit status, and return the finished process."""
    words = [str(word) for word in command]
    result = subprocess.run(
        words, capture_output=True, text=True, timeout=TIMEOUT_S, **options
    )
    assert result.returncode == status, result.stderr[-4000:]
    return result


def copy_checkout(destination):
    """Copy the project's files, without any results but the reference."""
    caches = shutil.ignore_patterns("__pycache__", ".ipynb_checkpoints")
    for name in CHECKOUT_FOLDERS:
        shutil.copytree(ROOT / name, destination / name, ignore=caches)
    for path in ROOT.iterdir():
        if path.is_file() and not path.name.startswith("."):
            shutil.copy(path, destination)
    return destination


def unpack_release(commit, destination):
    """Unpack the files of an earlier release from git, or skip if git lacks them."""
    archive = subprocess.run(
        ["git", "-C", ROOT, "archive", commit], capture_output=True
    )
    if archive.returncode:
        pytest.skip(f"this clone lacks commit {commit}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        tar.extractall(destination, filter="data")
    return destination


def make_command(*words):
    """Return a `make` command that uses this environment in place of a new .venv."""
    commands_folder = Path(sys.executable).parent
    return ["make", "--old-file=setup", "ADD=true", f"BIN='{commands_folder}'", *words]
