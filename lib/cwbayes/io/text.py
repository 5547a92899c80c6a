"""Decoding the bytes of a text file into lines.

Every text format comes through here, so all accept the same encodings and line ends.
"""

import codecs
import itertools
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from cwbayes.errors import InputError, place
from cwbayes.io.source import FilePath, binary_kind, byte_blocks

MAX_LINE_CHARS = 2**16

# The limit on comments, titles and blank lines, beyond two for each row or entry.
MAX_OTHER_LINES = 100_000

# The limit for files that are read whole: par files, configs, JSON and XML.
MAX_DOCUMENT_CHARS = 2**24

# How much of a file's start is examined to tell its encoding, and its format.
_ENCODING_SAMPLE_BYTES = 400
_FORMAT_SAMPLE_BYTES = 8192

# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BYTE_ORDER_MARK = "\ufeff"
_DOS_END_OF_FILE = "\x1a"
_UNICODE_LINE_END = re.compile("[\x85\u2028\u2029]")

# ASCII's control characters, other than tabs, line ends and form feeds.
_CONTROL_BYTES = bytes([*range(9), *range(14, 32), 127])
_CONTROL_CHARACTER = re.compile(f"[{re.escape(_CONTROL_BYTES.decode())}]")

# What word processors and web pages make of minus signs and spaces.
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\uff0d", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\ufeff\u200b", "")
)

# A decimal number, whose exponent may be marked with Fortran's D.
NUMBER = re.compile(
    r"[+-]?(\d{1,60}\.?\d{0,60}|\.\d{1,60})([eEdD][+-]?\d{1,3})?", re.ASCII
)

# The name under which `_as_windows_1252` is registered as an error handler.
_WINDOWS_1252_FALLBACK = "cwbayes-legacy"


class LineBlock(NamedTuple):
    """Consecutive lines of a file, without their line ends."""

    # The number of the first of the lines, counted from 1.
    first_line: int
    lines: list[str]
    # Whether the last line had a line end. If not, the file may have been cut short.
    ended: bool


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Decode bytes that are not UTF-8 as Windows-1252.

    Such bytes are nearly always from a Western code page, in a comment or a name.
    """
    assert isinstance(error, UnicodeDecodeError)
    undecoded = error.object[error.start : error.end]
    return undecoded.decode("cp1252", "replace"), error.end


codecs.register_error(_WINDOWS_1252_FALLBACK, _as_windows_1252)


def _looks_like_utf16(high_bytes: bytes, low_bytes: bytes) -> bool:
    """Apply the test that in UTF-16 every ASCII character has a high byte of zero."""
    return high_bytes.count(0) > len(high_bytes) / 2 and 0 not in low_bytes


def _wide_encoding(head: bytes) -> str | None:
    """Name the UTF-16 or UTF-32 encoding of a file's first bytes, if they have one."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding

    even_bytes = head[0:_ENCODING_SAMPLE_BYTES:2]
    odd_bytes = head[1:_ENCODING_SAMPLE_BYTES:2]
    if _looks_like_utf16(high_bytes=odd_bytes, low_bytes=even_bytes):
        return "utf-16-le"
    if _looks_like_utf16(high_bytes=even_bytes, low_bytes=odd_bytes):
        return "utf-16-be"
    return None


def _decoder(head: bytes) -> codecs.IncrementalDecoder:
    """Choose a decoder from a file's first bytes. The default is UTF-8."""
    encoding = _wide_encoding(head)
    if encoding is None:
        return codecs.getincrementaldecoder("utf-8")(_WINDOWS_1252_FALLBACK)
    return codecs.getincrementaldecoder(encoding)("replace")


def plain_characters(text: str) -> str:
    """Replace typographic minus signs and spaces with plain ones.

    This is not for paths, which must stay as they are.
    """
    return text if text.isascii() else text.translate(_LOOKALIKES)


def _checked_lines(text: str, source: object, first_line: int) -> list[str]:
    """Split text at its line feeds, and refuse binary data and overlong lines.

    Each check is first made on the whole text, which is quick. The lines are searched
    one by one only to say where a fault is.
    """
    lines = text.split("\n")

    encoded = text.encode(errors="replace")
    without_controls = encoded.translate(None, delete=_CONTROL_BYTES)
    if len(without_controls) != len(encoded):
        for number, line in enumerate(lines, start=first_line):
            if _CONTROL_CHARACTER.search(line):
                raise InputError(
                    f"{place(source, number)}: this is binary data, not text. "
                    "Check that it is the right file."
                )

    if max(map(len, lines)) > MAX_LINE_CHARS:
        for number, line in enumerate(lines, start=first_line):
            if len(line) > MAX_LINE_CHARS:
                raise InputError(
                    f"{place(source, number)}: the line passes the limit of "
                    f"{MAX_LINE_CHARS} characters. Check the file."
                )
    return lines


def split_lines(text: str, source: object, first_line: int = 1) -> list[str]:
    """Split text into lines, whichever system's line ends it has.

    A padding NUL may close a line, and a DOS end-of-file mark may close the text. Any
    other control character is refused. ``source`` and ``first_line``, the number of the
    text's first line, are for messages.
    """
    if "\r" in text:
        for line_end in ("\r\r\n", "\r\n", "\r"):
            text = text.replace(line_end, "\n")
    if not text.isascii():
        text = _UNICODE_LINE_END.sub("\n", text)

    text = text.replace("\0\n", "\n")
    text = text.removesuffix(_DOS_END_OF_FILE)
    text = text.replace(_BYTE_ORDER_MARK, "")
    return _checked_lines(text, source, first_line)


def _refuse_binary(path: FilePath, head: bytes) -> None:
    kind = binary_kind(head)
    if kind:
        raise InputError(
            f"{path}: this is {kind}, not text. "
            "Check the order of the files, or export it as text."
        )


def line_blocks(
    path: FilePath, blocks: Iterable[bytes] | None = None
) -> Iterator[LineBlock]:
    """Yield the lines of a text file, a block at a time.

    ``blocks`` are the file's bytes, if the caller has already opened it.
    """
    if blocks is None:
        blocks = byte_blocks(path)

    decoder = None
    unfinished_line = ""
    line_number = 1
    for block in blocks:
        if decoder is None:
            _refuse_binary(path, block)
            decoder = _decoder(block)
        text = unfinished_line + decoder.decode(block)

        # Up to two final carriage returns are held back, because the line feed that
        # belongs with them may be in the next block.
        settled_text = text.removesuffix("\r").removesuffix("\r")
        held_back = text[len(settled_text) :]

        lines = split_lines(settled_text, path, line_number)
        unfinished_line = lines.pop() + held_back
        if lines:
            yield LineBlock(line_number, lines, ended=True)
        line_number += len(lines)

    if decoder is not None:
        unfinished_line += decoder.decode(b"", final=True)
    if unfinished_line.strip():
        last_line = unfinished_line.rstrip("\r")
        yield LineBlock(line_number, [last_line], ended=unfinished_line.endswith("\r"))


def _join_within_limit(path: FilePath, pieces: Iterable[str]) -> str:
    """Join pieces of a file's text, and stop as soon as they pass the size limit."""
    kept = []
    total_chars = 0
    for piece in pieces:
        kept.append(piece)
        total_chars += len(piece)
        if total_chars > MAX_DOCUMENT_CHARS:
            raise InputError(
                f"{path}: over the limit of {MAX_DOCUMENT_CHARS // 2**20} MiB "
                "for this kind of file. Check it."
            )
    return "".join(kept)


def _block_text(block: LineBlock) -> str:
    text = "\n".join(block.lines)
    return text + "\n" if block.ended else text


def read_text(path: FilePath) -> str:
    """Read a small text file whole, with a line feed for each line end."""
    return _join_within_limit(path, map(_block_text, line_blocks(path)))


def read_document(path: FilePath, blocks: Iterator[bytes]) -> str:
    """Read JSON or XML whole. Unlike other text, it may be one long line."""
    head = next(blocks)
    decoder = _decoder(head)
    pieces = map(decoder.decode, itertools.chain([head], blocks))
    text = _join_within_limit(path, pieces)
    return text.removeprefix(_BYTE_ORDER_MARK).rstrip("\0" + _DOS_END_OF_FILE)


def opening_text(head: bytes) -> str:
    """Decode the first few thousand characters of a file, to tell its format by."""
    return plain_characters(_decoder(head).decode(head[:_FORMAT_SAMPLE_BYTES]))


def check_other_lines(where: str, others: int, rows: int, what: str) -> None:
    """Refuse a file that has far more lines without data than ``rows`` of data.

    ``others`` counts the lines without data. For the message, ``where`` names the
    current line and ``what`` says what the file ought to hold.
    """
    if others > MAX_OTHER_LINES + 2 * rows:
        raise InputError(
            f"{where}: past the limit of {MAX_OTHER_LINES} lines without data. "
            f"Check that the file holds {what}."
        )


def standard_number(token: str) -> str | None:
    """Rewrite a decimal number as Python reads it: Fortran's D becomes e.

    The result is None if the token is not a decimal number.
    """
    if not NUMBER.fullmatch(token):
        return None
    return token.lower().replace("d", "e")
