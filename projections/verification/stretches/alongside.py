"""Comparing a stretch with the stored index and concordance as it is read, so that nothing is read twice."""

from collections.abc import Sequence
from itertools import chain

from ledger import Entry
from ledger.store import concordance
from ledger.store.database import MarkRow
from projections.verification.integrity.disposable import StoredBook
from projections.verification.integrity.own_log import Inconclusive, OwnLog, own_database
from projections.verification.references import fingerprints


class StretchLog(OwnLog):
    """The own log of the stretch after the entry `after`. It gathers the fingerprints of the `references` too."""

    def __init__(self, book: StoredBook, after: int, *, with_concordance: bool) -> None:
        super().__init__(own_database(), book.log.source)
        self.references = bytearray()
        self._book = book
        self._after = after
        self._with_concordance = with_concordance
        self._volume: list[bytes] = []  # the lines that have come since the end of the last one

    def reused_references(self, after: int) -> list[tuple[int, str, int]]:
        """None are named here. The fingerprints show whether there are any, and one pass then finds them."""
        return []

    def _insert(self, page: Sequence[Entry], marks: list[MarkRow]) -> None:
        super()._insert(page, marks)
        self._compare(page, marks)

    def _compare(self, page: Sequence[Entry], marks: list[MarkRow]) -> None:
        """Raises `Inconclusive` unless what is stored follows from these entries."""
        if page[-1].number <= self._after:  # they only lead from the foothold to the stretch
            return
        self.references += fingerprints([entry.ref for entry in page if entry.slot == entry.number])
        if self._book.indexed < 0:
            return
        if any(self._book.false_rows(marks)):
            raise Inconclusive(f"the index does not follow from the entries up to {page[-1].number:,}")
        for entry in page if self._with_concordance else ():
            self._volume.append(entry.raw)
            if entry.number % concordance.VOLUME == 0:
                self._compare_volume(entry.number)

    def _compare_volume(self, end: int) -> None:
        before_the_stretch = self._book.lines(end - concordance.VOLUME, end - len(self._volume))
        if not concordance.is_sound(self._book.log, end, chain(before_the_stretch, self._volume)):
            raise Inconclusive(f"the concordance at entry {end:,} does not follow from the entries")
        self._volume = []
