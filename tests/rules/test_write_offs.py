"""Calls that are given up, under Nasdaq 1.9A.27, .28 and .33. Figures are model-derived."""

import pytest

from tests.rules.journals import RATES, bare, default, figures, loss, members
from tests.support.tampering import refused

# D's 70m takes the fund of 50m. The other 20m is called: 12m from A and 8m from B.
ALLOCATED = members("commodity", A="30m", B="20m") + bare("commodity", "D", "E") + default("D", "commodity", "70m")
CALLED = ALLOCATED + "call-guarantee - commodity\n"
WRITE_OFF = "write-off B commodity {} kind=guarantee reason=insolvent ref=given-up".format


def test_what_is_written_off_is_uncovered_and_stays_so_when_the_waterfall_is_run_again(house):
    ours = house("nasdaq", CALLED, WRITE_OFF("5m"), "realise")
    assert ours.layers("D") == figures(fund="50m", guarantee="15m", uncovered="5m")
    assert ours.owed("guarantee") == figures(A="12m", B="3m")


def test_a_fall_in_the_loss_cancels_what_was_written_off_first(house):
    """At 65m the shares are 9m and 6m, so 2m of B's 5m was never due."""
    ours = house("nasdaq", CALLED, WRITE_OFF("5m"), loss("D", "commodity", "65m"))
    assert (ours.shares("guarantee"), ours.shares("uncovered")) == (figures(A="9m", B="3m"), figures(HOUSE="3m"))


def test_a_write_off_restores_no_cap(house):
    ours = house("nasdaq", CALLED, WRITE_OFF("8m"), default("E", "commodity", "99m"))
    assert ours.shares("guarantee", defaulter="E") == figures(A="18m", B="12m")


def test_the_call_on_a_member_that_has_since_defaulted_can_be_written_off(house):
    ours = house("nasdaq", CALLED, "declare-default B", WRITE_OFF("8m"))
    assert (ours.shares("guarantee"), ours.shares("uncovered")) == (figures(A="12m"), figures(HOUSE="8m"))


def test_a_voided_write_off_is_owed_again(house):
    ours = house("nasdaq", CALLED, WRITE_OFF("5m"))
    ours.record("void target=given-up reason=mistaken", restate=True)
    assert (ours.owed("guarantee"), ours.shares("uncovered")) == (figures(A="12m", B="8m"), {})


def test_a_write_off_leaves_another_currency_alone(house):
    financial = members("financial", B="100m") + bare("financial", "E") + default("E", "financial", "130m")
    ours = house("nasdaq", RATES, CALLED, financial, "call-guarantee - financial", WRITE_OFF("8m"))
    assert ours.sums("obligations", "service", "outstanding", kind="guarantee", party="B") == figures(financial="30m")


def test_a_call_made_under_the_first_revision_can_be_written_off_after_an_upgrade(old_house):
    ours = old_house("nasdaq", CALLED)
    ours.upgrade()
    ours.record(WRITE_OFF("5m"), "realise")
    assert ours.layers("D") == figures(fund="50m", guarantee="15m", uncovered="5m")


@pytest.mark.parametrize(
    ("journal", "name"),
    [
        (CALLED + WRITE_OFF("9m"), "write-off-exceeds-claim"),
        (CALLED + WRITE_OFF("1m").replace("guarantee", "refund"), "kind-cannot-be-written-off"),
        (ALLOCATED + WRITE_OFF("1m"), "calls-are-not-made"),
        (CALLED + "record-loss D commodity 60m;" + WRITE_OFF("1m"), "figures-are-not-realised"),
    ],
    ids=["too-much", "another-kind", "not-called", "not-realised"],
)
def test_only_a_call_that_is_owed_can_be_written_off(house, journal, name):
    with refused(name):
        house("nasdaq", journal)


def test_what_a_later_default_has_written_off_is_not_called_again_for_an_earlier(house):
    """D takes the fund, and E both guarantees. When D's loss rises by 50m, it has A's 30m, and nothing more of B."""
    funded = members("commodity", A="30m", B="20m") + bare("commodity", "D", "E")
    ours = house("nasdaq", funded, default("D", "commodity", "50m"), default("E", "commodity", "50m"))
    ours.record("call-guarantee - commodity", WRITE_OFF("20m"), loss("D", "commodity", "100m"))
    assert ours.shares("guarantee") == ours.shares("guarantee", defaulter="D") == figures(A="30m")


def test_money_that_comes_after_all_covers_the_loss_again_and_earns_its_recovery(house):
    ours = house("nasdaq", CALLED, WRITE_OFF("5m"), "pay-guarantee B commodity 7m")
    assert ours.layers("D") == figures(fund="50m", guarantee="19m", uncovered="1m")
    assert (ours.owed("guarantee"), ours.sums("write-offs", "party")) == (figures(A="12m"), figures(B="1m"))
    ours.record("pay-guarantee A commodity 12m; recover D commodity 20m")
    assert ours.owed("redistribution") == figures(HOUSE="1m", A="12m", B="7m")


def test_no_more_comes_in_after_all_than_would_still_be_due(house):
    """At 65m B's share is 6m, of which it owes 3m."""
    ours = house("nasdaq", CALLED, WRITE_OFF("5m"), loss("D", "commodity", "65m"))
    with refused("payment-exceeds-obligation"):
        ours.record("pay-guarantee B commodity 7m")
    ours.record("pay-guarantee B commodity 6m")
    assert ours.layers("D") == figures(fund="50m", guarantee="15m")


def test_writing_off_all_that_is_owed_after_a_recovery_leaves_nothing_owed(house):
    """A recovery of 5m has cancelled 2m of B's call. Once B bears nothing, all of the 5m goes to the uncovered 8m."""
    ours = house("nasdaq", CALLED, "recover D commodity 5m", WRITE_OFF("6m"))
    assert ours.sums("obligations", "party", "outstanding", party="B") == {}
    assert (ours.shares("guarantee"), ours.sums("defaults", "defaulter", "uncovered")) == (
        figures(A="12m"),
        figures(D="3m"),
    )


# Oslo 5.2.2: A and B each bear 20m of D's 40m, and B has posted only 5m.
SHORT = "admit A clearing; admit B clearing; admit D clearing; require A clearing 20m; require B clearing 20m\n"
SHORT += "contribute A clearing 20m; contribute B clearing 5m\n" + default("D", "clearing", "40m")


def test_a_share_in_the_fund_that_is_never_paid_becomes_uncovered_until_it_is(house):
    ours = house("oslo", SHORT, "write-off B clearing 15m kind=loss-share reason=insolvent", "realise")
    assert (ours.shares("fund"), ours.shares("uncovered")) == (figures(A="20m", B="5m"), figures(HOUSE="15m"))
    assert (ours.owed("loss-share"), ours.held()) == ({}, {})
    ours.record("record-payment B clearing 4m kind=loss-share")
    assert (ours.shares("fund"), ours.shares("uncovered")) == (figures(A="20m", B="9m"), figures(HOUSE="11m"))
    ours.record(loss("D", "clearing", "24m"))
    assert (ours.shares("fund"), ours.shares("uncovered")) == (figures(A="12m", B="9m"), figures(HOUSE="3m"))


def test_a_pledge_that_is_never_paid_falls_to_the_house(house):
    """LCH Rule 16: of 60m, the house bears 20m, A's contribution 30m and its pledge 10m."""
    ours = house("lch", members("exchange", A="30m"), bare("exchange", "D"), "pledge A - 15m")
    ours.record(default("D", "exchange", "60m"), "call-guarantee - exchange")
    ours.record("write-off A exchange 4m kind=guarantee reason=disputed")
    assert ours.sums("waterfall", "party") == figures(A="36m", HOUSE="24m")
    assert ours.owed("guarantee") == figures(A="6m")


def test_a_pledge_can_be_written_off_in_a_service_that_the_member_is_not_in(house):
    ours = house("lch", members("exchange", A="30m"), bare("swapclear", "D"), "pledge A - 15m")
    ours.record(default("D", "swapclear", "60m"), "call-guarantee - swapclear")
    ours.record("write-off A swapclear 10m kind=guarantee reason=disputed")
    assert ours.sums("waterfall", "party") == figures(A="30m", HOUSE="30m")


def test_a_clawback_that_is_written_off_is_the_houses_own_loss(house):
    """B was paid 4m of a recovery that proves to be half as large."""
    drawn = members("commodity", A="30m", B="20m") + bare("commodity", "D") + default("D", "commodity", "40m")
    ours = house("nasdaq", drawn, "recover D commodity 10m ref=wrong; 02-05 pay-redistribution B commodity 4m")
    ours.record("02-04 recover D commodity 5m; void target=wrong reason=mistyped", restate=True)
    ours.record("02-06 write-off B commodity 2m kind=clawback reason=insolvent")
    assert ours.postings()["equity:clearing:written-off"] == 2_000_000
    ours.record("record-payment B commodity 0.5m kind=clawback")
    assert ours.postings()["equity:clearing:written-off"] == 1_500_000
    assert ours.owed("clawback") == {}


def test_a_replenishment_that_is_written_off_leaves_the_loss_as_it_was(house):
    ours = house(
        "nasdaq", CALLED, "request-replenishment - commodity", WRITE_OFF("20m").replace("guarantee", "replenishment")
    )
    assert (ours.owed("replenishment"), ours.layers("D")) == (figures(A="30m"), figures(fund="50m", guarantee="20m"))


def test_a_share_that_is_paid_after_a_recovery_ends_as_if_it_had_been_paid_before(house):
    """Oslo 5.2.6: the recovery of 20m is shared equally once B has borne its 20m too."""
    ours = house("oslo", SHORT, "write-off B clearing 15m kind=loss-share reason=insolvent; recover D clearing 20m")
    ours.record("record-payment B clearing 15m kind=loss-share")
    assert (ours.shares("fund"), ours.owed("loss-share")) == (figures(A="20m", B="20m"), {})
    assert ours.owed("redistribution") == figures(A="10m", B="10m")


def test_a_credit_for_the_same_default_goes_to_the_house_for_a_clawback_that_it_wrote_off(house):
    """A was paid its 24m. The loss halves, so 12m is clawed back and written off. Then the loss is 40m after all."""
    drawn = members("commodity", A="30m", B="20m") + bare("commodity", "D") + default("D", "commodity", "40m")
    ours = house("nasdaq", drawn, "recover D commodity 40m; pay-redistribution A commodity 24m")
    ours.record(loss("D", "commodity", "20m"), "write-off A commodity 12m kind=clawback reason=insolvent")
    ours.record(loss("D", "commodity", "40m"))
    assert (ours.owed("redistribution"), ours.rows("write-offs")) == (figures(B="16m"), [])


def test_an_offset_that_was_written_off_earns_no_recovery_and_the_house_is_repaid_first(house):
    """ICE Rule 919(h). Of a loss of 40m, A pays 30m and B's 10m is written off."""
    ours = house("ice", members("fo", A="30m", B="10m"), "set-rate currency=USD rate=1")
    ours.record("record-non-default-loss - - 40m kind=investment currency=USD ref=bond")
    ours.record("record-payment A - 30m kind=collateral-offset; write-off B - 10m kind=collateral-offset reason=unpaid")
    ours.record("recover-non-default-loss - - 25m target=bond")
    assert (ours.owed("refund"), ours.rows("write-offs")) == (figures(A="15m"), [])


def test_a_replenishment_that_is_written_off_still_counts_against_the_cap(house):
    given_up = WRITE_OFF("20m").replace("guarantee", "replenishment")
    ours = house("nasdaq", CALLED, "request-replenishment - commodity", given_up, "request-replenishment - commodity")
    assert ours.owed("replenishment") == figures(A="30m")


def test_a_write_off_is_not_netted_against_what_a_higher_cap_would_let_the_house_call(house):
    """Of A's guarantee of 30m, 20m stay owed. The 9m by which its cap has risen need a call of their own."""
    ours = house("nasdaq", members("commodity", A="30m"), bare("commodity", "D"), default("D", "commodity", "200m"))
    ours.record("call-guarantee - commodity; request-replenishment - commodity percent=130")
    ours.record("write-off A commodity 10m kind=guarantee reason=unpaid")
    assert ours.owed("guarantee") == figures(A="20m")
    ours.record("call-guarantee - commodity")
    assert ours.owed("guarantee") == figures(A="29m")


def test_a_write_off_leaves_alone_the_part_of_an_assessment_that_a_recovery_met_before_the_call(house):
    """A's 20m were cut to 5m by the recovery. Writing those off leaves it 15m, all of which have come back."""
    ours = house("ice", "admit A fo; require A fo 10m", bare("fo", "D"), default("D", "fo", "20m"), "recover D fo 15m")
    ours.record("call-guarantee - fo; write-off A fo 5m kind=guarantee reason=unpaid")
    assert (ours.layers("D"), ours.owed("guarantee")) == (figures(assessment="15m", uncovered="5m"), {})


def test_no_more_is_passed_on_than_a_member_that_has_since_defaulted_still_bears(house):
    """The recovery met most of A's assessment before the call, so little was ever requested of it."""
    fund = "admit A fo; require A fo 10m; admit B fo; require B fo 20m\n" + bare("fo", "D")
    ours = house("ice", fund, default("D", "fo", "200m"), "recover D fo 51m; call-guarantee - fo")
    ours.record("write-off A fo 3m kind=guarantee reason=unpaid; declare-default A; realise")
    assert (ours.shares("assessment"), ours.owed("refund")) == (figures(B="40m"), {})
