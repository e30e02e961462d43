"""Gains haircuts and termination beside unpaid assessments and further defaults. Figures are model-derived."""

import pytest

from tests.rules.journals import bare, default, figures, loss, members
from tests.support.tampering import refused

FUND = members("fo", A="60m", B="40m") + bare("fo", "D", "E")
# The fund's 100m and assessments of 200m leave 50m of D's loss. E's assessments leave 30m of its own.
TWO_LOSSES = (FUND, "03-03", default("D", "fo", "350m"), "03-04", default("E", "fo", "230m"), "call-guarantee - fo")
PAID = "pay-guarantee A fo 240m; pay-guarantee B fo 160m"
# 100m is uncovered, and B has not paid its assessment of 80m.
B_IS_LATE = (FUND, "03-03", default("D", "fo", "400m"), "call-guarantee - fo; pay-guarantee A fo 120m")


def by_default(ours, layer):
    return ours.sums("waterfall", "defaulter", layer=layer)


def test_spare_gains_cover_a_second_default(house):
    ours = house("ice", *TWO_LOSSES, PAID, "03-05 record-flow A fo 150m; record-flow B fo 50m; distribute-gains D fo")
    assert by_default(ours, "gains-haircut") == figures(D="50m", E="30m")
    assert ours.shares("gains-haircut") == figures(A="60m", B="20m")
    ours.record("distribute-gains E fo")
    assert ours.sums("gains", "party", "adjustment") == figures(A="60m", B="20m")
    assert by_default(ours, "uncovered") == {}


def test_scarce_gains_go_to_the_default_declared_first_whichever_is_named(house):
    ours = house("ice", *TWO_LOSSES, PAID, "03-05 record-flow A fo 60m; distribute-gains E fo")
    assert by_default(ours, "gains-haircut") == figures(D="50m", E="10m")
    ours.record("03-06 record-flow A fo -20m; distribute-gains D fo")
    assert by_default(ours, "gains-haircut") == figures(D="40m")
    assert ours.sums("gains", "party", "adjustment") == figures(A="40m")
    ours.record("end-distribution E fo")
    with refused("distribution-period-is-unavailable"):
        ours.record("03-07 record-flow A fo 90m; distribute-gains D fo")


def test_a_later_default_joins_the_open_period(house):
    ours = house("ice", FUND, "03-03", default("D", "fo", "350m"), "call-guarantee - fo")
    ours.record("pay-guarantee A fo 120m; pay-guarantee B fo 80m; record-flow A fo 200m; distribute-gains D fo")
    ours.record("03-04", default("E", "fo", "230m"), "call-guarantee - fo; pay-guarantee A fo 120m")
    ours.record("distribute-gains E fo")
    assert by_default(ours, "gains-haircut") == figures(D="50m", E="110m")
    ours.record("pay-guarantee B fo 80m")
    assert ours.owed("refund") == figures(A="80m")


def test_a_termination_lacks_the_open_loss_of_every_default(house):
    ours = house("ice", *TWO_LOSSES, PAID, "03-05 record-termination A fo 300m; record-termination B fo 100m")
    ours.record("terminate E fo")
    assert ours.owed("termination-repayment") == figures(A="240m", B="80m")
    assert by_default(ours, "termination") == figures(D="50m", E="30m")


def test_an_assessment_paid_after_a_termination_makes_good_the_discount(house):
    ours = house("ice", *B_IS_LATE, "03-07 record-termination A fo 400m; terminate D fo")
    assert ours.owed("termination-repayment") == figures(A="220m")
    assert ours.owed("guarantee") == figures(B="80m")
    ours.record("03-10 pay-guarantee B fo 30m")
    assert ours.owed("refund") == figures(A="30m")
    assert ours.layers("D") == figures(fund="100m", assessment="150m", termination="150m")


def test_discounts_are_made_good_before_haircuts(house):
    ours = house("ice", *B_IS_LATE, "03-05 record-flow B fo 130m; distribute-gains D fo")
    ours.record("03-07 record-termination A fo 400m; terminate D fo")
    assert ours.owed("termination-repayment") == figures(A="350m")
    ours.record("03-10 pay-guarantee B fo 60m")
    assert ours.owed("refund") == figures(A="50m", B="10m")
    assert ours.layers("D") == figures(fund="100m", assessment="180m", gains_haircut="120m")


@pytest.mark.parametrize(
    ("revised", "discount", "refund", "unpaid"),
    [("410m", "180m", {}, "80m"), ("390m", "170m", figures(A="10m"), "80m"), ("250m", "60m", figures(A="150m"), "60m")],
)
def test_a_revised_loss_does_not_turn_an_unpaid_assessment_into_funds(house, revised, discount, refund, unpaid):
    ours = house("ice", *B_IS_LATE, "03-07 record-termination A fo 400m; terminate D fo", loss("D", "fo", revised))
    assert ours.shares("termination") == figures(A=discount)
    assert (ours.owed("refund"), ours.owed("guarantee")) == (refund, figures(B=unpaid))


def test_writing_off_an_assessment_that_a_discount_stood_in_for_uncovers_nothing(house):
    ours = house("ice", *B_IS_LATE, "03-07 record-termination A fo 400m; terminate D fo")
    ours.record("write-off B fo 80m kind=guarantee reason=insolvent")
    assert ours.layers("D") == figures(fund="100m", assessment="120m", termination="180m")
    assert ours.owed("guarantee") == ours.owed("refund") == ours.owed("clawback") == {}


# 160m takes the fund of 20m and assessments of 40m, and leaves 100m. A gains 30m.
EXHAUSTED = members("fo", A="10m", B="10m") + bare("fo", "E") + default("E", "fo", "160m") + "call-guarantee - fo\n"
GAINS = "02-04 record-flow A fo {} account=house; 02-05 distribute-gains E fo".format


def test_a_higher_requirement_takes_nothing_from_a_haircut_before_it_is_called_on(house):
    ours = house("ice", EXHAUSTED, "require B fo 50m", GAINS("30m"))
    assert ours.layers("E") == figures(fund="20m", assessment="40m", gains_haircut="30m", uncovered="70m")


def test_no_gain_is_withheld_while_the_defaulters_new_money_waits(house):
    ours = house("ice", EXHAUSTED, "pay-guarantee A fo 20m; pay-guarantee B fo 20m; contribute E fo 90m")
    with refused("figures-are-not-realised"):
        ours.record(GAINS("30m"))
    ours.record("02-04 realise", GAINS("30m"))
    assert ours.shares("gains-haircut") == figures(A="10m")


# The fund's 100m and assessments of 200m, which are paid, leave 100m of D's loss.
ALL_PAID = (*B_IS_LATE, "pay-guarantee B fo 80m")
BOTH_GAIN = (
    "03-05 record-flow A fo {0}; record-flow B fo {0}; distribute-gains D fo; 03-06 end-distribution D fo".format
)


def test_a_fall_passes_a_defaulters_haircut_by_and_goes_on_to_the_assessments(house):
    """Rule 914(j)(i) and (ii). Of 70m, A gets its haircut of 50m, and the other 20m go by assessments of 3 to 2."""
    ours = house("ice", *ALL_PAID, BOTH_GAIN("100m"), "03-11 declare-default B", loss("D", "fo", "330m"), "realise")
    assert ours.owed("refund") == figures(A="62m", B="8m")
    assert ours.layers("D") == figures(fund="100m", assessment="180m", gains_haircut="50m")
    ours.record(loss("D", "fo", "20m"))
    assert ours.sums("waterfall", "party") == figures(B="20m")


def test_a_fall_passes_a_defaulters_discount_by_and_goes_on_to_the_haircuts(house):
    """Rule 916(n). A and B each bear a haircut of 30m and a discount of 20m."""
    ours = house("ice", *ALL_PAID, BOTH_GAIN("30m"), "record-termination A fo 50m; record-termination B fo 50m")
    ours.record("terminate D fo; 03-11 declare-default B", loss("D", "fo", "370m"))
    assert ours.owed("refund") == figures(A="30m")
    assert ours.shares("termination") == figures(B="20m")


def test_a_haircut_stands_in_for_no_more_of_an_assessment_than_a_set_off_leaves(house):
    """The proceeds go to the gainer's haircut, and so cancel part of its own assessment."""
    ours = house("ice", members("fo", A="10m", B="10m"), bare("fo", "D"), default("D", "fo", "90m"))
    ours.record("receive-insurance D fo 10m; call-guarantee - fo; record-flow B fo 50m; distribute-gains D fo")
    bridged = ours.book.history(ours.as_of).state.defaults["D"].bridged["fo"]
    assert ours.owed("guarantee") == figures(A="20m", B="10m")
    assert bridged == {"A": 20_000_000_00, "B": 10_000_000_00}


def test_a_haircut_that_another_categorys_distribution_day_lowers_is_refunded(house):
    """E's 220m take A's 60m, assessments of 140m and a haircut of 20m. A's arrears of 10m then halve the haircut."""
    fund = members("cds", A="10m") + bare("cds", "D") + bare("fo", "A", "E") + "require A fo 70m; contribute A fo 60m"
    ours = house("ice", fund, "03-03", default("D", "cds", "50m"), "03-04", default("E", "fo", "220m"))
    ours.record("call-guarantee - cds; call-guarantee - fo; pay-guarantee A cds 10m; pay-guarantee A fo 140m")
    ours.record("03-05 record-flow A fo 90m; distribute-gains E fo; contribute A fo 10m")
    ours.record("03-06 record-flow A cds 90m; distribute-gains D cds")
    assert by_default(ours, "gains-haircut") == figures(D="30m", E="10m")
    assert ours.owed("refund") == figures(A="10m")


@pytest.mark.parametrize(
    ("revised", "haircut", "refund"), [("410m", "180m", {}), ("390m", "170m", figures(A="10m"))], ids=["rise", "fall"]
)
def test_a_revised_loss_leaves_a_haircut_standing_in_for_an_unpaid_assessment(house, revised, haircut, refund):
    ours = house("ice", *B_IS_LATE, "03-06 record-flow A fo 300m; distribute-gains D fo", loss("D", "fo", revised))
    assert ours.shares("gains-haircut") == figures(A=haircut)
    assert (ours.owed("refund"), ours.owed("guarantee")) == (refund, figures(B="80m"))


@pytest.mark.parametrize(("final", "haircut"), [("350m", "40m"), ("345m", "35m")])
def test_a_rise_on_which_nothing_was_withheld_falls_away_before_the_haircut(house, final, haircut):
    """Rule 914(j)(2). The gains of 40m had left 10m of the 50m uncovered."""
    ours = house("ice", FUND, "03-03", default("D", "fo", "350m"), "call-guarantee - fo")
    ours.record("pay-guarantee A fo 120m; pay-guarantee B fo 80m; 03-06 record-flow A fo 40m; distribute-gains D fo")
    ours.record(loss("D", "fo", "450m"), loss("D", "fo", final))
    assert (ours.shares("gains-haircut"), ours.shares("uncovered")) == (figures(A=haircut), figures(HOUSE="10m"))


def test_proceeds_that_an_estimate_takes_and_gives_back_pay_no_more_of_an_assessment(house):
    """B's part of the proceeds is 20m, so the haircuts go on standing in for 60m of its assessment."""
    ours = house("ice", FUND, "admit E cds; 03-02 declare-default E; 03-03", default("D", "fo", "300m"))
    ours.record("call-guarantee - fo; set-rate currency=USD rate=1")
    ours.record("pay-guarantee A fo 120m; 03-06 record-flow A fo 100m; record-flow B fo 100m; distribute-gains D fo")
    ours.record("receive-insurance D fo 40m", loss("E", "cds", "0"))
    before = ours.layers("D")
    ours.record(loss("E", "cds", "900m"), loss("E", "cds", "0"))
    assert ours.layers("D") == before == figures(fund="100m", assessment="140m", gains_haircut="60m")


def test_a_fall_that_passes_a_defaulters_haircut_by_leaves_an_unpaid_assessment_unpaid(house):
    """A has paid 150m. F can take the whole fall of 90m."""
    ours = house("ice", members("fo", A="100m"), bare("fo", "D", "E", "F"), default("D", "fo", "400m"))
    ours.record("call-guarantee - fo; pay-guarantee A fo 150m; record-flow E fo 20m; record-flow F fo 130m")
    ours.record("distribute-gains D fo; end-distribution D fo; declare-default E", loss("D", "fo", "310m"))
    assert (ours.shares("assessment"), ours.shares("gains-haircut")) == (figures(A="150m"), figures(E="20m", F="40m"))
    assert ours.owed("refund") == figures(F="90m")


def test_arrears_that_lower_an_assessment_lower_the_haircut_that_stood_in_for_it(house):
    """A's arrears of 4m answer for D's loss when it is next run, which a payment of the assessment brings about."""
    ours = house("ice", bare("fo", "A", "B", "D"), "require A fo 10m; contribute A fo 6m")
    ours.record(default("D", "fo", "16m"), "call-guarantee - fo; record-flow B fo 50m; distribute-gains D fo")
    ours.record("contribute A fo 10m; pay-guarantee A fo 1m")
    assert ours.layers("D") == figures(fund="10m", assessment="1m", gains_haircut="5m")
    assert ours.owed("guarantee") == figures(A="5m")
