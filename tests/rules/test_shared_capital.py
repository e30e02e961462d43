"""Senior capital between a default and a non-default loss (Nasdaq 1.9A.11). Figures are model-derived."""

import pytest

from tests.rules.journals import RATES, bare, default, figures, loss, members

CAPITAL = "fund-capital - commodity 10m tranche=junior; fund-capital - commodity 6m tranche=senior"
FUND = members("commodity", A="30m", D="5m", E="5m") + CAPITAL + "; 03-03\n" + RATES
REFILLED = "03-05 fund-capital - commodity 6m tranche=senior"


def together(reaching, other):
    """`reaching` is what junior capital and the fund of 40m leave of D's loss."""
    investment = f"record-non-default-loss - - {other}m kind=investment currency=EUR ref=n\n"
    return investment + default("D", "commodity", f"{50 + reaching}m")


def revised(other):
    return f"03-10 revise-non-default-loss - - {other}m target=n; realise; realise"


def borne(ours, by="layer", **where):
    return ours.sums("non-default-losses", by, **where)


def test_a_non_default_loss_that_rises_takes_its_larger_part(house):
    ours = house("nasdaq", FUND, together(6, 6), revised(18))
    assert ours.shares("senior") == figures(HOUSE="1.5m")
    assert borne(ours) == figures(senior="4.5m", house="13.5m")
    assert (ours.held(party="HOUSE"), ours.owed("capital-refill")) == ({}, figures(HOUSE="16m"))


def test_a_rise_leaves_the_refill_of_the_defaults_part_behind_its_fence(house):
    ours = house("nasdaq", FUND, together(6, 6), REFILLED, revised(18))
    assert borne(ours) == figures(senior="4.5m", house="13.5m")
    assert ours.held("ring_fenced") == figures(HOUSE="3m")


def test_a_default_that_falls_keeps_only_its_smaller_part(house):
    ours = house("nasdaq", FUND, together(6, 6), "03-10", loss("D", "commodity", "52m"), "realise")
    assert ours.shares("senior") == figures(HOUSE="1.5m")
    assert borne(ours) == figures(senior="4.5m", house="1.5m")


def test_a_rise_takes_its_part_of_the_shared_capital_before_it_passes_to_another_service(house):
    """The funds are of one size. Of 36m, 18m meet D's 6m at the capital of 6m, and the rest passes on."""
    other = members("financial", B="400m") + "fund-capital - financial 500m tranche=senior"
    ours = house("nasdaq", other, FUND, together(6, 12), revised(36))
    assert ours.shares("senior") == figures(HOUSE="1.5m")
    assert borne(ours, "service") == figures(commodity="4.5m", financial="31.5m")


def test_a_later_default_gives_way_to_the_rise(house):
    ours = house("nasdaq", FUND, together(1, 1), "03-05", default("E", "commodity", "4m"), revised(4))
    assert ours.sums("waterfall", "defaulter", layer="senior") == figures(D="1m", E="1m")
    assert borne(ours) == figures(senior="4m")


def test_capital_that_has_been_withdrawn_is_not_taken_for_the_rise(house):
    ours = house("nasdaq", FUND, together(1, 1), "03-05 withdraw-capital - commodity 3m tranche=senior", revised(5))
    assert ours.shares("senior") == figures(HOUSE="1m")
    assert borne(ours) == figures(senior="2m", house="3m")


@pytest.mark.parametrize("estimate", [0, 1, 6, 20])
def test_a_refill_of_the_non_default_part_does_not_serve_the_default_whatever_its_estimate(house, estimate):
    """In the end 6m and 4m share the capital of 6m."""
    refilled = "03-05 fund-capital - commodity 4m tranche=senior"
    ours = house("nasdaq", FUND, together(estimate, 4), refilled, "03-10", loss("D", "commodity", "56m"), "realise")
    assert ours.shares("senior") == figures(HOUSE="3.6m")
    assert borne(ours) == figures(senior="2.4m", house="1.6m")


def test_capital_in_another_currency_is_shared_again_to_the_last_unit(house):
    """SEK 10,000,001 is shared between D's 30m and a loss of EUR 1m, which is SEK 10m. D's three quarters are
    7,500,000.75, although the 0.25 that the other loss keeps is no whole number of cents.
    """
    capital = "fund-capital - financial 10000001 tranche=senior"
    ours = house("nasdaq", RATES, members("financial", A="10m"), bare("financial", "D"), capital)
    ours.record("record-non-default-loss - - 1m kind=investment currency=EUR", default("D", "financial", "15m"))
    ours.record(loss("D", "financial", "40m"))
    assert ours.shares("senior") == figures(HOUSE="7500000.75")


def test_a_default_that_rises_and_falls_again_gives_back_its_larger_part(house):
    """The tranche is short of its size, since an older default took 2m. 9m and 3m share the other 4m."""
    ours = house("nasdaq", FUND, "02-05", default("E", "commodity", "52m"), "04-10", RATES)
    ours.record("record-non-default-loss - - 3m kind=investment currency=EUR", default("D", "commodity", "5m"))
    ours.record(loss("D", "commodity", "90m"), loss("D", "commodity", "9m"))
    assert ours.shares("senior", defaulter="D") == figures(HOUSE="3m")


def test_an_older_default_has_added_capital_before_any_is_shared(house):
    """D's 23m are uncovered, and 6m are added within its period."""
    ours = house("nasdaq", bare("commodity", "D", "E"), RATES, default("D", "commodity", "23m"))
    ours.record("fund-capital - commodity 6m tranche=senior; record-non-default-loss - - 9m kind=other currency=EUR")
    ours.record("02-04", default("E", "commodity", "3m"))
    assert (ours.layers("D"), borne(ours)) == (figures(senior="6m", uncovered="17m"), figures(house="9m"))


def test_a_loss_for_which_no_capital_was_left_still_counts_in_the_split(house):
    """In the end the default's 18m share the 6m with losses of 4m and 2m."""
    second = "record-non-default-loss - - 2m kind=other currency=EUR\n"
    first, declared = together(6, 4).split("\n", 1)
    ours = house("nasdaq", FUND, first, second, declared, loss("D", "commodity", "68m"))
    assert ours.shares("senior") == figures(HOUSE="4.5m")


def test_fenced_capital_that_an_estimate_left_to_a_non_default_loss_keeps_its_rank(house):
    """E finds only the refill of 6m. Its 18m and the other 6m share that 4.5m to 1.5m, whatever was estimated."""
    ours = house("nasdaq", bare("commodity", "D", "E"), RATES, "fund-capital - commodity 1m tranche=junior")
    refill = "fund-capital - commodity 6m tranche=senior"
    ours.record(refill, default("D", "commodity", "7m"), refill)
    ours.record("02-04 record-non-default-loss - - 6m kind=other currency=EUR", default("E", "commodity", "6m"))
    ours.record(loss("E", "commodity", "18m"))
    assert ours.layers("E") == figures(replenished_senior="4.5m", uncovered="13.5m")


def test_a_revision_of_one_split_leaves_a_later_one_as_it_is(house):
    """D and the first loss share 6m whatever their figures, so E's 4m and the second's 8m share the refill."""
    ours = house("nasdaq", bare("commodity", "D", "E"), RATES, "fund-capital - commodity 6m tranche=senior")
    ours.record("record-non-default-loss - - 6m kind=other currency=EUR", default("D", "commodity", "6m"))
    ours.record("06-02 fund-capital - commodity 6m tranche=senior", RATES)
    ours.record("record-non-default-loss - - 8m kind=other currency=EUR", default("E", "commodity", "4m"))
    ours.record(loss("D", "commodity", "54m"), loss("D", "commodity", "18m"), "realise")
    assert ours.sums("waterfall", "defaulter", layer="senior") == figures(D="4.5m", E="2m")


def test_a_loss_that_was_realised_first_within_the_same_instant_is_not_simultaneous(house):
    ours = house("nasdaq", bare("commodity", "D"), RATES, "fund-capital - commodity 10m tranche=senior")
    ours.record("record-non-default-loss - - 6m kind=investment currency=EUR ref=n; realise")
    ours.record(default("D", "commodity", "10m"), "revise-non-default-loss - - 2m target=n; realise")
    assert ours.layers("D") == figures(senior="8m", uncovered="2m")


def test_the_rise_of_an_older_non_default_loss_comes_before_a_new_default(house):
    ours = house("nasdaq", bare("commodity", "D"), RATES, "fund-capital - commodity 10m tranche=senior")
    ours.record("record-non-default-loss - - 2m kind=investment currency=EUR ref=n; realise")
    ours.record("02-04 revise-non-default-loss - - 6m target=n", default("D", "commodity", "12m"))
    assert (borne(ours), ours.layers("D")) == (figures(senior="6m"), figures(senior="4m", uncovered="8m"))


def test_a_non_default_loss_that_takes_more_capital_fences_no_cent_of_the_rest(house):
    """D took 4m of the 10m, and they were refilled. E's 5m and the other 15m share 10m, and then D's 4m too."""
    ours = house("nasdaq", bare("commodity", "D", "E"), RATES, "fund-capital - commodity 1m tranche=junior")
    ours.record("fund-capital - commodity 10m tranche=senior", default("D", "commodity", "5m"))
    ours.record("fund-capital - commodity 4m tranche=senior")
    ours.record("02-04 record-non-default-loss - - 15m kind=other currency=EUR", default("E", "commodity", "5m"))
    ours.record(loss("D", "commodity", "1m"))
    assert ours.layers("E") == figures(senior="1m", replenished_senior="2.5m", uncovered="1.5m")
