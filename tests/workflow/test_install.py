"""The package, installed outside the checkout.

Its dependencies are this environment's, so no network is needed.
"""

import json
import subprocess
import sys

import pytest

from processes import environment, run
from support import INJECTION, PAR, ROOT

PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check", "--no-cache-dir"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]
PRINT_LOCATION = [sys.executable, "-c", "import cwbayes; print(cwbayes.__file__)"]
SIMULATE = ["simulate", "--par", "p.par", "--detector", "H1", "--duration", 86400]
INFER = ["infer", "--par", "p.par", "--data", "H1=J0101+0202_H1.h5", "--json"]
SEARCH_CONFIG = "pulsars: p.par\ndetectors: {H1: {heterodyned: '{name}_H1.h5'}}\n"


def install(source, folder, **variables):
    """Install the package in ``folder``, and simulate a day of data with it.

    The result is the installed command, and the options with which to run it.
    """
    run([*PIP, "install", *OFFLINE, "--target", folder / "site", source])
    variables |= {"PYTHONPATH": folder / "site", "PYTHONDONTWRITEBYTECODE": 1}
    options = {"cwd": folder, "env": environment(**variables)}
    assert str(folder) in run(PRINT_LOCATION, **options).stdout

    (folder / "p.par").write_text(PAR + INJECTION)
    command = [sys.executable, str(folder / "site/bin/cwbayes")]
    run([*command, *SIMULATE, "--out", "."], **options)
    return command, options


def build_wheel(folder):
    run([*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, ROOT])
    return next(folder.glob("*.whl"))


def test_from_a_wheel_without_compiling(tmp_path):
    command, options = install(build_wheel(tmp_path), tmp_path, NUMBA_DISABLE_JIT=1)
    result = run([*command, *INFER, "--likelihood", "gaussian"], **options)
    assert json.loads(result.stdout)["h0_95"] == pytest.approx(1e-23, rel=0.1, abs=0)

    (tmp_path / "mine.yaml").write_text(SEARCH_CONFIG)
    run([*command, "search", "mine.yaml", "--check"], **options)


@pytest.mark.slow
def test_from_a_wheel_with_two_processes_filling_one_cache_and_a_search(tmp_path):
    wheel = build_wheel(tmp_path)
    command, options = install(wheel, tmp_path, CWBAYES_CACHE=tmp_path / "cache")
    installed_files = sorted((tmp_path / "site").rglob("*"))

    processes = [
        subprocess.Popen([*command, *INFER], stdout=subprocess.PIPE, **options)
        for _ in range(2)
    ]
    summaries = [json.loads(process.communicate()[0]) for process in processes]
    assert summaries[0] == summaries[1]
    assert summaries[0]["h0_95"] == pytest.approx(1e-23, rel=0.1, abs=0)

    (tmp_path / "mine.yaml").write_text(SEARCH_CONFIG)
    search = run([*command, "search", "mine.yaml"], **options)
    assert "Limits for 1 pulsar: results/search/mine/" in search.stdout

    # Nothing was written among the installed files, so a read-only install works.
    assert sorted((tmp_path / "site").rglob("*")) == installed_files


@pytest.mark.slow
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_from_a_git_url_with_the_kernels_as_plain_python(tmp_path):
    command, options = install(f"git+{ROOT.as_uri()}", tmp_path, NUMBA_DISABLE_JIT=1)
    result = run([*command, *INFER, "--likelihood", "gaussian"], **options)
    summary = json.loads(result.stdout)
    assert summary["h0_95"] == pytest.approx(1e-23, rel=0.1, abs=0)
