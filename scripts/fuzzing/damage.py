"""Ways of damaging a file. Most keep its structure, so that the damage reaches the code behind the first check."""

import re
from contextlib import suppress
from random import Random
from zipfile import BadZipFile

from tests.reading.workbooks import parts_of, zipped

# A name or a value, in any of the formats.
_TOKEN = re.compile(rb"[\w.:+-]+")
_VALUE = re.compile(rb'(?<=>)[^<>\n]+(?=</)|(?<==")[^"<>]*(?=")|(?<== )[^\n#]+|(?<=": )"[^"]*"')  # of XML, TOML or JSON
_ELEMENT = re.compile(rb"<(\w+)\b[^<>]*/>|<(\w+)\b[^<>]*>.*?</\2>|[^\n]*\n")
_AWKWARD = [
    text.encode(errors="surrogatepass")
    for text in (
        *("", " ", "0", "-0", "-1", "0.5", "1e308", "1e-400", "1E+999999999999999999", "NaN", "sNaN", "inf", "5%"),
        *("1,250", "1.250", "(5)", "2958465.9999999", "2958466", "-693594", "4294967296", "9" * 5000, "x" * 5000),
        *("0001-01-01", "9999-12-31T23:59:59-23:59", "0001-01-01T00:00+23:59", "2025-03-30T02:30", "2025-10-26 02:30"),
        *("2025-02-30", "24:00", "23:59:59.9999", "16:00+99", "12/12/12", "true", "null", "[]", "{}", "[[1]]"),
        *('"', "'", ",", ";", "\t", "\r", "\n", "\0", "\x1b", "=", "<", "&", "&#0;", "&#x1F600;", "<!--", "]]>"),
        *("\ufeff", "\u200b", "\u202e", "\ud800", "\\ud800", "_xD800_", "_x0000_", "\xb2", "\u0663", "\u0130"),
        *("Total", "EUR", "base", "at", "time", "ref", "command", "amend", "set", "A0", "XFD1048576", "../.."),
        *("s", "d", "b", "e", "n", "str", "inlineStr", "row", "c", "v", "t", "f", "si", "[h]", "0%", "yyyy"),
        *("\ufdfa", "utf-32", "punycode", "hex"),
    )
]


def damaged(data: bytes, chance: Random) -> bytes:
    """A zip is mostly damaged inside one part and packed again, or its checksum would catch everything."""
    if data.startswith(b"PK") and chance.random() < 0.9:
        with suppress(BadZipFile):
            parts = parts_of(data)
            name = chance.choices([*parts], [5 if "sheets/" in name else 1 for name in parts])[0]
            return zipped({**parts, name: damaged(parts[name], chance)})
    for _ in range(chance.choice((1, 1, 2, 3, 6))):
        harm = chance.choices((_replace_token, _move_element, _change_bytes), (6, 2, 2))[0]
        data = harm(data, chance)
    return data


def _replace_token(data: bytes, chance: Random) -> bytes:
    values = list(_VALUE.finditer(data)) if chance.random() < 0.8 else []
    tokens = values or list(_TOKEN.finditer(data))
    if not tokens:
        return data
    token = chance.choice(tokens)
    new = chance.choice(_AWKWARD) if chance.random() < 0.7 else chance.choice(tokens)[0]
    if chance.random() < 0.1:
        new = token[0] + new
    return data[: token.start()] + new + data[token.end() :]


def _move_element(data: bytes, chance: Random) -> bytes:
    """Drops, repeats or moves an element of XML, or a line."""
    element = _ELEMENT.search(data, chance.randrange(len(data) + 1))
    if not element:
        return data
    rest = data[: element.start()] + data[element.end() :]
    boundaries = [found.end() for found in re.finditer(rb"[>\n]", rest)]
    place = chance.choice((element.start(), chance.choice(boundaries or [0])))
    return rest[:place] + element[0] * chance.choice((0, 1, 2, 50)) + rest[place:]


def _change_bytes(data: bytes, chance: Random) -> bytes:
    place = chance.randrange(len(data) + 1)
    size = chance.choice((1, 1, 2, 4))
    new = chance.choice((b"", b"\xff" * size, bytes(size), chance.randbytes(size)))
    rest = b"" if chance.random() < 0.1 else data[place + size :]
    return data[:place] + new + rest
