"""Tables in a PostgreSQL schema."""

from eventsourcing.postgres import PostgresTrackingRecorder

from ledger.store.postgres import Postgres
from projections.sql.destination import TRACKING, ColumnType, Destination

_TYPES = {
    ColumnType.NUMBER: "bigint",
    ColumnType.MONEY: "numeric(40)",
    ColumnType.TEXT: "text",
    ColumnType.DAY: "date",
    ColumnType.INSTANT: "timestamptz",
    ColumnType.JSON: "json",
}


class _TrackedPostgres(Postgres):
    def destination(self) -> Destination:
        recorder = PostgresTrackingRecorder(self._datastore, tracking_table_name=TRACKING)
        return Destination(self, recorder, [each.as_string() for each in recorder.sql_create_statements], _TYPES)


def on_server(url: str) -> Destination:
    """In the schema that the URL's search path leads to."""
    return _TrackedPostgres(url).destination()
