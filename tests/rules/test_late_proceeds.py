"""Insurance that came after the realisation, when a loss is revised (ICE Rule 1103(e)). Figures are model-derived."""

import pytest

from tests.rules.journals import bare, default, figures, loss, members

FUND = members("fo", A="100m") + bare("fo", "D", "E", "F") + "03-03"
INSURED = "03-12 receive-insurance E fo 40m; 03-14"


def proceeds(ours):
    return ours.sums("recoveries", "defaulter", layer="fund")


def test_the_first_default_takes_back_proceeds_when_its_loss_rises(house):
    """B joined after D's default, and bears half of E's. It had been paid 5m of the 10m that went to E."""
    ours = house("ice", FUND, default("D", "fo", "30m"), "03-05", members("fo", B="70m"), default("E", "fo", "40m"))
    ours.record(INSURED, "record-payment B fo 5m kind=redistribution", loss("D", "fo", "50m"), "realise")
    assert proceeds(ours) == figures(D="40m")
    assert (ours.owed("redistribution"), ours.owed("clawback")) == (figures(A="40m"), figures(B="5m"))


def test_the_latest_default_gives_way_first(house):
    ours = house("ice", FUND, default("D", "fo", "10m"), "03-04", default("E", "fo", "20m"))
    ours.record("03-05", default("F", "fo", "20m"), INSURED, loss("D", "fo", "25m"))
    assert proceeds(ours) == figures(D="25m", E="15m")


def test_a_first_default_whose_figures_come_last_still_has_the_proceeds_first(house):
    ours = house("ice", FUND, "declare-default D; 03-04", default("E", "fo", "40m"), INSURED, loss("D", "fo", "30m"))
    assert proceeds(ours) == figures(D="30m", E="10m")


@pytest.mark.parametrize(("revised", "d", "e"), [("50m", "25m", "15m"), ("20m", "16m", "24m")])
def test_defaults_of_one_day_share_again_by_their_shortfalls(house, revised, d, e):
    ours = house("ice", FUND, default("D", "fo", "30m"), default("E", "fo", "30m"), INSURED, loss("D", "fo", revised))
    assert proceeds(ours) == figures(D=d, E=e)


def test_a_rise_also_takes_the_proceeds_that_a_later_default_had_in_hand(house):
    """D had 30m of the 40m as a recovery, and the other 10m waited for E's figures."""
    ours = house("ice", FUND, default("D", "fo", "30m"), "03-04 declare-default E", INSURED, loss("E", "fo", "20m"))
    ours.record(loss("D", "fo", "36m"), "realise")
    assert ours.sums("waterfall", "defaulter", layer="insurance") == figures(D="6m", E="4m")
    assert proceeds(ours) == figures(D="30m")


SPARE = (FUND, default("D", "fo", "10m"), "03-04", default("E", "fo", "10m"), "receive-insurance D fo 60m")


def test_proceeds_that_were_to_go_back_to_the_insurer_reach_another_default_whose_loss_rises(house):
    ours = house("ice", *SPARE, loss("E", "fo", "80m"))
    assert proceeds(ours) == figures(D="10m", E="50m")
    assert ours.owed("redistribution") == figures(A="60m")


def test_proceeds_that_the_insurer_has_had_back_reach_no_other_default(house):
    """They do not remain available to the house."""
    ours = house("ice", *SPARE, "record-payment INSURER fo 30m kind=redistribution", loss("E", "fo", "80m"))
    assert (proceeds(ours), ours.owed("clawback")) == (figures(D="10m", E="20m"), {})


def test_defaults_of_one_day_share_by_what_they_lacked_before_a_later_recovery(house):
    """On the final figures they lacked 60m and 20m when the 20m came."""
    ours = house("ice", FUND, default("D", "fo", "0"), default("E", "fo", "30m"), "receive-insurance E fo 20m")
    ours.record("recover D fo 40m", "record-loss D fo 50m", loss("E", "fo", "20m"), loss("D", "fo", "60m"))
    assert proceeds(ours) == figures(D="55m", E="5m")


def test_proceeds_in_a_currency_without_a_loss_are_repaid_before_the_estate(house):
    """EUR 5m have repaid USD 10m of D's loss."""
    ours = house("ice", "set-rate currency=USD rate=2", members("fo", A="30m"), bare("fo", "D"), bare("cds", "E"))
    ours.record(default("D", "fo", "20m"), "02-04", default("E", "cds", "1m"))
    ours.record("receive-insurance E cds 5m; recover D fo 20m")
    assert ours.sums("recoveries", "party", defaulter="D") == figures(A="20m", INSURER="10m")
