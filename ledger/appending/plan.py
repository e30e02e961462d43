"""`command -> decide -> events -> entry -> evolve`, for new rows and for every entry that they reach back past."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from heapq import merge
from operator import attrgetter
from typing import NamedTuple

from msgspec import Struct

from ledger.appending.closed import PERIOD_STEPS, Closes, IncomingRow, recorded_closes, trespasses
from ledger.appending.doubling import Doubling
from ledger.appending.instructing import refuse_backdated_file
from ledger.appending.intake import Intake
from ledger.appending.overtaking import Overtaking
from ledger.appending.ready import ReadyRow
from ledger.appending.tip import Tip
from ledger.appending.voids import Target, target_of
from ledger.commands import Command, ReturnPayment
from ledger.commands.book import Init, Upgrade, Void
from ledger.events import Event
from ledger.events.book import EntryVoided
from ledger.instants import from_micros, micros
from ledger.receipts import Caution, Outdated, Receipt, Restated, RestatementNeeded, results
from ledger.refusals import Refusal, StoreFault, together
from ledger.release import RELEASE
from ledger.revising import LATEST_REVISION
from ledger.revisions.comparing import as_recorded_by, revision_after, under_latest_revision
from ledger.rules import Occasion, decide
from ledger.slips.hindsight import Hindsight, RefusedRow
from ledger.slips.lookout import Lookout
from ledger.slips.names import spelling_hint
from ledger.state import State, evolve
from ledger.store import selecting, snapshots
from ledger.store.entries import (
    FORMAT,
    LONGEST,
    Correction,
    Entry,
    Header,
    encode,
    entry_sealed_as,
    format_at,
    seal,
    written,
)
from ledger.store.evidence import Evidence
from ledger.store.log import Log
from ledger.store.ordering import Place, effective
from ledger.store.packing import pack
from ledger.store.recalling import Recollection
from ledger.store.snapshots import Snapshot
from ledger.store.spools import ItemForm, Pile, first_of, form_of, pile

SEALED = 500  # at a time, while they are still in the cache. A correction must first know its last entry
EXPLAINED = 100  # refusals for which a cause is looked for beyond the rule's own


class AppendTerms(Struct, frozen=True):
    """Who makes an append, and what it may do."""

    actor: str
    approver: str = ""
    restate: bool = False
    dry_run: bool = False
    progress: Callable[[int, int], None] | None = None  # told how many rows are decided, and of how many


class Unsealed(Struct, gc=False, array_like=True):
    """A decided entry that has no number or hash yet."""

    at: datetime
    ref: str
    verb: str
    command: bytes
    events: bytes
    revision: int
    replaces: int | None = None
    slot: int | None = None


class Plan(Struct):
    """`state` is that after the append, if no dry run. `entries` are the new rows', then those that restate.

    `voided` are the numbers of the entries that it withdraws, and `doubled` warns of figures that it gives twice.
    """

    state: State
    receipt: Receipt
    entries: Sequence[Entry]
    snapshots: Iterable[Snapshot]
    voided: set[int]
    doubled: list[Caution]


class PackedState(NamedTuple):
    """A snapshot that does not yet know its entry."""

    place: Place
    packed: bytes


_UNSEALED = form_of(Unsealed)
_ENTRIES = ItemForm[Entry](attrgetter("raw"), entry_sealed_as)
_PACKED_STATES = form_of(PackedState)


def plan_append(log: Log, tip: Tip, intake: Intake, terms: AppendTerms, evidence: Evidence | None = None) -> Plan:
    """The first entry takes the `evidence`, unless release 1 must be able to read and export the book."""
    return _Planner(log, tip, intake, terms, evidence).plan()


class _Incoming:
    """The rows as the closes see them, as often as those ask."""

    def __init__(self, intake: Intake, voids: Mapping[int, Target]) -> None:
        self._intake = intake
        self._voids = voids

    def __iter__(self) -> Iterator[IncomingRow]:
        for number, row in enumerate(self._intake.orders, self._intake.head.number + 1):
            yield IncomingRow(row.command, row.at, self._voids.get(number))


def _place(step: tuple[int, Entry | ReadyRow]) -> tuple[datetime, int]:
    return step[1].at, step[0]


class _Planner:
    state: State
    recollection: Recollection

    def __init__(self, log: Log, tip: Tip, intake: Intake, terms: AppendTerms, evidence: Evidence | None) -> None:
        self.evidence = evidence
        self.log = log
        self.tip = tip
        self.terms = terms
        self.head = intake.head
        self.zone = intake.zone
        self.now = intake.now
        self.recorded = intake.recorded
        self.drill = intake.drill
        self.intake = intake
        self.orders = intake.orders
        self.refusals = list(intake.refusals)
        self.receipt = Receipt([], intake.skipped, [], self.head.number, self.head.hash, repeats=intake.repeats)
        self.lookout = Lookout(log, self.head.number)
        self.hindsight = Hindsight()
        self.overtaking = Overtaking()
        self.doubling = Doubling(self.zone)
        self.entries = pile(intake.scratch, _ENTRIES)
        self.drafts: Pile[Unsealed] = []  # decided, and not yet sealed
        self.restating: list[Unsealed] = []
        self.packed = pile(intake.scratch, _PACKED_STATES)
        self.voids: dict[int, Target] = {}  # by the number that the void will have
        self.voided: set[int] = set()

    def plan(self) -> Plan:
        self._find_targets()
        voided = self.voided
        reach = self._reach()
        self._keep_out_of_closed_periods(reach)
        self._recall(reach)
        if reach:
            self.drafts = pile(self.intake.scratch, _UNSEALED)
        # Nothing is decided after the last row of a dry run, so a preview of one command leaves the tip as it is.
        unseen = self.head.number + len(self.orders) if self.terms.dry_run and not reach else None
        for slot, step in self._steps(reach):
            self.state.now = step.at
            if isinstance(step, ReadyRow):
                events = self._decide_new(step, slot, slot in voided)
                if reach and events:
                    self.overtaking.note(self.state, step)
            else:
                events = self._decide_again(step)
                self.receipt.backdated |= step.at <= self.now
                self.receipt.warnings += self.overtaking.warnings(self.state, step)
            if events and slot != unseen:
                if self.recollection.names:
                    self.recollection.see(self.state, slot, step.ref, step.verb, events)
                self.tip.forget()
                if self.hindsight.waiting:
                    self._evolve_with_hindsight(slot, step, events)
                else:
                    evolve(self.state, step.at, events)
            if snapshots.is_due(slot) and not (self.terms.dry_run or slot in voided or self.refusals):
                self.packed.append(PackedState(Place(micros(step.at), slot), pack(self.state)))
            if not reach and len(self.drafts) >= SEALED and not self.refusals:
                self._seal(None)
        self.refusals += self.lookout.names.refusals(self.state)
        if self.refusals:
            raise self._all_refusals()
        if self.receipt.restated and not self.terms.restate:
            raise RestatementNeeded(self.receipt.restated)
        if len(self.orders) == 1 and not self.orders[0].source:
            self.lookout.look_at_points(self.orders[0].command)
        self.lookout.report(self.receipt)
        # Entries that a wrong clock has dated ahead make every row a correction, but not one that changes the past.
        self.receipt.backdated |= bool(reach) and (bool(voided) or self.head.horizon <= micros(self.now))
        return self._sealed(reach)

    def _all_refusals(self) -> Refusal:
        return together([refusal for _, refusal in sorted(self.refusals, key=lambda found: found[0])])

    def _keep_out_of_closed_periods(self, reach: datetime | None) -> None:
        """Nothing is decided if a row trespasses, since what the rules would say of it is beside the point."""
        closes = recorded_closes(self.log, self.head.number, reach) if reach else Closes(self.tip.at(self.head).closes)
        if not closes.days and self.intake.verbs.isdisjoint(PERIOD_STEPS):
            return
        if found := list(trespasses(closes, _Incoming(self.intake, self.voids), self.zone)):
            for index, refusal in found:
                order = self.orders[index]
                self.refusals.append((order.place, refusal.located(order.source)))
            raise self._all_refusals()

    def _recall(self, reach: datetime | None) -> None:
        """Find the payments that returns name, as far as deciding will not pass them anyway."""
        head = self.head
        commands = [order.command for _, order in self.intake.having(ReturnPayment.verb)]
        if reach:
            last = from_micros(head.horizon)
            later = selecting.taking_effect(self.log, [ReturnPayment.verb], reach, last, after=0, known=head.number)
            commands += (entry.command for entry in self.log.some(later))
        self.recollection = Recollection(commands)
        if self.recollection.names:
            self.recollection.read(self.log, head, before=micros(reach) if reach else None)

    def _evolve_with_hindsight(self, slot: int, step: Entry | ReadyRow, events: Sequence[Event]) -> None:
        self.hindsight.before(self.state, step.verb, encode(events) if isinstance(step, ReadyRow) else step.raw)
        evolve(self.state, step.at, events)
        which = (step.source or "another row") if isinstance(step, ReadyRow) else f"entry {slot}"
        self.hindsight.after(self.state, f"{which} ({step.verb})")

    def _reach(self) -> datetime | None:
        """How far back the append changes history, if it does."""
        first = self.orders[0].at if self.orders else None
        if first and self.voids:
            return min(first, *(target.at for target in self.voids.values()))
        return first if first and micros(first) < self.head.horizon else None

    def _steps(self, reach: datetime | None) -> Iterable[tuple[int, Entry | ReadyRow]]:
        """What is to be decided, by slot and in effective order. It sets the state from which that starts."""
        head = self.head
        new = enumerate(self.orders, self.head.number + 1)
        if not reach or micros(reach) > head.horizon:
            self.state = self.tip.at(head)
            return new
        self.state = snapshots.state_at(self.log, head, micros(reach) - 1)
        later = effective(self.log, head, Place(micros(reach), 0), head.horizon)
        recorded = ((entry.slot, entry) for entry in later if entry.number not in self.voided)
        return merge(recorded, new, key=_place)

    def _find_targets(self) -> None:
        known = self.head.number
        voids = [
            (number, row, row.command) for number, row in self.intake.having(Void.verb) if type(row.command) is Void
        ]
        if not voids:
            return
        named = {void.target for _, _, void in voids}
        rows = enumerate(self.orders, known + 1)
        fresh = {row.ref: Target(number, number, row.ref, row.verb, row.at) for number, row in rows if row.ref in named}
        replaced = self.log.replacements(known)
        for number, order, void in voids:
            try:
                target = target_of(self.log, known, void, fresh, replaced)
            except StoreFault:
                raise
            except Refusal as refusal:
                self.refusals.append((order.place, refusal.located(order.source)))
            else:
                self.voids[number] = target
                self.voided.add(target.number)
                replaced[target.number] = number

    def _decide_new(self, order: ReadyRow, number: int, voided: bool) -> Sequence[Event]:
        """A row that the same append voids is recorded, but never takes effect."""
        events: Sequence[Event] = ()
        if target := self.voids.get(number):
            events = [EntryVoided(entry=target.slot, ref=target.ref)]
            self.lookout.note_void(target.slot, target.verb)
            if target.number <= self.head.number:
                self.receipt.voided.append(self.log.entry(target.number))
        elif not voided and order.verb != Void.verb:
            command = order.command
            try:
                refuse_backdated_file(order, self.head, self.now)
                self.lookout.screen(self.state, command)
                decided = self._decide_and_compare(command, order.ref, number)
                self.lookout.watch(self.state, command, decided, order.place, order.source)
                self.doubling.note(order)
                events = decided
            except StoreFault:
                raise
            except Refusal as refusal:
                self._refuse(order, refusal)
        stored, events = written(events)
        replaces = target.number if target else None
        if not self.refusals:
            revision = revision_after(self.state, events)
            self.drafts.append(Unsealed(order.at, order.ref, order.verb, order.content, stored, revision, replaces))
        if self.terms.progress:
            self.terms.progress(number - self.head.number, len(self.orders))
        return events

    def _refuse(self, order: ReadyRow, refusal: Refusal) -> None:
        """A rule knows only the book at the row's own time, and names only as they are spelled. Add what it lacks."""
        if len(self.refusals) < EXPLAINED:
            if hint := spelling_hint(self.state, order.command, refusal.field):
                refusal.message = f"{refusal.message.partition('; did you mean')[0]}; {hint}"
            self.hindsight.follow(RefusedRow(order.command, order.ref, order.at, refusal))
        self.refusals.append((order.place, refusal.located(order.source)))

    def _decide_and_compare(self, command: Command, ref: str, number: int) -> list[Event]:
        """Under an earlier revision, the receipt or the refusal says if the latest would decide otherwise."""
        occasion = Occasion(ref, undoes=self.recollection.named_by(command))
        if self.state.revision == LATEST_REVISION or isinstance(command, Init | Upgrade):
            return decide(self.state, command, occasion)
        latest = under_latest_revision(self.state, command, occasion)
        try:
            events = decide(self.state, command, occasion)
        except Refusal as refusal:
            if not isinstance(latest, Refusal):
                refusal.message += f"; revision {LATEST_REVISION} of the rules would accept it"
            raise
        if isinstance(latest, Refusal) or results(latest) != results(events):
            refused = latest.message if isinstance(latest, Refusal) else ""
            self.receipt.outdated.append(Outdated(number, command.verb, self.state.revision, refused))
        return events

    def _decide_again(self, entry: Entry) -> Sequence[Event]:
        if entry.verb == Void.verb:
            return entry.events
        command = entry.command
        try:
            occasion = Occasion(entry.ref, entry.events, undoes=self.recollection.named_by(command))
            events = decide(self.state, command, occasion)
        except Refusal as refusal:
            # After a first refusal the state is no longer what it would be, so more of them would mislead.
            if not self.refusals:
                which = f"entry {entry.slot} ({entry.verb}, {entry.ref})"
                message = f"{which} would be refused: {refusal.name}: {refusal.message}"
                self.refusals.append((-1, Refusal("later-entry-would-be-refused", message, clause=refusal.clause)))
            return ()
        stored, events = written(events)
        if as_recorded_by(entry.release, entry.revision, events) != entry.events:
            # If only the working differs it is renewed without asking, so that explain stays true.
            given = encode(entry.data["command"])
            self.restating.append(
                Unsealed(
                    entry.at,
                    entry.ref,
                    entry.verb,
                    given,
                    stored,
                    revision_after(self.state, events),
                    entry.number,
                    entry.slot,
                )
            )
            if results(events) != results(entry.events):
                self.receipt.restated.append(Restated(entry, events))
                self.lookout.note_rates(self.state, command, events)
        return events

    def _sealed(self, reach: datetime | None) -> Plan:
        last = self.head.number + len(self.orders) + len(self.restating)
        self.drafts.extend(self.restating)
        self._seal(Correction(reach, last) if reach else None)
        self.receipt.entries = first_of(self.entries, len(self.orders))
        due = (Snapshot(place, last if reach else place.slot, packed) for place, packed in self.packed)
        return Plan(self.state, self.receipt, self.entries, due, self.voided, self.doubling.warnings)

    def _seal(self, correction: Correction | None) -> None:
        receipt = self.receipt
        recorded = self.recorded
        actor = self.terms.actor
        approver = self.terms.approver
        for draft in self.drafts:
            format = format_at(max(self.state.revision, draft.revision))
            header = Header(
                FORMAT if self.drill else format,
                receipt.last + 1,
                receipt.hash,
                draft.at,
                recorded,
                actor,
                draft.ref,
                approver,
                draft.replaces,
                draft.slot,
                correction,
                RELEASE,
                draft.revision,
                self.evidence if receipt.last == self.head.number and format > 1 else None,
                self.drill,
            )
            self.entries.append(entry := seal(header, draft.verb, draft.command, draft.events))
            if len(entry.raw) > LONGEST:
                message = f"{draft.verb} would make an entry of {len(entry.raw):,} bytes; the limit is {LONGEST:,}"
                raise Refusal("entry-is-too-large", message)
            receipt.last = entry.number
            receipt.hash = entry.hash
        self.drafts = []
