"""The entries in force, in the order in which they took effect.

Ordinary entries are recorded in that order. Only those of corrections need the index to find their places.
"""

from array import array
from bisect import bisect_right, insort
from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ledger.instants import from_micros, micros
from ledger.store.database import CORRECTING, INDEX, Mark
from ledger.store.entries import Entry
from ledger.store.log import Log, out_of_step, runs

ORDERED = 5000  # entries put in order at a time
PASSED = 200  # a longer correction is jumped over, not read through
_CORRECTIONS = f"""SELECT number FROM {INDEX} WHERE {CORRECTING}
    AND (effective, slot) >= (?, ?) AND (effective, slot, number) > (?, ?, ?) AND effective <= ? AND number + 0 <= ?
    ORDER BY effective, slot, number LIMIT ?"""


class Place(NamedTuple):
    """A place in effective order."""

    effective: int
    slot: int


START = Place(-1, 0)


def effective(log: Log, known: Mark, after: Place, until: int) -> Iterator[Entry]:
    """As known at an entry, after a place and up to a time."""
    return iter(_Span(log, known, max(after, START), max(-1, min(until, known.horizon))))


def latest_first(entries: Iterable[Entry]) -> Iterator[Entry]:
    """Entries that come by falling number, in falling effective order.

    All that was recorded before an ordinary entry also stands before it, so only corrections have to wait.
    """
    waiting: list[Entry] = []
    for entry in entries:
        insort(waiting, entry, key=lambda each: (each.at, each.slot))
        while not entry.correction and waiting and (waiting[-1].at, waiting[-1].slot) >= (entry.at, entry.slot):
            yield waiting.pop()
    yield from reversed(waiting)


class _Span:
    def __init__(self, log: Log, known: Mark, after: Place, until: int) -> None:
        self.log = log
        self.known = known
        self.after = after
        self.until = until
        self.listed: list[tuple[int, int]] = []  # runs of corrections' entries that the index gave
        self.seen = array("q")  # and those met on the way that it should give
        if known.last:
            self._see(known.number, known.effective, known.slot)

    def __iter__(self) -> Iterator[Entry]:
        corrections = self._corrections()
        waiting = next(corrections, None)
        for entry in self._ordinary():
            while waiting and waiting.at <= entry.at and (waiting.at, waiting.slot) < (entry.at, entry.slot):
                yield waiting
                waiting = next(corrections, None)
            yield entry
        if waiting:
            yield waiting
            yield from corrections
        self._check_listed()

    def _ordinary(self) -> Iterator[Entry]:
        """Where it ends is for the entries to say, not the index."""
        number = self._start()
        last = self.known.number
        until = from_micros(self.until)
        latest = from_micros(self.after.effective)
        time, slot = self.after
        while number < last:
            first = number + 1
            number = min(last, number + ORDERED)
            gone = self._gone(first, number)
            for entry in self._vouched(first, number):
                if entry.correction:
                    self._see(entry.number, micros(entry.at), entry.slot)
                    if entry.correction.last > entry.number + PASSED:
                        number = entry.correction.last - 1
                        break
                elif entry.at > until:
                    return
                elif entry.at < latest or (entry.number <= slot and micros(entry.at) == time):
                    raise out_of_step(entry.number)
                else:
                    latest = entry.at
                    if entry.number not in gone:
                        yield entry

    def _start(self) -> int:
        """The last entry up to which no ordinary one is wanted. `horizon` never falls, so a bisection finds it."""
        if self.after == START:
            return 0

        def place(number: int) -> Place:
            return Place(self.log.mark(number).horizon, number)

        numbers = range(1, self.known.number + 1)
        slot = self.after.slot
        start = slot if slot in numbers and place(slot) == self.after else bisect_right(numbers, self.after, key=place)
        if start:
            entry = self.log.entry(start)
            if (place(start - 1) if entry.correction else (micros(entry.at), start)) > self.after:
                raise out_of_step(start)
        return start

    def _corrections(self) -> Iterator[Entry]:
        start = (*self.after, self.known.number)
        end = (self.until, self.known.number, ORDERED)
        while rows := self.log.database.query(_CORRECTIONS, (*start[:2], *start, *end)):
            numbers = [number for (number,) in rows]
            gone = self._gone(min(numbers), max(numbers), set(numbers))
            self.listed += [(number, number) for number in gone]
            for first, last in runs([number for number in numbers if number not in gone]):
                for entry in self._vouched(first, last):
                    if not entry.correction:
                        raise out_of_step(entry.number)
                    yield entry
                self.listed.append((first, last))
            if len(numbers) < ORDERED:
                return
            reached = self.log.mark(numbers[-1])
            start = (reached.effective, reached.slot, reached.number)

    def _gone(self, first: int, last: int, among: set[int] | None = None) -> set[int]:
        """An entry is left out only on the word of the entry that replaced it, never on the index's alone."""
        replaced = self.log.replacements(self.known.number, first, last)
        gone = set(replaced) if among is None else among.intersection(replaced)
        deque(self.log.some(replaced[number] for number in gone), maxlen=0)
        return gone

    def _vouched(self, first: int, last: int) -> Iterator[Entry]:
        """Reading one more on each side checks both links, and finds a row that has gone from the index."""
        held: Entry | None = None
        for entry in self.log.entries(max(0, first - 2), min(self.known.number, last + 1)):
            if held:
                yield held
            if not (held := entry if first <= entry.number <= last else None) and entry.correction:
                self._see(entry.number, micros(entry.at), entry.slot)
        if held:
            yield held

    def _see(self, number: int, time: int, slot: int) -> None:
        if self.after < (time, slot) and time <= self.until:
            self.seen.append(number)

    def _check_listed(self) -> None:
        """The database's own ordering of the rows can be damaged too, and then skips entries without a word."""
        self.listed.sort()
        for number in self.seen:
            run = bisect_right(self.listed, number, key=lambda run: run[0])
            if not run or self.listed[run - 1][1] < number:
                raise out_of_step(number)
