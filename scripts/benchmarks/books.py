"""Where the books are, and making those that are missing."""

import shutil
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit
from uuid import uuid4

import psycopg

from ledger.state import State
from ledger.store.database import is_url
from ledger.values import CONTRIBUTION
from scripts.benchmarks.releases import Release
from scripts.benchmarks.seeded import Fund, write_appends
from scripts.children import run_to_end
from tests.support.postgres import Server

SQLITE = "SQLite"
POSTGRESQL = "PostgreSQL"


@dataclass(frozen=True)
class Shelf:
    """`kept` holds what a later run may use again: the peers, and for each size the journal and the SQLite books."""

    kept: Path
    stores: list[str]
    server: Server | None

    def empty(self, store: str, file: Path) -> str:
        """A location for a new book."""
        return self.server.new_database() if self.server and store == POSTGRESQL else str(file)

    def seeded(self, release: Release, size: int) -> dict[str, str]:
        """For each store, the seeded book as this release records it. PostgreSQL gets a copy of SQLite's."""
        file = self._file(release, size)
        return {store: str(file) if store == SQLITE else self._on_server(release, file) for store in self.stores}

    def copy(self, location: str, file: Path) -> str:
        """A copy of a book that nobody has open, in the same store."""
        if not (self.server and is_url(location)):
            return str(shutil.copyfile(location, file))
        name = f"copy_{uuid4().hex}"
        with psycopg.connect(self.server.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {urlsplit(location).path[1:]}")
        return self.server.url(name)

    def _file(self, release: Release, size: int) -> Path:
        file = self.kept / str(size) / release.name / "fund.db"
        if file.exists():
            _make(release, "refresh", file)
            return file
        shutil.rmtree(file.parent, ignore_errors=True)  # what a stopped run left
        file.parent.mkdir(parents=True)
        unfinished = file.with_stem("unfinished")
        _make(release, "build", unfinished, self._journal(size))
        return unfinished.rename(file)

    def _journal(self, size: int) -> Path:
        journal = self.kept / str(size) / "appends.jsonl"
        if not journal.exists():
            unfinished = journal.with_stem("unfinished")
            write_appends(Fund(size).days(), unfinished)
            unfinished.rename(journal)
        return journal

    def _on_server(self, release: Release, file: Path) -> str:
        location = self.empty(POSTGRESQL, file)
        _make(release, "copy", file, location)
        with psycopg.connect(location, autocommit=True) as connection:
            connection.execute("VACUUM ANALYZE")  # or the server does it unasked, while something is being timed
        return location


def _make(release: Release, task: str, *arguments: object) -> None:
    run_to_end([*release.script("builder.py"), task, *arguments], release.environment)


def contributions(state: State) -> dict[str, int]:
    """The balances that every peer must arrive at, by service and member, in cents."""
    return {f"{a.service}:{a.party}": a.cash for a in state.accounts.values() if a.tranche == CONTRIBUTION}
