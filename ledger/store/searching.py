"""Finding a few entries in a long book without reading the others. Each one found is checked as any other."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence

from ledger.store.database import ENTRIES, Mark
from ledger.store.entries import STREAM, Entry
from ledger.store.log import Log

WINDOW = 50_000  # entries searched at a time


def before(log: Log, time: int, last: int) -> int:
    """How many entries had been recorded before any took effect at `time` or later."""
    return bisect_left(range(1, last + 1), time, key=lambda number: log.mark(number).horizon)


def named(log: Log, name: str, known: int) -> Mark | None:
    """The latest version of the entry that has this reference, or else this number, written as #42 or 42."""
    mark = log.by_ref([name], known).get(name)
    if not mark and re.fullmatch(r"#?[0-9]{1,15}", name) and 0 < int(name.lstrip("#")) <= known:
        ref = log.mark(int(name.lstrip("#"))).ref
        return log.by_ref([ref], known)[ref]
    return mark


def holding(log: Log, words: Sequence[bytes], after: int, last: int) -> Iterator[Entry]:
    """By number, the entries whose bytes hold any of the words."""
    # A recorder selects by number only. The database finds the numbers, and the event store reads those entries.
    sql = f"""SELECT originator_version FROM {ENTRIES} WHERE originator_id = '{STREAM}'
        AND originator_version > ? AND originator_version <= ? AND ({" OR ".join([log.source.holds] * len(words))})"""
    for start in range(after, last, WINDOW):
        yield from log.some(row[0] for row in log.source.query(sql, (start, min(last, start + WINDOW), *words)))
