"""Parsing lines ahead of the check, a batch at a time.

A processor is much quicker at one step for many entries than at every step for one, since the code stays in its cache.
Nothing is judged here: what cannot be read is left for the check to meet in its turn.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from ledger import Entry, StoreFault
from ledger.store.entries import read_entry

BATCH = 2000  # lines
BATCH_BYTES = 2**20

NumberedLine = tuple[int, bytes]


def parsed_ahead(lines: Iterable[NumberedLine], *, commands: bool) -> Iterator[tuple[NumberedLine, Entry | None]]:
    """Each line, with its entry if it holds the one of that number. Its events are read, and perhaps its command."""
    for batch in _batches(lines):
        entries = [_entry_in(raw, number) for number, raw in batch]
        with suppress(StoreFault):
            for entry in filter(None, entries):
                _ = entry.events
            for entry in filter(None, entries if commands else ()):
                _ = entry.command
        yield from zip(batch, entries, strict=True)


def _batches(lines: Iterable[NumberedLine]) -> Iterator[list[NumberedLine]]:
    batch: list[NumberedLine] = []
    size = 0
    for line in lines:
        batch.append(line)
        size += len(line[1])
        if len(batch) >= BATCH or size >= BATCH_BYTES:
            yield batch
            batch = []
            size = 0
    yield batch


def _entry_in(raw: bytes, number: int) -> Entry | None:
    try:
        return read_entry(raw, number)
    except StoreFault:
        return None
