"""Where a result came from: the commit, any changes to it, and the software."""

import importlib.metadata
import platform
import subprocess
from dataclasses import dataclass
from pathlib import Path

from cwbayes import __version__

ROOT = Path(__file__).resolve().parents[2]

# The packages that compute the numbers, draw the figures and run the notebooks.
_MAIN_PACKAGES = (
    "numpy",
    "scipy",
    "numba",
    "astropy",
    "pint-pulsar",
    "matplotlib",
    "papermill",
    "snakemake",
)

# A report names only this many of the changed files. A numbers file lists them all.
_MOST_FILES_NAMED = 8


@dataclass(frozen=True)
class Provenance:
    """The key "provenance" of a numbers file."""

    commit: str | None  # None outside a git checkout
    uncommitted: list[str]  # the files that are new, changed or deleted
    system: str
    versions: dict[str, str]

    @property
    def code(self) -> str:
        """The commit and its changes, in words."""
        if self.commit is None:
            return "unknown, since this is not a git checkout"
        if not self.uncommitted:
            return f"{self.commit}, with no uncommitted changes"
        named = ", ".join(self.uncommitted[:_MOST_FILES_NAMED])
        more = len(self.uncommitted) - _MOST_FILES_NAMED
        others = f" and {more} more" if more > 0 else ""
        return f"{self.commit}, with uncommitted changes to {named}{others}"

    @property
    def software(self) -> str:
        """The versions and the system, in words."""
        versions = ", ".join(f"{name} {one}" for name, one in self.versions.items())
        return f"{versions}, on {self.system}"


def _git(root: Path, *words: str) -> str:
    """Return what a git command prints, or nothing if it fails."""
    command = ["git", "--no-optional-locks", *words]
    try:
        result = subprocess.run(command, cwd=root, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return ""
    return result.stdout.decode(errors="replace")


def current_provenance(root: Path = ROOT) -> Provenance:
    """Describe the project in the folder ``root``, and this interpreter."""
    commit = None
    uncommitted = []
    # A copy of the project may lie within some other project's checkout.
    if (root / ".git").exists():
        commit = _git(root, "rev-parse", "HEAD").strip() or None
        status = _git(root, "status", "--porcelain", "--no-renames", "-z")
        # Each entry is two letters of status, a space and a path.
        uncommitted = [entry[3:] for entry in status.split("\0") if entry]

    versions = {"cwbayes": __version__, "Python": platform.python_version()}
    versions |= {name: importlib.metadata.version(name) for name in _MAIN_PACKAGES}
    system = f"{platform.system()} {platform.machine()}"
    return Provenance(commit, uncommitted, system, versions)
