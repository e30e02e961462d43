"""Drills: copying a book into a practice book, moving that book's clock on, and ending its drill."""

from ledger.drills.catching_up import catch_up
from ledger.drills.copying import last_to_copy, start_drill
from ledger.drills.steps import end_drill, has_ended, move_clock, require_drill, time_or_span

__all__ = [
    "catch_up",
    "end_drill",
    "has_ended",
    "last_to_copy",
    "move_clock",
    "require_drill",
    "start_drill",
    "time_or_span",
]
