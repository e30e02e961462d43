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
