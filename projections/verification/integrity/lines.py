"""The stored bytes of a book or an export, taken as they are found."""

from collections.abc import Iterator
from typing import Protocol

from ledger.store.archive import Archive
from ledger.store.database import ENTRIES, INDEX
from ledger.store.entries import STREAM, Damaged
from ledger.store.log import PAGE, Log

_ROWS = f"""SELECT originator_version, state FROM {ENTRIES} WHERE originator_id = '{STREAM}'
    AND originator_version > ? AND originator_version <= ? ORDER BY originator_version LIMIT ?"""


class LineSource(Protocol):
    """`promised` is how many lines the store has counted, if it counts them."""

    promised: int

    def lines(self) -> Iterator[tuple[int, bytes]]:
        """Each with the number of its row or line, which in a sound book is that of the entry."""

    def witness(self, number: int) -> str | None:
        """An entry's hash as it is kept apart from the entries, if it is."""

    def wrong_ending(self, last: int, hash: str) -> Damaged | None:
        """What is wrong, if anything, with entries that end at this number and hash."""


class BookLines:
    """The rows of a book after one entry, and up to the entry `last`."""

    def __init__(self, stored: Log, after: int, last: int) -> None:
        self._stored = stored
        self._after = after
        self.promised = last

    def lines(self) -> Iterator[tuple[int, bytes]]:
        position = self._after
        while rows := self._stored.source.query(_ROWS, (position, self.promised, PAGE)):
            for position, state in rows:
                yield position, state if isinstance(state, bytes) else str(state).encode()

    def witness(self, number: int) -> str | None:
        marks = self._stored.marks(number - 1, number) if INDEX in self._stored.database.tables() else []
        return marks[0].hash if marks else None

    def wrong_ending(self, last: int, hash: str) -> None:
        """Only the index says where a book ended, and that is checked apart."""


class ExportLines:
    """The lines of an export."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self.promised = 0

    def lines(self) -> Iterator[tuple[int, bytes]]:
        return enumerate(self._archive.lines(), 1)

    def witness(self, number: int) -> str | None:
        checkpoint = self._archive.checkpoint
        return checkpoint.hash if number == checkpoint.entry else None

    def wrong_ending(self, last: int, hash: str) -> Damaged | None:
        return self._archive.wrong_ending(last, hash)
