"""Decoding text. Every text format comes through here, so all accept the same encodings and line ends."""

import codecs
import itertools
import re
from collections.abc import Iterable, Iterator

from cwbayes.errors import InputError, place
from cwbayes.io.source import FilePath, binary_kind, byte_blocks

MAX_LINE_CHARS = 2**16
MAX_OTHER_LINES = (
    100_000  # comments, titles and blank lines, beyond two for each row or entry
)
MAX_DOCUMENT_CHARS = (
    2**24
)  # for files that are read whole: par files, configs, JSON and XML
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROLS = bytes([*range(9), *range(14, 32), 127])
_CONTROL = re.compile(f"[{re.escape(_CONTROLS.decode())}]")
# What word processors and web pages make of minus signs and spaces.
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\uff0d", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\ufeff\u200b", "")
)
NUMBER = re.compile(
    r"[+-]?(\d{1,60}\.?\d{0,60}|\.\d{1,60})([eEdD][+-]?\d{1,3})?", re.ASCII
)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not UTF-8 are nearly always a Western code page, in a comment or a name."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("cwbayes-legacy", _as_windows_1252)


def _decoder(head: bytes) -> codecs.IncrementalDecoder:
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    start = head[:400]
    for wide, zeros, others in (
        ("utf-16-le", start[1::2], start[::2]),
        ("utf-16-be", start[::2], start[1::2]),
    ):
        if encoding is None and zeros.count(0) > len(zeros) / 2 and not others.count(0):
            encoding = wide
    return codecs.getincrementaldecoder(encoding or "utf-8")(
        "replace" if encoding else "cwbayes-legacy"
    )


def plain_characters(text: str) -> str:
    """Text with typographic minus signs and spaces made plain. Not for paths, which must stay as they are."""
    return text if text.isascii() else text.translate(_LOOKALIKES)


def _checked_lines(text: str, source: object, first_line: int) -> list[str]:
    lines = text.split("\n")
    raw = text.encode(errors="replace")
    if len(raw.translate(None, _CONTROLS)) != len(raw):
        line = first_line + next(
            i for i, line in enumerate(lines) if _CONTROL.search(line)
        )
        raise InputError(
            f"{place(source, line)}: this is binary data, not text. Check that it is the right file."
        )
    if max(map(len, lines)) > MAX_LINE_CHARS:
        line = first_line + next(
            i for i, line in enumerate(lines) if len(line) > MAX_LINE_CHARS
        )
        raise InputError(
            f"{place(source, line)}: the line passes the limit of {MAX_LINE_CHARS} characters. Check the file."
        )
    return lines


def split_lines(text: str, source: object, first_line: int = 1) -> list[str]:
    """Lines with any ending. A padding NUL or a DOS end-of-file mark may close a line; no other control may appear."""
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = re.sub("[\x85\u2028\u2029]", "\n", text)
    return _checked_lines(
        text.replace("\0\n", "\n").removesuffix("\x1a").replace("\ufeff", ""),
        source,
        first_line,
    )


def line_blocks(
    path: FilePath, blocks: Iterable[bytes] | None = None
) -> Iterator[tuple[int, list[str], bool]]:
    """The file as (number of the first line, lines, whether the last of them has its line end), a block at a time."""
    decoder, rest, number = None, "", 1
    for block in byte_blocks(path) if blocks is None else blocks:
        if decoder is None:
            if kind := binary_kind(block):
                raise InputError(
                    f"{path}: this is {kind}, not text. Check the order of the files, or export it as text."
                )
            decoder = _decoder(block)
        text = rest + decoder.decode(block)
        whole = text.removesuffix("\r").removesuffix(
            "\r"
        )  # its line feed may be in the next block
        *lines, rest = split_lines(whole, path, number)
        rest += text[len(whole) :]
        if lines:
            yield number, lines, True
        number += len(lines)
    rest += decoder.decode(b"", final=True) if decoder else ""
    if rest.strip():
        yield number, [rest.rstrip("\r")], rest.endswith("\r")


def _within_limit(path: FilePath, pieces: Iterable[str]) -> str:
    parts, size = [], 0
    for piece in pieces:
        parts.append(piece)
        size += len(piece)
        if size > MAX_DOCUMENT_CHARS:
            raise InputError(
                f"{path}: over the limit of {MAX_DOCUMENT_CHARS >> 20} MiB for this kind of file. Check it."
            )
    return "".join(parts)


def read_text(path: FilePath) -> str:
    """A small text file, whole, with line feeds for line ends."""
    return _within_limit(
        path, ("\n".join(lines) + "\n" * ended for _, lines, ended in line_blocks(path))
    )


def read_document(path: FilePath, blocks: Iterator[bytes]) -> str:
    """JSON or XML, whole. Unlike other text, it may be one long line."""
    head = next(blocks)
    pieces = map(_decoder(head).decode, itertools.chain([head], blocks))
    return _within_limit(path, pieces).removeprefix("\ufeff").rstrip("\0\x1a")


def opening_text(head: bytes) -> str:
    """The first few thousand characters of a file, by which to tell its format."""
    return plain_characters(_decoder(head).decode(head[:8192]))


def check_other_lines(where: str, others: int, rows: int, what: str) -> None:
    if others > MAX_OTHER_LINES + 2 * rows:
        raise InputError(
            f"{where}: past the limit of {MAX_OTHER_LINES} lines without data. Check that the file holds {what}."
        )


def standard_number(token: str) -> str | None:
    """A decimal number as Python writes it (Fortran's D becomes e), or None if the token is not one."""
    return token.lower().replace("d", "e") if NUMBER.fullmatch(token) else None
