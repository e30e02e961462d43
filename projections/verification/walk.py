"""Deciding every append again, in the order recorded, on an index and snapshots that are made along the way."""

from collections.abc import Iterator
from functools import lru_cache

from ledger import Entry, Refusal
from ledger.commands.book import Init, Void
from ledger.commands.rows import checked_name
from ledger.instants import BEGINNING, from_micros, micros
from ledger.rules import Occasion, decide
from ledger.state import State
from ledger.store import snapshots
from ledger.store.entries import Damaged
from ledger.store.log import Log
from ledger.store.ordering import Place
from ledger.store.packing import pack
from ledger.store.snapshots import Snapshot
from ledger.values import is_plain_name
from projections.verification.accepted import Accepted
from projections.verification.comparison import UNFIT, first_difference, refused, undecided
from projections.verification.corrections import Correction


class Walk:
    """The first fault is raised. `sound` is the last entry of the last append that passed."""

    def __init__(self, trusted: Log) -> None:
        self.accepted, self.state = Accepted(trusted), State()
        self.sound = self.reworded = 0
        self._recorded = self._horizon = BEGINNING

    def through(self, entries: Iterator[Entry]) -> None:
        entries = map(self._check_header, entries)
        try:
            for entry in entries:
                if entry.correction:
                    self._correction(Correction(self.accepted, entry, entries))
                else:
                    self._ordinary(entry)
        except Damaged:
            self.accepted.flush()  # it may find an earlier fault
            raise
        self.accepted.flush()

    def _check_header(self, entry: Entry) -> Entry:
        if entry.recorded < self._recorded:
            raise Damaged(entry.number, "is recorded at an earlier time than the entry before it")
        if entry.at > entry.recorded:
            raise Damaged(entry.number, "takes effect later than it was recorded")
        if not (entry.number == 1) == (entry.verb == Init.verb) == (entry.at <= BEGINNING) or entry.at < BEGINNING:
            raise Damaged(entry.number, "is out of place: entry 1 opens the book, before any other takes effect")
        if not (_is_name(entry.ref) and _is_name(entry.actor) and _is_name(entry.approver or entry.actor)):
            raise Damaged(entry.number, "has a reference, actor or approver that no book accepts")
        self._recorded = entry.recorded
        return entry

    def _ordinary(self, entry: Entry) -> None:
        """Where nothing reaches back, an append is its entries one by one, so one of any size streams."""
        if entry.at < self._horizon or entry.verb == Void.verb:
            raise Damaged(entry.number, "changes the past, but is not marked as a correction")
        if why := self._fault(entry, None):
            raise undecided(entry, why)
        self.accepted.add(entry)
        self._fold(entry, entry.number)
        self.sound, self._horizon = entry.number, entry.at

    def _correction(self, correction: Correction) -> None:
        self.state = State()  # two at once would only take memory
        self.state = snapshots.state_at(self.accepted.log, correction.before, micros(correction.reach) - 1)
        for entry, before in correction.steps():
            unchanged = correction.first.number if entry is before else None
            if entry.verb != Void.verb and (why := self._fault(entry, before, unchanged)):
                if unchanged:
                    raise Damaged(unchanged, f"changes entry {entry.number} without restating it: {why}")
                raise undecided(entry, why)
            self._fold(entry, correction.last)
        self.sound, self._horizon = correction.last, from_micros(self.accepted.head.horizon)

    def _fault(self, entry: Entry, before: Entry | None, blamed: int | None = None) -> str:
        """How the entry differs from what its command gives now. `blamed` reaches back past it, if it is not new."""
        self.state.now = entry.at
        try:
            decided = decide(self.state, entry.command, Occasion(entry.ref, before.events if before else None))
        except (Refusal, *UNFIT) as error:
            raise refused(blamed or entry.number, error, f"entry {entry.number}: " if blamed else "") from None
        if entry.events == decided:
            return ""
        why = first_difference(entry.events, decided)
        self.reworded += not (why or blamed)
        return why

    def _fold(self, entry: Entry, known: int) -> None:
        snapshots.fold(self.state, entry)
        if snapshots.is_due(entry.slot):
            self.accepted.save(Snapshot(Place(micros(entry.at), entry.slot), known, pack(self.state)))


def _is_name(text: str) -> bool:
    return is_plain_name(text) or _is_unusual_name(text)


@lru_cache(1024)
def _is_unusual_name(text: str) -> bool:
    try:
        return bool(checked_name("ref", text))
    except Refusal:
        return False
