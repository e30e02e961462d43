"""A database that takes tables, together with `eventsourcing`'s recorder of how far they have got."""

from collections.abc import Mapping
from enum import Enum, auto
from typing import NamedTuple

from eventsourcing.persistence import TrackingRecorder

from ledger.store.database import Database

TRACKING = "tracking"  # the name of the recorder's table, which in SQLite cannot be chosen


class ColumnType(Enum):
    """What a column holds. Each database has its own word for it."""

    NUMBER = auto()
    MONEY = auto()
    TEXT = auto()
    DAY = auto()
    INSTANT = auto()
    JSON = auto()


class Destination(NamedTuple):
    """`recorder` shares the transactions of `database`, and needs the tables that `setup` makes."""

    database: Database
    recorder: TrackingRecorder
    setup: list[str]
    types: Mapping[ColumnType, str]
