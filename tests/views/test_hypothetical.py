from ledger import Book
from projections import view
from tests.support.books import record, sums
from tests.views.stressed_funds import millions

DEFAULT = """
at,command,member,service,amount
2025-03-03T10:00,declare-default,D,,
2025-03-04T15:00,record-loss,D,commodity,149000000
2025-03-04T16:00,realise,,,
2025-03-05T09:00,request-replenishment,,commodity,
"""


def test_each_layer_is_exhausted_where_the_ones_before_it_and_itself_end(fund):
    rows = view("exhaustion", fund.history(), defaulter="D").rows
    expected = [("defaulter", 6), ("junior", 26), ("fund", 106), ("senior", 114), ("guarantee", 184)]
    assert millions(rows, "layer", "exhausted_at") == expected


def test_liability_on_a_quiet_day(fund):
    # 1.9A.28 allows the requirement once more, and .29 with .30 another 130 per cent of it.
    rows = view("liability", fund.history(), member="A").rows
    assert millions(rows, "prefunded", "guarantee", "replenishment", "total") == [(40, 30, 39, 109)]


def test_liability_falls_by_what_the_period_has_used_and_returns_after_it(fund):
    record(fund, DEFAULT)
    columns = ("prefunded", "guarantee", "replenishment", "owed")
    assert millions(view("liability", fund.history("2025-03-05"), member="A").rows, *columns) == [(0, 15, 9, 45)]
    assert millions(view("liability", fund.history("2025-04-03"), member="A").rows, *columns) == [(0, 30, 39, 45)]


def test_the_last_exposure_of_a_member_that_has_left_is_not_stressed(fund):
    record(
        fund,
        """
        at,command,member,service,amount,scenario
        2025-03-03,record-exposure,A,commodity,70000000,frost
        2025-03-03,record-exposure,B,commodity,50000000,frost
        2025-03-03,record-exposure,C,commodity,90000000,frost
        2025-03-04,notify-exit,C,,,
        """,
    )
    assert {row.case for row in view("stress", fund.history("2025-03-07")).rows} == {"A + B"}


def test_a_leaver_is_liable_until_an_earlier_default_is_realised(tmp_path):
    with Book.create(tmp_path / "book.db", "oslo") as book:
        record(
            book,
            """
            at,command,member,service,amount
            2025-02-03,admit,A,clearing,
            2025-02-03,admit,E,clearing,
            2025-02-03,contribute,A,clearing,8000000
            2025-03-03,declare-default,E,,
            2025-03-04,confirm-exit,A,,
            2025-03-05,record-loss,E,clearing,0
            2025-03-05,realise,,,
            """,
        )
        assert sums(book, "liability", "party", "total", as_of="2025-03-04") == {"A": 8_000_000}
        assert sums(book, "liability", "party", "total", as_of="2025-03-05") == {}


def test_the_2012_guarantee_and_replenishment_exclude_each_other(tmp_path):
    # 8.4(b) and 9.2(a)
    with Book.create(tmp_path / "book.db", "nasdaq-2012") as book:
        record(book, "at,command,member,service,amount\n2025-02-03,admit,A,financial,")
        record(book, "at,command,member,service,amount\n2025-02-03,contribute,A,financial,1000000")
        rows = view("liability", book.history(), service="financial").rows
    assert millions(rows, "prefunded", "guarantee", "replenishment", "total") == [(1, 1, 1, 2)]


def test_a_member_whose_collateral_falls_short_is_liable_for_the_rest(tmp_path):
    with Book.create(tmp_path / "book.db", "oslo") as book:
        record(
            book,
            "at,command,member,service,amount\n2025-02-03,admit,A,clearing,\n2025-02-03,contribute,A,clearing,5000000",
        )
        assert sums(book, "liability", "party", "guarantee") == {"A": 3_000_000}


def test_a_cap_that_is_not_set_is_said_and_not_taken_for_zero(tmp_path):
    with Book.create(tmp_path / "book.db", "ice") as book:
        record(book, "at,command,member,service,amount\n2025-02-03,admit,A,fx,\n2025-02-03,require,A,fx,5000000")
        answer = view("liability", book.history())
    assert [(row.guarantee, row.total) for row in answer.rows] == [(None, None)]
    assert any("cap in fx is not set" in note for note in answer.notes)


def test_a_layer_without_a_limit_is_never_exhausted(tmp_path):
    with Book.create(tmp_path / "book.db", "lch") as book:
        record(
            book,
            "at,command,member,service,amount\n2025-02-03,admit,A,exchange,\n2025-02-03,contribute,A,exchange,5000000",
        )
        rows = millions(view("exhaustion", book.history()).rows, "layer", "exhausted_at")
    assert (rows[:2], rows[-1]) == ([("capped-amount", 20), ("fund", 25)], ("house", None))
