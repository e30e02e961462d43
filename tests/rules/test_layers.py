"""Who and what each layer takes, across services, currencies and baskets. Figures are model-derived."""

from datetime import date

import pytest

from ledger.events.defaults import LayerApplied, RoundOpened
from ledger.events.opening import ShareBroughtForward
from ledger.rules.waterfall.what_if import WhatIf
from tests.rules.journals import RATES, bare, default, figures, loss, members, release


def test_each_share_cites_the_clause_of_its_layer(house):
    ours = house("nasdaq", members("commodity", A="30m", D="5m"))
    events = ours.record(default("D", "commodity", "40m")).entries[-1].events
    clauses = ["(i)", "(iii)", "(v)"]
    for cited in (ours.rows("waterfall"), [event for event in events if isinstance(event, LayerApplied)]):
        assert [each.clause.removeprefix("1.9A.25") for each in cited] == clauses


def test_an_empty_layer_in_one_service_does_not_skip_it_in_the_next(house):
    ours = house("nasdaq", bare("commodity", "D"), bare("seafood", "D"), members("seafood", A="10m"))
    ours.record("fund-capital - seafood 5m tranche=junior; declare-default D; record-loss D commodity 1m")
    ours.record(loss("D", "seafood", "8m"))
    assert ours.layers("D", service="seafood") == figures(junior="5m", fund="3m")


@pytest.mark.parametrize(("kroner", "euros"), [("100.04", "10.00"), ("0.04", "0.01")])
def test_rounding_leaves_survivors_no_crumb_of_a_loss_that_the_defaulter_can_cover(house, kroner, euros):
    ours = house("nasdaq", RATES, members("seafood", A="10m"), bare("seafood", "D"), bare("commodity", "D"))
    ours.record(f"contribute D commodity {euros}", default("D", "seafood", kroner))
    assert (ours.layers("D"), ours.held()) == (figures(defaulter=kroner), figures(A="10m"))


def test_one_cent_of_capital_is_used(house):
    ours = house("nasdaq", bare("commodity", "D", "E"), "fund-capital - commodity 0.02 tranche=junior")
    ours.record("declare-default D; record-loss D commodity 0.01", default("E", "commodity", "0.01"))
    assert ours.sums("waterfall", "defaulter", layer="junior") == figures(D="0.01", E="0.01")


def test_what_one_ice_member_no_longer_holds_goes_to_the_others(house):
    """908(b): the weights are equal, but A has taken out 20m since the declaration."""
    ours = house("ice", members("fo", A="10m", B="30m"), bare("fo", "D"), "contribute A fo 20m; declare-default D")
    ours.record(release("A", "fo", "20m"), loss("D", "fo", "30m"))
    assert ours.sums("waterfall", "party") == figures(A="10m", B="20m")


def test_the_mutual_fund_is_shared_by_the_markets_requirements_not_their_losses(house):
    """2012, 7.5. With D's minimums the markets require SEK 30m and 10m; the losses are equal."""
    ours = house("nasdaq-2012", RATES, bare("financial", "A", "D"), bare("commodity", "B", "D"))
    ours.record("require A financial 29m; require B commodity 0.88m; contribute A mutual 4m")
    ours.record("declare-default D; record-loss D financial 10m", loss("D", "commodity", "1m"))
    assert ours.sums("waterfall", "service", layer="mutual") == figures(financial="3m", commodity="0.1m")


SPONSORED = (
    RATES + members("commodity", S="1m") + "admit S financial; admit P financial sponsor=S; require P financial 2m\n"
)


@pytest.mark.parametrize(("paid", "taken"), [("5m", "2m"), ("0.5m", "0.5m")])
def test_a_sponsored_defaulter_takes_its_part_of_what_the_sponsor_has_paid_in_its_own_market(house, paid, taken):
    """2012, 7.1."""
    ours = house("nasdaq-2012", SPONSORED, f"contribute S financial {paid}")
    shares = WhatIf(ours.book.history().state).run({"P": {"financial": 900_000_000}}).shares
    assert {s.party: s.amount / 100 for s in shares if s.layer == "defaulter"} == figures(S=taken)
    ours.record(default("P", "financial", "9m"))
    assert (ours.shares("defaulter"), ours.held(service="commodity")) == (figures(S=taken), figures(S="1m"))


def test_a_hypothetical_run_names_the_rates_that_are_over_seven_days_old(house):
    ours = house("nasdaq", "03-03 set-rate currency=SEK rate=10; 03-04 set-rate currency=NOK rate=10")
    assert WhatIf(ours.book.history("2025-03-11").state).stale == {"SEK": date(2025, 3, 3)}


# P fails to bid for the basket B2, with a weight and maximum of 100m. Nobody is asked for B1.
AUCTIONED = (
    members("financial", Q="300m")
    + bare("financial", "P", "D")
    + "require P financial 100m; appoint-provider P financial 100m\n"
    + "declare-default D; record-auction D financial basket=B2\n"
)


@pytest.mark.parametrize(
    ("whole", "baskets", "collateral", "held", "juniorised"),
    [
        # Of 30m each part gets 10m. The other instruments need 2m, and their 8m is shared by margin.
        ("62m margin=30m", {"B1": "30m margin=10m", "B2": "30m margin=10m"}, "30m", "100m", "16m"),
        ("40m margin=20m", {"B2": "30m margin=20m"}, "20m", "100m", "10m"),  # all the margin is the basket's
        ("40m", {"B2": "30m margin=0"}, "20m", "100m", "15m"),  # without margins, losses are the weights
        ("30m margin=20m", {"B2": "30m margin=20m"}, "20m", "4m", "4m"),  # it has no more to take
        ("40m margin=20m", {"B1": "5m margin=10m", "B2": "30m margin=10m"}, "20m", "100m", "15m"),
    ],
)
def test_what_is_left_on_a_basket(house, whole, baskets, collateral, held, juniorised):
    """Schedule 2, 1(i) and (iv)."""
    ours = house("nasdaq", AUCTIONED, f"contribute P financial {held}; record-loss D financial {whole}")
    ours.record(*(f"record-basket-loss D - {cost} basket={name}" for name, cost in baskets.items()))
    ours.record(f"record-collateral D - {collateral} currency=SEK; realise")
    assert (ours.shares("juniorised"), ours.owed("loss-share")) == (figures(P=juniorised), {})


def test_juniorisation_never_goes_beyond_the_loss(house):
    """The loss has been revised below the basket's."""
    ours = house("nasdaq", AUCTIONED, "contribute P financial 100m")
    ours.record("record-loss D financial 30m; record-basket-loss D - 30m basket=B2 margin=0")
    ours.record(loss("D", "financial", "12m"))
    assert ours.sums("waterfall", "service", layer="juniorised") == figures(financial="12m")


def test_a_loss_in_another_service_neither_is_juniorised_nor_stops_it(house):
    ours = house("nasdaq", members("commodity", P="10m"), bare("commodity", "D"), AUCTIONED)
    ours.record("contribute P financial 100m; record-loss D commodity 1m; record-loss D financial 30m")
    ours.record("record-basket-loss D - 30m basket=B2 margin=0; realise")
    assert ours.layers("D") == figures(fund="1m", juniorised="30m")


def test_a_termination_in_one_category_covers_its_last_cent_and_no_other_category(house):
    """Rule 916."""
    ours = house("ice", bare("fo", "D"), bare("fx", "A", "D"), "declare-default D; record-loss D fo 5m")
    ours.record(loss("D", "fx", "0.01"), "record-termination A fx 1m; terminate D fx")
    assert ours.layers("D") == figures(uncovered="5m", termination="0.01")


def test_a_haircut_that_falls_is_settled_with_margin_and_not_owed_again(house):
    """Rule 914. A gains 20m and then loses 14m of it."""
    ours = house("ice", bare("fo", "A", "D"), default("D", "fo", "10m"), "record-flow A fo 20m; distribute-gains D fo")
    ours.record("02-04 record-flow A fo -14m; distribute-gains D fo")
    assert (ours.shares("gains-haircut"), ours.owed("refund")) == (figures(A="6m"), {})


def test_layers_are_recorded_service_by_service_in_the_order_of_the_waterfall(house):
    ours = house("nasdaq", members("commodity", A="1m"), members("seafood", A="1m"), bare("commodity", "D"))
    ours.record(bare("seafood", "D"), "fund-capital - commodity 1m tranche=junior; declare-default D")
    ours.record("record-loss D commodity 2m", loss("D", "seafood", "1m"))
    recorded = [(event.service, event.layer) for event in ours.events(LayerApplied)]
    assert recorded == [("commodity", "junior"), ("commodity", "fund"), ("seafood", "fund")]


def test_a_revision_too_small_to_move_the_account_is_still_of_prefunded_money(house):
    """Ten euros cover both NOK 100.04 and 100.02."""
    ours = house("nasdaq", RATES, bare("seafood", "D"), bare("commodity", "D"), "contribute D commodity 10")
    ours.record(default("D", "seafood", "100.04"), loss("D", "seafood", "100.02"))
    assert [event.funding for event in ours.events(LayerApplied)] == ["prefunded", "prefunded"]


def test_a_revision_opens_no_round_again(house):
    ours = house("ice", members("fo", A="10m"), bare("fo", "D"), default("D", "fo", "5m"), loss("D", "fo", "6m"))
    assert [event.defaulters for event in ours.events(RoundOpened)] == [("D",)]


def test_under_lch_a_defaulters_loss_draws_on_its_services_pro_rata(house):
    """Rules 16(2) and 17. Its contributions of 6m and 2m are one sum, of which half is taken."""
    ours = house("lch", members("exchange", D="6m"), members("swapclear", D="2m"), default("D", "exchange", "4m"))
    assert ours.sums("balances", "service", "held") == figures(exchange="3m", swapclear="1m")


@pytest.mark.parametrize(("party", "layer"), [("OLD", "defaulter"), ("P", "juniorised"), ("P", "fund")])
def test_a_share_from_before_the_book_was_drawn_from_its_partys_contribution(house, party, layer):
    share = f"bring-forward-share {party} financial 0 borne=2m defaulter=OLD declared=2025-01-20 layer={layer}"
    [brought] = house("nasdaq", bare("financial", "P"), share).events(ShareBroughtForward)
    assert (brought.debit.tranche, brought.debit.amount) == ("contribution", 200_000_000)


def test_collateral_that_brought_nothing_covers_not_a_cent(house):
    ours = house("nasdaq", bare("commodity", "D"), "declare-default D; record-collateral D - 0 currency=EUR")
    ours.record(loss("D", "commodity", "1m"))
    assert ours.layers("D") == figures(uncovered="1m")
