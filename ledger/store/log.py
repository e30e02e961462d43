"""The entries of one book and their index, in the order recorded."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal, NamedTuple, cast

from eventsourcing.persistence import EventStore

from ledger.instants import micros
from ledger.store.database import ENTRIES, INDEX, SNAPSHOTS, Database, Mark, MarkRow, repeated
from ledger.store.drill_mark import DrillMark
from ledger.store.entries import GENESIS, STREAM, Damaged, Entry, read_entry
from ledger.store.files import FileShelf, FileTable
from ledger.store.mapper import EntryMapper
from ledger.store.writing import marks_of, pages

PAGE = 1000  # entries read at a time
SCATTERED = 200  # the same, where they are not in a run
PROBES = 32  # rows of the index that a search for a time asks for at once
NO_MARK = Mark(0, 0, 0, 0, 0, None, None, None, "", "", GENESIS)
_MARKS = f"SELECT {', '.join(Mark._fields)} FROM {INDEX}"
_HEAD = f"{_MARKS} ORDER BY number DESC LIMIT 1"
_HEAD_AND_REF = f"SELECT * FROM ({_HEAD}) AS head UNION ALL {_MARKS} WHERE ref = ?"
# If either condition fails, the row has no hash, which the table does not allow.
_PRESUMING = f"""INSERT INTO {INDEX} VALUES ({"?, " * (len(Mark._fields) - 1)}(
    SELECT ? FROM {INDEX} WHERE number = ? AND hash = ? AND NOT EXISTS (SELECT 1 FROM {INDEX} WHERE ref = ?)))"""
_SOME_ENTRIES = f"""SELECT originator_version, state FROM {ENTRIES}
    WHERE originator_id = '{STREAM}' AND originator_version"""
_SOME_WITNESSES = f"SELECT number, hash, effective, slot, replaces FROM {INDEX} WHERE number"
_WITNESS = f"SELECT hash, effective, slot, replaces FROM {INDEX} WHERE number > ? AND number <= ? ORDER BY number"


class WordInVolume(NamedTuple):
    """`anchor` is the hash of the volume's last entry. A word that is too common to list has no `numbers`."""

    anchor: str
    numbers: list[int] | None


class Log:
    """`database` holds the index and the snapshots. It also holds the entries, unless they are in `source`."""

    def __init__(self, database: Database, source: Database | None = None) -> None:
        self.database = database
        self.source = source or database
        self.first = 1  # the earliest entry in the index; a check of part of a book has an index that begins later
        self.files: FileShelf = FileTable(self.source)
        self.looked_up: dict[bytes, dict[int, WordInVolume]] = {}  # what has been read of the concordance
        self._events: EventStore[str] = EventStore(EntryMapper(), self.source.recorder)

    @cached_property
    def drill(self) -> DrillMark | None:
        """None unless this is a practice book. The log must not be empty."""
        return next(self.chain(0, 1)).drill

    def close(self) -> None:
        self.database.close()
        self.source.close()

    def append(self, entries: Sequence[Entry], after: Mark) -> Mark:
        """All or none. Raises `eventsourcing`'s `IntegrityError` if another writer came first."""
        return self.take(entries, after)

    def append_presuming(self, entry: Entry, after: Mark) -> Mark:
        """As `append`, but it also fails unless the book ends with `after` and lacks the entry's reference."""
        [mark] = marks_of([entry], after.horizon)
        with self.database.recording_briefly() as write:
            write(_PRESUMING, (*mark, after.number, after.hash, entry.ref))
            self._events.put(cast(Any, [entry]))
        return Mark(*mark)

    def take(self, entries: Iterable[Entry], after: Mark) -> Mark:
        """As `append`, for entries that come one by one. Of those in `source`, only the index rows are written."""
        head = after
        with self.database.recording():
            for page in pages(entries):
                head = self._index(page, head)
                if self.source is self.database:
                    self._store(page)
        return head

    def index_anew(self) -> Mark:
        """Remake the index from the entries, and drop the snapshots."""
        head = NO_MARK
        with self.database.emptying():
            for page in pages(self.chain()):
                head = self._index(page, head)
        return head

    def _index(self, page: Sequence[Entry], after: Mark) -> Mark:
        marks = marks_of(page, after.horizon)
        self._insert(page, marks)
        return Mark(*marks[-1])

    def _insert(self, page: Sequence[Entry], marks: list[MarkRow]) -> None:
        """The rows of the index for these entries."""
        self.database.insert_marks(marks)

    def _store(self, page: Sequence[Entry]) -> None:
        self._events.put(cast(Any, page))

    def _stored(self, after: int, last: int | None) -> Iterator[Entry]:
        """One page of entries from the event store. Each is well formed, but not yet checked against any other."""
        page = repeated(lambda: self._events.get(STREAM, gt=after, lte=last, limit=PAGE))
        return cast(Iterator[Entry], page)

    def lengths(self) -> tuple[int, int]:
        """The last number in the log and in the index, at one instant. The second is -1 if a table is gone."""
        # The event store cannot ask for both at one instant, and a write between two reads would look like damage.
        last = f"(SELECT max(originator_version) FROM {ENTRIES} WHERE originator_id = '{STREAM}')"
        tables = self.database.tables()
        if ENTRIES not in tables:
            return 0, -1
        indexed = f"(SELECT max(number) FROM {INDEX})" if {INDEX, SNAPSHOTS} <= tables else "-1"
        [(entries, marks)] = self.database.query(f"SELECT {last}, {indexed}")
        return entries or 0, marks or 0

    def head(self) -> Mark:
        rows = self.database.query(_HEAD)
        return Mark(*rows[0]) if rows else NO_MARK

    def head_and(self, ref: str) -> tuple[Mark, Mark | None]:
        """The head and the latest version of an entry, in one query: all that most appends need to ask."""
        rows = sorted(self.database.query(_HEAD_AND_REF, (ref,)))
        return Mark(*rows.pop()) if rows else NO_MARK, Mark(*rows[-1]) if rows else None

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
        """How many entries had been recorded by then."""
        return self.count_below("recorded", micros(instant) + 1, head.number)

    def count_below(self, column: Literal["recorded", "horizon"], time: int, last: int) -> int:
        """How many of the first `last` entries have an earlier time. Neither ever falls, so a few probes find it."""
        low = min(self.first - 1, last)
        while low < last:
            probes = sorted({low + 1 + (last - low - 1) * step // (PROBES - 1) for step in range(PROBES)})
            times = dict(self._by_number(self.database, f"SELECT number, {column} FROM {INDEX} WHERE number", probes))
            for number in probes:
                if number not in times:
                    raise out_of_step(number)
                if times[number] >= time:
                    last = number - 1
                    break
                low = number
        return low

    def by_ref(self, refs: Sequence[str], known: int) -> dict[str, Mark]:
        """For each reference in the book, the latest version of its entry."""
        if len(refs) > max(PAGE, 10 * known):  # as in a book's first import
            wanted = set(refs)
            return {mark.ref: mark for mark in self.marks(0, known) if mark.ref in wanted}
        found: dict[str, Mark] = {}
        for start in range(0, len(refs), 500):
            chunk = refs[start : start + 500]
            rows = self.database.query(f"{_MARKS} WHERE ref IN ({', '.join('?' * len(chunk))})", chunk)
            found.update({mark.ref: mark for mark in sorted(Mark(*row) for row in rows) if mark.number <= known})
        return found

    def replacements(self, known: int, first: int = 1, last: int | None = None) -> dict[int, int]:
        """For each entry that had been voided or restated, the entry that did so."""
        sql = f"SELECT replaces, number FROM {INDEX} WHERE replaces BETWEEN ? AND ?"
        rows = self.database.query(sql, (first, last or known))
        return {replaced: number for replaced, number in rows if number <= known}

    def replacers(self, number: int) -> list[int]:
        """The entries that claim to void or restate this one. A sound book has at most one."""
        return [row[0] for row in self.database.query(f"SELECT number FROM {INDEX} WHERE replaces = ?", (number,))]

    def reach_between(self, after: int, last: int) -> int | None:
        """The earliest effective time that these entries touch."""
        sql = f"SELECT min(effective), min(reach) FROM {INDEX} WHERE number > ? AND number <= ?"
        return min((time for time in self.database.query(sql, (after, last))[0] if time is not None), default=None)

    def chain(self, after: int = 0, last: int | None = None) -> Iterator[Entry]:
        """Entries by number, each checked against the one before it. It does not need the index."""
        previous = None if after else GENESIS
        number = after
        while last is None or number < last:
            start = number
            for entry in self._stored(start, last):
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
        previous = None if after else GENESIS
        number = after
        while number < last:
            end = min(last, number + PAGE)
            stored = self._stored(number, end)
            witnesses = iter(self.database.query(_WITNESS, (number, end)))
            for entry in stored:
                number += 1
                if entry.number != number:
                    raise Damaged(number, "is missing")
                if entry.prev != previous and previous is not None:
                    raise self._broken_link(entry)
                previous = entry.hash
                if next(witnesses, None) != (previous, micros(entry.at), entry.slot, entry.replaces):
                    if self.mark(number).hash != previous:
                        raise Damaged(number, "has been changed: its hash is not the one in the index")
                    raise out_of_step(number)
                yield entry
            if number < end:
                raise Damaged(number + 1, "is missing")

    def entry(self, number: int) -> Entry:
        [entry] = self.entries(number - 1, number)
        return entry

    def some(self, numbers: Iterable[int]) -> Iterator[Entry]:
        """By number, each checked against the index."""
        wanted = sorted(set(numbers))
        for start in range(0, len(wanted), SCATTERED):
            yield from self._scattered(wanted[start : start + SCATTERED])

    def _scattered(self, numbers: list[int]) -> Iterator[Entry]:
        # A recorder selects only a run of numbers, which would take two queries for each entry.
        stored = dict(self._by_number(self.source, _SOME_ENTRIES, numbers))
        witnesses = {row[0]: row[1:] for row in self._by_number(self.database, _SOME_WITNESSES, numbers)}
        for number in numbers:
            entry = read_entry(stored[number], number) if number in stored else None
            is_sound = entry and witnesses.get(number) == (entry.hash, micros(entry.at), entry.slot, entry.replaces)
            yield entry if entry and is_sound else self.entry(number)  # which says what is wrong

    @staticmethod
    def _by_number(database: Database, select: str, numbers: list[int]) -> list[Any]:
        """The numbers are written out, since a driver takes longer over so many parameters than the query runs."""
        return database.query(f"{select} IN ({', '.join(f'{number:d}' for number in numbers)})")


def broken_link(entry: Entry, witnessed: str | None) -> Damaged:
    """`entry` does not follow from the one before it. `witnessed` is its hash as recorded elsewhere, if anywhere."""
    if entry.number == 1 or witnessed not in (None, entry.hash):
        return Damaged(entry.number, "has been changed: it does not follow from the entry before it")
    return Damaged(entry.number - 1, f"has been changed: its hash is not the one that entry {entry.number} holds")


def runs(numbers: list[int]) -> Iterator[tuple[int, int]]:
    """The first and last of each run of numbers that rise by one."""
    breaks = [index for index, (one, other) in enumerate(pairwise(numbers), 1) if other != one + 1]
    for start, end in pairwise([0, *breaks, len(numbers)] if numbers else ()):
        yield numbers[start], numbers[end - 1]


def out_of_step(number: int) -> Damaged:
    return Damaged(
        number, "does not agree with the index; dfl verify checks the book, and dfl rebuild remakes the index"
    )
