"""Money that is paid in after a realisation, and a loss that is still open. Figures are model-derived."""

import pytest

from tests.rules.journals import ALONE, BOND, RATES, bare, default, figures, loss, members, release

FUND = members("commodity", A="30m", B="10m") + bare("commodity", "D", "E")
DRAWN = FUND + default("D", "commodity", "40m")
REPLENISH = "request-replenishment - commodity\n"


def test_a_replenishment_paid_after_its_period_reaches_the_open_loss_of_a_later_default(house):
    """Nasdaq 1.9A.30: after the period it has its original rank. E's 100m has 30m of it, and 40m in guarantees."""
    ours = house("nasdaq", DRAWN, REPLENISH, "03-20", default("E", "commodity", "100m"))
    ours.record("contribute A commodity 30m; realise; realise")
    assert ours.layers("E") == figures(fund="30m", guarantee="40m", uncovered="30m")


def test_arrears_that_come_in_reach_the_loss_but_what_replaces_its_own_draw_does_not(house):
    """B had paid 4m of its 10m. Of the 10m that it pays after the period, 6m were its arrears."""
    ours = house("nasdaq", FUND.replace("contribute B commodity 10m", "contribute B commodity 4m"))
    ours.record(default("D", "commodity", "100m"), "04-01 contribute B commodity 10m; realise; realise")
    assert (ours.shares("fund"), ours.held()) == (figures(A="30m", B="10m"), figures(B="4m"))


def test_what_is_paid_between_an_estimate_and_the_final_figure_answers_before_any_guarantee(house):
    """1.9A.20 and 1.9A.25(iii). It stays taken once the period is over."""
    ours = house("nasdaq", FUND, default("D", "commodity", "0"), "contribute B commodity 20m")
    ours.record(loss("D", "commodity", "90m"), "06-02", loss("D", "commodity", "92m"))
    assert (ours.shares("fund"), ours.shares("guarantee")) == (figures(A="30m", B="30m"), figures(A="24m", B="8m"))


def test_the_haircut_that_a_sale_brought_is_not_taken_for_a_payment(house):
    """B's bonds count for 9m and bring 10m."""
    bonds = BOND.replace("haircut=0", "haircut=10") + "deposit-asset B commodity 10m asset=BOND\n"
    ours = house("nasdaq", FUND.replace("contribute B commodity 10m\n", bonds), default("D", "commodity", "100m"))
    ours.record("realise")
    assert (ours.shares("fund"), ours.owed("loss-share")) == (figures(A="30m", B="10m"), {})


def test_a_top_up_for_an_earlier_default_reaches_a_later_one_that_was_realised_before_it(house):
    """Oslo 5.2.7 bars it only from the default that drew it down. B has been called, and so is liable (2.6)."""
    fund = members("clearing", A="30m", B="10m", D="8m", E="8m")
    ours = house("oslo", fund, default("D", "clearing", "56m"), "02-05", default("E", "clearing", "40m"))
    ours.record("request-replenishment - clearing; contribute A clearing 30m; realise")
    assert (ours.shares("fund", defaulter="E"), ours.owed("loss-share")) == (
        figures(A="30m", B="10m"),
        figures(B="10m"),
    )


def test_a_certificate_takes_nothing_that_is_paid_after_it(house):
    """LCH Rule 28. The house bears 20m first, and all that A's 10m leaves."""
    ours = house("lch", "admit A exchange; require A exchange 30m; contribute A exchange 10m; admit D exchange")
    ours.record(default("D", "exchange", "60m"), "contribute A exchange 20m", loss("D", "exchange", "55m"))
    assert ours.sums("waterfall", "party") == figures(A="10m", HOUSE="45m")


def test_money_that_replaces_a_draw_is_fenced_although_no_notice_has_called_it(house):
    """1.9A.30. Only the 30m that D took is a replenishment."""
    ours = house("nasdaq", DRAWN, "contribute A commodity 32m")
    assert ours.held("ring_fenced") == figures(A="30m")
    ours.record(REPLENISH, "02-05", default("E", "commodity", "22m"))
    assert (ours.layers("E"), ours.owed("replenishment")) == (figures(fund="2m", guarantee="20m"), figures(B="10m"))


def test_a_higher_requirement_is_met_before_a_draw_is_replaced_and_assets_count_alike(house):
    ours = house("nasdaq", DRAWN, BOND, "require A commodity 35m; deposit-asset A commodity 12m asset=BOND")
    assert ours.held("ring_fenced") == figures(A="7m")


def test_under_the_first_revision_money_that_no_notice_had_called_was_ordinary(old_house):
    assert old_house("nasdaq", DRAWN, "contribute A commodity 30m").held("ring_fenced") == {}


def test_a_leaver_bears_again_what_a_passing_fall_put_back_in_its_account(house):
    ours = house("nasdaq", FUND, "notify-exit B; confirm-exit B", default("D", "commodity", "40m"))
    ours.record("04-14 repay-contribution B commodity", loss("D", "commodity", "0"), loss("D", "commodity", "40m"))
    assert ours.sums("waterfall", "party") == figures(A="30m", B="10m")


def test_a_loss_that_proves_nil_leaves_no_interim_period_and_no_fence(house):
    ours = house("nasdaq", DRAWN, "request-replenishment - commodity percent=130")
    ours.record("contribute A commodity 30m", loss("D", "commodity", "0"))
    assert (ours.rows("interim"), ours.held("ring_fenced"), ours.owed("replenishment")) == ([], {}, {})
    assert ours.held() == figures(A="60m", B="10m")


def test_late_insurance_covers_what_is_uncovered_before_it_relieves_an_assessment(house):
    """ICE Rule 908: 130m takes the fund of 30m and assessments of 60m. Of proceeds of 50m, 40m cover the rest."""
    ours = house("ice", members("fo", A="30m"), bare("fo", "D"), default("D", "fo", "130m"), "call-guarantee - fo")
    ours.record("receive-insurance D fo 50m")
    assert (ours.sums("defaults", "defaulter", "uncovered"), ours.owed("guarantee")) == ({}, figures(A="50m"))


def test_a_recovery_repays_late_insurance_before_the_estate(house):
    ours = house("ice", members("fo", A="30m"), bare("fo", "D"), default("D", "fo", "30m"))
    ours.record("receive-insurance D fo 20m; recover D fo 35m")
    assert ours.sums("recoveries", "party") == figures(A="30m", INSURER="20m", D="5m")


def test_a_replenishment_lowers_the_guarantee_although_no_request_has_called_it(house):
    """Nasdaq 2012, 8.4(b)."""
    ours = house("nasdaq-2012", RATES, FUND, default("D", "commodity", "80m"))
    ours.record("contribute A commodity 30m; call-guarantee - commodity")
    assert ours.owed("guarantee") == figures(B="10m")


def test_a_replenishment_counts_against_the_periods_cap_although_no_request_has_called_it(house):
    """1.9A.30. A has replaced the 15m that D took, so only 15m more can be asked of it."""
    ours = house("nasdaq", FUND, default("D", "commodity", "20m"), "contribute A commodity 15m; 02-05")
    ours.record(default("E", "commodity", "200m"), REPLENISH)
    assert ours.owed("replenishment") == figures(A="15m", B="10m")


# ICE: 140m takes the fund of 40m and assessments of 80m. A's gain of 10m is haircut, and 10m is uncovered.
ASSESSED = members("fo", A="30m", B="10m") + bare("fo", "D", "E") + default("D", "fo", "140m")
ASSESSED += "call-guarantee - fo; pay-guarantee A fo 60m\n"
HAIRCUT = ASSESSED + "pay-guarantee B fo 20m; record-flow A fo 10m; distribute-gains D fo; end-distribution D fo\n"


@pytest.mark.parametrize(
    ("relief", "kind"), [("receive-insurance D fo 10m", "redistribution"), (loss("D", "fo", "130m"), "refund")]
)
def test_proceeds_and_a_lower_loss_repay_a_haircut_before_they_relieve_the_house(house, relief, kind):
    """Rule 914(j)(1) and (2)."""
    ours = house("ice", HAIRCUT, relief)
    assert (ours.owed(kind), ours.sums("defaults", "defaulter", "uncovered")) == (figures(A="10m"), figures(D="10m"))


def test_a_late_assessment_repays_no_contributor_that_is_in_default(house):
    """Rule 914(j)(i). Haircuts of 40m stood in for B's 20m, among the rest: 24m of A's gains and 16m of E's."""
    ours = house("ice", ASSESSED, "record-flow A fo 60m; record-flow E fo 40m; distribute-gains D fo")
    ours.record("end-distribution D fo; declare-default E; pay-guarantee B fo 20m")
    assert ours.owed("refund") == figures(A="20m")


def test_money_that_was_fenced_for_a_loss_that_proves_nil_has_its_ordinary_rank_at_once(house):
    """E's 70m had guarantees of 40m and A's replenished 30m. Without D's loss, the fund bears it all."""
    ours = house("nasdaq", DRAWN, REPLENISH, "contribute A commodity 30m; 02-05", default("E", "commodity", "70m"))
    ours.record(loss("D", "commodity", "0"))
    assert ours.layers("E") == figures(fund="70m")


def test_a_higher_figure_takes_nothing_that_has_been_released_since_the_estimate(house):
    """1.9A.20. B's excess of 20m has gone, so of 80m the fund bears 40m."""
    ours = house("nasdaq", FUND, "contribute B commodity 20m", default("D", "commodity", "0"))
    ours.record(release("B", "commodity", "20m"), loss("D", "commodity", "80m"))
    assert (ours.shares("fund"), ours.owed("loss-share")) == (figures(A="30m", B="10m"), {})


@pytest.mark.parametrize(("price", "borne"), [("2", "20m"), ("0.5", "5m")])
def test_a_bond_answers_for_a_higher_figure_with_what_it_is_then_worth(house, price, borne):
    fund = FUND.replace("contribute B commodity 10m\n", BOND + "deposit-asset B commodity 10m asset=BOND\n")
    ours = house("nasdaq", fund, default("D", "commodity", "0"), f"02-04 set-price asset=BOND price={price}")
    ours.record(loss("D", "commodity", "200m"), "realise")
    assert (ours.shares("fund"), ours.held(), ours.owed("loss-share")) == (figures(A="30m", B=borne), {}, {})


def test_a_member_that_joins_after_the_default_has_no_share_in_the_fund_under_ice(house):
    """Rule 908(b)(iv) goes by the time of the default."""
    ours = house("ice", members("fo", A="30m"), bare("fo", "D"), "declare-default D; 02-04", members("fo", G="20m"))
    ours.record(loss("D", "fo", "50m"))
    assert ours.shares("fund") == figures(A="30m")


def test_a_replenishment_of_its_own_draw_leaves_a_default_the_arrears_that_it_has_taken(house):
    """E is realised after D's period, on an empty fund. A's 30m and B's 10m come in, and bear its 20m."""
    ours = house("nasdaq", DRAWN, "04-01", default("E", "commodity", "20m"))
    ours.record("contribute A commodity 30m; contribute B commodity 10m; realise", loss("E", "commodity", "20m"))
    ours.record(loss("E", "commodity", "24m"), "contribute A commodity 18m", loss("E", "commodity", "20m"))
    assert ours.shares("fund", defaulter="E") == figures(A="15m", B="5m")


def test_a_top_up_that_a_later_default_has_used_does_not_go_back_to_its_own(house):
    fund = "admit A fo; require A fo 31m; contribute A fo 30m\n" + bare("fo", "D", "E")
    ours = house("ice", fund, default("D", "fo", "200m"), "request-replenishment - fo; contribute A fo 1m")
    ours.record(default("E", "fo", "200m"), "realise")
    assert ours.sums("waterfall", "defaulter", layer="fund") == figures(D="30m", E="1m")


def test_arrears_that_the_earlier_default_has_taken_stay_with_it_when_a_later_one_takes_more(house):
    """A owes 10m, and pays 9m in all. Both losses are open, so all of it is used."""
    ours = house("ice", "admit A fo; require A fo 10m", bare("fo", "D", "E"), default("D", "fo", "200m"))
    ours.record("02-05 declare-default E; record-loss E fo 200m; contribute A fo 2m; realise")
    ours.record("request-replenishment - fo; contribute A fo 7m; realise")
    first = ours.sums("waterfall", "defaulter", layer="fund")
    ours.record("realise")
    assert ours.sums("waterfall", "defaulter", layer="fund") == first and sum(first.values()) == 9_000_000


# ICE: D takes 20m of A's 30m, and E the rest. A's top-up of 30m is called for E, and replaces both draws.
TOPPED_UP = members("fo", A="30m") + bare("fo", "D", "E") + default("D", "fo", "20m")
TOPPED_UP += "02-05\n" + default("E", "fo", "200m") + "request-replenishment - fo; contribute A fo 30m\n"


def test_the_part_of_a_top_up_that_replaces_an_earlier_defaults_draw_is_taken_and_not_billed(house):
    ours = house("ice", TOPPED_UP, "realise")
    assert ours.shares("fund", defaulter="E") == figures(A="30m")
    assert (ours.held(), ours.owed("loss-share")) == (figures(A="10m"), {})


def test_an_overdue_release_takes_back_nothing_that_a_default_has_already_used(house):
    """The 2m can only be of the 10m that A still holds."""
    ours = house("ice", TOPPED_UP, "realise; require A fo 8m; request-release A fo 2m ref=r; approve-release target=r")
    ours.record("02-12 realise")
    assert ours.shares("fund", defaulter="E") == figures(A="30m")


def test_a_lower_figure_for_an_earlier_default_gives_a_later_one_no_more_than_the_requirement(house):
    """D proves to cost 5m, so E finds 25m. Only 5m of the 20m that A has paid since make up the requirement."""
    ours = house("ice", members("fo", A="30m"), bare("fo", "D", "E"), default("D", "fo", "20m"), "02-05")
    ours.record(default("E", "fo", "200m"), "contribute A fo 20m; realise", loss("D", "fo", "5m"))
    assert ours.sums("waterfall", "defaulter", layer="fund") == figures(D="5m", E="30m")


def test_capital_that_the_house_adds_between_an_estimate_and_the_final_figure_answers_in_its_own_rank(house):
    """1.9A.25(ii), as if only the final figure had been realised. It stays taken once the period is over."""
    ours = house("nasdaq", FUND, default("D", "commodity", "4m"), "fund-capital - commodity 7m tranche=junior")
    ours.record(loss("D", "commodity", "11m"), "06-02", loss("D", "commodity", "15m"))
    assert ours.layers("D") == figures(junior="7m", fund="8m")


def test_capital_that_the_house_adds_after_the_period_is_for_later_defaults(house):
    ours = house("nasdaq", FUND, default("D", "commodity", "4m"), "06-02 fund-capital - commodity 7m tranche=junior")
    ours.record(loss("D", "commodity", "11m"))
    assert ours.layers("D") == figures(fund="11m")


def test_a_replenishment_keeps_its_rank_for_its_period_although_a_later_default_has_used_it(house):
    """1.9A.25(vi). B's own default takes its 10m after the period, and yields them to E's higher loss."""
    ours = house("nasdaq", DRAWN, REPLENISH, "02-05", default("E", "commodity", "40m"), "call-guarantee - commodity")
    ours.record("contribute B commodity 10m; 06-02", default("B", "commodity", "10m"), loss("E", "commodity", "50m"))
    assert ours.layers("E") == figures(guarantee="40m", replenished_fund="10m")


def test_capital_that_a_non_default_loss_gives_back_answers_once(house):
    """1.9A.11. Two losses share senior capital of 10m equally, and 4 to 1 once the other proves to be 2.5m."""
    capital = "fund-capital - commodity 10m tranche=senior; admit D commodity\n"
    other = "record-non-default-loss amount=10m currency=EUR kind=investment ref=n\n"
    ours = house("nasdaq", RATES, capital, other, default("D", "commodity", "10m"))
    ours.record("revise-non-default-loss target=n amount=2.5m; realise; realise")
    assert ours.layers("D") == figures(senior="8m", uncovered="2m")


def test_those_who_replenish_later_relieve_the_one_who_paid_first(house):
    """1.9A.25(vi). After guarantees of 40m, E's last 20m fall on what is replenished."""
    ours = house("nasdaq", DRAWN, REPLENISH, "02-05", default("E", "commodity", "60m"))
    ours.record("contribute A commodity 30m; realise; contribute B commodity 10m; realise")
    assert ours.shares("replenished-fund") == figures(A="15m", B="5m")


def test_a_higher_figure_takes_nothing_of_a_leaver_that_should_have_been_repaid(house):
    """1.9A.20. B's release day was in April. Its 1m of the first figure stays with it."""
    ours = house("nasdaq", FUND, default("D", "commodity", "4m"), "notify-exit B; confirm-exit B")
    ours.record("06-02", loss("D", "commodity", "100m"))
    assert ours.sums("waterfall", "party") == figures(A="60m", B="1m", HOUSE="39m")


@pytest.mark.parametrize(("final", "junior", "fund"), [("7m", "3m", "4m"), ("30m", "10m", "20m")])
def test_a_rise_after_the_refill_window_reaches_the_refilled_capital_first(house, final, junior, fund):
    """1.9A.25(vi). E's 4m went to the members while the refill of 10m was fenced, and stay with them."""
    capital = "fund-capital - commodity 10m tranche=junior\n"
    ours = house("nasdaq", FUND, capital, default("D", "commodity", "10m"), capital, "02-20")
    ours.record(default("E", "commodity", "4m"), "03-10", loss("E", "commodity", final))
    assert ours.layers("E") == figures(junior=junior, fund=fund)


def test_a_refill_that_a_non_default_loss_has_used_does_not_answer_again(house):
    """1.9A.11. Of the refill of 10m, 6m go to the other loss, so E can have 4m."""
    capital = "fund-capital - commodity 10m tranche=senior\n"
    ours = house("nasdaq", RATES, bare("commodity", "D", "E"), capital, "fund-capital - commodity 1m tranche=junior")
    ours.record("declare-default D; record-loss D commodity 11m", default("E", "commodity", "50m"), capital)
    ours.record("02-04 record-non-default-loss amount=6m currency=EUR kind=investment; realise")
    assert (ours.shares("replenished-senior"), ours.owed("loss-share")) == (figures(HOUSE="4m"), {})


def test_arrears_answer_in_full_at_once_when_the_earlier_default_is_relieved(house):
    """B holds 6m of its 10m, of which D comes to take 2m. Its arrears of 4m and the 4m that D leaves answer for E."""
    ours = house("nasdaq", "admit B commodity; require B commodity 10m; contribute B commodity 6m")
    ours.record(bare("commodity", "D", "E"), default("D", "commodity", "3m"), "02-05", default("E", "commodity", "90m"))
    ours.record("contribute B commodity 10m", loss("D", "commodity", "2m"))
    assert ours.shares("fund", defaulter="E") == figures(B="8m")


def test_a_refill_that_an_earlier_default_gives_back_is_not_counted_as_later_money(house):
    """E's window has closed by F's default. A's arrears of 5m and the rest of D's refill relieve E of 6m of the fenced
    refill. Of the 12m that E then leaves, F has the tranche's size, however often it is realised.
    """
    refill = "fund-capital - commodity 8m tranche=junior\n"
    ours = house("nasdaq", bare("commodity", "A", "D", "E", "F"), "require A commodity 30m; contribute A commodity 25m")
    ours.record("fund-capital - commodity 10m tranche=junior", default("D", "commodity", "10m"), refill)
    ours.record("02-04", default("E", "commodity", "64m"), "03-10", default("F", "commodity", "90m"))
    ours.record(refill, "contribute A commodity 5m; realise; realise")
    assert ours.layers("E") == figures(junior="2m", fund="30m", guarantee="30m", replenished_junior="2m")
    assert ours.shares("junior", defaulter="F") == figures(HOUSE="10m")


def test_a_refill_that_a_rise_has_unfenced_is_not_counted_as_later_money(house):
    """1.9A.31. E's rise finds D's refill of 10m in its own rank. The next 10m replace E's own draw, and stay out."""
    refill = "fund-capital - commodity 10m tranche=junior\n"
    ours = house("nasdaq", bare("commodity", "D", "E"), refill, default("D", "commodity", "10m"), refill)
    ours.record("02-20", default("E", "commodity", "15m"), "03-10", refill, loss("E", "commodity", "40m"), "realise")
    assert ours.layers("E") == figures(junior="10m", uncovered="30m")


@pytest.mark.parametrize(("paid", "borne"), [("03-05", "16m"), ("03-06", "10m")])
def test_an_excess_paid_by_the_periods_last_day_answers_for_a_figure_that_comes_after_it(house, paid, borne):
    """The period runs for 30 days from 3 February. B pays 1m for what D took, and 6m above its requirement."""
    ours = house("nasdaq", FUND, default("D", "commodity", "4m"), f"{paid} contribute B commodity 7m")
    ours.record("04-10", loss("D", "commodity", "200m"))
    assert ours.shares("fund") == figures(A="30m", B=borne)


def test_what_is_left_of_a_bond_answers_with_its_rise_after_the_period(house):
    """Of B's 10m, 4m are sold for the first figure. The other 6m have doubled by the second."""
    fund = FUND.replace("contribute B commodity 10m\n", BOND + "deposit-asset B commodity 10m asset=BOND\n")
    ours = house("nasdaq", fund, default("D", "commodity", "16m"), "04-10 set-price asset=BOND price=2")
    ours.record(loss("D", "commodity", "200m"), "realise")
    assert (ours.shares("fund"), ours.held()) == (figures(A="30m", B="16m"), {})


def test_a_period_that_a_realise_opens_caps_the_older_defaults_at_once(house):
    """1.9A.28. Both older shares would be requested in F's period, where A's cap of 30m leaves nothing for E's."""
    ours = house("nasdaq", ALONE, default("D", "commodity", "70m"), "03-20", default("E", "commodity", "40m"))
    ours.record("realise; 05-05", default("F", "commodity", "1m"))
    assert ours.layers("E") == figures(uncovered="40m")


def test_the_bonds_of_a_cured_defaulter_answer_at_their_whole_price(house):
    bonds = BOND.replace("haircut=0", "haircut=10") + "admit B commodity; deposit-asset B commodity 20m asset=BOND"
    ours = house("nasdaq-2012", RATES, members("commodity", A="30m", D="5m"), bonds)
    ours.record(default("D", "commodity", "1m"), default("B", "commodity", "35m"))
    ours.record("recover B commodity 15m; end-default B reason=cured", loss("D", "commodity", "2m"))
    assert ours.layers("B") == figures(defaulter="20m", fund="15m")


def test_collateral_that_comes_later_on_the_same_day_has_the_rate_of_its_own_realise(house):
    ours = house("nasdaq", RATES, ALONE, default("D", "commodity", "20m"), "set-rate currency=SEK rate=8")
    ours.record("record-collateral D - 80m currency=SEK; realise")
    assert ours.layers("D") == figures(margin="10m", fund="10m")


def test_fenced_money_that_came_back_and_was_released_leaves_a_later_default_its_ordinary_share(house):
    """E's fall frees 5m of the fund, which F takes, and the replenishment of 10m, which A has back."""
    ours = house("nasdaq", ALONE, default("D", "commodity", "10m"), "contribute A commodity 10m; 02-05")
    ours.record(default("E", "commodity", "60m"), default("F", "commodity", "5m"), loss("E", "commodity", "15m"))
    ours.record("06-02 require A commodity 0", release("A", "commodity", "10m"), "require A commodity 30m")
    ours.record(loss("F", "commodity", "6m"))
    assert ours.layers("F") == figures(fund="5m", guarantee="1m")


def test_money_that_replaces_a_released_replenishment_answers_as_ordinary_money(house):
    """E took 20m, so of the 30m that A pays in again, 10m replace nothing that it took."""
    ours = house("nasdaq", ALONE, default("D", "commodity", "10m"), "contribute A commodity 10m; 02-05")
    ours.record(default("E", "commodity", "20m"), "06-02 require A commodity 0", release("A", "commodity", "10m"))
    ours.record("require A commodity 30m; contribute A commodity 30m", loss("E", "commodity", "200m"))
    assert ours.layers("E") == figures(fund="30m", guarantee="30m", uncovered="140m")


def test_bonds_that_came_later_answer_with_no_rise_even_once_they_are_sold(house):
    """The 10m that were found have doubled, and the excess was worth 5m."""
    fund = FUND.replace("contribute B commodity 10m\n", BOND + "deposit-asset B commodity 10m asset=BOND\n")
    ours = house("nasdaq", fund, default("D", "commodity", "0"), "02-04 deposit-asset B commodity 5m asset=BOND")
    ours.record("set-price asset=BOND price=2", loss("D", "commodity", "200m"), "realise")
    assert ours.shares("fund") == figures(A="30m", B="25m")


def test_a_figure_that_confirms_the_last_one_reaches_later_money(house):
    """A owed 4m of its requirement when D's 10m took its 6m, and the call for the rest has not been paid."""
    ours = house("nasdaq", bare("commodity", "A", "D"), "require A commodity 10m; contribute A commodity 6m")
    ours.record(default("D", "commodity", "10m"), "call-guarantee - commodity; 06-02 contribute A commodity 10m")
    ours.record(loss("D", "commodity", "10m"))
    assert (ours.layers("D"), ours.owed("guarantee")) == (figures(fund="10m"), {})


def test_a_default_whose_first_figure_was_nil_sees_its_period_extended_in_the_same_run(house):
    """E extends it to 27 March, so B's excess of 5m answers for D."""
    ours = house("nasdaq", members("commodity", A="30m", B="10m"), bare("commodity", "D", "E"))
    ours.record(default("D", "commodity", "0"), "02-25 declare-default E; 03-20 contribute B commodity 5m")
    ours.record("record-loss E commodity 4m", loss("D", "commodity", "60m"))
    assert (ours.layers("D"), ours.layers("E")) == (figures(fund="45m", guarantee="15m"), figures(guarantee="4m"))


def test_a_top_up_in_one_category_makes_no_draw_in_another_final(house):
    ours = house("ice", members("fo", A="10m"), members("fx", A="10m"), bare("fo", "D", "E"), bare("fx", "F"))
    ours.record("declare-default D; 02-04", default("E", "fo", "6m"), "02-05", default("F", "fx", "4m"))
    ours.record("request-replenishment - fx", loss("D", "fo", "8m"))
    assert (ours.layers("D"), ours.layers("E")) == (figures(fund="8m"), figures(fund="2m", assessment="4m"))
