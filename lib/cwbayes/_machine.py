"""What the computer offers: cores, and a private cache folder if there is one."""

import functools
import os
import stat
import tempfile
from pathlib import Path


def core_count() -> int:
    """Count the cores that this process may use. A cluster's node may have more."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _is_private(folder: Path, user_id: int) -> bool:
    """Say whether a folder belongs to this user, and nobody else may write to it."""
    status = folder.stat()
    if os.name != "posix":
        return True
    others_may_write = status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
    return status.st_uid == user_id and not others_may_write


def users_cache_folder() -> Path:
    """Return the folder in which the user's programs keep their caches."""
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")


@functools.cache
def cache_folder() -> Path | None:
    """Return a folder for cached files, or None if no usable one can be found.

    The places tried are $CWBAYES_CACHE, the user's cache and the temporary folder, in
    that order. Compiled code is loaded from the cache, so each user has a subfolder
    that nobody else may write to.
    """
    user_id = os.getuid() if hasattr(os, "getuid") else 0

    # Even naming a place can fail, so each is named by a function called in the `try`.
    parent_finders = (
        lambda: Path(os.environ["CWBAYES_CACHE"]),
        users_cache_folder,
        lambda: Path(tempfile.gettempdir()),
    )
    for find_parent in parent_finders:
        try:
            folder = find_parent() / f"cwbayes-{user_id}"
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if _is_private(folder, user_id):
                # Prove that the folder takes files.
                tempfile.TemporaryFile(dir=folder).close()
                return folder
        except (KeyError, OSError, RuntimeError):
            continue
    return None
