"""What the computer offers: cores, and a private cache folder if there is one."""

import functools
import os
import tempfile
from pathlib import Path


def core_count() -> int:
    """The cores that this process may use, which on a cluster are fewer than the node has."""
    return (
        len(os.sched_getaffinity(0))
        if hasattr(os, "sched_getaffinity")
        else os.cpu_count() or 1
    )


@functools.cache
def cache_folder() -> Path | None:
    """The first usable of $CWBAYES_CACHE, the user's cache and the temporary folder; None if none is.

    Compiled code is loaded from here, so each user has a subfolder that nobody else may write to.
    """
    user = os.getuid() if hasattr(os, "getuid") else 0
    candidates = (
        lambda: Path(os.environ["CWBAYES_CACHE"]),
        lambda: Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"),
        lambda: Path(tempfile.gettempdir()),
    )
    for candidate in candidates:
        try:
            folder = candidate() / f"cwbayes-{user}"
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            status = folder.stat()
            if os.name == "posix" and (status.st_uid != user or status.st_mode & 0o022):
                continue
            tempfile.TemporaryFile(dir=folder).close()
            return folder
        except (KeyError, OSError, RuntimeError):
            continue
    return None
