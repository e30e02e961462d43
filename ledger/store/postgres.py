"""A book in one schema of a PostgreSQL database."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any

from ledger.refusals import StoreFault
from ledger.store.database import (
    EMPTYING,
    ENTRIES,
    INDEX,
    INSERT_MARK,
    LOCK_SECONDS,
    SNAPSHOTS,
    Database,
    Mark,
    MarkRow,
    ReadInterrupted,
    Statement,
    Write,
    disposable_tables,
    repeated,
)
from ledger.store.entries import encode
from ledger.store.postgres_address import ServerAddress
from ledger.store.postgres_datastore import ServerDatastore, ServerRecorder
from ledger.store.postgres_survey import USUAL_SCHEMA, name_with_schema, survey
from ledger.store.postgres_triggers import CREATE_GAP_CHECK, CREATE_TRIGGERS, HAS_BOUND_GAP_CHECK

ENCODINGS = ("UTF8", "SQL_ASCII")  # the second keeps whatever bytes it is given
_MARK_TYPES = ["text" if kind is str else "bigint" for kind in Mark.__annotations__.values()]
# Many index rows travel as one JSON text, which the driver sends many times faster than an array for each column.
_COLUMNS = ", ".join(f"(mark ->> {place})::{kind}" for place, kind in enumerate(_MARK_TYPES))
_INSERT_MARKS = f"INSERT INTO {INDEX} SELECT {_COLUMNS} FROM jsonb_array_elements(?::jsonb) AS mark"
_TABLES = f"""SELECT relname::text FROM pg_class JOIN pg_namespace AS schema ON schema.oid = relnamespace
    WHERE nspname = ? AND nspname = ANY (current_schemas(false)) AND relkind = 'r'
    AND (relname NOT IN ('{INDEX}', '{SNAPSHOTS}') OR has_table_privilege(pg_class.oid, 'SELECT'))"""


class Postgres(Database):
    blob = "BYTEA"
    holds = "position(? IN state) > 0"

    def __init__(self, url: str) -> None:
        address = ServerAddress(url)
        self._survey = survey(address)
        self._schema = self._survey.schema
        self._others = [name_with_schema(address.name, each) for each in self._survey.books]
        if self._schema != USUAL_SCHEMA:
            address.name = name_with_schema(address.name, self._schema)
        self.name = address.name
        self.location = url
        self._datastore = ServerDatastore(address, self._schema, LOCK_SECONDS)
        self._recorder = ServerRecorder(self._datastore, events_table_name=ENTRIES)
        self.recorder = self._recorder

    def recording(self) -> AbstractContextManager[object]:
        return self._recording(brief=False)

    def recording_briefly(self) -> AbstractContextManager[Write]:
        return self._recording(brief=True)

    @contextmanager
    def _recording(self, *, brief: bool) -> Iterator[Write]:
        try:
            with self._datastore.writing(brief=brief) as session:
                yield session.run
        except ReadInterrupted:
            message = (
                "the connection was lost while recording, so all of it may have been recorded, or none; "
                "send it again with the same ref and at, which is safe"
            )
            raise StoreFault("outcome-is-unknown", message) from None

    def insert_marks(self, marks: Sequence[MarkRow]) -> None:
        if len(marks) == 1:
            self.execute([(INSERT_MARK, marks)])
        else:
            self.execute([(_INSERT_MARKS, [[encode(marks).decode()]])])

    @contextmanager
    def emptying(self) -> Iterator[None]:
        with self._datastore.writing():
            self._run(f"LOCK TABLE {INDEX} IN EXCLUSIVE MODE", *EMPTYING)
            yield

    def query(self, sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
        def read() -> list[Any]:
            with self._datastore.get_connection() as session:
                return session.run(sql, parameters).fetchall()

        return repeated(read)

    def execute(self, statements: Iterable[Statement]) -> None:
        with self._datastore.writing() as session:
            for sql, rows in statements:
                for row in rows:
                    session.run(sql, row)

    def tables(self) -> set[str]:
        """A disposable table that this role may not read is as good as gone."""
        return {row[0] for row in self.query(_TABLES, [self._schema])}

    def allows(self, table: str, *rights: str) -> bool:
        sql = "SELECT has_table_privilege(quote_ident(?) || '.' || ?::text, ?::text)"
        return all(self.query(sql, [self._schema, table, right])[0][0] for right in rights)

    def way_to_a_book(self) -> str:
        if not self._others:
            return super().way_to_a_book()
        return f"there is one at {' and at '.join(self._others)}, for a role that may use that schema"

    def create_log(self) -> None:
        if not self._survey.path:
            message = f"no schema on the search path of {self.name} exists and is open to this role; create or grant it"
            raise StoreFault("database-is-unsuitable", message, field="book")
        if self._survey.encoding not in ENCODINGS:
            message = (
                f"{self.name} has the encoding {self._survey.encoding}, which cannot hold every name; "
                "create a database with ENCODING 'UTF8'"
            )
            raise StoreFault("database-is-unsuitable", message, field="book")
        self._recorder.create_table()
        self._run(*CREATE_TRIGGERS)

    def create_disposable(self) -> None:
        self._run(*disposable_tables("BIGINT", self.blob, '"C"'))

    def admit_writer(self) -> None:
        if self.query(HAS_BOUND_GAP_CHECK):
            with suppress(StoreFault):  # as on a replica; a write that needs it is refused by cause
                self._run(CREATE_GAP_CHECK)

    def close(self) -> None:
        self._datastore.close()
