"""A book in one SQLite file."""

import os
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from eventsourcing.persistence import IntegrityError, PersistenceError, StoredEvent
from eventsourcing.sqlite import (
    SQLiteAggregateRecorder,
    SQLiteConnection,
    SQLiteConnectionPool,
    SQLiteCursor,
    SQLiteDatastore,
)

from ledger.refusals import StoreFault
from ledger.store.database import (
    ENTRIES,
    INDEX,
    INSERT_MARK,
    LOCK_SECONDS,
    SNAPSHOTS,
    Database,
    Mark,
    Statement,
    disposable_tables,
)
from ledger.store.entries import STREAM

ROWS = 200
CACHE_KIB = 32_000  # references arrive in no order, so a large import revisits all the pages of their index
_REFUSE = "BEGIN SELECT RAISE(ABORT, 'the entries of a book are append-only'); END"
_TRIGGERS = (
    f"CREATE TRIGGER IF NOT EXISTS {ENTRIES}_no_update BEFORE UPDATE ON {ENTRIES} {_REFUSE}",
    f"CREATE TRIGGER IF NOT EXISTS {ENTRIES}_no_delete BEFORE DELETE ON {ENTRIES} {_REFUSE}",
    # This also stops INSERT OR REPLACE, by number or by rowid, which passes the two above.
    f"""CREATE TRIGGER IF NOT EXISTS {ENTRIES}_in_sequence BEFORE INSERT ON {ENTRIES}
        WHEN NEW.originator_id IS NOT '{STREAM}' OR NEW.originator_version IS NOT 1 + coalesce(
            (SELECT max(originator_version) FROM {ENTRIES} WHERE originator_id = '{STREAM}'), 0)
        OR EXISTS (SELECT 1 FROM {ENTRIES} WHERE rowid = NEW.rowid) {_REFUSE}""",
)


class _Pool(SQLiteConnectionPool):
    """Unlike the stock pool, it syncs every commit, caches statements, and writes nothing on connecting."""

    def _create_connection(self) -> SQLiteConnection:
        connection = sqlite3.connect(
            self.db_name, timeout=LOCK_SECONDS, uri=True, isolation_level=None, check_same_thread=False
        )
        connection.row_factory = sqlite3.Row
        try:
            connection.execute("PRAGMA synchronous = FULL")
        except BaseException:
            connection.close()
            raise
        return SQLiteConnection(connection, max_age=None)


class _Recorder(SQLiteAggregateRecorder):
    def _insert_events(self, c: SQLiteCursor, stored_events: Sequence[StoredEvent], **options: Any) -> None:
        # One statement for many rows: with a trigger, SQLite keeps a journal for each statement.
        for start in range(0, len(stored_events), ROWS):
            events = stored_events[start : start + ROWS]
            values = [cell for e in events for cell in (e.originator_id, e.originator_version, e.topic, e.state)]
            c.execute(self.insert_events_statement + ",(?,?,?,?)" * (len(events) - 1), values)
        c.executemany(INSERT_MARK, options["marks"])


class SQLite(Database):
    holds = "instr(state, ?) > 0"

    def __init__(self, path: Path, *, create: bool) -> None:
        self.name = str(path)
        if "://" in self.name or self.name.startswith(("sqlite:", "mysql:", "postgresql+")):
            raise StoreFault("book-is-unreachable", "a book is the path of a SQLite file, or a postgresql:// URL")
        try:
            path = path.expanduser().resolve()
            if not path.is_file() and not (create and path.parent.is_dir() and not path.exists()):
                why = (
                    "it is a folder"
                    if path.is_dir()
                    else "its folder does not exist"
                    if create
                    else "create one with dfl init"
                )
                raise StoreFault("book-does-not-exist", f"there is no book at {self.name}; {why}", field="book")
        except (OSError, RuntimeError, ValueError) as error:
            raise StoreFault("book-is-unreachable", f"{self.name} cannot be opened: {error}") from None
        mode = "rwc" if create else "rw"
        # A reader makes files beside the book, and one who may not write would leave them there to block the next
        # writer. With no write-ahead log there, nobody is writing, and they are not needed.
        writable = os.access(path.parent, os.W_OK) and (create or os.access(path, os.W_OK))
        if not (writable or create or Path(f"{path}-wal").exists()):
            mode = "ro&immutable=1"
        uri = f"{path.as_uri()}?mode={mode}"
        self._datastore = SQLiteDatastore(uri, originator_id_type="text")
        self._datastore.pool = _Pool(db_name=uri, max_overflow=100, pool_timeout=3 * LOCK_SECONDS)
        self.recorder = self._recorder = _Recorder(self._datastore, ENTRIES)

    def query(self, sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
        with self.faults(), self._datastore.get_connection(commit=False) as connection:
            cursor = connection.cursor().sqlite_cursor
            cursor.row_factory = None
            return cursor.execute(sql, parameters).fetchall()

    def execute(self, statements: Iterable[Statement]) -> None:
        with self.faults(), self._datastore.transaction(commit=True) as cursor:
            for sql, rows in statements:
                if len(rows) == 1:
                    cursor.execute(sql, rows[0])
                else:
                    cursor.executemany(sql, rows)

    def insert_pages(self, pages: Iterable[tuple[Sequence[StoredEvent], Sequence[Mark]]]) -> None:
        with self.faults(), self._datastore.transaction(commit=True) as cursor:
            cursor.execute(f"PRAGMA cache_size = -{CACHE_KIB}")
            for events, marks in pages:
                self._recorder._insert_events(cursor, events, marks=marks)

    def tables(self) -> set[str]:
        return {row[0] for row in self.query("SELECT name FROM sqlite_master WHERE type = 'table'")}

    def damage(self) -> list[str]:
        found = (row[0] for table in (INDEX, SNAPSHOTS) for row in self.query(f"PRAGMA integrity_check({table})"))
        return [" ".join(finding.split()) for finding in found if finding != "ok"]

    def create_log(self) -> None:
        if (tables := self.tables()) and ENTRIES not in tables:
            raise StoreFault(
                "file-is-no-book", f"{self.name} is some other database; choose another path", field="book"
            )
        self.query("PRAGMA journal_mode = WAL")
        # With a rowid, a row of an entry's size stays on its page; the stock table would overflow for most of them.
        table = self._recorder.create_table_statements[0].removesuffix(" WITHOUT ROWID")
        self.execute((sql, [()]) for sql in (table, *_TRIGGERS))

    def create_disposable(self) -> None:
        self.execute((sql, [()]) for sql in disposable_tables("INTEGER", "BLOB"))

    @contextmanager
    def faults(self) -> Iterator[None]:
        try:
            yield
        except IntegrityError:
            raise
        except (PersistenceError, sqlite3.Error) as error:
            raise self._fault(str(error)) from None
        except UnicodeDecodeError:
            raise self._fault("malformed text") from None

    def _fault(self, said: str) -> StoreFault:
        if said.startswith(("database is locked", "database table is locked")):
            return StoreFault(
                "book-is-locked", f"another program has held {self.name} for {LOCK_SECONDS} seconds; try again"
            )
        if said.startswith("database or disk is full"):
            return StoreFault(
                "disk-is-full", f"there is no room to write to {self.name}; free some space and try again"
            )
        if said.startswith("attempt to write a readonly"):
            return StoreFault("book-is-read-only", f"{self.name} can be read, but not written")
        if said.startswith("file is not a database"):
            return StoreFault(
                "file-is-no-book", f"{self.name} is not a book, or its first page is damaged", field="book"
            )
        if "malformed" in said or said.startswith("Could not decode"):
            return StoreFault("book-is-damaged", f"{self.name} is damaged ({said}); restore it from an export")
        hint = "; the disk may be full, over its quota, or failing" if said.startswith("disk I/O error") else ""
        return StoreFault("book-is-unreachable", f"{self.name} cannot be used: {said}{hint}")

    def close(self) -> None:
        self._datastore.close()
