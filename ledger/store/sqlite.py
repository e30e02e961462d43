"""A book in one SQLite file."""

import logging
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from eventsourcing.sqlite import SQLiteAggregateRecorder

from ledger.refusals import StoreFault
from ledger.store.database import (
    EMPTYING,
    ENTRIES,
    INDEX,
    LOCK_SECONDS,
    SNAPSHOTS,
    Database,
    MarkRow,
    Statement,
    Write,
    disposable_tables,
    repeated,
)
from ledger.store.entries import STREAM
from ledger.store.sqlite_datastore import FileDatastore
from ledger.store.sqlite_onlooker import OnlookerDatastore
from ledger.store.sqlite_paths import is_on_a_share, located, may_write

OLDEST = (3, 24)  # the first with ON CONFLICT DO NOTHING
SMALL_CACHE_KIB = 8000
ROWS_AT_ONCE = 50  # the oldest SQLite takes 999 parameters in a statement
_log = logging.getLogger("ledger")
# The number is the rowid. The stock table has no rowid, and most entries would overflow their pages there.
_TABLE = f"""CREATE TABLE IF NOT EXISTS {ENTRIES} (
    originator_id TEXT, originator_version INTEGER PRIMARY KEY, topic TEXT, state BLOB)"""
IN_SEQUENCE = f"{ENTRIES}_in_sequence"
_REFUSE = "BEGIN SELECT RAISE(ABORT, 'the entries of a book are append-only'); END"
_TRIGGERS = (
    f"CREATE TRIGGER IF NOT EXISTS {ENTRIES}_no_update BEFORE UPDATE ON {ENTRIES} {_REFUSE}",
    f"CREATE TRIGGER IF NOT EXISTS {ENTRIES}_no_delete BEFORE DELETE ON {ENTRIES} {_REFUSE}",
    # This also stops INSERT OR REPLACE, which passes the two above.
    f"""CREATE TRIGGER IF NOT EXISTS {IN_SEQUENCE} BEFORE INSERT ON {ENTRIES}
        WHEN NEW.originator_id IS NOT '{STREAM}'
        OR NEW.rowid IS NOT 1 + coalesce((SELECT max(rowid) FROM {ENTRIES}), 0) {_REFUSE}""",
)


class SQLite(Database):
    blob = "BLOB"
    holds = "instr(state, ?) > 0"

    def __init__(self, path: Path, *, create: bool) -> None:
        _check_version()
        self.name = str(path)
        file = located(path, create=create)
        self.location = str(file)
        self._shared = is_on_a_share(file)
        if self._shared:
            _log.warning(
                "%s is on a network share, where SQLite's write-ahead log (WAL) is unsafe and its locks may fail. "
                "If two computers open it, entries can be lost. Keep the book on a local disk, or in PostgreSQL",
                self.name,
            )
        self._writable = create or may_write(file)
        if self._writable:
            self._datastore = FileDatastore(self.name, file, LOCK_SECONDS, create=create)
        else:
            self._datastore = OnlookerDatastore(self.name, file, LOCK_SECONDS)
        self.recorder = SQLiteAggregateRecorder(self._datastore, events_table_name=ENTRIES)

    def recording(self) -> AbstractContextManager[object]:
        return self._datastore.transaction(commit=True)

    @contextmanager
    def recording_briefly(self) -> Iterator[Write]:
        with self._datastore.transaction(commit=True) as cursor:
            yield cursor.execute

    def insert_marks(self, marks: Sequence[MarkRow]) -> None:
        self.execute(inserting(INDEX, marks))

    @contextmanager
    def emptying(self) -> Iterator[None]:
        with self.recording():
            self._run(*EMPTYING)
            yield

    def query(self, sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
        return repeated(lambda: self._datastore.rows(sql, parameters))

    def execute(self, statements: Iterable[Statement]) -> None:
        with self._datastore.transaction(commit=True) as cursor:
            for sql, rows in statements:
                if len(rows) == 1:  # executemany takes only statements that change rows
                    cursor.execute(sql, rows[0])
                else:
                    cursor.executemany(sql, rows)

    def tables(self) -> set[str]:
        return {row[0] for row in self.query("SELECT name FROM sqlite_master WHERE type = 'table'")}

    def damage(self) -> list[str]:
        found = (row[0] for table in (INDEX, SNAPSHOTS) for row in self.query(f"PRAGMA integrity_check({table})"))
        return [" ".join(finding.split()) for finding in found if finding != "ok"]

    def spare_memory(self) -> None:
        self.query(f"PRAGMA cache_size = -{SMALL_CACHE_KIB}")

    def create_log(self) -> None:
        if (tables := self.tables()) and ENTRIES not in tables:
            raise StoreFault(
                "file-is-no-book", f"{self.name} is some other database; choose another path", field="book"
            )
        self.admit_writer()
        self._run(_TABLE, *_TRIGGERS)

    def create_disposable(self) -> None:
        self._run(*disposable_tables("INTEGER", self.blob, "BINARY"))

    def admit_writer(self) -> None:
        """Without a write-ahead log, as in a copy made by VACUUM INTO, every reader holds up the writers."""
        if self._writable and not self._shared:
            self.query("PRAGMA journal_mode = WAL")

    def close(self) -> None:
        if self._datastore.has_written and not self._fold_in_the_log():
            _log.warning("the latest entries may be only in %s-wal; do not copy the book without it", self.name)
        self._datastore.close()

    def _fold_in_the_log(self) -> bool:
        """Make the file whole by itself. Unasked, SQLite does that only for the last program to close it."""
        try:
            # FULL waits for the writers' lock. Without it, SQLite before 3.51.3 can race a writer and lose a commit.
            [(_, logged, folded)] = self.query("PRAGMA wal_checkpoint(FULL)")
        except StoreFault:
            return False
        return bool(folded == logged)


def inserting(table: str, rows: Sequence[Sequence[Any]]) -> Iterator[Statement]:
    """Many rows in one statement take half the time of a statement for each."""
    for start in range(0, len(rows), ROWS_AT_ONCE):
        run = rows[start : start + ROWS_AT_ONCE]
        values = f"({', '.join('?' * len(run[0]))})"
        yield f"INSERT INTO {table} VALUES {', '.join([values] * len(run))}", [list(chain(*run))]


def _check_version() -> None:
    if sqlite3.sqlite_version_info < OLDEST:
        message = (
            f"this Python has SQLite {sqlite3.sqlite_version}, and a book needs {OLDEST[0]}.{OLDEST[1]} or later; "
            "install a later Python"
        )
        raise StoreFault("database-is-unsuitable", message)
