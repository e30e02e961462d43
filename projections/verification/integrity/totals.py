"""Holding a book's kept totals of postings against those that a check has added up for itself."""

from collections import Counter
from hashlib import sha256

from msgspec import json

from ledger import Entry
from ledger.store import totals
from ledger.store.database import SNAPSHOTS, Database
from ledger.store.packing import UNREADABLE
from ledger.store.totals import LedgerSums


def seal_of_sums(sums: LedgerSums) -> str:
    """The same for any two sets of totals in which every account has the same balance."""
    return sha256(json.encode(sorted(each for each in sums.items() if each[1]))).hexdigest()


class ImpliedOpenings:
    """A check may begin at any entry, and so cannot tell by itself whether kept totals are true.

    It can tell what the totals must have been where it began, if they are. `seals` has the seal of that, by the entry
    at which totals are kept. That of damaged totals is empty.
    """

    def __init__(self, book: Database | None) -> None:
        """Without a book, nothing is noted."""
        self._book = book if book and SNAPSHOTS in book.tables() else None
        self.seals: dict[int, str] = {}

    def note(self, entry: Entry, posted: LedgerSums) -> None:
        """`posted` is all that the check has posted, up to and with this entry."""
        try:
            kept = totals.kept_after(self._book, entry) if self._book else None
        except UNREADABLE:
            self.seals[entry.number] = ""
            return
        if kept is not None:
            opening = Counter(kept)
            opening.subtract(posted)
            self.seals[entry.number] = seal_of_sums(opening)


def false_totals(seals: dict[int, str], opening: LedgerSums) -> list[int]:
    """The entries whose kept totals do not follow from the true `opening`."""
    true = seal_of_sums(opening)
    return [number for number, seal in seals.items() if seal != true]
