"""A writer whose clock is wrong, and a book that one has written to."""

import os
from datetime import UTC, datetime, timedelta
from unittest.mock import patch

import pytest

from ledger import Book, Refusal
from ledger.commands import Admit, Contribute, Void
from projections.verification import verify
from tests.support.books import FUND, record, sums
from tests.support.tampering import on_postgres

NOW = datetime.now(UTC)
DECADE = timedelta(days=3650)


def pay(amount):
    return Contribute(member="B", service="commodity", amount=amount)


def off_by(location, error):
    return Book.open(location, clock=lambda: NOW + error)


def names(receipt):
    return [warning.name for warning in receipt.warnings]


@pytest.fixture
def book(location):
    with Book.create(location, "nasdaq") as opened:
        record(opened, FUND)
        yield opened


@pytest.mark.parametrize("error", [DECADE, timedelta(days=365)])
def test_a_write_from_a_clock_that_is_far_ahead_is_refused(book, location, error):
    with off_by(location, error) as wrong:
        for at in (None, "2025-03-04"):
            with pytest.raises(Refusal, match="clock-is-ahead"):
                wrong.record(pay(1), at=at)
    [entry] = book.record(pay(2)).entries
    assert entry.number == 19 and entry.recorded < NOW + timedelta(days=1)


def test_a_row_can_vouch_for_a_clock_that_seems_far_ahead(book, location):
    with off_by(location, DECADE) as later:
        with pytest.raises(Refusal) as refused:
            later.record(pay(1))
        assert names(later.record(pay(1), ref=refused.value.message.split()[-1])) == []
        assert names(later.record(pay(2))) == []


def test_a_file_that_seems_to_have_lain_for_months_is_warned_of(fund):
    with off_by(fund.name, timedelta(days=90)) as later:
        assert names(later.record(pay(1), dry_run=True)) == ["clock-may-be-ahead"]


def test_an_old_book_takes_a_right_clock_that_its_store_bears_out(location):
    Book.create(location, "nasdaq", clock=lambda: NOW - DECADE).close()
    with Book.open(location) as book:
        assert record(book, FUND).warnings == []


def test_a_clock_that_is_far_behind_dates_nothing_in_the_past(book, location):
    with off_by(location, -DECADE) as wrong:
        receipt = wrong.record(pay(1))
        assert names(receipt) == ["clock-is-behind"] and receipt.entries[0].at >= NOW
        assert sums(wrong, "balances", "party", "held")["B"] == 20_000_001


@pytest.mark.parametrize("name", ["~/fund.db", "fund.db"])
def test_a_slow_clock_is_found_out_however_the_file_is_named(fund, tmp_path, monkeypatch, name):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    with off_by(name, -timedelta(hours=9)) as slow:
        monkeypatch.chdir(tmp_path.parent)
        receipt = slow.record(pay(1))
    assert names(receipt) == ["clock-is-behind"] and receipt.entries[0].at >= NOW


def test_a_book_that_a_wrong_clock_has_written_to_keeps_the_true_time(book, location, caplog):
    with off_by(location, DECADE) as wrong, patch("ledger.book.look_at_clock", return_value=[]):
        wrong.record(pay(100))

    receipt = book.record(pay(1))
    assert receipt.entries[0].at < NOW + timedelta(days=1) and not receipt.backdated
    assert names(receipt) == ["book-is-ahead"] and "#19" in receipt.warnings[0].message
    assert book.history().as_of < NOW + timedelta(days=1) and "#19" in caplog.text
    with pytest.raises(Refusal, match="time-is-in-the-future"):
        book.record(pay(1), at=NOW + timedelta(days=30))

    book.record(Void(target="#19", reason="wrong clock"))
    assert "#19" not in book.record(pay(100)).warnings[0].message
    for as_of in (None, NOW + 2 * DECADE):
        assert sums(book, "balances", "party", "held", as_of=as_of)["B"] == 20_000_101
    assert book.record(pay(3), at="2025-03-04").backdated
    assert verify(book).findings == []


def stamp(location, error):
    """A computer whose own clock is wrong also dates the file wrongly. A server has a clock of its own."""
    if not on_postgres(location):
        os.utime(location, ((NOW + error).timestamp(),) * 2)


@pytest.mark.parametrize("error", [timedelta(days=2), timedelta(days=30)])
@pytest.mark.parametrize("dates_the_file", [False, True])
def test_a_clock_that_was_days_ahead_misdates_no_later_entry(book, location, error, dates_the_file):
    book.close()
    with off_by(location, error) as wrong, patch("ledger.book.look_at_clock", return_value=[]):
        wrong.record(pay(100))
    if dates_the_file:
        stamp(location, error)
    for amount in (1, 2):
        with Book.open(location) as right:
            receipt = right.record(pay(amount))
        assert receipt.entries[0].at < NOW + timedelta(days=1)
        assert names(receipt) == ["book-is-ahead"] and "#19" in receipt.warnings[0].message


def test_a_clock_that_was_hours_ahead_of_the_store_misdates_no_later_entry(book, location):
    with off_by(location, timedelta(hours=9)) as wrong:
        wrong.record(pay(100))
    assert book.record(pay(1)).entries[0].at < NOW + timedelta(hours=5)


@pytest.mark.parametrize("error", [timedelta(days=3), DECADE])
def test_a_file_that_was_opened_by_a_wrong_clock_keeps_the_true_time(tmp_path, error):
    location = tmp_path / "book.db"
    Book.create(location, "nasdaq", clock=lambda: NOW + error).close()
    stamp(location, error)
    for command in (Admit(member="B", service="commodity"), pay(5)):
        with Book.open(location) as book:
            receipt = book.record(command)
        assert names(receipt) == ["book-is-ahead"] and receipt.entries[0].at < NOW + timedelta(days=1)
    with Book.open(location) as book:
        assert sums(book, "balances", "party", "held", as_of=NOW + timedelta(days=1)) == {"B": 5}
        assert verify(book).findings == []


def test_no_book_is_opened_on_a_server_by_a_clock_that_is_ahead_of_it(postgres):
    url = postgres.new_database()
    with pytest.raises(Refusal, match="clock-is-ahead"):
        Book.create(url, "nasdaq", clock=lambda: NOW + timedelta(days=3))
    Book.create(url, "nasdaq").close()


def test_a_clock_that_has_fallen_back_among_the_days_of_a_book_is_the_wrong_one(tmp_path):
    location = tmp_path / "book.db"
    with Book.create(location, "nasdaq", clock=lambda: NOW - timedelta(days=20)) as book:
        book.record(Admit(member="B", service="commodity"))
    for days in (6, 3, 0):
        with off_by(location, -timedelta(days=days)) as book:
            book.record(pay(days + 1))
    with off_by(location, -timedelta(days=10)) as wrong:
        receipt = wrong.record(pay(50))
    assert names(receipt) == ["clock-is-behind"] and receipt.entries[0].at == NOW
