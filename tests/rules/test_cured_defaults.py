"""A default that has been cured, and is run again with an earlier one. Figures are model-derived."""

from tests.rules.journals import BOND, RATES, bare, default, figures, loss, members

FUND = members("commodity", A="30m", B="20m") + bare("commodity", "D") + default("D", "commodity", "0")
CURE = "end-default B reason=cured\n"


def test_what_a_defaulter_paid_in_and_lost_before_its_cure_stays_taken(house):
    """B has 25m in all. D's 5m take 2m of that, which leaves 23m for B's own 35m."""
    ours = house("nasdaq", FUND, default("B", "commodity", "35m"), "contribute B commodity 5m; realise")
    ours.record("recover B commodity 10m", CURE, loss("D", "commodity", "5m"))
    assert ours.layers("B") == figures(defaulter="23m", fund="12m")


def test_what_a_cured_defaulter_had_to_spare_still_answers_for_its_loss(house):
    """D's 5m take 2m of B's 20m, and the other 18m cover B's own 12m."""
    ours = house("nasdaq", FUND, default("B", "commodity", "12m"), CURE, loss("D", "commodity", "5m"))
    assert ours.layers("B") == figures(defaulter="12m")


def test_the_haircut_on_a_cured_defaulters_bonds_still_answers_for_its_loss(house):
    """2012, 7.1. B's bonds bring 20m and weigh 18m, so they bear 1.8m of C's 5.3m. The rest covers B's own 17m."""
    bonds = BOND.replace("haircut=0", "haircut=10") + "admit B commodity; deposit-asset B commodity 20m asset=BOND"
    ours = house("nasdaq-2012", RATES, members("commodity", A="30m", D="5m"), bonds, bare("commodity", "C"))
    ours.record(default("C", "commodity", "0"), "02-04", default("D", "commodity", "1m"))
    ours.record(default("B", "commodity", "17m"), CURE, loss("C", "commodity", "5.3m"))
    assert ours.layers("B") == figures(defaulter="17m")


def test_a_cured_defaulters_surplus_bears_no_more_of_a_concurrent_default_than_it_was(house):
    """ICE Rule 908(b)(iv). B's own 5m leave 15m of its 20m."""
    ours = house("ice", members("fo", A="30m", B="20m"), bare("fo", "D"), "declare-default D; record-loss D fo 60m")
    ours.record(default("B", "fo", "5m"), CURE, loss("D", "fo", "61m"))
    assert ours.shares("fund") == figures(A="30m", B="15m")
