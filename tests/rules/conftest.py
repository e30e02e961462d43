import pytest

from projections.verification import verify
from tests.rules.journals import House


@pytest.fixture
def house(tmp_path):
    """`house(rulebook, *journals)` opens a book. Each must pass verification when the test is over."""
    opened = []

    def open_house(rulebook, *journals, settings=None):
        opened.append(House(tmp_path / f"{len(opened)}.db", rulebook, settings))
        opened[-1].record(*journals)
        return opened[-1]

    yield open_house
    for each in opened:
        with each.book as book:
            assert verify(book).findings == []
