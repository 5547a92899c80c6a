"""Finding the workflow's files, and running Snakemake on them."""

import contextlib
import fcntl
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from cwbayes._atomic import ensure_folder
from cwbayes.errors import InputError

_PACKAGE = Path(__file__).resolve().parent
SEARCH_FOLDER = (
    _PACKAGE / "search"
)  # its rules, schema, profiles and templates are installed with it
SCHEMAS = {
    "search": SEARCH_FOLDER / "search.schema.yaml",
    "config": _PACKAGE.parents[1]
    / "workflow/schemas/config.schema.yaml",  # the compendium runs only in a checkout
}


@contextlib.contextmanager
def exclusive(folder: Path) -> Iterator[int]:
    """Let one run at a time write in a folder. Unlike Snakemake's own lock, this one dies with its processes."""
    with (ensure_folder(folder) / ".lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"{folder}: another run is writing here. Wait for it to end, then run this again."
            ) from None
        except OSError:
            pass  # some network file systems have no locks
        yield lock.fileno()


def run_snakemake(snakefile: Path, arguments: Sequence[object], lock: int) -> int:
    """Run under `exclusive`'s lock. A job that was cut short is simply run again."""
    command = [
        sys.executable,
        "-m",
        "snakemake",
        *map(str, arguments),
        "--snakefile",
        str(snakefile),
    ]
    command += [
        "--nolock",
        "--rerun-incomplete",
        "--scheduler",
        "greedy",
        "--show-failed-logs",
    ]
    return subprocess.run(
        [*command, "--quiet", "host", "reason", "progress"], stdout=2, pass_fds=[lock]
    ).returncode
