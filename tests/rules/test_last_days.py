"""The last day of an interim period and of a refill window (Nasdaq 1.9A.4 and 1.9A.31). Figures are model-derived."""

import pytest

from tests.rules.journals import BOND, bare, default, figures, loss, members

FUND = members("commodity", A="30m", B="10m") + bare("commodity", "D", "E", "F", "G")
JUNIOR = "fund-capital - commodity {} tranche=junior\n".format


def test_an_excess_that_is_paid_on_the_ninetieth_day_still_answers(house):
    """Four defaults take 1m each of B's 10m, and it pays 9m on 1 June."""
    ours = house("nasdaq", FUND)
    for day, name in [("03-03", "D"), ("03-25", "E"), ("04-20", "F"), ("05-15", "G")]:
        ours.record(day, default(name, "commodity", "4m"))
    ours.record("06-01 contribute B commodity 9m", loss("D", "commodity", "99m"))
    assert ours.shares("fund", defaulter="D") == figures(A="30m", B="15m")


@pytest.mark.parametrize(
    ("declared", "extended", "last_day", "next_day"),
    [("03-03", "03-25", "04-02", "04-03"), ("02-20", "", "03-22", "03-23")],
    ids=["the-window-ends", "the-period-ends"],
)
def test_a_refill_is_fenced_until_its_window_or_the_period_ends(house, declared, extended, last_day, next_day):
    """Junior capital is applied on 4 March."""
    ours = house("nasdaq", FUND, JUNIOR("9m"), declared, "declare-default D; 03-04", loss("D", "commodity", "4m"))
    ours.record(JUNIOR("4m"), extended, extended and default("E", "commodity", "1m"), last_day, "realise")
    assert ours.held("ring_fenced") == figures(HOUSE="4m")
    ours.record(next_day, "realise")
    assert ours.held("ring_fenced") == {}


def test_no_more_is_ring_fenced_than_the_account_holds(house):
    ours = house("nasdaq", FUND, BOND, default("D", "commodity", "40m"), "deposit-asset B commodity 10m asset=BOND")
    ours.record("set-price asset=BOND price=0.5")
    assert ours.held("ring_fenced") == figures(B="5m")
