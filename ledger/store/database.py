"""What the store needs of a database, and the tables that are the same in both."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from eventsourcing.persistence import AggregateRecorder

from ledger.refusals import StoreFault

T = TypeVar("T")
ENTRIES = "dfl_entries"
INDEX = "dfl_index"
SNAPSHOTS = "dfl_snapshots"
FILES = "dfl_files"
LOCK_SECONDS = 10
REPEATS = 50  # of a read that is interrupted
PAUSE_SECONDS = 0.02
# The first part says it all. With the second, one wrong value cannot hide a backdated entry.
CORRECTING = "(last IS NOT NULL OR effective < horizon)"
Statement = tuple[str, Sequence[Sequence[Any]]]  # SQL with ? placeholders, and one parameter row for each execution
Write = Callable[[str, Sequence[Any]], object]  # runs SQL with one row of parameters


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
INSERT_MARK = f"INSERT INTO {INDEX} VALUES ({', '.join('?' * len(Mark._fields))})"
BY_REFERENCE = f"{INDEX}_ref"
CREATE_BY_REFERENCE = f"CREATE INDEX IF NOT EXISTS {BY_REFERENCE} ON {INDEX} (ref)"
EMPTYING = (f"DELETE FROM {SNAPSHOTS}", f"DELETE FROM {INDEX}")


def disposable_tables(key: str, blob: str, bytewise: str) -> list[str]:
    return [
        f"""CREATE TABLE IF NOT EXISTS {INDEX} (
            number {key} PRIMARY KEY, effective BIGINT NOT NULL, slot BIGINT NOT NULL, recorded BIGINT NOT NULL,
            horizon BIGINT NOT NULL, replaces BIGINT, reach BIGINT, last BIGINT,
            ref TEXT COLLATE {bytewise} NOT NULL, verb TEXT NOT NULL, hash TEXT NOT NULL)""",
        f"CREATE INDEX IF NOT EXISTS {INDEX}_order ON {INDEX} (effective, slot) WHERE {CORRECTING}",
        CREATE_BY_REFERENCE,
        f"CREATE INDEX IF NOT EXISTS {INDEX}_replaces ON {INDEX} (replaces) WHERE replaces IS NOT NULL",
        f"CREATE INDEX IF NOT EXISTS {INDEX}_reach ON {INDEX} (number, reach) WHERE reach IS NOT NULL",
        f"""CREATE TABLE IF NOT EXISTS {SNAPSHOTS} (
            effective BIGINT NOT NULL, slot BIGINT NOT NULL, known BIGINT NOT NULL, layout TEXT NOT NULL,
            digest TEXT NOT NULL, state {blob} NOT NULL, PRIMARY KEY (layout, effective, slot, known))""",
    ]


class ReadInterrupted(StoreFault):
    """A read failed for a passing cause, and may simply be made again."""

    def __init__(self, name: str, cause: str) -> None:
        super().__init__("book-is-unreachable", f"{name} cannot be used: {cause}")


class StatementRejected(StoreFault):
    """The database did not understand a statement or its values, so trying again is of no use."""

    def __init__(self, name: str, cause: str) -> None:
        super().__init__("book-is-unreachable", f"{name} cannot be used: {cause}")
        self.cause = cause


def repeated(read: Callable[[], T]) -> T:
    """The result of a read, which is made again while it is interrupted."""
    for _ in range(REPEATS):
        try:
            return read()
        except ReadInterrupted:
            time.sleep(PAUSE_SECONDS)
    return read()


class Database(ABC):
    """One of `eventsourcing`'s datastores with its recorder, and plain SQL for the tables beside the entries.

    A lost race is `eventsourcing`'s `IntegrityError`. Every other failure is a `StoreFault` that shows no password.
    """

    name: str
    location: str  # by which another process can open it; unlike the name, it may hold a password
    recorder: AggregateRecorder
    blob: str  # the type of a column of bytes
    holds: str  # SQL for whether an entry's bytes hold those of one parameter

    @abstractmethod
    def recording(self) -> AbstractContextManager[object]:
        """One durable transaction, which takes in all that this thread does here, through the recorder too."""

    @abstractmethod
    def recording_briefly(self) -> AbstractContextManager[Write]:
        """As `recording`, for inserting a row or two at the least cost."""

    @abstractmethod
    def insert_marks(self, marks: Sequence[MarkRow]) -> None:
        """Add rows to the index, within `recording`."""

    @abstractmethod
    def emptying(self) -> AbstractContextManager[object]:
        """One transaction that starts by emptying the index and the snapshots, and keeps other writers waiting."""

    @abstractmethod
    def query(self, sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
        """Rows, each a tuple."""

    @abstractmethod
    def execute(self, statements: Iterable[Statement]) -> None:
        """All in one transaction."""

    def _run(self, *statements: str) -> None:
        self.execute((sql, [()]) for sql in statements)

    @abstractmethod
    def tables(self) -> set[str]: ...

    def allows(self, table: str, *rights: str) -> bool:
        """Whether this user has all these rights on a table that exists, where the database has such rights."""
        return True

    def damage(self) -> list[str]:
        """What the database finds wrong with its own storage of the index and the snapshots, if it can look."""
        return []

    def spare_memory(self) -> None:  # noqa: B027, as only a database in this process has any to spare
        """For a program of one thread that goes through the book once, and so gains little from a cache."""

    def way_to_a_book(self) -> str:
        """What to tell someone who finds no book here."""
        return "create one with dfl init"

    @abstractmethod
    def create_log(self) -> None:
        """The table of entries, with the triggers that keep it append-only and without gaps."""

    @abstractmethod
    def create_disposable(self) -> None: ...

    @abstractmethod
    def admit_writer(self) -> None:
        """Put right what a copy, a move or an earlier release left unfit for writing. No entry is touched."""

    @abstractmethod
    def close(self) -> None: ...


def is_url(location: str | Path) -> bool:
    return str(location).startswith(("postgresql://", "postgres://"))


def is_export(location: str | Path) -> bool:
    return not is_url(location) and str(location).lower().endswith(".zip")
