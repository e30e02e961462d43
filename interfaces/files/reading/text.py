"""Bytes as text."""

import codecs
import re
from collections.abc import Callable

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


def decode(data: bytes, source: str, encoding: str | None, note: Callable[[str], None]) -> str:
    """A byte-order mark decides, then `encoding`. Otherwise it is UTF-8, or cp1252 if it reads as Western text."""
    known = _marked(data) or encoding
    try:
        return data.decode(known or "utf-8").lstrip("\ufeff")
    except UnicodeDecodeError as error:
        place = error.start
    except (LookupError, ValueError):
        raise Refusal("encoding-is-unknown", f"there is no encoding {known!r}", source=source) from None
    if known:
        why = f"it is not valid {known}"
    elif _UTF8_LETTER.search(data):
        why = "the file is UTF-8 in some places and not here; retype the line, or give --encoding"
    elif odd := _NOT_WESTERN.search(data):
        place, why = odd.start(), "it is neither UTF-8 nor Western text; save it as UTF-8, or give --encoding cp1250"
        why += " or whichever it is"
    else:
        note(f"{source} is not UTF-8, and was read as cp1252.")
        return data.decode("cp1252")
    line = max(data.count(b"\n", 0, place), data.count(b"\r", 0, place)) + 1
    raise Refusal("encoding-is-unknown", why, source=f"{source}, line {line}")


def _marked(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even, odd = data[0:200:2], data[1:200:2]
    if 2 * odd.count(0) > len(odd) and 0 not in even:
        return "utf-16-le"
    return "utf-16-be" if 2 * even.count(0) > len(even) and 0 not in odd else None


def count_lines(text: str) -> int:
    return max(text.count("\n"), text.count("\r")) + (not text.endswith(("\n", "\r")))
