"""Writing files so that a reader sees either the old file or the whole new one.

New contents go to a hidden draft beside their destination, and a rename then puts the
draft in place. A draft is named ``.NAME.HOST-PID-RANDOM.part``, so that a later run can
tell whether the process that was writing it has died.
"""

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

# A checksum of this computer's name. A process id means nothing on another computer.
_HOST = f"{zlib.crc32(platform.node().encode()):08x}"

# File systems allow 255 bytes in a name, and prefixes and suffixes need some of them.
_MAX_NAME_BYTES = 100


def _cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(
        f"{path}: cannot write here ({error.strerror or error}). "
        "Free some space or choose another place."
    )


def ensure_folder(folder: Path) -> Path:
    """Create a folder and prove that it takes files, before any long work is done."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise _cannot_write(folder, error) from None
    return folder


def _remove_abandoned_drafts(path: Path) -> None:
    """Delete the drafts of ``path`` that killed processes on this computer left."""
    if os.name != "posix":
        return

    for draft in path.parent.glob(f".{glob.escape(path.name)}.{_HOST}-*.part"):
        try:
            process_id = int(draft.name.split("-")[-2])
            # Signal 0 only asks whether the process exists.
            os.kill(process_id, 0)
        except ProcessLookupError:
            draft.unlink(missing_ok=True)
        except (OSError, ValueError):
            continue


def _flush_to_disk(stream: BinaryIO) -> None:
    stream.flush()
    os.fsync(stream.fileno())


@contextlib.contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """Open a draft that takes the place of ``path`` once it is whole and on the disk.

    If the ``with`` block raises, the draft is deleted and ``path`` is left as it was.
    """
    writer = f"{_HOST}-{os.getpid()}-{secrets.token_hex(4)}"
    draft = path.parent / f".{path.name}.{writer}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        _remove_abandoned_drafts(path)
        with draft.open("xb") as stream:
            yield stream
            _flush_to_disk(stream)
        draft.replace(path)
    except OSError as error:
        raise _cannot_write(path, error) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def write_files(contents: Mapping[Path, bytes | str]) -> None:
    """Write files that belong together. None is put in place until all are written."""
    with contextlib.ExitStack() as stack:
        for path, content in contents.items():
            stream = stack.enter_context(atomic_file(path))
            stream.write(content.encode() if isinstance(content, str) else content)
            # A full disk must show itself here, before any file has been replaced.
            _flush_to_disk(stream)


def safe_name(name: str) -> str:
    """Turn a pulsar's name into one harmless component of a path."""
    safe = "".join(
        character if character.isalnum() or character in "+-_." else "_"
        for character in name
    )
    # A leading dot would hide the file, and a leading dash would look like an option.
    safe = safe.lstrip(".-").replace("..", "__")

    # The cut may fall inside a character, whose remains are then dropped.
    shortened = safe.encode()[:_MAX_NAME_BYTES].decode(errors="ignore")
    return shortened or "pulsar"
