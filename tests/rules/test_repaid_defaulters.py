"""A defaulter's balance answers for its loss in every service (Nasdaq 1.9A.25(i)). Figures are model-derived."""

from tests.rules.journals import RATES, default, figures, loss, members
from tests.support.tampering import refused

FUNDS = (RATES, members("commodity", A="30m", D="5m"), members("financial", A="100m", D="10m"), "03-03")
SMALL_LOSS = default("D", "commodity", "2m")


def test_a_defaulter_is_not_repaid_until_each_of_its_services_has_a_figure(house):
    ours = house("nasdaq", *FUNDS, SMALL_LOSS)
    for service in ("commodity", "financial"):
        with refused("contribution-is-needed"):
            ours.record(f"repay-contribution D {service}")
    ours.record(loss("D", "financial", "0"), "repay-contribution D commodity")
    assert ours.held(party="D") == figures(D="10m")


def test_under_the_first_revision_a_missing_figure_counted_as_nil(old_house):
    assert old_house("nasdaq", *FUNDS, SMALL_LOSS, "repay-contribution D commodity").held(party="D") == figures(D="10m")
