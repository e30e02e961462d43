"""What a debit or a credit sets off: debts, sales, and cuts to calls and releases. Figures are model-derived."""

import pytest

from ledger.events.collateral import AssetSold
from ledger.events.contributions import ReleaseShrunk
from ledger.events.obligations import ObligationCut
from ledger.rules.defaults.aftermath import earlier_draws_lacking
from tests.rules.journals import ALONE, BOND, RATES, bare, default, figures, loss, members, release


def test_under_the_first_revision_a_debt_is_owed_in_the_category_whose_collateral_fell_short(old_house):
    ours = old_house("ice", bare("fo", "D"), bare("fx", "A", "D"), "contribute A fx 10m")
    ours.record("declare-default D; record-loss D fo 1m", loss("D", "fx", "1m"), release("A", "fx", "9m"))
    ours.record(loss("D", "fx", "4m"))
    assert ours.sums("obligations", "service", kind="loss-share") == figures(fx="3m")


def test_the_house_owes_for_each_tranche_that_it_has_withdrawn(house):
    """Of 15m, junior capital bears 10m and has paid 1m; senior capital bears 5m."""
    funded = "fund-capital - commodity 10m tranche=junior; fund-capital - commodity 10m tranche=senior"
    ours = house("nasdaq", bare("commodity", "D"), funded, default("D", "commodity", "1m"))
    ours.record("withdraw-capital - commodity 9m tranche=junior; withdraw-capital - commodity 10m tranche=senior")
    ours.record(loss("D", "commodity", "15m"))
    assert ours.owed("loss-share") == figures(HOUSE="14m")


class TestWithTwoDebts:
    """Oslo 2.6. A has posted nothing, and owes 2m for each of D and E."""

    @pytest.fixture
    def ours(self, house):
        first = default("D", "clearing", "2m")
        return house("oslo", bare("clearing", "A", "D", "E", "F"), "declare-default E; declare-default F", first)

    def test_credits_for_both_cancel_both_and_leave_the_top_up(self, ours):
        ours.record(loss("E", "clearing", "2m"), "request-replenishment - clearing; require A clearing 8m")
        ours.record("record-loss D clearing 0", loss("E", "clearing", "0"))
        assert (ours.held(), ours.owed("loss-share"), ours.owed("replenishment")) == ({}, {}, figures(A="4m"))

    def test_a_new_share_in_the_same_realisation_stays_owed(self, ours):
        ours.record(loss("E", "clearing", "2m"), "record-loss D clearing 0; record-loss E clearing 0")
        ours.record(loss("F", "clearing", "1m"))
        assert (ours.held(), ours.owed("loss-share")) == ({}, figures(A="1m"))


def test_a_security_is_sold_for_one_cent(house):
    ours = house("nasdaq", bare("commodity", "A", "D"), BOND, "deposit-asset A commodity 1m asset=BOND")
    ours.record(default("D", "commodity", "0.01"))
    assert [event.quantity for event in ours.events(AssetSold)] == [100]  # one bond, in hundredths
    assert ours.held() == figures(A="999999.99")


def test_revisions_that_cancel_out_need_no_price_and_leave_a_release_alone(house):
    """The price is a month old, and the requirement has been raised since the release was asked for."""
    ours = house("nasdaq", ALONE, BOND, "deposit-asset A commodity 20m asset=BOND", default("D", "commodity", "5m"))
    ours.record(default("E", "commodity", "5m"), "request-release A commodity 10m; require A commodity 35m")
    before = ours.events(ReleaseShrunk)
    ours.record("03-03 record-loss D commodity 7m", loss("E", "commodity", "3m"))
    assert (ours.held(), ours.events(ReleaseShrunk)) == (figures(A="40m"), before)


def test_one_cent_taken_shrinks_a_release(house):
    """1.9A.18."""
    ours = house("nasdaq", ALONE, "contribute A commodity 10m; request-release A commodity 10m")
    ours.record(default("D", "commodity", "0.01"))
    assert [event.amount for event in ours.events(ReleaseShrunk)] == [1]


def test_a_credit_cuts_a_replenishment_call_by_no_more_than_itself(house):
    """A was called for 10m. The requirement has been lowered since, which is no answer to that call."""
    ours = house("nasdaq", ALONE, default("D", "commodity", "10m"), "request-replenishment - commodity")
    ours.record("require A commodity 20m", loss("D", "commodity", "6m"))
    assert ours.owed("replenishment") == figures(A="6m")


def test_a_guarantee_in_one_market_ends_a_call_once_although_the_other_gives_a_credit(house):
    """2012, 9.2(a). The house contributes for X, and so replenishes and guarantees like A."""
    admitted = members("financial", A="10m") + members("commodity", A="1m") + bare("financial", "D")
    exempt = "admit X financial category=exempt; admit X commodity category=exempt; contribute HOUSE financial 1m"
    ours = house("nasdaq-2012", RATES, admitted, bare("commodity", "D"), exempt)
    ours.record("require X financial 1m; require X commodity 0.25m", default("D", "financial", "5.5m"))
    ours.record("request-replenishment - financial; record-loss D financial 1.1m", loss("D", "commodity", "1.5m"))
    cuts = [(cut.party, cut.amount) for cut in ours.events(ObligationCut) if cut.kind == "replenishment"]
    assert (ours.owed("replenishment"), cuts) == ({}, [("A", 500_000_000), ("HOUSE", 50_000_000)])


def test_a_decrease_refunds_both_the_haircut_and_the_termination(house):
    """Rules 914(j) and 916."""
    ours = house("ice", bare("fo", "A", "D"), default("D", "fo", "10m"), "record-flow A fo 4m; distribute-gains D fo")
    ours.record("record-termination A fo 9m; terminate D fo")
    assert ours.layers("D") == figures(gains_haircut="4m", termination="6m")
    ours.record(loss("D", "fo", "1m"))
    assert ours.owed("refund") == figures(A="9m")


def test_a_guarantee_that_falls_is_set_off_against_a_recovery_that_is_clawed_back(house):
    """D's increase takes 15m of A's 30m of guarantee from E, and E's leaves 20m uncovered.

    The 15m recovered now goes to that. A gives it back, less the 5m of guarantee that it paid too much.
    """
    ours = house("nasdaq", ALONE, default("D", "commodity", "30m"), default("E", "commodity", "20m"))
    ours.record("call-guarantee - commodity; pay-guarantee A commodity 20m")
    ours.record("recover E commodity 15m; pay-redistribution A commodity 15m")
    ours.record("record-loss D commodity 45m", loss("E", "commodity", "35m"))
    assert ours.owed("clawback") == figures(A="10m")
    assert ours.sums("defaults", "defaulter", "uncalled") == figures(D="15m")


class TestWithAHaircutThatStandsInForAssessments:
    """Rule 914. A and B have paid none of their 20m, so A's gains bear all of the 50m."""

    @pytest.fixture
    def ours(self, house):
        called = default("D", "fo", "50m") + "call-guarantee - fo; record-flow A fo 99m; distribute-gains D fo"
        return house("ice", bare("fo", "A", "B", "D"), "require A fo 10m; require B fo 10m", called)

    def test_a_payment_is_owed_to_the_gainer_and_not_set_off_against_its_own_assessment(self, ours):
        ours.record("pay-guarantee B fo 20m")
        assert (ours.owed("refund"), ours.owed("guarantee")) == (figures(A="20m"), figures(A="20m"))

    def test_realising_with_nothing_new_leaves_it(self, ours):
        ours.record("realise")
        assert ours.layers("D") == figures(gains_haircut="50m")


@pytest.mark.parametrize(("posted", "owed"), [("2.5m", {"E": "0.5m"}), ("0.5m", {"D": "1.5m", "E": "1m"})])
def test_collateral_pays_for_the_earlier_of_two_defaults_realised_together(house, posted, owed):
    """Oslo 2.6."""
    ours = house("oslo", bare("clearing", "A", "D", "E"), f"contribute A clearing {posted}")
    ours.record("declare-default D; record-loss D clearing 2m", default("E", "clearing", "1m"))
    assert ours.sums("obligations", "cause", kind="loss-share") == figures(**owed)


@pytest.mark.parametrize(("holding", "lacking"), [("20m", 20), ("30m", 20), ("45m", 5), ("60m", 0)])
def test_a_top_up_is_free_for_what_earlier_defaults_took_of_the_requirement(house, holding, lacking):
    """A's requirement is 30m, and D takes 20m before E. Arrears and an excess are not part of it."""
    ours = house("ice", f"admit A fo; require A fo 30m; contribute A fo {holding}", bare("fo", "D", "E"))
    ours.record(default("D", "fo", "20m"), "02-05", default("E", "fo", "1m"), members("fo", G="1m"))
    state = ours.book.history(ours.as_of).state
    assert earlier_draws_lacking(state, state.account("A", "fo"), "E") == lacking * 100_000_000
    assert earlier_draws_lacking(state, state.account("G", "fo"), "E") == 0
