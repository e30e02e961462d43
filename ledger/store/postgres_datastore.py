"""`eventsourcing`'s datastore, pool and recorder for PostgreSQL, with what a book needs beyond them."""

import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast

from eventsourcing.persistence import IntegrityError, PersistenceError
from eventsourcing.postgres import ConnectionPool, PgStoredEvent, PostgresAggregateRecorder, PostgresDatastore
from psycopg.rows import dict_row
from psycopg_pool import PoolTimeout

from ledger.refusals import StoreFault
from ledger.store.database import ReadInterrupted
from ledger.store.postgres_address import ServerAddress
from ledger.store.postgres_session import BinaryCursor, ServerSession

CONNECTIONS = 20  # at most, for one open book
WAIT_SECONDS = 20  # for one of them


class _OpenTransaction(threading.local):
    session: ServerSession | None = None


class ServerDatastore(PostgresDatastore):
    """Writes nest, so that entries commit together with their index rows.

    Failures become `StoreFault`s, so the recorder never repeats a write: after a lost reply, only the references can
    tell whether it was recorded.
    """

    def __init__(self, address: ServerAddress, schema: str, lock_seconds: float) -> None:
        super().__init__("", "", "", "", "", schema=schema, originator_id_type="text")
        patience = f"{lock_seconds}s"
        self._address = address
        self._schema = schema
        self._patience = patience
        self._open = _OpenTransaction()
        self._in_doubt = False
        self._closed = False

        # The constructor takes one host and a password, but no TLS settings, second host or options. So `pool` is
        # the one undocumented name that is relied on: it is given the library's pool again, made from the URL.
        self.pool = ConnectionPool(
            address.url,
            connection_class=ServerSession,
            kwargs={**address.settings, "row_factory": dict_row, "cursor_factory": BinaryCursor},
            min_size=1,
            max_size=CONNECTIONS,
            open=False,
            configure=lambda session: cast(ServerSession, session).set_up(patience),
            timeout=WAIT_SECONDS,
            reconnect_timeout=0,  # left to itself, it would try at ever longer intervals while the server is back
            num_workers=1,
        )
        weakref.finalize(self, self.pool.close)  # its threads cannot be stopped once the interpreter is ending

    @contextmanager
    def get_connection(self) -> Iterator[ServerSession]:
        if self._open.session:
            yield self._open.session
            return
        if self._closed:
            raise StoreFault("book-is-unreachable", f"{self._address.name} cannot be used: it has been closed")
        if self._in_doubt:
            self._start_afresh()
        session = None
        try:
            with super().get_connection() as connection:
                session = cast(ServerSession, connection)
                yield session
        except IntegrityError:
            raise
        except PersistenceError as error:
            raise self._meaning(error.__cause__ or error, session) from None

    def _meaning(self, error: BaseException, session: ServerSession | None) -> StoreFault:
        if session and session.broken:
            self._in_doubt = True
            return ReadInterrupted(self._address.name, self._address.said(error))
        if isinstance(error, PoolTimeout):
            self._start_afresh()
        return self._address.meaning(error)

    def _start_afresh(self) -> None:
        """Raises the cause at once while the server is away. When it is back, the idle connections are dead too."""
        self._in_doubt = True
        with self._address.visit():
            self.pool.drain()
        self._in_doubt = False

    @contextmanager
    def writing(self, *, brief: bool = False) -> Iterator[ServerSession]:
        """One durable transaction in the book's schema.

        The server takes a pipeline for one transaction even without BEGIN and COMMIT, which a `brief` one spares.
        """
        if self._open.session:
            yield self._open.session
            return
        with self.get_connection() as session:  # the pool rolls back after a failure
            session.get_ready_to_write(self._schema)
            with session.pipeline():  # which does not wait for the answer to each statement
                if not brief:
                    session.run("BEGIN")
                session.set_for_one_write(self._schema, self._patience)
                self._open.session = session
                try:
                    yield session
                except BaseException:
                    if brief:
                        session.abandon_pipeline()
                    raise
                finally:
                    self._open.session = None
                if not brief:
                    session.run("COMMIT")

    def register_type_adapters(self) -> None:
        """The library looks its row type up by a name that it does not quote, and fails in a schema such as `A-b`."""

    def close(self) -> None:
        self._closed = True
        super().close()


class ServerRecorder(PostgresAggregateRecorder):
    """The library's recorder, for connections that may pass through a pooler."""

    def construct_pg_stored_event(self, *fields: Any) -> PgStoredEvent:
        """The stock one needs the look-up that `ServerDatastore.register_type_adapters` leaves out."""
        return PgStoredEvent(*fields)
