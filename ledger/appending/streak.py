"""When a writer may take it that the book still ends where it left it, and so spare the question."""

from datetime import datetime

from ledger.instants import micros
from ledger.store.database import Mark
from ledger.store.log import NO_MARK

LONG = 8  # appends in a row. A wrong guess costs as much as a lost race, so writers who take turns never guess
FRESH = 1_000_000  # microseconds since the last of them


class Streak:
    """The appends that one writer has made with nobody else's in between."""

    def __init__(self) -> None:
        self._head = NO_MARK
        self._length = 0

    def extend(self, before: Mark, after: Mark) -> None:
        self._length = self._length + 1 if before == self._head else 1
        self._head = after

    def end(self) -> None:
        self._length = 0

    def likely_head(self, now: datetime) -> Mark | None:
        is_running = self._length >= LONG and 0 <= micros(now) - self._head.recorded <= FRESH
        return self._head if is_running else None
