"""Keeping SQL tables up to date with a book: the standard ones, or a house's own.

Each is an `eventsourcing` projection whose view is a `TrackedTables`. `catch_up` and `follow` feed it the entries.
"""

from projections.sql.feeding import catch_up, follow
from projections.sql.standard import StandardTables
from projections.sql.tracked import TrackedTables

__all__ = ["StandardTables", "TrackedTables", "catch_up", "follow"]
