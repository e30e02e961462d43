"""The index and the snapshots that a check makes for itself, in a temporary folder."""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple, Self

from ledger import Entry
from ledger.store.database import BY_REFERENCE, CREATE_BY_REFERENCE, ENTRIES, INDEX, Database, Mark, MarkRow
from ledger.store.entries import STREAM, TOPIC
from ledger.store.log import NO_MARK, Log
from ledger.store.opening import scratch_log
from ledger.store.sqlite import IN_SEQUENCE, inserting

RECENT_BYTES = 3 * 2**20  # of entries before the latest page, which a correction then need not read and parse again
_REUSED = f"""SELECT later.number, later.ref, min(earlier.slot) FROM {INDEX} AS later
    JOIN {INDEX} AS earlier ON earlier.ref = later.ref AND earlier.number < later.number
    WHERE later.number > ? AND later.slot = later.number GROUP BY later.number"""


class Inconclusive(Exception):
    """A part of a book cannot be found sound by itself. A single pass from entry 1 must settle the matter."""


def own_database(name: str = "") -> Database:
    """An empty one for an `OwnLog`."""
    database = scratch_log(name=name).database
    database.query("PRAGMA synchronous = OFF")  # nothing in it need outlive a crash
    database.query(f"DROP INDEX {BY_REFERENCE}")  # until it is needed, since it doubles the cost of each row
    database.query(f"DROP TRIGGER {IN_SEQUENCE}")  # the check sees to that
    database.spare_memory()
    return database


class _RecentPage(NamedTuple):
    entries: Sequence[Entry]
    size: int  # bytes

    def between(self, after: int, last: int) -> Sequence[Entry]:
        before = self.entries[0].number - 1
        return self.entries[max(0, after - before) : max(0, last - before)]


class OwnLog(Log):
    """It may begin at a later entry, `first`, and then refuses to give out any earlier one.

    `unfound` gathers the references that were looked for in vain. They may belong to entries before `first`.
    """

    def __init__(self, database: Database, source: Database | None = None) -> None:
        super().__init__(database, source)
        self.unfound: set[str] = set()
        self._recent: deque[_RecentPage] = deque()

    @classmethod
    def empty(cls, source: Database | None = None, *, name: str = "") -> Self:
        """With a `source`, the entries stay there."""
        return cls(own_database(name), source)

    def _insert(self, page: Sequence[Entry], marks: list[MarkRow]) -> None:
        super()._insert(page, marks)
        while sum(each.size for each in self._recent) > RECENT_BYTES:
            self._recent.popleft()
        self._recent.append(_RecentPage(page, sum(len(entry.raw) for entry in page)))

    def _store(self, page: Sequence[Entry]) -> None:
        """A copy has no other writer to race, and so can do without the recorder, which takes twice as long."""
        self.database.execute(inserting(ENTRIES, [(STREAM, entry.number, TOPIC, entry.raw) for entry in page]))

    def entries(self, after: int, last: int) -> Iterator[Entry]:
        if after + 1 < self.first:
            raise Inconclusive(f"a later entry rests on entry {after + 1:,}, which was out of sight")
        if not self._recent or last > self._recent[-1].entries[-1].number:
            return super().entries(after, last)
        forgotten = self._recent[0].entries[0].number - 1
        remembered = [page.between(after, last) for page in self._recent]
        return chain(super().entries(after, min(last, forgotten)), *remembered)

    def mark(self, number: int) -> Mark:
        """Of an entry before `first` it is only known that it came earlier, which is all that a bisection asks."""
        return NO_MARK._replace(number=number) if number < self.first else super().mark(number)

    def by_ref(self, refs: Sequence[str], known: int) -> dict[str, Mark]:
        if refs:
            self.index_references()
        found = super().by_ref(refs, known)
        self.unfound.update(ref for ref in refs if ref not in found)
        return found

    def reused_references(self, after: int) -> list[tuple[int, str, int]]:
        """The number of each new row whose reference was taken, that reference, and the entry that had it."""
        self.index_references()
        return self.database.query(_REUSED, (after,))

    def index_references(self) -> None:
        """From here on, a reference is found without reading every row."""
        self.database.query(CREATE_BY_REFERENCE)
