"""Create or refresh .venv from requirements.lock, and add the named files of locks/: setup_env.py [NAME...].

It is safe to interrupt. It runs on a bare Python, and on one as old as Rocky 8's 3.6 gets far enough to refuse it.
"""

import hashlib
import re
import subprocess
import sys
import venv
from pathlib import Path

OLDEST_PYTHON, NEWEST_PYTHON = (3, 11), (3, 13)
VENV, UV = Path(".venv"), "uv==0.13.15"
PYTHON = VENV / "bin" / "python"
# A file here for each lock file that is installed, and `NAME.missing`, with the reason, for one that cannot be.
STAMPS = VENV / "installed"
# These have no wheels on some supported platforms. All else works without them.
OPTIONAL = ("gwf", "lalsuite")
# Compiling a package takes long and fails obscurely. connection-pool has no wheel, but is pure Python.
WHEELS_ONLY = ["--only-binary", ":all:", "--no-binary", "connection-pool"]
PIP = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
# Compiles the kernels and unpacks the default ephemerides, once.
WARM_UP = """
import cwbayes, matplotlib.font_manager
from cwbayes.timing.ephemeris import position_s
data = cwbayes.simulate(pulsar := cwbayes.Pulsar("warm-up", 1, 0), "H1", duration_s=86400, seed=0)
cwbayes.infer(data, pulsar, chunk="auto", prior=cwbayes.Prior(psi=(0, 0.1))).marginal("h0", "phi0")
[position_s(body, name, data.times_gps) for body in ("earth", "sun") for name in ("DE405", "DE421")]
"""


class SetupError(Exception):
    """A step failed. The message says which, and the way out."""


class NoWheelError(SetupError):
    """The index was reached, and has no build of a package for this computer."""


def lock_file(name: str) -> Path:
    return Path("requirements.lock" if name == "make" else f"locks/{name}.lock")


def package_without_wheel(output: str) -> "str | None":
    """The package that uv or pip says has no wheel here. A failure to reach the index does not count."""
    by_uv = re.search(r"([\w.-]+==\S+)\s+has\s+no\s+(?:usable\s+)?wheels", output)
    by_pip = re.search(
        r"satisfies the requirement ([\w.-]+==[^\s;]+).*\(from versions: \d", output
    )
    match = by_uv or (None if "Retrying" in output else by_pip)
    return match.group(1) if match else None


def _failure(*arguments: str) -> str:
    """Run the environment's Python. The result is empty if it succeeds, and else what it printed."""
    result = subprocess.run(
        [str(PYTHON), *arguments], stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    return (
        ""
        if result.returncode == 0
        else result.stdout.decode(errors="replace") or f"status {result.returncode}"
    )


def _install(lock: Path) -> None:
    """uv is several times faster, but only pip knows a mirror that is set in pip's configuration."""
    locked = ["--no-deps", *WHEELS_ONLY, "-r", str(lock)]
    by_uv = _failure(
        "-m",
        "uv",
        "pip",
        "install",
        "--quiet",
        "--compile-bytecode",
        "--python",
        str(PYTHON),
        *locked,
    )
    by_pip = by_uv and _failure(*PIP, *locked)
    if not by_pip:
        return
    package = package_without_wheel(by_uv + by_pip)
    if package:
        raise NoWheelError(
            f"{package}, in {lock}, has no wheel for this system and Python (see docs/installing.md)"
        )
    named = re.search(
        r"(?:No matching distribution found for|Failed to build|Failed building wheel for) (\S+)",
        by_pip,
    )
    subject = f"{named.group(1).rstrip(';')}, in {lock}," if named else str(lock)
    raise SetupError(
        f"{subject} could not be installed. pip said:\n{by_pip.strip()[-1500:]}"
    )


def _create() -> None:
    if not OLDEST_PYTHON <= sys.version_info[:2] <= NEWEST_PYTHON:
        raise SetupError(
            "this is Python {}.{}, and the lock files are for {}.{} to {}.{}. ".format(
                *sys.version_info[:2], *OLDEST_PYTHON, *NEWEST_PYTHON
            )
            + "Name one of those with: make PYTHON=python{}.{}".format(*NEWEST_PYTHON)
        )
    try:
        venv.create(VENV, with_pip=True, symlinks=True, clear=True)
    except (subprocess.CalledProcessError, SystemExit):
        raise SetupError(
            "this Python cannot put pip in a venv. On Debian and Ubuntu, install python3-venv"
        ) from None
    STAMPS.mkdir()
    (STAMPS / "folder").write_bytes(bytes(Path.cwd()))


def _is_usable() -> bool:
    """An environment that was moved or copied still points at its old checkout."""
    folder = STAMPS / "folder"
    return (
        PYTHON.exists() and folder.exists() and folder.read_bytes() == bytes(Path.cwd())
    )


def _set_up(name: str) -> None:
    lock, stamp, missing = lock_file(name), STAMPS / name, STAMPS / f"{name}.missing"
    inputs = [
        lock.read_bytes(),
        Path("pyproject.toml").read_bytes() if name == "make" else b"",
    ]
    wanted = hashlib.sha256(b"".join(inputs)).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(
        f"Installing {lock} into .venv (once; it can take a minute or two)",
        file=sys.stderr,
    )
    if name == "make":
        _failure(*PIP, UV)  # without uv, pip does the work
    if missing.exists():
        missing.unlink()
    try:
        _install(lock)
    except NoWheelError as error:
        if name not in OPTIONAL:
            raise
        print(f"Going on without {name}: {error}.", file=sys.stderr)
        missing.write_text(str(error))
    if name == "make":
        failure = _failure(
            *PIP, "--no-deps", "--no-build-isolation", "--editable", "."
        ) or _failure("-c", WARM_UP)
        if failure:
            raise SetupError(
                f"cwbayes itself could not be installed and started:\n{failure.strip()[-1500:]}"
            )
    stamp.write_text(wanted)


def main(names: "list[str]") -> None:
    for name in names:
        if not lock_file(name).is_file():
            known = ", ".join(
                sorted(path.stem for path in Path("locks").glob("*.lock"))
            )
            raise SetupError(
                f"there is no lock file called {name!r}. Choose from: {known}"
            )
    if not _is_usable():
        _create()
    for name in ["make", *names]:
        _set_up(name)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except (SetupError, OSError) as error:
        sys.exit(f"Set-up failed: {error}")
    except KeyboardInterrupt:
        sys.exit("Set-up was interrupted. Run the same command to go on.")
