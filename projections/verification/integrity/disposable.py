"""Comparing a book's index and snapshots with those made afresh from its entries."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import starmap
from typing import NamedTuple, Self

from ledger.store import concordance, snapshots
from ledger.store.database import INDEX, Mark, MarkRow
from ledger.store.entries import encode
from ledger.store.log import PAGE, Log
from ledger.store.ordering import Place
from ledger.store.packing import UNREADABLE, unpack
from ledger.store.snapshots import Snapshot
from projections.verification.integrity.damage import Flaw
from projections.verification.integrity.lines import BookLines

REBUILD = "dfl rebuild remakes it"
_ROWS = f"SELECT {', '.join(Mark._fields)} FROM {INDEX} WHERE number > ? AND number <= ? ORDER BY number"


class ComparedSnapshot(NamedTuple):
    """A stored snapshot, and whether it holds what the entries give."""

    snapshot: Snapshot
    is_sound: bool


@dataclass(frozen=True)
class StoredBook:
    """`last` and `indexed` are where its entries and its index ended when the check began. A writer may go on.

    `indexed` is negative if there is no index. `trusted` is always a log that the check has filled itself.
    """

    log: Log
    last: int
    indexed: int

    @classmethod
    def of(cls, found: Log) -> Self:
        """Whatever index of its own a reader has made, this is the one that is stored with the entries."""
        log = Log(found.source)
        log.files = found.files
        return cls(log, *log.lengths())

    @property
    def lacks_some(self) -> bool:
        return self.indexed < self.last or (self.last >= snapshots.EVERY and not snapshots.keys(self.log))

    @cached_property
    def disk_damage(self) -> list[str]:
        """It takes seconds on a long book, so it may be asked for early."""
        return self.log.database.damage() if self.indexed >= 0 else []

    def index_faults(self, trusted: Log | None, *, on_disk: bool) -> Iterator[Flaw]:
        """Without `trusted`, only those that no comparison of rows would show."""
        for finding in self.disk_damage[:1] if on_disk else ():
            yield Flaw(1, f"the index or the snapshots are damaged on disk ({finding}); {REBUILD}")
        if self.log.database.query(f"SELECT 1 FROM {INDEX} WHERE number < 1 LIMIT 1"):
            yield Flaw(1, f"the index has a row before entry 1; {REBUILD}")
        if trusted:
            for start in range(0, self.last, PAGE):
                yield from self.false_rows(trusted.database.query(_ROWS, (start, start + PAGE)))
        if self.indexed > self.last:
            yield Flaw(self.last + 1, f"entry {self.last + 1} is missing: the index goes on to entry {self.indexed}")

    def false_rows(self, true: Sequence[MarkRow]) -> Iterator[Flaw]:
        """Among those stored for a run of entries, whose rows should be these."""
        after = Mark(*true[0]).number - 1
        due = true[: max(0, self.indexed - after)]
        if due and (stored := self.log.database.query(_ROWS, (after, after + len(due)))) != due:
            yield from _differences(starmap(Mark, stored), starmap(Mark, due))

    def snapshot_faults(self, trusted: Log | None) -> Iterator[Flaw]:
        """Likewise. Those of another release are never read, and so are not checked."""
        for place, known in snapshots.keys(self.log):
            if not _is_proper(place, known):
                yield Flaw(1, f"a snapshot has no proper place; {REBUILD}")
            elif not (0 < known <= self.last or 0 < known <= self.log.lengths()[0]):  # a writer may have saved it since
                yield _false_snapshot(place)
        if trusted:
            compared = self.compared_snapshots(trusted, 0, self.last)
            yield from (_false_snapshot(each.snapshot.place) for each in compared if not each.is_sound)
            for end in concordance.ends_between(0, self.last):
                if not concordance.is_sound(self.log, end, self.lines(end - concordance.VOLUME, end)):
                    yield Flaw(end, f"the concordance at entry {end} does not follow from the entries; {REBUILD}")

    def compared_snapshots(self, trusted: Log, after: int, last: int) -> Iterator[ComparedSnapshot]:
        """Those that were made as these entries were recorded."""
        for place, known in snapshots.keys(self.log):
            if _is_proper(place, known) and after < known <= last and (found := snapshots.load(self.log, place, known)):
                yield ComparedSnapshot(found[0], _is_sound(trusted, *found))

    def lines(self, after: int, last: int) -> Iterator[bytes]:
        return (raw for _, raw in BookLines(self.log, after, last).lines())


def _differences(stored: Iterable[Mark], trusted: Iterable[Mark]) -> Iterator[Flaw]:
    rows = {mark.number: mark for mark in stored}
    for mark in trusted:
        number = mark.number
        row = rows.get(number)
        if row is None:
            yield Flaw(number, f"the index has no row for entry {number}; {REBUILD}")
        elif row.hash != mark.hash:
            yield Flaw(number, f"entry {number} does not have the hash in the index, so one of the two was changed")
        elif row != mark:
            fields = ", ".join(name for name, a, b in zip(Mark._fields, row, mark, strict=True) if a != b)
            yield Flaw(number, f"the index differs from entry {number} in: {fields}; {REBUILD}")


def _is_proper(place: Place, known: int) -> bool:
    return all(type(part) is int for part in (*place, known))


def _false_snapshot(place: Place) -> Flaw:
    return Flaw(place.slot, f"the snapshot at entry {place.slot} does not follow from the entries; {REBUILD}")


def wrong_totals(number: int) -> Flaw:
    return Flaw(number, f"the totals of the postings at entry {number} do not follow from the entries; {REBUILD}")


def _is_sound(trusted: Log, snapshot: Snapshot, digest: str) -> bool:
    known = trusted.mark(snapshot.known)
    if digest != snapshots.digest(snapshot, known.hash) or known.last not in (None, known.number):
        return False
    own = snapshots.load(trusted, snapshot.place, snapshot.known)
    if own and own[0].packed == snapshot.packed:
        return True
    state = unpack(own[0].packed) if own else snapshots.state_after(trusted, known, snapshot.place)
    try:
        return state is not None and encode(unpack(snapshot.packed)) == encode(state)
    except UNREADABLE:
        return False
