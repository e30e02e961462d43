"""Backdating, voids, restatements, amendments and added closing days."""

from datetime import date

import pytest
from freezegun import freeze_time

from ledger import Book
from ledger.commands.book import AddClosingDay, Amend, Void
from projections import view
from projections.effects import restatements
from projections.verification import verify
from tests.support.books import record, sums
from tests.support.tampering import DEFAULT, LATE, defaulted, refused

M = 1_000_000


@pytest.fixture
def book(tmp_path):
    with Book.open(defaulted(tmp_path / "book.db")) as book:
        yield book
        assert verify(book).findings == []


def journal(book, *rows, **options):
    return record(book, "\n".join(["at,command,member,service,amount,ref", *rows]), **options)


def void(book, target, **options):
    return book.record(Void(target=target, reason="wrong"), **options)


def test_a_backdated_row_that_changes_no_result_is_accepted(book):
    receipt = journal(book, "2025-02-10,admit,B,seafood,,")
    assert (receipt.last, receipt.restated) == (22, [])


def test_a_restatement_must_be_asked_for_and_shows_each_party_before_and_after(book):
    with refused("restatement-is-needed", r"entry 21 \(realise\): B,.* EUR 16,000,000.00 instead of EUR 10,000,000.00"):
        record(book, LATE)
    preview = record(book, LATE, restate=True, dry_run=True)
    assert book.history().entry == 21
    figures = {row.party: (row.before / M, row.after / M) for row in restatements(preview) if "fund" in row.what}
    assert figures == {"A": (20, 16), "B": (10, 16), "C": (5, 4), "E": (5, 4)}


def test_half_a_restatement_was_never_known(book):
    assert record(book, LATE, restate=True).last == 23
    assert book.history(known_entry=22).entry == 21
    assert [sums(book, "waterfall", "party", known_entry=n)["B"] / M for n in (21, 22, 23)] == [10, 10, 16]


def test_a_payment_that_has_become_too_large_is_owed_back(book):
    # 128m is 14m beyond the 114m prefunded. By requirements of 30, 20, 10 and 10, B guarantees 2/7 of that.
    journal(
        book,
        "2025-03-05T09:00,record-loss,D,commodity,128000000,",
        "2025-03-05T10:00,realise,,,,",
        "2025-03-05T11:00,call-guarantee,,commodity,,",
        "2025-03-06T09:00,pay-guarantee,B,commodity,4000000,",
    )
    assert "B" not in sums(book, "obligations", "party", "outstanding", kind="guarantee")
    journal(book, "2025-02-20,contribute,C,commodity,7000000,", restate=True)
    assert sums(book, "obligations", "party", kind="guarantee")["B"] == 2 * M
    assert sums(book, "obligations", "party", "outstanding", kind="refund") == {"B": 2 * M}


def test_a_redistribution_that_has_become_too_large_is_clawed_back(book):
    journal(book, "2025-04-01,recover,D,commodity,10000000,", "2025-04-02,pay-redistribution,A,commodity,5000000,")
    record(book, LATE, restate=True)  # A's part of the fund layer falls from a half to two fifths
    assert sums(book, "obligations", "party", "outstanding", kind="clawback") == {"A": 1 * M}


def test_a_correction_that_would_make_a_later_command_invalid_is_refused_naming_it(book):
    with refused("later-entry-would-be-refused", r"entry 20 \(record-loss, loss\)"):
        void(book, "declared", restate=True)
    assert book.history().entry == 21


def test_a_void_takes_effect_from_its_targets_time_and_only_once(book):
    record(book, LATE, restate=True)
    with refused("restatement-is-needed"):
        void(book, "late")
    void(book, "late", restate=True, ref="undo")
    assert sums(book, "balances", "party", "held", as_of="2025-02-21")["B"] == 20 * M
    assert sums(book, "balances", "party", "held", as_of="2025-02-21", known_entry=23)["B"] == 40 * M
    for target in ("late", "#22"):
        with refused("entry-is-already-voided", "entry 22 was voided by entry 24"):
            void(book, target, restate=True)
    for target in ("undo", "#1"):
        with refused("entry-cannot-be-voided"):
            void(book, target)
    for target in ("nothing", "#99"):
        with refused("entry-is-unknown"):
            void(book, target)


def test_a_restated_entry_is_voided_by_any_of_its_numbers(book):
    record(book, LATE, restate=True)
    void(book, "#21")
    assert sums(book, "waterfall", "party") == {}
    with refused("entry-is-already-voided"):
        void(book, "#23")


def test_a_file_may_void_its_own_row_but_not_twice(book):
    rows = ["at,command,member,service,amount,ref,target,reason", "2025-04-01,contribute,A,commodity,5,slip,,"]
    rows += ["2025-04-02,void,,,,,slip,wrong", "2025-04-03,void,,,,,slip,wrong"]
    with refused("entry-is-already-voided"):
        record(book, "\n".join(rows))
    record(book, "\n".join(rows[:-1]))
    assert sums(book, "balances", "party", "held")["A"] == 20 * M


def last_days(book):
    return [row.last_day for row in view("interim", book.history()).rows]


def test_an_amendment_leaves_earlier_results_alone_and_governs_later_ones(book):
    [first] = last_days(book)
    book.record(Amend(set="interim.days=45"), at="2025-03-10")
    journal(book, "2025-09-01,declare-default,E,,,", "2025-09-02,record-loss,E,commodity,1,", "2025-09-02,realise,,,,")
    assert last_days(book) == [first, date(2025, 10, 16)]
    with refused("restatement-is-needed"):
        book.record(Amend(set="interim.days=50"), at="2025-03-01")
    with refused("parameter-is-fixed"):
        book.record(Amend(set="calendar.zone=UTC"))
    with refused("amendment-is-retroactive"):
        book.record(Amend(set="interim.days=50", effective="2025-01-01T00:00Z"))


def test_an_amendment_may_be_dated_ahead_and_sent_again(book):
    now = book.history().as_of
    day = date(now.year + 2, 1, 1)
    days = book.history().rulebook.interim.days
    for _ in range(2):
        book.record(Amend(set="interim.days=45"), at=day)
    assert [book.history(when).rulebook.interim.days for when in (None, day)] == [days, 45]
    with freeze_time(date(now.year + 3, 1, 1)):
        book.record(Amend(set="interim.days=45"), at=day)
    assert book.history().entry == 22


def test_an_added_closing_day_moves_new_deadlines_but_no_recorded_one(fund):
    record(fund, DEFAULT)
    journal(fund, "2025-03-05T09:00,request-replenishment,,commodity,,")
    fund.record(AddClosingDay(day="2025-03-07"), at="2025-03-05T10:00")
    journal(
        fund,
        "2025-03-05T11:00,record-loss,D,commodity,106000000,",
        "2025-03-05T12:00,realise,,,,",
        "2025-03-05T13:00,request-replenishment,,commodity,,",
    )
    # Two business days after Wednesday the 5th.
    calls = view("obligations", fund.history(), member="B", kind="replenishment").rows
    assert [call.due for call in calls] == [date(2025, 3, 7), date(2025, 3, 10)]
    with refused("day-is-already-closed"):
        fund.record(AddClosingDay(day="2025-03-07"), at="2025-03-06")
    with refused("day-has-passed"):
        fund.record(AddClosingDay(day="2025-03-04"), at="2025-03-06")
