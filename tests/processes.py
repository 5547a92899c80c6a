"""Running the product in other processes."""

import io
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from support import ROOT

CWBAYES = [sys.executable, "-m", "cwbayes"]
# Ends a process that reaches for a network, whatever handlers it has.
NO_NETWORK = """
import os, sys
def guard(event, arguments):
    lookup = event in ("socket.getaddrinfo", "socket.gethostbyname")
    if lookup or (event == "socket.connect" and arguments[0].family != 1):
        print("network use:", event, arguments, file=sys.__stderr__, flush=True)
        os._exit(99)
sys.addaudithook(guard)
"""


def environment(folder=None, startup="", **variables):
    """The environment without make's variables. Every Python started in it first runs ``startup``."""
    unwanted = (
        "MAKE",
        "MFLAGS",
        "SET",
        "SEED",
        "PROFILE",
        "CORES",
        "O1_DATA",
        "SEARCH",
        "WITH",
    )
    result = {
        key: value for key, value in os.environ.items() if not key.startswith(unwanted)
    }
    if startup:
        folder.mkdir(exist_ok=True)
        (folder / "sitecustomize.py").write_text(startup)
        result["PYTHONPATH"] = os.pathsep.join(
            filter(None, [str(folder), result.get("PYTHONPATH")])
        )
    return result | {key: str(value) for key, value in variables.items()}


def run(command, status=0, **options):
    result = subprocess.run(
        [str(word) for word in command],
        capture_output=True,
        text=True,
        timeout=400,
        **options,
    )
    assert result.returncode == status, result.stderr[-4000:]
    return result


def copy_checkout(destination):
    """The project's files, without any results but the reference."""
    folders = (
        "benchmarks",
        "docs",
        "examples",
        "lib",
        "locks",
        "notebooks",
        "paper",
        "site",
        "tests",
        "workflow",
    )
    unwanted = shutil.ignore_patterns("__pycache__", ".ipynb_checkpoints")
    for name in (*folders, "results/reference"):
        shutil.copytree(ROOT / name, destination / name, ignore=unwanted)
    for path in ROOT.iterdir():
        if path.is_file() and not path.name.startswith("."):
            shutil.copy(path, destination)
    return destination


def unpack_release(commit, destination):
    """The files of an earlier release, from git."""
    archive = subprocess.run(
        ["git", "-C", ROOT, "archive", commit], capture_output=True
    )
    if archive.returncode:
        pytest.skip(f"this clone lacks commit {commit}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        tar.extractall(destination, filter="data")
    return destination


def make_command(*words):
    """make, with this environment in place of a new .venv."""
    return [
        "make",
        "--old-file=setup",
        "ADD=true",
        f"BIN='{Path(sys.executable).parent}'",
        *words,
    ]
