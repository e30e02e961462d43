"""Who counts in a layer, with what weight and in what order. Figures are model-derived."""

import pytest

from ledger.events.working import Working
from tests.rules.journals import RATES, bare, default, figures, loss, members, release
from tests.support.tampering import refused


@pytest.mark.parametrize(("at", "borne"), [("08:59:59", {"A": "2m", "B": "2m"}), ("09:00:00", {"A": "4m"})])
def test_a_leaver_answers_for_no_default_from_the_instant_of_its_exit(house, at, borne):
    """Oslo 6.2 and 6.3: it stays liable for the defaults before the termination takes effect."""
    ours = house("oslo", members("clearing", A="10m", B="10m"), bare("clearing", "D"))
    ours.record("03-03 confirm-exit B", f"declare-default D at=2025-03-03T{at}", loss("D", "clearing", "4m"))
    assert ours.shares("fund") == figures(**borne)


def test_an_oslo_member_admitted_after_the_default_bears_not_a_cent(house):
    """5.2.2."""
    ours = house("oslo", members("clearing", A="10m"), bare("clearing", "D"), "declare-default D; 02-04")
    ours.record(members("clearing", N="10m"), loss("D", "clearing", "50m"))
    assert ours.sums("waterfall", "party") == figures(A="10m", HOUSE="40m")


def test_an_lch_fund_that_is_all_newer_than_the_default_bears_nothing(house):
    """Rule 28."""
    ours = house("lch", bare("exchange", "D"), "declare-default D; 02-04", members("exchange", N="10m"))
    ours.record(loss("D", "exchange", "25m"))
    assert ours.layers("D") == figures(capped_amount="20m", house="5m")


def test_a_first_defaulters_weight_is_its_contribution_at_the_later_default(house):
    """Rules 28 and 29. D's own loss took 60m of its 100m only after E was declared."""
    ours = house("lch", members("exchange", A="100m", D="100m"), bare("exchange", "E"))
    ours.record("declare-default D; declare-default E", loss("D", "exchange", "60m"), loss("E", "exchange", "48m"))
    assert ours.shares("fund") == figures(A="14m", D="14m")


def test_an_ice_defaulters_surplus_weighs_no_more_than_it_held_at_the_declaration(house):
    """908(b). E paid in another 20m between the two declarations."""
    ours = house("ice", members("fo", A="10m", E="10m"), bare("fo", "D"), "declare-default D; contribute E fo 20m")
    ours.record("record-loss D fo 8m", default("E", "fo", "0"))
    assert ours.shares("fund") == figures(A="4m", E="4m")


def test_a_member_whom_an_earlier_increase_leaves_in_debt_is_explained_with_no_weight(house):
    """908(b). A bears all of D's loss, which is now more than it had at E's declaration."""
    ours = house("ice", bare("fo", "A", "D", "E"), "contribute A fo 100m", default("D", "fo", "10m"))
    ours.record(release("A", "fo", "80m"), members("fo", B="10m"), "03-03", default("E", "fo", "4m"))
    ours.record(loss("D", "fo", "100m"))
    assert ours.events(Working)[-1].weights["A"] == 0
    assert ours.sums("waterfall", "party", defaulter="E") == figures(B="4m")


def test_one_lch_default_goes_through_every_layer_before_the_next_of_that_day(house):
    """Rule 16. D takes 80m of the fund's 100m, on both sides of the policy."""
    ours = house("lch", members("exchange", A="100m"), bare("exchange", "D", "E"), "insure - - 50m attachment=30m")
    ours.record("declare-default D; record-loss D exchange 150m", default("E", "exchange", "60m"))
    assert ours.layers("D") == figures(capped_amount="20m", fund="30m", insurance="50m", fund_balance="50m")
    assert ours.layers("E") == figures(capped_amount="20m", fund="20m", house="20m")


def test_auction_priority_orders_the_fund_and_not_the_guarantees(house):
    """1.9A.36 is about contributions; .27 splits a guarantee by requirement alone."""
    ours = house("nasdaq", members("commodity", A="30m", B="10m"), bare("commodity", "D"), "declare-default D")
    ours.record("set-priority B commodity defaulter=D rank=1", loss("D", "commodity", "48m"))
    assert ours.shares("guarantee") == figures(A="6m", B="2m")


SEPARATE = "admit D financial category=separate; admit D commodity category=separate\n"


def test_a_separate_defaulters_mutual_contribution_stays_with_the_market_that_required_it(house):
    """2012, 6.1 and 3.7. Nothing is required of D in commodities."""
    ours = house("nasdaq-2012", RATES, SEPARATE, settings={"services.commodity.minimum": "0"})
    ours.record("contribute D mutual 0.15m; set-rate currency=SEK rate=1", default("D", "commodity", "1m"))
    assert ours.layers("D") == figures(uncovered="1m")


@pytest.mark.parametrize(
    "admitted",
    [SEPARATE, "admit D commodity category=separate; contribute D mutual 1m"],
    ids=["nothing-to-split", "one-market"],
)
def test_no_rate_is_asked_for_where_a_separate_defaulters_mutual_money_needs_none(house, admitted):
    ours = house("nasdaq-2012", RATES, admitted, "contribute D commodity 2m; 03-03", default("D", "commodity", "0"))
    ours.record(loss("D", "commodity", "1m"))
    assert ours.layers("D") == figures(defaulter="1m")


def test_proceeds_that_are_used_up_ask_for_no_rate(house):
    ours = house("ice", bare("fo", "D"), bare("cds", "E"), "declare-default D; receive-insurance D fo 5m")
    ours.record(loss("D", "fo", "5m"), "02-04", default("E", "cds", "1m"))
    assert (ours.layers("D"), ours.layers("E")) == (figures(insurance="5m"), figures(uncovered="1m"))


def test_a_member_pays_its_part_in_kronor_even_if_it_comes_to_less_than_a_cent(house):
    """2012, 7.5. One cent is ten öre; the tie for the cent goes to A."""
    ours = house("nasdaq-2012", RATES, bare("financial", "A", "B"), bare("commodity", "D"))
    ours.record("contribute A mutual 1; contribute B mutual 1", default("D", "commodity", "0.01"))
    assert (ours.sums("waterfall", "party"), ours.held()) == (figures(A="0.01"), figures(A="0.95", B="0.95"))


def test_a_separate_defaulter_without_any_requirement_loses_its_mutual_contribution(house):
    """2012, 7.1(a)."""
    nothing = {f"services.{market}.minimum": "0" for market in ("financial", "commodity")}
    ours = house("nasdaq-2012", RATES, SEPARATE, "contribute D mutual 3m", settings=nothing)
    ours.record(default("D", "financial", "2m"))
    assert ours.layers("D") == figures(defaulter="2m")


def test_the_last_cent_of_a_contribution_serves_the_next_default(house):
    ours = house("ice", members("fo", A="0.02"), bare("fo", "D", "E"), "declare-default D; record-loss D fo 0.01")
    ours.record(default("E", "fo", "0.01"))
    assert ours.sums("waterfall", "defaulter", layer="fund") == figures(D="0.01", E="0.01")


def test_a_member_that_defaults_on_a_later_day_still_bears_its_share_under_oslo(house):
    """5.2.2 weighs at the time of the default. Until that loss is known, its balance is not repaid."""
    ours = house("oslo", members("clearing", A="30m", B="10m"), bare("clearing", "D"), "declare-default D")
    ours.record("02-05", default("B", "clearing", "0"))
    with refused("contribution-is-needed"):
        ours.record("repay-contribution B clearing")
    ours.record(loss("D", "clearing", "20m"))
    assert ours.shares("fund") == figures(A="15m", B="5m")


def test_what_a_later_defaulter_only_owes_for_an_earlier_default_is_no_money_for_its_own(house):
    """Oslo 5.2.2: B has posted nothing, so its share of D's loss is a debt."""
    ours = house(
        "oslo", bare("clearing", "B", "D"), "require B clearing 30m; declare-default D; 02-05 declare-default B"
    )
    ours.record("record-loss D clearing 20m", loss("B", "clearing", "50m"), "realise")
    assert (ours.owed("loss-share"), ours.layers("B")) == (figures(B="20m"), figures(uncovered="50m"))


@pytest.mark.parametrize("order", ["DE", "ED"])
def test_a_concurrent_defaulters_surplus_answers_whichever_is_realised_first(house, order):
    """ICE Rule 908(b)(iv). E's own 10m leave 20m of its 30m."""
    losses = {"D": "500m", "E": "10m"}
    ours = house("ice", members("fo", A="60m", E="30m"), bare("fo", "D"), "declare-default D; 02-04 declare-default E")
    ours.record(*(loss(name, "fo", losses[name]) for name in order))
    assert ours.shares("fund") == figures(A="60m", E="20m")


@pytest.mark.parametrize("between", ["realise", ""])
def test_a_later_defaulters_money_bears_its_share_of_an_earlier_default_before_its_own_loss(house, between):
    """Oslo 5.2.2. E's share of D's 24m is 4m, which leaves 4m of its 8m for its own 20m."""
    ours = house("oslo", members("clearing", A="30m", B="10m", D="8m", E="8m"), "declare-default D")
    ours.record("02-10 declare-default E; record-loss D clearing 32m", between, loss("E", "clearing", "20m"))
    assert (ours.layers("E"), ours.owed("loss-share")) == (figures(defaulter="4m", fund="16m"), {})


def test_a_separate_defaulters_gain_in_one_market_leaves_its_loss_in_the_other(house):
    """2012, 6.1."""
    ours = house("nasdaq-2012", RATES, SEPARATE, "declare-default D; record-gain D financial 5m")
    ours.record(loss("D", "commodity", "2m"))
    assert ours.layers("D") == figures(uncovered="2m")


@pytest.mark.parametrize(
    ("rulebook", "service", "borne"), [("lch", "exchange", {}), ("oslo", "clearing", {}), ("ice", "fo", {"N": "10m"})]
)
def test_under_the_first_revision_a_later_member_had_no_weight_but_took_an_overflow(
    old_house, rulebook, service, borne
):
    ours = old_house(rulebook, bare(service, "D"), "declare-default D; 02-04", members(service, N="10m"))
    ours.record(loss("D", service, "35m"))
    assert ours.shares("fund") == figures(**borne)


def test_a_missing_margin_matters_only_where_the_defaulters_money_has_to_be_split(house):
    """The losses are 3m and 2m, and only the first has a margin."""
    ours = house("ice", bare("fo", "D"), bare("fx", "D"), "declare-default D; record-loss D fo 3m margin=1m")
    ours.record("record-loss D fx 2m; record-collateral D - 0.01 currency=USD")
    with refused("margin-is-missing", "none is given for fx;"):
        ours.record("realise")
    ours.record("record-collateral D - 5m currency=USD; realise")
    assert ours.layers("D") == figures(margin="5m")
