"""Check that the lock files have wheels on every supported platform, by dry runs that install nothing.

It prints a table, and fails if a lock file that is not optional lacks a wheel anywhere.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from lock import EXTRAS
from setup_env import (
    NEWEST_PYTHON,
    OLDEST_PYTHON,
    OPTIONAL,
    WHEELS_ONLY,
    lock_file,
    package_without_wheel,
)

PLATFORMS = {
    "macOS 14, Apple silicon": "aarch64-apple-darwin",
    "macOS 14, Intel": "x86_64-apple-darwin",
    "glibc 2.28, x86-64": "x86_64-manylinux_2_28",
    "glibc 2.28, aarch64": "aarch64-manylinux_2_28",
}
PYTHONS = [f"3.{minor}" for minor in range(OLDEST_PYTHON[1], NEWEST_PYTHON[1] + 1)]


def missing_wheel(locks: list[Path], platform: str, python: str) -> str | None:
    """The first package of these files that has no wheel there. Any other failure ends the check."""
    command = [
        sys.executable,
        "-m",
        "uv",
        "pip",
        "install",
        "--dry-run",
        "--no-deps",
        *WHEELS_ONLY,
    ]
    command += [
        "--python-platform",
        platform,
        "--python-version",
        python,
        *(f"--requirement={lock}" for lock in locks),
    ]
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": "14.0"}
    with (
        tempfile.TemporaryDirectory() as empty
    ):  # or uv would take what is installed here as enough
        result = subprocess.run(
            [*command, "--target", empty],
            env=environment,
            capture_output=True,
            text=True,
        )
    if result.returncode == 0:
        return None
    return package_without_wheel(result.stderr) or sys.exit(
        f"uv could not check {platform}:\n{result.stderr}"
    )


def main() -> int:
    needed = [lock_file(name) for name in EXTRAS if name not in OPTIONAL]
    failures = 0
    for title, platform in PLATFORMS.items():
        for python in PYTHONS:
            missing = missing_wheel(needed, platform, python)
            skipped = [
                missing_wheel([lock_file(name)], platform, python)
                for name in OPTIONAL
                if not missing
            ]
            verdict = f"FAILS: no wheel of {missing}" if missing else "ok"
            note = (
                f", without the optional {' and '.join(filter(None, skipped))}"
                if any(skipped)
                else ""
            )
            print(f"{title:<25}Python {python}  {verdict}{note}", flush=True)
            failures += missing is not None
    if failures:
        print(
            "Cap each such package in pyproject.toml, for that platform alone, and lock again.",
            file=sys.stderr,
        )
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
