"""The content of the files that entries name, each kept once under its hash."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple, Protocol

from eventsourcing.persistence import IntegrityError

from ledger.refusals import StoreFault
from ledger.store.database import FILES, Database


class FoundFile(NamedTuple):
    """`content` is whatever stands under the hash, unchecked, or None if nothing does."""

    hash: str
    content: bytes | None


class FileShelf(Protocol):
    """Where a reader finds a book's files: in its database, or in its export."""

    def out_of_sight(self) -> str:
        """Why this reader cannot see the files, or nothing if it can."""

    def found(self, hashes: Iterable[str]) -> Iterator[FoundFile]:
        """One at a time, since each may be large."""


class FileTable:
    """A book of release 1 has no such table until a file is kept, or it is rebuilt."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def out_of_sight(self) -> str:
        if FILES in self._database.tables() and not self._database.allows(FILES, "SELECT"):
            return f"this role may not read the table {FILES}"
        return ""

    def found(self, hashes: Iterable[str]) -> Iterator[FoundFile]:
        has_table = FILES in self._database.tables()
        for hash in hashes:
            rows = self._database.query(f"SELECT content FROM {FILES} WHERE hash = ?", [hash]) if has_table else []
            content = rows[0][0] if rows else None
            yield FoundFile(hash, content if isinstance(content, bytes | None) else str(content).encode())

    def create(self) -> None:
        sql = f"CREATE TABLE IF NOT EXISTS {FILES} (hash TEXT PRIMARY KEY, content {self._database.blob} NOT NULL)"
        self._database.execute([(sql, [()])])

    def made_ready(self) -> bool:
        """Whether this writer can keep and erase files. The table is made if it lacks, and the writer may do that."""
        if FILES not in self._database.tables():
            with suppress(StoreFault, IntegrityError):  # it may not, or another writer has just done so
                self.create()
        return FILES in self._database.tables() and self._database.allows(FILES, "SELECT", "INSERT", "DELETE")

    def keep(self, contents: Mapping[str, bytes]) -> None:
        """Within `recording`. Giving a file again puts right a copy that has been damaged."""
        for hash, content in contents.items():
            replacing = (f"DELETE FROM {FILES} WHERE hash = ? AND content <> ?", [(hash, content)])
            adding = (f"INSERT INTO {FILES} VALUES (?, ?) ON CONFLICT DO NOTHING", [(hash, content)])
            self._database.execute([replacing, adding])

    def erase(self, hashes: Iterable[str]) -> None:
        """Within `recording`."""
        for hash in hashes:
            self._database.execute([(f"DELETE FROM {FILES} WHERE hash = ?", [(hash,)])])
