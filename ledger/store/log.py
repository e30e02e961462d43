"""The entries of one book, in the order recorded or in the order in which they took effect."""

from bisect import bisect_right
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import pairwise
from typing import Any, NamedTuple, cast

from eventsourcing.persistence import EventStore

from ledger.instants import micros
from ledger.refusals import StoreFault
from ledger.store.database import ENTRIES, INDEX, INSERT_MARK, SNAPSHOTS, Database, Mark
from ledger.store.entries import GENESIS, STREAM, Damaged, Entry, read_entry
from ledger.store.mapper import EntryMapper

PAGE = 1000
NEAR = 8  # reading so many entries costs less than another query
NO_MARK = Mark(0, 0, 0, 0, 0, None, None, None, "", "", GENESIS)
_MARKS = f"SELECT {', '.join(Mark._fields)} FROM {INDEX}"
_WITNESS = f"SELECT hash, effective, slot, replaces FROM {INDEX} WHERE number > ? AND number <= ? ORDER BY number"
_STORED = f"""SELECT originator_version, state FROM {ENTRIES} WHERE originator_id = '{STREAM}'
    AND originator_version > ? AND originator_version <= ? ORDER BY originator_version"""


class Place(NamedTuple):
    """A place in effective order."""

    effective: int
    slot: int


START = Place(-1, 0)


def marks_of(entries: Iterable[Entry], horizon: int) -> Iterator[Mark]:
    """Index rows, which follow from the entries alone."""
    for entry in entries:
        effective, correction = micros(entry.at), entry.correction
        horizon = max(horizon, effective)
        yield Mark(
            entry.number,
            effective,
            entry.slot,
            micros(entry.recorded),
            horizon,
            entry.replaces,
            micros(correction.reach) if correction and correction.last == entry.number else None,
            correction.last if correction else None,
            entry.ref,
            entry.verb,
            entry.hash,
        )


class Log:
    """`database` holds the index and the snapshots. It also holds the entries, unless they are in `source`."""

    def __init__(self, database: Database, source: Database | None = None) -> None:
        self.database, self.source = database, source or database
        self._events: EventStore[str] = EventStore(EntryMapper(), self.source.recorder)

    def close(self) -> None:
        self.database.close()
        self.source.close()

    def append(self, entries: Sequence[Entry], after: Mark) -> Mark:
        """All or none. Raises `eventsourcing`'s `IntegrityError` if another writer came first."""
        marks = list(marks_of(entries, after.horizon))
        with self.database.faults():
            self._events.put(cast(Any, entries), marks=marks)
        return marks[-1]

    def index(self, entries: Sequence[Entry], after: Mark) -> Mark:
        """Take in entries that `source` already holds."""
        marks = list(marks_of(entries, after.horizon))
        self.database.execute([(INSERT_MARK, marks)])
        return marks[-1]

    def lengths(self) -> tuple[int, int]:
        """The last number in the log and in the index, at one instant. The second is -1 if a table is gone."""
        last = f"(SELECT max(originator_version) FROM {ENTRIES} WHERE originator_id = '{STREAM}')"
        tables = self.database.tables()
        if ENTRIES not in tables:
            return 0, -1
        indexed = f"(SELECT max(number) FROM {INDEX})" if {INDEX, SNAPSHOTS} <= tables else "-1"
        [(entries, marks)] = self.database.query(f"SELECT {last}, {indexed}")
        return entries or 0, marks or 0

    def head(self) -> Mark:
        rows = self.database.query(f"{_MARKS} ORDER BY number DESC LIMIT 1")
        return Mark(*rows[0]) if rows else NO_MARK

    def mark(self, number: int) -> Mark:
        if not (found := self.marks(number - 1, number)):
            raise out_of_step(number)
        return found[0]

    def whole(self, number: int) -> Mark:
        """What was known at an entry. Part of a correction was never known alone, so that is the entry before it."""
        mark = self.mark(number)
        if mark.last is None or mark.last == number:
            return mark
        return self.mark(bisect_right(range(1, number), False, key=lambda n: self.mark(n).last == mark.last))

    def marks(self, after: int, last: int) -> list[Mark]:
        rows = self.database.query(f"{_MARKS} WHERE number > ? AND number <= ? ORDER BY number", (after, last))
        return [Mark(*row) for row in rows]

    def recorded_by(self, instant: datetime, head: Mark) -> int:
        """How many entries had been recorded by then. Recorded time never falls, so a bisection finds it."""
        return bisect_right(range(1, head.number + 1), micros(instant), key=lambda number: self.mark(number).recorded)

    def by_ref(self, refs: Sequence[str], known: int) -> dict[str, Mark]:
        """For each reference in the book, the latest version of its entry."""
        found: dict[str, Mark] = {}
        for start in range(0, len(refs), 500):
            chunk = refs[start : start + 500]
            rows = self.database.query(f"{_MARKS} WHERE ref IN ({', '.join('?' * len(chunk))})", chunk)
            found.update({mark.ref: mark for mark in sorted(Mark(*row) for row in rows) if mark.number <= known})
        return found

    def replacements(self, known: int) -> dict[int, int]:
        """For each entry that had been voided or restated, the entry that did so."""
        rows = self.database.query(f"SELECT replaces, number FROM {INDEX} WHERE replaces IS NOT NULL")
        return {replaced: number for replaced, number in rows if number <= known}

    def is_replaced(self, number: int) -> bool:
        return bool(self.database.query(f"SELECT 1 FROM {INDEX} WHERE replaces = ?", (number,)))

    def reach_between(self, after: int, last: int) -> int | None:
        """The earliest effective time that these entries touch."""
        sql = f"SELECT min(effective), min(reach) FROM {INDEX} WHERE number > ? AND number <= ?"
        return min((time for time in self.database.query(sql, (after, last))[0] if time is not None), default=None)

    def chain(self, after: int = 0, last: int | None = None) -> Iterator[Entry]:
        """Entries by number, each checked against the one before it. It does not need the index."""
        previous, number = (None if after else GENESIS), after
        while last is None or number < last:
            with self.source.faults():
                page = cast(Iterator[Entry], self._events.get(STREAM, gt=number, lte=last, limit=PAGE))
            start = number
            for entry in page:
                number += 1
                if entry.number != number:
                    raise Damaged(number, "is missing")
                if previous is not None and entry.prev != previous:
                    raise self._broken_link(entry)
                previous = entry.hash
                yield entry
            if number - start < PAGE:
                break
        if last is not None and number < last:
            raise Damaged(number + 1, "is missing")

    def _broken_link(self, entry: Entry) -> Damaged:
        """Either side of a link may have been changed; the index, where there is one, tells which."""
        indexed = INDEX in self.database.tables() and self.marks(entry.number - 1, entry.number)
        return broken_link(entry, indexed[0].hash if indexed else None)

    def entries(self, after: int, last: int) -> Iterator[Entry]:
        """Entries by number, each also checked against the index before it is given out."""
        number, size, previous = after, 10, None  # many readers want only the first few
        while number < last:
            page = self._sound_page(number, min(last, number + size))
            if not page or previous not in (None, page[0].prev):
                yield from (e for e in self._one_by_one(max(after, number - 1), last) if e.number > number)
                return
            yield from page
            number, size, previous = number + len(page), min(PAGE, 10 * size), page[-1].hash

    def _sound_page(self, after: int, last: int) -> list[Entry] | None:
        """Makes the checks of `_one_by_one` on a whole page at once, and leaves it to that to name a fault."""
        try:
            page = [read_entry(raw, number) for number, raw in self.source.query(_STORED, (after, last))]
        except (StoreFault, TypeError):
            return None
        if len(page) != last - after or not page or (not after and page[0].prev != GENESIS):
            return None
        linked = [entry.prev for entry in page[1:]] == [entry.hash for entry in page[:-1]]
        found = [(entry.hash, micros(entry.at), entry.slot, entry.replaces) for entry in page]
        return page if linked and found == self.database.query(_WITNESS, (after, last)) else None

    def _one_by_one(self, after: int, last: int) -> Iterator[Entry]:
        rows: Iterator[Any] = iter(())
        for entry in self.chain(after, last):
            if (entry.number - after - 1) % PAGE == 0:
                rows = iter(self.database.query(_WITNESS, (entry.number - 1, min(last, entry.number + PAGE - 1))))
            hash, effective, slot, replaces = next(rows, (None, None, None, None))
            if hash != entry.hash and self.mark(entry.number).hash != entry.hash:
                raise Damaged(entry.number, "has been changed: its hash is not the one in the index")
            if effective != micros(entry.at) or slot != entry.slot or replaces != entry.replaces:
                raise out_of_step(entry.number)
            yield entry

    def entry(self, number: int) -> Entry:
        [entry] = self.entries(number - 1, number)
        return entry

    def some(self, numbers: Iterable[int]) -> Iterator[Entry]:
        wanted = set(numbers)
        for first, last in _runs(sorted(wanted), step=NEAR):
            yield from (entry for entry in self.entries(first - 1, last) if entry.number in wanted)

    def effective(self, known: Mark, after: Place, until: int) -> Iterator[Entry]:
        """The entries in force as of `known`, after a place and up to a time, in effective order."""
        sql = f"""SELECT number, (
                SELECT min(later.number + 0) FROM {INDEX} AS later
                WHERE later.replaces = entry.number AND later.number + 0 <= ?)
            FROM {INDEX} AS entry WHERE (effective, slot) >= (?, ?) AND (effective, slot, number) > (?, ?, ?)
            AND effective <= ? AND number + 0 <= ? ORDER BY effective, slot, number LIMIT {PAGE}"""
        start, until = (*after, known.number), min(until, known.horizon)
        met: list[tuple[int, int]] = []
        beside = [(m.number, m.effective, m.slot) for m in (*self.marks(after.slot, after.slot + 1), known)]
        while rows := self.database.query(sql, (known.number, *start[:2], *start, until, known.number)):
            # An entry is left out only on the word of the entry that replaced it, never on the index's alone.
            deque(self.some([successor for _, successor in rows if successor]), maxlen=0)
            met += [(number, number) for number, successor in rows if successor]
            for first, last in _runs([number for number, successor in rows if not successor]):
                # Reading one more on each side checks both links, and finds a row that has gone from the index.
                low, high = max(0, first - 2), min(known.number, last + 1)
                found = self._sound_page(low, high) or list(self._one_by_one(low, high))
                met.append((first, last))
                beside += [(entry.number, micros(entry.at), entry.slot) for entry in (found[0], found[-1])]
                yield from found[first - low - 1 : last - low]
            if len(rows) < PAGE:
                break
            end = self.mark(rows[-1][0])
            start = (end.effective, end.slot, end.number)
        # The database's own ordering of the rows can be damaged too, and then skips entries without a word.
        met.sort()
        for number, effective, slot in beside:
            if 0 < number <= known.number and after < (effective, slot) and effective <= until:
                run = bisect_right(met, number, key=lambda run: run[0])
                if not run or met[run - 1][1] < number:
                    raise out_of_step(number)


def broken_link(entry: Entry, witnessed: str | None) -> Damaged:
    """`entry` does not follow from the one before it. `witnessed` is its hash as recorded elsewhere, if anywhere."""
    if entry.number == 1 or witnessed not in (None, entry.hash):
        return Damaged(entry.number, "has been changed: it does not follow from the entry before it")
    return Damaged(entry.number - 1, f"has been changed: its hash is not the one that entry {entry.number} holds")


def _runs(numbers: list[int], step: int = 1) -> Iterator[tuple[int, int]]:
    """The first and last of each run of numbers that rise by at most `step`."""
    breaks = [index for index, (one, other) in enumerate(pairwise(numbers), 1) if not 0 < other - one <= step]
    for start, end in pairwise([0, *breaks, len(numbers)] if numbers else ()):
        yield numbers[start], numbers[end - 1]


def out_of_step(number: int) -> Damaged:
    return Damaged(
        number, "does not agree with the index; dfl verify checks the book, and dfl rebuild remakes the index"
    )
