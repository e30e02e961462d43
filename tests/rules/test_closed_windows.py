"""Refilled capital, and a loss that rises once its window has closed (1.9A.25(vi), .31). Figures are model-derived."""

import pytest

from tests.rules.journals import bare, default, figures, loss, members

FUND = members("commodity", A="40m") + bare("commodity", "D", "E", "F")
JUNIOR = "fund-capital - commodity 10m tranche=junior\n"
SENIOR = "fund-capital - commodity 6m tranche=senior\n"
# D takes the junior capital on 3 February, and its refill is fenced up to 4 March.
REFILLED = FUND + JUNIOR + default("D", "commodity", "10m") + JUNIOR + "02-20\n"


@pytest.mark.parametrize(("final", "junior"), [("4000000.01", "0.01"), ("7m", "3m")])
def test_a_rise_on_the_thirtieth_day_finds_the_refill_in_its_own_rank(house, final, junior):
    ours = house("nasdaq", REFILLED, default("E", "commodity", "4m"), "03-05", loss("E", "commodity", final))
    assert ours.layers("E") == figures(junior=junior, fund="4m")


@pytest.mark.parametrize(
    ("refills", "rest"),
    [(JUNIOR + SENIOR, figures(senior="3m", guarantee="4m")), (JUNIOR, figures(guarantee="7m"))],
    ids=["both", "junior-only"],
)
def test_only_what_the_junior_refill_leaves_of_a_rise_reaches_the_senior(house, refills, rest):
    """D takes both tranches and the fund, so E's 4m go to the guarantee. The junior refill has 10m of the rise."""
    ours = house("nasdaq", FUND, JUNIOR, SENIOR, default("D", "commodity", "56m"), refills, "02-20")
    ours.record(default("E", "commodity", "4m"), "03-10", loss("E", "commodity", "17m"))
    assert ours.layers("E") == figures(junior="10m") | rest


def test_a_rise_reaches_a_senior_refill_where_there_is_no_junior_capital(house):
    ours = house("nasdaq", FUND, SENIOR, settings={"tranches.senior.opens_window": "true"})
    ours.record(default("D", "commodity", "46m"), SENIOR, "02-20", default("E", "commodity", "4m"))
    ours.record("03-10", loss("E", "commodity", "7m"))
    assert ours.layers("E") == figures(senior="3m", guarantee="4m")


def test_a_tranche_that_was_refilled_twice_bears_a_rise_up_to_its_size(house):
    """F takes 36m of the fund, the guarantee of 40m and the first refill. Of E's further 26m, the capital bears 10m."""
    ours = house("nasdaq", REFILLED, default("E", "commodity", "4m"), default("F", "commodity", "86m"), JUNIOR)
    ours.record("03-10", loss("E", "commodity", "30m"))
    assert ours.layers("E") == figures(junior="10m", fund="20m")


def test_a_loss_that_is_first_found_after_the_window_is_all_a_rise(house):
    ours = house("nasdaq", REFILLED, bare("seafood", "E"), default("E", "seafood", "1m"))
    ours.record("03-10", loss("E", "commodity", "7m"))
    assert ours.layers("E", service="commodity") == figures(junior="7m")


def test_a_rise_is_neither_offset_nor_enlarged_by_the_defaults_that_were_realised_with_it(house):
    """E's loss rises by 3m and F's falls by 1m. G has none in this service."""
    ours = house("nasdaq", REFILLED, bare("seafood", "G"), "declare-default E; record-loss E commodity 4m")
    ours.record("declare-default F; record-loss F commodity 5m", default("G", "seafood", "1m"))
    ours.record("03-10 record-loss F commodity 4m", loss("E", "commodity", "7m"))
    assert (ours.layers("E"), ours.layers("F")) == (figures(junior="3m", fund="4m"), figures(fund="4m"))


def test_each_service_has_its_own_refill_for_its_own_rise(house):
    """In both, E's rise of 25m finds D's refill of 10m. The next 10m replace E's own draw, and stay out."""
    refills = JUNIOR + JUNIOR.replace("commodity", "seafood")
    both = "record-loss {0} commodity {1}; record-loss {0} seafood {1}; realise\n".format
    ours = house("nasdaq", bare("commodity", "D", "E"), bare("seafood", "D", "E"), refills, "declare-default D")
    ours.record(both("D", "10m"), refills, "02-20 declare-default E", both("E", "15m"))
    ours.record("03-10", refills, both("E", "40m"), "realise")
    borne = ours.sums("waterfall", "service", defaulter="E", layer="junior")
    assert borne == figures(commodity="10m", seafood="10m")


def test_a_refill_that_was_paid_in_the_window_after_the_first_figure_serves_a_rise(house):
    """Of D's draw, 4m are refilled before E is realised, and 6m afterwards. The rise is 8m."""
    ours = house("nasdaq", FUND, JUNIOR, default("D", "commodity", "10m"), JUNIOR.replace("10m", "4m"), "02-20")
    ours.record(default("E", "commodity", "4m"), JUNIOR.replace("10m", "6m"), "03-10", loss("E", "commodity", "12m"))
    assert ours.layers("E") == figures(junior="8m", fund="4m")
