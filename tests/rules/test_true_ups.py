"""A loss that is revised: what is debited, credited, owed and cancelled. Figures are model-derived."""

from datetime import date

import pytest

from tests.rules.journals import ALONE, RATES, bare, default, figures, loss, members, release


def test_under_the_first_revision_an_increase_is_owed_and_a_decrease_first_cancels_the_debt(old_house):
    """1.9A.30. A held 70 of the fund's 80 at the realisation, and now has 30m besides 10m replenished."""
    ours = old_house(
        "nasdaq",
        members("commodity", A="30m", B="10m") + bare("commodity", "D") + "contribute A commodity 40m",
        "03-03\n" + default("D", "commodity", "8m") + release("A", "commodity", "33m"),
        "require A commodity 32m; request-replenishment - commodity percent=125; contribute A commodity 10m",
        settings={"recovery.due_days": "3"},
    )
    ours.record("03-04", loss("D", "commodity", "48m"))  # A's share rises from 7m to 42m
    assert (ours.held(party="A"), ours.held("ring_fenced")) == (figures(A="10m"), figures(A="10m"))
    [debt] = (row for row in ours.rows("obligations") if row.kind == "loss-share")
    assert (debt.party, debt.amount, debt.due) == ("A", 5_000_000, date(2025, 3, 11))
    ours.record(loss("D", "commodity", "44m"))  # 38.5m
    assert (ours.held(party="A"), ours.owed("loss-share")) == (figures(A="10m"), figures(A="1.5m"))
    ours.record(loss("D", "commodity", "24m"))  # 21m
    assert (ours.held(party="A"), ours.owed("loss-share"), ours.owed("refund")) == (figures(A="26m"), {}, {})


def test_one_cent_that_the_account_cannot_pay_is_owed_and_then_forgiven(house):
    ours = house("oslo", bare("clearing", "A", "D"), default("D", "clearing", "0.01"))
    assert (ours.shares("fund"), ours.owed("loss-share")) == (figures(A="0.01"), figures(A="0.01"))
    ours.record(loss("D", "clearing", "0"))
    assert (ours.held(), ours.owed("loss-share")) == ({}, {})


def test_a_credit_cancels_only_the_debt_of_its_own_default(house):
    """Oslo 5.2.2. A's 3m of collateral pays for D, so it owes all of its share of E."""
    ours = house("oslo", bare("clearing", "A", "D", "E"), "contribute A clearing 3m; declare-default E")
    ours.record(default("D", "clearing", "3m"), "03-03", loss("E", "clearing", "2m"), loss("D", "clearing", "2.5m"))
    assert (ours.held(), ours.owed("loss-share")) == (figures(A="0.5m"), figures(A="2m"))


def test_a_top_up_is_barred_from_an_increase_of_its_own_default_only(house):
    """Oslo 5.2.7. A has 1m left after D, and tops up with the 6m that D took."""
    ours = house(
        "oslo",
        members("clearing", B="10m") + bare("clearing", "A", "D") + "require A clearing 10m; contribute A clearing 7m",
        "03-03\n" + default("D", "clearing", "12m") + "request-replenishment - clearing; contribute A clearing 6m",
    )
    ours.record(loss("D", "clearing", "16m"))
    assert (ours.held(), ours.owed("loss-share")) == (figures(A="6m", B="2m"), figures(A="1m"))
    ours.record("03-10", default("B", "clearing", "4m"), loss("B", "clearing", "6m"))
    assert (ours.held(), ours.owed("loss-share")) == (figures(A="2m"), figures(A="1m"))


@pytest.mark.parametrize(("requirement", "left"), [("30m", "6m"), ("32m", "8m")])
def test_a_credit_cuts_a_replenishment_call_as_far_as_the_requirement_is_then_met(house, requirement, left):
    """1.9A.29. A holds 20m and is called for 10m; the credit brings it to 24m."""
    ours = house("nasdaq", ALONE, default("D", "commodity", "10m"), "request-replenishment - commodity")
    ours.record(f"require A commodity {requirement}", loss("D", "commodity", "6m"))
    assert ours.owed("replenishment") == figures(A=left)


def test_a_later_default_is_weighted_as_if_the_earlier_loss_had_been_known(house):
    """ICE 908(b). With D's loss at 25m, A would have held 45m at E's declaration, and B 40m."""
    ours = house("ice", members("fo", A="60m", B="40m"), bare("fo", "D", "E"), default("D", "fo", "50m"))
    ours.record("contribute B fo 10m; 03-03", default("E", "fo", "17m"))
    assert ours.shares("fund", defaulter="E") == figures(A="8.5m", B="8.5m")
    ours.record(loss("D", "fo", "25m"))
    assert ours.shares("fund", defaulter="E") == figures(A="9m", B="8m")


def test_an_earlier_increase_can_leave_a_later_default_no_fund_at_all(house):
    ours = house("ice", members("fo", A="60m"), bare("fo", "D", "E"), "contribute A fo 40m", default("D", "fo", "10m"))
    ours.record(release("A", "fo", "30m"), "03-03", default("E", "fo", "5m"), loss("D", "fo", "100m"))
    assert (ours.layers("D"), ours.layers("E")) == (figures(fund="70m", assessment="30m"), figures(assessment="5m"))
    assert (ours.held(), ours.owed("loss-share")) == ({}, {})


@pytest.mark.parametrize(("revised", "for_e", "for_f"), [("34m", {"A": "4m"}, {"A": "26m"}), ("70m", {"A": "30m"}, {})])
def test_replenished_money_that_one_default_gives_up_or_takes_moves_the_next(house, revised, for_e, for_f):
    """1.9A.25(vi). D takes the fund, and E the 30m of guarantee and 10m of the 30m replenished."""
    ours = house("nasdaq", ALONE, default("D", "commodity", "30m"))
    ours.record("request-replenishment - commodity; contribute A commodity 30m")
    ours.record("02-10", default("E", "commodity", "40m"), "02-11", default("F", "commodity", "50m"))
    assert ours.layers("F") == figures(replenished_fund="20m", uncovered="30m")
    ours.record(loss("E", "commodity", revised))
    assert [ours.shares("replenished-fund", defaulter=name) for name in "EF"] == [figures(**for_e), figures(**for_f)]


def test_a_rate_that_the_first_realisation_lacked_is_fixed_when_it_is_first_needed(house):
    ours = house("nasdaq", members("commodity", D="5m"), bare("seafood", "D"), default("D", "commodity", "1m"))
    ours.record("03-03 set-rate currency=NOK rate=10", loss("D", "seafood", "20m"))
    assert ours.held() == figures(D="2m")
    ours.record("04-01 set-rate currency=NOK rate=20", loss("D", "seafood", "30m"))
    assert ours.held() == figures(D="1m")


def test_a_cap_that_was_set_after_the_first_realisation_serves_a_revision(house):
    ours = house("ice", members("fx", A="10m"), bare("fx", "D"), default("D", "fx", "5m"))
    ours.record("03-03 amend set=waterfall.assessment.cap_per_default.fx=1", loss("D", "fx", "25m"))
    assert ours.layers("D") == figures(fund="10m", assessment="10m", uncovered="5m")


def test_the_house_owes_an_increase_that_falls_on_shared_capital_it_has_since_withdrawn(house):
    """2012, 7.2. The junior capital is in kronor, and so is the debt."""
    ours = house("nasdaq-2012", RATES, bare("commodity", "D"), "fund-capital - - 10m tranche=junior")
    ours.record(default("D", "commodity", "0.1m"), "withdraw-capital - - 9m tranche=junior")
    ours.record(loss("D", "commodity", "0.3m"))
    assert ours.layers("D") == figures(junior="0.3m")
    assert ours.sums("obligations", "currency", kind="loss-share", party="HOUSE") == figures(SEK="2m")


def test_voiding_the_only_loss_leaves_a_realisation_that_takes_nothing(house):
    ours = house("nasdaq", ALONE, default("D", "commodity", "10m ref=wrong"))
    ours.record("02-04 void target=wrong reason=mistyped", restate=True)
    assert (ours.layers("D"), ours.held()) == ({}, figures(A="30m"))


def test_a_decrease_before_the_call_lowers_what_is_called_and_raises_no_empty_claim(house):
    ours = house("nasdaq", ALONE, default("D", "commodity", "50m"), loss("D", "commodity", "42m"))
    ours.record("call-guarantee - commodity")
    assert [(row.kind, row.amount) for row in ours.rows("obligations") if row.cause] == [("guarantee", 12_000_000)]


class TestAfterGuaranteesWerePaid:
    """A bears the fund's 30m, and has paid 20m of guarantee."""

    @pytest.fixture
    def ours(self, house):
        paid = "call-guarantee - commodity; pay-guarantee A commodity 20m"
        return house("nasdaq", ALONE, default("D", "commodity", "50m"), paid, settings={"recovery.due_days": "3"})

    @pytest.mark.parametrize("amount", ["5m", "0.01"])
    def test_a_recovery_is_owed_under_its_own_clause(self, ours, amount):
        ours.record(f"03-03 recover D commodity {amount}")
        [owed] = (row for row in ours.rows("obligations") if row.outstanding)
        assert (owed.kind, owed.due, {"A": owed.amount}) == ("redistribution", date(2025, 3, 6), figures(A=amount))
        assert "1.9A.33" in owed.clause

    def test_a_decrease_is_refunded(self, ours):
        ours.record("03-03", loss("D", "commodity", "49999999.99"))
        [owed] = (row for row in ours.rows("obligations") if row.outstanding)
        assert (owed.kind, owed.due, {"A": owed.amount}) == ("refund", date(2025, 3, 6), figures(A="0.01"))
        assert "1.9A.25" in owed.clause

    @pytest.mark.parametrize(("total", "credit"), [("53m", "2m"), ("50000000.01", "4999999.99")])
    def test_an_increase_first_cancels_the_credit(self, ours, total, credit):
        ours.record("recover D commodity 5m", loss("D", "commodity", total))
        assert (ours.owed("redistribution"), ours.sums("defaults", "defaulter", "uncalled")) == (figures(A=credit), {})

    def test_a_credit_that_was_paid_out_is_clawed_back_for_an_uncovered_loss(self, ours):
        ours.record("recover D commodity 5m; pay-redistribution A commodity 5m", loss("D", "commodity", "70m"))
        assert ours.sums("recoveries", "layer") == figures(uncovered="5m")
        assert ours.owed("clawback") == figures(A="5m")
        assert ours.sums("defaults", "defaulter", "uncalled") == figures(D="10m")


def test_a_fall_cancels_what_waits_to_be_called_and_then_cuts_the_call(house):
    """A was called for 20m, and 5m more wait. The fall is 8m."""
    ours = house("nasdaq", ALONE, default("D", "commodity", "50m"), "call-guarantee - commodity")
    ours.record(loss("D", "commodity", "55m"), loss("D", "commodity", "47m"))
    assert (ours.owed("guarantee"), ours.sums("defaults", "defaulter", "uncalled")) == (figures(A="17m"), {})
