"""Rewrite the lock files from pyproject.toml: lock.py [options for `uv pip compile`, such as --upgrade-package NAME].

Everything is resolved together first, so that any of the files can be installed beside any other. Versions that are
already locked stay, unless pyproject.toml or an option asks for another.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from cwbayes._atomic import write_files
from setup_env import OLDEST_PYTHON, lock_file

# The extras in each lock file. The first is requirements.lock, on which the others build.
EXTRAS = {
    "make": ["figures"],
    "lab": ["lab"],
    "course": ["course"],
    "site": ["site"],
    "search": ["slurm"],
    "sampler": ["sampler"],
    "test": ["checks"],
    "gwf": ["gwf"],
    "lalsuite": ["lalsuite"],
}
# JupyterLab asks for rfc3987-syntax but works without it, and it adds seconds to every process that reads a notebook.
LEFT_OUT = ("rfc3987-syntax", "lark")


def resolve(extras: list[str], output: Path, options: list[str]) -> list[str]:
    """The pinned lines for these extras on every platform. uv prefers the versions already in ``output``."""
    command = [
        sys.executable,
        "-m",
        "uv",
        "pip",
        "compile",
        "pyproject.toml",
        "--group",
        "editable",
        "--universal",
    ]
    command += [
        "--python-version",
        "{}.{}".format(*OLDEST_PYTHON),
        "--quiet",
        "--no-header",
        "--no-annotate",
    ]
    command += [f"--extra={extra}" for extra in extras] + [
        f"--no-emit-package={name}" for name in LEFT_OUT
    ]
    subprocess.run([*command, "--output-file", str(output), *options], check=True)
    return output.read_text().splitlines()


def main(options: list[str]) -> None:
    locked = [
        line
        for name in EXTRAS
        if lock_file(name).exists()
        for line in lock_file(name).read_text().splitlines()
    ]
    with tempfile.TemporaryDirectory() as scratch:
        everything = Path(scratch, "everything.txt")
        everything.write_text("".join(f"{line}\n" for line in locked if "==" in line))
        resolve(
            [extra for extras in EXTRAS.values() for extra in extras],
            everything,
            options,
        )
        pins = {
            name: resolve(
                [*EXTRAS["make"], *extras],
                Path(scratch, f"{name}.txt"),
                ["--constraint", str(everything)],
            )
            for name, extras in EXTRAS.items()
        }
    base = pins.pop("make")
    files = {
        name: [
            "-r ../requirements.lock",
            *(pin for pin in pins[name] if pin not in base),
        ]
        for name in pins
    }
    write_files(
        {
            lock_file(name): "\n".join(lines) + "\n"
            for name, lines in (files | {"make": base}).items()
        }
    )


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except subprocess.CalledProcessError:
        sys.exit(
            "uv could not resolve pyproject.toml: see above. The lock files are unchanged."
        )
