"""Numbers as people write them. `1,234` has two readings, and the rest of the file has to choose."""

import re
import unicodedata
from decimal import Decimal
from math import isfinite
from typing import NamedTuple

from ledger import Refusal
from ledger.values import plain

MARKS = {"point": ".", "comma": ","}
FINE = ("rate", "price")  # here, as in a percentage, three decimals are nothing unusual

_WORDS = {mark: name for name, mark in MARKS.items()}
_NOISE = 1e-6  # of a unit of currency
_MOST_NOISE = 1e-4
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

    `separator` parts the file's cells. A semicolon speaks for the decimal comma.
    """

    def __init__(self, decimal: str | None = None, separator: str = ",") -> None:
        self.all_seen = False
        self.inferred = ""  # a sentence on the first amount that had two readings
        self._told, self._separator = MARKS[decimal] if decimal else None, separator
        self._marks: set[tuple[str, str]] = set()  # each field with each decimal mark that it has shown
        self._fine_fields = set(FINE)
        self._large = False  # a thousand or more, written with neither mark between the thousands

    def read(self, cell: object, field: str, percent: bool = False) -> str:
        """The cell as a plain number, such as -1250.5."""
        if not isinstance(cell, str):
            if isinstance(cell, Percentage) and not percent:
                raise _unreadable(f"{cell:g}%", "is a percentage; format the cell as a plain number")
            return _stored(cell, fine=percent or field in FINE)
        if cell.isdigit() and cell.isascii():
            self._large = self._large or len(cell) > 3
            return cell
        if percent:
            self._fine_fields.add(field)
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
            return self._settled(cell, field, percent or field in FINE, readings)
        return first.number

    def _settled(self, cell: str, field: str, fine: bool, readings: dict[str, _Reading]) -> str:
        if not self.all_seen:
            raise Unsettled
        written = "." if "." in cell else ","
        if mark := self._fine_mark(field, written) if fine else self._amount_mark(field, written):
            number = readings[mark].number
            if not (fine or self.inferred):
                self.inferred = f"{cell!r} was read as {number}, since other cells have a decimal {_WORDS[mark]}."
            return number
        point = readings["."].number
        comma = readings[","].number
        message = f"{cell!r} may be {point} (--decimal point) or {comma} (--decimal comma); give one of these options"
        raise Refusal("number-is-ambiguous", message)

    def _amount_mark(self, field: str, written: str) -> str | None:
        """Rates and prices come from elsewhere, so their style never turns 250.000 into 250."""
        marks = self._shown(field) or self._shown()
        amounts = {mark for name, mark in self._marks if name not in self._fine_fields}
        if len(marks) != 1 or (written in marks and not amounts):
            return None
        return marks.pop()

    def _fine_mark(self, field: str, written: str) -> str | None:
        own = self._shown(field)
        marks = own or self._shown()
        if marks:
            # A rate pasted in among amounts of the other style must not become a thousand times itself.
            return marks.pop() if len(marks) == 1 and (own or written in marks) else None
        return written if written == "." or self._separator == ";" or self._large else None

    def _shown(self, field: str | None = None) -> set[str]:
        """The decimal marks that one field has shown, or that any has."""
        return {mark for name, mark in self._marks if field in (name, None)}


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


def _stored(cell: object, *, fine: bool) -> str:
    """A number that the file holds as a number. A spreadsheet keeps 15 digits, and the rest of a float is noise."""
    if isinstance(cell, float):
        if 1e13 <= abs(cell) < 1e15 and not cell.is_integer():
            message = f"{cell!r} has more than the 15 digits that a spreadsheet keeps; enter it as text"
            raise Refusal("number-has-lost-digits", message)
        cell = Decimal(f"{cell if fine else _without_noise(cell):.15g}")
    elif type(cell) is int:
        cell = Decimal(cell)
    if not (isinstance(cell, Decimal) and cell.is_finite() and abs(cell.adjusted()) < 40):
        raise _unreadable(str(cell), "is no number, or is out of range")
    return plain(cell)


def _without_noise(amount: float) -> float:
    """=2500000.1-2470000 shows 30,000.10 and stores 30000.100000000093: it keeps the error of its large terms.

    Such a result is a multiple of the last binary digit of those terms, which shows how large their error can be.
    """
    if not isfinite(amount):
        return amount
    last_digit = 1 / amount.as_integer_ratio()[1]
    noise = min(max(_NOISE, 4 * last_digit), _MOST_NOISE)
    nearest = round(amount, 3)  # no currency has a smaller unit
    return nearest if abs(amount - nearest) < noise else amount


def _unreadable(cell: str, why: str) -> Refusal:
    return Refusal("number-is-unreadable", f"{cell[:40]!r} {why}")
