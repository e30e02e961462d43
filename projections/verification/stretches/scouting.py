"""Making a guide for entries that come without one. The scout only folds, so it keeps ahead of those who check."""

from collections.abc import Iterator
from itertools import chain

from ledger import Entry
from ledger.store import snapshots
from ledger.store.entries import read_entry
from ledger.store.log import NO_MARK
from ledger.store.writing import pages
from projections.verification.integrity.lines import LineSource
from projections.verification.integrity.own_log import OwnLog


def scout(source: LineSource, guide: OwnLog) -> Iterator[int]:
    """Fills an empty log. It says how far it has come at each snapshot, and at the end."""
    for snapshot in snapshots.made_by(guide, chain.from_iterable(_taken_in(source, guide))):
        snapshots.save(guide, [snapshot])
        yield snapshot.known
    yield guide.head().number


def copied(source: LineSource, guide: OwnLog) -> Iterator[int]:
    """Likewise, but without folding or snapshots, for entries whose footholds are to be had elsewhere."""
    return (page[-1].number for page in _taken_in(source, guide))


def _taken_in(source: LineSource, guide: OwnLog) -> Iterator[list[Entry]]:
    head = NO_MARK
    entries = (read_entry(raw, number) for number, (_, raw) in enumerate(source.lines(), 1))
    for page in pages(entries):
        head = guide.take(page, head)
        yield page
    guide.index_references()  # for those who will use it as a book, and while the workers are still busy
