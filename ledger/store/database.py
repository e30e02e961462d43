"""What the store needs of a database, and the tables that are the same in both."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from eventsourcing.persistence import AggregateRecorder

from ledger.refusals import StoreFault

ENTRIES, INDEX, SNAPSHOTS = "dfl_entries", "dfl_index", "dfl_snapshots"
LOCK_SECONDS = 10
# The first part says it all. With the second, one wrong value cannot hide a backdated entry.
CORRECTING = "(last IS NOT NULL OR effective < horizon)"
Statement = tuple[str, Sequence[Sequence[Any]]]  # SQL with ? placeholders, and one parameter row for each execution


class Mark(NamedTuple):
    """An entry's row in the index. Times are microseconds since 1970.

    `horizon` is the latest `effective` up to this entry. `last` is set throughout a correction,
    and `reach` on its last entry.
    """

    number: int
    effective: int
    slot: int
    recorded: int
    horizon: int
    replaces: int | None
    reach: int | None
    last: int | None
    ref: str
    verb: str
    hash: str


MarkRow = tuple[int, int, int, int, int, int | None, int | None, int | None, str, str, str]  # cheaper to make
Page = tuple[Sequence[bytes], Sequence[MarkRow]]  # entries as stored, or none if they are there, and their index rows


def disposable_tables(key: str, blob: str, bytewise: str) -> list[str]:
    return [
        f"""CREATE TABLE IF NOT EXISTS {INDEX} (
            number {key} PRIMARY KEY, effective BIGINT NOT NULL, slot BIGINT NOT NULL, recorded BIGINT NOT NULL,
            horizon BIGINT NOT NULL, replaces BIGINT, reach BIGINT, last BIGINT,
            ref TEXT COLLATE {bytewise} NOT NULL, verb TEXT NOT NULL, hash TEXT NOT NULL)""",
        f"CREATE INDEX IF NOT EXISTS {INDEX}_order ON {INDEX} (effective, slot) WHERE {CORRECTING}",
        f"CREATE INDEX IF NOT EXISTS {INDEX}_ref ON {INDEX} (ref)",
        f"CREATE INDEX IF NOT EXISTS {INDEX}_replaces ON {INDEX} (replaces) WHERE replaces IS NOT NULL",
        f"CREATE INDEX IF NOT EXISTS {INDEX}_reach ON {INDEX} (number, reach) WHERE reach IS NOT NULL",
        f"""CREATE TABLE IF NOT EXISTS {SNAPSHOTS} (
            effective BIGINT NOT NULL, slot BIGINT NOT NULL, known BIGINT NOT NULL, layout TEXT NOT NULL,
            digest TEXT NOT NULL, state {blob} NOT NULL, PRIMARY KEY (layout, effective, slot, known))""",
    ]


EMPTYING = (f"DELETE FROM {SNAPSHOTS}", f"DELETE FROM {INDEX}")


class Faults:
    """Within it, an error that `meaning` knows becomes a `StoreFault`. It is quicker than a generator's context."""

    def __init__(self, meaning: Callable[[BaseException], StoreFault | None]) -> None:
        self._meaning = meaning

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if error and (fault := self._meaning(error)):
            raise fault from None


class Database(ABC):
    """`recorder.insert_events(events, marks=...)` writes entries and their index rows in one transaction.

    A lost race is `eventsourcing`'s `IntegrityError`. Every other failure is a `StoreFault` that shows no password.
    """

    name: str
    recorder: AggregateRecorder
    faults: Faults
    holds: str  # SQL for whether an entry's bytes hold those of one parameter

    @abstractmethod
    def insert_pages(self, pages: Iterable[Page], *, anew: bool = False) -> None:
        """Any number of them, in one transaction. `anew` first empties the index and the snapshots."""

    @abstractmethod
    def query(self, sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
        """Rows, each a tuple."""

    @abstractmethod
    def execute(self, statements: Iterable[Statement]) -> None:
        """All in one transaction."""

    @abstractmethod
    def tables(self) -> set[str]: ...

    def damage(self) -> list[str]:
        """What the database finds wrong with its own storage of the index and the snapshots, if it can look."""
        return []

    @abstractmethod
    def create_log(self) -> None:
        """The table of entries, with the triggers that keep it append-only and without gaps."""

    @abstractmethod
    def create_disposable(self) -> None: ...

    @abstractmethod
    def close(self) -> None: ...


def is_url(location: str | Path) -> bool:
    return str(location).startswith(("postgresql://", "postgres://"))


def is_export(location: str | Path) -> bool:
    return not is_url(location) and str(location).lower().endswith(".zip")


def connect(location: str | Path, *, create: bool = False) -> Database:
    # Imported here, because psycopg alone takes longer to load than a query takes to answer.
    if is_url(location):
        from ledger.store.postgres import Postgres

        return Postgres(str(location))
    from ledger.store.sqlite import SQLite

    return SQLite(Path(location), create=create)
