"""The moment that a page shows, and the steps to the entries on either side of it."""

import re
from bisect import bisect_right
from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import NamedTuple

from interfaces.web.reading import Moment, Reader
from ledger import Refusal
from ledger.instants import from_micros, micros

KEYS = tuple(Moment.model_fields)
_NUMBER = re.compile(r"(?:entry *|#)?([0-9]{1,15})", re.IGNORECASE)


class TimeBar(NamedTuple):
    """`position` is the last entry that the page takes in; `earlier` and `later` are the moments of its neighbours."""

    as_of: datetime
    known: int
    known_at: datetime
    head: int
    position: int
    tense: str
    earlier: dict[str, object] | None
    later: dict[str, object] | None
    now: datetime


def moment_in(query: Mapping[str, str]) -> Moment:
    """The one field for knowledge takes a time or an entry's number."""
    as_of, known_at, entry = (query.get(key, "").strip() for key in KEYS)
    if not entry and _NUMBER.fullmatch(known_at):
        entry = known_at
        known_at = ""
    if entry and not _NUMBER.fullmatch(entry):
        raise Refusal("entry-is-unknown", f"{entry[:40]!r} is no entry's number", field="known_entry")
    number = int(_NUMBER.sub(r"\1", entry)) if entry else None
    return Moment(as_of=as_of or None, known_at=known_at or None, known_entry=number)


class _Neighbours(NamedTuple):
    """The part of a `TimeBar` that is read from the index."""

    known_at: datetime
    position: int
    earlier: dict[str, object] | None
    later: dict[str, object] | None


def time_bar(reader: Reader, moment: Moment, now: datetime) -> TimeBar:
    zone = reader.book.zone
    history = reader.history
    if history.entry == reader.head:
        around = history.shared("neighbours", lambda: _neighbours(reader))
    else:
        around = _neighbours(reader)
    tense = ""
    if moment.as_of and history.as_of > now + timedelta(days=1):
        tense = "future"
    if history.entry < reader.head or (moment.as_of and history.as_of < now):
        tense = "past"
    return TimeBar(
        history.as_of.astimezone(zone),
        history.entry,
        around.known_at,
        reader.head,
        around.position,
        tense,
        around.earlier,
        around.later,
        now.astimezone(zone),
    )


def _neighbours(reader: Reader) -> _Neighbours:
    log = reader.book.log
    zone = reader.book.zone
    history = reader.history
    position = history.entry
    known = log.mark(history.entry)
    if known.horizon > micros(history.as_of):
        position = bisect_right(range(1, position + 1), micros(history.as_of), key=lambda n: log.mark(n).horizon)
        position = log.whole(position).number  # a later correction may begin with rows from before the instant

    def just_after(number: int) -> dict[str, object]:
        mark = log.whole(number)
        # The first entry holds from the beginning of time, which is no instant to ask about.
        horizon = mark.horizon or log.mark(min(2, reader.head)).horizon or mark.recorded
        return {"as_of": from_micros(horizon).astimezone(zone).isoformat(), "known_entry": mark.number}

    return _Neighbours(
        from_micros(known.recorded).astimezone(zone),
        position,
        just_after(position - 1) if position > 1 else None,
        # A correction's entries became known together, so one step passes them all.
        just_after(log.mark(position + 1).last or position + 1) if position < reader.head else None,
    )
