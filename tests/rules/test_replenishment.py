"""What a replenishment calls, and what stays an ordinary contribution. Figures are model-derived."""

import pytest

from tests.rules.journals import bare, default, figures, members

DRAWN = (members("commodity", A="30m"), bare("commodity", "D", "E"), "03-03", default("D", "commodity", "10m"))
JOINER = "03-06 admit P commodity; require P commodity 20m additional=true"
REQUEST = "request-replenishment - commodity"


def owed_by(ours, party):
    return ours.sums("obligations", "kind", "outstanding", party=party)


def test_a_higher_ordinary_requirement_is_not_replenished(house):
    ours = house("nasdaq", *DRAWN, "03-05 require A commodity 36m additional=true", REQUEST)
    assert owed_by(ours, "A") == figures(replenishment="10m", contribution="6m")


def test_a_joiner_replenishes_only_the_increase_and_only_once(house):
    ours = house("nasdaq", *DRAWN, JOINER, f"{REQUEST} percent=130", f"03-07 {REQUEST} percent=130")
    assert owed_by(ours, "P") == figures(replenishment="6m", contribution="20m")
    assert owed_by(ours, "A") == figures(replenishment="19m")


def test_an_increase_that_became_the_ordinary_requirement_does_not_lessen_a_later_call(house):
    ours = house("nasdaq", *DRAWN, f"{REQUEST} percent=130; contribute A commodity 19m; require A commodity 39m")
    ours.record("03-10", default("E", "commodity", "5m"), REQUEST)
    assert owed_by(ours, "A") == figures(replenishment="5m")


@pytest.mark.parametrize(("rulebook", "service"), [("ice", "fo"), ("nasdaq-2012", "commodity")])
def test_a_joiner_owes_no_replenishment_under_other_rulebooks(house, rulebook, service):
    ours = house(rulebook, "set-rate currency=SEK rate=10", members(service, A="30m"), bare(service, "D"))
    ours.record("03-03 set-rate currency=SEK rate=10", default("D", service, "10m"))
    ours.record(f"admit P {service}; require P {service} 20m; request-replenishment - {service}")
    assert ours.owed("replenishment") == figures(A="10m")


def test_cash_call_money_that_is_left_cuts_open_calls_and_refills(house):
    """Junior capital, the fund and the guarantee bear 80m. The last 10m takes half of what the house paid in."""
    ours = house("nasdaq", *DRAWN[:2], "fund-capital - commodity 20m tranche=junior; 03-03")
    ours.record(default("D", "commodity", "90m"), "call-guarantee - commodity", REQUEST)
    ours.record("open-vote D commodity; vote A commodity choice=for; close-vote D commodity")
    ours.record("pay-cash-call A commodity 24m; pay-cash-call HOUSE commodity 20m; realise")
    assert (ours.owed("replenishment"), ours.owed("capital-refill")) == (figures(A="6m"), figures(HOUSE="10m"))
    ours.record("realise")
    assert ours.owed("replenishment") == figures(A="6m")
