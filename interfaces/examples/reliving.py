"""Recording an example as a house would have: each row soon after it took effect, with any slip put right later."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import groupby
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ledger import Book, Row
from ledger.commands import Void
from ledger.instants import instant, micros

DELAY = timedelta(minutes=5)  # from when a row takes effect until it is recorded


@dataclass(frozen=True, slots=True)
class Slip:
    """The rows of `journal` are recorded in place of the right ones, until that is `found`."""

    journal: str
    found: str
    reason: str


class Sitting(NamedTuple):
    recorded: datetime
    rows: list[Row]


@dataclass(slots=True)
class StoryClock:
    """It shows the time to which it has been set."""

    now: datetime

    def __call__(self) -> datetime:
        return self.now


def sittings_of(rows: Sequence[Row], zone: ZoneInfo) -> list[Sitting]:
    """Rows that take effect together are recorded together."""
    by_time = groupby(rows, lambda row: instant(row.at or "", zone))
    return [Sitting(at + DELAY, list(own)) for at, own in by_time]


def sittings_with_slip(rows: Sequence[Row], wrong: Sequence[Row], slip: Slip, zone: ZoneInfo) -> list[Sitting]:
    """A wrong row stands in for the one with the same time, command and member."""
    stand_ins = {_subject(row): row for row in wrong}
    sittings = sittings_of([stand_ins.get(_subject(row), row) for row in rows], zone)
    found = instant(slip.found, zone)
    voids = [Row(Void(target=str(row.ref), reason=slip.reason), found) for row in wrong]
    right = [row for row in rows if _subject(row) in stand_ins]
    return sorted([*sittings, Sitting(found, [*voids, *right])], key=lambda sitting: sitting.recorded)


def relive(book: Book, clock: StoryClock, sittings: Sequence[Sitting], actor: str) -> None:
    """Record the sittings that come after the book's last entry, with the book's clock set to the time of each."""
    for sitting in sittings:
        if micros(sitting.recorded) > book.log.head().recorded:
            clock.now = sitting.recorded
            book.record_all(sitting.rows, actor=actor, restate=True)


def _subject(row: Row) -> object:
    return row.at, row.command.verb, row.command.content().get("member")
