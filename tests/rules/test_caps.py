"""The edges of caps, windows and interim periods. Figures are model-derived."""

from datetime import date

import pytest

from tests.rules.journals import ALONE, RATES, bare, default, figures, loss, members


def test_a_guarantee_in_one_service_leaves_the_cap_in_another(house):
    """1.9A.28."""
    ours = house("nasdaq", ALONE, members("seafood", A="10m"), bare("seafood", "D"), "declare-default D")
    ours.record("record-loss D commodity 100m", loss("D", "seafood", "100m"))
    assert ours.sums("waterfall", "service", layer="guarantee") == figures(commodity="30m", seafood="10m")


def test_a_requirement_lowered_below_what_was_called_leaves_no_headroom_and_no_credit(house):
    ours = house("nasdaq", ALONE, default("D", "commodity", "50m"), "require A commodity 10m")
    ours.record("02-10", default("E", "commodity", "4m"))
    assert ours.layers("E") == figures(uncovered="4m")


def test_an_oslo_contribution_lowered_below_what_was_drawn_bears_no_more(house):
    """5.2.2. D's loss is split 20 to 20 to 8, so A and B have each borne 15m."""
    ours = house("oslo", members("clearing", A="20m", B="20m"), bare("clearing", "D", "E"))
    ours.record(default("D", "clearing", "36m"), "require A clearing 10m")
    ours.record("02-10", default("E", "clearing", "12m"))
    # Of E's 12m, 4m falls on A and 8m on B, which has 5m of liability left.
    assert ours.sums("waterfall", "party", defaulter="E") == figures(B="5m", HOUSE="7m")


def test_members_and_services_without_a_requirement_do_not_stop_an_assessment(house):
    """Rule 909. Nobody survives in fo; in fx, Z comes first and has no requirement. The cap is 1.5 times 10m."""
    ours = house(
        "ice",
        members("fx", A="10m") + bare("fx", "Z", "Y", "D") + bare("fo", "D"),
        "declare-default D; set-priority Z fx defaulter=D rank=1; record-loss D fo 7m",
        loss("D", "fx", "40m"),
        settings={"waterfall.assessment.cap_per_default.fx": "1.5"},
    )
    assert ours.layers("D", service="fx") == figures(fund="10m", assessment="15m", uncovered="15m")
    assert ours.layers("D", service="fo") == figures(uncovered="7m")


@pytest.mark.parametrize(("day", "assessed"), [("03-07", "10m"), ("03-10", "20m")])
def test_a_default_realised_late_comes_first_in_the_assessment_window(house, day, assessed):
    """Three times 10m over five business days. D takes its 20m, although E was realised before it."""
    window = {"waterfall.assessment.cap_per_window": "3", "waterfall.assessment.window_business_days": "5"}
    ours = house("ice", members("fo", A="10m"), bare("fo", "D", "E"), "03-03 declare-default D", settings=window)
    ours.record(day, default("E", "fo", "99m"), loss("D", "fo", "99m"))
    assert ours.sums("waterfall", "defaulter", layer="assessment") == figures(D="20m", E=assessed)


@pytest.mark.parametrize(
    ("first", "day"),
    [
        (default("D", "financial", "15m"), "07-01"),
        (default("D", "financial", "6m") + "request-replenishment - financial; contribute A financial 6m", "07-01"),
        (default("D", "commodity", "1.5m"), "02-10"),
        (default("D", "commodity", "0.6m") + "request-replenishment - commodity; contribute A commodity 0.6m", "02-10"),
    ],
    ids=["guarantee-before", "replenished-before", "guarantee-elsewhere", "replenished-elsewhere"],
)
def test_the_2012_cap_ignores_other_periods_and_other_markets(house, first, day):
    """8.4. The cap is the requirement at E's excess loss, 20m."""
    admitted = members("financial", A="10m") + members("commodity", A="1m") + bare("commodity", "D")
    ours = house("nasdaq-2012", RATES, admitted, bare("financial", "D", "E"), first)
    ours.record(day, RATES, "require A financial 20m", default("E", "financial", "99m"))
    assert ours.shares("guarantee", defaulter="E") == figures(A="20m")


@pytest.mark.parametrize(
    ("rulebook", "total", "left"),
    [("nasdaq-2012", "10m", {"A": "6m"}), ("nasdaq-2012", "10000000.01", {}), ("nasdaq", "15m", {"A": "6m"})],
)
def test_only_a_2012_guarantee_ends_the_duty_to_replenish(house, rulebook, total, left):
    """9.2."""
    ours = house(
        rulebook, RATES, members("financial", A="10m"), bare("financial", "D"), default("D", "financial", "6m")
    )
    ours.record("request-replenishment - financial", loss("D", "financial", total))
    assert ours.owed("replenishment") == figures(**left)


@pytest.mark.parametrize(("day", "equity"), [("04-01", {}), ("04-02", {"F": "30m"})])
def test_a_default_realised_late_comes_first_in_thirty_days_of_equity(house, day, equity):
    """Oslo 5.2.1. 1 April is the thirtieth day from 3 March."""
    ours = house("oslo", bare("clearing", "D", "E", "F"), "fund-capital - - 200m tranche=equity")
    ours.record("03-03 declare-default D; 03-10", default("E", "clearing", "40m"), day, default("F", "clearing", "40m"))
    ours.record(loss("D", "clearing", "40m"))
    assert ours.sums("waterfall", "defaulter", layer="equity") == figures(D="30m", E="30m", **equity)


def test_the_daily_cap_on_equity_is_whole_again_the_next_day(house):
    ours = house("oslo", bare("clearing", "D", "E"), "fund-capital - - 200m tranche=equity")
    ours.record(default("D", "clearing", "40m"), "02-04", default("E", "clearing", "40m"))
    assert ours.sums("waterfall", "defaulter", layer="equity") == figures(D="30m", E="30m")


def test_senior_capital_alone_opens_no_window(house):
    """1.9A.31 counts from the application of junior capital."""
    senior = "fund-capital - commodity 8m tranche=senior\n"
    ours = house("nasdaq", ALONE, senior, default("D", "commodity", "38m"))
    assert ours.owed("capital-refill") == figures(HOUSE="8m")
    ours.record(senior)
    assert ours.held("ring_fenced") == {}


@pytest.mark.parametrize("first", ["5m", "0.01"])
def test_a_second_use_of_junior_capital_does_not_lengthen_the_window(house, first):
    ours = house("nasdaq", ALONE, "fund-capital - commodity 20m tranche=junior")
    ours.record("03-03", default("D", "commodity", first), "03-20", default("E", "commodity", "5m"))
    ours.record("04-01 fund-capital - commodity 5m tranche=junior")
    assert ours.held("ring_fenced") == figures(HOUSE="5m")
    ours.record("04-02 set-rate currency=SEK rate=10")
    assert ours.held("ring_fenced") == {}


def test_the_first_default_of_a_period_never_reaches_replenished_money(house):
    """1.9A.25(vi). D was declared first, although its loss is found after E's."""
    ours = house("nasdaq", ALONE, "declare-default D; 02-04", default("E", "commodity", "20m"))
    ours.record("request-replenishment - commodity; contribute A commodity 20m", loss("D", "commodity", "100m"))
    assert ours.layers("D") == figures(fund="30m", guarantee="30m", uncovered="40m")
    assert ours.layers("E") == figures(replenished_fund="20m")


def test_defaults_realised_together_use_neither_a_guarantee_nor_replenished_money_twice(house):
    ours = house("nasdaq", ALONE, default("D", "commodity", "30m"))
    ours.record("request-replenishment - commodity; contribute A commodity 30m; 02-10")
    ours.record("declare-default E; record-loss E commodity 40m", default("F", "commodity", "50m"))
    assert ours.sums("waterfall", "defaulter", layer="replenished-fund") == figures(E="10m", F="20m")
    assert ours.sums("waterfall", "defaulter", layer="guarantee") == figures(E="30m")


def periods(ours):
    return [(row.service, row.start, row.last_day) for row in ours.rows("interim")]


def test_a_default_on_the_last_day_extends_the_period_of_its_own_service(house):
    ours = house("nasdaq", ALONE, bare("seafood", "G"), "03-03", default("D", "commodity", "1"))
    ours.record("03-04", default("G", "seafood", "1"), "04-02", default("E", "commodity", "1"))
    assert periods(ours) == [
        ("commodity", date(2025, 3, 3), date(2025, 5, 2)),
        ("seafood", date(2025, 3, 4), date(2025, 4, 3)),
    ]


def test_a_shorter_period_for_a_later_default_does_not_shorten_the_one_running(house):
    ours = house("nasdaq", ALONE, "03-03", default("D", "commodity", "1"))
    ours.record("03-04 amend set=interim.days=5; 03-05", default("E", "commodity", "1"))
    assert periods(ours) == [("commodity", date(2025, 3, 3), date(2025, 4, 2))]


def test_a_tranche_may_have_a_cap_for_a_window_and_none_for_a_day(house):
    window = {"waterfall.junior.cap_per_window": "5000000", "waterfall.junior.window_days": "30"}
    ours = house("nasdaq", ALONE, "fund-capital - commodity 20m tranche=junior", settings=window)
    ours.record(default("D", "commodity", "8m"))
    assert ours.layers("D") == figures(junior="5m", fund="3m")


def test_guarantees_requested_together_in_a_new_period_go_to_the_earlier_default_first(house):
    """1.9A.28. D's period is over when both are called, so E's share waits for the end of its own."""
    ours = house("nasdaq", ALONE, default("D", "commodity", "60m"), "03-20", default("E", "commodity", "30m"))
    ours.record("call-guarantee - commodity; realise")
    assert (ours.layers("D"), ours.layers("E")) == (figures(fund="30m", guarantee="30m"), figures(uncovered="30m"))
    ours.record("04-22 call-guarantee - commodity")
    assert ours.owed("guarantee") == figures(A="60m")


def test_an_assessment_that_a_recovery_cancelled_before_any_call_was_never_requested(house):
    ours = house("ice", "admit B fo; require B fo 30m", members("fo", A="10m"), bare("fo", "E"))
    ours.record(default("E", "fo", "400m"), "receive-insurance E fo 20m; declare-default B; realise")
    assert ours.shares("assessment") == figures(A="20m")


# D's 60m takes the fund of 40m, and leaves 20m to guarantees: 15m for A and 5m for B.
GUARANTEED = members("commodity", A="30m", B="10m") + bare("commodity", "D") + default("D", "commodity", "60m")


def test_a_member_that_defaults_before_the_call_is_not_called(house):
    ours = house("nasdaq", GUARANTEED, "declare-default B; call-guarantee - commodity")
    assert ours.owed("guarantee") == figures(A="20m")


def test_a_fall_in_the_loss_cuts_calls_by_the_requirements_on_which_they_were_made(house):
    ours = house("nasdaq", GUARANTEED, "call-guarantee - commodity; require B commodity 30m")
    ours.record(loss("D", "commodity", "48m"))
    assert ours.owed("guarantee") == figures(A="6m", B="2m")


def test_a_call_stands_although_the_requirement_behind_it_has_fallen(house):
    """The further 2m are split equally, and A's cap now cuts its half."""
    ours = house("nasdaq", GUARANTEED, "call-guarantee - commodity; require A commodity 10m")
    ours.record(loss("D", "commodity", "62m"))
    assert ours.shares("guarantee") == figures(A="15m", B="6m")


@pytest.mark.parametrize(("final", "a", "b"), [("80m", "25m", "15m"), ("70m", "20m", "10m"), ("60m", "15m", "5m")])
def test_each_request_goes_by_the_requirements_of_its_day_and_a_fall_cancels_the_latest_first(house, final, a, b):
    """1.9A.27. The first 20m are split 30 to 10, and the next 20m equally."""
    ours = house("nasdaq", GUARANTEED, "call-guarantee - commodity; require B commodity 30m")
    ours.record(loss("D", "commodity", "80m"), "call-guarantee - commodity", loss("D", "commodity", final))
    assert ours.owed("guarantee") == figures(A=a, B=b)


def test_an_earlier_default_takes_the_whole_cap_at_once_from_one_declared_in_its_period(house):
    """Nasdaq 2012, 8.4: B's requirement has risen to 8m before C's loss first reaches the guarantee."""
    fund = "admit B financial; contribute B financial 6m; admit C financial; admit D financial"
    ours = house("nasdaq-2012", RATES, fund, default("C", "financial", "4m"), "02-05", default("D", "financial", "3m"))
    ours.record("call-guarantee - financial; require B financial 8m", loss("C", "financial", "80m"))
    assert ours.shares("guarantee") == ours.shares("guarantee", defaulter="C") == figures(B="8m")


def test_a_cut_in_what_was_requested_for_an_older_default_frees_the_periods_cap_at_once(house):
    """1.9A.28. 30m is requested for D in E's period, and falls to 20m: 10m of A's cap is left for E."""
    ours = house("nasdaq", members("commodity", A="30m"), bare("commodity", "D", "E"), default("D", "commodity", "70m"))
    ours.record("04-01", default("E", "commodity", "50m"), "call-guarantee - commodity", loss("D", "commodity", "50m"))
    assert ours.sums("waterfall", "defaulter", layer="guarantee") == figures(D="20m", E="10m")


def test_a_rise_in_an_older_loss_has_at_once_what_a_later_default_gives_back_of_the_cap(house):
    """1.9A.28. In E's period A is called for 20m for D and 10m for E. Its arrears then cover E, which frees 10m."""
    ours = house("nasdaq", ALONE, default("D", "commodity", "50m"), "03-10", default("E", "commodity", "10m"))
    ours.record("call-guarantee - commodity; contribute A commodity 30m", loss("D", "commodity", "70m"))
    assert ours.layers("D") == figures(fund="30m", guarantee="30m", uncovered="10m")
