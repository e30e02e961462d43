"""Bytes as text, a piece at a time."""

import codecs
import io
import re
from collections.abc import Callable, Iterable, Iterator

from interfaces.files.reading.content import Content
from ledger import Refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\x88][\x80-\xbf]")
# What other code pages look like when read as cp1252: a run of accents, or a sign or a capital inside a word.
_NOT_WESTERN = re.compile(
    rb"[\x80-\x9f\xa1-\xff]{4}|[\x81\x8d\x8f\x90\x9d]"
    rb"|[A-Za-z][\x82-\x84\x86-\x8c\x8e\x9b\xa1-\xac\xaf\xb1-\xb3\xb5\xb6\xb8-\xbf][a-z]|[a-z][\xc0-\xd6\xd8-\xde][a-z]"
)
# Python counts these among its encodings, but no file is saved in them, and some take very long to decode.
_NOT_FOR_FILES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "utf-7", "undefined")


def encoding_of(content: Content, stated: str | None, note: Callable[[str], None]) -> str:
    """A byte-order mark decides, then `stated`. Otherwise it is UTF-8, or cp1252 if it reads as Western text."""
    known = marked_encoding(content.head()) or stated
    if known:
        _check_known(known, content.source)
    place = _undecodable(content, known or "utf-8")
    if place is None:
        return known or "utf-8"
    if known:
        why = f"it is not valid {known}"
    elif _search(content, _UTF8_LETTER) is not None:
        why = "the file is UTF-8 in some places and not here; retype the line, or give --encoding"
    elif (odd := _search(content, _NOT_WESTERN)) is not None:
        place = odd
        why = "it is neither UTF-8 nor Western text; save it as UTF-8, or give --encoding cp1250 or whichever it is"
    else:
        note(f"{content.source} is not UTF-8, and was read as cp1252.")
        return "cp1252"
    raise Refusal("encoding-is-unknown", why, source=f"{content.source}, line {_line_at(content, place)}")


def text_chunks(content: Content, encoding: str) -> Iterator[str]:
    """The text, without its byte-order mark."""
    try:
        chunks = codecs.iterdecode(content.chunks(), encoding)
        yield next(chunks, "").lstrip("\ufeff")
        yield from chunks
    except UnicodeError:
        raise Refusal("file-is-unreadable", "it changed while it was read; try again", source=content.source) from None


def text_lines(chunks: Iterable[str], longest: int) -> Iterator[str]:
    """Each line with its ending. One that runs past `longest` is given cut, and is the last: it must be refused."""
    unfinished = ""
    for chunk in chunks:
        *lines, unfinished = io.StringIO(unfinished + chunk, newline="").readlines() or [""]
        yield from lines
        if len(unfinished) > longest:
            break
    if unfinished:
        yield unfinished


def count_lines(chunks: Iterable[str]) -> int:
    feeds = returns = 0
    last = ""
    for chunk in chunks:
        feeds += chunk.count("\n")
        returns += chunk.count("\r")
        last = chunk or last
    return max(feeds, returns) + (not last.endswith(("\n", "\r")))


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a file's first bytes show, by a byte-order mark or by the zeros of UTF-16."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even = data[0:200:2]
    odd = data[1:200:2]
    if 2 * odd.count(0) > len(odd) and 0 not in even:
        return "utf-16-le"
    return "utf-16-be" if 2 * even.count(0) > len(even) and 0 not in odd else None


def _check_known(encoding: str, source: str) -> None:
    try:
        io.TextIOWrapper(io.BytesIO(), encoding)  # refuses the codecs that give no text, such as zlib
        known = codecs.lookup(encoding).name not in _NOT_FOR_FILES
    except (LookupError, ValueError):
        known = False
    if not known:
        raise Refusal("encoding-is-unknown", f"there is no encoding {encoding!r}", source=source)


def _undecodable(content: Content, encoding: str) -> int | None:
    """The place of the first byte that has no meaning in the encoding."""
    decoder = codecs.getincrementaldecoder(encoding)()
    read = 0
    try:
        for chunk in content.chunks():
            read += len(chunk)
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return read - len(error.object) + error.start
    except UnicodeError:
        return 0
    return None


def _search(content: Content, pattern: re.Pattern[bytes]) -> int | None:
    """The place of the first match. No match is longer than four bytes."""
    overlap = 3
    start = 0
    for chunk in content.overlapping_chunks(overlap):
        if not chunk.isascii() and (found := pattern.search(chunk)):
            return start + found.start()
        start += len(chunk) - overlap
    return None


def _line_at(content: Content, place: int) -> int:
    def before() -> Iterator[str]:
        left = place
        for chunk in content.chunks():
            yield chunk[: max(left, 0)].decode("latin-1")
            left -= len(chunk)
        yield "?"  # the byte itself, which may begin a line

    return count_lines(before())
