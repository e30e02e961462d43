"""The stored bytes of a book or an export, taken as they are found."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

from ledger.store.archive import Archive
from ledger.store.database import ENTRIES, INDEX
from ledger.store.entries import STREAM
from ledger.store.log import PAGE, Log

_ROWS = f"""SELECT originator_version, state FROM {ENTRIES} WHERE originator_id = '{STREAM}'
    AND originator_version > ? AND originator_version <= ? ORDER BY originator_version LIMIT ?"""


class StoredLine(NamedTuple):
    """`position` is the number of the row or line, which in a sound book is that of the entry."""

    position: int
    raw: bytes


class LineSource(Protocol):
    """`promised` is how many lines the store has counted, if it counts them."""

    promised: int

    def lines(self) -> Iterator[StoredLine]: ...

    def witness(self, number: int) -> str | None:
        """An entry's hash as it is kept apart from the entries, if it is."""


class BookLines:
    """The rows of a book, up to the entry `last`."""

    def __init__(self, stored: Log, last: int) -> None:
        self._stored = stored
        self.promised = last

    def lines(self) -> Iterator[StoredLine]:
        position = 0
        while rows := self._stored.source.query(_ROWS, (position, self.promised, PAGE)):
            for position, state in rows:
                yield StoredLine(position, state if isinstance(state, bytes) else str(state).encode())

    def witness(self, number: int) -> str | None:
        marks = self._stored.marks(number - 1, number) if INDEX in self._stored.database.tables() else []
        return marks[0].hash if marks else None


class ExportLines:
    """The lines of an export."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self.promised = 0

    def lines(self) -> Iterator[StoredLine]:
        return (StoredLine(position, raw) for position, raw in enumerate(self._archive.lines(), 1))

    def witness(self, number: int) -> str | None:
        checkpoint = self._archive.checkpoint
        return checkpoint.hash if number == checkpoint.entry else None
