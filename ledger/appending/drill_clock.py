"""A drill's clock. It runs at the pace of the real one, from the two times in the book's last entry."""

from datetime import UTC, datetime
from typing import NamedTuple

from msgspec.structs import replace

from ledger.commands.drills import EndDrill
from ledger.instants import Clock
from ledger.refusals import Refusal
from ledger.store.database import Mark
from ledger.store.drill_mark import DrillMark
from ledger.store.entries import Damaged
from ledger.store.log import Log


class DrillTime(NamedTuple):
    """`now` is by the drill's clock, and `mark` is for an entry that is written then."""

    now: datetime
    mark: DrillMark


def drill_time(log: Log, head: Mark, clock: Clock) -> DrillTime:
    last = log.entry(head.number)
    if not (last.drill and last.drill.real):
        raise Damaged(last.number, "ends a practice book, and does not say what its clock shows")
    if last.verb == EndDrill.verb:
        return DrillTime(last.recorded, last.drill)
    real = max(clock().astimezone(UTC), last.drill.real)
    return DrillTime(last.recorded + (real - last.drill.real), replace(last.drill, real=real))


def time_to_write(log: Log, head: Mark, clock: Clock) -> DrillTime:
    if head.verb == EndDrill.verb:
        message = f"the drill ended with entry {head.number}; to go on from here, copy this book with dfl drill"
        raise Refusal("drill-has-ended", message)
    return drill_time(log, head, clock)


def real_time_at(log: Log, moment: datetime) -> datetime:
    """The real time when the book's clock showed `moment`. In a real book the two are the same."""
    if not log.drill:
        return moment
    head = log.head()
    number = log.recorded_by(moment, head)
    last = log.entry(max(number, 1))
    if not (last.drill and last.drill.real):
        return log.drill.began
    real = last.drill.real + (moment - last.recorded)
    following = log.entry(number + 1).drill if number < head.number else None
    return min(real, following.real) if following and following.real else real
