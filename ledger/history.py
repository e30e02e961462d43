"""A book as of one instant and as known at one entry. Every view is a function of this."""

from collections.abc import Iterator
from datetime import datetime
from functools import cached_property

from ledger.instants import micros
from ledger.rulebook.schema import Rulebook
from ledger.state import State
from ledger.store import snapshots
from ledger.store.database import Mark
from ledger.store.entries import Entry
from ledger.store.log import START, Log, Place


class History:
    """`entry` and `hash` name the last entry known, so the same answer can be had again for ever."""

    def __init__(self, log: Log, known: Mark, as_of: datetime, *, use_snapshots: bool = True) -> None:
        self._log, self._known, self._use_snapshots = log, known, use_snapshots
        self.as_of = as_of
        self.entry = known.number
        self.hash = known.hash

    @cached_property
    def state(self) -> State:
        """This history's own copy."""
        state = snapshots.state_at(self._log, self._known, micros(self.as_of), use_snapshots=self._use_snapshots)
        state.now = self.as_of
        return state

    @property
    def rulebook(self) -> Rulebook:
        return self.state.rulebook

    def at(self, as_of: datetime) -> "History":
        """The same knowledge, as of another instant."""
        return History(self._log, self._known, as_of, use_snapshots=self._use_snapshots)

    def entries(self, since: datetime | None = None) -> Iterator[Entry]:
        """The entries in force, from `since` up to the instant, in effective order."""
        after = Place(micros(since), 0) if since else START
        return self._log.effective(self._known, after, micros(self.as_of))

    def recorded(self, after: int = 0) -> Iterator[Entry]:
        """Every entry known, in the order recorded: also those voided, restated, or later than the instant."""
        return self._log.entries(min(max(after, 0), self.entry), self.entry)

    def replacements(self) -> dict[int, int]:
        """For each entry that is known to be voided or restated, the entry that did so."""
        return self._log.replacements(self.entry)

    def find(self, ref: str) -> Entry | None:
        """The latest known version of the entry with this reference."""
        mark = self._log.by_ref([ref], self.entry).get(ref)
        return self._log.entry(mark.number) if mark else None
