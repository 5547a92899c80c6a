"""The package installed outside the checkout. Its dependencies are this environment's, so no network is needed."""

import json
import subprocess
import sys

import pytest

from processes import environment, run
from support import INJECTION, PAR, ROOT

PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check", "--no-cache-dir"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


def install(source, folder, **variables):
    """The installed command, and how to run it."""
    run([*PIP, "install", *OFFLINE, "--target", folder / "site", source])
    options = {
        "cwd": folder,
        "env": environment(
            PYTHONPATH=folder / "site", PYTHONDONTWRITEBYTECODE=1, **variables
        ),
    }
    assert (
        str(folder)
        in run(
            [sys.executable, "-c", "import cwbayes; print(cwbayes.__file__)"], **options
        ).stdout
    )
    (folder / "p.par").write_text(PAR + INJECTION)
    command = [sys.executable, str(folder / "site/bin/cwbayes")]
    run(
        [
            *command,
            "simulate",
            "--par",
            "p.par",
            "--detector",
            "H1",
            "--duration",
            86400,
            "--out",
            ".",
        ],
        **options,
    )
    return command, options


INFER = ["infer", "--par", "p.par", "--data", "H1=J0101+0202_H1.h5", "--json"]


def test_from_a_wheel_with_two_processes_filling_one_cache_and_a_search(tmp_path):
    run([*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, ROOT])
    command, options = install(
        next(tmp_path.glob("*.whl")), tmp_path, CWBAYES_CACHE=tmp_path / "cache"
    )
    installed = sorted((tmp_path / "site").rglob("*"))
    processes = [
        subprocess.Popen([*command, *INFER], stdout=subprocess.PIPE, **options)
        for _ in range(2)
    ]
    first, second = (json.loads(process.communicate()[0]) for process in processes)
    assert first == second and first["h0_95"] == pytest.approx(1e-23, rel=0.1, abs=0)

    (tmp_path / "mine.yaml").write_text(
        "pulsars: p.par\ndetectors: {H1: {heterodyned: '{name}_H1.h5'}}\n"
    )
    assert (
        "Limits for 1 pulsar: results/search/mine/"
        in run([*command, "search", "mine.yaml"], **options).stdout
    )
    assert (
        sorted((tmp_path / "site").rglob("*")) == installed
    )  # so a read-only install works


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_from_a_git_url_with_the_kernels_as_plain_python(tmp_path):
    command, options = install(f"git+{ROOT.as_uri()}", tmp_path, NUMBA_DISABLE_JIT=1)
    summary = json.loads(
        run([*command, *INFER, "--likelihood", "gaussian"], **options).stdout
    )
    assert summary["h0_95"] == pytest.approx(1e-23, rel=0.1, abs=0)
