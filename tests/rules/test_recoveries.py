"""Recoveries, late insurance and assigned claims. Figures are model-derived."""

import pytest

from tests.rules.journals import RATES, bare, default, figures, loss, members
from tests.support.tampering import refused

ICE = members("fo", A="100m") + bare("fo", "D", "E")


def returned(ours, by, **where):
    return ours.sums("recoveries", by, **where)


def two_losses(services, first, second):
    one, other = services
    admitted = members(one, A="50m") + members(other, B="50m") + bare(one, "D") + bare(other, "D")
    return admitted + f"declare-default D; record-loss D {one} {first}\n" + loss("D", other, second)


@pytest.mark.parametrize("service", ["exchange", "repoclear"])
def test_an_lch_recovery_is_for_the_whole_fund_whichever_service_is_named(house, service):
    """Rule 36."""
    ours = house("lch", two_losses(("exchange", "swapclear"), "30m", "30m"), f"recover D {service} 40m")
    assert returned(ours, "layer") == figures(fund="40m")


def test_a_recovery_for_one_category_goes_to_it_first_and_then_to_the_others(house):
    ours = house("ice", two_losses(("fo", "fx"), "5m", "5m"), "recover D fx 7m")
    assert returned(ours, "party", service="fx") == figures(B="5m")
    assert returned(ours, "party", service="fo") == figures(A="2m")


def test_what_is_left_for_the_estate_stays_in_the_currency_recovered(house):
    ours = house("nasdaq", RATES, two_losses(("commodity", "seafood"), "1m", "5m"), "recover D - 17m currency=NOK")
    assert returned(ours, "service", layer="estate") == figures(seafood="2m")


@pytest.mark.parametrize(("kroner", "euros"), [("100.04", "10.00"), ("0.04", "0.01")])
def test_a_recovery_in_another_currency_leaves_no_crumb_outstanding(house, kroner, euros):
    ours = house("nasdaq", RATES, members("seafood", A="1m"), bare("seafood", "D"), default("D", "seafood", kroner))
    ours.record(f"recover D seafood {euros} currency=EUR")
    assert returned(ours, "party") == figures(A=kroner)


def test_the_last_cent_is_given_back(house):
    ours = house("ice", ICE, default("D", "fo", "1"), "recover D fo 0.99; recover D fo 0.01")
    assert returned(ours, "party") == figures(A="1")


def test_a_new_default_leaves_the_recoveries_of_an_earlier_one_alone(house):
    ours = house("ice", ICE, default("D", "fo", "30m"), "recover D fo 10m; 03-03", default("E", "fo", "5m"))
    assert returned(ours, "party") == ours.owed("redistribution") == figures(A="10m")


def test_the_insurer_takes_its_share_until_it_is_repaid(house):
    """Rule 36. It paid 10m."""
    admitted = members("exchange", A="100m") + bare("exchange", "D")
    ours = house("lch", admitted, "insure - - 10m attachment=30m", default("D", "exchange", "80m"))
    with refused("insurer-share-exceeds-cover", "GBP 10,000,000.00"):
        ours.record("recover D - 11m insurer_share=11m")
    ours.record("03-03 recover D - 9999999.99 insurer_share=9999999.99")
    with refused("insurer-share-exceeds-cover", "GBP 0.01"):
        ours.record("recover D - 1m insurer_share=0.02")
    ours.record("recover D - 1m insurer_share=0.01")
    assert returned(ours, "party") == figures(INSURER="10m", A="999999.99")
    # The loss turns out to have been 55m all along. The recoveries stay facts, and the insurer needed only 5m.
    ours.record("02-04", loss("D", "exchange", "55m"), "03-03", restate=True)
    assert returned(ours, "party") == figures(INSURER="5m", A="5999999.99")


@pytest.mark.parametrize(
    ("second_day", "settings", "shares"),
    [
        ("03-13", {}, {"D": "30m", "E": "6m"}),
        ("03-03", {}, {"D": "27m", "E": "9m"}),
        ("03-03", {"waterfall.insurance.same_day": "false"}, {"D": "30m", "E": "6m"}),
        ("03-13", {"waterfall.insurance.relevant_days": "10"}, {"D": "30m", "E": "6m"}),
        ("03-13", {"waterfall.insurance.relevant_days": "9"}, {"E": "10m"}),
    ],
)
def test_late_insurance_goes_to_the_earliest_default_and_is_shared_within_a_day(house, second_day, settings, shares):
    """ICE 1103(e)."""
    ours = house(
        "ice", ICE, "03-03", default("D", "fo", "30m"), second_day, default("E", "fo", "10m"), settings=settings
    )
    ours.record("receive-insurance E fo 36m")
    assert returned(ours, "defaulter", party="A") == figures(**shares)
    assert sum(returned(ours, "party").values()) == 36_000_000


def test_a_later_default_gets_only_the_insurance_that_the_earlier_leaves(house):
    ours = house("ice", ICE, default("D", "fo", "30m"), "03-03", default("E", "fo", "10m"))
    ours.record("receive-insurance D fo 36m")
    assert returned(ours, "defaulter") == figures(D="30m", E="6m")


def test_late_insurance_that_nobody_needs_goes_back_to_the_insurer(house):
    ours = house("ice", ICE, default("D", "fo", "30m"), "recover D fo 30m; receive-insurance D fo 5m")
    assert returned(ours, "party") == figures(A="30m", INSURER="5m")


def test_a_claim_is_assigned_once_for_what_is_left_of_it_in_that_market(house):
    """2012, 10.1."""
    admitted = (
        members("financial", A="50m") + members("commodity", A="5m") + bare("financial", "D") + bare("commodity", "D")
    )
    ours = house("nasdaq-2012", RATES, admitted, "declare-default D; record-loss D commodity 1m")
    ours.record(loss("D", "financial", "20m"), "recover D financial 5m")
    [assigned] = ours.record("assign-claim A financial defaulter=D").entries[0].events
    assert (assigned.amount, assigned.layers) == (1_500_000_000, {"fund": 1_500_000_000})
    with refused("nothing-to-assign"):
        ours.record("assign-claim A financial defaulter=D")
    with refused("member-is-unknown"):
        ours.record("assign-claim Z financial defaulter=D")


@pytest.mark.parametrize(
    ("name", "row"),
    [
        ("rulebook-does-not-provide", "recover D fo 5 insurer_share=1"),
        ("rulebook-does-not-provide", "assign-claim A fo defaulter=D"),
        ("service-is-unknown", "recover D bonds 5"),
        ("member-is-not-in-service", "receive-insurance D cds 5"),
    ],
)
def test_a_recovery_that_does_not_fit_is_refused(house, name, row):
    with refused(name):
        house("ice", ICE, default("D", "fo", "30m")).record(row)


def test_proceeds_are_refused_where_insurance_is_a_policy(house):
    with refused("rulebook-does-not-provide", "insurance proceeds"):
        house("lch", bare("exchange", "D"), "declare-default D").record("receive-insurance D exchange 5")


def test_a_crumb_in_another_currency_takes_one_cent_of_a_recovery_and_no_more(house):
    ours = house("nasdaq", RATES, members("seafood", A="1m"), bare("seafood", "D"), default("D", "seafood", "0.04"))
    ours.record("recover D seafood 0.02 currency=EUR")
    assert returned(ours, "party") == figures(A="0.04", D="0.10")


def test_late_insurance_that_the_earliest_default_uses_up_asks_for_no_rate_of_the_next(house):
    ours = house("ice", ICE, members("cds", B="5m"), bare("cds", "E"), default("D", "fo", "30m"))
    ours.record("03-03", default("E", "cds", "1m"), "receive-insurance D fo 30m")
    assert returned(ours, "party") == figures(A="30m")


def test_proceeds_wait_for_an_earlier_default_whose_loss_is_not_yet_known(house):
    """ICE 1103(e)."""
    ours = house("ice", ICE, "declare-default D; 03-03", default("E", "fo", "10m"), "receive-insurance D fo 6m")
    ours.record(loss("D", "fo", "8m"))
    assert (ours.layers("D"), returned(ours, "party")) == (figures(insurance="6m", fund="2m"), {})


@pytest.mark.parametrize(
    ("before", "payment", "warnings"),
    [
        (default("B", "commodity", "50m") + "recover D commodity 40m", "B commodity 10m", ["defaulter-is-paid"]),
        ("recover D commodity 60m; record-loss D commodity 80m", "D commodity 20m", ["defaulter-is-paid"]),
        ("recover D commodity 60m", "D commodity 20m", []),
    ],
    ids=["its-share-of-another-default", "its-estate-before-new-figures", "its-estate"],
)
def test_a_payment_to_a_defaulter_is_doubted_while_others_may_bear_its_loss(house, before, payment, warnings):
    funded = members("commodity", A="30m", B="10m") + bare("commodity", "D")
    ours = house("nasdaq", funded, default("D", "commodity", "40m"), before)
    assert [each.name for each in ours.record(f"pay-redistribution {payment}").warnings] == warnings


def test_proceeds_that_a_smaller_loss_frees_are_used_once(house):
    """D had 6m in hand and 2m late, and turns out to need 4m. E has the 2m left in hand, and the late 2m."""
    ours = house("ice", bare("fo", "D", "E"), "declare-default D; receive-insurance D fo 6m", loss("D", "fo", "30m"))
    ours.record("02-04 declare-default E; record-loss E fo 20m; receive-insurance E fo 2m", loss("D", "fo", "4m"))
    ours.record("realise")
    assert ours.layers("E") == figures(insurance="2m", uncovered="18m")
    assert returned(ours, "defaulter") == figures(E="2m")


def test_a_share_that_lapses_uncalled_does_not_stay_to_be_called_in_place_of_a_clawback(house):
    """B has paid 5m and got 2m back. In default it answers for no further 3m, so it keeps 5/32 of the 8m."""
    funded = members("commodity", A="30m", B="10m") + bare("commodity", "D")
    ours = house("nasdaq", funded, default("D", "commodity", "60m"), "call-guarantee - commodity")
    ours.record("pay-guarantee A commodity 15m; pay-guarantee B commodity 5m; recover D commodity 8m")
    ours.record("pay-redistribution A commodity 6m; pay-redistribution B commodity 2m", loss("D", "commodity", "72m"))
    ours.record("declare-default B; call-guarantee - commodity")
    assert ours.shares("guarantee") == figures(A="27m", B="5m")
    assert (ours.owed("guarantee"), ours.owed("clawback")) == (figures(A="11.25m"), figures(B="0.75m"))


def test_a_rise_that_a_recovery_meets_in_part_is_not_taken_for_requested(house):
    """Of 20m requested, 8m stand (6m and 2m). With equal requirements the next 12m are 6m each, however often run."""
    funded = members("commodity", A="30m", B="10m") + bare("commodity", "D")
    ours = house("nasdaq", funded, default("D", "commodity", "60m"), "call-guarantee - commodity")
    ours.record(loss("D", "commodity", "48m"), "recover D commodity 4m; require B commodity 30m")
    ours.record(loss("D", "commodity", "60m"), "record-loss D commodity 60m margin=1; realise")
    assert ours.shares("guarantee") == figures(A="12m", B="8m")


def test_a_defaulters_cancelled_call_passes_to_the_others_and_not_to_the_next_layer(house):
    """B was called for 5m, and the fall left 2m of it. In default it bears no more, so A bears all of the rise."""
    funded = members("commodity", A="30m", B="10m") + bare("commodity", "D")
    ours = house("nasdaq", funded, default("D", "commodity", "60m"), "call-guarantee - commodity")
    ours.record(loss("D", "commodity", "48m"), "declare-default B", loss("D", "commodity", "60m"), "realise")
    assert ours.layers("D") == figures(fund="40m", guarantee="20m")


def test_paying_an_estate_is_doubted_while_one_of_its_services_has_no_figure(house):
    funded = members("commodity", A="30m") + bare("commodity", "D") + bare("financial", "D")
    ours = house("nasdaq", funded, default("D", "commodity", "10m"), "recover D commodity 15m")
    [warning] = ours.record("pay-redistribution D commodity 5m").warnings
    assert (warning.name, "financial" in warning.message) == ("defaulter-is-paid", True)


@pytest.mark.parametrize("command", ["repay-contribution D commodity", "end-default D reason=cured"])
def test_a_defaulter_is_let_off_the_houses_costs_only_with_a_warning(house, command):
    ours = house("nasdaq", members("commodity", D="10m"), default("D", "commodity", "4m"))
    ours.record("record-costs D - 3m currency=EUR")
    assert [warning.name for warning in ours.record(command).warnings] == ["costs-are-unmet"]
