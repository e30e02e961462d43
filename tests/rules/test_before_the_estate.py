"""Those whom a recovery repays after the layers and before the defaulter. Figures are model-derived."""

from projections.explanations import explanations
from tests.rules.journals import RATES, bare, default, figures, loss, members

# Nasdaq 2012, 7.1(b): A's contribution for S bears the first 10m, and B the other 5m.
SPONSORED = RATES + members("commodity", B="20m") + "admit A commodity; admit S commodity sponsor=A\n"
SPONSORED += "require S commodity 10m; contribute A commodity 10m\n" + default("S", "commodity", "15m")


def test_a_sponsor_is_repaid_over_several_recoveries_in_another_currency(house):
    """Each SEK 90m is EUR 9m."""
    ours = house("nasdaq-2012", SPONSORED, "recover S commodity 90m currency=SEK")
    assert ours.sums("recoveries", "party") == figures(A="4m", B="5m")
    ours.record("recover S commodity 90m currency=SEK")
    assert ours.sums("recoveries", "party") == figures(A="10m", B="5m", S="3m")


def test_a_recovery_repays_only_the_proceeds_that_came_before_it_when_it_is_shared_out_again(house):
    """At 28m, the recovery of 35m leaves 7m for the estate. The proceeds that came after it go back by themselves."""
    ours = house("ice", members("fo", A="50m"), bare("fo", "D"), default("D", "fo", "30m"))
    ours.record("recover D fo 35m; receive-insurance D fo 4m", loss("D", "fo", "28m"))
    assert ours.sums("recoveries", "party") == figures(A="28m", D="7m", INSURER="4m")


def test_a_rest_in_a_currency_of_no_service_is_converted_for_the_first(house):
    """USD 12m are EUR 6m. The losses are EUR 1m and NOK 20m, which is EUR 2m."""
    ours = house("nasdaq", RATES, members("commodity", A="9m"), members("seafood", B="90m"), bare("commodity", "D"))
    ours.record("admit D seafood; declare-default D; record-loss D commodity 1m", loss("D", "seafood", "20m"))
    ours.record("set-rate currency=USD rate=2; recover D - 12m currency=USD")
    assert ours.sums("recoveries", "service", layer="estate") == figures(commodity="3m")


def test_under_the_first_revision_the_estate_came_before_a_sponsor(old_house):
    ours = old_house("nasdaq-2012", SPONSORED, "recover S commodity 9m")
    assert ours.sums("recoveries", "party") == figures(B="5m", S="4m")


def test_a_rest_in_another_currency_that_is_just_enough_leaves_the_sponsor_no_crumb(house):
    """At ten euros to the dollar, USD 100.00 are the nearest sum to EUR 1,000.04."""
    ours = house("nasdaq-2012", SPONSORED, loss("S", "commodity", "1000.04"), "set-rate currency=USD rate=0.1")
    ours.record("recover S commodity 100 currency=USD")
    assert ours.sums("recoveries", "party") == figures(A="1000.04")


def test_a_sponsor_that_is_repaid_in_part_has_that_part_explained_and_the_estate_nothing(house):
    """A's contributions for S bear EUR 1m and SEK 1m. The recovery does not reach the second."""
    ours = house("nasdaq-2012", RATES, members("commodity", A="9m"), members("financial", A="9m"))
    ours.record("admit S commodity sponsor=A; require S commodity 1m; admit S financial sponsor=A; declare-default S")
    ours.record("record-loss S financial 1m", loss("S", "commodity", "1m"), "recover S commodity 0.4m")
    [step] = explanations(ours.book.history(), member="A", subject="recovery", layer="estate")
    assert dict(step.lines)["result for A"] == "EUR 400,000.00"
    assert ours.sums("recoveries", "party") == figures(A="0.4m")
