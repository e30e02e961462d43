"""Tables in a PostgreSQL schema."""

from eventsourcing.postgres import PostgresTrackingRecorder

from ledger.store.postgres import Postgres
from projections.sql.destination import TRACKING, ColumnType, Destination

# Of two sessions that make a table at once, one fails even with IF NOT EXISTS.
_ONE_AT_A_TIME = "SELECT pg_advisory_xact_lock(hashtext('default-ledger tracking'))"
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
        setup = [_ONE_AT_A_TIME, *(each.as_string() for each in recorder.sql_create_statements)]
        return Destination(self, recorder, setup, _TYPES)


def on_server(url: str) -> Destination:
    """In the schema that the URL's search path leads to."""
    return _TrackedPostgres(url).destination()
