"""One connection to PostgreSQL, which relies on what the server remembers only if no pooler stands between them."""

import socket
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import psycopg
from eventsourcing.postgres import PgStoredEvent
from psycopg.adapt import PyFormat
from psycopg.rows import DictRow, TupleRow, tuple_row
from psycopg.sql import Identifier
from psycopg.types.composite import CompositeInfo, register_composite

ROW_TYPE = "stored_event_text"  # the recorder makes it beside the entries
PREPARE_AFTER = 5  # runs of one statement
KEPT_CURSORS = 16  # at most, since each holds its last answer
# For reads. Compiling a query takes longer than any of ours runs. A pooler gives out process ids of its own
# making, and its sessions are left as they are, since other clients share them.
_SET_UP = """SELECT inet_client_port(), set_config('lock_timeout', ?, false), set_config('jit', 'off', false)
    WHERE pg_backend_pid() = ?"""
# An acknowledged entry must outlive a crash, whatever the server's default.
_SET_FOR_ONE_WRITE = """SELECT set_config('search_path', quote_ident(?), true), set_config('lock_timeout', ?, true),
    CASE WHEN current_setting('synchronous_commit') = 'off' THEN set_config('synchronous_commit', 'on', true) END"""
# Any other level is an administrator's choice about replicas, which each write must find as it then stands.
_SET_FOR_ALL_WRITES = """SELECT set_config('search_path', quote_ident(?), false),
    set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') IN ('on', 'off')"""


class BinaryCursor(psycopg.Cursor[Any]):
    """As text, the bytes of an entry would come at twice their size."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.format = psycopg.pq.Format.BINARY


class _KeptCursor(NamedTuple):
    """A cursor that is given the very same statement again need not work out afresh how to send its values."""

    cursor: psycopg.Cursor[TupleRow]
    statement: bytes


class ServerSession(psycopg.Connection[DictRow]):
    """Behind a pooler, the next transaction may meet another session, which has other settings and statements."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._kept: dict[str, _KeptCursor] = {}
        self._is_direct = False
        self._is_ready_to_write = False
        self._has_lasting_settings = False

    def run(self, sql: str, parameters: Sequence[Any] = ()) -> psycopg.Cursor[TupleRow]:
        """`sql` has ? placeholders. Fetch its rows before it is run again."""
        if sql not in self._kept:
            if len(self._kept) >= KEPT_CURSORS:
                self._kept.clear()
            self._kept[sql] = _KeptCursor(self.cursor(row_factory=tuple_row), sql.replace("?", "%s").encode())
        kept = self._kept[sql]
        return kept.cursor.execute(kept.statement, parameters)

    def set_up(self, patience: str) -> None:
        """The connection is direct if the server's process is the one that it greeted, and sees this very socket."""
        seen = self.run(_SET_UP, [patience, self.info.backend_pid]).fetchone()
        self._is_direct = seen is not None and seen[0] == self._own_port()
        if self._is_direct:
            self.prepare_threshold = PREPARE_AFTER

    def _own_port(self) -> int | None:
        """A Unix socket has none."""
        with socket.socket(fileno=socket.dup(self.fileno())) as end:
            return int(end.getsockname()[1]) if end.family in (socket.AF_INET, socket.AF_INET6) else None

    def get_ready_to_write(self, schema: str) -> None:
        """Outside any transaction, whose failure would undo the settings."""
        if self._is_ready_to_write:
            return
        if self._is_direct:
            self._has_lasting_settings = bool(self.run(_SET_FOR_ALL_WRITES, [schema]).fetchall())
        if row_type := CompositeInfo.fetch(self, Identifier(schema, ROW_TYPE)):  # a book being made has none yet
            self._send_as_binary(row_type)
            self._is_ready_to_write = True

    def _send_as_binary(self, row_type: CompositeInfo) -> None:
        """As text, the recorder's rows would double the time of an import."""
        register_composite(row_type, self, PgStoredEvent)
        for kind in (PgStoredEvent, list):  # the dumper that was registered last is the one used
            self.adapters.register_dumper(kind, self.adapters.get_dumper(kind, PyFormat.BINARY))

    def set_for_one_write(self, schema: str, patience: str) -> None:
        if not self._has_lasting_settings:
            self.run(_SET_FOR_ONE_WRITE, [schema, patience])

    def abandon_pipeline(self) -> None:
        """Without BEGIN, the end of a pipeline would commit whatever had been sent before a failure."""
        with suppress(psycopg.Error):  # the server has then given it up itself
            self.run("ROLLBACK")
