"""A view that is asked about one member, default or period reads less, and gives the same rows as the whole."""

from itertools import product

import pytest

from interfaces.examples import load_example
from ledger import Book
from ledger.store import concordance
from projections import view
from projections.explanations import gathering
from tests.store.corrected import CORRECTIONS, LATER
from tests.support.books import FUND, record


@pytest.fixture(scope="module", params=["every-layer", "lch", "ice"])
def history(request, tmp_path_factory):
    with load_example(request.param, str(tmp_path_factory.mktemp("shortcuts") / "book.db")) as book:
        yield book.history()


def test_the_explanation_of_one_default(history, monkeypatch):
    monkeypatch.setattr(gathering, "OWN_ENTRIES", 2)
    for member in (None, *history.state.members):
        whole = view("explain", history, member=member).rows
        for defaulter in history.state.defaults:
            narrowed = view("explain", history, member=member, defaulter=defaulter).rows
            assert narrowed == [row for row in whole if row.defaulter == defaulter]


def test_the_obligations_of_one_default(history):
    whole = view("obligations", history).rows
    assert any(row.cause and row.status == "settled" for row in whole)
    for defaulter in history.state.defaults:
        assert view("obligations", history, defaulter=defaulter).rows == [r for r in whole if r.cause == defaulter]


def test_the_rows_of_one_member(history):
    for name in ("balances", "liability", "obligations", "recoveries", "waterfall"):
        whole = view(name, history).rows
        for member in history.state.members:
            assert view(name, history, member=member).rows == [row for row in whole if row.party == member]


def test_entries_backwards_are_those_forwards_reversed(location, monkeypatch):
    monkeypatch.setattr(concordance, "VOLUME", 4)
    monkeypatch.setattr(concordance, "PARTS", 2)
    with Book.create(location, "nasdaq", actor="test") as book:
        for journal in (FUND, LATER, CORRECTIONS):
            record(book, journal)
        for as_of, word in product(["2025-03-04", None], [b'"A"', b'"B"', b'"contribute"']):
            history = book.history(as_of)
            forwards = [entry.number for entry in history.entries() if word in entry.raw]
            assert [entry.number for entry in history.latest([word])] == forwards[::-1] != []
