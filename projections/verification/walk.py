"""Deciding every append again, in the order recorded, on an index and snapshots that are made along the way."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import lru_cache
from itertools import pairwise

from ledger import Entry, Refusal, StoreFault
from ledger.appending.intake import Intake, Order
from ledger.appending.plan import Plan, Terms, plan_append
from ledger.appending.tip import Tip
from ledger.commands.book import Init, Void
from ledger.commands.rows import checked_name
from ledger.events import Event
from ledger.instants import BEGINNING, micros
from ledger.rules import Occasion, decide
from ledger.state import State
from ledger.store import snapshots
from ledger.store.entries import Damaged, encode
from ledger.store.log import NO_MARK, PAGE, PAGE_BYTES, Log, Place
from ledger.store.packing import pack
from ledger.store.snapshots import Snapshot
from ledger.values import is_plain_name
from projections.postings import TrialBalance
from projections.verification.comparison import first_difference

# What rules may raise on a command that no book would have let through, such as one before any rulebook.
_UNFIT = (LookupError, ValueError, TypeError, AttributeError, ArithmeticError, StopIteration, RuntimeError)


class Walk:
    """`trusted` starts empty and takes in only what has been found sound, up to `head`. The first fault is raised."""

    def __init__(self, trusted: Log) -> None:
        self.trusted, self.head = trusted, NO_MARK
        self.state, self.trial = State(), TrialBalance()
        self.unbalanced: list[int] = []
        self.reworded = 0
        self._recorded = self._horizon = BEGINNING
        self._waiting: list[Entry] = []
        self._bytes = 0
        self._snapshots: list[Snapshot] = []

    def through(self, entries: Iterator[Entry]) -> None:
        try:
            for entry in entries:
                self._check_header(entry)
                if entry.correction:
                    self._flush()
                    self._correction(self._whole_correction(entry, entries))
                else:
                    self._ordinary(entry)
                if len(self._waiting) >= PAGE or self._bytes >= PAGE_BYTES:
                    self._flush()
        except Damaged:
            self._flush()  # it may find an earlier fault
            raise
        self._flush()

    def _check_header(self, entry: Entry) -> None:
        if entry.recorded < self._recorded:
            raise Damaged(entry.number, "is recorded at an earlier time than the entry before it")
        if entry.at > entry.recorded:
            raise Damaged(entry.number, "takes effect later than it was recorded")
        if not (entry.number == 1) == (entry.verb == Init.verb) == (entry.at <= BEGINNING) or entry.at < BEGINNING:
            raise Damaged(entry.number, "is out of place: entry 1 opens the book, before any other takes effect")
        if not (_is_name(entry.ref) and _is_name(entry.actor) and _is_name(entry.approver or entry.actor)):
            raise Damaged(entry.number, "has a reference, actor or approver that no book accepts")
        self._recorded = entry.recorded

    def _ordinary(self, entry: Entry) -> None:
        """Where nothing reaches back, an append is its entries one by one, so one of any size streams."""
        if entry.at < self._horizon or entry.verb == Void.verb:
            raise Damaged(entry.number, "changes the past, but is not marked as a correction")
        self.state.now = self._horizon = entry.at
        try:
            decided = decide(self.state, entry.command, Occasion(entry.ref))
        except (Refusal, *_UNFIT) as error:
            raise _refused(entry.number, error) from None
        self._compare(entry, decided)
        snapshots.fold(self.state, entry)
        if snapshots.is_due(entry.slot):
            self._snapshots.append(Snapshot(Place(micros(entry.at), entry.slot), entry.number, pack(self.state)))
        self._accept(entry)

    def _whole_correction(self, first: Entry, entries: Iterator[Entry]) -> list[Entry]:
        found, terms = [first], (first.correction, first.recorded, first.actor, first.approver)
        assert first.correction
        while found[-1].number != first.correction.last:
            if (entry := next(entries, None)) is None:
                raise Damaged(
                    found[-1].number + 1, f"is missing: a correction goes on to entry {first.correction.last}"
                )
            self._check_header(entry)
            if (entry.correction, entry.recorded, entry.actor, entry.approver) != terms:
                raise Damaged(entry.number, f"does not continue the correction that begins at entry {first.number}")
            found.append(entry)
        return found

    def _correction(self, entries: list[Entry]) -> None:
        first, new = entries[0], [entry for entry in entries if entry.slot == entry.number]
        if not new or new[-1] is not entries[len(new) - 1] or any(a.at > b.at for a, b in pairwise(new)):
            raise Damaged(first.number, "begins a correction whose entries are out of order")
        self._check_references(new)
        replaced = [entry.replaces for entry in entries if entry.replaces]
        if len(set(replaced)) < len(replaced):
            raise Damaged(first.number, "begins a correction that replaces one entry twice")
        orders = [Order(e.command, encode(e.data["command"]), e.at, e.ref, str(e.number), e.number) for e in new]
        terms = Terms(first.actor, first.approver, restate=True)
        self.state = State()  # the plan makes its own, and two at once would only take memory
        try:
            plan = plan_append(self.trusted, Tip(self.trusted), Intake(self.head, first.recorded, orders), terms)
        except (Refusal, *_UNFIT) as error:
            raise _refused(int(getattr(error, "source", "") or first.number), error) from None
        if not first.correction or first.correction.reach != _reach(plan):
            raise Damaged(first.number, "is marked as a correction that reaches back to another time than it does")
        for entry, planned in zip(new, plan.entries, strict=False):
            if entry.replaces != planned.replaces:
                raise Damaged(entry.number, "replaces another entry than its command says")
            self._compare(entry, planned.events)
        self._restatements(entries[len(new) :], {e.replaces: e for e in plan.entries[len(new) :]}, first)
        for entry in entries:
            self._accept(entry)
        self.state, self._horizon = plan.state, max(self._horizon, new[-1].at)
        self._snapshots = [snapshot._replace(known=entries[-1].number) for snapshot in plan.snapshots]
        self._flush(checked=True)
        for old in self.trusted.some(replaced):
            self.trial.post(old.events, -1)

    def _restatements(self, recorded: list[Entry], planned: dict[int | None, Entry], first: Entry) -> None:
        """Wording alone renews an entry, so another release may renew more or fewer. Only figures must agree."""
        for entry in recorded:
            if not (should := planned.pop(entry.replaces, None)):
                old = entry.replaces or 0
                reached = first.correction and entry.at >= first.correction.reach and entry.verb != Void.verb
                if not (reached and 1 < old <= self.head.number) or self.trusted.is_replaced(old):
                    raise Damaged(entry.number, "restates an entry that the correction does not decide again")
                should = self.trusted.entry(old)
            if (entry.at, entry.slot, entry.ref, entry.command) != (should.at, should.slot, should.ref, should.command):
                raise Damaged(entry.number, f"is not the command of entry {entry.replaces}, which it restates")
            self._compare(entry, should.events)
        for old_entry in self.trusted.some(number for number in planned if number):
            if why := first_difference(old_entry.events, planned[old_entry.number].events):
                raise Damaged(first.number, f"changes entry {old_entry.number} without restating it: {why}")

    def _compare(self, entry: Entry, decided: Sequence[Event]) -> None:
        if entry.events != decided:
            if why := first_difference(entry.events, decided):
                raise Damaged(entry.number, f"({entry.verb}) does not hold what its command gives: {why}")
            self.reworded += 1

    def _accept(self, entry: Entry) -> None:
        if not self.trial.post(entry.events) and len(self.unbalanced) < PAGE:
            self.unbalanced.append(entry.number)
        self._waiting.append(entry)
        self._bytes += len(entry.raw)

    def _check_references(self, entries: list[Entry]) -> None:
        taken = {
            ref: mark.slot for ref, mark in self.trusted.by_ref([e.ref for e in entries], self.head.number).items()
        }
        for entry in entries:
            if (holder := taken.setdefault(entry.ref, entry.number)) != entry.number:
                raise Damaged(entry.number, f"has the reference {entry.ref}, which belongs to entry {holder}")

    def _flush(self, *, checked: bool = False) -> None:
        entries, due = self._waiting, self._snapshots
        self._waiting, self._snapshots, self._bytes = [], [], 0
        if entries:
            try:
                if not checked:
                    self._check_references(entries)
            finally:
                self.head = self.trusted.take(entries, self.head)
            snapshots.save(self.trusted, due)


def _reach(plan: Plan) -> datetime | None:
    correction = plan.entries[0].correction
    return correction.reach if correction else None


def _refused(number: int, error: BaseException) -> Refusal:
    if isinstance(error, StoreFault):
        return error
    why = f"{error.name}: {error.message}" if isinstance(error, Refusal) else f"the rules fail with {error!r:.80}"
    return Damaged(number, f"would be refused: {why}")


def _is_name(text: str) -> bool:
    return is_plain_name(text) or _is_unusual_name(text)


@lru_cache(1024)
def _is_unusual_name(text: str) -> bool:
    try:
        return bool(checked_name("ref", text))
    except Refusal:
        return False
