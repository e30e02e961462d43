"""The entries that a check has taken in, on an index, snapshots and a trial balance of its own."""

from contextlib import suppress

from ledger import Entry
from ledger.postings import TrialBalance
from ledger.store import snapshots, totals
from ledger.store.entries import Damaged
from ledger.store.log import NO_MARK
from ledger.store.snapshots import Snapshot
from ledger.store.writing import PAGE_BYTES
from projections.verification.integrity.damage import UNFIT, DamageFound
from projections.verification.integrity.own_log import OwnLog
from projections.verification.integrity.totals import ImpliedOpenings

PAGE = 4000  # entries


class Accepted:
    """`log` and `trial` have what was added only after a `flush`, up to `head`. A page at a time is much quicker."""

    def __init__(self, log: OwnLog, damage: DamageFound, openings: ImpliedOpenings) -> None:
        self.log = log
        self.head = NO_MARK
        self._damage = damage
        self.trial = TrialBalance()
        self.openings = openings
        self.unbalanced: list[int] = []
        self._waiting: list[Entry] = []
        self._bytes = 0

    def add(self, entry: Entry) -> None:
        _ = entry.events  # or it is not taken in
        self._waiting.append(entry)
        self._bytes += len(entry.raw)
        if len(self._waiting) >= PAGE or self._bytes >= PAGE_BYTES:
            self.flush()

    def withdraw(self, entry: Entry) -> None:
        with suppress(*UNFIT):  # which was noted when it was posted
            self.trial.post(entry.events, -1)

    def save(self, snapshot: Snapshot) -> None:
        self.flush()
        snapshots.save(self.log, [snapshot])

    def flush(self) -> None:
        entries = self._waiting
        self._waiting = []
        self._bytes = 0
        if entries:
            self._post(entries)
            self.head = self.log.take(entries, self.head)
            for number, ref, holder in self.log.reused_references(entries[0].number - 1):
                self._damage.add(Damaged(number, f"has the reference {ref}, which belongs to entry {holder}"))

    def _post(self, entries: list[Entry]) -> None:
        for entry in entries:
            try:
                if not self.trial.post(entry.events) and len(self.unbalanced) < PAGE:
                    self.unbalanced.append(entry.number)
            except UNFIT:
                self._damage.add(Damaged(entry.number, "holds an event that cannot be posted"))
            if totals.is_due(entry):
                self.openings.note(entry, self.trial.balances)
