"""A default that has been cured, and is run again with an earlier one. Figures are model-derived."""

from tests.rules.journals import bare, default, figures, loss, members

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
