"""Recording an example as a house would have: each row soon after it took effect, with one slip that is put right."""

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

    def clock(self) -> datetime:
        return self.recorded


def sittings_of(rows: Sequence[Row], wrong: Sequence[Row], slip: Slip, zone: ZoneInfo) -> list[Sitting]:
    """A wrong row stands in for the one with the same time, command and member."""
    stand_ins = {_subject(row): row for row in wrong}
    entered = [stand_ins.get(_subject(row), row) for row in rows]
    by_time = groupby(entered, lambda row: instant(row.at or "", zone))
    sittings = [Sitting(at + DELAY, list(own)) for at, own in by_time]
    found = instant(slip.found, zone)
    voids = [Row(Void(target=str(row.ref), reason=slip.reason), found) for row in wrong]
    right = [row for row in rows if _subject(row) in stand_ins]
    return sorted([*sittings, Sitting(found, [*voids, *right])], key=lambda sitting: sitting.recorded)


def relive(location: str, sittings: Sequence[Sitting], actor: str) -> None:
    """Record the sittings that come after the book's last entry, each by a clock that is set to its time."""
    for sitting in sittings:
        with Book.open(location, clock=sitting.clock) as book:
            if micros(sitting.recorded) > book.log.head().recorded:
                book.record_all(sitting.rows, actor=actor, restate=True)


def _subject(row: Row) -> object:
    return row.at, row.command.verb, row.command.content().get("member")
