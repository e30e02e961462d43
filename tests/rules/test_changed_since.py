"""A default that is run again after money, members or calls have changed. Figures are model-derived."""

import pytest

from ledger.events.defaults import LayerApplied
from projections.explanations import explanations
from tests.rules.journals import ALONE, BOND, bare, default, figures, loss, members

FUND = members("commodity", A="30m", B="10m") + bare("commodity", "D", "E")
CALL = "call-guarantee - commodity\n"
ICE = members("fo", A="100m") + bare("fo", "D", "E", "F")
TEN_DAYS = {"waterfall.insurance.relevant_days": "10"}


def test_a_call_that_was_made_on_a_nil_requirement_stands_once_a_later_call_supports_it(house):
    """A is called for 5m and 3m before B has any requirement."""
    ours = house("ice", bare("fo", "A", "B", "D"), "require A fo 10m", default("D", "fo", "5m"), "require A fo 0")
    ours.record("record-loss D fo 8m; call-guarantee - fo; require A fo 10m; realise; call-guarantee - fo")
    ours.record("require B fo 10m", loss("D", "fo", "8m"))
    assert ours.shares("assessment") == figures(A="8m")


def test_what_a_defaulter_was_never_called_for_falls_on_those_who_are_still_bound(house):
    """D has used 4m of B's cap of 5m, so of E's 14m B was called for 1m."""
    ours = house("nasdaq", FUND, default("D", "commodity", "56m"), CALL, "require B commodity 5m")
    ours.record(default("E", "commodity", "14m"), CALL, "declare-default B; realise")
    assert ours.sums("waterfall", "party", defaulter="E") == figures(A="13m", B="1m")


@pytest.mark.parametrize(("revised", "a", "b"), [("60m", "15m", "5m"), ("44m", "24m", "8m")])
def test_only_what_a_recovery_leaves_of_an_uncalled_share_uses_the_cap(house, revised, a, b):
    """1.9A.28. The recovery meets 6m and 2m of 15m and 5m, or all of 3m and 1m. F takes 6m and 2m of the caps."""
    ours = house("nasdaq", FUND, default("D", "commodity", "60m"), "recover D commodity 8m")
    ours.record("admit F commodity", default("F", "commodity", "8m"))
    ours.record(f"record-loss D commodity {revised}", default("E", "commodity", "99m"))
    assert ours.shares("guarantee", defaulter="E") == figures(A=a, B=b)


def test_a_recovery_beyond_a_share_that_has_fallen_frees_none_of_the_cap_that_another_default_uses(house):
    """F uses 5m of the 20m that the window allows, so no run may lay more than 15m on A for E."""
    settings = {"waterfall.assessment.cap_per_window": "2", "waterfall.assessment.window_business_days": "30"}
    ours = house("ice", bare("fo", "A", "D", "E", "F"), "require A fo 10m", settings=settings)
    ours.record(default("D", "fo", "10m"), "recover D fo 8m", default("F", "fo", "5m"))
    ours.record("record-loss D fo 3m", default("E", "fo", "99m"))
    posted = [each for each in ours.events(LayerApplied) if (each.defaulter, each.layer) == ("E", "assessment")]
    assert [share.amount for each in posted for share in each.shares] == [15_000_000_00]


@pytest.mark.parametrize("day", ["02-04", "04-01"])
def test_proceeds_that_the_bank_has_taken_back_answer_for_no_rise(house, day):
    ours = house("ice", ICE, "declare-default D; receive-insurance D fo 20m ref=p", settings=TEN_DAYS)
    ours.record(loss("D", "fo", "11m"), day, "return-payment target=p reason=recalled", loss("D", "fo", "24m"))
    assert ours.layers("D") == figures(insurance="11m", fund="13m")


def test_a_default_that_is_too_old_for_proceeds_keeps_those_that_it_took_in_time(house):
    ours = house("ice", ICE, default("D", "fo", "0"), "declare-default F", settings=TEN_DAYS)
    ours.record("receive-insurance F fo 20m", loss("D", "fo", "7m"), "04-01", loss("D", "fo", "9m"))
    assert ours.layers("D") == figures(insurance="7m", fund="2m")


def test_a_default_that_had_late_proceeds_keeps_those_that_it_found_in_hand(house):
    """Rule 1103(e). D found 6m, and had 24m of F's 40m as a recovery."""
    ours = house("ice", ICE, "declare-default D; receive-insurance D fo 6m", loss("D", "fo", "30m"))
    ours.record("02-04 declare-default F; receive-insurance F fo 40m", loss("D", "fo", "27m"))
    assert ours.layers("D") == figures(insurance="6m", fund="21m")


def test_what_a_defaulter_replenishes_after_its_first_figure_has_the_rank_of_replenished_money(house):
    """1.9A.30. D took 4m of B's 10m."""
    ours = house("nasdaq", FUND, default("D", "commodity", "16m"), "request-replenishment - commodity")
    ours.record(default("B", "commodity", "99m"), "contribute B commodity 4m; realise")
    assert (ours.shares("defaulter"), ours.shares("replenished-defaulter")) == (figures(B="6m"), figures(B="4m"))


def test_a_defaulters_replenishment_serves_its_loss_in_a_service_without_a_period(house):
    """1.9A.25(i). At 10 kroner to the euro, B's 6m and 4m meet NOK 100m."""
    ours = house("nasdaq", FUND, "set-rate currency=NOK rate=10; admit B seafood", default("D", "commodity", "16m"))
    ours.record("contribute B commodity 4m", default("B", "seafood", "110m"))
    assert ours.layers("B") == figures(defaulter="60m", replenished_defaulter="40m", uncovered="10m")


def test_fenced_money_that_an_earlier_default_gave_back_bears_a_fall_in_prices(house):
    """E's fall frees 5m of the fund, which F takes, and all of the replenishment, whose last bonds then halve."""
    ours = house("nasdaq", ALONE, BOND, default("D", "commodity", "10m"), "deposit-asset A commodity 10m asset=BOND")
    ours.record(default("E", "commodity", "54m"), default("F", "commodity", "5m"), loss("E", "commodity", "15m"))
    ours.record("set-price asset=BOND price=0.5", loss("F", "commodity", "6m"))
    assert ours.layers("F") == figures(fund="5m", guarantee="1m")


def test_what_a_fall_has_put_back_in_a_leavers_account_answers_once_and_brings_no_call(house):
    """1.9A.20. B bore 2m and 3m, and was repaid the other 5m. E's fall put the 3m back."""
    ours = house("nasdaq", FUND, default("D", "commodity", "8m"), default("E", "commodity", "12m"))
    ours.record("06-16 notify-exit B; confirm-exit B; 07-01 repay-contribution B commodity")
    ours.record(loss("E", "commodity", "0"), "record-loss D commodity 99m", loss("E", "commodity", "99m"))
    assert ours.sums("waterfall", "party", party="B") == figures(B="5m")


def test_a_leaver_that_has_been_repaid_bears_no_part_of_a_rise(house):
    """1.9A.20. B bore 2m for D and 3m for E, and has the rest back on its release day."""
    ours = house("nasdaq", FUND, default("D", "commodity", "8m"), default("E", "commodity", "12m"))
    ours.record("06-16 notify-exit B; confirm-exit B; 07-01 repay-contribution B commodity")
    ours.record(loss("D", "commodity", "52m"))
    assert ours.sums("waterfall", "defaulter", party="B") == figures(D="2m", E="3m")


def test_a_loss_that_some_proceeds_cover_takes_no_cent_of_the_others(house):
    ours = house("ice", ICE, "admit D fx; declare-default D; receive-insurance D fo 9m; receive-insurance D fx 9m")
    ours.record(loss("D", "fo", "5m"))
    assert ours.held(party="INSURER") == figures(INSURER="13m")


def test_proceeds_explain_their_split_by_whole_losses_although_a_gainer_is_in_default(house):
    """Rule 908(g). E's haircut of 100m stays, and is still part of what fo lacks."""
    ours = house("ice", ICE, "admit D fx; declare-default D; receive-insurance D fo 50m; record-loss D fx 110m")
    ours.record(loss("D", "fo", "440m"), "call-guarantee - fo; pay-guarantee A fo 200m; record-flow E fo 100m")
    ours.record("distribute-gains D fo; declare-default E; record-loss D fx 70m", loss("D", "fo", "430m"))
    assert ours.sums("waterfall", "service", layer="insurance") == figures(fo="43m", fx="7m")
    [step] = explanations(ours.book.history(), member="INSURER", subject="share", service="fo")
    assert dict(step.lines)["loss left: D, fo"] == "USD 430,000,000.00"


# The fund and the assessments come to 300m, of which A has not paid 50m.
UNPAID = "call-guarantee - fo; pay-guarantee A fo 150m\n"


def test_a_defaulters_haircut_that_only_stands_in_for_a_call_falls_with_that_call(house):
    ours = house("ice", ICE, default("D", "fo", "300m"), UNPAID, "record-flow E fo 50m; distribute-gains D fo")
    ours.record("declare-default E", loss("D", "fo", "290m"))
    assert ours.layers("D") == figures(fund="100m", assessment="150m", gains_haircut="40m")
    assert ours.owed("guarantee") == figures(A="40m")


def test_a_fall_cuts_an_unpaid_call_where_only_haircuts_are_barred_to_defaulters(house):
    ours = house("ice", ICE, default("D", "fo", "400m"), settings={"recovery.not_to_defaulters": '["gains-haircut"]'})
    ours.record(UNPAID, "record-flow E fo 10m; distribute-gains D fo; record-termination F fo 140m; terminate D fo")
    ours.record("declare-default E", loss("D", "fo", "270m"))
    assert (ours.shares("assessment"), ours.owed("guarantee")) == (figures(A="150m"), figures(A="20m"))


def test_arrears_that_have_covered_an_open_loss_do_not_go_on_to_repay_a_haircut(house):
    """E's 240m take A's 60m, assessments of 140m and a haircut of 20m. The distribution in cds uses A's further 10m."""
    fund = members("cds", A="10m") + bare("cds", "D") + bare("fo", "A", "E") + "require A fo 70m; contribute A fo 60m"
    ours = house("ice", fund, "03-03", default("D", "cds", "50m"), "03-04", default("E", "fo", "240m"))
    ours.record("call-guarantee - cds; call-guarantee - fo; pay-guarantee A cds 10m; pay-guarantee A fo 140m")
    ours.record("03-05 record-flow A fo 20m; distribute-gains E fo", loss("E", "fo", "240m"), "contribute A fo 10m")
    ours.record("03-06 record-flow A cds 90m; distribute-gains D cds; realise")
    assert ours.layers("E") == figures(fund="70m", assessment="140m", gains_haircut="20m", uncovered="10m")


def test_arrears_that_end_an_assessment_leave_no_cent_of_it_for_a_haircut_to_stand_in_for(house):
    """A comes first, so the 23m were 20m and 3m. Its arrears of 4m leave 19m, and it pays 1m."""
    ours = house("ice", members("fo", B="10m"), bare("fo", "A", "D", "F"), "require A fo 10m; contribute A fo 6m")
    ours.record("declare-default D; set-priority A fo defaulter=D rank=1", loss("D", "fo", "39m"))
    ours.record("call-guarantee - fo; record-flow F fo 50m; distribute-gains D fo")
    ours.record("contribute A fo 4m; pay-guarantee A fo 1m")
    assert (ours.shares("assessment", party="B"), ours.owed("guarantee")) == ({}, figures(A="18m"))
