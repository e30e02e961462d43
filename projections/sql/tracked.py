"""The view of a projection: tables that change in one transaction with the record of how far they have got."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

from eventsourcing.persistence import IntegrityError, Tracking, TrackingRecorder

from ledger import Entry, Refusal
from ledger.store.database import StatementRejected, is_url
from projections.sql.destination import TRACKING
from projections.sql.sqlite import as_stored, in_file

HASHES = "tracking_hashes"
_CREATE_HASHES = f"""CREATE TABLE IF NOT EXISTS {HASHES} (
    application_name TEXT PRIMARY KEY, entry BIGINT NOT NULL, hash TEXT NOT NULL)"""
_NOTE_HASH = f"""INSERT INTO {HASHES} VALUES (?, ?, ?)
    ON CONFLICT (application_name) DO UPDATE SET entry = excluded.entry, hash = excluded.hash"""


class AlreadyTaken(Exception):
    """Another process has put these entries into the tables."""


class TrackedTables(TrackingRecorder):
    """In a SQLite file, or at a `postgresql://` URL. Statements take `?` for a parameter in both."""

    def __init__(self, location: str | Path) -> None:
        self._on_server = is_url(location)
        if self._on_server:
            from projections.sql.postgres import on_server  # psycopg is slow to load

            destination = on_server(str(location))
        else:
            destination = in_file(Path(location))
        self._database = destination.database
        self._recorder = destination.recorder
        self._setup = destination.setup
        self._claimed: set[Tracking] = set()
        self.types = destination.types
        self.name = self._database.name

    def close(self) -> None:
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def execute(self, sql: str, *parameters: object) -> None:
        """While an entry is being processed, it takes effect together with that entry's tracking, or not at all."""
        with self._naming_mistakes():
            self._database.execute([(self._statement(sql), [self._values(parameters)])])

    def query(self, sql: str, *parameters: object) -> list[Any]:
        """Rows, each a tuple."""
        with self._naming_mistakes():
            return self._database.query(self._statement(sql), self._values(parameters))

    def tables(self) -> set[str]:
        return self._database.tables()

    def insert_tracking(self, tracking: Tracking) -> None:
        """That of an entry which is being fed is recorded already, with its page."""
        if tracking not in self._claimed:
            self._recorder.insert_tracking(tracking)

    def max_tracking_id(self, application_name: str) -> int | None:
        return self._recorder.max_tracking_id(application_name) if TRACKING in self.tables() else None

    def tracked_hash(self, application_name: str, number: int) -> str | None:
        """The hash that the entry had, as long as it is the last that the projection has taken in."""
        sql = f"SELECT hash FROM {HASHES} WHERE application_name = ? AND entry = ?"
        rows = self.query(sql, application_name, number)
        return str(rows[0][0]) if rows else None

    @contextmanager
    def taking(self, application_name: str, page: Sequence[Entry]) -> Iterator[None]:
        """One transaction for a run of entries. Raises `AlreadyTaken` unless the first of them is still to come."""
        first = page[0]
        last = page[-1]
        with self._naming_mistakes(), self._database.recording():
            if first.number == 1 and HASHES not in self.tables():
                for statement in (*self._setup, _CREATE_HASHES):
                    self.execute(statement)
            try:
                # This comes first, so that a rival waits here and then finds the place taken.
                self._recorder.insert_tracking(Tracking(application_name, first.number))
            except IntegrityError:
                raise AlreadyTaken from None
            self._claimed = {Tracking(application_name, entry.number) for entry in page}
            try:
                yield
            finally:
                self._claimed = set()
            if last is not first:
                self._recorder.insert_tracking(Tracking(application_name, last.number))
            self.execute(_NOTE_HASH, application_name, last.number, last.hash)

    @contextmanager
    def _naming_mistakes(self) -> Iterator[None]:
        """A mistake in a statement is no `StoreFault`, for a follower would wait for that to pass."""
        try:
            yield
        except StatementRejected as rejected:
            raise Refusal("statement-is-invalid", f"{self.name} rejects a statement: {rejected.cause}") from None

    def _statement(self, sql: str) -> str:
        return sql.replace("%", "%%") if self._on_server else sql

    def _values(self, parameters: Sequence[object]) -> Sequence[object]:
        return parameters if self._on_server else [as_stored(value) for value in parameters]
