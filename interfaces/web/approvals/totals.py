"""What parties hold and owe in all, before a proposal and after it."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from ledger import Book, Receipt
from ledger.money import to_decimal
from ledger.store.snapshots import fold
from projections.declaration import Money
from projections.figures import changes, figures
from projections.upgrading import is_upgrade


class TotalMoved(NamedTuple):
    """One figure, summed over the `parties` for which it changes."""

    figure: str
    service: str
    parties: int
    currency: str
    before: Money
    after: Money
    change: Money


def totals_moved(book: Book, preview: Receipt) -> Iterator[TotalMoved]:
    """Nothing for a correction of the past, whose restated results have their own before and after."""
    if preview.backdated or is_upgrade(preview) or not preview.entries:
        return
    state = book.history().state
    now = state.now
    before = figures(state)
    for entry in preview.entries:
        fold(state, entry)
    state.now = max(now, preview.entries[-1].at)
    moved = changes(before, figures(state))
    for (service, currency, name), group in groupby(
        sorted(moved, key=lambda key: key.order), lambda key: key.order[:3]
    ):
        keys = list(group)
        was = sum(before.get(key, 0) for key in keys)
        change = sum(moved[key] for key in keys)
        sums = (to_decimal(amount, currency) for amount in (was, was + change, change))
        yield TotalMoved(name, service, len(keys), currency, *sums)
