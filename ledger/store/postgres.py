"""A book in a PostgreSQL database, in the first schema of the search path."""

import os
import re
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import psycopg
from eventsourcing.persistence import IntegrityError
from psycopg.conninfo import conninfo_to_dict
from psycopg.rows import tuple_row

from ledger.refusals import StoreFault
from ledger.store.database import (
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
from ledger.store.postgres_recorder import Datastore, Recorder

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


class Postgres(Database):
    holds = "position(? IN state) > 0"

    def __init__(self, url: str) -> None:
        try:
            parts = conninfo_to_dict(url)
        except (psycopg.Error, ValueError):
            message = "the postgresql:// URL cannot be read; write special characters in it as %XX"
            raise StoreFault("book-is-unreachable", message, field="book") from None
        secrets = [str(secret) for secret in (parts.get("password"), os.environ.get("PGPASSWORD")) if secret]
        # With an unescaped @ or / in a password, the driver takes part of it for the host or the database.
        if re.search(r"@.*@|/.*@", url.split("://", 1)[1].split("?", 1)[0]):
            message = "the postgresql:// URL has a stray @ or /; write them as %40 and %2F in a password"
            raise StoreFault("book-is-unreachable", message, field="book")
        port = f":{parts['port']}" if "port" in parts else ""
        self.name = f"postgresql://{parts.get('host', '')}{port}/{parts.get('dbname', '')}"
        self.faults = Faults(partial(_fault, self.name, secrets))
        self._datastore = Datastore(url, LOCK_SECONDS)
        self._datastore.schema = self.query("SELECT current_schema()")[0][0] or "public"
        with self.faults:
            self.recorder = self._recorder = Recorder(self._datastore, events_table_name=ENTRIES)

    def query(self, sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
        def read() -> list[Any]:
            with self._datastore.get_connection() as connection:
                return (
                    connection.cursor(row_factory=tuple_row).execute(_psycopg(sql), parameters, binary=True).fetchall()
                )

        with self.faults:
            return self._datastore.again_if_stale(read)

    def execute(self, statements: Iterable[Statement]) -> None:
        with self.faults, self._datastore.transaction(commit=True) as cursor:
            try:
                for sql, rows in statements:
                    cursor.executemany(_psycopg(sql), rows)
            except psycopg.IntegrityError as error:
                raise IntegrityError(str(error)) from error

    def insert_pages(self, pages: Iterable[Page], *, anew: bool = False) -> None:
        with self.faults:
            self._recorder.insert_pages(pages, anew=anew)

    def tables(self) -> set[str]:
        """A disposable table that this role may not read is as good as gone."""
        sql = f"""SELECT relname::text FROM pg_class JOIN pg_namespace AS schema ON schema.oid = relnamespace
            WHERE nspname = current_schema() AND relkind = 'r'
            AND (relname NOT IN ('{INDEX}', '{SNAPSHOTS}') OR has_table_privilege(pg_class.oid, 'SELECT'))"""
        return {row[0] for row in self.query(sql)}

    def create_log(self) -> None:
        with self.faults:
            self._recorder.create_table()
        self.execute((sql, [()]) for sql in _TRIGGERS)

    def create_disposable(self) -> None:
        self.execute((sql, [()]) for sql in disposable_tables("BIGINT", "BYTEA", '"C"'))

    def close(self) -> None:
        self._datastore.close()


def _fault(name: str, secrets: list[str], error: BaseException) -> StoreFault | None:
    if not isinstance(error, psycopg.Error):
        return None
    said = " ".join(str(error).split("\n", 1)[0].split())
    for secret in secrets:
        said = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", said)
    if isinstance(error, psycopg.errors.LockNotAvailable):
        return StoreFault("book-is-locked", f"another session has held {name} for {LOCK_SECONDS} seconds; try again")
    if isinstance(error, psycopg.errors.DiskFull):
        return StoreFault("disk-is-full", f"the server of {name} has no room: {said}")
    if isinstance(error, psycopg.errors.InsufficientPrivilege | psycopg.errors.ReadOnlySqlTransaction):
        return StoreFault("book-is-read-only", f"this role or server may not do that in {name}: {said}")
    if "authentication failed" in said or "no password supplied" in said:
        return StoreFault("sign-in-was-refused", f"{name} did not accept the user or password: {said}")
    return StoreFault("book-is-unreachable", f"{name} cannot be used: {said}")


def _psycopg(sql: str) -> bytes:
    return sql.replace("?", "%s").encode()
