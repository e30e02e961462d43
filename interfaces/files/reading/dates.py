"""Dates and times as people and spreadsheets write them. `03/04/2025` needs the rest of the file, or an option."""

import re
import unicodedata
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal

from interfaces.files.reading.numbers import Unsettled
from ledger import Refusal

EPOCH = date(1899, 12, 30)  # a spreadsheet's day 0
# English, Swedish, Norwegian, Danish and German. Any beginning of three letters or more names a month.
_NAMES = (
    "january januari",
    "february februari",
    "march mars marts märz mrz",
    "april",
    "may maj mai",
    "june juni",
    "july juli",
    "augusti",
    "september",
    "october oktober",
    "november",
    "december desember dezember",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
_CLOCK = (
    r"(\d\d?)[:.](\d\d)(?:[:.](\d\d)(?:[.,](\d{1,9}))?)? ?(?:([ap])\.?m\.?)?"
    r" ?(z|utc|gmt|cet|cest|bst|[+-]\d\d(?::?[0-5]\d)?)?"
)
_TIME = re.compile(_CLOCK, re.ASCII)
_WHOLE = re.compile(rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(.+?)(?:(?:t|,? |,? kl\.? )({_CLOCK}))?", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)|(\d{4})(\d\d)(\d\d)", re.ASCII)
_FIGURES = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)", re.ASCII)
_DAY, _MONTH = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<month>[a-zä]{3,9})\.?"
_WORDED = (
    re.compile(rf"{_DAY}\.?[-/ ]?{_MONTH},?[-/ ]?(?P<year>\d{{4}}|\d\d)", re.ASCII),
    re.compile(rf"{_MONTH}[-/ ]{_DAY},?[-/ ](?P<year>\d{{4}})", re.ASCII),
    re.compile(rf"(?P<year>\d{{4}})[-/ ]{_MONTH}[-/ ]{_DAY}", re.ASCII),
)
_SERIAL = re.compile(r"\d{5}(?:[.,]\d{1,20})?", re.ASCII)
_OFFSETS = {"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2}
_SERIALS = (32874, 73051)  # 1990 to 2099; any other number is more likely in the wrong column
_DASHES = str.maketrans("\u2212\u2010\u2011\u2012\u2013", "-----")


class Dates:
    """Reads one file's dates, and learns the order of day and month from those that allow only some."""

    def __init__(self, order: str | None = None, epoch: date = EPOCH) -> None:
        self.all_seen = False
        self.inferred = ""  # the order that settled a date with two readings
        self._told, self._epoch = order, datetime.combine(epoch, time())
        self._orders = {"dmy", "mdy", "ymd"}

    def read(self, cell: object) -> datetime | date:
        if isinstance(cell, datetime):
            return _to_the_second(cell)
        if isinstance(cell, date):
            return cell
        text = _tidy(cell)
        if _SERIAL.fullmatch(text) and _SERIALS[0] <= (days := Decimal(text.replace(",", "."))) < _SERIALS[1]:
            return self._epoch + timedelta(seconds=round(days * 86400))
        found = _WHOLE.fullmatch(text)
        day = self._day(found[1]) if found else None
        if not found or day is None:
            order = f" in the order {self._told}" if self._told else ""
            message = f"{str(cell)[:40]!r} is no date{order}; write 2025-03-04, or 2025-03-04 16:00"
            raise Refusal("time-is-unreadable", message)
        return datetime.combine(day, read_time(found[2])) if found[2] else day

    def _day(self, text: str) -> date | None:
        if found := _YEAR_FIRST.fullmatch(text):
            return _date(*(found.group(1, 3, 4) if found[1] else found.group(5, 6, 7)))
        if found := _FIGURES.fullmatch(text):
            return self._in_figures(text, *found.groups())
        for pattern in _WORDED:
            if found := pattern.fullmatch(text):
                return _date(found["year"], _MONTHS.get(found["month"], 0), found["day"])
        return None

    def _in_figures(self, text: str, first: str, mark: str, second: str, third: str) -> date | None:
        readings = {"dmy": _date(third, second, first), "mdy": _date(third, first, second)}
        if len(first) == len(third) == 2:
            readings["ymd"] = _date(first, second, third)
        if self._told:
            return readings.get(self._told)
        possible = {order: day for order, day in readings.items() if day}
        if possible:
            self._orders &= possible.keys()
        if len(set(possible.values())) < 2:
            return next(iter(possible.values()), None)
        if not self.all_seen:
            raise Unsettled
        # Those who write points put the day first, unless the file shows otherwise.
        orders = {"dmy"} if mark == "." and "dmy" in self._orders else self._orders
        if len({possible[order] for order in orders}) == 1:
            self.inferred = min(orders)
            return possible[self.inferred]
        choices = " or ".join(
            f"{day.day} {day:%B %Y} (--dates {order})"
            for order, day in possible.items()
            if order in (orders or possible)
        )
        raise Refusal("date-is-ambiguous", f"{text!r} may be {choices}; give one of these options")


def read_time(cell: object) -> time:
    """A time of day, with its offset if it has one."""
    if isinstance(cell, time):
        return _to_the_second(datetime.combine(date.min, cell)).time()
    if isinstance(cell, float) and 0 <= cell < 1:  # a spreadsheet's time that has lost its format: 0.25 is 06:00
        minutes, seconds = divmod(min(round(cell * 86400), 86399), 60)
        return time(*divmod(minutes, 60), seconds)
    if found := _TIME.fullmatch(_tidy(cell)):
        hour, minute, second, fraction, half, offset = found.groups()
        with suppress(ValueError):
            if not half or 1 <= int(hour) <= 12:
                hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
                micro = int((fraction or "").ljust(6, "0")[:6])
                return time(hours, int(minute), int(second or 0), micro, _zone(offset) if offset else None)
    raise Refusal("time-is-unreadable", f"{str(cell)[:40]!r} is no time of day; write 16:00 or 16:00:30")


def _zone(offset: str) -> timezone:
    if offset in _OFFSETS:
        return timezone(timedelta(hours=_OFFSETS[offset])) if _OFFSETS[offset] else UTC
    span = timedelta(hours=int(offset[1:3]), minutes=int(offset[3:].lstrip(":") or 0))
    return timezone(-span if offset[0] == "-" else span)


def _tidy(cell: object) -> str:
    text = str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
    return " ".join(unicodedata.normalize("NFKC", text).translate(_DASHES).lower().split()) if len(text) < 80 else ""


def _date(year: str, month: str | int, day: str) -> date | None:
    full = int(year) if len(year) == 4 else int(year) + (1900 if int(year) > 70 else 2000)
    try:
        return date(full, int(month), int(day))
    except ValueError:
        return None


def _to_the_second(moment: datetime) -> datetime:
    """A spreadsheet's time is a float, and may lie a hair beside the second that was typed."""
    if moment.microsecond >= 999_000 and moment.year < 9999:
        return moment.replace(microsecond=0) + timedelta(seconds=1)
    return moment.replace(microsecond=0) if moment.microsecond <= 1000 else moment
