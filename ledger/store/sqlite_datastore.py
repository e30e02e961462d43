"""`eventsourcing`'s datastore and pool for SQLite, with what a book needs beyond them."""

import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

from eventsourcing.persistence import ConnectionPoolClosedError, ConnectionUnavailableError, IntegrityError
from eventsourcing.sqlite import SQLiteConnection, SQLiteConnectionPool, SQLiteCursor, SQLiteDatastore

from ledger.refusals import StoreFault
from ledger.store.database import StatementRejected
from ledger.store.sqlite_paths import uri_of

CACHE_KIB = 32_000  # references arrive in no order, so a large import revisits all the pages of their index
OVERFLOW = 100  # more connections than a server has threads, so that no reader queues behind waiting writers
FAILURES = (sqlite3.Error, UnicodeDecodeError, ConnectionPoolClosedError, ConnectionUnavailableError)


def open_connection(uri: str, lock_seconds: float) -> SQLiteConnection:
    connection = sqlite3.connect(uri, timeout=lock_seconds, uri=True, isolation_level=None, check_same_thread=False)
    try:
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA secure_delete = ON")  # an erased file must not linger in free pages
        connection.execute(f"PRAGMA cache_size = -{CACHE_KIB}")
    except BaseException:
        connection.close()
        raise
    connection.row_factory = sqlite3.Row  # the recorder reads columns by name
    return SQLiteConnection(connection, max_age=None)


class FilePool(SQLiteConnectionPool):
    """The stock connections would change the journal of a book that is only read, and not insist on syncing."""

    def __init__(self, uri: str, lock_seconds: float) -> None:
        super().__init__(db_name=uri, max_overflow=OVERFLOW)
        self._uri = uri
        self._lock_seconds = lock_seconds

    def _create_connection(self) -> SQLiteConnection:
        return open_connection(self._uri, self._lock_seconds)


class _OpenWrite(threading.local):
    connection: SQLiteConnection | None = None


class FileDatastore(SQLiteDatastore):
    """Transactions nest, so that entries commit together with their index rows. Failures become `StoreFault`s."""

    def __init__(self, name: str, file: Path, lock_seconds: float, *, create: bool = False) -> None:
        uri = f"{uri_of(file)}?mode={'rwc' if create else 'rw'}"
        super().__init__(uri, originator_id_type="text")
        self.name = name
        self.lock_seconds = lock_seconds
        self.has_written = False  # since it was opened, and until it is closed
        self._connections = FilePool(uri, lock_seconds)
        self._write = _OpenWrite()
        self._closed = False

    @contextmanager
    def get_connection(self, *, commit: bool) -> Iterator[SQLiteConnection]:
        """The pool is not told of writers: it would make every reader wait while a second writer does."""
        if self._write.connection:
            yield self._write.connection
            return
        self.check_open()
        try:
            connection = self._connections.get_connection()
            try:
                yield connection
            finally:
                self._connections.put_connection(connection)
                self._close_when_idle()
        except FAILURES as error:
            raise self.meaning(error) from None

    def transaction(self, *, commit: bool) -> AbstractContextManager[SQLiteCursor]:  # type: ignore[override]
        if self._write.connection:
            return nullcontext(self._write.connection.cursor())
        return self._outermost(commit=commit)

    @contextmanager
    def _outermost(self, *, commit: bool) -> Iterator[SQLiteCursor]:
        """A read is one statement, which needs no transaction of its own."""
        with self.get_connection(commit=commit) as connection:
            cursor = connection.cursor()
            if not commit:
                yield cursor
                return
            try:
                # After the stock BEGIN, a transaction that has read fails at once if it meets another writer.
                cursor.execute("BEGIN IMMEDIATE")
                self._write.connection = connection
                yield cursor
                cursor.execute("COMMIT")
                self.has_written = True
            finally:
                self._write.connection = None
                connection.rollback()

    def rows(self, sql: str, parameters: Sequence[Any]) -> list[Any]:
        """The result of one statement, as tuples."""
        with self.get_connection(commit=False) as connection, connection.cursor() as cursor:
            cursor.row_factory = None
            return cursor.execute(sql, parameters).fetchall()

    def check_open(self) -> None:
        if self._closed:
            raise StoreFault("book-is-unreachable", f"{self.name} cannot be used: it has been closed")

    def close(self) -> None:
        self._closed = True
        self.has_written = False
        self._close_when_idle()

    def _close_when_idle(self) -> None:
        """Closing the pool closes even a connection on which another thread is running a statement."""
        if self._closed and not self._connections.num_in_use:
            self._connections.close()

    def meaning(self, error: Exception) -> Exception:
        """What a failure of SQLite means to someone who uses the book."""
        if isinstance(error, sqlite3.IntegrityError):
            return IntegrityError(str(error))
        name = self.name
        said = "malformed text" if isinstance(error, UnicodeDecodeError) else str(error)
        if said.startswith(("database is locked", "database table is locked")):
            message = f"another program has held {name} for {self.lock_seconds} seconds; try again"
            return StoreFault("book-is-locked", message)
        if said.startswith("database or disk is full"):
            return StoreFault("disk-is-full", f"there is no room to write to {name}; free some space and try again")
        if said.startswith("attempt to write a readonly"):
            return StoreFault("book-is-read-only", f"{name} can be read, but not written")
        if said.startswith("file is not a database"):
            return StoreFault("file-is-no-book", f"{name} is not a book, or its first page is damaged", field="book")
        if "malformed" in said or said.startswith("Could not decode"):
            return StoreFault("book-is-damaged", f"{name} is damaged ({said}); restore it from an export")
        if isinstance(error, sqlite3.ProgrammingError) or getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_ERROR:
            return StatementRejected(name, said)
        hint = "; the disk may be full, over its quota, or failing" if said.startswith("disk I/O error") else ""
        return StoreFault("book-is-unreachable", f"{name} cannot be used: {said}{hint}")
