"""Compiled kernels are found again, also if numba renames the private parts of its cache."""

import os
import subprocess
import sys

import pytest

from support import ROOT

KERNEL = "from cwbayes.inference.jit import kernel\n\n@kernel\ndef double(x):\n    return 2 * x\n"
RUN = "import doubling; assert doubling.double(2.0) == 4; print(len(doubling.double.stats.cache_hits))"
RENAMES = {
    "nothing": "",
    "its loader": """
from numba.core.caching import Cache
loader = Cache._load_overload
del Cache._load_overload
Cache.load_overload = lambda self, signature, context: context.refresh() or loader(self, signature, context)
""",
    "the cache itself": """
import inspect
from numba.core.dispatcher import Dispatcher
def only_for_numba(self):
    if "numba" not in inspect.currentframe().f_back.f_globals["__name__"]:
        raise AttributeError
    return self._renamed
Dispatcher._cache = property(only_for_numba, lambda self, value: setattr(self, "_renamed", value))
""",
}


def run(folder, program):
    (folder / "doubling.py").exists() or (folder / "doubling.py").write_text(KERNEL)
    environment = os.environ | {"CWBAYES_CACHE": str(folder)}
    return subprocess.run(
        [sys.executable, "-c", program],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
    )


@pytest.mark.parametrize("renamed", RENAMES)
def test_the_second_run_loads_what_the_first_compiled(renamed, tmp_path):
    assert [run(tmp_path, RENAMES[renamed] + RUN).stdout for _ in range(2)] == [
        "0\n",
        "1\n",
    ]


def test_a_damaged_entry_is_compiled_again_and_replaced(tmp_path):
    run(tmp_path, RUN)
    for path in tmp_path.rglob("*.nb[ci]"):
        path.write_bytes(b"damaged")
    assert [run(tmp_path, RUN).stdout for _ in range(2)] == ["0\n", "1\n"]


def test_compiling_is_announced_once_and_loading_is_silent(tmp_path):
    program = "import cwbayes as c, numpy as np; from cwbayes.inference.sums import chunk_sums\n"
    program += "p = c.Pulsar('p', 1, 0); chunk_sums(c.simulate(p, 'H1', duration_s=600), p, np.array([[0, 9]]))"
    assert run(tmp_path, program).stderr.count("compiling") == 1
    assert run(tmp_path, program).stderr == ""


def test_the_quadratures_page_names_every_file_and_its_picture_can_be_drawn():
    import draw_nodes

    folder = ROOT / "lib/cwbayes/inference/quadrature"
    assert [
        path.name
        for path in folder.glob("*.py")
        if f"`{path.name}`" not in (folder / "README.md").read_text()
    ] == []
    assert len(draw_nodes.draw().axes) == 4
