"""Building the seeded book through the ordinary write path, a day at a time."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, time
from pathlib import Path

from ledger import Book, parse_row
from ledger.state import State
from ledger.values import CONTRIBUTION
from scripts.benchmarks.seeded import FIRST, Day

RULEBOOK, ACTOR = "nasdaq", "benchmark"


def evening(day: date) -> datetime:
    """When a day's rows are recorded."""
    return datetime.combine(day, time(20), UTC)


def build(location: str | Path, days: Iterable[Day]) -> None:
    now = evening(FIRST)
    with Book.create(location, RULEBOOK, actor=ACTOR, clock=lambda: now) as book:
        for day in days:
            now = evening(day.day)
            for rows in filter(None, (day.rows, *([row] for row in day.late))):
                book.record_all([parse_row(cells, book.zone) for cells in rows], actor=ACTOR, restate=True)


def contributions(state: State) -> dict[str, int]:
    """The balances that every peer must arrive at, by service and member, in cents."""
    return {f"{a.service}:{a.party}": a.cash for a in state.accounts.values() if a.tranche == CONTRIBUTION}
