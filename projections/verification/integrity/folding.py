"""Folding the recorded events of every append into a state, with snapshots that are made along the way."""

from collections.abc import Callable, Sequence

from msgspec import Struct
from msgspec.structs import replace

from ledger import Entry, Refusal, StoreFault
from ledger.appending.closed import Closes, IncomingRow, recorded_closes, trespasses
from ledger.commands import Command, ReturnPayment
from ledger.commands.book import Void
from ledger.instants import BEGINNING, micros
from ledger.records.banking import EarlierEntry
from ledger.state import State
from ledger.store import snapshots
from ledger.store.entries import Damaged
from ledger.store.ordering import START, Place, effective
from ledger.store.packing import pack, unpack
from ledger.store.recalling import Recollection
from ledger.store.snapshots import Snapshot
from projections.verification.integrity.accepted import Accepted
from projections.verification.integrity.corrections import CorrectingAppend
from projections.verification.integrity.damage import UNFIT, DamageFound
from projections.verification.integrity.walk import EntryWalk


class WalkStep(Struct, frozen=True, gc=False):
    """An entry that is about to take effect. It does so again under each correction that reaches back past it.

    `before` is then its version from before that correction. If the correction did not restate it, that is the entry
    itself, and `left_standing_by` is the correction's first entry.
    """

    entry: Entry
    command: Command
    before: Entry | None = None
    left_standing_by: int | None = None
    undoes: EarlierEntry | None = None  # the entry that a return names


# Is shown each step with the state just before it, and changes neither.
Onlooker = Callable[[State, WalkStep], None]


class FoldingWalk(EntryWalk):
    """It also checks what needs the `state`: that commands can be read and events fit, closed periods, revisions."""

    def __init__(self, accepted: Accepted, damage: DamageFound, onlooker: Onlooker | None) -> None:
        super().__init__(accepted)
        self.state = State()
        self._damage = damage
        self._onlooker = onlooker

    def begin_from(self, foothold: Snapshot | None) -> None:
        super().begin_from(foothold)
        head = self.accepted.head
        if foothold:
            self.state = unpack(foothold.packed)
        for entry in effective(self.accepted.log, head, foothold.place if foothold else START, head.horizon):
            self._fold(entry, head.number)

    def _go_on(self, entry: Entry) -> None:
        command = entry.command
        if self.state.closes:
            self._check_periods(Closes(self.state.closes), [IncomingRow(command, entry.at)], entry.number)
        self._show(WalkStep(entry, command))
        self.accepted.add(entry)
        self._fold(entry, entry.number)
        self._check_revision(entry)

    def _go_back(self, correction: CorrectingAppend) -> None:
        self.state = State()  # two at once would only take memory
        self.state = snapshots.state_at(self.accepted.log, correction.before, micros(correction.reach) - 1)
        for entry, before in correction.steps():
            if entry.verb != Void.verb:
                left_standing_by = correction.first.number if entry is before else None
                self._show(WalkStep(entry, entry.command, before, left_standing_by))
            self._fold(entry, correction.last)
            if entry is not before:
                self._check_revision(entry)
        if recorded_closes(self.accepted.log, correction.last, correction.reach).last_step != BEGINNING:
            closes = recorded_closes(self.accepted.log, correction.before.number, correction.reach)
            self._check_periods(closes, list(correction.new_rows()), correction.first.number)

    def _check_periods(self, closes: Closes, rows: Sequence[IncomingRow], first: int) -> None:
        """The rows are held against what was closed when they were recorded, just as the book that took them did."""
        for index, refusal in trespasses(closes, rows, self.state.rulebook.zone):
            self._damage.add(Damaged(first + index, f"would be refused: {refusal.name}: {refusal.message}"))

    def _check_revision(self, entry: Entry) -> None:
        """An entry that has just been folded names the revision in force. Only an opening or an upgrade moves that."""
        if entry.revision != self.state.revision:
            why = f"claims revision {entry.revision} of the rules, where the book was at {self.state.revision}"
            self._damage.add(Damaged(entry.number, why))

    def _show(self, step: WalkStep) -> None:
        if self._onlooker is None:
            return
        self.state.now = step.entry.at
        if type(step.command) is ReturnPayment:
            step = replace(step, undoes=self._undone_by(step))
        self._onlooker(self.state, step)

    def _undone_by(self, step: WalkStep) -> EarlierEntry | None:
        self.accepted.flush()
        recollection = Recollection([step.command])
        recollection.read(self.accepted.log, self.accepted.head, before=micros(step.entry.at) + 1)
        return recollection.named_by(step.command)

    def _fold(self, entry: Entry, known: int) -> None:
        try:
            snapshots.fold(self.state, entry)
            packed = pack(self.state) if snapshots.is_due(entry.slot) else None
        except StoreFault:
            raise
        except (Refusal, *UNFIT):
            raise Damaged(entry.number, "holds an event that does not fit the entries before it") from None
        if packed:
            self.accepted.save(Snapshot(Place(micros(entry.at), entry.slot), known, packed))
