"""Rewrite the lock files from pyproject.toml.

All the dependencies are first resolved together, so that any lock file can be installed
beside any other. Versions that are already locked stay, unless pyproject.toml or an
option asks for another.

Usage: lock.py [options for `uv pip compile`, such as --upgrade-package NAME]
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from cwbayes._atomic import write_files
from setup_env import BASE_LOCK, OLDEST_PYTHON, lock_file

UV_PIP = [sys.executable, "-m", "uv", "pip"]

# The extras of pyproject.toml that each lock file holds. The first lock file is
# requirements.lock, on which the others build.
EXTRAS = {
    BASE_LOCK: ["figures"],
    "lab": ["lab"],
    "course": ["course"],
    "site": ["site"],
    "search": ["slurm"],
    "sampler": ["sampler"],
    "test": ["checks"],
    "gwf": ["gwf"],
    "lalsuite": ["lalsuite"],
}

# JupyterLab asks for rfc3987-syntax but works without it, and the package adds seconds
# to every process that reads a notebook.
LEFT_OUT = ("rfc3987-syntax", "lark")


def resolve(extras: list[str], output: Path, options: list[str]) -> list[str]:
    """Return the pinned requirements of some extras, valid on every platform.

    uv writes the pins to ``output``, and prefers the versions already in that file.
    """
    major, minor = OLDEST_PYTHON
    command = [*UV_PIP, "compile", "pyproject.toml", "--group", "editable"]
    command += ["--universal", "--python-version", f"{major}.{minor}"]
    command += ["--quiet", "--no-header", "--no-annotate"]
    command += [f"--extra={extra}" for extra in extras]
    command += [f"--no-emit-package={name}" for name in LEFT_OUT]
    command += ["--output-file", str(output), *options]

    subprocess.run(command, check=True)
    return output.read_text().splitlines()


def _present_pins() -> list[str]:
    """Return the pinned lines of all the lock files that exist."""
    pins = []
    for name in EXTRAS:
        if lock_file(name).exists():
            lines = lock_file(name).read_text().splitlines()
            pins += [line for line in lines if "==" in line]
    return pins


def _resolve_each_lock(options: list[str]) -> dict[str, list[str]]:
    """Return the pins that each lock file needs, those of the base file included."""
    all_extras = [extra for extras in EXTRAS.values() for extra in extras]
    with tempfile.TemporaryDirectory() as scratch:
        all_pins_file = Path(scratch, "everything.txt")
        all_pins_file.write_text(_as_text(_present_pins()))
        resolve(all_extras, all_pins_file, options)

        constraint = ["--constraint", str(all_pins_file)]
        pins = {}
        for name, extras in EXTRAS.items():
            output = Path(scratch, f"{name}.txt")
            pins[name] = resolve([*EXTRAS[BASE_LOCK], *extras], output, constraint)
    return pins


def _as_text(lines: list[str]) -> str:
    return "".join(f"{line}\n" for line in lines)


def main(options: list[str]) -> None:
    """Resolve the dependencies with these options for uv, and write the lock files."""
    pins = _resolve_each_lock(options)
    base_pins = pins.pop(BASE_LOCK)

    files = {}
    for name, needed_pins in pins.items():
        added_pins = [pin for pin in needed_pins if pin not in base_pins]
        files[lock_file(name)] = _as_text(["-r ../requirements.lock", *added_pins])
    files[lock_file(BASE_LOCK)] = _as_text(base_pins)
    write_files(files)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except subprocess.CalledProcessError:
        sys.exit(
            "uv could not resolve pyproject.toml: see above. "
            "The lock files are unchanged."
        )
