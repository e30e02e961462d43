"""Giving each row its time and reference, and setting aside those that the book already holds."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from hashlib import sha256
from operator import attrgetter
from typing import Any
from zoneinfo import ZoneInfo

from msgspec import Struct, json

from ledger.appending.clocks import present
from ledger.appending.drill_clock import time_to_write
from ledger.appending.ready import DERIVED, ReadyRow
from ledger.appending.repeats import HeldRow, Repeats, RepeatSorter, SortedRows
from ledger.commands.book import Amend, Upgrade, Void
from ledger.commands.evidence import Attach, EraseFile
from ledger.commands.rows import Row, checked_name
from ledger.instants import BEGINNING, TICK, Clock, from_micros, instant, micros
from ledger.receipts import Caution, RepeatedRow, Skipped
from ledger.refusals import Refusal
from ledger.revising import LATEST_REVISION
from ledger.store.database import Mark
from ledger.store.drill_mark import DrillMark
from ledger.store.entries import encode
from ledger.store.log import Log
from ledger.values import is_plain_name


class Intake(Struct):
    """Rows as they stand to the book at `head`. A row without a time takes effect `now`.

    `now` is also the time at which they are `recorded`, unless a wrong clock has put the book's last entry far ahead.
    """

    head: Mark
    zone: ZoneInfo
    now: datetime
    recorded: datetime
    orders: list[ReadyRow] = []  # in order of time, then of the input
    skipped: list[Skipped] = []
    repeats: list[RepeatedRow] = []
    refusals: list[tuple[int, Refusal]] = []
    warnings: list[Caution] = []
    drill: DrillMark | None = None


def take_in(
    log: Log,
    rows: Sequence[Row | Refusal],
    zone: ZoneInfo,
    clock: Clock,
    *,
    restate: bool = False,
    repeats: Repeats | None = None,
    presumed: Mark | None = None,
) -> Intake:
    """With `presumed` the book is not asked: it is taken to end there, and to hold none of the references."""
    sole = None if presumed else _sole_ref(rows)
    head, holder = log.head_and(sole) if sole else (presumed or log.head(), None)
    known = head.number
    now, drill = time_to_write(log, head, clock) if log.drill else (present(log, head, clock, head.recorded), None)
    intake = Intake(head, zone, now, max(now, from_micros(head.recorded)), drill=drill)
    counts: dict[str, int] = {}
    orders: dict[str, ReadyRow] = {}
    doubles: list[ReadyRow] = []
    for place, row in enumerate(rows):
        try:
            if isinstance(row, Refusal):
                raise row
            order = _order(row, place, zone, now, known, counts)
            if isinstance(row.command, Upgrade):
                order = _placed_upgrade(order, row.command, alone=len(rows) == 1, restate=restate)
            first = orders.setdefault(order.ref, order)
            if first is not order:
                _same(order, json.decode(first.content), first.at, first.source or "an earlier row")
                doubles.append(order)
        except Refusal as refusal:
            intake.refusals.append((place, refusal.located(row.source)))
    marks = {sole: holder} if sole in orders and holder else {}
    if not (sole or presumed):
        marks = log.by_ref(list(orders), known)
    held = _held(log, marks, orders, intake)
    intake.orders = sorted(orders.values(), key=attrgetter("at"))
    if held:
        sorter = RepeatSorter(log, head, zone, held, intake.orders, {*orders, *marks})
        _add_sorted(intake, sorter.sort(repeats, typed=len(rows) == 1 and not rows[0].source))
    if doubles:
        numbers = {order.ref: known + index for index, order in enumerate(intake.orders, 1)}
        intake.skipped += [Skipped(o.source, o.ref, numbers.get(o.ref) or marks[o.ref].slot) for o in doubles]
    return intake


def is_ordinary(intake: Intake) -> bool:
    """Whether it is one row that comes after all that the book holds, and makes one entry and nothing else."""
    if intake.refusals or len(intake.orders) != 1:
        return False
    row = intake.orders[0]
    return type(row.command) not in (Void, Attach, EraseFile) and micros(row.at) >= intake.head.horizon


def _held(log: Log, marks: Mapping[str, Mark], orders: dict[str, ReadyRow], intake: Intake) -> list[HeldRow]:
    """Takes from `orders` those whose reference the book has. Each must be the same as its entry."""
    held = []
    for entry in log.some(mark.number for mark in marks.values()) if marks else ():
        order = orders.pop(entry.ref)
        try:
            if order.at != entry.at or order.content not in entry.raw:  # which is much quicker to see
                _same(order, entry.data["command"], entry.at, f"entry {entry.slot}")
            held.append(HeldRow(order, entry))
        except Refusal as refusal:
            intake.refusals.append((order.place, refusal.located(order.source)))
    return held


def _add_sorted(intake: Intake, rows: SortedRows) -> None:
    intake.skipped = rows.skipped
    intake.repeats = rows.repeats
    intake.refusals += rows.refusals
    intake.warnings = rows.warnings
    if rows.anew:
        intake.orders = sorted([*intake.orders, *rows.anew], key=attrgetter("at", "place"))


def _sole_ref(rows: Sequence[Row | Refusal]) -> str | None:
    ref = rows[0].ref if len(rows) == 1 and isinstance(rows[0], Row) else None
    return ref if type(ref) is str and is_plain_name(ref) else None


def _order(row: Row, place: int, zone: ZoneInfo, now: datetime, known: int, counts: dict[str, int]) -> ReadyRow:
    command = row.command
    content = row.command.stored()
    at = now if row.at is None else instant(row.at, zone)
    if row.ref is None:
        # A row without a time is never a retry, even if the clock stands still.
        digest = sha256(b"[%b,%b,%d]" % (content, encode(at), known if row.at is None else 0)).hexdigest()[:20]
        counts[digest] = count = counts.get(digest, 0) + 1
        ref = f"{DERIVED}{digest}-{count}"
    else:
        ref = checked_name("ref", row.ref)
    if at > now:
        if not isinstance(command, Amend):
            shown = (f"{moment.astimezone(zone):%Y-%m-%d %H:%M:%S}" for moment in (at, now))
            raise Refusal("time-is-in-the-future", "{} is later than now, {}".format(*shown), field="at")
        # The amendment is a fact now, and waits in the state until it comes into force.
        command = command.model_copy(update={"effective": command.effective or at})
        at = now
        content = command.stored()
    return ReadyRow(command, content, at, ref, row.source, place, row.at is not None, row.ref is not None)


def _placed_upgrade(order: ReadyRow, upgrade: Upgrade, *, alone: bool, restate: bool) -> ReadyRow:
    """It takes effect now, or to restate the past, before every other entry. Its entry names the revision."""
    if order.timed or not alone:
        message = "an upgrade is recorded alone and has no time of its own; with restate it reaches back to the opening"
        raise Refusal("upgrade-is-misplaced", message, field="at")
    command = Upgrade(revision=upgrade.revision or LATEST_REVISION)
    at = BEGINNING + TICK if restate else order.at
    return ReadyRow(command, command.stored(), at, order.ref, order.source, order.place, timed=False, named=order.named)


def _same(order: ReadyRow, content: dict[str, Any], at: datetime, holder: str) -> None:
    def meaning(content: dict[str, Any], at: datetime) -> tuple[dict[str, Any], datetime | None]:
        rest = dict(content)
        if rest["command"] == Amend.verb and "effective" in rest:
            return rest, datetime.fromisoformat(rest.pop("effective"))
        return rest, at if order.timed else None

    given = json.decode(order.content)
    if meaning(given, order.at) != meaning(content, at):
        fields = sorted(name for name in {*content, *given} if content.get(name) != given.get(name))
        message = f"the reference {order.ref} belongs to {holder}, which differs in {', '.join(fields) or 'at'}"
        raise Refusal("reference-is-taken", message, field="ref")
