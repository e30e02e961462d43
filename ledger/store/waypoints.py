"""What a server has worked out from a book, kept in memory so that the next question starts from there.

A kept value is shared between threads, so nobody may change it. Keeping none changes no answer.
"""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar, cast

from ledger.instants import micros
from ledger.store.database import Mark
from ledger.store.entries import Entry
from ledger.store.log import Log

T = TypeVar("T")
SUBJECTS = 24  # kept at a time; the one that was asked for longest ago makes room
DEPTH = 4  # waypoints of each
REACH = 4000  # entries; a waypoint that is further behind saves nothing
LAG = 8000  # bytes of later entries that each reader folds for itself, before the waypoint is moved up


class Resumed(NamedTuple, Generic[T]):
    """A kept value, and the entries in force that have yet to be folded into a copy of it."""

    value: T
    rest: Sequence[Entry]


class _Waypoint(NamedTuple):
    known: Mark
    until: int
    value: Any


@dataclass(slots=True)
class _Subject:
    """The waypoints before the latest serve readers who took the book's head, or the time, a moment earlier."""

    lock: threading.Lock = field(default_factory=threading.Lock)
    waypoints: list[_Waypoint] = field(default_factory=list)

    def keep(self, known: Mark, until: int, value: T) -> T:
        self.waypoints = [_Waypoint(known, until, value), *self.waypoints[: DEPTH - 1]]
        return value


class Waypoints:
    """Of several threads that want the same thing, one works it out and the others wait for it."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._lock = threading.Lock()
        self._folds = OrderedDict[Hashable, _Subject]()
        self._results = OrderedDict[Hashable, _Subject]()

    def resume(
        self, name: Hashable, known: Mark, until: int, afresh: Callable[[], T], moved: Callable[[Resumed[T]], T]
    ) -> Resumed[T]:
        """A fold of the entries up to `until`. `afresh` makes its value, and `moved` makes that of a later one."""
        subject = self._subject(self._folds, _key(name, known, until))
        with subject.lock:
            found = self._nearest(subject, known, until)
            if found and sum(len(entry.raw) for entry in found.rest) <= LAG:
                return found
            return Resumed(subject.keep(known, until, moved(found) if found else afresh()), ())

    def has(self, name: Hashable, known: Mark, until: int) -> bool:
        return _key(name, known, until) in self._folds

    def result(self, name: Hashable, known: Mark, until: int, work: Callable[[], T]) -> T:
        """What holds for just this knowledge and instant."""
        subject = self._subject(self._results, name)
        with subject.lock:
            found = next((each for each in subject.waypoints if (each.known, each.until) == (known, until)), None)
            return cast(T, found.value) if found else subject.keep(known, until, work())

    def _subject(self, subjects: OrderedDict[Hashable, _Subject], key: Hashable) -> _Subject:
        with self._lock:
            subject = subjects.setdefault(key, _Subject())
            subjects.move_to_end(key)
            if len(subjects) > SUBJECTS:
                subjects.popitem(last=False)
            return subject

    def _nearest(self, subject: _Subject, known: Mark, until: int) -> Resumed[Any] | None:
        """A waypoint is of use if the chain leads from it to `known` by entries that leave the past as it was."""
        earlier = [each for each in subject.waypoints if 0 <= known.number - each.known.number <= REACH]
        if not earlier:
            return None
        start, _, value = max(earlier, key=lambda each: each.known.number)
        later = list(self._log.entries(start.number, known.number))
        if (later[0].prev if later else known.hash) != start.hash or any(entry.correction for entry in later):
            return None
        return Resumed(value, [entry for entry in later if micros(entry.at) <= until])


def _key(name: Hashable, known: Mark, until: int) -> Hashable:
    """All instants after the last entry have the same entries before them."""
    return name, until if until < known.horizon else None
