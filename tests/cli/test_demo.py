from datetime import timedelta
from decimal import Decimal

import pytest

from interfaces.examples import EXAMPLES, load_example
from ledger import Book
from projections import VIEWS
from projections.verification import verify
from tests.support.books import sums


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_demo_has_the_published_totals_and_stays(dfl):
    shown = dfl("demo").out
    assert "Published:" in shown and "Invented:" in shown
    with Book.open("demo.db") as book:
        held = sorted(sums(book, "balances", "party", "held", as_of="2018-09-10", tranche="contribution").values())
        assert (len(held), sum(held), held[-1]) == (166, 166_000_000, 30_000_000)
        assert [round(100 * sum(held[-count:]) / sum(held)) for count in (5, 10)] == [52, 66]
        assert sums(book, "waterfall", "layer") == {"junior": 7_000_000, "fund": 107_000_000}
        assert sums(book, "waterfall", "party")["M001"] == Decimal("19337349.40")  # 107 x 30 / 166
        assert sums(book, "obligations", "kind", "outstanding", as_of="2018-09-17", kind="replenishment") == {}
        last = book.history().entry
        assert dfl("demo").out == shown
        assert book.history().entry == last


def test_the_demo_knows_what_the_house_believed_on_the_twelfth():
    with load_example("nasdaq", "demo.db") as book:
        believed = book.history("2018-09-12", known_at="2018-09-12").entry
        then = sums(book, "waterfall", "party", known_entry=believed)
        now = sums(book, "waterfall", "party")
        assert (then["M002"], now["M002"]) == (Decimal("9668674.70"), Decimal("12891566.26"))  # 107 x 15 or 20 / 166
        assert {party for party in now if now[party] != then[party]} == {"M002", "M003"}


def test_the_demo_never_enters_a_real_book(dfl, fund, monkeypatch):
    monkeypatch.setenv("DFL_BOOK", fund.name)
    dfl("demo", "--example", "every-layer")
    assert "book-already-exists" in dfl("demo", "--book", fund.name, status=1).err
    assert fund.history().entry == 18


def test_the_second_example_reaches_every_layer():
    with load_example("every-layer", "book.db") as book:
        tools = ("juniorised", "backstop")
        layers = {layer.name for layer in book.history().rulebook.waterfall if layer.kind not in tools}
        assert set(sums(book, "waterfall", "layer")) == {*layers, "uncovered"}


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_view_of_every_example_fits_80_columns(dfl, name):
    assert max(map(len, dfl("demo", "--rulebook", name, "--book", "book.db").out.splitlines())) <= 80
    with Book.open("book.db") as book:
        assert verify(book).ok
        delays = {entry.recorded - entry.at for entry in book.history().recorded(1) if not entry.correction}
        assert delays == {timedelta(minutes=5)}
        member = next(iter(book.history().state.members))
    for view in VIEWS.keys() - {"diff", "stress"}:
        shown = dfl(view, "--book", "book.db", "--member", member).out
        assert [line for line in shown.splitlines() if len(line) > 80] == [], view
