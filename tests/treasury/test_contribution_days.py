"""What no replenishment called falls due on a contribution day (1.9A.13). Figures are model-derived."""

from datetime import date, time

import pytest

from tests.rules.journals import RATES, bare, default, figures, loss, members
from tests.support.books import first_revision_book

# The interim period ends on 2 April.
DRAWN = (members("commodity", A="30m"), bare("commodity", "D", "E"), "03-03", default("D", "commodity", "10m"))


@pytest.fixture
def ours(house):
    return house("nasdaq", *DRAWN)


def owed(ours, day):
    ours.day = day
    rows = (row for row in ours.rows("obligations") if row.party == "A" and row.raised > date(2025, 3, 1))
    return [(row.kind, row.outstanding / 10**6, f"{row.due:%m-%d}", row.status) for row in rows]


def test_it_is_due_on_the_first_business_day_after_the_period(ours):
    assert owed(ours, "04-02") == []
    assert owed(ours, "04-03") == [("contribution", 10, "04-03", "overdue")]
    [row] = (row for row in ours.rows("obligations") if row.party == "A" and row.outstanding)
    assert (row.clause, row.due_time) == ("1.9A.13", time(10, 30))


def test_payments_settle_it_under_one_reference(ours):
    owed(ours, "04-03")
    references = {row.reference for row in ours.rows("obligations")}
    ours.record("contribute A commodity 4m")
    assert owed(ours, "04-04") == [("contribution", 6, "04-03", "overdue")]
    ours.record("contribute A commodity 6m")
    assert owed(ours, "04-04") == [("contribution", 0, "04-03", "settled")]
    assert {row.reference for row in ours.rows("obligations")} == references


def test_what_was_called_or_paid_within_the_period_is_not_owed_twice(ours):
    ours.record("03-04 contribute A commodity 3m; request-replenishment - commodity")
    assert owed(ours, "04-03") == [("replenishment", 7, "03-06", "overdue")]


def test_neither_a_new_requirement_nor_a_deficit_call_puts_it_off(ours):
    ours.record("04-07 call-deficit A commodity; require A commodity 32m")
    assert owed(ours, "04-07") == [("contribution", 10, "04-03", "overdue"), ("contribution", 2, "05-02", "open")]


def test_a_loss_that_rises_after_the_period_waits_for_the_next_contribution_day(ours):
    ours.record("04-10", loss("D", "commodity", "15m"))
    assert owed(ours, "04-10") == [("contribution", 10, "04-03", "overdue"), ("contribution", 5, "05-02", "open")]


def test_a_leaver_owes_none(ours):
    ours.record("03-10 notify-exit A; confirm-exit A; 04-03")
    assert "A" not in ours.owed("contribution")


def test_under_the_rules_of_2012_it_waits_for_the_quarter(house):
    """4.2. The period ends on 1 June, a Sunday, so that quarter's Contribution Day is the next day."""
    ours = house("nasdaq-2012", RATES, *DRAWN[:3], RATES, DRAWN[3], "06-02")
    [row] = (
        row for row in ours.rows("obligations") if (row.party, row.service, row.clause) == ("A", "commodity", "4.2")
    )
    assert (row.outstanding, row.due) == (10_000_000, date(2025, 6, 2))


def test_revision_1_asks_for_nothing(house):
    ours = house("nasdaq", *DRAWN, opening=first_revision_book)
    assert owed(ours, "04-03") == []
    assert ours.held(party="A") == figures(A="20m")
