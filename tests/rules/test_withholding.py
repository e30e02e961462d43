"""A gains haircut beside money that has become liable since (ICE Rule 914). Figures are model-derived."""

from tests.rules.journals import bare, default, figures, members
from tests.support.tampering import refused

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
