from collections import Counter
from decimal import Decimal

import pytest

from ledger import Book
from ledger.commands.book import Void
from projections import view
from tests.support.books import record
from tests.support.cases import CASES, play
from tests.support.tampering import defaulted, refused

M = 1_000_000


@pytest.fixture
def book(tmp_path):
    with Book.open(defaulted(tmp_path / "book.db", late=True)) as book:
        yield book


def changes(history, **options):
    return {r.figure: (r.before / M, r.after / M, r.entries) for r in view("diff", history, **options).rows}


def test_between_two_instants(book):
    assert changes(book.history("2025-03-04"), from_as_of="2025-02-10", member="B") == {
        "bore: fund, default of D": (0, 16, "23"),
        "held": (20, 24, "23, 22"),
    }
    assert changes(book.history("2025-02-10"), from_as_of="2025-02-25") == {"held": (40, 20, "22")}


def test_between_two_states_of_knowledge(book):
    assert changes(book.history(), from_known_entry=21, member="B") == {
        "bore: fund, default of D": (10, 16, "21 (restated by 23)"),
        "held": (10, 24, "21 (restated by 23), 22"),
        "owes: contribution": (10, 0, "time"),
    }
    book.record(Void(target="late", reason="wrong"), restate=True)
    assert changes(book.history("2025-02-21"), from_known_entry=23) == {"held": (40, 20, "22 (voided by 24)")}
    assert changes(book.history(), from_known_entry=21) == {}
    with refused("entry-is-unknown"):
        changes(book.history(known_entry=21), from_known_entry=23)
    with refused("option-is-invalid"):
        changes(book.history())


def test_a_change_that_no_entry_made_is_put_down_to_time(book):
    rows = "2025-03-05,request-replenishment,,commodity,\n2025-03-06,contribute,A,commodity,6000000"
    record(book, f"at,command,member,service,amount\n{rows}")
    assert changes(book.history("2025-12-31"), from_as_of="2025-03-06") == {"ring-fenced": (6, 0, "time")}


def test_a_statement_sets_called_beside_posted(book):
    rows = "2025-03-05,request-replenishment,,commodity,\n2025-03-06,contribute,A,commodity,4000000"
    record(book, f"at,command,member,service,amount\n{rows}")

    def lines(since):
        answer = view("statement", book.history("2025-03-31"), member="A", since=since)
        return [(r.account.split(",")[0], r.line, r.entry, r.called / M, r.posted / M) for r in answer.rows]

    assert lines("2025-03-01") == [
        ("contribution", "opening", None, 30, 40),
        ("contribution", "movement", 23, 0, -16),
        ("contribution", "movement", 25, 0, 4),
        ("contribution", "closing", None, 30, 28),
        ("replenishment", "opening", None, 0, 0),
        ("replenishment", "movement", 24, 6, 0),
        ("replenishment", "movement", 25, 0, 4),
        ("replenishment", "closing", None, 6, 4),
    ]
    assert lines("2025-03-07")[2:] == [("replenishment", line, None, 2, 0) for line in ("opening", "closing")]
    for options in ({}, {"member": "A", "since": "2025-04-01"}):
        with refused("option-is-invalid"):
            view("statement", book.history("2025-03-31"), **options)


@pytest.mark.parametrize("name", [name for name in CASES if name.startswith(("core/s", "last-resort/", "fund/n"))])
def test_statements_add_up_and_close_on_the_other_views(name, tmp_path):
    with play(name, tmp_path / "book.db") as book:
        history = book.history()
        balances = view("balances", history).rows
        owed = view("obligations", history).rows
        for party in sorted({row.party for row in balances})[-3:]:
            added = Counter()
            closing = Counter()
            expected = Counter()
            for row in view("statement", history, member=party).rows:
                for column in ("called", "posted"):
                    key = (row.service, row.currency, row.account.split(",")[0], column)
                    (closing if row.line == "closing" else added)[key] += getattr(row, column)
            for r in (row for row in balances if row.party == party):
                expected[r.service, r.currency, r.tranche, "called"] += r.required
                expected[r.service, r.currency, r.tranche, "posted"] += r.held
            for r in (row for row in owed if row.party == party and row.kind != "contribution"):
                expected[r.service, r.currency, r.kind, "called"] += r.amount
                expected[r.service, r.currency, r.kind, "posted"] += r.amount - r.outstanding
            assert added == closing == expected


def test_securities_move_a_statement_and_a_diff_with_their_price(fund):
    journal = """
    at,command,member,service,amount,asset,asset_class,currency,haircut,per,price
    2025-02-04,list-asset,,,,BUND,sovereign-other,EUR,10,100,
    2025-02-04,set-price,,,,BUND,,,,,100
    2025-02-05,deposit-asset,B,commodity,10000000,BUND,,,,,
    2025-02-06,set-price,,,,BUND,,,,,90
    """
    record(fund, journal)
    rows = view("statement", fund.history(), member="B", since="2025-02-04").rows
    assert [(row.entry, row.posted) for row in rows] == [
        (None, 20 * M),
        (21, 9 * M),
        (22, -900_000),
        (None, 28_100_000),
    ]
    assert changes(fund.history(), from_as_of="2025-02-05") == {"held": (29, Decimal("28.1"), "22")}
