"""Finding the entry that a return names. The state holds no entries, so the rule is handed this one."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from msgspec.structs import asdict

from ledger.commands import Command, ReturnPayment
from ledger.derived.deadlines import gaps_to_meet, on_its_day
from ledger.events import Event
from ledger.events.obligations import ObligationRaised
from ledger.records.banking import EarlierEntry
from ledger.records.obligations import Obligation
from ledger.state import State
from ledger.store import snapshots
from ledger.store.database import Mark
from ledger.store.log import Log
from ledger.store.ordering import Place, effective

_NUMBER = re.compile(r"#?([0-9]{1,15})")


class Recollection:
    """Keeps the entries that these returns name, as a walk through the book passes them."""

    def __init__(self, commands: Iterable[Command]) -> None:
        self.names = {command.target for command in commands if type(command) is ReturnPayment}
        self._numbers = {number for name in self.names if (number := _number_in(name))}
        self._by_ref: dict[str, EarlierEntry] = {}
        self._by_number: dict[int, EarlierEntry] = {}

    def see(self, state: State, slot: int, ref: str, verb: str, events: Sequence[Event]) -> None:
        """Before the entry's events are applied to the state."""
        if ref in self.names or slot in self._numbers:
            self._by_ref[ref] = self._by_number[slot] = _earlier_entry(state, ref, verb, events)

    def read(self, log: Log, known: Mark, *, before: int | None = None) -> None:
        """See those that the log holds. The caller's own walk begins at the time `before`."""
        marks = [mark for mark in self.marks(log, known) if before is None or mark.effective < before]
        if not marks:
            return
        first = min(mark.effective for mark in marks)
        state = snapshots.state_at(log, known, first - 1)
        for entry in effective(log, known, Place(first, 0), max(mark.effective for mark in marks)):
            state.now = entry.at
            self.see(state, entry.slot, entry.ref, entry.verb, entry.events)
            snapshots.fold(state, entry)

    def marks(self, log: Log, known: Mark) -> Iterable[Mark]:
        """The rows of all the entries that the returns may mean."""
        numbered = (log.mark(number) for number in self._numbers if number <= known.number)
        return [*log.by_ref(sorted(self.names), known.number).values(), *numbered]

    def named_by(self, command: Command) -> EarlierEntry | None:
        """None unless it is a return, of an entry that is in force and has taken effect."""
        if type(command) is not ReturnPayment:
            return None
        return self._by_ref.get(command.target) or self._by_number.get(_number_in(command.target))


def _number_in(name: str) -> int:
    found = _NUMBER.fullmatch(name)
    return int(found[1]) if found else 0


def _earlier_entry(state: State, ref: str, verb: str, events: Sequence[Event]) -> EarlierEntry:
    parties = {getattr(event, "party", "") for event in events}
    raised = (each for party in parties for each in state.obligations.get(party, {}).values())
    # A payment of a debt that was written off raises it again before it meets it.
    revived = (Obligation(raised=state.today, **asdict(e)) for e in events if isinstance(e, ObligationRaised))
    gaps = gaps_to_meet(state, (account for account in state.accounts.values() if account.party in parties))
    return EarlierEntry(
        ref=ref,
        verb=verb,
        events=events,
        owed={each.id: replace(on_its_day(state, each)) for each in (*raised, *revived, *gaps)},
        releases={name: replace(each) for name, each in state.releases.items() if each.party in parties},
        suspense={name: replace(each) for name, each in state.banking.suspense.items()},
        instalments={name: len(default.instalments) for name, default in state.defaults.items()},
    )
