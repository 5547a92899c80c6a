"""Compiled kernels are found again, and a broken cache never costs the result."""

import os
import subprocess
import sys

import pytest

from support import ROOT

KERNELS = """
from cwbayes._jit import kernel
from factors import factor

@kernel
def multiply(x):
    return factor() * x
"""
FACTORS = """
from cwbayes._jit import inner_kernel

@inner_kernel
def factor():
    return {}
"""
# Prints the result of two calls, and how often their kernel was compiled.
RUN = """
from numba.core import event
import kernels

with event.install_recorder("numba:compile") as recorder:
    results = {kernels.multiply(2.0) for _ in range(2)}
starts = [one for _, one in recorder.buffer if one.is_start]
print(*results, [one.data["dispatcher"].__name__ for one in starts].count("multiply"))
"""
COMPILED = "4.0 1\n"
LOADED = "4.0 0\n"

# With this limit on the size of a file, the cache's writes fail as on a full disk.
FULL_DISK = """
import resource
resource.setrlimit(resource.RLIMIT_FSIZE, (64, 64))
"""
SUM_ONE_CHUNK = """
import numpy as np
import cwbayes
from cwbayes.inference.sums import chunk_sums

pulsar = cwbayes.Pulsar("p", 1, 0)
data = cwbayes.simulate(pulsar, "H1", duration_s=600)
chunk_sums(data, pulsar, np.array([[0, 9]]))
"""


@pytest.fixture
def folder(tmp_path):
    """A folder with two modules of kernels, which also holds their cache."""
    (tmp_path / "kernels.py").write_text(KERNELS)
    (tmp_path / "factors.py").write_text(FACTORS.format(2))
    return tmp_path


def run(folder, program):
    return subprocess.run(
        [sys.executable, "-B", "-c", program],
        cwd=folder,
        env=os.environ | {"CWBAYES_CACHE": str(folder)},
        capture_output=True,
        text=True,
    )


def damage_cache(folder):
    for path in folder.rglob("*.nb[ci]"):
        path.write_bytes(b"damaged")


@pytest.mark.slow
def test_compiled_code_is_loaded_until_an_inner_kernel_in_another_file_changes(folder):
    assert run(folder, RUN).stdout == COMPILED
    assert run(folder, RUN).stdout == LOADED
    (folder / "factors.py").write_text(FACTORS.format(3))
    assert run(folder, RUN).stdout == "6.0 1\n"


@pytest.mark.slow
def test_a_full_disk_a_damaged_entry_or_both_cost_only_a_compilation(folder):
    assert run(folder, FULL_DISK + RUN).stdout == COMPILED
    assert run(folder, RUN).stdout == COMPILED

    damage_cache(folder)
    assert run(folder, FULL_DISK + RUN).stdout.startswith("4.0 ")

    damage_cache(folder)
    assert run(folder, RUN).stdout == COMPILED
    assert run(folder, RUN).stdout == LOADED


def test_compiling_is_announced_once_and_loading_is_silent(tmp_path):
    assert run(tmp_path, SUM_ONE_CHUNK).stderr.count("compiling") == 1
    assert run(tmp_path, SUM_ONE_CHUNK).stderr == ""


def test_the_quadratures_page_names_every_file_and_its_picture_can_be_drawn():
    import draw_nodes

    package = ROOT / "lib/cwbayes/inference/quadrature"
    page = (package / "README.md").read_text()
    names = [path.name for path in package.glob("*.py")]
    assert [name for name in names if f"`{name}`" not in page] == []
    assert len(draw_nodes.draw().axes) == 4
