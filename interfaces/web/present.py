"""One reading of the book for all the members who are waiting for a page."""

import threading
import time
from typing import NamedTuple

from ledger import Book, History


class _PresentReading(NamedTuple):
    begun: float
    history: History


class SharedPresent:
    """A reading serves every request that came before it was begun, and so lacks nothing that the asker could know of.

    If each request in a queue read the book when its turn came, a busy server would work out the figures of the whole
    fund again for every second that passed, and fall further behind.
    """

    def __init__(self, book: Book) -> None:
        self._book = book
        self._lock = threading.Lock()
        self._latest: _PresentReading | None = None

    def since(self, arrived: float) -> History:
        """The book at some moment after `arrived`, which is by `time.perf_counter`. Nobody may change it."""
        with self._lock:
            if self._latest is None or self._latest.begun <= arrived:
                begun = time.perf_counter()
                self._latest = _PresentReading(begun, self._book.history().for_a_crowd())
            return self._latest.history
