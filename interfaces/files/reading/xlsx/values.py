"""What a person sees in a cell, from what the file stores for it."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from interfaces.files.reading.cells import Unreadable
from interfaces.files.reading.numbers import Percentage
from interfaces.files.reading.xlsx.strings import unescaped
from interfaces.files.reading.xlsx.styles import NumberLook

_ERROR = Unreadable("shows an error, such as #N/A or #REF!")
_UNCALCULATED = Unreadable("holds a formula that has never been calculated; open the workbook and save it again")
_FLAGS = {"0": False, "false": False, "1": True, "true": True}
_MILLISECONDS_A_DAY = 86_400_000


@dataclass(frozen=True, slots=True)
class CellValues:
    """What all the sheets of a workbook need to make sense of their cells.

    `uncalculated` is set by a program that cannot calculate, and stores 0 for each formula.
    """

    strings: list[str]
    looks: list[NumberLook]
    epoch: date
    uncalculated: bool

    def value(self, stored: str, kind: str, style: str, *, formula: bool) -> object:
        """An empty cell gives "". Raises ValueError or LookupError for what no spreadsheet would store."""
        if kind == "e":
            return _ERROR
        if kind in ("str", "inlineStr"):
            return unescaped(stored)
        stored = stored.strip()
        if formula and (not stored or (self.uncalculated and stored == "0")):
            return _UNCALCULATED
        if not stored:
            return ""
        if kind == "s":
            return self.strings[_position(stored)]
        if kind == "n":
            return self._number(stored, style)
        if kind == "b":
            return _FLAGS[stored]
        if kind == "d":
            return _written_moment(stored)
        raise ValueError(kind)

    def _number(self, stored: str, style: str) -> object:
        if "_" in stored or not stored.isascii():  # float() would take these
            raise ValueError(stored)
        number = float(stored)
        position = _position(style)
        # Style 0 needs no definition. Any other that has none may have been a percentage.
        look = self.looks[position] if position or self.looks else NumberLook.plain
        if look is NumberLook.plain:
            return number
        if look is NumberLook.percent:
            return Percentage(number * 100)
        try:
            return self._moment(number, look)
        except (OverflowError, ValueError):
            return Unreadable(f"has the format of a date, and holds {number:.15g}; give it a number format")

    def _moment(self, days: float, look: NumberLook) -> object:
        span = timedelta(milliseconds=round(days * _MILLISECONDS_A_DAY))
        if look is NumberLook.duration:
            return span
        moment = datetime.combine(self.epoch, time()) + span
        if 0 <= days < 1:
            return moment.time()
        return moment.date() if days.is_integer() else moment


def _position(stored: str) -> int:
    if not stored.isdecimal():  # a negative one would count from the end
        raise ValueError(stored)
    return int(stored)


def _written_moment(stored: str) -> object:
    if "-" not in stored[:5]:
        return time.fromisoformat(stored)
    return datetime.fromisoformat(stored) if ":" in stored else date.fromisoformat(stored)
