"""`eventsourcing`'s connections and recorder for PostgreSQL, made prompt to fail and never to retry a write."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any, TypeVar

import psycopg
from eventsourcing.persistence import IntegrityError, StoredEvent
from eventsourcing.postgres import PostgresAggregateRecorder, PostgresDatastore
from psycopg.conninfo import conninfo_to_dict
from psycopg.rows import DictRow, dict_row
from psycopg.types.composite import register_composite

from ledger.refusals import StoreFault
from ledger.store.database import EMPTYING, ENTRIES, INDEX, Mark, Page
from ledger.store.entries import STREAM, TOPIC, encode

T = TypeVar("T")
# Unless the URL says otherwise. Left to the kernel, a call to a host that has vanished waits for up to two hours.
PATIENCE = {
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 30_000,
}

_TYPES = ["text" if kind is str else "bigint" for kind in Mark.__annotations__.values()]
# Index rows travel as one JSON text, which the driver sends many times faster than an array for each column.
_COLUMNS = (f"(mark ->> {n})::{kind}" for n, kind in enumerate(_TYPES))
_INSERT_MARKS = f"INSERT INTO {INDEX} SELECT {', '.join(_COLUMNS)} FROM jsonb_array_elements(%s::jsonb) AS mark"


class Datastore(PostgresDatastore):
    """Connects by URL and on demand. The stock pool takes no URL, and reports every failure as a time-out."""

    def __init__(self, url: str, lock_seconds: float) -> None:
        self._idle: list[psycopg.Connection[DictRow]] = []
        self._closed = False
        super().__init__("", "", "", "", "", originator_id_type="text")
        self._url, self._lock_seconds = url, lock_seconds

    def _connect(self) -> psycopg.Connection[DictRow]:
        if self._closed:
            raise psycopg.InterfaceError("it has been closed")
        given = {*conninfo_to_dict(self._url), *["connect_timeout"] * ("PGCONNECT_TIMEOUT" in os.environ)}
        timeout: dict[str, Any] = {name: value for name, value in PATIENCE.items() if name not in given}
        connection = psycopg.connect(self._url, autocommit=True, row_factory=dict_row, **timeout)
        # An acknowledged entry must outlive a crash, whatever the server's default. Compiling a query takes
        # longer than any of ours runs.
        connection.execute(
            "SELECT set_config('lock_timeout', %s, false), set_config('jit', 'off', false), CASE WHEN "
            "current_setting('synchronous_commit') = 'off' THEN set_config('synchronous_commit', 'on', false) END",
            [f"{self._lock_seconds}s"],
        )
        return connection

    @contextmanager
    def get_connection(self) -> Iterator[psycopg.Connection[DictRow]]:
        try:
            connection = self._idle.pop()
        except IndexError:
            connection = self._connect()
        try:
            for info in self.psycopg_type_adapters.values():
                if not connection.adapters.types.get(info.oid):
                    register_composite(info, connection)
            yield connection
        finally:
            if connection.info.transaction_status == psycopg.pq.TransactionStatus.IDLE and not self._closed:
                self._idle.append(connection)
            else:  # the others are as likely to be dead
                connection.close()
                self._drop_idle()

    def again_if_stale(self, read: Callable[[], T]) -> T:
        """An idle connection may have died with a restart of the server; a read can simply be repeated."""
        reused = bool(self._idle)
        try:
            return read()
        except psycopg.OperationalError:
            if not reused or self._idle:
                raise
            return read()

    def close(self) -> None:
        self._closed = True
        self._drop_idle()

    def _drop_idle(self) -> None:
        with suppress(IndexError):
            while True:
                self._idle.pop().close()


class Recorder(PostgresAggregateRecorder):
    @cached_property
    def _statement(self) -> bytes:
        return b"WITH entries AS (%b) %b" % (self.insert_events_statement.as_bytes(), _INSERT_MARKS.encode())

    def insert_events(self, stored_events: Sequence[StoredEvent], **options: Any) -> None:
        with self._writing() as connection:  # one statement is atomic as it is
            rows = [
                self.construct_pg_stored_event(e.originator_id, e.originator_version, e.topic, e.state)
                for e in stored_events
            ]
            connection.execute(self._statement, [rows, encode(options["marks"]).decode()])

    def insert_pages(self, pages: Iterable[Page], *, anew: bool) -> None:
        with self.datastore.get_connection() if anew else self._writing() as connection, connection.transaction():
            for sql in (f"LOCK TABLE {INDEX} IN EXCLUSIVE MODE", *EMPTYING) if anew else ():
                connection.execute(sql.encode())
            for raws, marks in pages:
                # The index first, as in the single statement above, or two writers could each wait for the other.
                _copy(connection, INDEX, _TYPES, marks)
                if raws:
                    stored = ((STREAM, number, TOPIC, raw) for number, raw in enumerate(raws, marks[0][0]))
                    _copy(connection, ENTRIES, ("text", "bigint", "text", "bytea"), stored)

    @contextmanager
    def _writing(self) -> Iterator[psycopg.Connection[DictRow]]:
        """Never retried here: after a lost reply, only the references can tell whether it was recorded."""
        with self.datastore.get_connection() as connection:
            try:
                yield connection
            except psycopg.IntegrityError as error:
                raise IntegrityError(str(error)) from error
            except psycopg.OperationalError as error:
                if not connection.broken:
                    raise
                message = (
                    "the connection was lost while recording, so all of it may have been recorded, or none; "
                    "send it again with the same ref and at, which is safe"
                )
                raise StoreFault("outcome-is-unknown", message) from error


def _copy(connection: psycopg.Connection[DictRow], table: str, types: Sequence[str], rows: Iterable[Any]) -> None:
    with connection.cursor().copy(f"COPY {table} FROM STDIN (FORMAT BINARY)".encode()) as copy:
        copy.set_types(types)
        for row in rows:
            copy.write_row(row)
