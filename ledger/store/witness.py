"""What a book's store knows of the time, apart from the entries and from the writer's own clock."""

from datetime import UTC, datetime
from os.path import expanduser
from pathlib import Path
from typing import NamedTuple

from ledger.instants import BEGINNING, from_micros
from ledger.store.database import Database, is_export, is_url

_SERVER_TIME = "SELECT (extract(epoch FROM clock_timestamp()) * 1000000)::bigint"


class TimeWitness(NamedTuple):
    """A server has a clock of its own, and `is_live`. A file only shows when it was last written or copied."""

    time: datetime
    is_live: bool


def witness_of(database: Database) -> TimeWitness:
    if is_url(database.name):
        [(now,)] = database.query(_SERVER_TIME)
        return TimeWitness(from_micros(now), is_live=True)
    file = _file_of(database)
    files = (Path(file), Path(f"{file}-wal"))
    return TimeWitness(max(map(_last_written, files)), is_live=False)


def _file_of(database: Database) -> str:
    """An export is read through a temporary copy, whose own date says nothing."""
    if is_export(database.name):
        return expanduser(database.name)  # noqa: PTH111, as a Path fails on a name such as ~fund.zip
    return database.location


def _last_written(file: Path) -> datetime:
    """An empty write-ahead log only shows that the book has been opened."""
    try:
        status = file.stat()
    except OSError:
        return BEGINNING
    return datetime.fromtimestamp(status.st_mtime, UTC) if status.st_size else BEGINNING
