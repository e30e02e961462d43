"""Which part of an account's gain answers for a default that is run again. Figures are model-derived."""

import pytest

from tests.rules.journals import ALONE, BOND, RATES, bare, default, figures, loss, members, release

FUND = members("commodity", A="30m", B="10m") + bare("commodity", "D", "E", "F")
# B has paid 4m of its 10m.
IN_ARREARS = FUND.replace("contribute B commodity 10m", "contribute B commodity 4m")
OTHER_LOSS = "record-non-default-loss - - {} kind=investment currency=EUR ref=n\n".format
SENIOR = "fund-capital - commodity {} tranche=senior\n".format


def test_not_a_cent_that_replaces_a_defaults_own_draw_answers_for_it(house):
    ours = house("nasdaq", FUND, default("D", "commodity", "99m"), "04-01 contribute B commodity 0.01; realise")
    assert ours.shares("fund") == figures(A="30m", B="10m")


def test_arrears_answer_in_full_beside_a_non_default_loss(house):
    """Of the 10m that B pays after the period, 6m are arrears."""
    ours = house("nasdaq", RATES, IN_ARREARS, SENIOR("5m"), OTHER_LOSS("2m"), default("D", "commodity", "99m"))
    ours.record("04-01 contribute B commodity 10m; realise")
    assert ours.shares("fund") == figures(A="30m", B="10m")


def test_a_tranche_that_is_first_funded_later_answers_with_what_another_loss_has_left_of_it(house):
    """1.9A.11. The other loss takes 2m of the 7m."""
    ours = house("nasdaq", RATES, FUND, default("D", "commodity", "40m"), "02-04", SENIOR("7m"), OTHER_LOSS("2m"))
    ours.record("realise", loss("D", "commodity", "52m"))
    assert ours.layers("D") == figures(fund="40m", senior="5m", guarantee="7m")


def test_what_the_house_contributes_for_a_participant_that_joins_later_does_not_answer(house):
    """Nasdaq 2012, 7.3: it ranks as a member's money, and not as capital."""
    ours = house("nasdaq-2012", RATES, members("commodity", A="30m"), bare("commodity", "D"))
    ours.record(default("D", "commodity", "9m"), "admit X commodity category=exempt; contribute HOUSE commodity 1m")
    ours.record(loss("D", "commodity", "35m"))
    assert ours.sums("waterfall", "party") == figures(A="35m")


def test_a_defaulters_replenishment_keeps_its_layer_when_the_default_is_run_again(house):
    """1.9A.25(vi). D takes 4m of B's 10m, which B replaces."""
    ours = house("nasdaq", FUND, default("D", "commodity", "16m"), "contribute B commodity 4m; 02-05")
    ours.record(default("B", "commodity", "99m"), loss("B", "commodity", "98m"))
    assert (ours.shares("defaulter"), ours.shares("replenished-defaulter")) == (figures(B="6m"), figures(B="4m"))


def test_a_top_up_restores_no_liability_that_is_used_after_it(house):
    """Oslo 5.2.7. A's 30m are whole again after D. E is split 30 to 8, and takes 22.5m of them, which leaves 7.5m."""
    ours = house("oslo", members("clearing", A="30m"), bare("clearing", "D", "E", "F"), default("D", "clearing", "23m"))
    ours.record("request-replenishment - clearing; 02-05", default("E", "clearing", "28.5m"))
    ours.record("02-06", default("F", "clearing", "25m"))
    assert ours.shares("fund", defaulter="F") == figures(A="7.5m")


# D takes 10m of A's 30m, and E the other 20m in the same period. E's loss stays open.
TWO_DRAWS = members("commodity", A="30m") + bare("commodity", "D", "E") + default("D", "commodity", "10m")
TWO_DRAWS += "02-05\n" + default("E", "commodity", "200m")


@pytest.mark.parametrize(("replenished", "later", "fund"), [("", "30m", "30m"), ("4m", "26m", "26m")])
def test_a_replenishment_meets_that_much_of_what_a_default_found_lacking(house, replenished, later, fund):
    """E found 10m lacking. What is paid for that after the period is ordinary money. The rest is its own draw."""
    ours = house("nasdaq", TWO_DRAWS, replenished and f"contribute A commodity {replenished}")
    ours.record(f"04-01 contribute A commodity {later}; realise")
    assert ours.shares("fund", defaulter="E") == figures(A=fund)


def test_an_excess_that_is_paid_with_a_replenishment_answers_as_ordinary_money(house):
    """Of 33m, 30m replace the two draws."""
    ours = house("nasdaq", TWO_DRAWS, "contribute A commodity 33m; realise")
    assert ours.shares("fund", defaulter="E") == figures(A="23m")


def test_an_excess_that_is_paid_later_adds_to_the_one_that_the_default_found(house):
    ours = house("nasdaq", FUND, "contribute B commodity 10m", default("D", "commodity", "0"))
    ours.record("contribute B commodity 5m", loss("D", "commodity", "99m"))
    assert ours.shares("fund") == figures(A="30m", B="25m")


def test_a_fenced_refill_meets_the_older_draw_and_the_next_replaces_the_defaults_own(house):
    """1.9A.31. D took 4m of the capital, and E the other 6m. The 4m are refilled in E's window, and the 6m after it."""
    junior = "fund-capital - commodity {} tranche=junior\n".format
    ours = house("nasdaq", FUND, junior("10m"), default("D", "commodity", "4m"), "04-01")
    ours.record(default("E", "commodity", "200m"), junior("4m"), "06-02", junior("6m"), "realise")
    assert ours.shares("junior", defaulter="E") == figures(HOUSE="6m")


def test_without_interim_periods_an_excess_that_is_paid_later_does_not_answer(house):
    ours = house("ice", members("fo", A="30m"), bare("fo", "D"), default("D", "fo", "9m"), "contribute A fo 14m")
    ours.record(loss("D", "fo", "50m"))
    assert ours.layers("D") == figures(fund="30m", assessment="20m")


@pytest.mark.parametrize(("day", "fund"), [("03-31", "15m"), ("04-01", "10m")])
def test_an_excess_answers_for_thirty_days_from_the_declaration_although_the_first_figure_was_nil(house, day, fund):
    """E is declared on 1 March, and realised together with D, whose thirty days are long over."""
    ours = house("nasdaq", FUND, "declare-default D; record-loss D commodity 0; 03-01", default("E", "commodity", "0"))
    ours.record(day, "contribute B commodity 5m", loss("E", "commodity", "99m"))
    assert ours.shares("fund") == figures(A="30m", B=fund)


def test_an_excess_answers_for_as_long_as_a_later_default_extends_the_period(house):
    """E's default moves the last day from 5 March to 27 March. B pays 5m more than it has lost."""
    ours = house("nasdaq", FUND, default("D", "commodity", "4m"), "02-25", default("E", "commodity", "4m"))
    ours.record("03-20 contribute B commodity 7m", loss("D", "commodity", "99m"))
    assert ours.shares("fund", defaulter="D") == figures(A="30m", B="15m")


def test_an_excess_that_was_used_beside_fenced_money_stays_taken_after_the_period(house):
    """E finds 20m and a replenishment of 10m, and then takes an excess of 5m too."""
    ours = house("nasdaq", members("commodity", A="30m"), bare("commodity", "D", "E"), default("D", "commodity", "10m"))
    ours.record("contribute A commodity 10m; 02-05", default("E", "commodity", "0"), "contribute A commodity 5m")
    ours.record(loss("E", "commodity", "200m"), "06-02 realise")
    assert ours.layers("E") == figures(fund="25m", guarantee="30m", replenished_fund="10m", uncovered="135m")


# D takes the fund and 4m of the senior capital, which leaves 6m for a default in April.
SENIOR_DRAWN = FUND + SENIOR("10m") + default("D", "commodity", "44m") + "04-01\n" + RATES


def test_capital_that_has_been_withdrawn_is_owed_once_however_often_the_default_is_run(house):
    """E takes 1m, and the house withdraws the other 5m."""
    ours = house(
        "nasdaq", SENIOR_DRAWN, default("E", "commodity", "1m"), "withdraw-capital - commodity 5m tranche=senior"
    )
    ours.record(loss("E", "commodity", "20m"), loss("E", "commodity", "21m"))
    assert (ours.shares("senior", defaulter="E"), ours.owed("loss-share")) == (figures(HOUSE="6m"), figures(HOUSE="5m"))


def test_the_refill_of_an_older_draw_answers_in_full_after_a_non_default_loss_has_risen(house):
    """1.9A.11. Losses of 6m and 18m share the 6m, so E has 1.5m. Of the refill, 4m replace what D took."""
    ours = house("nasdaq", SENIOR_DRAWN, OTHER_LOSS("6m"), default("E", "commodity", "6m"))
    ours.record("revise-non-default-loss - - 18m target=n; realise; 06-02", SENIOR("10m"), "realise")
    assert ours.shares("senior", defaulter="E") == figures(HOUSE="5.5m")


def test_an_excess_that_is_paid_in_another_defaults_period_does_not_answer_for_an_older_one(house):
    ours = house("nasdaq", FUND, default("D", "commodity", "0"), "04-10", default("E", "commodity", "0"))
    ours.record("contribute B commodity 5m", loss("D", "commodity", "200m"))
    assert ours.shares("fund") == figures(A="30m", B="10m")


def test_an_excess_that_was_paid_before_the_first_figure_answers_once(house):
    """The 9m come after the period."""
    ours = house("nasdaq", FUND, "declare-default D; contribute B commodity 5m", loss("D", "commodity", "0"))
    ours.record("04-10 contribute B commodity 9m", loss("D", "commodity", "200m"))
    assert ours.shares("fund") == figures(A="30m", B="15m")


def test_a_non_default_loss_that_was_realised_with_a_later_default_gives_way_as_that_default_does(house):
    """1.9A.11. All of the capital that the house has added in D's period answers for D first."""
    ours = house("nasdaq", RATES, FUND, default("D", "commodity", "40m"), "02-04", SENIOR("7m"), OTHER_LOSS("2m"))
    ours.record(default("E", "commodity", "1m"), loss("D", "commodity", "52m"))
    assert ours.layers("D") == figures(fund="40m", senior="7m", guarantee="5m")


def test_what_a_member_in_arrears_pays_of_a_cash_call_answers_only_in_the_calls_layer(house):
    """Schedule 4, 5. The fund's 34m and guarantees of 40m leave 26m."""
    ours = house("nasdaq", IN_ARREARS, default("D", "commodity", "100m"), "call-guarantee - commodity")
    ours.record("open-vote D commodity; vote A commodity choice=for; close-vote D commodity")
    ours.record("pay-cash-call B commodity 10m; realise; realise")
    assert (ours.shares("fund"), ours.shares("cash-call-fund")) == (figures(A="30m", B="4m"), figures(B="10m"))


def test_released_money_that_was_owed_under_the_first_revision_answers_no_more_after_an_upgrade(old_house):
    """1.9A.20. B's excess of 10m was released between the first two figures."""
    ours = old_house("nasdaq", FUND, "contribute B commodity 10m", default("D", "commodity", "0"))
    ours.record(release("B", "commodity", "10m"), loss("D", "commodity", "50m"))
    ours.upgrade()
    ours.record(loss("D", "commodity", "51m"))
    assert (ours.shares("fund"), ours.shares("guarantee")) == (figures(A="30m", B="10m"), figures(A="8.25m", B="2.75m"))


def test_a_replenishment_that_became_ordinary_money_answers_no_more_once_it_is_released(house):
    """1.9A.20. Without E's loss, F and G are outside D's period. G had taken 4m of the 10m, and A has had 6m back."""
    ours = house("nasdaq", ALONE, "admit G commodity", default("D", "commodity", "10m"), "contribute A commodity 10m")
    ours.record("02-25", default("E", "commodity", "1m"), "03-10", default("F", "commodity", "1m"))
    ours.record(default("G", "commodity", "52m"), "06-02 require A commodity 0", release("A", "commodity", "6m"))
    ours.record("record-loss E commodity 0", loss("F", "commodity", "99m"))
    assert (ours.shares("fund", defaulter="F"), ours.owed("loss-share")) == (figures(A="24m"), {})


def test_a_top_up_that_loses_value_undoes_no_draw_of_a_member_that_once_fell_short(house):
    """A once owed back 3m as a repaid defaulter. E has taken its new 20m, and the top-up never answered for E."""
    ours = house("ice", members("cds", A="5m"), bare("cds", "E"), BOND, default("A", "cds", "2m"))
    ours.record("repay-contribution A cds", loss("A", "cds", "5m"), "record-payment A cds 3m kind=loss-share")
    ours.record("end-default A reason=cured; 02-04 require A cds 20m; contribute A cds 20m", default("E", "cds", "20m"))
    ours.record("request-replenishment - cds; deposit-asset A cds 20m asset=BOND; set-price asset=BOND price=0.5")
    ours.record(loss("E", "cds", "21m"))
    assert ours.layers("E") == figures(fund="20m", assessment="1m")
