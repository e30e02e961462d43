"""A closed period takes no late row, void or restatement until it is reopened."""

from unittest.mock import patch

import pytest

from ledger.commands import ClosePeriod, ReopenPeriod, SetRate, Upgrade
from projections.verification import verify
from tests.rules.journals import House, default, members
from tests.support.tampering import refused

MARCH = members("commodity", A="30m", D="5m") + "03-31 contribute A commodity 1m ref=paid\n"
CLOSE = "04-01 close-period until=2025-03-31 ref=close\n"
LATE = "03-31 contribute A commodity 2m"
REOPEN = "04-02 reopen-period reason=late ref=reopen\n"


@pytest.mark.parametrize(
    "row",
    [LATE, "02-10 set-rate currency=SEK rate=11", "04-02 void target=paid reason=wrong", "03-31 admit B commodity"],
)
def test_nothing_reaches_into_a_closed_period(house, row):
    ours = house("nasdaq", MARCH, CLOSE)
    head = ours.book.log.head()
    with refused("period-is-closed", "closed up to 2025-03-31"):
        ours.record(row, restate=True)
    assert ours.book.log.head() == head


def test_the_open_period_can_still_be_corrected(house):
    ours = house("nasdaq", MARCH, "04-01 contribute A commodity 4m ref=april; 04-03 close-period until=2025-03-31")
    ours.record("04-02 contribute A commodity 8m; 04-04 void target=april reason=wrong")
    assert ours.held()["A"] == 39_000_000


def test_a_row_after_the_last_entry_is_late_too(house):
    ours = house("nasdaq", MARCH, "03-31 close-period until=2025-03-31")
    with refused("period-is-closed"):
        ours.record("contribute A commodity 2m")
    ours.record("reopen-period reason=early; contribute A commodity 2m")
    assert ours.held()["A"] == 33_000_000


def test_a_close_on_its_last_day_bars_a_backdated_row_of_a_later_hour(house):
    book = house("nasdaq", MARCH).book
    book.record(ClosePeriod(until="2025-03-31"), at="2025-03-31T20:00")
    book.record(SetRate(currency="SEK", rate=11), at="2025-04-09")
    with refused("period-is-closed"):
        book.record(SetRate(currency="SEK", rate=11), at="2025-03-31T23:59")


def test_a_reopened_period_takes_corrections_until_it_is_closed_again(house):
    ours = house("nasdaq", MARCH, CLOSE, REOPEN)
    ours.record(LATE)
    ours.record("04-02 void target=paid reason=wrong")
    ours.record("04-03 close-period until=2025-03-31")
    assert ours.held()["A"] == 32_000_000
    with refused("period-is-closed"):
        ours.record("03-31 contribute A commodity 3m")


def test_one_file_can_reopen_correct_and_close(house):
    ours = house("nasdaq", MARCH, CLOSE)
    ours.record(REOPEN, LATE, "04-02 void target=paid reason=wrong; close-period until=2025-03-31")
    assert ours.held()["A"] == 32_000_000
    assert str(ours.book.history().state.closed_until) == "2025-03-31"


def test_a_void_after_a_close_in_the_same_file_is_refused(house):
    with refused("period-is-closed", "took effect on 2025-03-31"):
        house("nasdaq", MARCH).record(CLOSE, "04-02 void target=paid reason=wrong")


def test_reopening_leaves_earlier_periods_closed_unless_it_names_one(house):
    ours = house("nasdaq", MARCH, "close-period until=2025-01-31; close-period until=2025-02-28", CLOSE, REOPEN)
    with refused("period-is-closed", "closed up to 2025-02-28"):
        ours.record("02-28 contribute A commodity 2m")
    ours.record("04-03 reopen-period reason=audit since=2025-02-14")
    ours.record("02-04 contribute A commodity 2m")
    assert str(ours.book.history().state.closed_until) == "2025-01-31"


def test_a_loss_in_a_closed_period_is_revised_in_the_open_one(house):
    ours = house("nasdaq", MARCH, default("D", "commodity", "15m"), CLOSE)
    with refused("period-is-closed"):
        ours.record("03-31 record-loss D commodity 12m", restate=True)
    ours.record("04-02 record-loss D commodity 12m; realise")
    assert ours.held()["A"] == 24_000_000
    ours.day = "03-31"
    assert ours.held()["A"] == 21_000_000


def test_sending_a_closed_months_file_again_is_no_late_row(house):
    ours = house("nasdaq", MARCH, CLOSE)
    assert len(ours.record("03-31 contribute A commodity 1m ref=paid").skipped) == 1


@pytest.mark.parametrize(
    ("rows", "name"),
    [
        ("04-02 close-period until=2025-04-03", "period-has-not-ended"),
        ("04-02 close-period until=2025-03-31", "period-is-already-closed"),
        ("04-02 close-period until=0001-01-01", "time-is-out-of-range"),
        ("04-02 reopen-period reason=x since=2025-04-01", "period-is-not-closed"),
        (REOPEN + "reopen-period reason=again", "period-is-not-closed"),
        ("03-31 reopen-period reason=x", "close-is-out-of-order"),
        ("04-02 void target=close reason=x", "entry-cannot-be-voided"),
        (REOPEN + "void target=reopen reason=x", "entry-cannot-be-voided"),
    ],
)
def test_a_wrong_step_is_refused(house, rows, name):
    ours = house("nasdaq", MARCH, CLOSE)
    with refused(name):
        ours.record(rows)


def test_an_old_book_is_upgraded_to_close_and_reopened_to_restate(old_house):
    ours = old_house("nasdaq", MARCH)
    with refused("book-needs-an-upgrade"):
        ours.record(CLOSE)
    book = ours.book
    book.record(Upgrade(), actor="test")
    book.record(ClosePeriod(until="2025-03-31"), actor="test")
    with refused("period-is-closed", "upgrade without restate"):
        book.record(Upgrade(), actor="test", restate=True)
    book.record(ReopenPeriod(reason="to restate"), actor="test")
    assert book.record(Upgrade(), actor="test", restate=True).recorded


@pytest.mark.parametrize(
    ("close", "row"),
    [(CLOSE, LATE), (CLOSE, "04-02 void target=paid reason=wrong"), ("03-31 close-period until=2025-03-31", LATE)],
)
def test_verify_finds_a_row_that_a_faulty_program_let_into_a_closed_period(tmp_path, close, row):
    ours = House(tmp_path / "book.db", "nasdaq")
    ours.record(MARCH, close)
    with patch("ledger.appending.plan.trespasses", return_value=()), ours.book as book:
        last = ours.record(row).last
        [finding] = verify(book).findings
    assert f"entry {last} would be refused: period-is-closed" in str(finding)


def test_the_view_shows_each_close_and_why_it_was_reopened(house):
    ours = house("nasdaq", MARCH, "close-period until=2025-02-28", CLOSE, REOPEN, "04-03 close-period until=2025-03-31")
    shown = [(str(row.first_day), str(row.last_day), row.status, row.reason) for row in ours.rows("closed-periods")]
    assert shown == [
        ("None", "2025-02-28", "closed", ""),
        ("2025-03-01", "2025-03-31", "reopened", "late"),
        ("2025-03-01", "2025-03-31", "closed", ""),
    ]


def test_a_close_bars_a_late_row_on_either_store(location):
    ours = House(location, "nasdaq")
    with ours.book as book:
        ours.record(MARCH, CLOSE)
        with refused("period-is-closed"):
            ours.record(LATE)
        ours.record(REOPEN, LATE)
        assert ours.held()["A"] == 33_000_000 and verify(book).findings == []
