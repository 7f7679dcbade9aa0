"""Bytes to text, as people save it: a BOM, UTF-16, any line ending, and Latin-1 line by line."""

import codecs
from collections.abc import Iterable, Iterator
from itertools import chain

from ..errors import InputError
from . import limits

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Windows-1252 is Latin-1 with printable characters in place of control codes that no text means.
_LEGACY = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))


def decode(content: bytes) -> str:
    """The whole text, with "\\n" ending its lines."""
    return "".join(decode_blocks([content]))


def decode_blocks(chunks: Iterable[bytes]) -> Iterator[str]:
    """The text in blocks of whole lines. Only the last block can lack its final "\\n"."""
    pending = b""
    lines_done = 0
    for chunk in _with_newlines(_as_narrow(iter(chunks))):
        if len(pending) + len(chunk.partition(b"\n")[0]) > limits.LINE_BYTES:
            raise limits.exceeded("The line's length in bytes", limits.LINE_BYTES, lines_done + 1)
        whole, newline, pending = (pending + chunk).rpartition(b"\n")
        if newline:
            lines_done += whole.count(b"\n") + 1
            yield _decode_lines((whole + newline).replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n"))
    if pending:
        yield _decode_lines(pending.rstrip(b"\r"))


def _decode_lines(block: bytes) -> str:
    try:
        return block.decode()
    except UnicodeDecodeError:
        return "\n".join(map(_decode_line, block.split(b"\n")))


def _decode_line(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return codecs.charmap_decode(line, "strict", _LEGACY)[0]


def _as_narrow(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Drops a BOM, and turns UTF-16 and UTF-32 into UTF-8."""
    first = next(chunks, b"")
    encoding = _wide_encoding(first)
    if encoding is None:
        yield from chain([first.removeprefix(codecs.BOM_UTF8)], chunks)
        return
    try:
        for text in codecs.iterdecode(chain([first], chunks), encoding, errors="replace"):
            yield text.encode()
    except UnicodeError as error:
        raise InputError("damaged", f"The text is not valid {encoding}. Save it as UTF-8.") from error


def _wide_encoding(start: bytes) -> str | None:
    for bom, encoding in _BOMS:
        if start.startswith(bom):
            return encoding
    even, odd = start[0:64:2], start[1:64:2]
    for letters, zeros, encoding in ((even, odd, "utf-16-le"), (odd, even, "utf-16-be")):
        if len(letters) > 1 and 0 not in letters and zeros.count(0) >= 0.9 * len(zeros):
            return encoding
    return None


def _with_newlines(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """A lone CR ends a line only in a file that starts without any LF; elsewhere it is program output."""
    first = next(chunks, b"")
    lone_returns = b"\n" not in first and b"\r" in first[:-1]
    for chunk in chain([first], chunks):
        yield chunk.replace(b"\r", b"\n") if lone_returns else chunk
