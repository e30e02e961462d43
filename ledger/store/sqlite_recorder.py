"""`eventsourcing`'s connections and recorder for SQLite, made durable and quick."""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from itertools import chain
from operator import itemgetter
from typing import Any

from eventsourcing.persistence import IntegrityError, StoredEvent
from eventsourcing.sqlite import SQLiteAggregateRecorder, SQLiteConnection, SQLiteDatastore

from ledger.store.database import ENTRIES, INDEX, Mark, Page
from ledger.store.entries import STREAM, TOPIC

ROWS = 100  # in one statement
_LAST = itemgetter(Mark._fields.index("last"))
_ORDINARY = itemgetter(*(n for n, name in enumerate(Mark._fields) if name not in ("replaces", "reach", "last")))


class Datastore(SQLiteDatastore):
    """Unlike the stock pool, it syncs every commit, caches statements, and writes nothing on connecting."""

    def __init__(self, uri: str, lock_seconds: float) -> None:
        super().__init__(uri, originator_id_type="text")
        self._uri, self._lock_seconds, self._idle = uri, lock_seconds, list[sqlite3.Connection]()
        self._closed = False

    def take(self) -> sqlite3.Connection:
        """The caller must `give_back` the connection."""
        try:
            return self._idle.pop()
        except IndexError:
            if self._closed:
                raise sqlite3.InterfaceError("it has been closed") from None
            connection = sqlite3.connect(
                self._uri, timeout=self._lock_seconds, uri=True, isolation_level=None, check_same_thread=False
            )
        try:
            connection.execute("PRAGMA synchronous = FULL")
        except BaseException:
            connection.close()
            raise
        return connection

    def give_back(self, connection: sqlite3.Connection) -> None:
        if connection.in_transaction or self._closed:
            connection.close()  # which rolls it back
        else:
            self._idle.append(connection)

    @contextmanager
    def get_connection(self, *, commit: bool) -> Iterator[SQLiteConnection]:
        """For the library's own statements, which read columns by name."""
        connection = self.take()
        connection.row_factory = sqlite3.Row
        try:
            yield SQLiteConnection(connection, max_age=None)
        finally:
            connection.row_factory = None
            self.give_back(connection)

    def write(self, statements: Iterable[tuple[str, Sequence[Any]]]) -> None:
        """All in one transaction."""
        connection = self.take()
        try:
            connection.execute("BEGIN IMMEDIATE")
            for sql, values in statements:
                connection.execute(sql, values)
            connection.execute("COMMIT")  # unlike commit(), this is compiled only once
        except sqlite3.IntegrityError as error:
            raise IntegrityError(error) from error
        finally:
            self.give_back(connection)

    def close(self) -> None:
        self._closed = True
        with suppress(IndexError):
            while True:
                self._idle.pop().close()


class Recorder(SQLiteAggregateRecorder):
    datastore: Datastore

    def insert_events(self, stored_events: Sequence[StoredEvent], **options: Any) -> None:
        self.datastore.write(inserts([([event.state for event in stored_events], options["marks"])]))


def inserts(pages: Iterable[Page]) -> Iterator[tuple[str, Sequence[Any]]]:
    for raws, marks in pages:
        for start in range(0, len(marks), ROWS):
            rows = marks[start : start + ROWS]
            if raws:
                values = [*chain(*enumerate(raws[start : start + ROWS], rows[0][0]))]
                yield _insert(ENTRIES, f"'{STREAM}',?,'{TOPIC}',?", len(rows)), values
            if any(map(_LAST, rows)):
                yield _insert(INDEX, "?,?,?,?,?,?,?,?,?,?,?", len(rows)), [*chain(*rows)]
            else:  # the driver is slow to bind None
                yield _insert(INDEX, "?,?,?,?,?,NULL,NULL,NULL,?,?,?", len(rows)), [*chain(*map(_ORDINARY, rows))]


@cache
def _insert(table: str, row: str, count: int) -> str:
    """A failure ends the whole transaction, so SQLite need keep no journal to undo one statement."""
    return f"INSERT OR ROLLBACK INTO {table} VALUES {','.join([f'({row})'] * count)}"
