"""A fall in a loss, when a member whose gains were withheld is in default (Rule 914(j)). Figures are model-derived."""

from tests.rules.journals import bare, default, figures, loss, members

# The fund's 100m and assessments of 200m, which are paid, leave 100m of D's loss.
SPENT = members("fo", A="100m") + bare("fo", "D", "E", "F") + default("D", "fo", "400m")
SPENT += "call-guarantee - fo; pay-guarantee A fo 200m\n"
DISTRIBUTED = "distribute-gains D fo; end-distribution D fo\n"


def test_what_the_other_gainers_cannot_take_of_a_fall_relieves_the_house(house):
    """Haircuts of 25m and 35m left 40m uncovered. Of 50m, A has its 25m back."""
    ours = house("ice", SPENT, "record-flow A fo 25m; record-flow E fo 35m", DISTRIBUTED, "declare-default E")
    ours.record(loss("D", "fo", "350m"))
    assert (ours.shares("gains-haircut"), ours.shares("uncovered")) == (figures(E="35m"), figures(HOUSE="15m"))


def test_a_small_fall_goes_to_the_other_gainers_alone(house):
    ours = house("ice", SPENT, "record-flow A fo 25m; record-flow E fo 35m", DISTRIBUTED, "declare-default E")
    ours.record(loss("D", "fo", "393m"))
    assert (ours.shares("gains-haircut"), ours.shares("uncovered")) == (figures(A="18m", E="35m"), figures(HOUSE="40m"))


def test_a_loss_below_the_haircuts_of_two_defaulters_is_borne_by_them_pro_rata(house):
    ours = house("ice", SPENT, "record-flow E fo 45m; record-flow F fo 15m", DISTRIBUTED)
    ours.record("declare-default E; declare-default F", loss("D", "fo", "20m"))
    assert ours.sums("waterfall", "party") == figures(E="15m", F="5m")


def test_a_fall_goes_to_the_discounts_before_the_haircuts_while_a_part_stays_uncovered(house):
    """A bears a haircut of 30m and a discount of 10m, and E a discount of 20m. Of 16m, A has 10m and then 6m."""
    ours = house("ice", SPENT, "record-flow A fo 30m", DISTRIBUTED, "record-termination A fo 10m")
    ours.record("record-termination E fo 20m; terminate D fo; declare-default E", loss("D", "fo", "384m"))
    assert (ours.shares("gains-haircut"), ours.shares("termination")) == (figures(A="24m"), figures(E="20m"))
    assert ours.shares("uncovered") == figures(HOUSE="40m")


def test_a_fall_goes_to_the_other_discounts_and_leaves_a_defaulters_whole(house):
    ours = house("ice", SPENT, "record-termination A fo 50m; record-termination E fo 50m; terminate D fo")
    ours.record("declare-default E", loss("D", "fo", "395m"))
    assert ours.shares("termination") == figures(A="45m", E="50m")


def test_a_defaulter_that_is_the_only_gainer_gets_no_cent_of_a_fall(house):
    ours = house("ice", SPENT, "record-flow E fo 100m", DISTRIBUTED, "declare-default E", loss("D", "fo", "390m"))
    assert ours.layers("D") == figures(fund="100m", assessment="190m", gains_haircut="100m")


def test_a_defaulters_haircut_stands_in_for_no_more_than_a_fall_leaves_of_an_unpaid_assessment(house):
    """E's 150m covered 100m and stood in for A's last 50m. The fall of 10m cuts that call."""
    ours = house("ice", SPENT.replace("A fo 200m", "A fo 150m"), "record-flow E fo 150m", DISTRIBUTED)
    ours.record("declare-default E", loss("D", "fo", "390m"))
    assert ours.layers("D") == figures(fund="100m", assessment="150m", gains_haircut="140m")
    assert ours.owed("guarantee") == figures(A="40m")


def test_a_fall_relieves_a_defaulter_of_its_part_of_a_cash_call(house):
    """Nasdaq's Schedule 4 bars nobody. The fund and the guarantees leave 20m, and then 8m."""
    ours = house("nasdaq", members("commodity", A="30m", B="10m"), bare("commodity", "D"))
    ours.record(default("D", "commodity", "100m"), "call-guarantee - commodity; open-vote D commodity")
    ours.record("vote A commodity choice=for; close-vote D commodity; pay-cash-call A commodity 30m")
    ours.record("pay-cash-call B commodity 10m; realise; declare-default B", loss("D", "commodity", "88m"))
    assert ours.shares("cash-call-fund") == figures(A="6m", B="2m")


def test_a_gainer_in_default_is_repaid_last_and_before_the_estate(house):
    """The fund bears 100m, the assessments 200m, and the haircuts of A and E 30m and 20m."""
    ours = house("ice", members("fo", A="100m"), bare("fo", "D", "E"), default("D", "fo", "350m"))
    ours.record("call-guarantee - fo; pay-guarantee A fo 200m; record-flow A fo 30m; record-flow E fo 20m")
    ours.record("distribute-gains D fo; declare-default E; recover D fo 330m")
    assert ours.sums("recoveries", "party") == figures(A="330m")
    ours.record("recover D fo 25m")
    assert ours.sums("recoveries", "party") == figures(A="330m", E="20m", D="5m")
