"""The steps of a drill, from its entries alone: who took each, and when by both clocks."""

from bisect import bisect_left
from datetime import datetime
from itertools import groupby
from typing import NamedTuple

from ledger import Entry, History
from ledger.commands.drills import DRILL_STEPS


class DrillStep(NamedTuple):
    """What one person recorded at once. `rows` leaves out the entries that this restated."""

    rows: list[Entry]
    last_entry: int
    real_time: datetime

    @property
    def first(self) -> Entry:
        return self.rows[0]


def steps_of(history: History) -> list[DrillStep]:
    """The first is the start of the drill. A step that was voided afterwards was still taken."""
    numbers = range(1, history.entry + 1)
    copied = bisect_left(numbers, True, key=lambda number: _real_time(history.numbered(number)) is not None)
    steps = []
    for _, group in groupby(history.recorded(copied), _sitting):
        entries = list(group)
        rows = [entry for entry in entries if entry.slot == entry.number]
        if real_time := _real_time(entries[0]):
            steps.append(DrillStep(rows, entries[-1].number, real_time))
    return steps


def _real_time(entry: Entry) -> datetime | None:
    return entry.drill.real if entry.drill else None


def _sitting(entry: Entry) -> object:
    """The same for all the entries of one append."""
    return _real_time(entry), entry.recorded, entry.actor, entry.approver, entry.verb in DRILL_STEPS and entry.number
