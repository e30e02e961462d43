from functools import partial

import pytest

from ledger.events.defaults import CollateralFellShort
from projections.verification import verify
from tests.rules.journals import House
from tests.support.books import first_revision_book


@pytest.fixture
def house(tmp_path):
    """`house(rulebook, *journals)` opens a book. At the end each must verify, and hold no empty shortfall."""
    opened = []

    def open_house(rulebook, *journals, **options):
        opened.append(House(tmp_path / f"{len(opened)}.db", rulebook, **options))
        opened[-1].record(*journals)
        return opened[-1]

    yield open_house
    for each in opened:
        with each.book as book:
            assert verify(book).findings == []
            assert all(event.amount for event in each.events(CollateralFellShort))


@pytest.fixture
def old_house(house):
    """As `house`, for a book at the first revision of the rules."""
    return partial(house, opening=first_revision_book)
