"""Lists of strain files, which are called caches.

A line may take any of three forms. The first is that of a LAL cache, with the
observatory, a description, the GPS start, the duration and a URL::

    H H1_HOFT 1126051200 4096 file://localhost/data/a.gwf

The second is that of Virgo's frame file list (FFL), which may also name other lists::

    /data/a.gwf 1126051200 4096 0 0

The third is a bare path.
"""

import itertools
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from cwbayes.errors import InputError, place, quoted
from cwbayes.io.source import FilePath
from cwbayes.io.strain.part import HOW_TO_CONVERT
from cwbayes.io.text import check_other_lines, line_blocks

# The limit on the number of files, which is ten years of 64-second frames.
MAX_ENTRIES = 5_000_000

# The limit on lists within lists.
_MAX_DEPTH = 8

# A line of this length is too long to be an entry, and is not matched against patterns.
_OVERLONG_LINE_CHARS = 5000

# Up to this many lines of bare numbers may start a file as its title.
_MAX_NUMERIC_TITLE_LINES = 3

# In both forms of entry, a spreadsheet may have put the fields in quotation marks, and
# separated them with commas or semicolons.
_LAL_ENTRY = re.compile(
    r"""
    "?[\w-]+"?     [\s,;]+    # observatory
    "?[^\s,;]+?"?  [\s,;]+    # description
    "?[\d.-]+"?    [\s,;]+    # GPS start
    "?[\d.-]+"?    [\s,;]+    # duration
    "?(?P<url>.+?) ["\s,;]*
    """,
    re.VERBOSE,
)
_FFL_ENTRY = re.compile(
    r"""
    "?(?P<url>.*?[^\s,;"])"?  [\s,;]+
    "?\d{9,10}(\.\d*)?"?      [\s,;]+    # GPS start
    "?[\d.]+"?                           # duration
    (([\s,;]+"?[\d.-]+"?){2})?           # two more numbers, which are optional
    [\s,;]*
    """,
    re.VERBOSE,
)

_URL = re.compile(r"(?P<scheme>\w+)://(?P<host>[^/]*)(?P<path>/.*)")
_STRAIN_SUFFIX = re.compile(r"\.(gwf|hdf5?|h5|txt\.gz)$", re.IGNORECASE)
_ONLY_NUMBERS = re.compile(r"[\d.eE+\s,;-]+|nan", re.IGNORECASE)


class CacheEntry(NamedTuple):
    """A listed file, and the line of the outermost list that leads to it."""

    file: Path
    line_number: int


def _local_path(url: str, cache: Path, line_number: int) -> Path:
    """Find the file that a path or a ``file://`` URL in a cache refers to."""
    name = url
    url_parts = _URL.match(url)
    if url_parts:
        if url_parts["scheme"] != "file" or url_parts["host"] not in ("", "localhost"):
            raise InputError(
                f"{place(cache, line_number)}: {quoted(url)} is not a local file. "
                "Download it, and list its path."
            )
        name = url_parts["path"]

    from_cache_folder = cache.parent / name
    for candidate in (cache.parent / unquote(name), from_cache_folder, Path(name)):
        # Path.is_file would raise on a name that is too long.
        if os.path.isfile(candidate):  # noqa: PTH113
            return candidate
    return from_cache_folder


def _numbered_lines(path: FilePath) -> Iterator[tuple[int, str]]:
    """Yield the number and the stripped text of each line of a file."""
    for block in line_blocks(path):
        yield from enumerate(map(str.strip, block.lines), start=block.first_line)


def _url_on_line(line: str, folder: Path) -> str | None:
    """Return the path or URL on a line, or None if the line is not an entry."""
    if len(line) >= _OVERLONG_LINE_CHARS:
        return None

    entry = _LAL_ENTRY.fullmatch(line)
    if entry and not _ONLY_NUMBERS.fullmatch(entry["url"]):
        return entry["url"]

    entry = _FFL_ENTRY.fullmatch(line)
    if entry and not _ONLY_NUMBERS.fullmatch(entry["url"]):
        looks_like_path = "." in entry["url"] or "/" in entry["url"]
        return entry["url"] if looks_like_path else None

    if _STRAIN_SUFFIX.search(line):
        return line
    if line.endswith(".txt") and os.path.isfile(folder / line):  # noqa: PTH113
        return line
    return None


def _files_in_inner_list(
    inner_list: Path, where: str, lists_seen: set[Path], depth: int
) -> Iterator[Path]:
    """Yield the files in a list that is named at ``where``, unless it has been read."""
    if depth > _MAX_DEPTH:
        raise InputError(
            f"{where}: past the limit of {_MAX_DEPTH} lists in lists. Join them."
        )
    if inner_list.resolve() in lists_seen:
        return

    lists_seen.add(inner_list.resolve())
    for entry in _entries(inner_list, lists_seen, depth):
        yield entry.file


def _entries(path: FilePath, lists_seen: set[Path], depth: int) -> Iterator[CacheEntry]:
    """Yield the files in a list that lies ``depth`` levels inside the outermost one.

    Lines before the first entry are taken for a title or a header. After it, every line
    must be an entry, a comment or blank.
    """
    cache = Path(path)
    entry_count = 0
    for line_number, line in _numbered_lines(path):
        where = place(path, line_number)
        other_lines = line_number - entry_count
        check_other_lines(where, other_lines, entry_count, "strain, or a LAL cache")

        is_blank = not line.strip(',;"')
        if is_blank or line.startswith(("#", "%")):
            continue

        url = _url_on_line(line, cache.parent)
        if url:
            entry_count += 1
            file = _local_path(url, cache, line_number)
            if file.suffix == ".ffl":
                for inner in _files_in_inner_list(file, where, lists_seen, depth + 1):
                    yield CacheEntry(inner, line_number)
            else:
                yield CacheEntry(file, line_number)
        elif entry_count:
            raise InputError(
                f"{where}: {quoted(line)} is not a cache entry. "
                "Write 'observatory description start duration file://path' "
                "or 'path start duration 0 0', or copy the cache again."
            )
        elif line_number > _MAX_NUMERIC_TITLE_LINES and _ONLY_NUMBERS.fullmatch(line):
            raise InputError(
                f"{path}: this is a table of numbers without GWOSC's header, "
                f"which is not strain that we read. {HOW_TO_CONVERT}"
            )

    if not entry_count:
        raise InputError(f"{path}: this is not strain. {HOW_TO_CONVERT}")


def read_cache(path: FilePath) -> list[CacheEntry]:
    """List the files in a cache, whether or not they exist.

    A relative path starts from the cache's folder, or else from the current folder.
    """
    all_entries = _entries(path, lists_seen={Path(path).resolve()}, depth=0)
    entries = list(itertools.islice(all_entries, MAX_ENTRIES + 1))
    if len(entries) > MAX_ENTRIES:
        raise InputError(
            f"{place(path, entries[-1].line_number)}: past the limit of "
            f"{MAX_ENTRIES} files. Split the cache."
        )
    return entries
