"""Entries on their way into a database: in pages, each entry with its index row."""

from collections.abc import Iterable, Iterator

from ledger.instants import micros
from ledger.store.database import MarkRow
from ledger.store.entries import Entry

WRITTEN = 5000  # entries written at a time
PAGE_BYTES = 3 * 2**20  # and their size


def marks_of(entries: Iterable[Entry], horizon: int) -> list[MarkRow]:
    """Index rows, which follow from the entries alone."""
    rows: list[MarkRow] = []
    when = None
    recorded = 0
    for e in entries:
        if (effective := micros(e.at)) > horizon:
            horizon = effective
        if e.recorded != when:
            recorded = micros(when := e.recorded)
        last = e.correction.last if e.correction else None
        reach = micros(e.correction.reach) if e.correction and last == e.number else None
        rows.append((e.number, effective, e.slot, recorded, horizon, e.replaces, reach, last, e.ref, e.verb, e.hash))
    return rows


def pages(entries: Iterable[Entry]) -> Iterator[list[Entry]]:
    """Runs of entries that are bounded in number and in size."""
    page: list[Entry] = []
    size = 0
    for entry in entries:
        page.append(entry)
        size += len(entry.raw)
        if len(page) >= WRITTEN or size >= PAGE_BYTES:
            yield page
            page = []
            size = 0
    if page:
        yield page
