"""Making a guide for entries that come without one. The scout only folds, so it keeps ahead of those who check."""

from collections.abc import Iterator

from ledger import Entry
from ledger.store import snapshots
from ledger.store.entries import read_entry
from ledger.store.log import NO_MARK
from ledger.store.writing import pages
from projections.verification.integrity.lines import LineSource
from projections.verification.integrity.own_log import OwnLog


def scout(source: LineSource, guide: OwnLog) -> Iterator[int]:
    """Fills an empty log. It says how far it has come at each snapshot, and at the end."""
    for snapshot in snapshots.made_by(guide, _taken_in(source, guide)):
        snapshots.save(guide, [snapshot])
        yield snapshot.known
    yield guide.head().number


def _taken_in(source: LineSource, guide: OwnLog) -> Iterator[Entry]:
    head = NO_MARK
    entries = (read_entry(raw, number) for number, (_, raw) in enumerate(source.lines(), 1))
    for page in pages(entries):
        head = guide.take(page, head)
        yield from page
