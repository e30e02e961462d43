"""What a book's store knows of the time, apart from the entries and from the writer's own clock."""

from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from ledger.instants import BEGINNING, from_micros
from ledger.store.database import Database, is_url

_SERVER_TIME = "SELECT (extract(epoch FROM clock_timestamp()) * 1000000)::bigint"


class TimeWitness(NamedTuple):
    """A server has a clock of its own, and `is_live`. A file only shows when it was last written or copied."""

    time: datetime
    is_live: bool


def witness_of(database: Database) -> TimeWitness:
    if is_url(database.name):
        [(now,)] = database.query(_SERVER_TIME)
        return TimeWitness(from_micros(now), is_live=True)
    try:
        return TimeWitness(datetime.fromtimestamp(Path(database.name).stat().st_mtime, UTC), is_live=False)
    except OSError:
        return TimeWitness(BEGINNING, is_live=False)
