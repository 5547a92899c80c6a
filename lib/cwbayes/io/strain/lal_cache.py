"""Lists of strain files. A line may take any of three forms.

H H1_HOFT 1126051200 4096 file://localhost/data/a.gwf     a LAL cache: observatory, description, start, duration, URL
/data/a.gwf 1126051200 4096 0 0                           Virgo's frame file list (FFL), which may name other lists
/data/a.gwf                                               a bare path
"""

import itertools
import os
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from cwbayes.errors import InputError, place, quoted
from cwbayes.io.source import FilePath
from cwbayes.io.strain.part import HOW_TO_CONVERT
from cwbayes.io.text import check_other_lines, line_blocks

MAX_ENTRIES = 5_000_000  # ten years of 64-second frames
_ENTRY = re.compile(
    r'"?[\w-]+"?([\s,;]+)"?[^\s,;]+?"?[\s,;]+"?[\d.-]+"?[\s,;]+"?[\d.-]+"?[\s,;]+"?(?P<url>.+?)["\s,;]*'
)
_FFL_ENTRY = re.compile(
    r'"?(?P<url>.*?[^\s,;"])"?[\s,;]+"?\d{9,10}(\.\d*)?"?[\s,;]+"?[\d.]+"?(([\s,;]+"?[\d.-]+"?){2})?[\s,;]*'
)
_STRAIN_NAME = re.compile(r"\.(gwf|hdf5?|h5|txt\.gz)$", re.IGNORECASE)
_NUMBERS = re.compile(r"[\d.eE+\s,;-]+|nan", re.IGNORECASE)
_MAX_DEPTH = 8


def _local_path(url: str, cache: Path, number: int) -> Path:
    match = re.match(r"(\w+)://([^/]*)(/.*)", url)
    if match and (match[1] != "file" or match[2] not in ("", "localhost")):
        raise InputError(
            f"{place(cache, number)}: {quoted(url)} is not a local file. Download it, and list its path."
        )
    name = match[3] if match else url
    candidates = (cache.parent / unquote(name), cache.parent / name, Path(name))
    return next(filter(os.path.isfile, candidates), candidates[1])


def _numbered_lines(path: FilePath) -> Iterator[tuple[int, str]]:
    for first, lines, _ in line_blocks(path):
        yield from enumerate(map(str.strip, lines), start=first)


def _listed(line: str, folder: Path) -> str | None:
    """The path or URL on a line, if it is an entry."""
    if len(line) >= 5000:
        return None
    for pattern in (_ENTRY, _FFL_ENTRY):
        if (entry := pattern.fullmatch(line)) and not _NUMBERS.fullmatch(entry["url"]):
            return (
                entry["url"]
                if pattern is _ENTRY or re.search(r"[./]", entry["url"])
                else None
            )
    return (
        line
        if _STRAIN_NAME.search(line)
        or (line.endswith(".txt") and os.path.isfile(folder / line))  # noqa: PTH113
        else None
    )


def _entries(path: FilePath, seen: set[Path], depth: int) -> Iterator[tuple[Path, int]]:
    count, has_numbers = 0, False
    for number, line in _numbered_lines(path):
        check_other_lines(
            place(path, number), number - count, count, "strain, or a LAL cache"
        )
        if not line.strip(',;"') or line[0] in "#%":
            continue
        if url := _listed(line, Path(path).parent):
            count += 1
            file = _local_path(url, Path(path), number)
            if file.suffix != ".ffl":
                yield file, number
            elif depth >= _MAX_DEPTH:
                raise InputError(
                    f"{place(path, number)}: past the limit of {_MAX_DEPTH} lists in lists. Join them."
                )
            elif file.resolve() not in seen:
                seen.add(file.resolve())
                yield from (
                    (inner, number) for inner, _ in _entries(file, seen, depth + 1)
                )
        elif count:  # lines before the first entry are a title or a header
            raise InputError(
                f"{place(path, number)}: {quoted(line)} is not a cache entry. Write 'observatory description start "
                "duration file://path' or 'path start duration 0 0', or copy the cache again."
            )
        elif has_numbers := number > 3 and bool(_NUMBERS.fullmatch(line)):
            break
    if not count:
        kind = (
            "a table of numbers without GWOSC's header, which is not strain that we read"
            if has_numbers
            else "not strain"
        )
        raise InputError(f"{path}: this is {kind}. {HOW_TO_CONVERT}")


def read_cache(path: FilePath) -> list[tuple[Path, int]]:
    """Each file listed, and its line. Relative paths start from the list's folder, or else the current one."""
    files = list(
        itertools.islice(_entries(path, {Path(path).resolve()}, 0), MAX_ENTRIES + 1)
    )
    if len(files) > MAX_ENTRIES:
        raise InputError(
            f"{place(path, files[-1][1])}: past the limit of {MAX_ENTRIES} files. Split the cache."
        )
    return files
