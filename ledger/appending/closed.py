"""Keeping new rows out of closed periods.

No rule can do this. A rule sees the book at its row's own time, and a close takes effect after the late row that it
bars. So an append is held against the closes that were recorded before it, whenever those take effect.

A close or a reopening is never voided, nor dated before an earlier one. So the order in which they take effect is the
order in which they were recorded, and the last of them says what is closed.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ledger.appending.voids import Target
from ledger.commands import (
    ClosePeriod,
    Command,
    RecordDelivery,
    RecordLedgerExport,
    RecordNotice,
    ReopenPeriod,
    Upgrade,
)
from ledger.commands.drills import DRILL_STEPS
from ledger.instants import BEGINNING, LONGEST_DAY, TICK, instant, micros
from ledger.refusals import Refusal
from ledger.state import State, evolve
from ledger.store import searching, selecting
from ledger.store.log import Log

PERIOD_STEPS = (ClosePeriod.verb, ReopenPeriod.verb)
# These change no figure, so they may follow a close on its last day.
_OF_NO_PERIOD = (RecordLedgerExport.verb, RecordNotice.verb, RecordDelivery.verb, *DRILL_STEPS)


class Closes(NamedTuple):
    """The last day of each closed period.

    `last_step` is when the last close or reopening took effect. It is given for a correction, and for no other append.
    """

    days: Sequence[date] = ()
    last_step: datetime | None = None


class IncomingRow(NamedTuple):
    """A row of an append. `target` is the entry that it voids."""

    command: Command
    at: datetime
    target: Target | None = None


def recorded_closes(log: Log, known: int, reach: datetime) -> Closes:
    """What is closed as of entry `known`, as far as it can bar a correction that goes back to `reach`.

    A period is closed on its last day or later, so no close of an earlier day can, and those entries are not searched.
    """
    after = searching.before(log, micros(reach - LONGEST_DAY), known)
    state = State()
    for entry in log.some(selecting.first_recorded(log, PERIOD_STEPS, known=known, after=after)):
        evolve(state, entry.at, entry.events)
    return Closes(state.closes, state.now)


def trespasses(closes: Closes, rows: Iterable[IncomingRow], zone: ZoneInfo) -> Iterator[tuple[int, Refusal]]:
    """Each row that may not be recorded, by its index. The rows are in order of time, and may be gone through twice.

    A late row comes before the reopening that the same correction makes for it, so there a reopening counts from the
    start.
    """
    days = list(closes.days)
    until = min(_closed_through(days, rows if closes.last_step else ()))
    last_instant = _end_of(until, zone)
    for index, row in enumerate(rows):
        if isinstance(row.command, ClosePeriod | ReopenPeriod):
            if closes.last_step and row.at < closes.last_step:
                yield index, _out_of_order(row.command, closes.last_step.astimezone(zone))
            days = _after(days, row.command)
            if isinstance(row.command, ReopenPeriod) or row.command.until <= row.at.astimezone(zone).date():
                until = max(days, default=date.min)
                last_instant = _end_of(until, zone)
        elif row.command.verb in _OF_NO_PERIOD and not closes.last_step:
            continue
        elif row.at <= last_instant:
            yield index, _late(row, until, zone)
        elif row.target and row.target.at <= last_instant:
            yield index, _closed(f"entry {row.target.slot} took effect", row.target.at, until, zone, "target")


def _closed_through(days: list[date], rows: Iterable[IncomingRow]) -> Iterator[date]:
    """The last closed day before the rows, and after each of them that closes or reopens."""
    yield max(days, default=date.min)
    for row in rows:
        if isinstance(row.command, ClosePeriod | ReopenPeriod):
            days = _after(days, row.command)
            yield max(days, default=date.min)


def _after(days: list[date], step: ClosePeriod | ReopenPeriod) -> list[date]:
    return [*days, step.until] if isinstance(step, ClosePeriod) else step.leaves_closed(days)


def _end_of(day: date, zone: ZoneInfo) -> datetime:
    return instant(day, zone, end_of_day=True) if day.year > BEGINNING.year else BEGINNING - TICK


def _late(row: IncomingRow, until: date, zone: ZoneInfo) -> Refusal:
    if isinstance(row.command, Upgrade) and row.at == BEGINNING + TICK:
        message = (
            f"restating would change the accounts that are closed up to {until}; "
            "upgrade without restate, or first reopen every period with reopen-period"
        )
        return Refusal("period-is-closed", message, field="restate")
    return _closed(f"this {row.command.verb} would take effect", row.at, until, zone, "at")


def _closed(what: str, at: datetime, until: date, zone: ZoneInfo, field: str) -> Refusal:
    message = (
        f"{what} on {at.astimezone(zone).date()}, and the accounts are closed up to {until}; "
        "record the correction on a later day, or first give a reason to reopen-period"
    )
    return Refusal("period-is-closed", message, field=field)


def _out_of_order(step: Command, last: datetime) -> Refusal:
    message = (
        f"a period was closed or reopened at {last:%Y-%m-%d %H:%M:%S}, and {step.verb} cannot be dated before that"
    )
    return Refusal("close-is-out-of-order", message, field="at")
