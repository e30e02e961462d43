"""Sizing from the worst stress result of a window."""

import pytest

from ledger import Refusal
from projections import view
from tests.rules.journals import bare, stressed

FUND = bare("commodity", "A", "B", "C") + "record-margin A commodity 3m; record-margin B commodity 1m\n"
# Cover 2 is 100m from 3 March, 90m from the 10th and 30m from the 20th. The peaks of A and C would add up to 140m.
RESULTS = (
    *("03-03", stressed("cold", A="60m", B="40m", C="5m")),
    *("03-10", stressed("cold", A="10m", B="10m", C="80m")),
    *("03-20", stressed("cold", C="20m")),
)


def covers(fund, day):
    rows = view("fund-size", fund.book.history(day)).rows
    return [row.amount / 10**6 for row in rows if row.figure.startswith("cover")]


@pytest.fixture
def fund(house):
    """The window is set only after the results have been recorded."""
    return house("nasdaq", FUND, *RESULTS, "03-21 amend set=sizing.stress_days=30")


@pytest.mark.parametrize(
    ("day", "expected"),
    [("03-20", [20, 30]), ("04-07", [80, 100]), ("04-08", [80, 90]), ("04-17", [80, 90]), ("04-18", [20, 30])],
)
def test_each_cover_is_that_of_its_own_worst_day(fund, day, expected):
    assert covers(fund, f"2025-{day}") == expected


def test_a_calculation_shares_out_that_size_and_explains_it(fund):
    fund.record("03-24 calculate-requirements - commodity")
    assert (fund.held("required")["A"], fund.held("required")["B"]) == (75_000_000, 25_000_000)
    told = {row.figure: row.value for row in view("explain", fund.book.history(), member="A").rows}
    assert told["stress results"] == "the worst from 2025-02-23 to 2025-03-24"
    assert (told["day of cover 1"], told["day of cover 2"]) == ("2025-03-19", "2025-03-09")


def test_old_results_are_read_for_todays_members_and_groups(fund):
    fund.record("03-24 declare-default C")
    assert covers(fund, "2025-03-24") == [60, 100]
    fund.record("03-25 describe A group=North; describe B group=North")
    assert covers(fund, "2025-03-25") == [100, 100]


def test_a_successor_looks_back_on_the_results_of_both(fund):
    fund.record("03-24 merge B successor=A")
    assert covers(fund, "2025-03-24") == [100, 105]


def test_a_slip_counts_only_if_it_stood_overnight_and_until_it_is_voided(fund):
    fund.record("03-24", stressed("cold", A="900m") + stressed("cold", A="9m"))
    assert covers(fund, "2025-03-25") == [80, 100]
    fund.record("03-26 record-exposure A commodity 700m scenario=cold ref=slip; 03-27", stressed("cold", A="7m"))
    assert covers(fund, "2025-03-28") == [700, 720]
    fund.record("03-28 void target=slip reason=wrong")
    assert covers(fund, "2025-03-28") == [80, 100]


def test_the_longest_window_outlasts_the_dropping_of_old_figures(fund):
    fund.record("03-22 amend set=sizing.stress_days=366")
    fund.record("record-exposure A commodity 11m scenario=cold at=2026-03-09T09:00")
    assert [covers(fund, f"2026-03-{day}")[1] for day in ("09", "10")] == [100, 90]


def test_a_window_needs_an_upgrade_and_a_fund_that_is_sized_from_stress(house, old_house):
    with pytest.raises(Refusal, match="book-needs-an-upgrade"):
        old_house("nasdaq", FUND).record("amend set=sizing.stress_days=30")
    with pytest.raises(Refusal, match="needs cover"):
        house("lch").record("amend set=sizing.stress_days=30")
