"""A book in one SQLite file."""

import os
import sqlite3
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from eventsourcing.persistence import IntegrityError, PersistenceError

from ledger.refusals import StoreFault
from ledger.store.database import (
    EMPTYING,
    ENTRIES,
    INDEX,
    LOCK_SECONDS,
    SNAPSHOTS,
    Database,
    Faults,
    Page,
    Statement,
    disposable_tables,
)
from ledger.store.entries import STREAM
from ledger.store.sqlite_recorder import Datastore, Recorder, inserts

CACHE_KIB = 32_000  # references arrive in no order, so a large import revisits all the pages of their index
# The number is the rowid. The stock table has no rowid, and most entries would overflow their pages there.
_TABLE = f"""CREATE TABLE IF NOT EXISTS {ENTRIES} (
    originator_id TEXT, originator_version INTEGER PRIMARY KEY, topic TEXT, state BLOB)"""
_REFUSE = "BEGIN SELECT RAISE(ABORT, 'the entries of a book are append-only'); END"
_TRIGGERS = (
    f"CREATE TRIGGER IF NOT EXISTS {ENTRIES}_no_update BEFORE UPDATE ON {ENTRIES} {_REFUSE}",
    f"CREATE TRIGGER IF NOT EXISTS {ENTRIES}_no_delete BEFORE DELETE ON {ENTRIES} {_REFUSE}",
    # This also stops INSERT OR REPLACE, which passes the two above.
    f"""CREATE TRIGGER IF NOT EXISTS {ENTRIES}_in_sequence BEFORE INSERT ON {ENTRIES}
        WHEN NEW.originator_id IS NOT '{STREAM}'
        OR NEW.rowid IS NOT 1 + coalesce((SELECT max(rowid) FROM {ENTRIES}), 0) {_REFUSE}""",
)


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
        self.faults = Faults(partial(_fault, self.name))
        self._datastore = Datastore(f"{path.as_uri()}?mode={mode}", LOCK_SECONDS)
        self.recorder = Recorder(self._datastore, ENTRIES)

    def query(self, sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
        with self.faults:
            connection = self._datastore.take()
            try:
                return connection.execute(sql, parameters).fetchall()
            finally:
                self._datastore.give_back(connection)

    def execute(self, statements: Iterable[Statement]) -> None:
        with self.faults:
            self._datastore.write((sql, row) for sql, rows in statements for row in rows)

    def insert_pages(self, pages: Iterable[Page], *, anew: bool = False) -> None:
        first = (f"PRAGMA cache_size = -{CACHE_KIB}", *(EMPTYING if anew else ()))
        with self.faults:
            self._datastore.write(chain(((sql, ()) for sql in first), inserts(pages)))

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
        self.execute((sql, [()]) for sql in (_TABLE, *_TRIGGERS))

    def create_disposable(self) -> None:
        self.execute((sql, [()]) for sql in disposable_tables("INTEGER", "BLOB", "BINARY"))

    def close(self) -> None:
        self._datastore.close()


def _fault(name: str, error: BaseException) -> StoreFault | None:
    if isinstance(error, UnicodeDecodeError):
        said = "malformed text"
    elif isinstance(error, PersistenceError | sqlite3.Error) and not isinstance(error, IntegrityError):
        said = str(error)
    else:
        return None
    if said.startswith(("database is locked", "database table is locked")):
        return StoreFault("book-is-locked", f"another program has held {name} for {LOCK_SECONDS} seconds; try again")
    if said.startswith("database or disk is full"):
        return StoreFault("disk-is-full", f"there is no room to write to {name}; free some space and try again")
    if said.startswith("attempt to write a readonly"):
        return StoreFault("book-is-read-only", f"{name} can be read, but not written")
    if said.startswith("file is not a database"):
        return StoreFault("file-is-no-book", f"{name} is not a book, or its first page is damaged", field="book")
    if "malformed" in said or said.startswith("Could not decode"):
        return StoreFault("book-is-damaged", f"{name} is damaged ({said}); restore it from an export")
    hint = "; the disk may be full, over its quota, or failing" if said.startswith("disk I/O error") else ""
    return StoreFault("book-is-unreachable", f"{name} cannot be used: {said}{hint}")
