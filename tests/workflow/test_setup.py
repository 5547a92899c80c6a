"""The lock files, setting up from them, and skipping the tests that cannot run.

The package index in these tests is a folder.
"""

import re
import shutil
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import setup_env
from lock import EXTRAS
from processes import environment, run
from support import ROOT

INTEL_MAC = {
    "sys_platform": "darwin",
    "platform_machine": "x86_64",
    "platform_system": "Darwin",
}
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def applies(requirement, platform):
    return not requirement.marker or requirement.marker.evaluate(platform)


def pins(name, platform=None):
    """Return each package's version in a lock file and in requirements.lock."""
    lines = []
    for lock in {"make", name}:
        lines += (ROOT / setup_env.lock_file(lock)).read_text().splitlines()
    pinned = [Requirement(line) for line in lines if line != "-r ../requirements.lock"]

    versions = {}
    for pin in pinned:
        assert re.fullmatch(r"==[\w.]+", str(pin.specifier)) and not pin.url
        if applies(pin, platform):
            versions[pin.name] = str(pin.specifier).removeprefix("==")
    return versions


def requirements(extras):
    """Yield the requirements of some extras, and of the extras that they include."""
    for extra in extras:
        for requirement in map(Requirement, PROJECT["optional-dependencies"][extra]):
            if requirement.name == "cwbayes":
                yield from requirements(requirement.extras)
            else:
                yield requirement


@pytest.mark.parametrize("platform", [{}, INTEL_MAC], ids=["here", "Intel Mac"])
def test_the_lock_files_satisfy_pyproject_and_agree_with_each_other(platform):
    dependencies = [Requirement(line) for line in PROJECT["dependencies"]]
    first_seen = {}
    for name, extras in EXTRAS.items():
        locked = pins(name, platform)
        for needed in [*dependencies, *requirements(extras)]:
            if applies(needed, platform):
                version = locked[canonicalize_name(needed.name)]
                assert needed.specifier.contains(version), f"{needed}: run `make lock`"
        for package, version in locked.items():
            assert first_seen.setdefault(package, version) == version


def test_the_figures_need_no_tools_for_anything_else():
    assert not pins("make").keys() & {
        "lalsuite",
        "gwframe",
        "jupyterlab",
        "pytest",
        "mypy",
        "sphinx",
        "nbgrader",
    }


def test_the_released_extras_still_bring_what_they_did():
    released = {
        "gwf": "gwframe",
        "search": "snakemake",
        "workflow": "jupyterlab",
        "test": "lalsuite",
        "slurm": "snakemake-executor-plugin-slurm",
        "htcondor": "snakemake-executor-plugin-htcondor",
    }
    for extra, package in released.items():
        assert package in {requirement.name for requirement in requirements([extra])}


@pytest.mark.parametrize("version", [(3, 10, 9), (3, 14, 0)])
def test_a_python_that_the_locks_do_not_cover_is_refused_before_anything_is_made(
    tmp_path, version
):
    script = ROOT / "workflow/scripts/setup_env.py"
    program = (
        "import runpy, sys, venv\n"
        f"sys.version_info = {version}\n"
        f"runpy.run_path({str(script)!r}, run_name='__main__')"
    )
    message = run([sys.executable, "-c", program], status=1, cwd=tmp_path).stderr
    assert f"Python 3.{version[1]}" in message
    assert "make PYTHON=python3.13" in message
    assert not any(tmp_path.iterdir())


@pytest.fixture
def lock_for(tmp_path, monkeypatch):
    """A function that writes a lock file of one pin, in an empty checkout.

    The only wheel in the index is for Windows, so nothing is ever installed.
    """
    wheel_path = tmp_path / "windows_only-1.0-py3-none-win_amd64.whl"
    with zipfile.ZipFile(wheel_path, "w") as wheel:
        wheel.writestr(
            "windows_only-1.0.dist-info/METADATA",
            "Metadata-Version: 2.1\nName: windows-only\nVersion: 1.0\n",
        )
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(setup_env, "PYTHON", Path(sys.executable))
    for folder in (setup_env.STAMPS, Path("locks")):
        folder.mkdir(parents=True)

    def write(name, pin):
        setup_env.lock_file(name).write_text(
            f"--no-index\n--find-links {tmp_path.as_uri()}\n{pin}\n"
        )
        return name

    return write


def test_a_failed_set_up_names_the_package(lock_for):
    with pytest.raises(
        setup_env.NoWheelError,
        match=r"windows-only==1\.0, in locks/site\.lock, has no wheel",
    ):
        setup_env._set_up(lock_for("site", "windows-only==1.0"))
    assert not any(setup_env.STAMPS.iterdir())


def test_pip_works_for_a_user_who_installs_into_their_home(tmp_path, monkeypatch):
    (tmp_path / "pip.conf").write_text("[install]\nuser = true\n")
    monkeypatch.setenv("PIP_CONFIG_FILE", str(tmp_path / "pip.conf"))
    monkeypatch.setattr(setup_env, "PYTHON", Path(sys.executable))
    assert setup_env._try_python(*setup_env.PIP_INSTALL, "--no-index", "pip") == ""


def test_an_optional_package_is_left_out_only_for_want_of_a_wheel(lock_for):
    setup_env._set_up(lock_for("gwf", "windows-only==1.0"))
    assert "windows-only==1.0" in (setup_env.STAMPS / "gwf.missing").read_text()
    with pytest.raises(
        setup_env.SetupError,
        match=r"nowhere==2\.0, in locks/lalsuite\.lock, could not be installed",
    ):
        setup_env._set_up(lock_for("lalsuite", "nowhere==2.0"))


@pytest.mark.parametrize(
    ("ci", "status", "outcome"),
    [("", 0, "1 passed, 2 skipped"), ("true", 1, "1 failed, 1 passed, 1 error")],
)
def test_an_absent_package_skips_its_tests_and_in_ci_fails_them(
    tmp_path, ci, status, outcome
):
    shutil.copy(ROOT / "tests/skips.py", tmp_path)
    (tmp_path / "conftest.py").write_text(
        "import skips\nskips.OPTIONAL['absent'] = 'gwf'\npytest_plugins = ['skips']\n"
    )
    (tmp_path / "test_whole_module.py").write_text("import absent\n")
    (tmp_path / "test_one.py").write_text(
        "def test_needs_it():\n    import absent\ndef test_does_not():\n    pass\n"
    )
    options = ["-ra", "-Wignore", "--continue-on-collection-errors"]
    command = [sys.executable, "-m", "pytest", *options]
    variables = environment(CI=ci, PYTEST_DISABLE_PLUGIN_AUTOLOAD=1)
    output = run(command, status, cwd=tmp_path, env=variables).stdout
    assert outcome in output
    assert "absent is not installed: " in output
