"""Keeping a wrong clock out of a book, and telling the time in a book that a wrong clock has written to."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from ledger.appending.ready import ReadyRow
from ledger.calendar import DAY
from ledger.commands import COMMANDS, Void
from ledger.instants import TICK, Clock, from_micros, micros
from ledger.receipts import Caution
from ledger.refusals import Refusal
from ledger.store import searching
from ledger.store.database import Mark
from ledger.store.log import Log
from ledger.store.selecting import taking_effect
from ledger.store.witness import witness_of

DRIFT = timedelta(hours=1)  # by which sound clocks may differ
LEAP = timedelta(days=35)  # longer than a book that is in use goes without an entry
LONGEST_PAUSE = timedelta(days=300)  # short of a year, which is the commonest mistake
LISTED = 10


def present(log: Log, head: Mark, clock: Clock, latest: int) -> datetime:
    """The clock's time, but no earlier than `latest`, a time in the book, unless a wrong clock put that there."""
    now = clock().astimezone(UTC)
    return now if micros(now) >= latest or _first_ahead(log, head, now) else from_micros(latest)


def look_at_clock(log: Log, head: Mark, clock: Clock, zone: ZoneInfo, rows: Iterable[ReadyRow]) -> list[Caution]:
    """Before these rows are written. Refuses a clock that is far ahead, unless one of them vouches for it."""
    now = clock().astimezone(UTC)
    last = from_micros(head.recorded)
    if now < last - DRIFT:
        return [_behind(log, head, now, zone)]
    if now < last + DRIFT:
        return []
    witness = witness_of(log.source)
    known = max(last, witness.time)
    vouching = f"clock-{now.astimezone(zone).date()}"
    if now - known <= (DRIFT if witness.is_live else LEAP) or any(row.ref == vouching for row in rows):
        return []
    other = "the database server's says" if witness.is_live else "the book was last written at"
    doubt = f"this computer's clock says {_shown(now, zone)}, and {other} {_shown(known, zone)}"
    if now - known > (DAY if witness.is_live else LONGEST_PAUSE):
        message = f"{doubt}; have the clock put right, or if it is right, say so by giving one row the ref {vouching}"
        raise Refusal("clock-is-ahead", message)
    return [Caution("clock-may-be-ahead", f"{doubt}. A recorded time is never taken back, so make sure of the clock")]


def refusal_to_open(log: Log, now: datetime, zone: ZoneInfo) -> Refusal | None:
    """A new book has no entry to set the clock against, so only a server's own clock can gainsay it."""
    witness = witness_of(log.source)
    if not witness.is_live or now - witness.time <= DAY:
        return None
    clocks = f"this computer's clock says {_shown(now, zone)}, and the database server's {_shown(witness.time, zone)}"
    return Refusal("clock-is-ahead", f"{clocks}; have the wrong one put right before a book is opened")


def stranded(log: Log, head: Mark, now: datetime) -> str:
    """A sentence on the entries in force that a wrong clock has dated after `now`, or nothing."""
    after = searching.before(log, micros(now), head.number)
    verbs = COMMANDS.keys() - {Void.verb}
    numbers = taking_effect(log, verbs, now + TICK, from_micros(head.horizon), after=after, known=head.number)
    if not numbers:
        return ""
    listed = ", ".join(f"#{log.mark(number).slot}" for number in numbers[:LISTED])
    more = f" and {len(numbers) - LISTED:,} more" if numbers[LISTED:] else ""
    return (
        f"a wrong clock has dated these entries ahead, so they do not count yet: {listed}{more}. "
        "Void each, and record it again with its true time"
    )


def _behind(log: Log, head: Mark, now: datetime, zone: ZoneInfo) -> Caution:
    last = _shown(from_micros(head.recorded), zone)
    if not (first := _first_ahead(log, head, now)):
        message = (
            f"this computer's clock says {_shown(now, zone)}, but the last entry was recorded at {last}. "
            "One of the two clocks is wrong, and the later time is taken for now"
        )
        return Caution("clock-is-behind", message)
    message = (
        f"this computer's clock says {_shown(now, zone)}, so unless that is wrong, entry {first} was written by a "
        f"clock that was ahead. Rows take effect by this clock, but are stamped as recorded at {last}, "
        "since a recorded time never falls"
    )
    return Caution("book-is-ahead", "; ".join(filter(None, (message, stranded(log, head, now)))))


def _first_ahead(log: Log, head: Mark, now: datetime) -> int | None:
    """The first entry that a clock which was ahead has written. None if it is rather this clock that is behind."""
    if head.recorded <= micros(now + DRIFT):
        return None
    first = log.recorded_by(now + DRIFT, head) + 1
    witness = witness_of(log.source)
    is_behind_the_store = now < witness.time - DRIFT
    is_before_the_last_entry = witness.time < from_micros(head.recorded) - DRIFT
    if is_before_the_last_entry and not is_behind_the_store:
        return first
    return first if not witness.is_live and _is_a_leap(log.mark(first), head, now, witness.time) else None


def _is_a_leap(first: Mark, head: Mark, now: datetime, written: datetime) -> bool:
    """A file that a wrong clock has just `written` has that clock's time, so only the shape of the book can tell.

    A book that runs up to `now` and then leaps shows a mistake. One that runs on from there shows that time has passed.
    """
    if first.number > 1 and first.recorded > micros(now + LEAP):
        return True
    is_one_sitting = written - from_micros(first.recorded) < (DAY if first.number > 1 else DRIFT)
    is_more_than_an_opening = first.number == 1 and head.recorded > first.recorded
    return is_one_sitting and not is_more_than_an_opening and first.recorded > micros(now + DAY)


def _shown(moment: datetime, zone: ZoneInfo) -> str:
    return f"{moment.astimezone(zone):%Y-%m-%d %H:%M}"
