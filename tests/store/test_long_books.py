"""What spares a long book work must change no answer."""

import pytest

from ledger import Book, Refusal
from ledger.store import snapshots
from projections import view
from tests.store.corrected import CORRECTIONS, LATER
from tests.support.books import FUND, record, sums


@pytest.fixture
def long(location):
    with Book.create(location, "nasdaq", actor="test") as book:
        for journal in (FUND, LATER, CORRECTIONS):
            record(book, journal)
        yield book


def test_the_log_since_a_time_holds_a_late_row_and_not_those_before(long):
    rows = view("log", long.history(), since="2025-02-05", kind="contribute").rows
    assert [row.ref for row in rows] == ["first", "second", "wrong", "late"]


def test_obligations_since_a_time_leave_out_those_settled_before_it(long):
    rows = view("obligations", long.history(), member="B", since="2025-04-01").rows
    assert [(row.amount, row.status) for row in rows] == [(2_000_000, "settled")]


def test_a_preview_or_a_refusal_keeps_the_state_at_the_head_as_it_was(long, monkeypatch):
    one = "at,command,member,service,amount\n2025-04-07T09:00,{},A,commodity,{}"
    with monkeypatch.context() as patch:
        patch.delattr(snapshots, "state_at")
        record(long, one.format("contribute", 50_000_000), dry_run=True)
        with pytest.raises(Refusal, match="excess of EUR 10,000,003"):
            record(long, one.format("request-release", 20_000_000))
        record(long, one.format("contribute", 1))
    assert sums(long, "balances", "party", "held")["A"] == 40_000_004
