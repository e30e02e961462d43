"""Schedule 2 with several baskets, and figures that do not add up. Figures are model-derived."""

import pytest

from ledger.events.working import Working
from tests.rules.journals import bare, figures, members

# P fails to bid for B2. Its weight and maximum are 20m.
FAILED = (
    members("financial", P="100m", Q="300m")
    + bare("financial", "D")
    + "appoint-provider P financial 20m; declare-default D; record-auction D financial basket=B2\n"
)


def baskets(**costs):
    return "".join(f"record-basket-loss D - {cost} basket={name}\n" for name, cost in costs.items())


def test_a_maximum_that_one_basket_has_used_leaves_nothing_for_the_next(house):
    """1(iv)."""
    ours = house("nasdaq", FAILED, "record-auction D financial basket=B3; record-loss D financial 60m")
    ours.record(baskets(B2="30m margin=0", B3="30m margin=0"), "realise")
    assert ours.layers("D") == figures(juniorised="20m", fund="40m")


def test_a_maximum_that_is_lower_at_the_next_auction_gives_nothing_back(house):
    ours = house("nasdaq", FAILED, "appoint-provider P financial 10m; record-auction D financial basket=B3")
    ours.record("record-loss D financial 60m", baskets(B2="30m margin=0", B3="30m margin=0"), "realise")
    assert ours.layers("D") == figures(juniorised="20m", fund="40m")


def test_a_baskets_surplus_goes_to_the_other_baskets_although_one_has_no_margin(house):
    """1(i). B1 needs 5m of its 10m, and all the rest goes to B2, none to the other instruments."""
    ours = house("nasdaq", FAILED, "record-loss D financial 66m margin=30m; record-collateral D - 30m currency=SEK")
    ours.record(baskets(B1="5m margin=10m", B2="30m margin=10m", B3="1m margin=0"), "realise")
    assert ours.shares("juniorised") == figures(P="15m")


def test_the_baskets_keep_their_margins_where_that_of_the_service_is_revised_below_them(house):
    """Of 8m, B1 gets 6m and B2 2m. The other instruments have a loss, but no margin."""
    ours = house("nasdaq", FAILED, "record-loss D financial 50m margin=4m; record-collateral D - 8m currency=SEK")
    ours.record(baskets(B1="20m margin=3m", B2="20m margin=1m"), "record-loss D financial 50m margin=2m; realise")
    assert ours.shares("juniorised") == figures(P="18m")


@pytest.mark.parametrize("revised", ["30m", "20m"])
def test_the_other_instruments_take_no_collateral_where_the_baskets_are_the_whole_loss(house, revised):
    """Their 1m passes to the two baskets, also when the loss has been revised below the baskets' costs."""
    ours = house("nasdaq", FAILED, "record-loss D financial 30m margin=3m; record-collateral D - 3m currency=SEK")
    ours.record(baskets(B1="20m margin=1m", B2="10m margin=1m"), f"record-loss D financial {revised}; realise")
    assert ours.shares("juniorised") == figures(P="8.5m")


def test_a_failure_to_bid_in_another_service_juniorises_nobody(house):
    ours = house(
        "nasdaq", members("commodity", P="10m"), bare("commodity", "D"), "appoint-provider P commodity", FAILED
    )
    ours.record("record-auction D commodity basket=B2; record-loss D commodity 1m; record-loss D financial 5m")
    ours.record(baskets(B2="5m margin=0"), "realise")
    assert ours.layers("D", service="commodity") == figures(fund="1m")


def test_explain_has_a_step_only_for_a_basket_with_both_a_loss_left_and_a_provider(house):
    """B1 has no provider that failed, and the collateral covers B2. Only B3 reaches P."""
    ours = house("nasdaq", FAILED, "record-auction D financial basket=B3; record-loss D financial 15m margin=4m")
    ours.record(baskets(B1="5m margin=0", B2="4m margin=4m", B3="6m margin=0"))
    ours.record("record-collateral D - 4m currency=SEK; realise")
    assert [step.results for step in ours.events(Working) if step.step == "juniorised"] == [{"P": 600_000_000}]
