"""Makes a benchmark's books. Each release runs this for itself, so it imports only what release 1 has."""

import json
import sys
from datetime import datetime
from itertools import chain
from pathlib import Path

from ledger import Book, parse_row
from ledger.store import opening, snapshots

RULEBOOK = "nasdaq"
ACTOR = "benchmark"


def build(location: str | Path, journal: str | Path) -> None:
    """Each line of the journal is one append, in JSON: the time at which it is `recorded`, and its `rows`."""
    with Path(journal).open(encoding="utf-8") as lines:
        appends = map(json.loads, lines)
        first = next(appends)
        now = datetime.fromisoformat(first["recorded"])
        with Book.create(location, RULEBOOK, actor=ACTOR, clock=lambda: now) as book:
            for append in chain([first], appends):
                now = datetime.fromisoformat(append["recorded"])
                book.record_all([parse_row(cells, book.zone) for cells in append["rows"]], actor=ACTOR, restate=True)


def refresh(location: str) -> None:
    """A kept book's snapshots are of no use once the code that folds events has changed."""
    with Book.open(location) as book:
        if not snapshots.keys(book.log):
            opening.rebuild(book.log)


def copy(source: str, target: str) -> None:
    with Book.open(source, read_only=True) as book:
        opening.restore(book.log, target)


if __name__ == "__main__":
    tasks = {"build": build, "refresh": refresh, "copy": copy}
    tasks[sys.argv[1]](*sys.argv[2:])
