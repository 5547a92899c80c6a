"""Writing files so that a reader sees the old one or the whole new one, and nothing in between."""

import contextlib
import glob
import os
import platform
import secrets
import tempfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import BinaryIO

from cwbayes.errors import InputError

_HOST = f"{zlib.crc32(platform.node().encode()):08x}"


def _cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(
        f"{path}: cannot write here ({error.strerror or error}). Free some space or choose another place."
    )


def ensure_folder(folder: Path) -> Path:
    """Create a folder and prove that it takes files, before any long work is done."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise _cannot_write(folder, error) from None
    return folder


def _remove_orphans(path: Path) -> None:
    """Delete what killed processes on this host left of earlier attempts at ``path``."""
    if os.name != "posix":
        return
    for orphan in path.parent.glob(f".{glob.escape(path.name)}.{_HOST}-*.part"):
        try:
            os.kill(int(orphan.name.split("-")[-2]), 0)
        except ProcessLookupError:
            orphan.unlink(missing_ok=True)
        except (OSError, ValueError):
            continue


@contextlib.contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """A hidden file that takes the place of ``path`` once it is whole and on the disk."""
    draft = (
        path.parent / f".{path.name}.{_HOST}-{os.getpid()}-{secrets.token_hex(4)}.part"
    )
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        _remove_orphans(path)
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    except OSError as error:
        raise _cannot_write(path, error) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def write_files(contents: Mapping[Path, bytes | str]) -> None:
    """Write files that belong together. None replaces an earlier one until all have been written."""
    with contextlib.ExitStack() as stack:
        for path, content in contents.items():
            stream = stack.enter_context(atomic_file(path))
            stream.write(content.encode() if isinstance(content, str) else content)
            stream.flush()
            os.fsync(stream.fileno())


def safe_name(name: str) -> str:
    """A pulsar's name as one harmless component of a path."""
    kept = (
        "".join(c if c.isalnum() or c in "+-_." else "_" for c in name)
        .lstrip(".-")
        .replace("..", "__")
    )
    return kept.encode()[:100].decode(errors="ignore") or "pulsar"
