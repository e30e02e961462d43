import pytest

from ledger.events.defaults import CollateralFellShort
from projections.verification import verify
from tests.rules.journals import House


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
