"""Keeping a wrong clock out of a book, and telling the time in a book that a wrong clock has written to."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from ledger.appending.ready import ReadyRow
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
DAY = timedelta(days=1)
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
        f"entry {first} was written by a clock that was ahead. Rows take effect at the true time, "
        f"but are stamped as recorded at {last}, since a recorded time never falls"
    )
    return Caution("book-is-ahead", "; ".join(filter(None, (message, stranded(log, head, now)))))


def _first_ahead(log: Log, head: Mark, now: datetime) -> int | None:
    """The entry with which recorded time leapt far past `now`.

    If the book runs up to `now` and then leaps, the leap is the mistake. Otherwise it is this clock that is behind.
    """
    if head.recorded <= micros(now + LEAP):
        return None
    sound = log.recorded_by(now + DRIFT, head)
    return sound + 1 if sound and log.mark(sound + 1).recorded > micros(now + LEAP) else None


def _shown(moment: datetime, zone: ZoneInfo) -> str:
    return f"{moment.astimezone(zone):%Y-%m-%d %H:%M}"
