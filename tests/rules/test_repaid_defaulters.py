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


REPAID = (*FUNDS, SMALL_LOSS, loss("D", "financial", "0"), "repay-contribution D commodity; 03-05", RATES)


def test_a_repaid_defaulter_owes_the_money_back_while_its_loss_is_higher(house):
    """It had EUR 3m back, which at 10 kronor to the euro meets SEK 30m."""
    ours = house("nasdaq", *REPAID, loss("D", "financial", "100m"), "realise")
    assert ours.layers("D", service="financial") == figures(defaulter="40m", fund="60m")
    assert ours.owed("loss-share") == figures(D="3m")
    ours.record(loss("D", "financial", "20m"))
    assert ours.owed("loss-share") == figures(D="1m")


def test_what_a_repaid_defaulter_never_pays_back_passes_to_the_next_layer(house):
    ours = house("nasdaq", *REPAID, loss("D", "financial", "100m"), "record-payment D commodity 1m kind=loss-share")
    ours.record("write-off D commodity 2m kind=loss-share reason=insolvent; realise")
    assert ours.layers("D", service="financial") == figures(defaulter="20m", fund="80m")
    assert ours.owed("loss-share") == {}


def test_each_further_certificate_finds_only_what_is_not_yet_owed_back(house):
    ours = house("lch", members("swapclear", A="60m", D="5m"), default("D", "swapclear", "1m"))
    ours.record("repay-contribution D swapclear", loss("D", "swapclear", "3m"), loss("D", "swapclear", "9m"))
    assert ours.shares("defaulter") == figures(D="5m")
    assert ours.owed("loss-share") == figures(D="4m")
