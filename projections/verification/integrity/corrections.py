"""Checking that an append which changes the past withdraws only what it may, and marks how far back it goes."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from ledger import Entry, Refusal, StoreFault
from ledger.appending.closed import IncomingRow
from ledger.appending.voids import Target, target_of
from ledger.commands.book import Void
from ledger.events.book import EntryVoided
from ledger.instants import micros
from ledger.store.entries import Damaged
from ledger.store.ordering import Place, effective
from projections.verification.integrity.accepted import Accepted


class VoidEntry(NamedTuple):
    entry: Entry
    command: Void


class Versions(NamedTuple):
    """An entry in force, and its version from before the correction: itself if it is unchanged, None if it is new."""

    current: Entry
    before: Entry | None


class CorrectingAppend:
    """One such append, of any size: it is taken in as it comes, and then read back in effective order."""

    def __init__(self, accepted: Accepted, first: Entry, rest: Iterator[Entry]) -> None:
        assert first.correction
        accepted.flush()
        self._accepted = accepted
        self._log = accepted.log
        self.first = first
        self.before = accepted.head
        self.reach = first.correction.reach
        self.last = first.correction.last
        self._unchecked = 0  # restatements
        self._targets: dict[int, Target] = {}  # by the number of the void
        voids = self._take_in(rest)
        accepted.flush()
        times = [first.at, *self._check_voids(voids)]
        if first.number == 1 or self.reach != min(times) or not (voids or micros(first.at) < self.before.horizon):
            raise Damaged(first.number, "is marked as a correction that reaches back to another time than it does")

    def steps(self) -> Iterator[Versions]:
        """Each entry in force from `reach` on."""
        head = self._accepted.head
        for entry in effective(self._log, head, Place(micros(self.reach), 0), head.horizon):
            if entry.number <= self.before.number:
                yield Versions(entry, entry)
            else:
                yield Versions(entry, None if entry.slot == entry.number else self._restated_by(entry))
        if self._unchecked:
            raise Damaged(self.first.number, "begins a correction with a restatement that never takes effect")

    def new_rows(self) -> Iterator[IncomingRow]:
        """They are numbered on from the first entry."""
        for entry in self._log.entries(self.before.number, self.last):
            if entry.slot == entry.number:
                yield IncomingRow(entry.command, entry.at, self._targets.get(entry.number))

    def _take_in(self, rest: Iterator[Entry]) -> list[VoidEntry]:
        """The new rows come first, in order of time, and then the restatements."""
        first = self.first
        voids: list[VoidEntry] = []
        entry = previous = first
        while True:
            if _terms(entry) != _terms(first) or entry.number > self.last:
                raise Damaged(entry.number, f"does not continue the correction that begins at entry {first.number}")
            new = entry.slot == entry.number
            if (previous.slot != previous.number or previous.at > entry.at) if new else entry is first:
                raise Damaged(first.number, "begins a correction whose entries are out of order")
            if not new:
                recorded_before = 1 < entry.slot <= (entry.replaces or 0) <= self.before.number
                if not recorded_before or entry.at < self.reach or entry.verb == Void.verb:
                    raise _needless(entry)
                self._unchecked += 1
            elif entry.verb == Void.verb and isinstance(void := entry.command, Void):
                voids.append(VoidEntry(entry, void))
            elif entry.replaces:
                raise _misdirected(entry)
            self._accepted.add(entry)
            if entry.number == self.last:
                return voids
            if (following := next(rest, None)) is None:
                raise Damaged(entry.number + 1, f"is missing: a correction goes on to entry {self.last}")
            previous = entry
            entry = following

    def _check_voids(self, voids: list[VoidEntry]) -> Iterator[datetime]:
        """Gives the time of each entry that is voided."""
        known = self.before.number
        named = self._log.by_ref([void.target for _, void in voids], self.last)
        fresh = {ref: Target.of(mark) for ref, mark in named.items() if mark.slot > known}
        replaced = self._log.replacements(known) if voids else {}
        for entry, void in voids:
            try:
                target = target_of(self._log, known, void, fresh, replaced)
            except StoreFault:
                raise
            except Refusal as refusal:
                raise Damaged(entry.number, f"would be refused: {refusal.name}: {refusal.message}") from None
            if entry.replaces != target.number:
                raise _misdirected(entry)
            replaced[target.number] = entry.number
            self._targets[entry.number] = target
            if entry.events != [EntryVoided(entry=target.slot, ref=target.ref)]:
                raise Damaged(entry.number, f"is a void, and may hold only the event that voids entry {target.slot}")
            old = self._log.entry(target.number)
            # It is never decided, so only here is its command shown to be readable.
            if old.number > known and old.command and old.events:
                raise Damaged(old.number, "is voided by its own append, and so may hold no events")
            self._accepted.withdraw(old)
            yield target.at

    def _restated_by(self, entry: Entry) -> Entry:
        """The entry that this one replaces, which must have the same command and place."""
        old = self._log.entry(entry.replaces or 0)
        replacers = self._log.replacers(old.number)
        if min(replacers) <= self.before.number:
            raise _needless(entry)
        if len(replacers) > 1:
            raise Damaged(self.first.number, "begins a correction that replaces one entry twice")
        if (entry.at, entry.slot, entry.ref, entry.command) != (old.at, old.slot, old.ref, old.command):
            raise Damaged(entry.number, f"is not the command of entry {old.number}, which it restates")
        self._accepted.withdraw(old)
        self._unchecked -= 1
        return old


def _terms(entry: Entry) -> tuple[object, ...]:
    return entry.correction, entry.recorded, entry.actor, entry.approver


def _needless(entry: Entry) -> Damaged:
    return Damaged(entry.number, "restates an entry that the correction does not decide again")


def _misdirected(entry: Entry) -> Damaged:
    return Damaged(entry.number, "replaces another entry than its command says")
