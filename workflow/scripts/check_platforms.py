"""Check that the lock files have wheels on every supported platform.

The check is made of dry runs, which install nothing. The script prints a table, and
fails if a lock file that is not optional lacks a wheel on any platform.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from lock import EXTRAS, UV_PIP
from setup_env import (
    NEWEST_PYTHON,
    OLDEST_PYTHON,
    OPTIONAL,
    WHEELS_ONLY,
    lock_file,
    package_without_wheel,
)

# Each platform's title in the table, and uv's name for the platform.
PLATFORMS = {
    "macOS 14, Apple silicon": "aarch64-apple-darwin",
    "macOS 14, Intel": "x86_64-apple-darwin",
    "glibc 2.28, x86-64": "x86_64-manylinux_2_28",
    "glibc 2.28, aarch64": "aarch64-manylinux_2_28",
}
PYTHONS = [f"3.{minor}" for minor in range(OLDEST_PYTHON[1], NEWEST_PYTHON[1] + 1)]


def missing_wheel(locks: list[Path], platform: str, python: str) -> str | None:
    """Return the first locked package that has no wheel for a platform and Python.

    The result is None if every package has one. Any other failure ends the script.
    """
    command = [*UV_PIP, "install", "--dry-run", "--no-deps", *WHEELS_ONLY]
    command += ["--python-platform", platform]
    command += ["--python-version", python]
    command += [f"--requirement={lock}" for lock in locks]
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": "14.0"}

    # Without an empty target, uv would take what is installed here as enough.
    with tempfile.TemporaryDirectory() as empty_folder:
        command += ["--target", empty_folder]
        result = subprocess.run(
            command, env=environment, capture_output=True, text=True
        )
    if result.returncode == 0:
        return None

    package = package_without_wheel(result.stderr)
    if package is None:
        sys.exit(f"uv could not check {platform}:\n{result.stderr}")
    return package


def _optional_note(platform: str, python: str) -> str:
    """Return the words that name the optional packages without wheels, if any."""
    left_out = []
    for name in OPTIONAL:
        package = missing_wheel([lock_file(name)], platform, python)
        if package:
            left_out.append(package)
    if not left_out:
        return ""
    return f", without the optional {' and '.join(left_out)}"


def main() -> int:
    """Print a line for each platform and Python, and return the exit status."""
    needed = [lock_file(name) for name in EXTRAS if name not in OPTIONAL]
    failed = False
    for title, platform in PLATFORMS.items():
        for python in PYTHONS:
            missing = missing_wheel(needed, platform, python)
            if missing:
                failed = True
                verdict = f"FAILS: no wheel of {missing}"
            else:
                verdict = "ok" + _optional_note(platform, python)
            print(f"{title:<25}Python {python}  {verdict}", flush=True)

    if failed:
        print(
            "Cap each such package in pyproject.toml, for that platform alone, "
            "and lock again.",
            file=sys.stderr,
        )
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
