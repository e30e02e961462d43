"""Numbers as people write them. `1,234` has two readings, and the rest of the file has to choose."""

import re
import unicodedata
from decimal import Decimal
from typing import NamedTuple

from ledger import Refusal
from ledger.values import plain

MARKS = {"point": ".", "comma": ","}
FINE = ("rate", "price")  # here, as in a percentage, three decimals are nothing unusual

_OTHER = {".": ",", ",": "."}
_TIDY = str.maketrans("\u2212\u2010\u2011\u2012\u2013\u2019", "-----'")
_SIGNED = re.compile(r"([+-]?) ?([0-9.,' ]+?)(?:([eE])([+-]?[0-9]{1,2}))?|([0-9.,' ]+?) ?-|\( ?([0-9.,' ]+?) ?\)")
_DIGITS = {
    mark: re.compile(rf"([0-9]*|[1-9][0-9]{{0,2}}([{other} '])[0-9]{{3}}(?:\2[0-9]{{3}})*)(?:[{mark}]([0-9]+))?")
    for mark, other in _OTHER.items()
}
_PLAIN = re.compile(r"-?(?:[0-9]{4,}\.[0-9]+|[0-9]+\.(?:[0-9]{1,2}|[0-9]{4,}))")


class Unsettled(Exception):
    """The cell has two readings, and the file has not been read to its end."""


class Percentage(float):
    """A spreadsheet's cell that shows 110% and stores 1.1, as 110."""


class _Reading(NamedTuple):
    number: str
    large: bool


class Numbers:
    """Reads one file's numbers, and learns its decimal mark from those that have only one reading.

    `separator` parts the file's cells. A semicolon speaks for the decimal comma; a comma for the point.
    """

    def __init__(self, decimal: str | None = None, separator: str = ",") -> None:
        self.all_seen = False
        self._told, self._separator = MARKS[decimal] if decimal else None, separator
        self._marks: set[tuple[str, str]] = set()  # each field with each decimal mark that it has shown
        self._large = False  # a thousand or more, written with neither mark between the thousands

    def read(self, cell: object, field: str, percent: bool = False) -> str:
        """The cell as a plain number, such as -1250.5."""
        if not isinstance(cell, str):
            if isinstance(cell, Percentage) and not percent:
                raise _unreadable(f"{cell:g}%", "is a percentage; format the cell as a plain number")
            return _stored(cell)
        if cell.isdigit() and cell.isascii():
            self._large = self._large or len(cell) > 3
            return cell
        if self._told != "," and _PLAIN.fullmatch(cell):
            self._marks.add((field, "."))
            return cell
        readings = _readings(cell.removesuffix("%") if percent else cell)
        if self._told:
            if self._told not in readings:
                raise _unreadable(cell, f"is no number with a decimal {'point' if self._told == '.' else 'comma'}")
            return readings[self._told].number
        if not readings:
            raise _unreadable(cell, "is no number; write digits such as 1250000.50, and any currency in its own column")
        first, *others = readings.values()
        if not others:
            self._marks.add((field, next(iter(readings))))
        elif "." not in cell and "," not in cell:
            self._large = self._large or first.large
        elif others[0].number != first.number:
            return readings[self._settle(cell, field, percent or field in FINE, readings)].number
        return first.number

    def _settle(self, cell: str, field: str, fine: bool, readings: dict[str, _Reading]) -> str:
        if not self.all_seen:
            raise Unsettled
        written = "." if "." in cell else ","
        own = {mark for name, mark in self._marks if name == field}
        marks = own or {mark for _, mark in self._marks}
        # A rate pasted in among amounts of the other style must not become a thousand times itself.
        if len(marks) == 1 and (own or not fine or written in marks):
            return marks.pop()
        if not marks and written == "." and (fine or self._separator == ","):
            return "."
        if not marks and written == "," and fine and (self._separator == ";" or self._large):
            return ","
        point, comma = readings["."].number, readings[","].number
        message = f"{cell!r} may be {point} (--decimal point) or {comma} (--decimal comma); give one of these options"
        raise Refusal("number-is-ambiguous", message)


def _readings(cell: str) -> dict[str, _Reading]:
    """What the cell means under each decimal mark that gives it a meaning."""
    # Only spaces and full-width forms are folded: a footnote's raised digit must not join the number.
    folded = (unicodedata.normalize("NFKC", c) if c.isspace() or "\uff01" <= c <= "\uff5e" else c for c in cell)
    found = _SIGNED.fullmatch("".join(folded).translate(_TIDY).strip()) if len(cell) <= 100 else None
    if not found:
        return {}
    sign, leading, letter, exponent, trailing, bracketed = found.groups()
    readings = {}
    for mark, pattern in _DIGITS.items():
        digits = pattern.fullmatch(leading or trailing or bracketed)
        if not digits or (exponent and digits[2]):
            continue
        whole, fraction = re.sub(r"\D", "", digits[1]), digits[3] or ""
        if letter == "E" and int(exponent) > len(fraction):
            message = f"{cell!r} is how Excel shortens a number, and digits may be lost; save it with a number format"
            raise Refusal("number-has-lost-digits", message)
        number = Decimal(f"{'-' if sign in ('-', None) else ''}{whole or 0}.{fraction}e{exponent or 0}")
        readings[mark] = _Reading(plain(number), len(whole) > 3)
    return readings


def _stored(cell: object) -> str:
    """A number that the file holds as a number. A spreadsheet keeps 15 digits, and the rest of a float is noise."""
    if isinstance(cell, float):
        if 1e13 <= abs(cell) < 1e15 and not cell.is_integer():
            message = f"{cell!r} has more than the 15 digits that a spreadsheet keeps; enter it as text"
            raise Refusal("number-has-lost-digits", message)
        cell = Decimal(f"{cell:.15g}")
    elif type(cell) is int:
        cell = Decimal(cell)
    if not (isinstance(cell, Decimal) and cell.is_finite() and abs(cell.adjusted()) < 40):
        raise _unreadable(str(cell), "is no number, or is out of range")
    return plain(cell)


def _unreadable(cell: str, why: str) -> Refusal:
    return Refusal("number-is-unreadable", f"{cell[:40]!r} {why}")
