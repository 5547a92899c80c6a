"""Create or refresh .venv from requirements.lock, and add the named files of locks/.

The script is safe to interrupt. It needs nothing but the standard library. It must also
parse on a Python as old as Rocky 8's 3.6, so that it gets far enough to refuse one.

Usage: setup_env.py [LOCK_NAME...]
"""

import hashlib
import os
import re
import subprocess
import sys
import venv
from pathlib import Path

# The versions of Python that the lock files cover.
OLDEST_PYTHON = (3, 11)
NEWEST_PYTHON = (3, 13)

VENV = Path(".venv")
PYTHON = VENV / "bin" / "python"

# This folder has a stamp for each lock file that is installed: a file with the lock
# file's checksum. For one that cannot be installed, `NAME.missing` gives the reason.
STAMPS = VENV / "installed"

# This file holds the path of the checkout in which the environment was made.
CHECKOUT_STAMP = STAMPS / "folder"

# The name that stands for requirements.lock, which a plain `make` needs.
BASE_LOCK = "make"

# These lock files have no wheels on some supported platforms. All else works without
# them.
OPTIONAL = ("gwf", "lalsuite")

# Compiling a package takes long and fails obscurely. connection-pool has no wheel, but
# is pure Python.
WHEELS_ONLY = ["--only-binary", ":all:", "--no-binary", "connection-pool"]

UV_REQUIREMENT = "uv==0.13.15"
PIP_INSTALL = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
UV_INSTALL = ["-m", "uv", "pip", "install", "--quiet", "--compile-bytecode"]

# An error message quotes this many characters from the end of a failed step's output.
QUOTED_CHARACTERS = 1500

# This program compiles the numba kernels and unpacks the default ephemerides, once.
WARM_UP = """
import matplotlib.font_manager

import cwbayes
from cwbayes.timing.ephemeris import position_s

pulsar = cwbayes.Pulsar("warm-up", 1, 0)
data = cwbayes.simulate(pulsar, "H1", duration_s=86400, seed=0)
prior = cwbayes.Prior(psi=(0, 0.1))
cwbayes.infer(data, pulsar, chunk="auto", prior=prior).marginal("h0", "phi0")

for body in ("earth", "sun"):
    for ephemeris in ("DE405", "DE421"):
        position_s(body, ephemeris, data.times_gps)
"""

# How uv and pip say that a pinned package has no wheel for this computer.
_UV_HAS_NO_WHEEL = re.compile(r"([\w.-]+==\S+)\s+has\s+no\s+(?:usable\s+)?wheels")
_PIP_HAS_NO_WHEEL = re.compile(
    r"satisfies the requirement ([\w.-]+==[^\s;]+).*\(from versions: \d"
)

# How pip names a package that it failed to install for any other reason.
_PIP_FAILED_PACKAGE = re.compile(
    r"(?:No matching distribution found for|Failed to build|Failed building wheel for)"
    r" (\S+)"
)


class SetupError(Exception):
    """A step failed. The message says which step, and the way out."""


class NoWheelError(SetupError):
    """The index was reached, and has no build of a package for this computer."""


def lock_file(name: str) -> Path:
    """Return the path of the lock file with this name."""
    if name == BASE_LOCK:
        return Path("requirements.lock")
    return Path(f"locks/{name}.lock")


def package_without_wheel(output: str) -> "str | None":
    """Return the package that, by uv's or pip's output, has no wheel here.

    The result is None if the output names no such package. A failure to reach the
    index does not count as a missing wheel.
    """
    match = _UV_HAS_NO_WHEEL.search(output)
    pip_reached_index = "Retrying" not in output
    if match is None and pip_reached_index:
        match = _PIP_HAS_NO_WHEEL.search(output)
    return match.group(1) if match else None


def _try_python(*arguments: str) -> str:
    """Run the environment's Python. Return "" if it succeeds, and else its output."""
    result = subprocess.run(
        [str(PYTHON), *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        # This overrides `user = true` in pip.conf, with which pip refuses a venv.
        env=dict(os.environ, PIP_USER="0"),
    )
    if result.returncode == 0:
        return ""
    return result.stdout.decode(errors="replace") or f"status {result.returncode}"


def _ending(output: str) -> str:
    return output.strip()[-QUOTED_CHARACTERS:]


def _install(lock: Path) -> None:
    """Install a lock file with uv, or with pip if uv fails.

    uv is several times faster, but only pip knows a mirror that is set in pip's
    configuration.
    """
    requirements = ["--no-deps", *WHEELS_ONLY, "-r", str(lock)]
    uv_failure = _try_python(*UV_INSTALL, "--python", str(PYTHON), *requirements)
    if not uv_failure:
        return
    pip_failure = _try_python(*PIP_INSTALL, *requirements)
    if not pip_failure:
        return

    package = package_without_wheel(uv_failure + pip_failure)
    if package:
        raise NoWheelError(
            f"{package}, in {lock}, has no wheel for this system and Python "
            "(see docs/installing.md)"
        )

    match = _PIP_FAILED_PACKAGE.search(pip_failure)
    if match:
        package = match.group(1).rstrip(";")
        subject = f"{package}, in {lock},"
    else:
        subject = str(lock)
    raise SetupError(
        f"{subject} could not be installed. pip said:\n{_ending(pip_failure)}"
    )


def _install_cwbayes() -> None:
    """Install this checkout as an editable package, and run `WARM_UP`."""
    editable = ["--no-deps", "--no-build-isolation", "--editable", "."]
    failure = _try_python(*PIP_INSTALL, *editable)
    if not failure:
        failure = _try_python("-c", WARM_UP)
    if failure:
        raise SetupError(
            f"cwbayes itself could not be installed and started:\n{_ending(failure)}"
        )


def _dotted(version: "tuple[int, int]") -> str:
    major, minor = version
    return f"{major}.{minor}"


def _check_python_version() -> None:
    """Refuse a Python that the lock files do not cover."""
    version = sys.version_info[:2]
    if not OLDEST_PYTHON <= version <= NEWEST_PYTHON:
        raise SetupError(
            f"this is Python {_dotted(version)}, and the lock files are for "
            f"{_dotted(OLDEST_PYTHON)} to {_dotted(NEWEST_PYTHON)}. "
            f"Name one of those with: make PYTHON=python{_dotted(NEWEST_PYTHON)}"
        )


def _create_venv() -> None:
    """Make an empty .venv, in place of any that is there."""
    _check_python_version()
    try:
        venv.create(VENV, with_pip=True, symlinks=True, clear=True)
    except (subprocess.CalledProcessError, SystemExit):
        raise SetupError(
            "this Python cannot put pip in a venv. "
            "On Debian and Ubuntu, install python3-venv"
        ) from None
    STAMPS.mkdir()
    CHECKOUT_STAMP.write_bytes(bytes(Path.cwd()))


def _venv_is_usable() -> bool:
    """Return whether .venv exists and was made in this checkout.

    An environment that was moved or copied still points at its old checkout.
    """
    if not (PYTHON.exists() and CHECKOUT_STAMP.exists()):
        return False
    return CHECKOUT_STAMP.read_bytes() == bytes(Path.cwd())


def _checksum(name: str) -> str:
    """Return the checksum of the files that decide what a lock name installs."""
    content = lock_file(name).read_bytes()
    if name == BASE_LOCK:
        content += Path("pyproject.toml").read_bytes()  # cwbayes is installed with it
    return hashlib.sha256(content).hexdigest()


def _set_up(name: str) -> None:
    """Install the lock file with this name, unless its stamp is up to date."""
    stamp = STAMPS / name
    checksum = _checksum(name)
    if stamp.exists() and stamp.read_text() == checksum:
        return

    lock = lock_file(name)
    print(
        f"Installing {lock} into .venv (once; it can take a minute or two)",
        file=sys.stderr,
    )
    if name == BASE_LOCK:
        # A failure here does no harm: without uv, pip does the work.
        _try_python(*PIP_INSTALL, UV_REQUIREMENT)

    missing_note = STAMPS / f"{name}.missing"
    if missing_note.exists():
        missing_note.unlink()
    try:
        _install(lock)
    except NoWheelError as error:
        if name not in OPTIONAL:
            raise
        print(f"Going on without {name}: {error}.", file=sys.stderr)
        missing_note.write_text(str(error))

    if name == BASE_LOCK:
        _install_cwbayes()

    # The stamp is written last, so an interrupted installation is started again.
    stamp.write_text(checksum)


def _check_lock_names(names: "list[str]") -> None:
    for name in names:
        if not lock_file(name).is_file():
            known = sorted(path.stem for path in Path("locks").glob("*.lock"))
            raise SetupError(
                f"there is no lock file called {name!r}. "
                f"Choose from: {', '.join(known)}"
            )


def main(names: "list[str]") -> None:
    """Bring .venv up to date with requirements.lock and the named lock files."""
    _check_lock_names(names)
    if not _venv_is_usable():
        _create_venv()
    for name in [BASE_LOCK, *names]:
        _set_up(name)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except (SetupError, OSError) as error:
        sys.exit(f"Set-up failed: {error}")
    except KeyboardInterrupt:
        sys.exit("Set-up was interrupted. Run the same command to go on.")
