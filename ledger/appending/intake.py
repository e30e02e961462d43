"""Giving each row its time and reference, and setting aside those that the book already holds."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from hashlib import sha256
from heapq import merge
from operator import attrgetter
from typing import Any
from zoneinfo import ZoneInfo

from msgspec import Struct, json
from msgspec.structs import replace

from ledger.appending.clocks import present
from ledger.appending.drill_clock import time_to_write
from ledger.appending.ready import DERIVED, READY_ROWS, GivenRow, ReadyRow
from ledger.appending.repeats import HELD_ROWS, HeldEntry, HeldRow, Repeats, RepeatSorter, SortedRows
from ledger.appending.row_spool import GivenRows, RowSpool
from ledger.commands.book import Amend, Upgrade, Void
from ledger.commands.evidence import Attach, EraseFile
from ledger.commands.rows import checked_name
from ledger.instants import BEGINNING, TICK, Clock, from_micros, instant, micros
from ledger.receipts import Caution, RepeatedRow, Skipped
from ledger.refusals import Refusal, StoreFault
from ledger.revising import LATEST_REVISION
from ledger.store.database import Mark
from ledger.store.drill_mark import DrillMark
from ledger.store.entries import encode
from ledger.store.log import Log
from ledger.store.spools import Pile, Scratch, SortedRuns, form_of, pile
from ledger.values import is_plain_name

BATCH = 20_000  # rows that are looked up in the book, and sorted, at a time
_IN_TIME = attrgetter("at", "place")
_AS_RECORDED = attrgetter("entry.at", "row.place")
_SKIPPED = form_of(Skipped)


class Intake(Struct):
    """Rows as they stand to the book at `head`. A row without a time takes effect `now`.

    `now` is also the time at which they are `recorded`, unless a wrong clock has put the book's last entry far ahead.
    With `scratch`, all that grows with the rows is kept there.
    """

    head: Mark
    zone: ZoneInfo
    now: datetime
    recorded: datetime
    orders: Sequence[ReadyRow] = ()  # in order of time, then of the input
    verbs: set[str] = set()  # those of the input
    skipped: Pile[Skipped] = []
    repeats: list[RepeatedRow] = []
    refusals: list[tuple[int, Refusal]] = []
    warnings: list[Caution] = []
    drill: DrillMark | None = None
    scratch: Scratch | None = None

    def having(self, *verbs: str) -> list[tuple[int, ReadyRow]]:
        """The rows with these commands, each with the number that its entry will have."""
        if self.verbs.isdisjoint(verbs):
            return []
        return [(number, row) for number, row in enumerate(self.orders, self.head.number + 1) if row.verb in verbs]


def take_in(
    log: Log,
    rows: GivenRows,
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
    now, drill = time_to_write(log, head, clock) if log.drill else (present(log, head, clock, head.recorded), None)
    scratch = Scratch() if isinstance(rows, RowSpool) and rows.is_long else None
    intake = Intake(head, zone, now, max(now, from_micros(head.recorded)), drill=drill, scratch=scratch)
    intake.skipped = pile(scratch, _SKIPPED)
    readying = _Readying(intake, rows, restate)
    new = SortedRuns(scratch, READY_ROWS, _IN_TIME)
    held = SortedRuns(scratch, HELD_ROWS, _AS_RECORDED)
    for batch in readying.batches():
        marks = {sole: holder} if sole and holder else {}
        if not (sole or presumed):
            marks = log.by_ref(list(batch), head.number)
        if marks:
            held.add(_held(log, marks, batch, intake))
        new.add(batch.values())
    intake.orders = new.merged()
    if matched := held.merged():
        sorter = RepeatSorter(log, head, zone, matched, intake.orders, readying.places, intake.skipped)
        _add_sorted(intake, sorter.sort(repeats, typed=len(rows) == 1 and not rows[0].source))
    if readying.doubles:
        _skip_doubles(log, intake, readying.doubles)
    return intake


class _Readying:
    """Readies the rows. One that fails goes to the intake's refusals, and one that the input repeats to `doubles`."""

    def __init__(self, intake: Intake, rows: GivenRows, restate: bool) -> None:
        self.places: dict[str, int] = {}  # by reference: the first row that has it
        self.doubles = pile(intake.scratch, READY_ROWS)
        self._intake = intake
        self._rows = rows
        self._restate = restate

    def batches(self) -> Iterator[dict[str, ReadyRow]]:
        """The other rows, by reference."""
        intake = self._intake
        counts: dict[str, int] = {}
        batch: dict[str, ReadyRow] = {}
        for place, row in enumerate(self._rows):
            try:
                order = self._ready(row, place, counts)
                first = self.places.setdefault(order.ref, place)
                if first == place:
                    batch[order.ref] = order
                    intake.verbs.add(order.verb)
                else:
                    self._note_double(order, self._ready(self._rows[first], first, {}))
            except StoreFault:
                raise
            except Refusal as refusal:
                intake.refusals.append((place, refusal.located(row.source)))
            if len(batch) >= BATCH:
                yield batch
                batch = {}
        if batch:
            yield batch

    def _ready(self, row: GivenRow | Refusal, place: int, counts: dict[str, int]) -> ReadyRow:
        if isinstance(row, Refusal):
            raise row
        intake = self._intake
        order = _order(row, place, intake.zone, intake.now, intake.head.number, counts)
        if row.verb == Upgrade.verb:
            return _placed_upgrade(order, alone=len(self._rows) == 1, restate=self._restate)
        return order

    def _note_double(self, order: ReadyRow, first: ReadyRow) -> None:
        _same(order, json.decode(first.content), first.at, first.source or "an earlier row")
        self.doubles.append(order)


def _skip_doubles(log: Log, intake: Intake, doubles: Sequence[ReadyRow]) -> None:
    """Each is skipped for the entry of the first row with its reference, be that new or recorded."""
    known = intake.head.number
    refs = {row.ref for row in doubles}
    numbers = {row.ref: number for number, row in enumerate(intake.orders, known + 1) if row.ref in refs}
    numbers |= {ref: mark.slot for ref, mark in log.by_ref(list(refs - numbers.keys()), known).items()}
    intake.skipped.extend(Skipped(row.source, row.ref, numbers[row.ref]) for row in doubles)


def is_ordinary(intake: Intake) -> bool:
    """Whether it is one row that comes after all that the book holds, and makes one entry and nothing else."""
    if intake.refusals or len(intake.orders) != 1:
        return False
    row = intake.orders[0]
    return row.verb not in (Void.verb, Attach.verb, EraseFile.verb) and micros(row.at) >= intake.head.horizon


def _held(log: Log, marks: Mapping[str, Mark], orders: dict[str, ReadyRow], intake: Intake) -> list[HeldRow]:
    """Takes from `orders` those whose reference the book has. Each must be the same as its entry."""
    held = []
    for entry in log.some(mark.number for mark in marks.values()):
        order = orders.pop(entry.ref)
        try:
            if order.at != entry.at or order.content not in entry.raw:  # which is much quicker to see
                _same(order, entry.data["command"], entry.at, f"entry {entry.slot}")
            held.append(HeldRow(order, HeldEntry.of(entry)))
        except Refusal as refusal:
            intake.refusals.append((order.place, refusal.located(order.source)))
    return held


def _add_sorted(intake: Intake, rows: SortedRows) -> None:
    intake.repeats = rows.repeats
    intake.refusals += rows.refusals
    intake.warnings = rows.warnings
    if rows.anew:
        merged = merge(intake.orders, sorted(rows.anew, key=_IN_TIME), key=_IN_TIME)
        intake.orders = pile(intake.scratch, READY_ROWS, merged)


def _sole_ref(rows: GivenRows) -> str | None:
    ref = row.ref if len(rows) == 1 and isinstance(row := rows[0], GivenRow) else None
    return ref if type(ref) is str and is_plain_name(ref) else None


def _order(row: GivenRow, place: int, zone: ZoneInfo, now: datetime, known: int, counts: dict[str, int]) -> ReadyRow:
    at = now if row.at is None else instant(row.at, zone)
    if row.ref is None:
        # A row without a time is never a retry, even if the clock stands still.
        digest = sha256(b"[%b,%b,%d]" % (row.content, encode(at), known if row.at is None else 0)).hexdigest()[:20]
        counts[digest] = count = counts.get(digest, 0) + 1
        ref = f"{DERIVED}{digest}-{count}"
    else:
        ref = checked_name("ref", row.ref)
    timed = row.at is not None
    named = row.ref is not None
    if at > now:
        if not isinstance(command := row.command, Amend):
            shown = (f"{moment.astimezone(zone):%Y-%m-%d %H:%M:%S}" for moment in (at, now))
            raise Refusal("time-is-in-the-future", "{} is later than now, {}".format(*shown), field="at")
        # The amendment is a fact now, and waits in the state until it comes into force.
        command = command.model_copy(update={"effective": command.effective or at})
        return ReadyRow(row.verb, command.stored(), command, now, ref, row.source, place, timed, named)
    return ReadyRow(row.verb, row.content, row.parsed, at, ref, row.source, place, timed, named)


def _placed_upgrade(order: ReadyRow, *, alone: bool, restate: bool) -> ReadyRow:
    """It takes effect now, or to restate the past, before every other entry. Its entry names the revision."""
    if order.timed or not alone:
        message = "an upgrade is recorded alone and has no time of its own; with restate it reaches back to the opening"
        raise Refusal("upgrade-is-misplaced", message, field="at")
    assert isinstance(order.command, Upgrade)
    command = Upgrade(revision=order.command.revision or LATEST_REVISION)
    at = BEGINNING + TICK if restate else order.at
    return replace(order, content=command.stored(), parsed=command, at=at)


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
