"""A book in a PostgreSQL database, in the first schema of the search path."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any, TypeVar

import psycopg
from eventsourcing.persistence import IntegrityError, StoredEvent
from eventsourcing.postgres import PostgresAggregateRecorder, PostgresDatastore
from psycopg.conninfo import conninfo_to_dict
from psycopg.rows import DictRow, dict_row, tuple_row
from psycopg.types.composite import register_composite

from ledger.refusals import StoreFault
from ledger.store.database import (
    EMPTYING,
    ENTRIES,
    INDEX,
    LOCK_SECONDS,
    SNAPSHOTS,
    Database,
    Mark,
    Page,
    Statement,
    disposable_tables,
)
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

_TRIGGERS = (
    """CREATE OR REPLACE FUNCTION dfl_refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN RAISE EXCEPTION 'the entries of a book are append-only'; END $$""",
    f"""CREATE OR REPLACE FUNCTION dfl_refuse_gap() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
        DECLARE low bigint; high bigint; total bigint; own boolean;
        BEGIN
            SELECT min(originator_version), max(originator_version), count(*), bool_and(originator_id = '{STREAM}')
                INTO low, high, total, own FROM added;
            IF NOT own OR high - low + 1 <> total OR (low <> 1 AND NOT EXISTS (
                SELECT FROM {ENTRIES} WHERE originator_id = '{STREAM}' AND originator_version = low - 1))
            THEN RAISE EXCEPTION 'the entries of a book are append-only' USING ERRCODE = 'check_violation'; END IF;
            RETURN NULL;
        END $$""",
    f"""CREATE OR REPLACE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {ENTRIES}
        FOR EACH STATEMENT EXECUTE FUNCTION dfl_refuse_change()""",
    f"ALTER TABLE {ENTRIES} ENABLE ALWAYS TRIGGER append_only",
    f"""CREATE OR REPLACE TRIGGER in_sequence AFTER INSERT ON {ENTRIES} REFERENCING NEW TABLE AS added
        FOR EACH STATEMENT EXECUTE FUNCTION dfl_refuse_gap()""",
)
_TYPES = ["text" if kind is str else "bigint" for kind in Mark.__annotations__.values()]
# Index rows travel as one JSON text, which the driver sends many times faster than an array for each column.
_COLUMNS = (f"(mark ->> {n})::{kind}" for n, kind in enumerate(_TYPES))
_INSERT_MARKS = f"INSERT INTO {INDEX} SELECT {', '.join(_COLUMNS)} FROM jsonb_array_elements(%s::jsonb) AS mark"


class _Datastore(PostgresDatastore):
    """Connects by URL and on demand. The stock pool takes no URL, and reports every failure as a time-out."""

    def __init__(self, url: str) -> None:
        self._idle: list[psycopg.Connection[DictRow]] = []
        super().__init__("", "", "", "", "", originator_id_type="text")
        self._url = url

    def _connect(self) -> psycopg.Connection[DictRow]:
        given = {*conninfo_to_dict(self._url), *["connect_timeout"] * ("PGCONNECT_TIMEOUT" in os.environ)}
        timeout: dict[str, Any] = {name: value for name, value in PATIENCE.items() if name not in given}
        connection = psycopg.connect(self._url, autocommit=True, row_factory=dict_row, **timeout)
        # An acknowledged entry must outlive a crash, whatever the server's default. Compiling a query takes
        # longer than any of ours runs.
        connection.execute(
            "SELECT set_config('lock_timeout', %s, false), set_config('jit', 'off', false), CASE WHEN "
            "current_setting('synchronous_commit') = 'off' THEN set_config('synchronous_commit', 'on', false) END",
            [f"{LOCK_SECONDS}s"],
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
            if connection.info.transaction_status == psycopg.pq.TransactionStatus.IDLE:
                self._idle.append(connection)
            else:  # the others are as likely to be dead
                connection.close()
                self.close()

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
        with suppress(IndexError):
            while True:
                self._idle.pop().close()


class _Recorder(PostgresAggregateRecorder):
    @cached_property
    def _statement(self) -> bytes:
        return b"WITH entries AS (%b) %b" % (self.insert_events_statement.as_bytes(), _INSERT_MARKS.encode())

    def insert_events(self, stored_events: Sequence[StoredEvent], **options: Any) -> None:
        with self.writing() as connection:  # one statement is atomic as it is
            rows = [
                self.construct_pg_stored_event(e.originator_id, e.originator_version, e.topic, e.state)
                for e in stored_events
            ]
            connection.execute(self._statement, [rows, encode(options["marks"]).decode()])

    @contextmanager
    def writing(self) -> Iterator[psycopg.Connection[DictRow]]:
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


class Postgres(Database):
    holds = "position(? IN state) > 0"

    def __init__(self, url: str) -> None:
        try:
            parts = conninfo_to_dict(url)
        except (psycopg.Error, ValueError):
            message = "the postgresql:// URL cannot be read; write special characters in it as %XX"
            raise StoreFault("book-is-unreachable", message, field="book") from None
        self._secrets = [str(secret) for secret in (parts.get("password"), os.environ.get("PGPASSWORD")) if secret]
        # With an unescaped @ or / in a password, the driver takes part of it for the host or the database.
        if re.search(r"@.*@|/.*@", url.split("://", 1)[1].split("?", 1)[0]):
            message = "the postgresql:// URL has a stray @ or /; write them as %40 and %2F in a password"
            raise StoreFault("book-is-unreachable", message, field="book")
        port = f":{parts['port']}" if "port" in parts else ""
        self.name = f"postgresql://{parts.get('host', '')}{port}/{parts.get('dbname', '')}"
        self._datastore = _Datastore(url)
        self._datastore.schema = self.query("SELECT current_schema()")[0][0] or "public"
        with self.faults():
            self.recorder = self._recorder = _Recorder(self._datastore, events_table_name=ENTRIES)

    def query(self, sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
        def read() -> list[Any]:
            with self._datastore.get_connection() as connection:
                return (
                    connection.cursor(row_factory=tuple_row).execute(_psycopg(sql), parameters, binary=True).fetchall()
                )

        with self.faults():
            return self._datastore.again_if_stale(read)

    def execute(self, statements: Iterable[Statement]) -> None:
        with self.faults(), self._datastore.transaction(commit=True) as cursor:
            try:
                for sql, rows in statements:
                    cursor.executemany(_psycopg(sql), rows)
            except psycopg.IntegrityError as error:
                raise IntegrityError(str(error)) from error

    def insert_pages(self, pages: Iterable[Page], *, anew: bool = False) -> None:
        with self.faults(), self._recorder.writing() as connection, connection.transaction():
            for sql in (f"LOCK TABLE {INDEX} IN EXCLUSIVE MODE", *EMPTYING) if anew else ():
                connection.execute(sql.encode())
            for raws, marks in pages:
                if raws:
                    stored = ((STREAM, number, TOPIC, raw) for number, raw in enumerate(raws, marks[0][0]))
                    _copy(connection, ENTRIES, ("text", "bigint", "text", "bytea"), stored)
                _copy(connection, INDEX, _TYPES, marks)

    def tables(self) -> set[str]:
        """A disposable table that this role may not read is as good as gone."""
        sql = f"""SELECT relname::text FROM pg_class JOIN pg_namespace AS schema ON schema.oid = relnamespace
            WHERE nspname = current_schema() AND relkind = 'r'
            AND (relname NOT IN ('{INDEX}', '{SNAPSHOTS}') OR has_table_privilege(pg_class.oid, 'SELECT'))"""
        return {row[0] for row in self.query(sql)}

    def create_log(self) -> None:
        with self.faults():
            self._recorder.create_table()
        self.execute((sql, [()]) for sql in _TRIGGERS)

    def create_disposable(self) -> None:
        self.execute((sql, [()]) for sql in disposable_tables("BIGINT", "BYTEA", '"C"'))

    @contextmanager
    def faults(self) -> Iterator[None]:
        try:
            yield
        except psycopg.Error as error:
            raise self._fault(error) from None

    def _fault(self, error: psycopg.Error) -> StoreFault:
        said = " ".join(str(error).split("\n", 1)[0].split())
        for secret in self._secrets:
            said = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", said)
        if isinstance(error, psycopg.errors.LockNotAvailable):
            return StoreFault(
                "book-is-locked", f"another session has held {self.name} for {LOCK_SECONDS} seconds; try again"
            )
        if isinstance(error, psycopg.errors.DiskFull):
            return StoreFault("disk-is-full", f"the server of {self.name} has no room: {said}")
        if isinstance(error, psycopg.errors.InsufficientPrivilege | psycopg.errors.ReadOnlySqlTransaction):
            return StoreFault("book-is-read-only", f"this role or server may not do that in {self.name}: {said}")
        if "authentication failed" in said or "no password supplied" in said:
            return StoreFault("sign-in-was-refused", f"{self.name} did not accept the user or password: {said}")
        return StoreFault("book-is-unreachable", f"{self.name} cannot be used: {said}")

    def close(self) -> None:
        self._datastore.close()


def _copy(connection: psycopg.Connection[DictRow], table: str, types: Sequence[str], rows: Iterable[Any]) -> None:
    with connection.cursor().copy(f"COPY {table} FROM STDIN (FORMAT BINARY)".encode()) as copy:
        copy.set_types(types)
        for row in rows:
            copy.write_row(row)


def _psycopg(sql: str) -> bytes:
    return sql.replace("?", "%s").encode()
