"""An answer that is empty or narrow must not pass for the whole truth."""

from decimal import Decimal

import pytest

from interfaces.examples import load_example
from ledger import Book, Refusal
from projections import view
from tests.support.books import record


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """ELM's loss leaves 2m uncovered on 21 March, until a recovery on 1 September."""
    with load_example("every-layer", str(tmp_path_factory.mktemp("views") / "book.db")) as book:
        yield book


def test_a_mistyped_kind_does_not_look_as_if_nothing_were_owed(book):
    with pytest.raises(Refusal, match="option-is-invalid: there is no kind 'guarantees'"):
        view("obligations", book.history(), kind="guarantees")


@pytest.mark.parametrize(
    ("name", "options", "note"),
    [("waterfall", {"defaulter": "elm"}, "elm had not been declared"), ("explain", {"layer": "fnd"}, "named fnd")],
)
def test_a_mistyped_filter_gets_a_note(book, name, options, note):
    assert note in view(name, book.history(), **options).notes[0]


def test_a_replenishment_that_was_settled_earlier_is_left_out_like_any_other(book):
    for since, count in (("2025-03-06", 4), ("2025-03-07", 0)):  # all four calls were paid on the 6th
        assert len(view("obligations", book.history(), kind="replenishment", since=since).rows) == count


def test_the_morning_screen_begins_with_an_uncovered_loss_until_it_is_made_good(book):
    first = view("status", book.history("2025-03-21")).rows[0]
    assert (first.level, first.topic, first.amount) == ("alert", "uncovered", Decimal(2_000_000))
    assert "uncovered" not in [row.topic for row in view("status", book.history("2025-09-01")).rows]


def test_the_trial_balance_of_the_house_has_its_capital(book):
    rows = view("trial-balance", book.history("2025-02-03"), member="HOUSE").rows
    assert [row.credit for row in rows] == [20_000_000, 8_000_000]
    assert view("trial-balance", book.history("2025-02-03"), member="commodity").rows == []


def test_a_table_names_the_columns_that_it_had_no_room_for(book, dfl, monkeypatch):
    call = ("obligations", "--book", book.name, "--kind", "guarantee")
    assert "No room for: cause, clause" in dfl(*call).out
    monkeypatch.setenv("COLUMNS", "200")
    assert "No room" not in dfl(*call).out


def test_a_column_that_is_shown_beneath_its_rows_is_not_said_to_be_left_out(book, dfl):
    table, _, left_out = dfl("obligations", "--book", book.name, "--kind", "capital-refill").out.partition("No room")
    assert "tranche junior" in table and "tranche senior" in table
    assert "clause" in left_out and "tranche" not in left_out


def test_a_sum_with_an_unknown_part_is_not_given_as_a_total(tmp_path):
    """The cap on assessments is known in fo and is not set in fx. Both are in dollars."""
    rows = [f"2025-02-03,admit,A,{name},\n2025-02-03,require,A,{name},100\n" for name in ("fo", "fx")]
    with Book.create(tmp_path / "book.db", "ice") as book:
        record(book, "at,command,member,service,amount\n" + "".join(rows))
        answer = view("liability", book.history("2025-02-03"))
    assert [row.guarantee for row in answer.rows] == [200, None]
    assert answer.totals()["USD"].keys() == {"prefunded", "replenishment", "owed"}
