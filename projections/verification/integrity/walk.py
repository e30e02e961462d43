"""Going through the appends in order, on an index and postings that are made along the way."""

from collections import deque
from collections.abc import Iterator

from ledger import Entry
from ledger.commands.book import Void
from ledger.instants import BEGINNING, from_micros, micros
from ledger.store.entries import Damaged
from ledger.store.snapshots import Snapshot
from projections.verification.integrity.accepted import Accepted
from projections.verification.integrity.corrections import CorrectingAppend
from projections.verification.integrity.footholds import CLEARANCE
from projections.verification.integrity.own_log import Inconclusive


class EntryWalk:
    """It checks the form of each append, and keeps no state. `followed` is the last entry of the last whole one."""

    def __init__(self, accepted: Accepted) -> None:
        self.accepted = accepted
        self.followed = 0
        self._horizon = BEGINNING
        self._floor: int | None = None  # the time before which the log holds nothing

    def begin_from(self, foothold: Snapshot | None) -> None:
        """Go on from the entries that the log already holds, which somebody else has checked."""
        log = self.accepted.log
        head = self.accepted.head = log.head()
        self.followed = head.number
        self._horizon = from_micros(head.horizon)
        if log.first > 1:
            self._floor = log.mark(log.first).horizon

    def through(self, entries: Iterator[Entry]) -> None:
        """Raises `Damaged` where the entries no longer add up to a history."""
        try:
            for entry in entries:
                if entry.correction:
                    self._correction(CorrectingAppend(self.accepted, entry, entries))
                else:
                    self._ordinary(entry)
        except Damaged:
            self.accepted.flush()
            raise
        self.accepted.flush()

    def _ordinary(self, entry: Entry) -> None:
        """Where nothing reaches back, an append is its entries one by one, so one of any size streams."""
        if entry.at < self._horizon or entry.verb == Void.verb:
            raise Damaged(entry.number, "changes the past, but is not marked as a correction")
        self._go_on(entry)
        self.followed = entry.number
        self._horizon = entry.at

    def _correction(self, correction: CorrectingAppend) -> None:
        if self._floor is not None and micros(correction.reach) - CLEARANCE <= self._floor:
            raise Inconclusive(f"entry {correction.first.number:,} reaches back further than was foreseen")
        self._go_back(correction)
        self.followed = correction.last
        self._horizon = from_micros(self.accepted.head.horizon)

    def _go_on(self, entry: Entry) -> None:
        self.accepted.add(entry)

    def _go_back(self, correction: CorrectingAppend) -> None:
        deque(correction.steps(), maxlen=0)  # which checks each restatement
