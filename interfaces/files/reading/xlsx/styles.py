"""A cell holds a bare number, and only its style says that this is a date or a percentage."""

import re
from collections.abc import Iterable
from enum import Enum, auto

from interfaces.files.reading.markup import XmlTag


class NumberLook(Enum):
    plain = auto()
    percent = auto()
    moment = auto()  # a date, a time of day, or both
    duration = auto()


# The formats that a workbook may use without defining them (ECMA-376 part 1, 18.8.30).
_BUILT_IN = {
    **dict.fromkeys(("9", "10"), NumberLook.percent),
    **dict.fromkeys(map(str, (*range(14, 23), 45, 47)), NumberLook.moment),
    "46": NumberLook.duration,
}
_LONGEST_CODE = 255
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')  # quoted text, an escaped character, or one that only takes up room
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]")
_BRACKETED = re.compile(r"\[[^\]]*\]")  # a colour, a condition or a currency


def looks_of_styles(tags: Iterable[XmlTag]) -> list[NumberLook]:
    """The look of each cell style, in the order by which cells refer to them."""
    by_format = dict(_BUILT_IN)
    formats = []
    for tag in tags:
        format = tag.attributes.get("numFmtId", "0")
        if (tag.parent, tag.name) == ("numFmts", "numFmt"):
            by_format[format] = _look_of_code(tag.attributes.get("formatCode", ""))
        elif (tag.parent, tag.name) == ("cellXfs", "xf"):
            formats.append(format)
    return [by_format.get(format, NumberLook.plain) for format in formats]


def _look_of_code(code: str) -> NumberLook:
    bare = _LITERAL.sub("", code[:_LONGEST_CODE].lower())
    if _ELAPSED.search(bare):
        return NumberLook.duration
    bare = _BRACKETED.sub("", bare)
    if "%" in bare:
        return NumberLook.percent
    # Some programs leave a currency unquoted, as in 0.00 SEK. A date has digits only for parts of a second.
    counts = re.search(r"[0#?]|general|standard", re.sub(r"s[.,]0+", "s", bare))
    return NumberLook.moment if re.search("[dmyhs]", bare) and not counts else NumberLook.plain
