"""Reading a point in time, which must mean exactly one instant."""

import re
from collections.abc import Callable
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from ledger.refusals import Refusal

Clock = Callable[[], datetime]
When = datetime | date | str

BEGINNING = datetime(1970, 1, 1, tzinfo=UTC)
TICK = timedelta(microseconds=1)
LONGEST_DAY = timedelta(hours=25)
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_INSTANT = re.compile(r"\d{4}-\d\d-\d\d[Tt ]\d\d:\d\d(:\d\d([.,]\d{1,9})?)? ?([Zz]|[+-]\d\d(:?\d\d)?)?")


def system_clock() -> datetime:
    return datetime.now(UTC)


def micros(instant: datetime) -> int:
    return (instant - BEGINNING) // TICK


def from_micros(count: int) -> datetime:
    return BEGINNING + count * TICK


def instant(when: When, zone: ZoneInfo, *, field: str = "at", end_of_day: bool = False) -> datetime:
    """`when` in UTC. Without an offset it is in `zone`; a date alone is that day's first or last instant."""
    if type(when) is datetime and when.tzinfo is UTC and 1971 <= when.year <= 9998:
        return when
    moment = _parse(when.strip(), field) if isinstance(when, str) else when
    if not 1971 <= moment.year <= 9998:
        raise Refusal("time-is-out-of-range", f"{when} is not between the years 1971 and 9998", field=field)
    if not isinstance(moment, datetime):
        day = moment + timedelta(days=1) if end_of_day else moment
        midnight = datetime.combine(day, time(), zone).astimezone(UTC)
        return midnight - TICK if end_of_day else midnight
    if moment.utcoffset() is not None:
        return moment.astimezone(UTC)
    if (offset := _steady_offset(zone, moment.date())) is not None:
        return datetime.combine(moment, moment.time(), UTC) - offset
    if zone.utcoffset(moment) != zone.utcoffset(moment.replace(fold=1 - moment.fold)):
        first, second = (moment.replace(tzinfo=zone, fold=fold).isoformat() for fold in (0, 1))
        message = f"a clock change in {zone.key} repeats or skips {moment:%Y-%m-%d %H:%M}; write {first} or {second}"
        raise Refusal("time-is-ambiguous", message, field=field)
    return datetime.combine(moment, moment.time(), zone).astimezone(UTC)


@lru_cache(4096)
def _steady_offset(zone: ZoneInfo, day: date) -> timedelta | None:
    """None if the clocks change that day."""
    ends = (datetime.combine(day, end).replace(fold=fold) for end in (time.min, time.max) for fold in (0, 1))
    offset, *others = set(map(zone.utcoffset, ends))
    return None if others else offset


def _parse(text: str, field: str) -> datetime | date:
    try:
        if _INSTANT.fullmatch(text):
            return datetime.fromisoformat(re.sub(r" (?=[Z+-])", "", text.upper()))
        if _DATE.fullmatch(text):
            return date.fromisoformat(text)
    except ValueError as error:
        raise Refusal("time-is-unreadable", f"{text!r} is no time: {error}", field=field) from None
    message = f"{text[:40]!r} is no time; write 2025-03-04, 2025-03-04T16:00 or 2025-03-04T16:00+01:00"
    raise Refusal("time-is-unreadable", message, field=field)
