"""Tables in a SQLite file."""

from datetime import UTC, date, datetime
from pathlib import Path

from eventsourcing.sqlite import SQLiteTrackingRecorder

from ledger import Refusal
from ledger.store.database import ENTRIES, is_export
from ledger.store.sqlite import SQLite
from projections.sql.destination import ColumnType, Destination

LARGEST = 2**63 - 1
_TYPES = dict.fromkeys(ColumnType, "TEXT") | {ColumnType.NUMBER: "INTEGER", ColumnType.MONEY: "INTEGER"}


class _TrackedSQLite(SQLite):
    def destination(self) -> Destination:
        recorder = SQLiteTrackingRecorder(self._datastore)
        return Destination(self, recorder, recorder.create_table_statements, _TYPES)


def in_file(path: Path) -> Destination:
    """The file is made if it is not there."""
    if is_export(path) or "://" in str(path) or path.is_dir() or not path.expanduser().parent.is_dir():
        raise _unsuitable("give a postgresql:// URL, or a SQLite file such as tables.db in a folder that exists")
    database = _TrackedSQLite(path, create=True)
    try:
        if ENTRIES in database.tables():
            raise _unsuitable(f"{path} is a book; give the tables a file of their own")
        database.admit_writer()
    except Refusal as refusal:
        database.close()
        if refusal.name == "file-is-no-book":
            raise _unsuitable(f"{path} is no SQLite database, and was left as it is; give another name") from None
        raise
    return database.destination()


def as_stored(value: object) -> object:
    """A time is spelled as SQLite's own `datetime()` spells it, so that the two compare rightly as text."""
    if isinstance(value, datetime):
        return value.astimezone(UTC).replace(tzinfo=None).isoformat(" ")
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, int) and abs(value) > LARGEST:
        raise _unsuitable(f"SQLite cannot hold the number {value:,} exactly; keep the tables in PostgreSQL")
    return value


def _unsuitable(message: str) -> Refusal:
    return Refusal("destination-is-unsuitable", message, field="into")
